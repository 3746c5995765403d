"""The head of the day sheet: which day it is for, and at which landing."""

import datetime as dt
from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton, QWidget

from biomass_desktop.errors import FieldError
from biomass_desktop.project import Project
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.parsing import FIRST_YEAR, LAST_YEAR
from biomass_desktop.ui.widgets.editors import ChoiceEditor, DateEditor
from biomass_desktop.ui.widgets.layout import button, label, row, set_tone


def step_buttons(name: str, step: Callable[[int], object]) -> tuple[QPushButton, QPushButton]:
    """For the day or week before and the one after."""
    earlier, later = button("‹", lambda: step(-1)), button("›", lambda: step(1))
    for made, which, key in ((earlier, "Previous", Qt.Key.Key_PageUp), (later, "Next", Qt.Key.Key_PageDown)):
        made.setAccessibleName(f"{which} {name}")
        QShortcut(keys := QKeySequence(key), made, made.click)  # a button's own shortcut drops quick repeats
        made.setToolTip(f"{which} {name} ({keys.toString(QKeySequence.SequenceFormat.NativeText)})")
        made.setMinimumWidth(48)
        made.setProperty("role", "reading")
    return earlier, later


def within_calendar(day: dt.date) -> dt.date:
    return min(max(day, dt.date(FIRST_YEAR, 1, 1)), dt.date(LAST_YEAR, 12, 31))


class DayBar(QWidget):
    day_wanted = Signal(object)
    refused = Signal(str)  # why what was typed is not a date
    finished = Signal()  # Enter was pressed

    def __init__(self, project: Project) -> None:
        super().__init__()
        self._day = dt.date.today()
        self.date = DateEditor(lambda: project.setup.definition.date_order or "mdy")
        self.date.setAccessibleName("Day of the sheet")
        self.date.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.date.setFixedWidth(124)
        self.date.editingFinished.connect(self._date_typed)
        self.name = label(role="title")
        self._today = button("Today", lambda: self.day_wanted.emit(dt.date.today()))
        self.landing = ChoiceEditor(free=True)
        self.landing.setAccessibleName("Landing")
        self.landing.setMaximumWidth(260)
        # "Landing 1" must not turn into "Landing 12" by itself.
        self.landing.setCompleter(None)  # type: ignore[arg-type]
        earlier, later = step_buttons("day", self._step)
        where = label("Landing", "muted")
        self.setLayout(row(earlier, self.date, later, self.name, self._today, None, where, (self.landing, 2)))

    def show_day(self, day: dt.date) -> None:
        if day != self._day or not self.date.hasFocus():
            self.date.fill(str(day))
            set_tone(self.date, "")
        self._day = day
        ahead = (day - dt.date.today()).days
        when = {0: ", today", -1: ", yesterday", 1: ", tomorrow"}.get(ahead, f" {day.day} {day:%b}")
        self.name.setText(f"{day:%A}{when}")
        set_tone(self.name, "warning" if ahead > 0 else "")
        self._today.setVisible(ahead != 0)

    def show_landing(self, landing: str) -> None:
        if landing != self.landing.typed():
            self.landing.fill(landing)

    def _step(self, days: int) -> None:
        self.day_wanted.emit(within_calendar(self._day + dt.timedelta(days=days)))

    def _typed_day(self) -> dt.date:
        text = Hours.clean({"date": self.date.typed()}).get("date")
        return dt.date.fromisoformat(text) if text else self._day

    def check_date(self) -> None:
        """Refuses while the field shows anything but the day of the sheet."""
        try:
            if self._typed_day() != self._day:
                raise FieldError("date", "Date: press Enter in the date box to open that day first.")
        except FieldError:
            set_tone(self.date, "error")
            raise
        set_tone(self.date, "")

    def _date_typed(self) -> None:
        if not self.isVisible():
            return
        try:
            day = self._typed_day()
        except FieldError as error:
            set_tone(self.date, "error")
            self.refused.emit(str(error))
            return
        set_tone(self.date, "")
        self.date.setText(str(day))
        if day != self._day:
            self.day_wanted.emit(day)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down) and self.date.hasFocus():
            self._date_typed()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.date.text() == str(self._day):
            self.finished.emit()
