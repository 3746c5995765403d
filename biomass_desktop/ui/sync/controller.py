"""Syncs by itself: soon after a save, when a stick or the network comes back, and on a timer."""

import datetime as dt
import time

from PySide6.QtCore import QObject, QTimer, Signal

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.sync import syncing
from biomass_desktop.sync.address import FOLDER, Place
from biomass_desktop.sync.errors import Busy, Offline, SyncError, Unplugged, WrongPassword
from biomass_desktop.sync.exchange import SyncResult
from biomass_desktop.ui.sync.alerts import Alerts
from biomass_desktop.ui.tasks import Worker
from biomass_desktop.ui.widgets.layout import timer
from biomass_desktop.ui.window import MainWindow
from biomass_desktop.ui.workspace import Workspace

AFTER_SAVE_MS = 2000
USUAL_MS = 60_000
FIRST_RETRY_MS, LONGEST_RETRY_MS = 15_000, 600_000
LOOK_FOR_STICK_MS = 3000

_REFRESH_S = 2  # how often a long sync shows what it has brought so far
_LAST_SYNC_S = 3  # how long closing waits to send the last saves


class Controller(QObject):
    moved = Signal()  # a sync began or ended

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._project = window, window.workspace.project
        self._alerts = Alerts(window)
        self._worker: Worker[list[SyncResult]] | None = None
        self._own: Project | None = None  # the worker's connection
        self._looking: Worker[bool] | None = None
        self._again = self._thorough = self._asked = self._hears_network = self._with_attachments = False
        self._not_before: dict[Place, float] = {}  # for stores that asked to be left alone for a while
        self._refreshed, self._version = 0.0, window.workspace.version()
        self._failures = 0
        self.outcomes: dict[Place, SyncResult] = {}

        self._soon = timer(self, AFTER_SAVE_MS, self.sync, once=True)
        self.next_try = timer(self, USUAL_MS, self.sync, once=True)
        timer(self, LOOK_FOR_STICK_MS, self._look_for_stick).start()
        window.workspace.saved.connect(self._saved)
        window.workspace.changed_lately.connect(self._show_status)
        window.closing.connect(self._close)
        self._show_status()

    @property
    def is_running(self) -> bool:
        return self._worker is not None

    def _saved(self) -> None:
        if not self._soon.isActive():
            self._soon.start()

    def sync_now(self, *, thorough: bool = False, attachments: bool = False) -> None:
        """At the user's wish: every store is tried, and the result is told."""
        self._asked, self._thorough = True, self._thorough or thorough
        self._with_attachments = self._with_attachments or attachments
        self.sync()

    def sync(self) -> None:
        if self._worker:
            self._again = True
            return
        places = syncing.places(self._project)
        self.outcomes = {place: one for place, one in self.outcomes.items() if place in places}
        places = [place for place in places if self._asked or self._may_try(place)]
        self._again = False
        if places:
            self._listen_to_network(places)
            self._begin(places, self._thorough)
            self._thorough = self._with_attachments = False
        else:
            self._try_again_in(USUAL_MS)
        self._show_status()
        self.moved.emit()

    def _may_try(self, place: Place) -> bool:
        """A wrong password that is tried over and over gets the account locked."""
        is_refused = place in self.outcomes and isinstance(self.outcomes[place].trouble, WrongPassword)
        return not is_refused and time.monotonic() >= self._not_before.get(place, 0)

    def _try_again_in(self, milliseconds: float) -> None:
        """Or once a busy store's wait is over, if that is sooner."""
        waits = (1000 * (until - time.monotonic()) for until in self._not_before.values())
        self.next_try.start(int(min([milliseconds, *(max(wait * 1.1, 1000) for wait in waits if wait > 0)])))

    @property
    def holds_attachments(self) -> bool:
        setting = syncing.attachment_setting(self._project)
        return setting == syncing.WHEN_ASKED or (setting == syncing.UNMETERED and is_metered())

    def attachment_setting_changed(self) -> None:
        """A transfer that is under way stops at once. It resumes when attachments may travel again."""
        if self._worker and self.holds_attachments:
            self._worker.cancel()
        self._saved()
        self._show_status()

    def _begin(self, places: list[Place], thorough: bool) -> None:
        attachments, patient = self._with_attachments or not self.holds_attachments, not self._asked
        self._refreshed, self._version = time.monotonic(), self._window.workspace.version()

        def work(progress: Progress) -> list[SyncResult]:
            with self._project.again() as self._own:
                progress(0, 0)
                return syncing.sync_with(
                    self._own, places, thorough=thorough, attachments=attachments, patient=patient, progress=progress
                )

        def refused(refusal: Refused) -> None:
            self._synced([SyncResult(place, trouble=SyncError(str(refusal))) for place in places])

        self._worker = Worker(self, work, self._synced, refused, daemon=True)
        self._worker.progressed.connect(self._show_progress)
        self._worker.ended.connect(self._ended)

    def _show_progress(self, done: int, total: int, step: str) -> None:
        if step.endswith("attachments") and time.monotonic() - self._refreshed > _REFRESH_S:
            before, self._version = self._version, self._window.workspace.version()
            self._window.workspace.announce_since(before)
            self._refreshed, self._status = time.monotonic(), syncing.status(self._project)
        step = f"{step.lower()} {100 * done // total}%" if total > 1 else step.lower()
        self._window.status.setText(self._status.line(dt.date.today(), step))

    def _ended(self) -> None:
        self._worker = None
        self.next_try.start(AFTER_SAVE_MS if self._again else USUAL_MS)
        self._show_status()  # for a sync that ends in a fault of ours, and so has no results
        self.moved.emit()

    def _synced(self, outcomes: list[SyncResult]) -> None:
        self.outcomes.update({one.place: one for one in outcomes})
        self._failures = 0 if any(not one.trouble for one in outcomes) else self._failures + 1
        retry = min(FIRST_RETRY_MS * 2 ** min(self._failures - 1, 10), LONGEST_RETRY_MS)
        for one in outcomes:
            self._not_before[one.place] = time.monotonic() + one.trouble.seconds if isinstance(one.trouble, Busy) else 0
        self._try_again_in(retry if self._failures else USUAL_MS)
        if any(one.files for one in outcomes):
            self._window.workspace.changed.emit()
        if self._asked and not self._again:
            self._asked = False
            self._window.workspace.tell(" ".join(map(syncing.told, outcomes)))
        self._show_status()
        self.moved.emit()
        if self._again:
            self.sync()

    def _show_status(self) -> None:
        self._status = syncing.status(self._project)
        troubles = [one.trouble for one in self.outcomes.values() if one.trouble]
        grave = next((trouble for trouble in troubles if not isinstance(trouble, Offline)), None)
        shown = grave or (troubles[0] if troubles and len(troubles) == len(self.outcomes) else None)
        brief = shown.brief if shown else ""
        if not shown and self._status.unsent_files and self.holds_attachments:
            brief = "attachments are held back"
        self._window.status.setText(self._status.line(dt.date.today(), brief))
        stuck = (file for one in self.outcomes.values() for file in one.stuck if not isinstance(file, Offline))
        self._alerts.show_soon(str(grave or next(stuck, "")))

    def _look_for_stick(self) -> None:
        """On a thread, since asking after a network share that is gone can take half a minute."""
        sticks = [one.trouble for one in self.outcomes.values() if isinstance(one.trouble, Unplugged)]

        def found(is_back: bool) -> None:
            self._looking = None
            if is_back:
                self.sync()

        if sticks and not self._worker and not self._looking:
            self._looking = Worker(self, lambda _: any(stick.is_back() for stick in sticks), found, daemon=True)

    def _listen_to_network(self, places: list[Place]) -> None:
        """Where the system does not tell, the timer finds out."""
        if self._hears_network or all(place.kind == FOLDER for place in places):
            return
        from PySide6.QtNetwork import QNetworkInformation

        self._hears_network = True
        if QNetworkInformation.loadDefaultBackend() and (network := QNetworkInformation.instance()):
            network.reachabilityChanged.connect(self.network_changed)
            network.isMeteredChanged.connect(self._metering_changed)

    def _metering_changed(self) -> None:
        if not self._window.isHidden() and syncing.attachment_setting(self._project) == syncing.UNMETERED:
            self.attachment_setting_changed()

    def network_changed(self) -> None:
        if not self._window.isHidden():
            self._failures = 0
            self._saved()

    def _close(self) -> None:
        if self._soon.isActive() and not self._failures and self._status.has_store:
            if self._worker:
                self._worker.wait(_LAST_SYNC_S)
            if not self._worker or self._worker.wait(0):
                self._worker = None
                self.sync()
            if self._worker:
                self._worker.wait(_LAST_SYNC_S)
        if self._worker:
            # A request that hangs may outlast the window, but whatever it brings will not be written.
            self._worker.cancel()
            if self._own:
                self._own.stop_writing()
            self._worker.wait(2)
        for each in (*self.findChildren(QTimer), *self._alerts.findChildren(QTimer)):
            each.stop()


def is_metered() -> bool:
    """As the system says. Windows knows, and so does Linux with NetworkManager."""
    from PySide6.QtNetwork import QNetworkInformation

    network = QNetworkInformation.instance() if QNetworkInformation.loadDefaultBackend() else None
    return bool(network and network.isMetered())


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
