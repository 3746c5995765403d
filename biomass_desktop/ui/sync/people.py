"""The People and devices page: roles, last contact, invitations, removal and held changes."""

import datetime as dt
from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QDialog, QMenu, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, people, syncing
from biomass_desktop.project.sync.people import OpenInvitation
from biomass_desktop.records.base import CLERK, CONTRACTOR, DEVELOPER, VERIFIER
from biomass_desktop.records.people import ACTIVE, REMOVED, Member
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.sync import recovery
from biomass_desktop.ui.sync.controller import controller_of
from biomass_desktop.ui.sync.held import HeldChanges
from biomass_desktop.ui.sync.join import join_project
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, captioned, card, column, label, row
from biomass_desktop.ui.widgets.messages import ask, explaining, inform, present
from biomass_desktop.ui.widgets.table import Cell, Heading, Table
from biomass_desktop.ui.window import MainWindow
from biomass_desktop.ui.workspace import Workspace

_RIGHTS = {
    CLERK: "Enters loads, samples, heating values, new sources, hours, mileage, machines and vehicles.",
    CONTRACTOR: "Enters hours, mileage, machines and vehicles.",
    VERIFIER: "Enters only verifications.",
    DEVELOPER: "Enters everything, invites and removes people, and signs.",
}


class RoleDialog(QDialog):
    """`act` takes the name and the role, and says whether the dialog is done with."""

    def __init__(self, parent: QWidget, title: str, advice: str, verb: str, act: Callable[[str, str], bool]) -> None:
        super().__init__(parent)
        self._act = act
        self.setWindowTitle(title)
        self.setMinimumWidth(520)
        self.name, self.role = LineEditor(), QComboBox()
        self._rights, self._notice = label(wrap=True), Notice()
        self.role.currentIndexChanged.connect(self._show_rights)
        for role in _RIGHTS:
            self.role.addItem(role.title(), role)
        go = button(verb, self._go, primary=True)
        go.setDefault(True)
        fields = row((captioned("Name", self.name), 1), captioned("Role", self.role))
        buttons = row(None, go, button("Cancel", self.reject))
        self.setLayout(
            column(fields, self._rights, label(advice, "muted", wrap=True), self._notice, buttons, margin=16)
        )

    def fill(self, name: str, role: str) -> None:
        self.name.fill(name)
        self.role.setCurrentIndex(max(self.role.findData(role), 0))

    def _show_rights(self) -> None:
        self._rights.setText(f"{_RIGHTS[self.role.currentData()]} Every role can read everything.")

    def _go(self) -> None:
        try:
            if self._act(people.checked_name(self.name.typed()), self.role.currentData()):
                self.accept()
        except Refused as refusal:
            self._notice.say(str(refusal), "error")


class PeoplePage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        window = workspace.parent()
        assert isinstance(window, MainWindow)
        self._window = window
        self._listed: list[Member | OpenInvitation] = []
        self._is_developer = False

        self.name = LineEditor()
        self.name.setAccessibleName("Your name")
        self.name.setMaximumWidth(260)
        self.name.editingFinished.connect(self._rename)
        self._notice = Notice()
        self._save_recovery = button("Save the recovery file…", lambda: recovery.save_recovery_file(window))
        self._get_role = button("Open an invitation or recovery file…", lambda: join_project(window))
        more, menu = button("More ▾", lambda: None), QMenu(self)
        menu.addAction("Open an invitation, recovery or key file…", lambda: join_project(window))
        self._new_key = menu.addAction("Move to a new key…", lambda: recovery.change_key(window))
        menu.addAction("Update the recovery file…", lambda: recovery.renew_recovery_file(window))
        self._succeed = menu.addAction("Continue as a successor…", lambda: recovery.continue_as_successor(window))
        more.setMenu(menu)

        self.table = Table("People", [Heading(title) for title in ("Name", "Role", "Last contact", "Computer")])
        self.table.setMinimumHeight(90)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self._invite = button("Invite…", self._ask_whom, primary=True)
        self._give_role = button("Change the role…", self._ask_role)
        self._remove = button("Remove…", self._ask_to_remove)
        self.held = HeldChanges(self.project, self._act)

        actions = row(self._invite, self._give_role, self._remove, more, None, label("Your name"), (self.name, 1))
        self.setLayout(
            column(
                row((self._notice, 1), self._save_recovery, self._get_role),
                (card("People and their computers", (self.table, 1), actions), 5),
                (card("Held changes", (self.held, 1)), 4),
                margin=MARGIN,
            )
        )
        for each in (self.name, more):
            each.setEnabled(not workspace.read_only)
        if not workspace.read_only:
            controller_of(workspace).moved.connect(self.invalidate)

    def focus_first(self) -> None:
        self.table.setFocus()

    def refresh(self) -> None:
        project, chosen, writable = self.project, self._chosen(), not self.workspace.read_only
        role = people.role(project)
        self._is_developer = writable and role == DEVELOPER
        if not self.name.isModified():
            self.name.fill(people.name(project))
        members = [one for one in people.members(project) if writable or not one.is_me or one.role]
        self._listed = [*members, *people.open_invitations(project)]
        self.table.show_rows([_row(one) for one in self._listed])
        for place, one in enumerate(self._listed):
            if chosen and one[0] == chosen[0]:
                self.table.choose(place)
        unsaved = self._is_developer and joining.has_unsaved_recovery(project)
        self._save_recovery.setVisible(unsaved)
        self._get_role.setVisible(writable and not role)
        self._new_key.setEnabled(self._is_developer)
        self._succeed.setEnabled(not self._is_developer)
        if people.is_contested(project):
            self._notice.say("Two developers removed each other. Open the recovery file to take over.", "warning")
        elif writable and not role:
            self._notice.say("A developer can give this computer a role after it has synced.", "warning")
        elif unsaved:
            self._notice.say("If this computer is lost, only the recovery file can give you your role back.", "warning")
        else:
            self._notice.say(people.succession(project))
        self.held.refresh(may_rule=self._is_developer)
        self._enable()

    def _chosen(self) -> Member | OpenInvitation | None:
        place = self.table.chosen()
        return None if place is None else self._listed[place]

    def _enable(self) -> None:
        chosen = self._chosen() if self._is_developer else None
        other = chosen if isinstance(chosen, Member) and not chosen.is_me else None
        self._invite.setEnabled(self._is_developer)
        self._give_role.setEnabled(other is not None)
        self._give_role.setText("Give a role…" if other and other.state != ACTIVE else "Change the role…")
        self._remove.setEnabled(isinstance(chosen, OpenInvitation) or (other is not None and other.state == ACTIVE))

    def _act(self, title: str, work: Callable[[Project], object], then: str = "") -> None:
        def done(_: object) -> None:
            if then:
                inform(self, then)

        run_task(self, title, on_own_connection(self.project, lambda own, _: work(own)), done)

    def _rename(self) -> None:
        if self.name.isModified() and self.isVisible():
            self.name.setModified(False)
            with explaining(self):
                people.set_name(self.project, self.name.typed())
            self.refresh()

    def _ask_whom(self) -> None:
        def invite(name: str, role: str) -> bool:
            if path := recovery.choose_file(self._window, f"invitation for {name}", dialog):
                then = f"Hand {path.name} to {name} privately: it holds the project's key. It works on one computer."
                if not syncing.places(self.project):
                    then += "\n\nThey can join once you have added a store, under Sync."
                self._act("Inviting", lambda own: joining.invite(own, name, role, path), then)
            return path is not None

        advice = "An invitation is a file, good for one computer."
        present(dialog := RoleDialog(self, "Invite", advice, "Save the invitation…", invite))

    def _ask_role(self) -> None:
        if not isinstance(member := self._chosen(), Member):
            return

        def give(name: str, role: str) -> bool:
            self._act("Giving the role", lambda own: people.give_role(own, member.device, name, role))
            return True

        advice = f"Ask {member.name} whether their page shows computer {_code(member)}."
        advice += " Its held changes will count if the role allows them and you have not rejected them."
        present(dialog := RoleDialog(self, "Role", advice, "Give this role", give))
        dialog.fill(member.name, member.role)

    def _ask_to_remove(self) -> None:
        if isinstance(chosen := self._chosen(), OpenInvitation):
            question = f"Withdraw the invitation for {chosen.name}?\n\nIts file still holds the project's key."
            ask(self, question, "Withdraw", lambda: self._act("Withdrawing", lambda own: people.withdraw(own, chosen)))
        elif chosen:
            question = (
                f"Remove {chosen.name}'s computer?\n\nIts records that are here now stay. Any others will be held for a"
                " developer.\n\nRemoving it takes nothing back: it keeps its copy and the project's key. To stop it"
                " reading new records, also choose More › Move to a new key, and change the store's password."
            )
            ask(self, question, "Remove", lambda: self._act("Removing", lambda own: people.remove(own, chosen.device)))


def _code(member: Member) -> str:
    return f"{member.device[:4]} {member.device[4:8]} {member.device[8:12]}"


def _row(one: Member | OpenInvitation) -> list[Cell | str]:
    if isinstance(one, OpenInvitation):
        return [one.name, one.role.title(), Cell("Invited, not yet joined", style="muted"), ""]
    role = Cell(one.role.title())
    if one.state != ACTIVE:
        role = Cell(f"Removed ({one.role})", style="muted") if one.state == REMOVED else Cell("None", style="warning")
    contact = syncing.when(one.last_contact, dt.date.min) if one.last_contact else "—"
    return [one.name, role, contact, _code(one) + " (this one)" * one.is_me]
