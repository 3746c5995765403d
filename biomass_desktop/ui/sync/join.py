"""Opening an invitation, a recovery file or a key file."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import INVITATION_SUFFIX, SUFFIX, file_name, free_name
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, people
from biomass_desktop.records.base import CLERK, CONTRACTOR, VERIFIER
from biomass_desktop.sync import invitations
from biomass_desktop.sync.invitations import KEY, RECOVERY, InvitationFile
from biomass_desktop.ui import desks, opening
from biomass_desktop.ui.sync.controller import controller_of
from biomass_desktop.ui.sync.store_form import StoreForm
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import Item, button, captioned, card, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import explaining, file_to_open, file_to_save, inform, present
from biomass_desktop.ui.window import MainWindow

FILES = f"Invitations and recovery files (*{INVITATION_SUFFIX});;All files (*)"

_FIRST_PAGES = {CLERK: "weigh", CONTRACTOR: "day", VERIFIER: "verification"}
_SPARE_HEIGHT = 220  # for the buttons, a login and a refusal


def join_project(window: QWidget) -> None:
    if path := file_to_open(window, "Open an invitation or a recovery file", FILES):
        open_invitation(window, path)


def open_invitation(window: QWidget, path: Path) -> None:
    with explaining(window):
        given = invitations.read(path)
        # A key finds its project's window. An invitation is used up, so only in the window that it is opened in.
        others = [one for one in opening.project_windows() if given.kind == KEY and not one.workspace.read_only]
        asked = [window] if isinstance(window, MainWindow) else []
        if its_own := next((one for one in (*asked, *others) if one.workspace.project.id == given.project), None):
            opening.bring_forward(its_own)
            _use(its_own, given)
        elif given.kind == KEY:
            raise Refused(f"This file holds a new key. Open “{given.title}” first, and then this file.")
        elif given.kind == RECOVERY:
            present(desks.load("sync.recover:RecoverDialog")(window, given))
        else:
            present(JoinDialog(window, given))


def _use(window: MainWindow, given: InvitationFile) -> None:
    workspace = window.workspace
    if given.kind == RECOVERY and not people.role(workspace.project):
        present(desks.load("sync.recover:NameDialog")(window, given))
        return

    def work(own: Project, _: Progress) -> str:
        joining.use(own, given)
        return "This computer now has the project's new key." if given.kind == KEY else joining.welcome(own)

    def done(message: str) -> None:
        controller_of(workspace).sync()
        inform(window, message)

    run_task(window, f"Opening the {given.kind}", on_own_connection(workspace.project, work), done)


class NewCopyDialog(QDialog):
    """What joining and recovering share: the store, and where this computer's copy is to be kept."""

    def __init__(self, window: QWidget, given: InvitationFile, title: str) -> None:
        super().__init__(window)
        self.asking, self.given = window, given
        self.setWindowTitle(title)
        self.form = StoreForm(given.title)
        if place := joining.likely_store(given):
            self.form.fill(place)
        self.file = LineEditor()
        # The user's own folder, not Documents: Windows often keeps that in OneDrive.
        self.file.fill(str(free_name(Path.home() / f"{file_name(given.title)}{SUFFIX}")))

    def lay_out(self, verb: str, *parts: Item) -> None:
        go = button(verb, self.go, primary=True)
        go.setDefault(True)
        hint = "If this computer has a copy of the project already, open that first, and then this file."
        content = column(
            label(self.given.title, "title", wrap=True),
            *parts,
            captioned("Keep this computer's copy in", self.file, button("Change…", self._choose_file)),
            label(hint, "muted", wrap=True),
            None,
        )
        # It scrolls, as a store's login and a refusal need more room than it opens with on a small screen.
        self.setLayout(column((scrolled(content), 1), row(None, button("Cancel", self.reject), go), margin=16))
        room = self.screen().availableSize()
        width = min(720, room.width() - 40)
        self.resize(width, min(content.totalHeightForWidth(width - 32) + _SPARE_HEIGHT, room.height() - 70))

    def go(self) -> None:
        raise NotImplementedError

    def _choose_file(self) -> None:
        if path := file_to_save(self, "Keep the project in", Path(self.file.typed()).name, opening.PROJECT_FILES):
            self.file.fill(str(path))

    def chosen_path(self) -> Path:
        return opening.new_file(self.file.typed())


class JoinDialog(NewCopyDialog):
    def __init__(self, window: QWidget, given: InvitationFile) -> None:
        super().__init__(window, given, "Join a project")
        who = label(f"For {given.name}, as a {given.role}.", wrap=True)
        self.lay_out("Join", who, card("The store that the project syncs through", self.form))

    def go(self) -> None:
        try:
            (place, login), path = self.form.chosen(), self.chosen_path()
        except Refused as refusal:
            self.form.refuse(refusal)
            return

        def work(progress: Progress) -> None:
            joining.join(self.given, path, place, login, progress=progress)

        def joined(_: None) -> None:
            self.accept()
            if window := opening.try_file(self.asking, path):
                project = window.workspace.project
                window.show_page(_FIRST_PAGES.get(people.role(project), "to-do"))
                window.workspace.tell(joining.welcome(project))

        run_task(self, "Fetching the project", work, joined, self.form.refuse)
