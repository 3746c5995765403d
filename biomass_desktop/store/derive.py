"""From the journal to the current tables and monthly sums, inside the transaction that changed it."""

import contextlib
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import MeterEntry, Unit
from biomass_desktop.records.kind import Record
from biomass_desktop.records.kinds import kind_of
from biomass_desktop.records.setup import SETUP_KINDS
from biomass_desktop.store import current, journal, schema
from biomass_desktop.store.commits import Commit
from biomass_desktop.store.database import Database
from biomass_desktop.store.load_tables import LoadTables
from biomass_desktop.store.merge import Merged, merge
from biomass_desktop.store.meter_tables import MeterTables

EVERY_MONTH = "*"  # the stamp of whatever bears on all months: the setup and the heating values


class Derivation:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._loads = LoadTables(db)
        self._meters = MeterTables(db)

    def take(self, seq: int, commit: Commit, standing: str) -> None:
        """Follow a commit that was just appended. Its revisions' values must have been checked."""
        # Most revisions are the only one of their record, and need no look at history.
        old = journal.revised_elsewhere(self._db, seq, (each.record for each in commit.revisions))
        if standing in journal.COUNTED:
            provisional = standing == journal.PROVISIONAL
            self._put(
                {
                    each.record: Merged(each.values, each.state, provisional=provisional)
                    for each in commit.revisions
                    if each.record not in old and not each.replaces
                }
            )
        self.refresh(old)

    def refresh(self, records: Iterable[str]) -> None:
        """Work these records out again from their histories, as after a change of a commit's standing."""
        if records := sorted(records):
            histories = journal.histories(self._db, records)
            self._put({id_: merge(kind_of(id_), histories.get(id_, [])) for id_ in records})

    def _put(self, records: Mapping[str, Merged | None]) -> None:
        by_kind: dict[type[Record], dict[str, Merged | None]] = defaultdict(dict)
        for id_, now in records.items():
            by_kind[kind_of(id_)][id_] = now
        for kind, changed in by_kind.items():
            if kind is Load:
                self._loads.put_loads(changed)
            elif kind is Sample:
                self._loads.put_samples(changed)
            elif issubclass(kind, MeterEntry):
                self._meters.put_entries(kind, changed)
            elif issubclass(kind, Unit):
                self._meters.put_units(kind, changed)
            else:
                current.put(self._db, kind, changed)
            if kind in SETUP_KINDS or kind is HeatingValue:
                self._stamp([EVERY_MONTH])

    def finish(self) -> None:
        self._stamp(self._loads.finish() | self._meters.finish())

    def _stamp(self, months: Iterable[str]) -> None:
        self._db.run_many("REPLACE INTO stamps VALUES (?, ?)", [(month, os.urandom(8)) for month in months])


@contextlib.contextmanager
def deriving(db: Database) -> Iterator[Derivation]:
    """A transaction at whose end the derived tables agree with the journal."""
    with db.transaction():
        derivation = Derivation(db)
        yield derivation
        derivation.finish()


def rebuild(db: Database) -> None:
    """Make every derived table again from the journal."""
    with deriving(db) as derivation:
        schema.reset_derived(db)
        for seq, commit, standing in journal.commits(db):
            journal.index(db, seq, commit)
            derivation.take(seq, commit, standing)
