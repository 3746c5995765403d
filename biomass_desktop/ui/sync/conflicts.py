"""The Conflicts page: the versions of a record side by side, and one click to keep one."""

import functools

from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from biomass_desktop.project.change import STATE, Merged, Side
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import LIVE, MOVED, Record, Saved
from biomass_desktop.records.registry import kind_of
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.types import Blob
from biomass_desktop.records.wording import STATE_WORDS, describe, value_text
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.history import History
from biomass_desktop.ui.signed_changes import AltersSigned, ask_to_change
from biomass_desktop.ui.widgets.layout import MARGIN, button, card, column, label, row, set_tone
from biomass_desktop.ui.widgets.messages import explaining
from biomass_desktop.ui.widgets.table import Heading, Table
from biomass_desktop.ui.workspace import Workspace

_MOST_AGREED = 3  # fields that are shown only to recognise the record by


class ConflictsPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._conflicts: list[Saved[Record]] = []
        self._shown: tuple[str, Merged | None] = "", None
        empty = "No conflicts. If two people change the same thing before they sync, both versions wait here."
        self.table = Table("Conflicts", [Heading("In conflict")], empty)
        self.table.selectionModel().selectionChanged.connect(self._show_chosen)
        self._detail = QWidget()
        self._row = row((self.table, 2), (self._detail, 5), margin=MARGIN)
        self._detail.hide()
        self.setLayout(self._row)

    def focus_first(self) -> None:
        self.table.setFocus()

    def show_records(self, selection: Selection) -> None:
        self.table.choose(next((n for n, one in enumerate(self._conflicts) if one.id in (selection.ids or ())), 0))

    def refresh(self) -> None:
        before = self.table.chosen() or 0
        self._conflicts = self.project.conflicts()
        ids = [one.id for one in self._conflicts]
        self.table.show_rows([[describe(one, self.project.setup)] for one in self._conflicts])
        if ids:
            self.table.choose(ids.index(self._shown[0]) if self._shown[0] in ids else min(before, len(ids) - 1))
        self._show_chosen()

    def _show_chosen(self) -> None:
        place = self.table.chosen()
        if place is None and self._conflicts:
            return
        saved = None if place is None else self._conflicts[place]
        now = (saved.id, self.project.merged(saved.id)) if saved else ("", None)
        if now == self._shown:
            return
        self._shown, detail = now, QWidget()
        if saved and now[1]:
            history = History(self.project, saved.id)
            history.setMinimumHeight(90)
            detail.setLayout(column(self._comparison(saved, now[1]), (history, 1)))
        self._row.replaceWidget(self._detail, detail)
        self._detail.hide()
        self._detail.deleteLater()
        self._detail = detail
        detail.setVisible(saved is not None)

    def _comparison(self, saved: Saved[Record], merged: Merged) -> QFrame:
        fields, setup, grid = saved.record.fields(), self.project.setup, QGridLayout()
        grid.setHorizontalSpacing(18)
        agreed = [name for name in fields if name in merged.values and name not in merged.disputed][:_MOST_AGREED]
        if STATE in merged.disputed:  # then what one side changed is at stake, though nobody else changed it
            agreed += [name for name in fields if len({side.values.get(name) for side in merged.sides}) > 1]
        names = [name for name in fields if name in merged.disputed or name in agreed]
        names = [name for name in names if not isinstance(fields[name].type, Blob)]  # a file's hash says nothing
        titles = ["When", "Reason", *["State"] * (STATE in merged.disputed), *(fields[name].label for name in names)]
        for line, title in enumerate(titles, 1):
            grid.addWidget(label(title, "muted"), line, 0)
        may_settle = not self.workspace.read_only and people.may_write(self.project, type(saved.record))
        for place, side in enumerate(merged.sides, 1):
            header, revision = side.version.header, side.version.revision
            texts = [(header.time[:16].replace("T", " "), False), (revision.reason or header.note or "Entered", False)]
            texts += [(_state(side), True)] * (STATE in merged.disputed)
            for name in names:
                values = side.values if {name, STATE}.intersection(merged.disputed) else merged.values
                text = value_text(fields[name], values.get(name, ""), setup)
                unit = fields[name].unit if text and " " not in text else ""
                texts.append((f"{text} {unit}".strip() or "Blank", name in merged.disputed))
            counts = side.state == merged.state and all(
                side.values.get(n) == merged.values.get(n) for n in merged.disputed
            )
            grid.addWidget(label(header.author + " (counts for now)" * counts, "heading", wrap=True), 0, place)
            for line, (text, is_disputed) in enumerate(texts, 1):
                grid.addWidget(cell := label(text[:300], "strong" if is_disputed else "", wrap=True), line, place)
                cell.setMinimumWidth(80)  # a long word must not widen the page
                set_tone(cell, "warning" if is_disputed else "")
            keep = button("Keep this version", functools.partial(self._keep, saved.id, side), primary=True)
            keep.setAccessibleName(f"Keep the version by {header.author}")
            keep.setEnabled(may_settle)
            grid.addLayout(row(keep, None), len(titles) + 1, place)
            grid.setColumnStretch(place, 1)
        advice = "The history keeps both." if may_settle else "Ask someone who may edit this record to settle it."
        advice = f"Until it is settled, every computer counts the same provisional version. {advice}"
        return card(describe(saved, setup)[:70], grid, label(advice, "muted", wrap=True))

    def _keep(self, record_id: str, side: Side) -> None:
        with explaining(self):
            try:
                with self.workspace.changing() as change:
                    change.settle(record_id, side)
            except AltersSigned as refusal:
                ask_to_change(self, refusal, lambda: self._keep(record_id, side))
                return
            self.workspace.tell(f"Kept the {kind_of(record_id).TITLE} as {side.version.header.author} had it.")


def _state(side: Side) -> str:
    if side.state == MOVED and side.version.revision.moved_to:
        return f"Corrected to {side.version.revision.moved_to.rpartition(':')[2]}"
    return "Stands" if side.state == LIVE else STATE_WORDS[side.state]
