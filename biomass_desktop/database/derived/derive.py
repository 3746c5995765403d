"""From the journal to the current tables and monthly sums, inside the transaction that changed it."""

import contextlib
import functools
import itertools
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from biomass_desktop.database import journal, schema
from biomass_desktop.database.authorization import roster
from biomass_desktop.database.authorization.authority import Authority
from biomass_desktop.database.authorization.required_roles import UNREADABLE, required_roles, roles_if_sound
from biomass_desktop.database.commits import Revision
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived import current
from biomass_desktop.database.derived.load_tables import LoadTables
from biomass_desktop.database.derived.merge import Merged, merge
from biomass_desktop.database.derived.meter_tables import MeterTables
from biomass_desktop.database.garbage import seldom_collecting
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import MeterEntry, Unit
from biomass_desktop.records.later_rates import FuelEconomy, FuelRate
from biomass_desktop.records.registry import KINDS, kind_of
from biomass_desktop.records.setup import SETUP_KINDS
from biomass_desktop.records.types import Blob

EVERY_MONTH = "*"  # the stamp of whatever bears on all months: the setup and the heating values

_SLICE = 100  # revisions; few enough that a save can wait for them
_LARGE_SLICE = 1000
_PAGE = 50  # commits that are fetched together


class Part(NamedTuple):
    """A run of one commit's revisions, whose values have been checked."""

    seq: int
    standing: str
    start: int
    revisions: Sequence[Revision]


class Derivation:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._loads = LoadTables(db)
        self._meters = MeterTables(db)

    def follow(self, parts: Sequence[Part]) -> None:
        """Take in revisions that are new, or whose standing has changed. Doing so twice does no harm."""
        places: list[tuple[str, int, int]] = []
        new: dict[str, Merged | None] = {}
        twice = set()
        for seq, standing, start, revisions in parts:
            counts, provisional = standing in journal.COUNTED, standing == journal.PROVISIONAL
            for position, (id_, values, replaces, state, _, _) in enumerate(revisions, start):
                places.append((id_, seq, position))
                if id_ in new:
                    twice.add(id_)
                new[id_] = Merged(values, state, (), (), (), provisional) if counts and not replaces else None
        # Most revisions are the only one of their record, and need no look at history.
        old = twice | journal.revised(self._db, new)
        for id_ in old:
            del new[id_]
        self._db.insert("INSERT OR IGNORE INTO revisions", places)
        self._db.insert("INSERT OR IGNORE INTO named_blobs", list(_blobs_named(parts)))
        self.put(new, are_new=True)
        self.refresh(old)

    def refresh(self, records: Iterable[str]) -> None:
        """Work these records out again from their histories."""
        if records := sorted(records):
            histories = journal.histories(self._db, records)
            self.put({id_: merge(kind_of(id_), histories.get(id_, [])) for id_ in records})

    def put(self, records: Mapping[str, Merged | None], *, are_new: bool = False) -> None:
        """`are_new` promises that none of them has a row yet."""
        by_kind: dict[str, dict[str, Merged | None]] = defaultdict(dict)
        for id_, now in records.items():
            by_kind[id_.partition(":")[0]][id_] = now
        for name, changed in by_kind.items():
            kind = KINDS[name]
            if kind is Load:
                self._loads.put_loads(changed, are_new)
            elif kind is Sample:
                self._loads.put_samples(changed, are_new)
            elif issubclass(kind, MeterEntry):
                self._meters.put_entries(kind, changed, are_new)
            elif issubclass(kind, Unit):
                self._meters.put_units(kind, changed)
            elif issubclass(kind, FuelRate | FuelEconomy):
                self._meters.put_later_rates(kind, changed)
            else:
                current.put(self._db, kind, changed)
            if kind in SETUP_KINDS or kind is HeatingValue:
                self._stamp([EVERY_MONTH])

    def finish(self) -> None:
        self._stamp(self._loads.finish() | self._meters.finish())

    def _stamp(self, months: Iterable[str]) -> None:
        self._db.run_many("REPLACE INTO stamps VALUES (?, ?)", [(month, os.urandom(8)) for month in months])


def _blobs_named(parts: Sequence[Part]) -> Iterator[tuple[str]]:
    starts = _kinds_with_blobs()
    for revision in [each for part in parts for each in part.revisions if each.record.startswith(starts)]:
        fields = kind_of(revision.record).fields()
        yield from ((text,) for name, text in revision.values.items() if text and isinstance(fields[name].type, Blob))


@functools.cache
def _kinds_with_blobs() -> tuple[str, ...]:
    """How their ids start."""
    having = (kind for kind in KINDS.values() if any(isinstance(each.type, Blob) for each in kind.fields().values()))
    return tuple(f"{kind.KIND}:" for kind in having)


def slices(db: Database, standings: Iterable[tuple[journal.Entry, str]], size: int = 0) -> Iterator[list[Part]]:
    """These commits' revisions in even portions: small commits are put together, and large ones cut."""
    size = size or (_LARGE_SLICE if db.is_new else _SLICE)
    parts, room = [], size
    for entry, standing, revisions in _opened(db, standings):
        for start in range(0, len(revisions) or 1, size):
            parts.append(Part(entry.seq, standing, start, revisions[start : start + size]))
            # A correction means reading the commit that it corrects, which may be a large one.
            room -= sum([10 if each.replaces else 1 for each in parts[-1].revisions]) or 1
            if room <= 0:
                yield parts
                parts, room = [], size
    if parts:
        yield parts


def _opened(
    db: Database, standings: Iterable[tuple[journal.Entry, str]]
) -> Iterator[tuple[journal.Entry, str, Sequence[Revision]]]:
    coming = iter(standings)
    while page := list(itertools.islice(coming, _PAGE)):
        readable = [entry.seq for entry, standing in page if entry.needs != UNREADABLE and standing != journal.WAITING]
        packed = journal.packed(db, readable)
        for entry, standing in page:
            yield entry, standing, journal.revisions_in(db, packed[entry.seq]) if entry.seq in packed else ()


@contextlib.contextmanager
def deriving(db: Database) -> Iterator[Derivation]:
    """A transaction at whose end the derived tables agree with the journal."""
    with db.transaction():
        derivation = Derivation(db)
        yield derivation
        derivation.finish()


def rebuild(db: Database, progress: Progress = no_progress) -> None:
    """Make every derived table again from the journal."""
    with seldom_collecting(), deriving(db) as derivation:
        schema.reset_derived(db)
        # The second reading takes about twice as long as the first.
        last = journal.last(db)
        _read_again(db, lambda done, total, _="": progress(done, 3 * total))
        roster.write(db, Authority(db))
        for parts in slices(db, ((entry, entry.standing) for entry in journal.entries(db)), _LARGE_SLICE):
            progress(last + 2 * parts[0].seq, 3 * last)
            derivation.follow(parts)


def _read_again(db: Database, progress: Progress) -> None:
    """This release may read more than the last one, or let more roles write a kind. Opening the project settles it."""
    last = journal.last(db)
    for entry in journal.entries(db):
        progress(entry.seq, last)
        commit = journal.commit_at(db, entry.seq)
        was_read = entry.needs != UNREADABLE
        if (now := roles_if_sound(commit) if was_read else required_roles(commit)) != entry.needs:
            change = "UPDATE commits SET needs = ?, records = ?, standing = ? WHERE seq = ?"
            db.run(change, now, len(commit.revisions), entry.standing if was_read else journal.WAITING, entry.seq)
            db.run("INSERT OR IGNORE INTO behind VALUES (?)", entry.seq)
