"""Keeps the bookings and monthly sums of hours and miles in step, from the earliest changed day on."""

import datetime as dt
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.accounting.meters import FROM_RATE, Booking, book, booking_order
from biomass_desktop.database.connection import EACH, Database, each
from biomass_desktop.database.derived import current
from biomass_desktop.database.derived.merge import Merged
from biomass_desktop.records.base import Saved, plain
from biomass_desktop.records.fleet import Hours, Machine, MeterEntry, Mileage, Unit, Vehicle
from biomass_desktop.records.later_rates import LATER_RATES, LaterRate, rate_in

_ENTRIES: dict[str, type[MeterEntry]] = {Machine.KIND: Hours, Vehicle.KIND: Mileage}


def entry_kind(unit: str) -> type[MeterEntry]:
    return _ENTRIES[unit.partition(":")[0]]


def booking_of(entry: Saved[MeterEntry]) -> Booking:
    number = entry.number
    basis, since_fill = entry.derived["basis"] or "", number("since_fill") or ZERO
    return Booking(number("worked"), number("burned"), basis, number("previous_end"), number("last_end"), since_fill)


def entries_from(db: Database, unit: str, day: str, last_day: str = "9") -> list[Saved[MeterEntry]]:
    """A machine's or vehicle's entries, in the order in which they are booked."""
    kind = entry_kind(unit)
    found = current.where(db, kind, f"state = 'live' AND {kind.UNIT} = ? AND date BETWEEN ? AND ?", unit, day, last_day)
    return in_booking_order(found)


def in_booking_order(entries: Iterable[Saved[MeterEntry]]) -> list[Saved[MeterEntry]]:
    by_day = sorted(entries, key=lambda one: one.record.date)
    if len({one.record.date for one in by_day}) == len(by_day):
        return by_day
    return sorted(by_day, key=lambda one: (booking_order(one.record), sorted(one.values.items()), one.id))


def entry_before(db: Database, unit: str, day: dt.date | str) -> Saved[MeterEntry] | None:
    """The last entry that is booked before that day."""
    kind = entry_kind(unit)
    earlier = db.value(
        f"SELECT date FROM {kind.KIND} WHERE state = 'live' AND {kind.UNIT} = ? AND date < ?"
        " ORDER BY date DESC LIMIT 1",
        unit,
        str(day),
    )
    return entries_from(db, unit, earlier, earlier)[-1] if earlier else None


def neighbouring_day(
    db: Database, unit: str, day: dt.date, *, having: Sequence[str], later: bool = False
) -> dt.date | None:
    """The nearest earlier or later day on which it has an entry with any of those fields."""
    kind = entry_kind(unit)
    given = " OR ".join(f'"{name}" IS NOT NULL' for name in having)
    side, order = (">", "ASC") if later else ("<", "DESC")
    found = db.value(
        f"SELECT date FROM {kind.KIND} WHERE state = 'live' AND {kind.UNIT} = ? AND date {side} ? AND ({given})"
        f" ORDER BY date {order} LIMIT 1",
        unit,
        str(day),
    )
    return dt.date.fromisoformat(found) if found else None


def last_worked_day(db: Database, unit: str, day: dt.date) -> dt.date | None:
    """The last day before that one with an entry of more than fuel."""
    return neighbouring_day(db, unit, day, having=("end", entry_kind(unit).AMOUNT))


class MeterTables:
    """The upkeep of one transaction. `finish` does the booking, and returns the months that moved."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._changed_from: dict[str, str] = {}

    def put_entries(self, kind: type[MeterEntry], records: Mapping[str, Merged | None], are_new: bool) -> None:
        query = f"SELECT {kind.UNIT}, date FROM {kind.KIND} WHERE id IN {EACH}"
        before = [] if are_new else self._db.rows(query, each(records))
        after = [(now.values[kind.UNIT], now.values["date"]) for now in records.values() if now]
        for unit, date in (*before, *after):
            self._changed_from[unit] = min(date, self._changed_from.get(unit, date))
        current.put(self._db, kind, records, are_new=are_new)

    def put_units(self, kind: type[Unit], records: Mapping[str, Merged | None]) -> None:
        for id_, now in records.items():
            before = current.get(self._db, kind, id_)
            if (before.record.rate if before else None) != (kind.read(now.values).rate if now else None):
                self._changed_from[id_] = ""
        current.put(self._db, kind, records)

    def put_later_rates(self, kind: type[LaterRate], records: Mapping[str, Merged | None]) -> None:
        before = [one.record for one in current.get_many(self._db, kind, records)]
        for one in (*before, *(kind.read(now.values) for now in records.values() if now)):
            self._changed_from[one.owner] = min(one.month, self._changed_from.get(one.owner, one.month))
        current.put(self._db, kind, records)

    def _rates(self, unit: str) -> Callable[[str], Decimal | None]:
        """Its rate in any month."""
        kind = LATER_RATES[unit.partition(":")[0]]
        found = current.get(self._db, kind.OF, unit)
        later = current.where(self._db, kind, f"state = 'live' AND {kind.OF.KIND} = ? ORDER BY month", unit)
        return functools.partial(rate_in, found.record if found else None, [one.record for one in later])

    def finish(self) -> set[str]:
        return {month for unit, date in self._changed_from.items() for month in self._book(unit, date)}

    def _booked_before(self, unit: str, day: str) -> list[Booking] | None:
        """The figures of that month's earlier days. None if a day has two entries, as SQL cannot order those."""
        kind = entry_kind(unit)
        query = f"""SELECT date, worked, burned, basis FROM {kind.KIND}
            WHERE state = 'live' AND {kind.UNIT} = ? AND date >= ? AND date < ? ORDER BY date"""
        rows = self._db.rows(query, unit, day[:7], day)
        if len({date for date, *_ in rows}) < len(rows):
            return None
        return [Booking(worked and Decimal(worked), burned and Decimal(burned), by) for _, worked, burned, by in rows]

    def _book(self, unit: str, first_day: str) -> set[str]:
        db, rate_of, first_month = self._db, functools.cache(self._rates(unit)), first_day[:7]
        if (kept := self._booked_before(unit, first_day)) is None:
            first_day = first_month
        earlier = entry_before(db, unit, first_day)
        booking = booking_of(earlier) if earlier else Booking()
        by_month = {first_month: kept} if kept else {}
        changes = []
        for entry in entries_from(db, unit, first_day):
            month = entry.values["date"][:7]
            booking = book(entry.record, rate_of(month), booking)
            by_month.setdefault(month, []).append(booking)
            if booking != booking_of(entry):
                changes.append((*(plain(x) if isinstance(x, Decimal) else x for x in booking), entry.id))
        columns = ", ".join(f"{name} = ?" for name in Booking._fields)
        db.run_many(f"UPDATE {entry_kind(unit).KIND} SET {columns} WHERE id = ?", changes)

        stale = "FROM meter_sums WHERE month >= ? AND unit = ?"
        before = set(db.rows(f"SELECT * {stale}", first_month, unit))
        after = {(month, unit, *_sums(bookings)) for month, bookings in by_month.items()}
        db.run(f"DELETE {stale}", first_month, unit)
        db.run_many("INSERT INTO meter_sums VALUES (?, ?, ?, ?, ?, ?, ?)", after)
        return {row[0] for row in before ^ after}


def _sums(bookings: list[Booking]) -> tuple[str, str, str, int, int]:
    return (
        plain(sum((one.worked or ZERO for one in bookings), ZERO)),
        plain(sum((one.burned or ZERO for one in bookings), ZERO)),
        plain(sum((one.burned or ZERO for one in bookings if one.basis == FROM_RATE), ZERO)),
        sum(one.worked is None for one in bookings),
        sum(one.burned is None for one in bookings),
    )
