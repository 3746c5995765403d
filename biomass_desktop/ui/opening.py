"""Getting to a project: the first-start screen, and making or opening a project's file."""

import functools
import os
from pathlib import Path
from typing import TypeGuard

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLayout, QWidget

from biomass_desktop.errors import Damaged, Refused
from biomass_desktop.files import BACKUP_SUFFIX, SUFFIX
from biomass_desktop.project import InUse, Lock, Project
from biomass_desktop.project.backup import locations
from biomass_desktop.sync.invitations import SUFFIX as INVITATION_SUFFIX
from biomass_desktop.ui import desks, theme
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.preferences import prefer, recent_projects
from biomass_desktop.ui.widgets.banner import Banner
from biomass_desktop.ui.widgets.layout import button, card, column, label, row
from biomass_desktop.ui.widgets.messages import ask, complain, explaining, file_to_open, message_of, present
from biomass_desktop.ui.window import MainWindow

PROJECT_FILES = f"Biomass Desktop projects (*{SUFFIX});;Backups (*{BACKUP_SUFFIX});;All files (*)"

_RECENT = 8
_NOT_PROJECTS = {INVITATION_SUFFIX: "sync.join:open_invitation", ".zip": "closing.pack:show_pack"}

_CHOICES = (
    ("New project…", "Set up a project of your own, as its developer.", "setup.new_project:new_project"),
    ("Open…", "Open a project file that is on this computer.", "opening:open_project"),
    ("Join…", "Open the invitation that a project's developer sent you.", "sync.join:join_project"),
    ("Verify…", "Open a verifier's pack, for reading only.", "closing.pack:open_pack"),
    ("Foresthill example", "Try everything on Placer County's 2008 records.", "opening:open_example"),
)


# Python would otherwise collect a window that has no parent.
_open_windows: dict[int, QWidget] = {}


def _keep(window: QWidget) -> None:
    key = id(window)
    _open_windows[key] = window
    window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    window.destroyed.connect(lambda: _open_windows.pop(key, None))


class Welcome(QWidget):
    def __init__(self) -> None:
        super().__init__()
        _keep(self)
        self.setWindowTitle("Biomass Desktop")

    def setVisible(self, visible: bool) -> None:
        if visible and not self.layout():  # most starts go straight to a project
            self._lay_out()
        super().setVisible(visible)

    def _lay_out(self) -> None:
        picture = label()
        picture.setPixmap(theme.icon("app").pixmap(64, 64))
        words = column(
            label("Biomass Desktop", "figure"),
            label("Loads, moisture, hours and miles, from the landing to the signed report.", "muted"),
            gap=0,
        )
        choices: list[QLayout] = []
        for text, explanation, action in _CHOICES:
            choice = button(text, functools.partial(self._choose, action), primary=not choices)
            choice.setFixedWidth(170)
            choices.append(row(choice, (label(explanation), 1), gap=14))
        self.setLayout(column(row(picture, (words, 1), gap=14), card("", *choices), None, margin=24, gap=18))

    def _choose(self, action: str) -> None:
        with explaining(self):
            desks.load(action)(self)


def show_project(instead_of: QWidget, project: Project) -> MainWindow:
    """A window for the project takes the place of the one that asked for it."""
    before = QApplication.topLevelWidgets()
    try:
        window = MainWindow(project)
        window.show()
    except BaseException:
        for half_made in set(QApplication.topLevelWidgets()) - set(before):
            if isinstance(half_made, MainWindow):  # its timers would go on to start the services
                half_made.hide()
                half_made.closing.emit()
                for page in half_made.findChildren(Page):
                    page.shut()
                half_made.deleteLater()
        project.close()
        raise
    _keep(window)
    instead_of.close()
    return window


def has_open(window: QWidget, path: Path) -> TypeGuard[MainWindow]:
    return isinstance(window, MainWindow) and window.workspace.project.path.resolve() == path.resolve()


def show_file(instead_of: QWidget, path: Path) -> MainWindow:
    if has_open(instead_of, path):
        return instead_of
    path = path.absolute()
    if path.suffix == BACKUP_SUFFIX:
        return _show_to_read(instead_of, path, f"{path.name} is a backup, so it is open for reading only.")
    if path.is_file() and locations.is_read_only(path):
        return _show_to_read(instead_of, path, f"{path.name} or its folder is read-only, so nothing can be saved.")
    lock = Lock(path)
    try:
        window = show_project(instead_of, Project.open(path))
    except BaseException:
        lock.release()
        raise
    window.closing.connect(lambda: lock.release())
    prefer("project", str(path))
    prefer("recent", "\n".join([str(path), *(str(each) for each in recent_projects() if each != path)][:_RECENT]))
    return window


def _show_to_read(instead_of: QWidget, path: Path, why: str) -> MainWindow:
    window = show_project(instead_of, Project.open(path, read_only=True))
    Banner(window, "Work on a copy…", lambda _: desks.load("backup.moving:work_on_a_copy")(window)).say(why)
    return window


def try_file(window: QWidget, path: Path, *, asked_for: bool = True) -> MainWindow | None:
    """As `show_file`, but a refusal is shown together with its way out."""

    def read() -> None:
        with explaining(window):
            show_project(window, Project.open(path, read_only=True))

    def rescue(trouble: str) -> None:
        window.show()
        present(desks.load("backup.backups:RescueDialog")(window, path.absolute(), trouble))

    if opener := _NOT_PROJECTS.get(path.suffix.lower()):
        window.show()
        desks.load(opener)(window, path)
        return None
    try:
        return show_file(window, path)
    except InUse as refusal:
        window.show()
        ask(window, str(refusal), "Open for reading only", read)
    except Damaged as damage:
        rescue(message_of(damage))
    except (Refused, OSError) as error:
        from biomass_desktop.project.backup.recovering import backups_of

        message = message_of(error)
        is_gone = not os.path.exists(path)  # noqa: PTH110 (Path.exists raises in a folder that cannot be read)
        if is_gone and backups_of(path):
            rescue(f"{message} If it was moved, choose Open. If it was deleted, restore a backup.")
        elif asked_for or not is_gone:
            window.show()
            complain(window, message)
    return None


def open_project(window: QWidget) -> None:
    if path := file_to_open(window, "Open a project", PROJECT_FILES):
        try_file(window, path)


def open_example(window: QWidget) -> None:
    from biomass_desktop.project.demo import usual_demo

    try_file(window, usual_demo())


def quit_program(_window: QWidget) -> None:
    QApplication.closeAllWindows()
