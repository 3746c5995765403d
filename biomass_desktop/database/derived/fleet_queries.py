"""What the day sheet asks about the whole fleet at once."""

import datetime as dt
from collections.abc import Iterable

from biomass_desktop.database.connection import Database, each
from biomass_desktop.database.derived import current
from biomass_desktop.records.base import Saved
from biomass_desktop.records.fleet import MeterEntry


def since_reading(db: Database, kind: type[MeterEntry], units: Iterable[str], day: dt.date) -> list[Saved[MeterEntry]]:
    """Each unit's entries before that day, from the last day on which its meter was read."""
    own = f"state = 'live' AND {kind.UNIT} = unit.value AND date < ?2"
    last_read = f"""SELECT date FROM {kind.KIND} WHERE {own} AND ("start" IS NOT NULL OR "end" IS NOT NULL)
        ORDER BY date DESC LIMIT 1"""
    rows = f"SELECT one.rowid FROM json_each(?1) AS unit CROSS JOIN {kind.KIND} AS one"
    return current.where(db, kind, f"rowid IN ({rows} WHERE {own} AND date >= ({last_read}))", each(units), str(day))


def last_days(db: Database, kind: type[MeterEntry], units: Iterable[str]) -> dict[str, dt.date]:
    """The latest day with an entry, for each of the units that has one."""
    last = f"SELECT date FROM {kind.KIND} WHERE {kind.UNIT} = value AND +state = 'live' ORDER BY date DESC LIMIT 1"
    rows = db.rows(f"SELECT value, ({last}) FROM json_each(?)", each(units))
    return {unit: dt.date.fromisoformat(day) for unit, day in rows if day}


def haulers(db: Database, vehicles: Iterable[str]) -> set[str]:
    """Those of the vehicles that a load names."""
    named = "SELECT 1 FROM load WHERE truck = value AND +state = 'live'"
    return set(db.column(f"SELECT value FROM json_each(?) WHERE EXISTS ({named})", each(vehicles)))


def landings(db: Database, entries: int) -> list[str]:
    """Those of so many of the latest entries of hours, the latest first."""
    latest = "SELECT landing FROM hours WHERE +state = 'live' ORDER BY date DESC, rowid DESC LIMIT ?"
    return list(dict.fromkeys(db.column(f"SELECT landing FROM ({latest}) WHERE landing IS NOT NULL", entries)))
