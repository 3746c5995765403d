"""Automatic backups beside the window, on a thread of their own."""

import datetime as dt

from PySide6.QtCore import QObject, QTimer

from biomass_desktop.errors import Damaged, Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project.backup import locations
from biomass_desktop.ui import desks
from biomass_desktop.ui.tasks import Worker
from biomass_desktop.ui.widgets.banner import Banner
from biomass_desktop.ui.widgets.layout import timer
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
            f"{locations.warning(file, place)} Move the file to this computer's own disk, and sync through that folder."
        )


class BackupService(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._file = window, window.workspace.project.path
        self._worker: Worker[str] | None = None
        self._stopped = self._changed = False
        self._failed = Banner(window, "Backups…", lambda _: desks.load("backup.backups:show_backups")(window))
        self._damaged = Banner(window, "Repair…", lambda _: desks.load("backup.repair:check_file")(window))
        self._timer = timer(self, _FIRST_LOOK_MS, self.look)
        self._timer.start()
        window.workspace.changed.connect(self._note_change)
        window.closing.connect(self._close)

    def _note_change(self) -> None:
        self._changed = True

    def look(self) -> None:
        """Back up if one is due."""
        self._timer.setInterval(_LOOK_MS)
        if not self._worker or self._worker.wait(0):
            self._begin(at_once=False)

    def stop(self) -> None:
        """Let go of the file, and make no backup at closing: that might rotate away the one being restored."""
        self._stopped = True
        self._timer.stop()
        if self._worker:
            self._worker.cancel()
            self._worker.wait()

    def _close(self) -> None:
        if self._changed and not self._stopped:
            self._window.hide()
            # A large file's backup goes on behind the closed window, and the program ends after it.
            self._begin(at_once=True).wait(_WAIT_AT_CLOSE_S)
        for each in self.findChildren(QTimer):
            each.stop()

    def _begin(self, *, at_once: bool) -> Worker[str]:
        def work(progress: Progress) -> str:
            from biomass_desktop.project.backup import backing_up

            interval = backing_up.AT_ONCE if at_once else backing_up.INTERVAL
            result = backing_up.back_up_if_due(self._file, interval, progress)
            since = result.second_newest
            if result.second_trouble and not (since and dt.datetime.now() - since < _SECOND_PLACE_PATIENCE):
                return f"Backups are not being copied to the second place. {result.second_trouble}"
            return ""

        self._worker = Worker(self, work, self._show, self._refused)
        return self._worker

    def _refused(self, refusal: Refused) -> None:
        if isinstance(refusal, Damaged):
            self._show(f"{refusal} Its earlier backups are safe.", is_damaged=True)
        else:
            self._show(f"No backup could be made. {refusal}")

    def _show(self, trouble: str, *, is_damaged: bool = False) -> None:
        self._failed.say("" if is_damaged else trouble)
        self._damaged.say(trouble if is_damaged else "", "error")
