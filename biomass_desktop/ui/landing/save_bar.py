"""The foot of the day sheet: what happened, the reason for a correction, and Save."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QShortcut
from PySide6.QtWidgets import QPushButton, QWidget

from biomass_desktop.ui.widgets.editors import ChoiceEditor
from biomass_desktop.ui.widgets.layout import Notice, button, column, label, row

_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_REASONS = ("Misread the meter", "Typing slip", "Entered on the wrong day", "Entered twice")


class _SaveButton(QPushButton):
    """A bounce of the finger must not answer a question that the first press has only just asked."""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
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
        self.notice = Notice()
        self.reason = _Reason(_REASONS, free=True)
        self.reason.setAccessibleName("Reason for the correction")
        self._why = QWidget()
        self._why.setLayout(row(label("Reason for the correction"), (self.reason, 1)))
        self._why.hide()
        self.undo = button("Undo typing", self.undo_wanted.emit)
        self.save = _SaveButton("Save the day")
        self.save.setProperty("role", "primary")
        self.save.setMinimumWidth(170)
        QShortcut(QKeySequence.StandardKey.Save, self, self.save.click).setAutoRepeat(False)
        self.save.clicked.connect(self.save_wanted)
        self.setLayout(column(self._why, row((column(self.notice), 1), self.undo, self.save)))

    def take_keyboard(self) -> None:
        (self.reason if self._why.isVisible() and not self.reason.typed() else self.save).setFocus()

    def ask_why(self, needed: bool) -> None:
        self._why.setVisible(needed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _ENTER:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            (self.undo if self.undo.hasFocus() else self.save).click()
