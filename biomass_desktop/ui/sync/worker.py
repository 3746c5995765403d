"""One sync on its own thread and connection, which the window watches and can stop."""

import threading

from biomass_desktop.errors import Refused
from biomass_desktop.files import explain
from biomass_desktop.project import Project
from biomass_desktop.project.sync import syncing
from biomass_desktop.sync.address import Place
from biomass_desktop.sync.errors import SyncError
from biomass_desktop.sync.exchange import SyncResult


class Worker(threading.Thread):
    def __init__(self, project: Project, places: list[Place], *, thorough: bool) -> None:
        super().__init__(name="Sync", daemon=True)
        self._project, self._places, self._thorough = project, places, thorough
        self._own: Project | None = None
        self._stopped = False
        self.step = ""
        self.outcomes: list[SyncResult] = []
        self.fault: BaseException | None = None

    def run(self) -> None:
        try:
            with self._project.again() as self._own:
                self._report("", 0, 0)
                self.outcomes = syncing.sync_with(
                    self._own, self._places, thorough=self._thorough, progress=self._report
                )
        except (Refused, OSError) as error:
            trouble = SyncError(explain(error))
            self.outcomes = [SyncResult(place, trouble=trouble) for place in self._places]
        except Exception as fault:
            self.fault = fault

    def _report(self, step: str, done: int, of: int) -> None:
        if self._stopped:
            raise Refused("The sync was stopped.")
        self.step = f"{step.lower()} {100 * done // of}%" if of > 1 else step.lower()

    def stop(self) -> None:
        """A request that hangs may outlast the window, but whatever it brings will not be written."""
        self._stopped = True
        if self._own:
            self._own.db.read_only = True
        self.join(2)
