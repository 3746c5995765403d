"""An editor for each type of field. All hold text, which the records' own strict parsers then read.

Qt's spin boxes and date editors are not used: they turn 12,5 into 125 and the year 25 into 1925.
"""

import contextlib
import datetime as dt
from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QLineEdit, QPlainTextEdit

from biomass_desktop.errors import Refused
from biomass_desktop.records import types
from biomass_desktop.records.base import NAMED_KINDS, Field
from biomass_desktop.records.parsing import parse_date
from biomass_desktop.records.setup import Setup
from biomass_desktop.ui.widgets.layout import tooltip


class LineEditor(QLineEdit):
    edited = Signal()

    def __init__(self, *, number: bool = False) -> None:
        super().__init__()
        self.textEdited.connect(self.edited)
        if number:
            self.setAlignment(Qt.AlignmentFlag.AlignRight)

    def typed(self) -> str:
        return self.text().strip()

    def fill(self, text: str) -> None:
        # `setText` would have even the same text painted again. It also ends what Ctrl+Z could bring back.
        if text != self.text() or self.isUndoAvailable() or self.isRedoAvailable():
            self.setText(text)
        self.setCursorPosition(0)


class DateEditor(LineEditor):
    """Writes a date back as year-month-day, so that the user sees how it was read. Up and Down step a day."""

    def __init__(self, order: Callable[[], str]) -> None:
        super().__init__()
        self._order = order
        self.editingFinished.connect(self._write_back)

    def _write_back(self) -> None:
        if self.isVisible():  # it also loses the keyboard when its window, and the project, have closed
            self.setText(self.typed())

    def typed(self) -> str:
        with contextlib.suppress(Refused):
            return parse_date(self.text(), self._order()).isoformat() if self.text() else ""
        return super().typed()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            super().keyPressEvent(event)
            return
        with contextlib.suppress(Refused):
            step = dt.timedelta(days=1 if event.key() == Qt.Key.Key_Up else -1)
            self.setText(str(parse_date(self.text(), self._order()) + step if self.text() else dt.date.today()))
            self.edited.emit()


class ChoiceEditor(QComboBox):
    """A list to choose from or, if `free`, to type into with completion."""

    edited = Signal()

    def __init__(self, choices: Iterable[str] = (), *, free: bool = False) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setEditable(free)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        if (line := self.lineEdit()) and (completer := self.completer()):
            completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
            line.textEdited.connect(self.edited)
        self.activated.connect(self.edited)
        self.offer(choices)
        self.setCurrentIndex(-1 if free else 0)

    def offer(self, choices: Iterable[str]) -> None:
        choices = list(choices)
        if choices != [self.itemText(index) for index in range(self.count())]:
            text = self.currentText()
            self.clear()
            self.addItems(choices)
            self.fill(text)

    def typed(self) -> str:
        return self.currentText().strip()

    def fill(self, text: str) -> None:
        self.setCurrentIndex(self.findText(text))
        self.setEditText(text)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the page scrolls instead


class FlagEditor(QCheckBox):
    edited = Signal()

    def __init__(self, text: str, blank: bool = False) -> None:
        super().__init__(text)
        self._blank = blank
        self.setChecked(blank)
        self.clicked.connect(self.edited)

    def typed(self) -> str:
        return "" if self.isChecked() == self._blank else "yes" if self.isChecked() else "no"

    def fill(self, text: str) -> None:
        self.setChecked(text == "yes" if text else self._blank)


class ParagraphsEditor(QPlainTextEdit):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setTabChangesFocus(True)
        self.setFixedHeight(self.fontMetrics().lineSpacing() * 3 + 14)
        self.textChanged.connect(self.edited)

    def typed(self) -> str:
        return self.toPlainText().strip()

    def fill(self, text: str) -> None:
        self.blockSignals(True)
        self.setPlainText(text)
        self.blockSignals(False)


Editor = LineEditor | ChoiceEditor | FlagEditor | ParagraphsEditor


def editor_for(field: Field, setup: Callable[[], Setup]) -> Editor:
    editor: Editor
    match field.type:
        case types.Ref(kind=kind) if kind in NAMED_KINDS:
            editor = ChoiceEditor(setup().names(kind).values(), free=True)
        case types.Choice(choices=choices):
            editor = ChoiceEditor(choices if field.required else ("", *choices))
        case types.Flag(blank=blank):
            editor = FlagEditor(field.label, bool(blank))
        case types.Paragraphs():
            editor = ParagraphsEditor()
        case types.Text(suggestions=suggestions) if suggestions:
            editor = ChoiceEditor(suggestions, free=True)
        case types.Date():
            editor = DateEditor(lambda: setup().definition.date_order or "mdy")
        case _:
            editor = LineEditor(number=isinstance(field.type, types.Number | types.Count))
    editor.setAccessibleName(caption(field))
    editor.setAccessibleDescription(field.hint)
    editor.setToolTip(tooltip(field.hint))
    if isinstance(editor, LineEditor | ParagraphsEditor):
        editor.setPlaceholderText(field.hint)
    return editor


def caption(field: Field) -> str:
    """A field's label with its unit, unless the label says it already."""
    return f"{field.label} ({field.unit})" if field.unit and field.unit not in field.label.lower() else field.label
