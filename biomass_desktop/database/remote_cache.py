"""What this copy of the project knows a store to hold. It saves work, and all of it can be found out again."""

import dataclasses
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from biomass_desktop.database import journal, meta
from biomass_desktop.database.authorization.required_roles import MEMBERSHIP
from biomass_desktop.database.connection import Database

_PAGE = 2000
_MOST_COUNTED = 20_000  # commits
_IN_PACK = "EXISTS (SELECT 1 FROM carried CROSS JOIN packs ON id = pack WHERE carried.seq = commits.seq{})"


class Known(NamedTuple):
    size: int
    follows: Sequence[str]


@dataclass
class State:
    space: str = ""
    sure: bool = False  # not while bundles are being taken in: if that is cut short, the store is looked through
    ends: list[str] = field(default_factory=list)  # bundles that no other follows
    wanted: list[str] = field(default_factory=list)  # bundles that are named, but could not be read
    asked: list[str] = field(default_factory=list)  # bundles and files that other computers were asked to replace
    sent: int = 0  # the store holds every commit up to this one
    packs_written: int = 0
    day: str = ""  # on which this computer last wrote a bundle
    audited: int = 0
    synced: int = 0
    mount: str = ""  # where a folder's disk is mounted
    folders: list[str] = field(default_factory=list)  # that exist on a WebDAV server
    parts_sent: dict[str, int] = field(default_factory=dict)  # of each attachment that is partly there
    asked_files: dict[str, int] = field(default_factory=dict)  # that others could not read, and from which part on
    wanted_whole: list[str] = field(default_factory=list)  # by computers that cannot read parts
    refused: dict[str, tuple[int, str]] = field(default_factory=dict)  # attachments: when, and why


class RemoteCache:
    def __init__(self, db: Database, store: str) -> None:
        self._db, self._store = db, store
        self.state = State(**meta.get(db, f"store.{store}", {}))

    def save(self) -> None:
        meta.put(self._db, f"store.{self._store}", dataclasses.asdict(self.state))

    def clear(self, space: str = "") -> None:
        self.state = State(space, mount=self.state.mount if space else "")
        self.save()
        self.forget(self.bundles())
        self.set_files(self.files(), carried=False)

    def has(self, bundle: str) -> bool:
        return bool(self._db.value("SELECT 1 FROM packs WHERE store = ? AND name = ?", self._store, bundle))

    def bundles(self) -> dict[str, Known]:
        rows = self._db.rows("SELECT name, size, follows FROM packs WHERE store = ?", self._store)
        return {name: Known(size, json.loads(follows)) for name, size, follows in rows}

    def commits_in(self, bundle: str) -> list[int]:
        query = "SELECT seq FROM packs JOIN carried ON pack = id WHERE store = ? AND name = ? ORDER BY seq"
        return self._db.column(query, self._store, bundle)

    def note(self, bundle: str, known: Known, commits: Iterable[int]) -> None:
        """Call it within a transaction, once the commits are in the journal and the bundle is in the store."""
        commits = set(commits)
        if self.has(bundle):
            if not commits.issuperset(self.commits_in(bundle)):
                self._send_again()
            self._db.run("DELETE FROM packs WHERE store = ? AND name = ?", self._store, bundle)
        row = self._store, bundle, known.size, json.dumps(known.follows)
        id_ = self._db.run("INSERT INTO packs VALUES (NULL, ?, ?, ?, ?)", *row)
        self._db.run_many("INSERT INTO carried VALUES (?, ?)", [(id_, seq) for seq in commits])

    def forget(self, packs: Iterable[str]) -> None:
        rows = [(self._store, bundle) for bundle in packs]
        for start in range(0, len(rows), 200):
            with self._db.transaction():
                self._send_again()
                self._db.run_many("DELETE FROM packs WHERE store = ? AND name = ?", rows[start : start + 200])

    def _send_again(self) -> None:
        self.state.sent = 0
        self.save()

    def lacking(self, last: int) -> Iterator[tuple[int, int]]:
        """The number of each commit that the store lacks, and how many records it has."""
        query = f"""SELECT seq, records * (needs != '{MEMBERSHIP}') FROM commits
            WHERE seq > ? AND seq <= ? AND NOT {_IN_PACK.format(" AND store = ?")}"""
        for after in range(self.state.sent, last, _PAGE):
            yield from self._db.rows(query, after, min(after + _PAGE, last), self._store)

    def files(self) -> set[str]:
        return set(self._db.column("SELECT hash FROM carried_files WHERE store = ?", self._store))

    def set_files(self, blobs: Iterable[str], *, carried: bool) -> None:
        add, drop = (
            "INSERT OR IGNORE INTO carried_files VALUES (?, ?)",
            "DELETE FROM carried_files WHERE (store, hash) = (?, ?)",
        )
        if rows := [(self._store, blob) for blob in blobs]:
            with self._db.transaction():
                self._db.run_many(add if carried else drop, rows)


class Unsent(NamedTuple):
    records: int
    membership_changes: int


def unsent(db: Database, devices: tuple[str, str], stores: Iterable[str]) -> Unsent:
    """What this computer made, with the key that it has or the one that it had, and no store is known to hold."""
    sent = max((RemoteCache(db, store).state.sent for store in stores), default=journal.last(db))
    records, membership = db.rows(
        f"""SELECT total(records * (needs != '{MEMBERSHIP}')), total(needs = '{MEMBERSHIP}')
        FROM (SELECT records, needs FROM commits WHERE device IN (?, ?) AND seq > ?
        AND NOT {_IN_PACK.format("")} LIMIT {_MOST_COUNTED})""",
        *devices,
        sent,
    )[0]
    return Unsent(int(records), int(membership))
