"""Hours or miles, and gallons, booked entry by entry for one machine or vehicle (Eq. 6 and 7)."""

from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.records.fleet import Hours, MeterEntry

MEASURED, FROM_RATE, FILL = "measured", "estimated", "fill"


class Booking(NamedTuple):
    """What one entry books, and what it leaves for the next. `Booking()` comes before the first."""

    worked: Decimal | None = ZERO  # hours or miles; None if there is no start to count from
    burned: Decimal | None = ZERO  # gallons; None if they need a rate or an amount that is missing
    basis: str = MEASURED
    previous_end: Decimal | None = None
    last_end: Decimal | None = None
    since_fill: Decimal = ZERO


def booking_order(entry: MeterEntry) -> tuple[object, ...]:
    """By date; within a day by meter, and a fill with no reading last, as it covers the day's work."""
    place = 1 if entry.end is not None else 2 if entry.filled_gallons is not None else 0
    return entry.date, place, entry.new_meter, entry.end or ZERO, entry.start is None, entry.start or ZERO


def book(entry: MeterEntry, rate: Decimal | None, before: Booking) -> Booking:
    previous_end = None if entry.new_meter else before.last_end
    worked = _worked(entry, previous_end)
    end = entry.end
    if end is None and entry.start is not None and worked is not None:
        end = entry.start + worked
    last_end = previous_end if end is None else end
    if entry.filled_gallons is not None:
        return Booking(worked, entry.filled_gallons - before.since_fill, FILL, previous_end, last_end)
    burned, basis = entry.gallons, MEASURED
    if burned is None:
        burned, basis = _at_rate(entry, worked, rate), FROM_RATE
    return Booking(worked, burned, basis, previous_end, last_end, before.since_fill + (burned or 0))


def _worked(entry: MeterEntry, previous_end: Decimal | None) -> Decimal | None:
    if entry.end is not None and entry.start is not None:
        return entry.end - entry.start
    if entry.end is None or entry.amount is not None:
        return entry.amount or ZERO
    return None if previous_end is None or entry.end < previous_end else entry.end - previous_end


def _at_rate(entry: MeterEntry, worked: Decimal | None, rate: Decimal | None) -> Decimal | None:
    if not worked:
        return worked
    if rate is None:
        return None
    return worked * rate if isinstance(entry, Hours) else worked / rate
