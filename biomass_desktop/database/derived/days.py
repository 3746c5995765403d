"""A period's loads and machine work, summed by day and landing."""

import datetime as dt

from biomass_desktop.accounting.methods.inputs import DayLoads, Days, DayWork
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived.load_tables import DELIVERED
from biomass_desktop.database.derived.sums import exact_sum
from biomass_desktop.records.period import Period

_GROUPED = "state = 'live' AND date BETWEEN ? AND ? GROUP BY 1, 2, 3 ORDER BY 1, 2, 3"


def days_in(db: Database, period: Period) -> Days:
    ends = str(period.first_day), str(period.last_day)
    loads = db.rows(
        "SELECT date, coalesce(landing, ''), source, sum(coalesce(loads, 1)), group_concat(wet), group_concat(dry),"
        f" group_concat(CASE WHEN dry IS NULL THEN wet END) FROM load WHERE {DELIVERED} AND {_GROUPED}",
        *ends,
    )
    work = db.rows(
        "SELECT date, coalesce(landing, ''), machine, group_concat(worked), max(worked IS NULL),"
        f" group_concat(burned), max(burned IS NULL) FROM hours WHERE {_GROUPED}",
        *ends,
    )
    day = dt.date.fromisoformat
    return Days(
        [
            DayLoads(day(date), landing, source, int(n), *map(exact_sum, tons))
            for date, landing, source, n, *tons in loads
        ],
        [
            DayWork(
                day(date),
                landing,
                machine,
                None if no_hours else exact_sum(hours),
                None if no_fuel else exact_sum(fuel),
            )
            for date, landing, machine, hours, no_hours, fuel, no_fuel in work
        ],
    )


def trucks_in(db: Database, period: Period) -> set[str]:
    """The vehicles that the period's loads name."""
    return set(db.column("SELECT DISTINCT truck FROM trip_sums WHERE month BETWEEN ? AND ?", period.first, period.last))
