"""Private records as they now stand. They merge and conflict by the same rules as any others."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from biomass_desktop.database import journal
from biomass_desktop.database.authorization.required_roles import UNREADABLE
from biomass_desktop.database.commits import Revision
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived.merge import Merged, merge
from biomass_desktop.database.device import Device
from biomass_desktop.database.private import encryption
from biomass_desktop.database.private.keys import NOTE, Keys
from biomass_desktop.database.writing import writing
from biomass_desktop.errors import Refused
from biomass_desktop.records.base import STATES, Record
from biomass_desktop.records.private import PrivateChange

UPDATE = "Some payments were entered with a newer Biomass Desktop, or cannot be read. Update this one to see them."


def new_name() -> str:
    return f"{PrivateChange.KIND}:{os.urandom(12).hex()}"


class PrivateStore:
    """A private change stands to its revisions as a commit does: `replaces` names private changes."""

    def __init__(self, db: Database, me: Device, kinds: Mapping[str, type[Record]]) -> None:
        self._db, self._me, self._kinds = db, me, kinds
        self.keys = Keys(db, me)
        self.locked: set[str] = set()  # the keys that this computer needs and lacks
        self.held = 0  # changes that wait for a developer to accept or reject them
        self._revisions: dict[str, list[tuple[str, Revision, bool]]] = defaultdict(list)
        for name, key, text, counts in self._changes():
            if key in self.keys.known:
                for revision in self._opened(name, key, text, counts):
                    self._revisions[revision.record].append((name, revision, counts))
            elif counts:
                self.locked.add(key)
        self.records = {id_: now for id_ in sorted(self._revisions) if (now := self._merged(id_))}

    def _changes(self) -> Iterator[tuple[str, str, str, bool]]:
        """Those that do not count are read too, as one that does may replace them."""
        for name, key, text in self._db.rows("SELECT id, key, revisions FROM private_change"):
            yield name, key, text, True
        for entry in journal.entries(self._db, f"standing != '{journal.ACCEPTED}'"):
            if entry.standing in journal.COUNTED:
                continue
            for each in journal.commit_at(self._db, entry.seq).revisions:
                if not each.record.startswith(f"{PrivateChange.KIND}:") or each.replaces:
                    continue
                if entry.standing == journal.NEWER:
                    raise Refused(UPDATE)
                self.held += entry.standing != journal.REJECTED
                if entry.needs != UNREADABLE:
                    yield each.record, each.values["key"], each.values["revisions"], False

    def _opened(self, name: str, key: str, text: str, counts: bool) -> list[Revision]:
        try:
            rows = encryption.decrypt(self.keys.known[key], name, text)
            revisions = [Revision(id_, values, tuple(replaces), *rest) for id_, values, replaces, *rest in rows]
            if all(
                one.state in STATES and one.values.keys() <= self._kind(one.record).fields().keys() for one in revisions
            ):
                return revisions
        except (ValueError, LookupError, TypeError, AttributeError):
            pass
        if counts:
            raise Refused(UPDATE)
        return []

    def _kind(self, record_id: str) -> type[Record]:
        return self._kinds[record_id.partition(":")[0]]

    def _merged(self, record_id: str) -> Merged | None:
        revisions = self._revisions[record_id]
        if len(revisions) == 1:
            name, revision, counts = revisions[0]
            return Merged(revision.values, revision.state, (name,)) if counts and not revision.replaces else None
        return merge(self._kind(record_id), self._history(record_id))

    def _history(self, record_id: str) -> list[journal.Version]:
        revisions = self._revisions.get(record_id, [])
        outer = journal.histories(self._db, (name for name, _, _ in revisions))
        return [outer[name][0]._replace(commit=name, revision=revision) for name, revision, _ in revisions]

    def detail(self, name: str) -> Any:
        """What `write` was given beside the revisions."""
        values = self._db.rows("SELECT key, detail FROM private_change WHERE id = ?", name)
        key, text = values[0] if values else ("", "")
        try:
            return encryption.decrypt(self.keys.known[key], f"{name} detail", text)
        except (ValueError, LookupError, TypeError):
            raise Refused("The lines of a statement cannot be read. Sync, and look for held changes.") from None

    def write(self, revisions: Sequence[Revision], detail: object = None, name: str = "") -> None:
        """One commit, never a batch: half a batch would stop a month from being signed."""
        name = name or new_name()
        with self._db.transaction():
            key = self.keys.for_writing()
            values = {"key": encryption.key_id(key), "revisions": encryption.encrypt(key, name, revisions)}
            if detail is not None:
                values["detail"] = encryption.encrypt(key, f"{name} detail", detail)
            with writing(self._db, self._me, NOTE) as writer:
                writer.write(Revision(name, values))
        for revision in revisions:
            self._revisions[revision.record].append((name, revision, True))
            if now := self._merged(revision.record):
                self.records[revision.record] = now
