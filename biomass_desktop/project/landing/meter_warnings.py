"""What is unusual about an entry of hours or miles, beside the machine's or vehicle's other entries."""

import dataclasses
from collections.abc import Iterator, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.meters import Booking, book, booking_order
from biomass_desktop.errors import FieldError
from biomass_desktop.project.landing import readings
from biomass_desktop.project.landing.readings import SLACK, amount_field, day_name, end_of, figure, with_start, worked
from biomass_desktop.project.lines import meter_line_before
from biomass_desktop.project.project import Project
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.period import month_of
from biomass_desktop.records.thresholds import is_fuel_off


def meter_warnings(project: Project, entry: MeterEntry, own_id: str = "") -> Iterator[FieldError]:
    """For an entry on its own. Overlaps are only asked about here, so that a flawed logbook can still be copied in."""
    that_day = [one for one in readings.entries_on(project, entry.unit, entry.date) if one.id != own_id]
    others = [with_start(one) for one in that_day]
    before = readings.reading_before(project, entry.unit, entry.date)
    if before and (own := project.get(type(entry), own_id)) and own.record.date == before.day:
        before = None  # the entry is being moved to a later day
    entry = _counted_from(project, entry, others)
    overlaps = readings.overlap_before(entry, before), readings.overlap_that_day(entry, others)
    yield from filter(None, overlaps)
    later = next((one for one in readings.later_entries(project, entry.unit, entry.date) if one.id != own_id), None)
    end, next_start = end_of(entry), later.record.start if later else None
    if later and end is not None and next_start is not None and end > next_start + SLACK:
        cause = f"this overlaps {day_name(later.record.date)}, which starts at {figure(next_start)}."
        yield entry.error(amount_field(entry), cause)
    yield from unusual(project, entry, others)


def _counted_from(project: Project, entry: MeterEntry, others: Sequence[MeterEntry]) -> MeterEntry:
    if entry.start is not None or entry.end is None:
        return entry
    amount = book(entry, None, _booking_before(project, entry, others)).worked
    return entry if amount is None else dataclasses.replace(entry, start=entry.end - amount)


def _rate(project: Project, entry: MeterEntry) -> Decimal | None:
    return project.setup.rate_in(entry.unit, month_of(entry.date))


def _booking_before(project: Project, entry: MeterEntry, others: Sequence[MeterEntry]) -> Booking:
    line, rate = meter_line_before(project, entry.unit, entry.date), _rate(project, entry)
    booking = line.booking if line else Booking()
    for other in sorted(others, key=booking_order):
        if booking_order(other) <= booking_order(entry):
            booking = book(other, rate, booking)
    return booking


def unusual(project: Project, entry: MeterEntry, others: Sequence[MeterEntry]) -> Iterator[FieldError]:
    """`others` are its machine's or vehicle's other entries of that day."""
    field, own = amount_field(entry), worked(entry)
    total = sum(map(worked, others), own)
    if own and total > entry.MOST_A_DAY:
        yield entry.error(field, f"that makes {figure(total)} {entry.AMOUNT}, more than a day's work.")
    if own and entry.end is None and any(worked(other) == own for other in others):
        yield entry.error(field, f"this day already has an entry of {figure(own)} {entry.AMOUNT}.")
    if entry.filled_gallons is not None:
        yield from _fill(project, entry, others)


def _fill(project: Project, entry: MeterEntry, others: Sequence[MeterEntry]) -> Iterator[FieldError]:
    """A fill replaces all that was booked since the last one, so a slip or a top-up moves the totals far."""
    rate, filled = _rate(project, entry), entry.filled_gallons
    if rate is None or filled is None:
        return
    unfilled = dataclasses.replace(entry, filled_gallons=None)
    expected = book(unfilled, rate, _booking_before(project, entry, others)).since_fill
    since = f"the {entry.AMOUNT} since the last fill should have used about {shown(expected, 0)} gallons"
    if is_fuel_off(filled, expected) and filled < expected:
        yield entry.error("filled_gallons", f"{since}, but only {figure(filled)} would count. Was it filled up?")
    elif is_fuel_off(filled, expected):
        yield entry.error("filled_gallons", f"{since}, far less than {figure(filled)}.")
