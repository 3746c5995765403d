"""Lists of loads for exports, worksheets and reconciliation."""

import datetime as dt
from collections.abc import Iterable

from biomass_desktop.database.connection import EACH, Database, each
from biomass_desktop.database.derived import current
from biomass_desktop.database.derived.load_tables import DELIVERED
from biomass_desktop.records.base import Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.period import Period

_DATED = "+state = 'live' AND date BETWEEN ? AND ?"


def load_ids(db: Database, period: Period) -> list[str]:
    return db.column(f"SELECT id FROM load WHERE {_DATED}", str(period.first_day), str(period.last_day))


def with_deductions(db: Database, period: Period) -> list[Load]:
    """The accepted loads of which a part was deducted, or stayed on the truck."""
    condition = f"{_DATED} AND {DELIVERED} AND (deduction_lb IS NOT NULL OR partly_unloaded IS NOT NULL)"
    return [one.record for one in current.where(db, Load, condition, str(period.first_day), str(period.last_day))]


def loads_like(db: Database, first: dt.date, last: dt.date, numbers: Iterable[str]) -> list[Saved[Load]]:
    """Those of these days, and those of any day that have one of these ticket numbers. Void ones are among them."""
    condition = f"date BETWEEN ? AND ? OR number IN {EACH} ORDER BY date, time, id"
    return current.where(db, Load, condition, str(first), str(last), each(numbers))
