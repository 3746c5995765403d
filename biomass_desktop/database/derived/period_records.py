"""The records that a period's figures rest on, and exactly which revisions of them."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from biomass_desktop.accounting.report import Report
from biomass_desktop.database import journal
from biomass_desktop.database.authorization.required_roles import MEMBERSHIP
from biomass_desktop.database.connection import EACH, Database, each
from biomass_desktop.database.derived import queries
from biomass_desktop.database.derived.merge import Merged, merge
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.later_rates import LATER_RATES
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import kind_of

Revisions = Mapping[str, Collection[str]]  # record -> the hashes of the commits that revise it

_DATED = "+state = 'live' AND date BETWEEN ? AND ?"


class PeriodRecords(NamedTuple):
    own: frozenset[str]  # the period's records, which Form B lists
    behind: frozenset[str]  # the setup that they use, and earlier lab results and meter entries

    @property
    def all(self) -> frozenset[str]:
        return self.own | self.behind


def period_records(db: Database, report: Report) -> PeriodRecords:
    """From these records alone, the period's report comes out the same."""
    period = report.period
    days = str(period.first_day), str(period.last_day)
    own: set[str] = set()
    for table in ("load", "heating_value", "hours", "mileage"):
        own.update(db.column(f"SELECT id FROM {table} WHERE {_DATED}", *days))
    own.update(db.column(f"SELECT id FROM sample WHERE of_load IN (SELECT id FROM load WHERE {_DATED})", *days))
    own.update(one.id for one in queries.samples_without_load(db, period))

    sources = {line.source for month in report.months for line in month.sources}
    behind = sources | {line.unit for month in report.months for line in (*month.machines, *month.vehicles)}
    in_force = "state = 'live' AND month <= ?"
    behind.update(db.column(f"SELECT id FROM parameters WHERE {in_force}", period.last))
    behind.update(db.column(f"SELECT id FROM shares WHERE {in_force} AND source IN {EACH}", period.last, each(sources)))
    for owner, kind in LATER_RATES.items():
        query = f"SELECT id FROM {kind.KIND} WHERE {in_force} AND {owner} IN {EACH}"
        behind.update(db.column(query, period.last, each(behind)))
    linked = f"SELECT id FROM link WHERE {in_force} AND (until IS NULL OR until >= ?)"
    behind.update(db.column(linked, period.last, period.first))
    if since := report.months[0].hhv_month:
        behind.update(db.column(f"SELECT id FROM heating_value WHERE {_DATED}", since, f"{since}-31"))
    behind.update(_earlier_entries(db, period))
    return PeriodRecords(frozenset(own), frozenset(behind - own - {""}))


def _earlier_entries(db: Database, period: Period) -> Iterator[str]:
    """Whole days, back to the reading that the period counts on from, and to the fill before its first."""
    first, last = str(period.first_day), str(period.last_day)
    for kind in (Hours, Mileage):
        table = kind.KIND
        needs = 'count(filled_gallons), max("end" IS NOT NULL AND start IS NULL)'
        for unit, fills, counts_on in db.rows(
            f"SELECT {kind.UNIT}, {needs} FROM {table} WHERE {_DATED} GROUP BY 1", first, last
        ):
            earlier = f"FROM {table} WHERE +state = 'live' AND {kind.UNIT} = ? AND date < ?"
            latest = f"SELECT date {earlier} AND {{}} IS NOT NULL ORDER BY date DESC LIMIT 1"
            since = (db.value(latest.format("filled_gallons"), unit, first) or "") if fills else first
            if fills or counts_on:
                since = db.value(latest.format('coalesce("end", start)'), unit, since) or since
            yield from db.column(f"SELECT id {earlier} AND date >= ?", unit, first, since)


def revisions(db: Database, records: Collection[str]) -> dict[str, set[str]]:
    """Those that count now. No commit is opened, so this is quick."""
    found = defaultdict(set)
    for record, commit in db.rows(
        f"SELECT record, hash FROM revisions JOIN commits USING (seq) WHERE record IN {EACH} AND standing IN (?, ?)",
        each(records),
        *journal.COUNTED,
    ):
        found[record].add(commit)
    return dict(found)


def as_revised(db: Database, chosen: Revisions) -> dict[str, Merged | None]:
    """The records as just these revisions leave them, whatever has become of those since."""
    histories = journal.histories(db, chosen)
    return {
        record: merge(
            kind_of(record),
            [one._replace(standing=journal.ACCEPTED) for one in histories.get(record, ()) if one.commit in commits],
        )
        for record, commits in chosen.items()
    }


def landmarks(db: Database) -> list[str]:
    """Each computer's latest commit, and every commit that says who belongs to the project."""
    latest = (journal.last_by(db, device) for device in db.column("SELECT id FROM devices"))
    changes = db.column(f"SELECT hash FROM commits WHERE needs = '{MEMBERSHIP}'")
    return sorted(set(filter(None, itertools.chain(latest, changes))))


def places(db: Database, commits: Collection[str]) -> dict[str, tuple[str, int]]:
    """The computer, and the number in this file, of each of these commits that the journal has."""
    rows = db.rows(f"SELECT hash, device, seq FROM commits WHERE hash IN {EACH}", each(commits))
    return {name: (device, seq) for name, device, seq in rows}
