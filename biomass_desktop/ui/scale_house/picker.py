"""A field in which a few characters pick a name from a list, or a new name is typed in full."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QFocusEvent, QHideEvent, QKeyEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from biomass_desktop.records.parsing import name_key, parse_text, quoted
from biomass_desktop.ui.widgets.editors import LineEditor

_SAME, _WHOLE_WORDS, _STARTS_OF_WORDS, _PART, _MISSPELLED = range(5)
_ROWS_IN_VIEW = 7
_NAME = Qt.ItemDataRole.UserRole

# Each name, with a remark to show beside it. With None for a remark, it is offered only when typed in full.
Choices = Mapping[str, str | None]


class Matches(NamedTuple):
    names: list[str]  # the likeliest first
    sure: bool  # the first is the one meant, and no other is as likely


def matches(typed: str, names: Iterable[str]) -> Matches:
    """Part of a number is never sure: "1" lists Van 12, but picks only Van 1."""
    ranked = sorted((rank, _order(name), name) for name in names if (rank := _rank(typed, name)) is not None)
    ranks = [rank for rank, *_ in ranked]
    return Matches([name for *_, name in ranked], bool(ranks) and ranks[0] < _PART and ranks.count(ranks[0]) == 1)


def _rank(typed: str, name: str) -> int | None:
    if name_key(typed) == name_key(name):
        return _SAME
    mine, its = _words(typed), _words(name)
    if not mine:
        return _PART if name_key(typed) in name_key(name) else None
    if _in_order(mine, its, str.__eq__):
        return _WHOLE_WORDS
    if _in_order(mine, its, lambda word, whole: word == whole or (not word.isdigit() and whole.startswith(word))):
        return _STARTS_OF_WORDS
    if _in_order(mine, its, lambda word, whole: whole.startswith(word)) or "".join(mine) in "".join(its):
        return _PART
    if list(filter(str.isdigit, mine)) == list(filter(str.isdigit, its)):
        from difflib import SequenceMatcher

        return _MISSPELLED if SequenceMatcher(None, "".join(mine), "".join(its)).ratio() >= 0.75 else None
    return None


def _in_order(mine: tuple[str, ...], its: tuple[str, ...], fits: Callable[[str, str], bool]) -> bool:
    rest = iter(its)
    return all(any(fits(word, whole) for whole in rest) for word in mine)


@functools.lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    """Runs of letters and of digits, without accents, capitals or leading zeros."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(each))
    return tuple(word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", bare))


def _order(name: str) -> list[str]:
    return [word.zfill(12) if word.isdigit() else word for word in _words(name)]


class Picker(LineEditor):
    picked = Signal()

    def __init__(self, noun: str, choices: Callable[[], Choices], *, adds: bool = True) -> None:
        super().__init__()
        self._noun, self._choices, self._adds = noun, choices, adds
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

    @property
    def has_match(self) -> bool:
        return bool(self._matches().names)

    def fill(self, text: str) -> None:
        super().fill(text)
        self._taken = text
        self.list.hide()

    def settle(self) -> bool:
        """Take the name that is meant. If it could be several, leave the choice open and return False."""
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
        if self._adds and typed and name_key(typed) not in map(name_key, found.names[:1]):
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
