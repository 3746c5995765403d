"""Starting the window."""

from pathlib import Path

from PySide6.QtWidgets import QApplication

from biomass_desktop.ui import theme
from biomass_desktop.ui.opening import Welcome, show_file
from biomass_desktop.ui.preferences import preference
from biomass_desktop.ui.widgets.messages import explaining


def application() -> QApplication:
    app = QApplication.instance() or QApplication(["biomass-desktop"])
    assert isinstance(app, QApplication)
    app.setApplicationName("Biomass Desktop")
    app.setDesktopFileName("biomass-desktop")
    theme.install(app)
    return app


def start(file: Path | None) -> None:
    """Show that project, or else the last one, or else the choices of a first start."""
    last = Path(preference("project"))
    welcome = Welcome()
    if chosen := file or (last if last.is_file() else None):
        with explaining(welcome):
            show_file(welcome, chosen)
            return
    welcome.show()


def run(file: Path | None) -> None:
    app = application()
    start(file)
    app.exec()
