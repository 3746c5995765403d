"""The month, year or run of months that the window shows."""

import datetime as dt

from PySide6.QtWidgets import QCompleter, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.records.parsing import FIRST_YEAR, LAST_YEAR
from biomass_desktop.records.period import Period, add_months, month_of
from biomass_desktop.ui.widgets.editors import ChoiceEditor
from biomass_desktop.ui.widgets.layout import button, row
from biomass_desktop.ui.workspace import Workspace

_WHOLE = "Whole project"


class PeriodPicker(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._periods: dict[str, Period] = {}
        self._span: Period | None = None
        self.box = ChoiceEditor(free=True)
        self.box.setAccessibleName("Period")
        self.box.setToolTip("Choose a month or a year, or type a range of months: 2008-04..2008-08")
        self.box.setMinimumContentsLength(15)
        self.box.setMaxVisibleItems(18)
        self.box.setCompleter(QCompleter(self))  # an empty one: what is typed is a period, not a name
        self.box.activated.connect(self._choose)
        if line := self.box.lineEdit():
            line.editingFinished.connect(self._choose)
        earlier, later = button("‹", lambda: self.step(-1)), button("›", lambda: self.step(1))
        earlier.setAccessibleName("Previous period")
        later.setAccessibleName("Next period")
        self.setLayout(row(earlier, self.box, later, gap=4))
        workspace.period_changed.connect(self._show)
        workspace.changed_lately.connect(self._list)
        self._list()
        self._show()

    def step(self, direction: int) -> None:
        period = self._workspace.period
        months = direction * len(period.months)
        first, last = add_months(period.first, months), add_months(period.last, months)
        if int(first[:4]) >= FIRST_YEAR and int(last[:4]) <= LAST_YEAR:
            self._workspace.set_period(Period(first, last))

    def _list(self) -> None:
        span = self._workspace.project.span()
        if span == self._span:
            return
        self._span = span
        periods = []
        months = sorted({*span.months, month_of(dt.date.today())}, reverse=True)
        for year in dict.fromkeys(month[:4] for month in months):
            periods += [Period.parse(year), *(Period.month(month) for month in months if month.startswith(year))]
        self._periods = {_WHOLE: span, **{period.name: period for period in periods}}
        self.box.offer(self._periods)

    def _show(self) -> None:
        name = self._workspace.period.name
        self.box.setMinimumWidth(self.fontMetrics().horizontalAdvance(name) + 48)
        self.box.fill(name)

    def _choose(self) -> None:
        text = self.box.typed()
        if text != self._workspace.period.name:
            try:
                self._workspace.set_period(self._periods.get(text) or Period.parse(text))
            except Refused as refusal:
                self._workspace.tell(str(refusal))
        self._show()
