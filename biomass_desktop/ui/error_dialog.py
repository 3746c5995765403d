"""An error that nothing caught is logged and shown. The window stays open, with whatever was typed."""

import contextlib
import faulthandler
import sys
import threading
import time
import traceback

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMessageBox

from biomass_desktop import error_log
from biomass_desktop.errors import Damaged, Refused
from biomass_desktop.ui import desks
from biomass_desktop.ui.drafts import Draft
from biomass_desktop.ui.widgets.messages import message_of, present
from biomass_desktop.ui.window import MainWindow

_REPEAT_S = 2  # an error in a timer or in painting comes again and again


def log_crashes() -> None:
    """A crash inside Qt leaves no time for a message."""
    with contextlib.suppress(OSError):
        faulthandler.enable(error_log.log_file().with_name("crashes.log").open("ab"))


class FaultReporter(QObject):
    _caught = Signal(str, object)

    def __init__(self, app: QApplication) -> None:
        super().__init__(app)
        self._last_seen: dict[str, float] = {}
        self._is_showing = False
        # Queued, since the error may be on another thread or in the middle of painting.
        self._caught.connect(self._report, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = lambda _kind, error, _trace: self.catch(error)
        threading.excepthook = lambda caught: self.catch(caught.exc_value or SystemExit())

    def catch(self, error: BaseException) -> None:
        """It is logged at once, as the window may have closed already."""
        place, now = "".join(traceback.format_tb(error.__traceback__)), time.monotonic()
        is_repeat = place in self._last_seen and now - self._last_seen[place] < _REPEAT_S
        self._last_seen[place] = now
        if is_repeat:
            return
        if isinstance(error, Refused | OSError | KeyboardInterrupt):
            self._caught.emit(message_of(error), error)
        else:
            self._caught.emit(f"{error_log.record(error)}\n\nWhat you were typing is still in its form.", error)

    def _report(self, message: str, error: BaseException) -> None:
        for window in QApplication.topLevelWidgets():
            for draft in window.findChildren(Draft):
                draft.flush()
        if isinstance(error, KeyboardInterrupt):
            QApplication.closeAllWindows()
        elif not self._is_showing:
            self._show(message, error)

    def _show(self, message: str, error: BaseException) -> None:
        shown = (each for each in QApplication.topLevelWidgets() if each.isVisible())
        parent = QApplication.activeModalWidget() or QApplication.activeWindow() or next(shown, None)
        box = QMessageBox(QMessageBox.Icon.Warning, "Biomass Desktop", "", QMessageBox.StandardButton.Close, parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(message)
        box.setDefaultButton(QMessageBox.StandardButton.Close)
        if not isinstance(error, Refused | OSError):
            box.setDetailedText(error_log.details(error))
        elif isinstance(error, Damaged) and isinstance(window := parent, MainWindow):
            repair = box.addButton("Repair…", QMessageBox.ButtonRole.AcceptRole)
            repair.clicked.connect(lambda: desks.load("backup.repair:check_file")(window))
        self._is_showing, self._box = True, box
        box.destroyed.connect(self._closed)
        present(box)

    def _closed(self) -> None:
        self._is_showing = False
