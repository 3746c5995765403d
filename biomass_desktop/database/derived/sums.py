"""Each month's account, read from the monthly sums and kept until its stamp changes."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.accounting.month import MeterSum, MonthAccount, MonthSums, SourceSum, account
from biomass_desktop.accounting.report import Report
from biomass_desktop.database.connection import Database, Row
from biomass_desktop.database.derived import current
from biomass_desktop.database.derived.derive import EVERY_MONTH
from biomass_desktop.database.derived.load_tables import DELIVERED
from biomass_desktop.records.deliveries import HeatingValue
from biomass_desktop.records.period import Period
from biomass_desktop.records.setup import Setup


class Accounts:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._setup: tuple[bytes | None, Setup] | None = None
        self._months: dict[str, tuple[bytes | None, MonthAccount]] = {}

    def setup(self) -> Setup:
        stamp = self._db.value("SELECT stamp FROM stamps WHERE month = ?", EVERY_MONTH)
        if self._setup is None or self._setup[0] != stamp:
            self._setup = stamp, current.setup(self._db)
            self._months.clear()
        return self._setup[1]

    def report(self, period: Period) -> Report:
        with self._db.snapshot():
            setup = self.setup()
            rows = self._db.rows(
                "SELECT month, stamp FROM stamps WHERE month BETWEEN ? AND ?", period.first, period.last
            )
            stamps: dict[str, bytes] = dict(rows)
            return Report(period, [self._month(month, stamps.get(month), setup) for month in period.months])

    def _month(self, month: str, stamp: bytes | None, setup: Setup) -> MonthAccount:
        if month not in self._months or self._months[month][0] != stamp:
            self._months[month] = stamp, account(month, self._sums(month), setup, self._heating_values(month))
        return self._months[month][1]

    def span(self) -> Period | None:
        """From the first month with loads, hours or miles to the last."""
        ends = (f"(SELECT {end}(month) FROM {of}_sums)" for end in ("min", "max") for of in ("source", "meter"))
        months = [month for month in self._db.rows(f"SELECT {', '.join(ends)}")[0] if month]
        return Period(min(months), max(months)) if months else None

    def _sums(self, month: str) -> MonthSums:
        def rows(table: str, order: str) -> list[Row]:
            return self._db.rows(f"SELECT * FROM {table} WHERE month = ? ORDER BY {order}", month)

        meters = [
            MeterSum(unit, Decimal(worked), Decimal(burned), Decimal(estimated), no_start, no_rate)
            for _, unit, worked, burned, estimated, no_start, no_rate in rows("meter_sums", "unit")
        ]
        return MonthSums(
            [SourceSum(id_, n, *map(Decimal, tons)) for _, id_, n, *tons in rows("source_sums", "source")],
            [row[1:] for row in rows("trip_sums", "truck, source")],
            [each for each in meters if each.unit.startswith("machine:")],
            [each for each in meters if each.unit.startswith("vehicle:")],
        )

    def _heating_values(self, month: str) -> list[HeatingValue]:
        latest = "SELECT substr(date, 1, 7) FROM heating_value WHERE state = 'live' AND date <= ?1 ORDER BY date DESC"
        condition = f"state = 'live' AND date BETWEEN ({latest} LIMIT 1) AND ?1"
        return [each.record for each in current.where(self._db, HeatingValue, condition, f"{month}-31")]


def exact_sum(listed: str | None) -> Decimal:
    """Of a `group_concat`, as SQLite would add in floats. Sorting makes the last digit the same everywhere."""
    return sum(map(Decimal, sorted(listed.split(","))), ZERO) if listed else ZERO


def daily_sums(db: Database, first: dt.date, last: dt.date) -> Iterator[tuple[dt.date, SourceSum]]:
    """Each day's loads from each source."""
    for date, source, loads, *listed in db.rows(
        "SELECT date, source, sum(coalesce(loads, 1)), group_concat(wet), group_concat(iif(dry IS NULL, NULL, wet)),"
        f" group_concat(dry) FROM load WHERE +state = 'live' AND {DELIVERED} AND date BETWEEN ? AND ?"
        " GROUP BY date, +source",
        str(first),
        str(last),
    ):
        yield dt.date.fromisoformat(date), SourceSum(source, int(loads), *map(exact_sum, listed))
