"""The rows of the day sheet: moving through them, and keeping what is typed in them until it is saved."""

import contextlib
import datetime as dt
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QWidget

from biomass_desktop.project.landing.day_sheet import Row
from biomass_desktop.project.landing.day_steps import Edits, Remark
from biomass_desktop.ui.drafts import Draft
from biomass_desktop.ui.landing.row import RowEditor, headings
from biomass_desktop.ui.widgets.layout import column, label

_EMPTY = "Start here: add the grinder and each other machine, then the trucks. Then fill in one sheet a day."


class Typing(NamedTuple):
    rows: dict[str, dict[str, str]]  # a row's key -> the fields that were typed in
    landing: str | None = None  # None while it is the one that the sheet began with
    seen: Mapping[str, str] = {}  # each machine or vehicle that was typed for -> what was saved for it then


class Unsaved:
    def __init__(self, parent: QObject, project_id: str) -> None:
        self._days: dict[dt.date, Typing] = {}
        self._draft = Draft(parent, project_id, "day sheets", lambda: {str(d): one for d, one in self._days.items()})
        with contextlib.suppress(AttributeError, TypeError, ValueError):
            for day, (rows, landing, *more) in self._draft.kept().items():
                texts = {key: {name: str(text) for name, text in row.items()} for key, row in rows.items()}
                seen = {unit: str(text) for unit, text in dict(*more).items()}  # the first release kept none
                self._days[dt.date.fromisoformat(day)] = Typing(texts, None if landing is None else str(landing), seen)

    @property
    def days(self) -> list[dt.date]:
        """The one last typed in comes last."""
        return list(self._days)

    def of(self, day: dt.date) -> Typing:
        return self._days.get(day, Typing({}))

    def keep(self, day: dt.date, typing: Typing) -> None:
        self._days.pop(day, None)
        if typing != Typing({}):
            self._days[day] = typing
        self._draft.typed()

    def forget(self, day: dt.date) -> None:
        self.keep(day, Typing({}))
        if self._days:
            self.flush()
        else:
            self._draft.discard()

    def flush(self) -> None:
        self._draft.flush()


def unsaved_days(project_id: str) -> list[dt.date]:
    """For another page: the day sheet writes its drafts out whenever it is left."""
    owner = QObject()
    return Unsaved(owner, project_id).days


def _release_keyboard(part: QWidget) -> None:
    """From a row that is going, or keys would land in some other row."""
    if (focused := part.focusWidget()) and focused.hasFocus():
        focused.clearFocus()


class Rows(QFrame):
    edited = Signal()
    emptied = Signal()  # a saved row is to be removed
    finished = Signal()  # Enter was pressed in the last row
    entered = Signal(QWidget)  # the keyboard came to this field
    another_wanted = Signal(str)
    record_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.editors: dict[str, RowEditor] = {}
        self._parts: list[QWidget] = []
        self._box = column(gap=5)
        self._box.setContentsMargins(12, 6, 12, 10)
        self.setLayout(self._box)

    def show_rows(self, rows: Sequence[Row], edits: Edits) -> None:
        """A row that is as it was is left alone, so that a change brought by sync does not disturb typing."""
        old, keys, at = self.editors, {row.key for row in rows}, self._place()
        at_key = at[0].row.key if at else ""
        spare = {editor.row.unit_id: editor for key, editor in old.items() if key not in keys}
        self.editors, renewed = {}, set()
        for row in rows:
            editor, typed = old.get(row.key) or spare.pop(row.unit_id, None), edits.get(row.key, {})
            if editor is None or editor.row.unit != row.unit:
                editor = self._editor(row, edits)
                renewed.add(row.key)
            elif editor.row != row or editor.edits() != typed:
                _release_keyboard(editor)
                editor.show_row(row, typed)
                renewed.add(row.key)
            self.editors[row.key] = editor
        if not self._parts or list(old.values()) != list(self.editors.values()):
            self._lay_out()
        if at and at_key in renewed:
            self.editors[at_key].focus(at[1])
            if isinstance(field := self.editors[at_key].fields[at[1]], QLineEdit):
                field.end(False)

    def _editor(self, row: Row, edits: Edits) -> RowEditor:
        editor = RowEditor(row, edits.get(row.key, {}))
        editor.edited.connect(self.edited)
        editor.emptied.connect(self.emptied)
        editor.another_wanted.connect(self.another_wanted)
        editor.record_wanted.connect(self.record_wanted)
        for field in editor.editors.values():
            field.installEventFilter(self)
        return editor

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self.entered.emit(watched)
        return False

    def _lay_out(self) -> None:
        parts: list[QWidget] = []
        for kind, editors in itertools.groupby(self.editors.values(), lambda editor: editor.row.kind):
            parts += [headings(kind), *editors]
        parts = parts or [label(_EMPTY, wrap=True)]
        for part in self._parts:
            self._box.removeWidget(part)
            if part not in parts:
                _release_keyboard(part)
                part.hide()
                part.deleteLater()
        for part in parts:
            self._box.addWidget(part)
            part.show()
        self._parts = parts

    def controls(self) -> list[QWidget]:
        """In the order that Tab should take."""
        return [control for editor in self.editors.values() for control in editor.controls]

    def edits(self) -> dict[str, dict[str, str]]:
        return {key: edits for key, editor in self.editors.items() if (edits := editor.edits())}

    def focus_first(self) -> bool:
        """On the first row that is not saved, or else the first."""
        editors = sorted(self.editors.values(), key=lambda editor: editor.row.saved is not None)
        if editors:
            editors[0].focus(editors[0].first_field())
        return bool(editors)

    def point_at(self, remarks: Sequence[Remark], tone: str) -> list[RowEditor]:
        """Show each remark at its field, and leave the keyboard at the first. Returns the rows that have one."""
        marked = []
        for key, editor in reversed(self.editors.items()):
            editor.clear_message()
            if own := [remark for of, remark in remarks if of == key]:
                editor.point_at(own, tone)
                marked.append(editor)
        return marked[::-1]

    def _place(self) -> tuple[RowEditor, str] | None:
        focused = self.window().focusWidget()
        places = ((row, name) for row in self.editors.values() for name in row.fields if row.fields[name] is focused)
        return next(places, None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        at, key = self._place(), event.key()
        if not at or key not in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Up, Qt.Key.Key_Down):
            super().keyPressEvent(event)
            return
        (editor, name), editors = at, list(self.editors.values())
        place = editors.index(editor) + (-1 if key == Qt.Key.Key_Up else 1)
        neighbour = editors[place] if 0 <= place < len(editors) else None
        if key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            if neighbour and name in editor.line:
                neighbour.focus(neighbour.line[editor.line.index(name)])
        elif following := editor.field_after(name):
            editor.focus(following)
        elif neighbour:
            neighbour.focus(neighbour.first_field())
        else:
            self.finished.emit()
