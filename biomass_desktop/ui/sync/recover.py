"""After a developer's computer is lost: getting the project back on a new one, and removing the old one."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QRadioButton, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, lost_computer, people
from biomass_desktop.records.people import Member
from biomass_desktop.sync.invitations import InvitationFile
from biomass_desktop.ui import opening
from biomass_desktop.ui.sync import join
from biomass_desktop.ui.sync.controller import controller_of
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import Notice, button, captioned, card, column, label, row
from biomass_desktop.ui.widgets.messages import file_to_open, folder_to_use, inform, present
from biomass_desktop.ui.window import MainWindow

_NAME = "Your name, for the history and the list of people"


def recover_project(window: QWidget) -> None:
    if path := file_to_open(window, "Choose the project's recovery file", join.FILES):
        join.open_invitation(window, path)


class RecoverDialog(join.NewCopyDialog):
    def __init__(self, window: QWidget, given: InvitationFile) -> None:
        super().__init__(window, given, "Recover a project")
        self.name, self.folder = LineEditor(), LineEditor()
        self.notice = Notice()
        from_store, self.from_backups = QRadioButton("The store that it synced through"), QRadioButton("A backup")
        self._backups = QWidget()
        choose = button("Choose…", self._choose_folder)
        self._backups.setLayout(captioned("The stick or folder that holds the backups", self.folder, choose))
        self.from_backups.toggled.connect(self._show_way)
        ways = card(
            "Where are the records?", row(from_store, self.from_backups, None, gap=24), self.form, self._backups
        )
        from_store.setChecked(True)
        self._show_way()
        about = (
            "The recovery file makes you the developer again. It holds no records: they come from a store or a backup."
        )
        self.lay_out("Recover", label(about, wrap=True), captioned(_NAME, self.name), ways, self.notice)
        self.name.setFocus()

    def _show_way(self) -> None:
        self.form.setVisible(not self.from_backups.isChecked())
        self._backups.setVisible(self.from_backups.isChecked())
        self.notice.say("")

    def _choose_folder(self) -> None:
        if folder := folder_to_use(self, "The stick or folder that holds the backups"):
            self.folder.fill(str(folder))

    def go(self) -> None:
        self.notice.say("")
        self.form.refuse(None)
        try:
            name, path, given = people.checked_name(self.name.typed()), self.chosen_path(), self.given
            if self.from_backups.isChecked():
                if not (folder := Path(self.folder.typed()).expanduser()).is_absolute():
                    raise Refused("Choose the stick or folder that holds the backups.")
                store = None
            else:
                store = self.form.chosen()
        except Refused as refusal:
            self._refuse(refusal)
            return

        def work(progress: Progress) -> str:
            if not store:
                return lost_computer.restore(given, folder, path, name, progress)
            joining.join(given, path, *store, name=name, progress=progress)
            return ""

        def done(remark: str) -> None:
            self.accept()
            if window := opening.try_file(self.asking, path):
                offer_removal(window, remark)

        run_task(self, "Recovering the project", work, done, self._refuse)

    def _refuse(self, refusal: Refused) -> None:
        about_name = isinstance(refusal, FieldError) and refusal.field == "name"
        if about_name or self.from_backups.isChecked():
            self.notice.say(str(refusal), "error")
        else:
            self.form.refuse(refusal)
        if about_name:
            self.name.setFocus()


class NameDialog(QDialog):
    """For a recovery file that is opened in a copy which is here already."""

    def __init__(self, window: MainWindow, given: InvitationFile) -> None:
        super().__init__(window)
        self._window, self._given = window, given
        self.setWindowTitle("Recover a project")
        self.name, self.notice = LineEditor(), Notice()
        recover = button("Recover", self._recover, primary=True)
        recover.setDefault(True)
        about = label("The recovery file makes this computer a developer's.")
        buttons = row(None, button("Cancel", self.reject), recover)
        self.setLayout(column(about, captioned(_NAME, self.name), self.notice, buttons, margin=16))

    def _recover(self) -> None:
        window, name = self._window, self.name.typed()

        def work(own: Project, _: Progress) -> None:
            joining.use(own, self._given, people.checked_name(name))

        def done(_: None) -> None:
            self.accept()
            controller_of(window.workspace).sync()
            offer_removal(window)

        work_apart = on_own_connection(window.workspace.project, work)
        run_task(self, "Opening the recovery file", work_apart, done, lambda why: self.notice.say(str(why), "error"))


class LostComputerDialog(QDialog):
    def __init__(self, window: MainWindow, news: str, members: list[Member]) -> None:
        super().__init__(window)
        self._window = window
        self.setWindowTitle("Remove the lost computer")
        self.choices = {member.device: QRadioButton(_described(member).replace("&", "&&")) for member in members}
        self._remove = button("Remove it", self._remove_chosen, primary=True)
        self._remove.setEnabled(False)
        for choice in self.choices.values():
            choice.toggled.connect(lambda: self._remove.setEnabled(True))
            choice.setChecked(len(members) == 1)  # among several, a colleague's must not go by a slip
        why = (
            "Whoever finds the lost computer can act as a developer until it is removed. What it has sent still counts,"
            " and anything more is held for you to accept. If it was stolen, also move to a new key, under"
            " Setup › People and devices."
        )
        lost = card("Which computer was lost?", *self.choices.values())
        buttons = row(None, button("Not now", self.reject), self._remove)
        self.setLayout(layout := column(label(news, wrap=True), lost, label(why, wrap=True), buttons, margin=16))
        self.resize(560, layout.totalHeightForWidth(560))

    def _remove_chosen(self) -> None:
        workspace = self._window.workspace
        device = next(device for device, choice in self.choices.items() if choice.isChecked())

        def done(_: None) -> None:
            self.accept()
            workspace.tell("The lost computer was removed.")

        run_task(
            self, "Removing", on_own_connection(workspace.project, lambda own, _: people.remove(own, device)), done
        )


def _described(member: Member) -> str:
    heard = f", last heard from on {member.last_contact:%Y-%m-%d}" if member.last_contact else ""
    return f"{member.name}'s computer{heard}"


def offer_removal(window: MainWindow, remark: str = "") -> None:
    project = window.workspace.project
    news = f"{joining.welcome(project)} {remark}".strip()
    if people.role(project) and (members := lost_computer.candidates(project)):
        present(LostComputerDialog(window, news, members))
    else:
        inform(window, news)
