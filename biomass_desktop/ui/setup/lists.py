"""Sources with their shares, and the fleet."""

from PySide6.QtWidgets import QWidget

from biomass_desktop.records.base import Named, Record, Saved
from biomass_desktop.records.fleet import Machine, Vehicle
from biomass_desktop.records.later_rates import LATER_RATES, FuelEconomy, FuelRate, RoundTrip
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.sources import Shares, Source
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog
from biomass_desktop.ui.records.page import RecordsPage
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, column, row
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.workspace import Workspace

_FROM_A_MONTH = "Change from a month…"


def _later_rate(parent: QWidget, workspace: Workspace, owner: Saved[Record], rate: str = "") -> NewRecordDialog:
    kind = LATER_RATES[owner.record.KIND]
    present(dialog := NewRecordDialog(parent, workspace, kind, {kind.OF.KIND: owner.id, kind.FIELD: rate}))
    dialog.form.focus("month")
    return dialog


class _RatedDialog(RecordDialog):
    """Whoever types over a rate mostly means "from now on", so they are shown the way to say that."""

    def __init__(self, parent: QWidget, workspace: Workspace, record: Saved[Record]) -> None:
        super().__init__(parent, workspace, record)
        self._field = LATER_RATES[record.record.KIND].FIELD
        what = self.form.kind.fields()[self._field].label.lower()
        (notice := Notice()).say(f"A corrected {what} applies to past months too.", "warning")
        self._offer = QWidget()
        self._offer.setLayout(row((notice, 1), button(_FROM_A_MONTH, self._from_a_month)))
        self.above_buttons.addWidget(self._offer)
        self.form.edited.connect(self._show_offer)
        self._show_offer()

    def _show_offer(self) -> None:
        self._offer.setVisible(bool(self._changes().get(self._field) and self._as_opened[self._field]))

    def _from_a_month(self) -> None:
        _later_rate(self, self.workspace, self._record, self._changes()[self._field]).saved.connect(self._put_back)

    def _put_back(self) -> None:
        self.form.fill({self._field: self._as_opened[self._field]})
        self.form.edited.emit()
        if not self._changes():
            self.accept()


class _RatedList(RecordsPage):
    def __init__(self, workspace: Workspace, kind: type[Named], empty: str, title: str) -> None:
        super().__init__(workspace, kind, empty, title)
        change = self.add_action(_FROM_A_MONTH, lambda owner: _later_rate(self, workspace, owner))
        later = LATER_RATES[kind.KIND]
        change.setToolTip(f"Give a new {later.fields()[later.FIELD].label.lower()}, and leave earlier months alone")
        if workspace.read_only:
            change.hide()

    def open_record(self, record: Saved[Record]) -> None:
        present(_RatedDialog(self, self.workspace, record))


class _Sections(Page):
    def __init__(self, workspace: Workspace, *sections: RecordsPage) -> None:
        super().__init__(workspace)
        self.sections = {section.kind: section for section in sections}
        self.setLayout(column(*((section, 1) for section in sections), margin=MARGIN, gap=MARGIN))

    def refresh(self) -> None:
        for kind in self.sections.keys() & LATER_RATES.values():
            self.sections[kind].setVisible(bool(self.project.find(kind, with_void=True).first()))

    def show_records(self, selection: Selection) -> None:
        self.sections[selection.kind].show_records(selection)

    def focus_first(self) -> None:
        next(iter(self.sections.values())).add_button.setFocus()


class SourcesPage(_Sections):
    def __init__(self, workspace: Workspace) -> None:
        start = "Add each place that biomass comes from, and how it would have been disposed of."
        later = "If a source's disposal practice changes, add its new shares here. Earlier months keep the old shares."
        super().__init__(
            workspace,
            _RatedList(workspace, Source, start, "Sources"),
            RecordsPage(workspace, Shares, later, "Later shares"),
            RecordsPage(workspace, RoundTrip, title="Later round trips"),
        )


class FleetPage(_Sections):
    def __init__(self, workspace: Workspace) -> None:
        machines = "Add each grinder, excavator and loader, at the landing or at the plant."
        vehicles = "Add each chip van, and the crew, water, service and low-bed trucks."
        super().__init__(
            workspace,
            _RatedList(workspace, Machine, machines, "Machines"),
            RecordsPage(workspace, FuelRate, title="Later fuel rates"),
            _RatedList(workspace, Vehicle, vehicles, "Vehicles"),
            RecordsPage(workspace, FuelEconomy, title="Later fuel economies"),
        )
