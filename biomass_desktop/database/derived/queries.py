"""Questions about loads, samples and accepted findings that `search.Found` cannot put."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

from biomass_desktop.database.connection import EACH, Database, each
from biomass_desktop.database.derived import current
from biomass_desktop.database.derived.load_tables import DELIVERED
from biomass_desktop.records.base import Saved
from biomass_desktop.records.closing import Acceptance
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.period import Period


def samples_of(db: Database, loads: Iterable[str]) -> list[Saved[Sample]]:
    return current.where(db, Sample, f"of_load IN {EACH} ORDER BY date, number, id", each(loads))


def samples_without_load(db: Database, period: Period) -> list[Saved[Sample]]:
    """The composites that cover any day of the period, and the period's samples whose load is not recorded."""
    condition = """+state = 'live' AND (covers_to >= ?1 AND covers_from <= ?2
        OR date BETWEEN ?1 AND ?2 AND +of_load IS NULL AND covers_to IS NULL) ORDER BY date, id"""
    return current.where(db, Sample, condition, str(period.first_day), str(period.last_day))


def in_the_oven(db: Database, most: int) -> list[Saved[Sample]]:
    return current.where(db, Sample, "moisture IS NULL AND +state = 'live' ORDER BY +date, +number LIMIT ?", most)


def count_in_the_oven(db: Database) -> int:
    return int(db.value("SELECT count(*) FROM sample WHERE moisture IS NULL AND +state = 'live'"))


_UNSAMPLED = f"""date BETWEEN ? AND ? AND +state = 'live' AND dry IS NULL AND {DELIVERED}
    AND NOT EXISTS (SELECT 1 FROM sample WHERE of_load = load.id AND +sample.state = 'live')"""


def unsampled(db: Database, first: dt.date, last: dt.date, most: int) -> list[Saved[Load]]:
    condition = f"{_UNSAMPLED} ORDER BY date DESC, time DESC, rowid DESC LIMIT ?"
    return current.where(db, Load, condition, str(first), str(last), most)


def count_unsampled(db: Database, first: dt.date, last: dt.date, most: int) -> int:
    query = f"SELECT count(*) FROM (SELECT 1 FROM load WHERE {_UNSAMPLED} LIMIT ?)"
    return int(db.value(query, str(first), str(last), most))


def unused_numbers(db: Database, numbers: Iterable[str], *, with_void: bool = False) -> set[str]:
    """Those of the ticket numbers that no load of any year has."""
    having = "SELECT 1 FROM load WHERE number = value AND (?2 OR +state = 'live')"
    query = f"SELECT value FROM json_each(?1) WHERE NOT EXISTS ({having})"
    return set(db.column(query, each(numbers), with_void))


def weighed_empty(
    db: Database, truck: str, trailer: str, first: dt.date, last: dt.date, most: int
) -> list[Saved[Load]]:
    """The latest loads on which a tractor and trailer were weighed empty. A stored tare is only a copy of one."""
    condition = """truck = ? AND date BETWEEN ? AND ? AND +state = 'live' AND ifnull(trailer, '') = ? COLLATE NOCASE
        AND tare_lb IS NOT NULL AND tare_from IS NOT 'stored' AND ifnull(loads, '1') = '1'
        AND rejected IS NULL AND partly_unloaded IS NULL ORDER BY date DESC, time DESC, rowid DESC LIMIT ?"""
    return current.where(db, Load, condition, truck, str(first), str(last), trailer, most)


def trailers(db: Database, first: dt.date, last: dt.date, truck: str = "") -> list[str]:
    """Those on the tickets of these days: of one truck, or of all."""
    query = "SELECT DISTINCT trailer FROM load WHERE date BETWEEN ? AND ? AND +state = 'live' AND trailer IS NOT NULL"
    return db.column(query + " AND truck = ?" * bool(truck), str(first), str(last), *[truck] * bool(truck))


def not_delivered(db: Database, first: dt.date, last: dt.date) -> list[Saved[Load]]:
    """The rejected and outbound loads."""
    condition = "date BETWEEN ? AND ? AND (rejected IS NOT NULL OR direction IS NOT NULL) AND +state = 'live'"
    return current.where(db, Load, condition, str(first), str(last))


def saved_with_a_move(db: Database, loads: Iterable[str]) -> set[str]:
    """Those of the loads that were saved together with a load that has moved to another number."""
    query = f"""SELECT record FROM revisions WHERE record IN {EACH} AND seq IN (SELECT seq FROM load
        INDEXED BY load_gone CROSS JOIN revisions ON record = load.id WHERE state != 'live' AND state = 'moved')"""
    return set(db.column(query, each(loads)))


def highest_in_series(db: Database, series: str) -> int:
    """Of the ticket numbers that are the series, a dash and a count."""
    query = "SELECT max(CAST(substr(number, ?) AS INTEGER)) FROM load WHERE number > ? AND number < ?"
    return int(db.value(query, len(series) + 2, f"{series}-", f"{series}.") or 0)


def acceptances(db: Database, period: Period) -> list[Saved[Acceptance]]:
    condition = "state = 'live' AND (month IS NULL OR month BETWEEN ? AND ?) ORDER BY id"
    return current.where(db, Acceptance, condition, period.first, period.last)


def load_sources(db: Database, period: Period) -> dict[str, str]:
    query = f"SELECT id, source FROM load WHERE {DELIVERED} AND +state = 'live' AND date BETWEEN ? AND ?"
    return dict(db.rows(query, str(period.first_day), str(period.last_day)))


def load_facts(db: Database, month: str) -> list[Any]:
    """Rows for `findings.facts.LoadFacts`. A weight that was entered in parts or in another unit stays text."""
    query = f"""SELECT id, date, ifnull(time, ''), ifnull(ticket, ''), ifnull(number, ''), ifnull(truck, ''),
    ifnull(source, ''), CAST(ifnull(loads, 1) AS INTEGER), loads IS NOT NULL AND (loads != '1' OR ticket IS NULL),
    CASE WHEN tare_lb GLOB '*[ +]*' THEN tare_lb ELSE CAST(tare_lb AS REAL) END,
    CAST(wet AS REAL), CAST(dry AS REAL),
    moisture_pct IS NOT NULL OR EXISTS (SELECT 1 FROM sample WHERE of_load = load.id AND moisture IS NOT NULL),
    state = 'live', {DELIVERED}, composite IS NOT NULL,
    ifnull(trailer, ''), rejected IS NOT NULL OR partly_unloaded IS NOT NULL,
    CASE WHEN gross_lb GLOB '*[ +]*' THEN gross_lb ELSE CAST(gross_lb AS REAL) END,
    ifnull(gross_from, ''), ifnull(tare_from, ''), ifnull(tare_date, date), coalesce(tare_time, time, '')
    FROM load WHERE +state IN ('live', 'void') AND date BETWEEN ? AND ? ORDER BY date, time, id"""
    return db.rows(query, month, f"{month}-31")


def sample_facts(db: Database, month: str) -> list[Any]:
    """Rows for `findings.facts.SampleFacts`."""
    query = """SELECT id, date, ifnull(ticket, ''), ifnull(of_load, ''), ifnull(wet_g || ' ' || dry_g, ''),
    CAST(moisture AS REAL), covers_to IS NOT NULL, EXISTS (SELECT 1 FROM load WHERE load.source = sample.source
    AND load.date BETWEEN covers_from AND covers_to AND +load.state = 'live'), method IS NOT NULL
    FROM sample WHERE +state = 'live' AND date BETWEEN ? AND ? ORDER BY date, id"""
    return db.rows(query, month, f"{month}-31")
