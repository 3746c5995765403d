"""A field in which a few characters pick a name from a list, or a new name is typed in full."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QFocusEvent, QHideEvent, QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from biomass_desktop.records.parsing import name_key, parse_text, quoted
from biomass_desktop.ui.scale_house.matching import Matches, matches
from biomass_desktop.ui.widgets.editors import LineEditor

_ROWS_IN_VIEW = 7
_NAME = Qt.ItemDataRole.UserRole

# Each name, with a remark to show beside it. With None for a remark, it is offered only when typed in full.
Choices = Mapping[str, str | None]


class Picker(LineEditor):
    picked = Signal()

    def __init__(self, noun: str, choices: Callable[[], Choices]) -> None:
        super().__init__()
        self._noun, self._choices = noun, choices
        self._taken = ""
        self.setMaxLength(200)
        # A child of the window rather than a popup, so that the keyboard never leaves the field.
        self.list = QListWidget(self)
        self.list.setObjectName("picks")
        self.list.setAccessibleName(f"Matching {noun}s")
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setFocusProxy(self)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemClicked.connect(self.settle)
        self.list.hide()
        self.textEdited.connect(self._offer)

    @property
    def name(self) -> str:
        """What has been picked; blank while a name is still being typed."""
        return self._taken if self._taken == self.text() else ""

    def fill(self, text: str) -> None:
        super().fill(text)
        self._taken = text
        self.list.hide()

    def settle(self) -> bool:
        """Take the name that is meant. If that is in doubt, leave the choice open and return False."""
        if self.list.isVisible() and self.list.currentRow() >= 0:
            name = self.list.currentItem().data(_NAME)
        elif self.name or not self.typed():
            name = self.name
        elif (found := self._matches()).sure or not found.names:
            name = found.names[0] if found.sure else parse_text(self.text())
        else:
            if self.hasFocus():
                self._offer()
            return False
        before = self.name if self.text() else None
        self.fill(name)
        if name != before:
            self.picked.emit()
        return True

    def _matches(self) -> Matches:
        key = name_key(self.text())
        offered = (name for name, remark in self._choices().items() if remark is not None or name_key(name) == key)
        return matches(self.typed(), offered)

    def _offer(self) -> None:
        self._taken = ""
        choices, found, typed = self._choices(), self._matches(), parse_text(self.text())
        self.list.clear()
        for name in found.names:
            self._add_row(f"{name}  ·  {choices[name]}" if choices[name] else name, name)
        if typed and name_key(typed) not in map(name_key, found.names[:1]):
            self._add_row(f"Add {quoted(typed)} as a new {self._noun}", typed)
        self.list.setCurrentRow(0 if typed and (found.sure or not found.names) else -1)
        self._place_list()

    def _add_row(self, text: str, name: str) -> None:
        item = QListWidgetItem(text, self.list)
        item.setData(_NAME, name)

    def _place_list(self) -> None:
        if self.list.parent() is not self.window():
            self.list.setParent(self.window())
        corner = self.mapTo(self.window(), QPoint(0, self.height() + 1))
        height = self.list.sizeHintForRow(0) * min(self.list.count(), _ROWS_IN_VIEW) + 2 * self.list.frameWidth()
        room = self.window().height() - corner.y()
        self.list.setGeometry(corner.x(), corner.y(), max(self.width(), 280), min(height, room))
        self.list.setVisible(self.list.count() > 0)
        self.list.raise_()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            if not self.list.isVisible():
                if self.name:
                    self.clear()
                self._offer()
            if rows := self.list.count():
                row = self.list.currentRow()
                self.list.setCurrentRow((row + 1 if event.key() == Qt.Key.Key_Down else max(row, 0) - 1) % rows)
        elif event.key() == Qt.Key.Key_Escape and self.list.isVisible():
            self.list.hide()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.MouseFocusReason):
            self.settle()
        self.list.hide()
        super().focusOutEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.list.hide()
        super().hideEvent(event)
