"""The foot of the day sheet: the totals, what happened, the reason for a correction, and Save."""

import datetime as dt

from PySide6.QtCore import QElapsedTimer, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QMouseEvent, QShortcut
from PySide6.QtWidgets import QApplication, QPushButton, QWidget

from biomass_desktop.accounting.amounts import shown, total
from biomass_desktop.accounting.trace import is_estimated
from biomass_desktop.project import Project
from biomass_desktop.project.landing.week import logged
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.ui.widgets.editors import ChoiceEditor
from biomass_desktop.ui.widgets.layout import Notice, button, column, label, row
from biomass_desktop.ui.widgets.tile import Tile

ADJUSTED = "Includes a fill's adjustment of earlier estimates"
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_REASONS = ("Misread the meter", "Typing slip", "Entered on the wrong day", "Entered twice")


class DayTotals(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.hours, self.miles, self.fuel = Tile("Day's machine hours"), Tile("Day's miles"), Tile("Day's gallons")
        self.net = Tile("Month's net, tons CO₂e")
        self.setLayout(row(*((tile, 1) for tile in (self.hours, self.miles, self.fuel, self.net))))

    def show_day(self, project: Project, day: dt.date) -> None:
        with project.snapshot():
            report, own = project.report(Period.month(month_of(day))), logged(project, day, day)
        within = f"in {day:%B}"
        machines, vehicles = report.machines, [line for line in report.vehicles if not line.estimated_haul]
        for tile, kind, lines, places in ((self.hours, Hours, machines, 1), (self.miles, Mileage, vehicles, 0)):
            worked = total(line.worked for line in lines)
            tile.show_amount(own.of_kind(kind).worked, places, f"{shown(worked, places)} {within}")
        estimate = "≈ " * any(line.estimated_gallons for line in (*machines, *vehicles))
        gallons = total(line.gallons for line in (*machines, *vehicles))
        note = f"{estimate}{shown(gallons, 0)} {within}" + f". {ADJUSTED}" * own.gallons_adjusted
        self.fuel.show_amount(own.gallons, 0, note, own.gallons_estimated)
        note = f"from {shown(report['loads'], 0)} loads {within}" if report["loads"] else f"No loads here yet {within}"
        note = "See Reports for what is missing" if report.missing else note
        self.net.show_amount(report["GHG_NET"], 2, note, is_estimated(report, "GHG_NET"))


class _SaveButton(QPushButton):
    left = Signal()  # by the keyboard

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.left.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """A bounce of the finger must not answer a question that the first press has only just asked."""
        event.accept()


class _Reason(ChoiceEditor):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER:
            event.ignore()  # it saves, where it would only have accepted the completion
        else:
            super().keyPressEvent(event)


class SaveBar(QWidget):
    save_wanted = Signal()
    undo_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._since_key = QElapsedTimer()
        self.notice = Notice()
        self.reason = _Reason(_REASONS, free=True)
        self.reason.setAccessibleName("Reason for the correction")
        self.reason.edited.connect(self.expect_key)
        self._why = QWidget()
        self._why.setLayout(row(label("Reason for the correction"), (self.reason, 1)))
        self._why.hide()
        self.undo = button("Undo typing", self.undo_wanted.emit)
        self.save = _SaveButton("Save the day")
        self.save.setProperty("role", "primary")
        self.save.setMinimumWidth(170)
        QShortcut(QKeySequence.StandardKey.Save, self, self._save_by_key).setAutoRepeat(False)
        self.save.clicked.connect(self.save_wanted)
        self.setLayout(column(self._why, row((column(self.notice), 1), self.undo, self.save)))

    def _save_by_key(self) -> None:
        """A key that is struck twice counts once, like a double click."""
        if not self._since_key.isValid() or self._since_key.hasExpired(QApplication.doubleClickInterval()):
            self.save.click()
            self._since_key.start()

    def expect_key(self) -> None:
        """Something was typed, so that the next Ctrl+S is no bounce."""
        self._since_key.invalidate()

    def take_keyboard(self) -> None:
        (self.reason if self._why.isVisible() and not self.reason.typed() else self.save).setFocus()

    def ask_why(self, needed: bool) -> None:
        self._why.setVisible(needed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _ENTER:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            (self.undo if self.undo.hasFocus() else self.save).click()
