"""The Sync page: the project's stores, how each is doing, and adding one."""

import datetime as dt

from PySide6.QtWidgets import QComboBox, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project.sync import syncing
from biomass_desktop.records.wording import counted
from biomass_desktop.sync.address import FOLDER, Place
from biomass_desktop.sync.checking import Check
from biomass_desktop.sync.errors import Offline
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.sync.controller import controller_of
from biomass_desktop.ui.sync.store_form import READY, StoreForm
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, card, column, label, row
from biomass_desktop.ui.widgets.messages import ask, explaining
from biomass_desktop.ui.widgets.table import Cell, Heading, Table
from biomass_desktop.ui.workspace import Workspace

_MOST_NOTES = 4
_ATTACHMENTS = {
    syncing.ALWAYS: "On any connection",
    syncing.UNMETERED: "Except on a connection that the system calls metered",
    syncing.WHEN_ASKED: "Only when I ask",
}


class StoresPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._places: list[Place] = []
        self._controller = None if workspace.read_only else controller_of(workspace)
        self.table = Table(
            "Stores",
            [Heading(title) for title in ("Store", "Last sync", "State")],
            "This project is on this computer alone. Add a store below; then invite others under People and devices.",
        )
        self.table.setMinimumHeight(90)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self._notes = Notice()
        self._sync = button("Sync now", lambda: self._sync_now(thorough=False))
        self._audit = button("Check every file", lambda: self._sync_now(thorough=True))
        self._password = button("Change the password", self._change_password)
        self._drop = button("Stop using…", self._ask_to_drop)
        self.attachments = QComboBox()
        self.attachments.setAccessibleName("Sync attachments")
        for setting, text in _ATTACHMENTS.items():
            self.attachments.addItem(text, setting)
        self.attachments.setCurrentIndex(self.attachments.findData(syncing.attachment_setting(self.project)))
        self.attachments.currentIndexChanged.connect(self._set_attachments)
        self._send = button("Sync attachments now", lambda: controller_of(workspace).sync_now(attachments=True))
        self._waiting, self._metering = label(role="muted"), QWidget()
        self._metering.setLayout(row(label("Sync attachments"), self.attachments, self._send, self._waiting, None))
        self.form = StoreForm(self.project.setup.definition.title)
        for editor in self.form.editors.values():
            editor.returnPressed.connect(self._add)
        safe = "Records are encrypted before they leave this computer. You can keep working while a store is offline."
        adding = card(
            "Add a store",
            self.form,
            row(button("Connect and sync", self._add, primary=True), (label(safe, "muted", wrap=True), 1), gap=14),
        )
        adding.setEnabled(not workspace.read_only)
        actions = row(self._sync, self._audit, None, self._password, self._drop)
        stores = card("Stores", (self.table, 1), self._notes, actions, self._metering)
        self.setLayout(column((stores, 1), adding, margin=MARGIN))
        if self._controller:
            self._controller.moved.connect(self.invalidate)

    def focus_first(self) -> None:
        (self.table if self._places else self.form.editors["address"]).setFocus()

    def refresh(self) -> None:
        chosen = self._chosen()
        self._places = syncing.places(self.project)
        is_held = self._controller and self._controller.holds_attachments
        waiting = syncing.waiting_attachments(self.project) if is_held else 0
        coming = syncing.coming_attachments(self.project)
        self.table.show_rows([self._row(place, coming, files_wait=bool(waiting)) for place in self._places])
        if self._places:
            self.table.choose(self._places.index(chosen) if chosen in self._places else 0)
        outcomes = self._controller.outcomes.values() if self._controller else ()
        # A row has no room for the remedy.
        troubles = [str(one.trouble) for one in outcomes if one.trouble]
        if troubles and self.form.notice.text().startswith(READY):
            self.form.refuse(None)
        notes = troubles + [note for one in outcomes for note in (*map(str, one.stuck), *one.notes)]
        more = [f"And {len(notes) - _MOST_NOTES:,} more."] if len(notes) > _MOST_NOTES else []
        self._notes.say("\n".join(notes[:_MOST_NOTES] + more), "warning")
        # A folder takes attachments whatever the link, so the setting is for servers alone.
        self._metering.setVisible(bool(self._controller) and any(place.kind != FOLDER for place in self._places))
        self._waiting.setText(f"{counted(waiting, 'attachment')} waiting" if waiting else "")
        self._send.setVisible(bool(waiting))
        self._enable()

    def _set_attachments(self) -> None:
        with explaining(self):
            syncing.set_attachment_setting(self.project, self.attachments.currentData())
            controller_of(self.workspace).attachment_setting_changed()
        self.invalidate()

    def _row(self, place: Place, coming: int, *, files_wait: bool) -> list[Cell | str]:
        last = syncing.last_sync(self.project, place)
        outcome = self._controller.outcomes.get(place) if self._controller else None
        state = Cell("Syncing…" if self._controller and self._controller.is_running else "", style="muted")
        if outcome and not state.text:
            tone = "muted" if isinstance(outcome.trouble, Offline) else "error"
            state = Cell("Up to date", style="good")
            if outcome.trouble:
                state = Cell(outcome.trouble.brief.capitalize(), style=tone)
            elif coming:
                state = Cell(f"Waiting for {counted(coming, 'attachment')} from another computer", style="muted")
            if not outcome.trouble and place.kind != FOLDER and files_wait:
                state = Cell("Records are up to date", style="good")
            if not outcome.trouble and (outcome.stuck or outcome.notes):
                stuck = f"Could not sync {counted(len(outcome.stuck), 'attachment')}"
                state = Cell(stuck if outcome.stuck else "Some files were skipped or replaced", style="warning")
        return [place.address, syncing.when(last, dt.date.today()) if last else "Never", state]

    def _chosen(self) -> Place | None:
        place = self.table.chosen()
        return None if place is None else self._places[place]

    def _enable(self) -> None:
        chosen = self._chosen() if self._controller else None
        for each in (self._sync, self._audit):
            each.setEnabled(bool(self._controller and self._places))
        self._drop.setEnabled(chosen is not None)
        self._password.setEnabled(chosen is not None and chosen.kind != FOLDER)

    def _sync_now(self, *, thorough: bool) -> None:
        controller_of(self.workspace).sync_now(thorough=thorough)

    def _add(self) -> None:
        try:
            place, login = self.form.chosen()
        except Refused as refusal:
            self.form.refuse(refusal)
            return

        def added(check: Check) -> None:
            if not check.trouble:
                self.form.fill(Place(""))
                self._sync_now(thorough=False)
            self.form.show_check(check)

        work = on_own_connection(self.project, lambda own, progress: syncing.add_store(own, place, login, progress))
        run_task(self, "Connecting", work, added, self.form.refuse)

    def _change_password(self) -> None:
        if place := self._chosen():
            self.form.ask_for_password(place)

    def _ask_to_drop(self) -> None:
        if not (place := self._chosen()):
            return
        work = on_own_connection(self.project, lambda own, _: syncing.drop_store(own, place))
        question = f"Stop syncing with {place.address}?\n\nNothing is deleted, there or on this computer."
        sync = controller_of(self.workspace).sync
        ask(self, question, "Stop using it", lambda: run_task(self, "Disconnecting", work, lambda _: sync()))
