"""Getting to a project: the welcome screen, and making or opening a project's file."""

import functools
import os
from pathlib import Path
from typing import TypeGuard

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QLayout, QWidget

from biomass_desktop.errors import Damaged, FieldError, Refused
from biomass_desktop.files import BACKUP_SUFFIX, INVITATION_SUFFIX, SUFFIX
from biomass_desktop.project import InUse, Lock, Project
from biomass_desktop.project.backup import locations
from biomass_desktop.ui import desks, theme
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.preferences import recent_projects, remember_project
from biomass_desktop.ui.widgets.banner import Banner
from biomass_desktop.ui.widgets.layout import button, card, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import ask, complain, explaining, file_to_open, message_of, present
from biomass_desktop.ui.window import MainWindow

PROJECT_FILES = f"Biomass Desktop projects (*{SUFFIX});;Backups (*{BACKUP_SUFFIX});;All files (*)"

_CASCADE = QPoint(32, 32)
_NOT_PROJECTS = {INVITATION_SUFFIX: "sync.join:open_invitation", ".zip": "closing.pack:show_pack"}

_CHOICES = (
    ("New project…", "Set up a project of your own, as its developer.", "setup.new_project:new_project"),
    ("Open…", "Open a project file that is on this computer.", "opening:open_project"),
    ("Join…", "Open the invitation that a project's developer sent you.", "sync.join:join_project"),
    ("Recover…", "Get a project back after losing your computer.", "sync.recover:recover_project"),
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
    def __init__(self, *, lists_projects: bool = True) -> None:
        """Listing the projects reads their files, which Windows then refuses to replace."""
        super().__init__()
        self._lists_projects = lists_projects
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
        paths = recent_projects() if self._lists_projects else []
        for text, explanation, action in _CHOICES:
            choice = button(text, functools.partial(self._choose, action), primary=not choices)
            choice.setFixedWidth(170)
            choice.setToolTip(explanation)
            choices.append(row(choice) if paths else row(choice, (label(explanation), 1), gap=14))
        body = row(card("", *choices, None), gap=14)
        if paths:
            self.projects = desks.load("project_list:ProjectList")(paths, functools.partial(try_file, self))
            body.addWidget(scrolled(self.projects), 1)
            room = self.screen().availableSize()
            self.resize(min(940, room.width() - 40), min(640, room.height() - 70))
        self.setLayout(column(row(picture, (words, 1), gap=14), (body, 1), margin=24, gap=18))

    def _choose(self, action: str) -> None:
        with explaining(self):
            desks.load(action)(self)


def show_welcome(_window: QWidget) -> None:
    """A new one, so that its figures are today's."""
    for old in QApplication.topLevelWidgets():
        if isinstance(old, Welcome):
            old.close()
    Welcome().show()


def project_windows() -> list[MainWindow]:
    return [one for one in QApplication.topLevelWidgets() if isinstance(one, MainWindow) and not one.workspace.closed]


def bring_forward(window: QWidget) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.raise_()
    window.activateWindow()


def show_project(asking: QWidget, project: Project) -> MainWindow:
    """Each project has a window of its own. The welcome screen closes once it has led to one."""
    before = QApplication.topLevelWidgets()
    try:
        window = MainWindow(project)
        while any(other is not window and other.pos() == window.pos() for other in project_windows()):
            window.move(window.pos() + _CASCADE)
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
    _leave(asking)
    return window


def _leave(asking: QWidget) -> None:
    if not isinstance(asking, MainWindow):
        asking.close()


def has_open(window: QWidget, path: Path) -> TypeGuard[MainWindow]:
    return isinstance(window, MainWindow) and window.workspace.project.path.resolve() == path.resolve()


def show_file(asking: QWidget, path: Path) -> MainWindow:
    # Another window that only reads it will not do, as the file may be free to work on by now.
    for window in (asking, *(one for one in _open_windows.values() if isinstance(one, MainWindow))):
        if (
            has_open(window, path)
            and not window.workspace.closed
            and (window is asking or not window.workspace.read_only)
        ):
            bring_forward(window)
            _leave(asking)
            return window
    path = path.absolute()
    if path.suffix == BACKUP_SUFFIX:
        return _show_to_read(asking, path, f"{path.name} is a backup, so it is open for reading only.")
    if path.is_file() and locations.is_read_only(path):
        return _show_to_read(asking, path, f"{path.name} or its folder is read-only, so nothing can be saved.")
    lock = Lock(path)
    try:
        window = show_project(asking, Project.open(path))
    except BaseException:
        lock.release()
        raise
    window.closing.connect(lambda: lock.release())
    remember_project(path)
    return window


def _show_to_read(asking: QWidget, path: Path, why: str) -> MainWindow:
    window = show_project(asking, Project.open(path, read_only=True))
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


def new_file(typed: str) -> Path:
    """Where a new copy of a project is to be kept."""
    if not (path := Path(typed).expanduser()).is_absolute() or not path.name:
        raise FieldError("file", "Choose where the project is to be kept on this computer.")
    return path if path.suffix == SUFFIX else path.with_name(path.name + SUFFIX)


def open_project(window: QWidget) -> None:
    if path := file_to_open(window, "Open a project", PROJECT_FILES):
        try_file(window, path)


def open_example(window: QWidget) -> None:
    from biomass_desktop.project.demo import usual_demo

    try_file(window, usual_demo())


def close_window(window: QWidget) -> None:
    window.close()


def quit_program(_window: QWidget) -> None:
    QApplication.closeAllWindows()
