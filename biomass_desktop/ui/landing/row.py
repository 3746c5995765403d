"""One machine's or vehicle's line on the day sheet."""

import contextlib
from collections.abc import Mapping
from decimal import Decimal

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.landing.day_sheet import Row
from biomass_desktop.project.landing.readings import SLACK, day_name, work_text
from biomass_desktop.records.base import plain
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.ui.widgets.editors import FlagEditor, LineEditor, caption
from biomass_desktop.ui.widgets.layout import GAP, Notice, button, column, label, row, set_tone, tooltip

_SHARES = (15, 12, 12, 9, 9, 13, 9)  # name, start, end, hours or miles, tank, state, More
_LEAST_WIDTHS = (96, 104, 104, 66, 66, 80, 70)
_ABOUT = "≈\u00a0"
_MORE = ("new_meter", "gallons", "landing", "note")


def in_columns(*cells: QWidget) -> QHBoxLayout:
    """The sheet's columns, which line up from row to row whatever each holds."""
    for cell, width in zip(cells, _LEAST_WIDTHS, strict=True):
        policy = cell.sizePolicy()
        policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
        cell.setSizePolicy(policy)
        cell.setMinimumWidth(width)
    return row(*zip(cells, _SHARES, strict=True))


def headings(kind: type[MeterEntry]) -> QWidget:
    group, meter = ("Machines", "Hour meter") if kind is Hours else ("Vehicles", "Odometer")
    titles = [label(text, "muted") for text in (f"{meter} start", "End", f"or {kind.AMOUNT}", "Filled, gal")]
    for title in titles:
        title.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom)
    line = QWidget()
    line.setLayout(in_columns(label(group, "heading"), *titles, label(), label()))
    return line


def _worked_out(number: Decimal | None) -> str:
    return "" if number is None else f"= {plain(round(number, 2))}"


class RowEditor(QWidget):
    edited = Signal()
    emptied = Signal()
    another_wanted = Signal(str)  # the id of the machine or vehicle
    record_wanted = Signal(str)  # the id of a record to open

    def __init__(self, shown_row: Row, edits: Mapping[str, str]) -> None:
        super().__init__()
        self.row, kind = shown_row, shown_row.kind
        self.line = ("start", "end", kind.AMOUNT, "filled_gallons")
        self.editors = {name: LineEditor(number=name not in ("landing", "note")) for name in (*self.line, *_MORE[1:])}
        self.new_meter = FlagEditor(kind.fields()["new_meter"].label)
        self.fields: dict[str, LineEditor | FlagEditor] = {**self.editors, "new_meter": self.new_meter}
        for name, editor in self.fields.items():
            editor.setAccessibleName(f"{shown_row.unit.name}: {caption(kind.fields()[name])}")
        for name, editor in self.editors.items():
            editor.setProperty("role", "reading" if name in self.line else "")
            editor.textEdited.connect(lambda _, name=name: self._typed_in(name))
            editor.textChanged.connect(self._forget_edits)
        self.new_meter.toggled.connect(self._forget_edits)
        self.new_meter.clicked.connect(self._meter_replaced)
        self._set_aside: dict[str, str] = {}
        self._edits: dict[str, str] | None = None

        self.state, self.notice = label(wrap=True), Notice()
        self.more_button = button("More", self._show_more)
        self.more_button.setCheckable(True)
        self.more_button.setAccessibleName(f"{shown_row.unit.name}: more")
        self._more = self._make_more()
        title = label(shown_row.unit.name, "name", wrap=True)
        title.setToolTip(tooltip(shown_row.unit.name))
        line = in_columns(title, *(self.editors[name] for name in self.line), self.state, self.more_button)
        self.setLayout(column(line, self.notice, self._more, gap=4))
        self.show_row(shown_row, edits)

    def show_row(self, shown_row: Row, edits: Mapping[str, str]) -> None:
        """Start afresh with another row of the same machine or vehicle, which is far quicker than a new editor."""
        self.row, self._set_aside, self._edits = shown_row, {}, None
        for name, editor in self.fields.items():
            editor.fill(edits.get(name, shown_row.texts[name]))
        for action in self._for_saved:
            action.setVisible(shown_row.saved is not None)
        self.more_button.setChecked(not edits.keys().isdisjoint(_MORE))
        self._show_more()
        self.clear_message()
        self._work_out()

    def _make_more(self) -> QWidget:
        self.editors["gallons"].setPlaceholderText("If measured")
        self.editors["landing"].setPlaceholderText("Only if different")
        grid = QGridLayout()
        for place, (name, share) in enumerate((("gallons", 2), ("landing", 3), ("note", 5))):
            grid.addWidget(label(caption(self.row.kind.fields()[name]), "caption"), 0, place)
            grid.addWidget(self.editors[name], 1, place)
            grid.setColumnStretch(place, share)
        grid.setVerticalSpacing(1)
        unit = self.row.unit_id
        edit = button(f"Edit {self.row.kind.UNIT}…", lambda: self.record_wanted.emit(unit))
        grid.addWidget(edit, 1, 3)
        self._for_saved = actions = [
            button("Second entry", lambda: self.another_wanted.emit(unit)),
            button("History and files…", lambda: self.record_wanted.emit(self.row.key)),
            button("Remove", self._empty),
        ]
        fields = [self.editors[name] for name in self.line], [self.editors[name] for name in _MORE[1:]]
        self.controls: list[QWidget] = [*fields[0], self.more_button, *fields[1], edit, self.new_meter, *actions]
        more = QWidget()
        more.setLayout(box := column(grid, row(self.new_meter, None, *actions), gap=6))
        box.setContentsMargins(2 * GAP, 0, 0, GAP)
        return more

    def _show_more(self) -> None:
        self._more.setVisible(self.more_button.isChecked())

    def edits(self) -> dict[str, str]:
        """The fields that differ from what the row began with."""
        if self._edits is None:
            typed = {name: editor.typed() for name, editor in self.fields.items()}
            if self.row.texts["new_meter"] == "no":
                typed["new_meter"] = typed["new_meter"] or "no"
            self._edits = {name: text for name, text in typed.items() if text != self.row.texts[name]}
        return self._edits

    def _forget_edits(self) -> None:
        self._edits = None

    def _typed_in(self, name: str) -> None:
        """A new end reading replaces the saved hours, and new hours the saved end, for as long as it is there."""
        self._forget_edits()  # Qt tells of an edit before it tells of the change
        amount = self.row.kind.AMOUNT
        if other := {"end": amount, amount: "end"}.get(name):
            editor, saved, typed = self.editors[other], self.row.texts[other], name in self.edits()
            if saved and typed and self.editors[name].typed() and editor.typed() == saved:
                self._set_aside[other] = saved
                editor.clear()
            elif not typed and not editor.typed():
                editor.setText(self._set_aside.pop(other, ""))
        self._changed()

    def _meter_replaced(self) -> None:
        start, usual = self.editors["start"], self.row.texts["start"]
        if self.new_meter.isChecked():
            if not self.row.saved and start.typed() == usual:
                start.clear()
            self.focus("start")
        elif not start.typed():
            start.setText(usual)
        self._changed()

    def _empty(self) -> None:
        for name in self.row.figures:
            self.editors[name].clear()
        self._changed()
        self.emptied.emit()

    def _changed(self) -> None:
        self.clear_message()
        self._work_out()
        self.edited.emit()

    def _number(self, name: str) -> Decimal | None:
        with contextlib.suppress(Refused):
            if text := self.row.kind.clean({name: self.editors[name].typed()}).get(name):
                number = self.row.kind.fields()[name].type.read(text)
                return number if isinstance(number, Decimal) else None
        return None

    def _work_out(self) -> None:
        """Show the hours beside an end reading, or the end beside the hours, as they are typed."""
        amount_name, opening = self.row.kind.AMOUNT, self.row.opening
        start, end, amount = map(self._number, self.line[:3])
        replaced = self.new_meter.isChecked()
        first = replaced or not (self.row.saved or self.row.logged_before)
        unread = "Start" if first else opening.text if opening else ""
        self.editors["start"].setPlaceholderText(unread)
        self.editors["end"].setPlaceholderText(_worked_out(None if start is None or amount is None else start + amount))
        worked = None if start is None or end is None or end < start else end - start
        self.editors[amount_name].setPlaceholderText(_worked_out(worked))
        if opening and start is not None and not replaced and "start" in self.edits() and start > opening.value + SLACK:
            gap = f"{work_text(start - opening.value, self.row.kind)} since {day_name(opening.day)}"
            self.notice.say(f"The {gap} will not count, as that is taken for work outside this project.")
        text, tone = self._state()
        self.state.setText(text)
        set_tone(self.state, tone)

    def _state(self) -> tuple[str, str]:
        saved = self.row.saved
        if saved and not any(self.editors[name].typed() for name in self.row.figures):
            return "To be removed", "warning"
        if self.edits():
            return "Not saved yet", "warning"
        if not saved:
            return "", ""
        if saved.conflict:
            return "In conflict: see Setup", "error"
        burned = saved.number("burned")
        if burned is None:
            return "✓ Saved, no fuel rate", "warning"
        # A fill books only what is left after the estimates before it, which would puzzle beside its gallons.
        estimate = saved.record.gallons is None
        fuel = (
            f", {_ABOUT * estimate}{shown(burned, 0)}\u00a0gal"
            if burned and saved.record.filled_gallons is None
            else ""
        )
        return f"✓ Saved{fuel}", "good"

    def first_field(self) -> str:
        """Where typing starts: the end reading, if there is a start to count it from."""
        amount = self.row.kind.AMOUNT
        if self.editors[amount].typed() and not self.editors["end"].typed():
            return amount
        if self.editors["start"].typed():
            return "end"
        return amount if self.row.logged_before or self.row.saved else "start"

    def field_after(self, name: str) -> str | None:
        """Where Enter leads within the row. It passes over the hours once there is an end reading."""
        if name == "end" and self.editors["end"].typed():
            return "filled_gallons"
        return dict(zip(self.line, self.line[1:], strict=False)).get(name)

    def focus(self, name: str) -> None:
        if name in _MORE:
            self.more_button.setChecked(True)
            self._show_more()
        editor = self.fields.get(name, self.editors["end"])
        editor.setFocus()
        if isinstance(editor, QLineEdit):
            editor.selectAll()

    def point_at(self, remarks: list[FieldError], tone: str) -> None:
        for remark in reversed(remarks):
            self.focus(remark.field)
            if remark.field in self.editors:
                set_tone(self.editors[remark.field], tone)
        self.notice.say("\n".join(map(str, remarks)), tone)

    def clear_message(self) -> None:
        if self.notice.text():  # no field is marked without one
            self.notice.say("")
            for editor in self.editors.values():
                set_tone(editor, "")
