"""A page on which records of one kind are found, added, corrected and voided."""

import dataclasses
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPushButton

from biomass_desktop.records.base import LIVE, MOVED, Record, Saved, Values
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog, void_or_restore
from biomass_desktop.ui.records.grid import RecordGrid
from biomass_desktop.ui.widgets.editors import ChoiceEditor
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row, timer
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.workspace import Workspace

_PAUSE_MS = 200


class RecordsPage(Page):
    """`title` turns it into a section, for a page that stacks several short lists."""

    def __init__(self, workspace: Workspace, kind: type[Record], empty: str = "", title: str = "") -> None:
        super().__init__(workspace)
        self.kind = kind
        self._dated = "date" in kind.fields()
        self._pointed: Selection | None = None
        self._empty = empty or f"Nothing here yet. Choose Add to enter a {kind.TITLE}."
        self._for_chosen: list[QPushButton] = []

        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setAccessibleName("Find")
        self.search.setPlaceholderText("Find by number, name or date" if self._dated else "Find by name")
        self._pause = timer(self, _PAUSE_MS, self._show_all, once=True)
        self.search.textEdited.connect(lambda: self._pause.start())
        self.search.returnPressed.connect(self._to_first_match)
        QShortcut(QKeySequence.StandardKey.Find, self, self.focus_first).setEnabled(not title)
        self.dates = ChoiceEditor(["This period", "All dates"])
        self.dates.setMinimumContentsLength(9)
        self.dates.setAccessibleName("Dates to list")
        self.dates.activated.connect(self._show_all)
        self.with_void = QCheckBox("Show void")
        self.with_void.toggled.connect(self.invalidate)
        self.count = label(role="muted")
        self._all = button("Show all", self._show_all)
        workspace.period_changed.connect(self._stop_pointing)

        self.grid = RecordGrid(self.project, kind, title or f"List of each {kind.TITLE}")
        self.grid.opened.connect(self.open_record)
        self.grid.chosen_changed.connect(self._offer_actions)
        delete = QShortcut(QKeySequence.StandardKey.Delete, self.grid, self._void)
        delete.setContext(Qt.ShortcutContext.WidgetShortcut)
        self.add_button = button("Add…", self.add_record, primary=True)
        self.add_button.setEnabled(not workspace.read_only)
        self._actions = row()
        self.open_button = self.add_action("Open…" if workspace.read_only else "Correct…", self.open_record)
        self.void_button = self.add_action("Void…", lambda _: self._void())

        if title:
            top = row(label(title, "heading"), self._all, None, self.with_void, self._actions, self.add_button)
            self.setLayout(column(top, (self.grid, 1)))
        else:
            top = row((self.search, 1), *[self.dates] * self._dated, self.with_void, self.add_button)
            self.setLayout(column(top, (self.grid, 1), row(self.count, self._all, None, self._actions), margin=MARGIN))

    def add_action(self, text: str, action: Callable[[Saved[Record]], object]) -> QPushButton:
        """A button that acts on the chosen record."""
        made = button(text, lambda: (chosen := self.grid.chosen()) and action(chosen))
        self._actions.addWidget(made)
        self._for_chosen.append(made)
        return made

    def searched(self) -> str:
        return self.search.text().strip()

    def refresh(self) -> None:
        search = self.searched()
        # A search looks through all dates: nobody remembers the month of the ticket that they are after.
        in_period = self._dated and self.dates.currentIndex() == 0 and not search
        listed = Selection(self.kind, self.workspace.period if in_period else None, search=search)
        selection = dataclasses.replace(
            self._pointed or listed, with_void=self.with_void.isChecked() or bool(search), descending=self._dated
        )
        self.grid.empty = f"Nothing matches “{search}”." if search else self._empty
        if in_period:
            self.grid.empty = f"Nothing in {self.workspace.period.name}. Choose Add, or another month at the top."
        self.grid.select(selection)
        self.dates.setEnabled(not search)
        self._all.setVisible(self._pointed is not None)
        size = self.grid.records.size
        within = f" in {selection.period.name}" if selection.period else ""
        self.count.setText(f"{counted(size, 'record')}{within}{' chosen' * bool(self._pointed)}")

    def show_records(self, selection: Selection) -> None:
        self._pointed = selection
        self.search.clear()
        self.refresh()
        self.grid.selectRow(0)
        self.grid.setFocus()

    def _stop_pointing(self) -> None:
        if self._pointed:
            self._pointed = None
            self.invalidate()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():  # as when the window is minimized
            self._stop_pointing()

    def focus_first(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _show_all(self) -> None:
        self._pause.stop()
        self._pointed = None
        self.refresh()

    def _to_first_match(self) -> None:
        self._show_all()
        if self.grid.records.size:
            self.grid.selectRow(0)
            self.grid.setFocus()

    def _offer_actions(self) -> None:
        chosen = self.grid.chosen()
        for each in self._for_chosen:
            each.setEnabled(chosen is not None)
        self.void_button.setEnabled(chosen is not None and chosen.state != MOVED and not self.workspace.read_only)
        self.void_button.setText("Restore…" if chosen and chosen.state not in (LIVE, MOVED) else "Void…")

    def starting_values(self) -> Values:
        return {"fuel": "diesel"} if "fuel" in self.kind.fields() else {}

    def add_record(self) -> None:
        present(NewRecordDialog(self, self.workspace, self.kind, self.starting_values()))

    def open_record(self, record: Saved[Record]) -> None:
        present(RecordDialog(self, self.workspace, record))

    def _void(self) -> None:
        if self.void_button.isEnabled() and (chosen := self.grid.chosen()):
            void_or_restore(self, self.workspace, chosen)
