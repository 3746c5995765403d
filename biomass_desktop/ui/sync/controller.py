"""Syncs by itself: soon after a save, when a stick or the network comes back, and on a timer."""

import datetime as dt
import os
import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from biomass_desktop.project.sync import syncing
from biomass_desktop.sync.address import FOLDER, Place
from biomass_desktop.sync.errors import Offline, WrongPassword
from biomass_desktop.sync.exchange import SyncResult
from biomass_desktop.ui.sync.alerts import Alerts
from biomass_desktop.ui.sync.worker import Worker
from biomass_desktop.ui.window import MainWindow
from biomass_desktop.ui.workspace import Workspace

AFTER_SAVE_MS = 2000
USUAL_MS = 60_000
FIRST_RETRY_MS, LONGEST_RETRY_MS = 15_000, 600_000
LOOK_FOR_STICK_MS = 3000

_LAST_SYNC_S = 3  # how long closing waits to send the last saves


class Controller(QObject):
    moved = Signal()  # a sync began or ended

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._project = window, window.workspace.project
        self._alerts = Alerts(window)
        self._worker: Worker | None = None
        self._looking: threading.Thread | None = None
        self._again = self._thorough = self._asked = self._stick_is_back = self._hears_network = False
        self._failures = 0
        self._before = 0
        self.outcomes: dict[Place, SyncResult] = {}

        self._soon = self._timer(AFTER_SAVE_MS, self.sync, once=True)
        self.next_try = self._timer(USUAL_MS, self.sync, once=True)
        self._watch = self._timer(40, self._see_how_it_goes)
        self._timer(LOOK_FOR_STICK_MS, self._look_for_stick).start()
        window.workspace.saved.connect(self._saved)
        window.workspace.changed.connect(self._show_status)
        window.closing.connect(self._close)
        self._show_status()

    def _timer(self, interval: int, action: Callable[[], object], *, once: bool = False) -> QTimer:
        timer = QTimer(self, interval=interval, singleShot=once)
        timer.timeout.connect(action)
        return timer

    @property
    def is_running(self) -> bool:
        return self._worker is not None

    def _saved(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def sync_now(self, *, thorough: bool = False) -> None:
        """At the user's wish: every store is tried, and the result is told."""
        self._asked, self._thorough = True, self._thorough or thorough
        self.sync()

    def sync(self) -> None:
        if self._worker:
            self._again = True
            return
        places = syncing.places(self._project)
        self.outcomes = {place: one for place, one in self.outcomes.items() if place in places}
        # A wrong password that is tried over and over gets the account locked.
        places = [place for place in places if self._asked or not self._has(place, WrongPassword)]
        self._again = False
        if places:
            self._listen_to_network(places)
            self._before = self._project.last_commit()
            self._worker = Worker(self._project, places, thorough=self._thorough)
            self._thorough = False
            self._worker.start()
            self._watch.start()
        else:
            self.next_try.start(USUAL_MS)
        self._show_status()
        self.moved.emit()

    def _has(self, place: Place, trouble: type[Exception]) -> bool:
        return place in self.outcomes and isinstance(self.outcomes[place].trouble, trouble)

    def _see_how_it_goes(self) -> None:
        if not (worker := self._worker):
            return
        if worker.is_alive():
            self._window.status.setText(self._status.line(dt.date.today(), worker.step))
            return
        self._watch.stop()
        self._worker = None
        self.outcomes.update({one.place: one for one in worker.outcomes})
        self._failures = 0 if any(not one.trouble for one in worker.outcomes) else self._failures + 1
        retry = min(FIRST_RETRY_MS * 2 ** min(self._failures - 1, 10), LONGEST_RETRY_MS)
        self.next_try.start(int(retry) if self._failures else USUAL_MS)
        if self._project.last_commit() != self._before or any(one.files for one in worker.outcomes):
            self._window.workspace.changed.emit()
        if self._asked and not self._again:
            self._asked = False
            self._window.workspace.tell(" ".join(map(syncing.told, worker.outcomes)))
        self._show_status()
        self.moved.emit()
        if worker.fault:
            raise worker.fault
        if self._again:
            self.sync()

    def _show_status(self) -> None:
        self._status = syncing.status(self._project)
        troubles = [one.trouble for one in self.outcomes.values() if one.trouble]
        grave = next((trouble for trouble in troubles if not isinstance(trouble, Offline)), None)
        shown = grave or (troubles[0] if troubles and len(troubles) == len(self.outcomes) else None)
        self._window.status.setText(self._status.line(dt.date.today(), shown.brief if shown else ""))
        self._alerts.show_soon(str(grave or ""))

    def _look_for_stick(self) -> None:
        """On a thread, since asking after a network share that is gone can take half a minute."""
        folders = [place.address for place in self.outcomes if place.kind == FOLDER and self._has(place, Offline)]

        def look() -> None:
            self._stick_is_back = any(map(os.path.isdir, folders))

        if self._stick_is_back:
            self._stick_is_back = False
            self.sync()
        elif folders and not self._worker and not (self._looking and self._looking.is_alive()):
            self._looking = threading.Thread(target=look, name="Looking for the stick", daemon=True)
            self._looking.start()

    def _listen_to_network(self, places: list[Place]) -> None:
        """Where the system does not tell, the timer finds out."""
        if self._hears_network or all(place.kind == FOLDER for place in places):
            return
        from PySide6.QtNetwork import QNetworkInformation

        self._hears_network = True
        if QNetworkInformation.loadDefaultBackend() and (network := QNetworkInformation.instance()):
            network.reachabilityChanged.connect(self.network_changed)

    def network_changed(self) -> None:
        if not self._window.isHidden():
            self._failures = 0
            self._saved()

    def _close(self) -> None:
        if self._soon.isActive() and not self._failures and self._status.has_store:
            if self._worker:
                self._worker.join(_LAST_SYNC_S)
            if not (self._worker and self._worker.is_alive()):
                self._worker = None
                self.sync()
            if self._worker:
                self._worker.join(_LAST_SYNC_S)
        if self._worker:
            self._worker.stop()
        for timer in self._window.findChildren(QTimer):
            if timer.parent() in (self, self._alerts):
                timer.stop()


def controller_of(workspace: Workspace) -> Controller:
    window = workspace.parent()
    assert isinstance(window, MainWindow)
    return window.findChild(Controller) or Controller(window)


def start(window: MainWindow) -> None:
    controller_of(window.workspace).sync()


def sync_now(window: MainWindow) -> None:
    if syncing.places(window.workspace.project):
        controller_of(window.workspace).sync_now()
    else:
        window.show_page("sync")
