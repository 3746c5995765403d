"""Opening an invitation, a recovery file or a key file."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import SUFFIX, file_name, free_name
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, people
from biomass_desktop.records.base import CLERK, CONTRACTOR, VERIFIER
from biomass_desktop.sync import invitations
from biomass_desktop.sync.invitations import KEY, InvitationFile
from biomass_desktop.ui import opening
from biomass_desktop.ui.sync.controller import controller_of
from biomass_desktop.ui.sync.store_form import StoreForm
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import button, captioned, card, column, label, row
from biomass_desktop.ui.widgets.messages import explaining, file_to_open, file_to_save, inform, present
from biomass_desktop.ui.window import MainWindow

FILES = f"Invitations and recovery files (*{invitations.SUFFIX});;All files (*)"

_FIRST_PAGES = {CLERK: "weigh", CONTRACTOR: "day", VERIFIER: "verification"}


def join_project(window: QWidget) -> None:
    if path := file_to_open(window, "Open an invitation or a recovery file", FILES):
        open_invitation(window, path)


def open_invitation(window: QWidget, path: Path) -> None:
    with explaining(window):
        given = invitations.read(path)
        if isinstance(window, MainWindow) and window.workspace.project.id == given.project:
            _use(window, given)
        elif given.kind == KEY:
            raise Refused(f"This file holds a new key. Open “{given.title}” first, and then this file.")
        else:
            present(JoinDialog(window, given))


def _use(window: MainWindow, given: InvitationFile) -> None:
    workspace = window.workspace

    def work(own: Project, _: Progress) -> str:
        joining.use(own, given)
        return "This computer now has the project's new key." if given.kind == KEY else joining.welcome(own)

    def done(message: str) -> None:
        controller_of(workspace).sync()
        inform(window, message)

    run_task(window, f"Opening the {given.kind}", on_own_connection(workspace.project, work), done)


class JoinDialog(QDialog):
    def __init__(self, window: QWidget, given: InvitationFile) -> None:
        super().__init__(window)
        self._window, self._given = window, given
        self.setWindowTitle("Join a project")
        self.setMinimumWidth(640)
        self.form = StoreForm(given.title)
        if place := joining.likely_store(given):
            self.form.fill(place)
        self.file = LineEditor()
        # The user's own folder, not Documents: Windows often keeps that in OneDrive.
        self.file.fill(str(free_name(Path.home() / f"{file_name(given.title)}{SUFFIX}")))
        who = f"For {given.name}, as a {given.role}." if given.name else "The recovery file makes you a developer."
        hint = "If this computer has a copy or a backup of the project already, open that first, and then this file."
        join = button("Join", self._join, primary=True)
        join.setDefault(True)
        layout = column(
            label(given.title, "title", wrap=True),
            label(who, wrap=True),
            card("The store that the project syncs through", self.form),
            captioned("Keep this computer's copy in", self.file, button("Change…", self._choose_file)),
            label(hint, "muted", wrap=True),
            None,
            row(None, join, button("Cancel", self.reject)),
            margin=16,
        )
        self.setLayout(layout)

    def _choose_file(self) -> None:
        if path := file_to_save(self, "Keep the project in", Path(self.file.typed()).name, opening.PROJECT_FILES):
            self.file.fill(str(path))

    def _join(self) -> None:
        path, given = Path(self.file.typed()).expanduser(), self._given
        try:
            place, login = self.form.chosen()
            if not path.is_absolute() or not path.name:
                raise Refused("Choose where this computer's copy is to be kept.")
        except Refused as refusal:
            self.form.refuse(refusal)
            return
        path = path if path.suffix == SUFFIX else path.with_name(path.name + SUFFIX)

        def work(progress: Progress) -> None:
            joining.join(given, path, place, login, progress=progress)

        def joined(_: None) -> None:
            self.accept()
            if window := opening.try_file(self._window, path):
                project = window.workspace.project
                window.show_page(_FIRST_PAGES.get(people.role(project), "totals"))
                window.workspace.tell(joining.welcome(project))

        run_task(self, "Fetching the project", work, joined, self.form.refuse)
