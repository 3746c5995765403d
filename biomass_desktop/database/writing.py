"""The one way in which this computer's own changes enter the journal."""

import contextlib
import datetime as dt
import os
from collections.abc import Iterator
from typing import Any

from biomass_desktop.database import journal, meta
from biomass_desktop.database.authorization import required_roles, roster
from biomass_desktop.database.authorization.standing import settle
from biomass_desktop.database.commits import MOST_REVISIONS, Commit, Header, Revision
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived.derive import Derivation, Part, deriving
from biomass_desktop.database.device import Device
from biomass_desktop.errors import Refused
from biomass_desktop.records.base import Record
from biomass_desktop.records.people import MembershipChange
from biomass_desktop.records.registry import kind_of


class Writer:
    """Gathers revisions into commits of bounded size, all of which take effect together."""

    def __init__(self, db: Database, device: Device, note: str, derivation: Derivation) -> None:
        self._db, self._device, self._note, self._derivation = db, device, note, derivation
        self._roles = roster.roles(db, device.id)
        self.batch: str | None = None
        self.pending: dict[str, Revision] = {}
        self._allowed: set[frozenset[str]] = set()  # for each pending revision, the roles that may make it
        self.commits: list[str] = []

    def write(self, revision: Revision) -> None:
        """A record that is pending must be flushed before it is revised again."""
        kind = kind_of(revision.record)
        if issubclass(kind, MembershipChange):
            raise Refused("To change who belongs to the project, use the People and devices page.")
        # A computer with no role is never stopped: it may hold the only copy left, with a truck waiting.
        writers = required_roles.writers(revision)
        if self._roles and writers.isdisjoint(self._roles):
            raise _outside_role(self._roles[0], kind, revision)
        if len(self.pending) >= MOST_REVISIONS:
            self.flush()
        assert revision.record not in self.pending
        self.pending[revision.record] = revision
        self._allowed.add(writers)

    def flush(self, *, last: bool = False) -> None:
        """Put what is pending into the journal and the current tables."""
        if not self.pending and not (last and self.batch):
            return
        if not last:
            self.batch = self.batch or os.urandom(12).hex()
        revisions = tuple(self.pending.values())
        place = {"batch": self.batch, "part": len(self.commits), "more": not last}
        commit = _seal(self._db, self._device, revisions, note=self._note, **place)
        standing = journal.ACCEPTED if self._roles else journal.PROVISIONAL
        seq = self._db.run(journal.APPEND, *journal.row(commit, required_roles.roles_in_all(self._allowed), standing))
        self._derivation.follow([Part(seq, standing, 0, revisions)])
        self.commits.append(commit.hash)
        self.pending, self._allowed = {}, set()


def _outside_role(role: str, kind: type[Record], revision: Revision) -> Refused:
    what = f"record or change this {kind.TITLE}"
    if role in kind.WRITERS:
        what = f"change a {kind.TITLE}" if revision.replaces else f"set the shares of a {kind.TITLE}"
    return Refused(f"This computer belongs to the project as a {role}, who cannot {what}. Ask a developer.")


def now() -> dt.datetime:
    return dt.datetime.now().astimezone()


def _seal(db: Database, device: Device, revisions: tuple[Revision, ...], **more: Any) -> Commit:
    time, previous = now().isoformat(timespec="seconds"), journal.last_by(db, device.id)
    header = Header(meta.get(db, "project"), device.id, roster.author(db, device.id), time, previous, **more)
    return Commit.seal(header, revisions, device)


def change_membership(
    db: Database, device: Device, kind: type[MembershipChange], note: str, /, **typed: object
) -> None:
    """Make a membership change, and follow it. Whether it is in force is decided as for one from elsewhere."""
    values = kind.clean(typed)
    kind.checked(values)
    with db.transaction():
        commit = _seal(db, device, (Revision(f"{kind.KIND}:{os.urandom(12).hex()}", values),), note=note)
        seq = db.run(journal.APPEND, *journal.row(commit, required_roles.MEMBERSHIP, journal.WAITING))
        db.run("INSERT INTO behind VALUES (?)", seq)
    settle(db, device.id)


@contextlib.contextmanager
def writing(db: Database, device: Device, note: str = "") -> Iterator[Writer]:
    with deriving(db) as derivation:
        writer = Writer(db, device, note, derivation)
        yield writer
        writer.flush(last=True)
