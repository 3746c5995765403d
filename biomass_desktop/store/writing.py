"""The one way in which this computer's own changes enter the journal."""

import contextlib
import datetime as dt
import getpass
import os
from collections.abc import Iterator

from biomass_desktop.store import journal, meta
from biomass_desktop.store.commits import MOST_REVISIONS, Commit, Header, Revision
from biomass_desktop.store.database import Database
from biomass_desktop.store.derive import Derivation, deriving
from biomass_desktop.store.device import Device


class Writer:
    """Gathers revisions into commits of bounded size, all of which take effect together."""

    def __init__(self, db: Database, device: Device, note: str, derivation: Derivation) -> None:
        self._db, self._device, self._note, self._derivation = db, device, note, derivation
        self._batch: str | None = None
        self.pending: dict[str, Revision] = {}
        self.commits: list[str] = []

    def write(self, revision: Revision) -> None:
        """A record that is pending must be flushed before it is revised again."""
        if len(self.pending) >= MOST_REVISIONS:
            self.flush()
        assert revision.record not in self.pending
        self.pending[revision.record] = revision

    def flush(self, *, last: bool = False) -> None:
        """Put what is pending into the journal and the current tables."""
        if not self.pending and not (last and self._batch):
            return
        if not last:
            self._batch = self._batch or os.urandom(12).hex()
        db, device = self._db, self._device
        now = dt.datetime.now().astimezone().isoformat(timespec="seconds")
        previous = journal.last_by(db, device.id)
        header = Header(meta.get(db, "project"), device.id, author(db, device), now, previous)
        header = header._replace(note=self._note, batch=self._batch, more=not last)
        commit = Commit.seal(header, tuple(self.pending.values()), device)
        self._derivation.take(journal.append(db, commit, journal.ACCEPTED), commit, journal.ACCEPTED)
        self.commits.append(commit.hash)
        self.pending = {}


def author(db: Database, device: Device) -> str:
    """The name that this computer's commits bear."""
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "Unnamed user"


@contextlib.contextmanager
def writing(db: Database, device: Device, note: str = "") -> Iterator[Writer]:
    with deriving(db) as derivation:
        writer = Writer(db, device, note, derivation)
        yield writer
        writer.flush(last=True)
