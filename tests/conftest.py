import ctypes
import os
import sys

import pytest
from click.testing import CliRunner
from hypothesis import settings

from biomass_desktop.cli import program
from biomass_desktop.project import Project
from tests.projects import SMALL_SETUP, case_project, new_project

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Each test is its own computer."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("BIOMASS_DESKTOP_HOME", str(folder))
    monkeypatch.setenv("BIOMASS_DESKTOP_PASSPHRASE", "a passphrase for tests")
    return folder


@pytest.fixture
def run():
    """Run a command, and insist on its exit code and on no traceback."""

    def invoke(*words, code=0):
        result = CliRunner().invoke(program, [str(word) for word in words], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return invoke


@pytest.fixture
def project(tmp_path):
    """A project that is set up and has no records."""
    with Project.open(new_project(tmp_path / "small.biomass", SMALL_SETUP)) as opened:
        yield opened


@pytest.fixture
def foresthill(tmp_path):
    with Project.open(case_project(tmp_path / "foresthill.biomass", "foresthill-2008")) as opened:
        yield opened


@pytest.fixture
def mixed(tmp_path):
    with Project.open(case_project(tmp_path / "mixed.biomass", "mixed-quarter")) as opened:
        yield opened


@pytest.fixture(scope="session")
def qapp():
    from PySide6.QtCore import QLocale

    from biomass_desktop.ui.app import application

    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        from PySide6.QtNetwork import QNetworkInformation

        # Under Wine 8, loading Qt's plug-in for the state of the network never returns.
        QNetworkInformation.loadDefaultBackend = lambda: False
    QLocale.setDefault(QLocale("en_US"))
    return application()


@pytest.fixture
def open_window(qtbot):
    """Opens the real window on a project's file, with a connection of its own. Every window is closed after."""
    from PySide6.QtCore import QEvent
    from PySide6.QtWidgets import QApplication

    from biomass_desktop.ui.window import MainWindow

    windows = []

    def open_(project, *, services=False):
        windows.append(window := MainWindow(project.again(), services=services))
        window.resize(1366, 730)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    yield open_
    for window in QApplication.topLevelWidgets():
        # pyqtgraph keeps parentless menus of its own, which are not ours to delete.
        if window.parent() is None and (window.isVisible() or window in windows):
            window.close()
            window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def choose_file(monkeypatch):
    """Answers the system's file choosers, which a test cannot click, with the given path."""
    from PySide6.QtWidgets import QFileDialog

    def answer(path):
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    return answer
