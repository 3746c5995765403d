"""Starting the window."""

import gc
import sys
from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from biomass_desktop.project import migration_display
from biomass_desktop.ui import desks, theme
from biomass_desktop.ui.error_dialog import FaultReporter, log_crashes
from biomass_desktop.ui.opening import Welcome, try_file
from biomass_desktop.ui.preferences import preference


class _Application(QApplication):
    def event(self, event: QEvent) -> bool:
        # macOS names a double-clicked file this way, not on the command line.
        if isinstance(event, QFileOpenEvent) and (window := self.activeWindow()):
            try_file(window, Path(event.file()))
        return super().event(event)


def application() -> QApplication:
    # Named here, the style spares PySide from wrapping QStyle, which `setStyle` would have it do.
    app = QApplication.instance() or _Application(["biomass-desktop", "-style", "Fusion"])
    assert isinstance(app, QApplication)
    if not isinstance(app, _Application):
        app.setStyle("Fusion")
    # A save lets go of Python's lock at each query. Beside a busy thread, it would wait 5 ms to get it back.
    sys.setswitchinterval(0.0005)
    app.setApplicationName("Biomass Desktop")
    app.setDesktopFileName("biomass-desktop")
    theme.install(app)
    migration_display.set(lambda path: desks.load("migration:show_migration")(path))
    return app


def start(file: Path | None) -> None:
    """Show that project, or else the last one, or else the choices of a first start."""
    last = preference("project")
    chosen = file or (Path(last) if last else None)
    welcome, opened = Welcome(), False
    try:
        opened = bool(chosen and try_file(welcome, chosen, asked_for=bool(file)))
    finally:
        gc.enable()
        if not opened:
            welcome.show()


def run(file: Path | None) -> None:
    log_crashes()
    app = application()
    reporter = FaultReporter(app)
    reporter.install()
    try:
        start(file)
    except Exception as error:
        reporter.catch(error)
    app.exec()
