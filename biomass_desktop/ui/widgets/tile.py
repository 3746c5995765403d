"""A headline figure, with its unit and a line about it."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame

from biomass_desktop.accounting.amounts import NOT_SAMPLED, Amount, Missing, shown
from biomass_desktop.ui.widgets.layout import column, label, set_tone


class Tile(QFrame):
    clicked = Signal()

    def __init__(self, title: str, *, clickable: bool = False) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setAccessibleName(title)
        self.value, self.note = label(role="figure"), label(role="caption", wrap=True)
        self.setLayout(box := column(label(title, "muted"), self.value, self.note, None, gap=0))
        box.setContentsMargins(12, 8, 12, 8)
        if clickable:
            self.setCursor(Qt.CursorShape.PointingHandCursor)
            self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def show_amount(self, amount: Amount | None, places: int | None, note: str = "", estimated: bool = False) -> None:
        missing = isinstance(amount, Missing)
        self.value.setText(("≈ " if estimated and not missing else "") + shown(amount, places))
        set_tone(self.value, "error" if missing and amount != NOT_SAMPLED else "")
        self.note.setText(note)
        self.setAccessibleDescription(f"{self.value.text()} {note}")

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self.clicked.emit()
        else:
            super().keyPressEvent(event)
