"""Passes tickets on by itself, on a thread of its own: soon after a change, and on a timer."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.records.links import Link
from biomass_desktop.sync.errors import Offline, SyncError, WrongPassword
from biomass_desktop.ui.preferences import recent_projects
from biomass_desktop.ui.tasks import Worker
from biomass_desktop.ui.widgets.banner import Banner
from biomass_desktop.ui.widgets.layout import timer
from biomass_desktop.ui.window import MainWindow
from biomass_desktop.ui.workspace import Workspace

if TYPE_CHECKING:
    from biomass_desktop.project.links.notes import Outcome

AFTER_CHANGE_MS = 3000  # after the sync that a save starts
USUAL_MS = 60_000

_LAST_PASS_S = 3  # how long closing waits to pass the last tickets


class LinkService(QObject):
    moved = Signal()  # a pass began or ended

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._project = window, window.workspace.project
        self._worker: Worker[Outcome] | None = None
        self._banner: Banner | None = None
        self._again = self._asked = False
        self._stuck: set[str] = set()  # the projects for which something waited after the pass before
        self.outcome: Outcome | None = None
        self.failure = ""
        self.unsynced: Mapping[str, SyncError] = {}  # by project
        self._soon = timer(self, AFTER_CHANGE_MS, lambda: self._begin(fetches=False), once=True)
        timer(self, USUAL_MS, self.run).start()
        window.workspace.changed.connect(self._changed)
        window.closing.connect(self._close)

    @property
    def is_running(self) -> bool:
        return self._worker is not None

    def _changed(self) -> None:
        if not self._soon.isActive() and (self.outcome or self._project.setup.links):
            self._soon.start()

    def run(self, *, asked: bool = False) -> None:
        self._asked = self._asked or asked
        self._begin(fetches=True)

    def _begin(self, *, fetches: bool) -> None:
        if self._worker:
            self._again = True
        elif self._project.find(Link, with_void=True).count():
            self._start(fetches=fetches or self._asked, asked=self._asked)
            self._again = self._asked = False
            self.moved.emit()

    def _start(self, *, fetches: bool, asked: bool) -> None:
        # A wrong password that is tried over and over gets the account locked.
        unsynced = {} if asked else dict(self.unsynced)
        locked = {project for project, trouble in unsynced.items() if isinstance(trouble, WrongPassword)}
        recent = recent_projects()

        def work(progress: Progress) -> "Outcome":
            from biomass_desktop.project.links import syncing

            with self._project.again() as own:
                options = syncing.Options(fetches=fetches, unasked=not asked, unreachable=locked, elsewhere=recent)
                outcome, troubles = syncing.pass_and_sync(own, options, progress)
            self.unsynced = {project: each for project, each in (unsynced | troubles).items() if each}
            return outcome

        self._worker = Worker(self, work, self._passed, self._refused, daemon=True)
        self._worker.ended.connect(self._ended)

    def _ended(self) -> None:
        self._worker = None
        if self._again:
            self._soon.start()

    def _refused(self, refusal: Refused) -> None:
        """Once may be a sync that was under way."""
        self._warn(f"Tickets are not being passed on to the linked projects. {refusal}" if self.failure else "")
        self.failure = str(refusal)
        self.moved.emit()

    def _passed(self, outcome: "Outcome") -> None:
        self.outcome, self.failure = outcome, ""
        waiting = {note.project for note in outcome.waiting}
        waiting |= {project for project, trouble in self.unsynced.items() if not isinstance(trouble, Offline)}
        stuck = {id_ for id_, one in outcome.projects.items() if one.is_joined and (one.trouble or id_ in waiting)}
        # Most of what waits is settled by the next sync, and is no reason to trouble a clerk.
        titles = " and ".join(sorted(outcome.projects[id_].title for id_ in stuck & self._stuck))
        self._warn(titles and f"Some records are not reaching {titles}. They are safe in this file.")
        self._stuck = stuck
        self.moved.emit()

    def _warn(self, text: str) -> None:
        if text and not self._banner:
            self._banner = Banner(self._window, "Links…", lambda window: window.show_page("links"))
        if self._banner:
            self._banner.say(text)

    def _close(self) -> None:
        if (self._soon.isActive() or self._again) and (not self._worker or self._worker.wait(_LAST_PASS_S)):
            self._start(fetches=False, asked=False)
        if self._worker and not self._worker.wait(_LAST_PASS_S):
            self._worker.cancel()
            self._worker.wait(2)
        for each in self.findChildren(QTimer):
            each.stop()


def service_of(workspace: Workspace) -> LinkService:
    window = workspace.parent()
    assert isinstance(window, MainWindow)
    return window.findChild(LinkService) or LinkService(window)


def start(window: MainWindow) -> None:
    service_of(window.workspace).run()
