"""The loads and machine hours that prices apply to."""

import hashlib
from collections import defaultdict
from decimal import Decimal

from biomass_desktop.accounting.payments.pricing import MonthsWork, Work
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived.load_tables import DELIVERED

_LOADS = f"FROM load WHERE +state = 'live' AND {DELIVERED} AND date BETWEEN ?1 AND ?1 || '-31'"
# An entry of fuel alone is no work, and so earns no minimum.
_HOURS = "FROM hours WHERE +state = 'live' AND worked IS NOT '0' AND date BETWEEN ?1 AND ?1 || '-31'"
_LOAD_COLUMNS = (
    "source",
    "ifnull(truck, '')",
    "date",
    "ifnull(ticket, '')",
    "id",
    "ifnull(loads, 1)",
    "wet",
    "ifnull(dry, '')",
)
_HOURS_COLUMNS = ("machine", "date", "id", "ifnull(worked, '')")


def trips(db: Database) -> dict[str, list[tuple[str, str]]]:
    """Each month that has loads or hours, with the sources and trucks of its loads."""
    months: dict[str, list[tuple[str, str]]] = {month: [] for month in db.column("SELECT month FROM meter_sums")}
    for month, source, truck in db.rows("SELECT month, source, truck FROM trip_sums"):
        months.setdefault(month, []).append((source, truck))
    return months


def work_in(db: Database, month: str) -> MonthsWork:
    work = defaultdict(list)
    for source, truck, date, ticket, id_, vans, wet, dry in db.rows(
        f"SELECT {', '.join(_LOAD_COLUMNS)} {_LOADS}", month
    ):
        work[source, truck].append(Work(date, ticket, id_, int(vans), Decimal(wet), Decimal(dry) if dry else None))
    for machine, date, id_, hours in db.rows(f"SELECT {', '.join(_HOURS_COLUMNS)} {_HOURS}", month):
        work["", machine].append(Work(date, "", id_, hours=Decimal(hours) if hours else None))
    return work


def digest(db: Database, month: str, *, hours: bool) -> str:
    """A hash of the loads, or the hours, that `work_in` gives. It is many times quicker than reading them."""
    columns, rows = (_HOURS_COLUMNS, _HOURS) if hours else (_LOAD_COLUMNS, _LOADS)
    row = " || char(9) || ".join(columns)
    text = db.value(f"SELECT CAST(group_concat({row}, char(10)) AS BLOB) {rows}", month) or b""
    return hashlib.sha256(b"\n".join(sorted(text.split(b"\n")))).hexdigest()


def loads_between(db: Database, source: str, truck: str, start: str, end: str) -> tuple[int, str, str]:
    """How many tickets that truck brought from that source, from `start` and before `end`; and the first and last."""
    count, first, last = db.rows(
        f"""SELECT count(*), min(date), max(date) FROM load WHERE source = ? AND truck IS ?
        AND date >= ? AND date < ? AND +state = 'live' AND {DELIVERED}""",
        source,
        truck or None,
        start,
        end,
    )[0]
    return count, first, last
