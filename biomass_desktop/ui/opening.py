"""Getting to a project: the first-start screen, and making or opening a project's file."""

import functools
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLayout, QWidget

from biomass_desktop.project import Project
from biomass_desktop.store.project_file import SUFFIX
from biomass_desktop.ui import desks, theme
from biomass_desktop.ui.preferences import prefer
from biomass_desktop.ui.widgets.layout import button, card, column, label, row
from biomass_desktop.ui.widgets.messages import explaining, file_to_open, present
from biomass_desktop.ui.window import MainWindow

PROJECT_FILES = f"Biomass Desktop projects (*{SUFFIX});;All files (*)"

_CHOICES = (
    ("New project…", "Set up a project of your own, as its developer.", "opening:new_project"),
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
    window = MainWindow(project)
    _keep(window)
    window.show()
    instead_of.close()
    return window


def show_file(instead_of: QWidget, path: Path) -> MainWindow:
    if isinstance(instead_of, MainWindow) and instead_of.workspace.project.path.resolve() == path.resolve():
        return instead_of
    window = show_project(instead_of, Project.open(path))
    prefer("project", str(path.absolute()))
    return window


def open_project(window: QWidget) -> None:
    if path := file_to_open(window, "Open a project", PROJECT_FILES):
        show_file(window, path)


def open_example(window: QWidget) -> None:
    from biomass_desktop.project.demo import usual_demo

    show_file(window, usual_demo())


def new_project(window: QWidget) -> None:
    from biomass_desktop.ui.setup.new_project import NewProjectDialog

    present(NewProjectDialog(window))


def quit_program(_window: QWidget) -> None:
    QApplication.closeAllWindows()
