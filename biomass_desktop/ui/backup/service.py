"""Automatic backups beside the window, on a thread of their own."""

import contextlib
import datetime as dt
import threading

from PySide6.QtCore import QObject, QTimer, Signal

from biomass_desktop.database.backup import locations
from biomass_desktop.errors import Damaged, Refused
from biomass_desktop.ui import desks
from biomass_desktop.ui.tasks import Cancelled
from biomass_desktop.ui.widgets.banner import Banner
from biomass_desktop.ui.widgets.messages import message_of
from biomass_desktop.ui.window import MainWindow

_FIRST_LOOK_MS = 30_000  # well clear of the start
_LOOK_MS = 5 * 60_000
_SECOND_PLACE_PATIENCE = dt.timedelta(days=7)  # a stick is seldom plugged in
_WAIT_AT_CLOSE_S = 1


def start(window: MainWindow) -> None:
    BackupService(window)
    file = window.workspace.project.path
    if place := locations.shared_place(file):
        Banner(window, "Move it…", lambda _: desks.load("backup.moving:move_out")(window)).say(
            f"{locations.warning(file, place)} Move it out, and sync through that folder."
        )


class BackupService(QObject):
    finished = Signal(str, bool)  # what went wrong, if anything; and whether the file is damaged

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._file = window, window.workspace.project.path
        self._worker: threading.Thread | None = None
        self._stopped = self._changed = False
        self._failed = Banner(window, "Backups…", lambda _: desks.load("backup.backups:show_backups")(window))
        self._damaged = Banner(window, "Repair…", lambda _: desks.load("backup.checking:check_file")(window))
        self._timer = QTimer(self, interval=_FIRST_LOOK_MS)
        self._timer.timeout.connect(self.look)
        self._timer.start()
        self.finished.connect(self._show)
        window.workspace.changed.connect(self._note_change)
        window.closing.connect(self._close)

    def _note_change(self) -> None:
        self._changed = True

    def look(self) -> None:
        """Back up if one is due."""
        self._timer.setInterval(_LOOK_MS)
        if not (self._worker and self._worker.is_alive()):
            self._begin(at_once=False)

    def stop(self) -> None:
        """Let go of the file, and make no backup at closing: that might rotate away the one being restored."""
        self._stopped = True
        self._timer.stop()
        if self._worker:
            self._worker.join()

    def _close(self) -> None:
        self._timer.stop()
        if self._changed and not self._stopped:
            self._window.hide()
            # A large file's backup goes on behind the closed window, and the program ends after it.
            self._begin(at_once=True).join(_WAIT_AT_CLOSE_S)

    def _begin(self, *, at_once: bool) -> threading.Thread:
        self._worker = threading.Thread(target=self._work, args=(at_once,), name="Backup")
        self._worker.start()
        return self._worker

    def _work(self, at_once: bool) -> None:
        from biomass_desktop.project.backup import backing_up

        trouble, is_damaged = "", False
        try:
            interval = backing_up.AT_ONCE if at_once else backing_up.INTERVAL
            outcome = backing_up.back_up_if_due(self._file, interval, self._go_on)
            since = outcome.second_newest
            if outcome.second_trouble and not (since and dt.datetime.now() - since < _SECOND_PLACE_PATIENCE):
                trouble = f"Backups are not reaching their second place. {outcome.second_trouble}"
        except Cancelled:
            return
        except Damaged as damage:
            trouble, is_damaged = f"{damage} Its earlier backups are safe.", True
        except (Refused, OSError) as error:
            trouble = f"No backup could be made. {message_of(error)}"
        with contextlib.suppress(RuntimeError):  # the window may be gone
            self.finished.emit(trouble, is_damaged)

    def _go_on(self, _done: int, _of: int) -> None:
        if self._stopped:
            raise Cancelled

    def _show(self, trouble: str, is_damaged: bool) -> None:
        self._failed.say("" if is_damaged else trouble)
        self._damaged.say(trouble if is_damaged else "", "error")
