"""What is unusual about an entry of hours or miles, beside the machine's or vehicle's other entries."""

import dataclasses
import datetime as dt
import statistics
from collections.abc import Iterator, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.lines import MeterLine
from biomass_desktop.accounting.meters import MEASURED, Booking, book, booking_order
from biomass_desktop.accounting.usual_work import usual_work, work_by_day
from biomass_desktop.database.derived.meter_tables import booking_of, entries_from, last_worked_day, neighbouring_day
from biomass_desktop.errors import FieldError
from biomass_desktop.project.landing import readings
from biomass_desktop.project.landing.readings import (
    SLACK,
    amount_field,
    day_name,
    end_of,
    figure,
    with_start,
    work_text,
    worked,
)
from biomass_desktop.project.lines import meter_line_before
from biomass_desktop.project.project import Project
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.records.period import month_of
from biomass_desktop.records.thresholds import FEW_WORK_DAYS, LONG_DAY, is_fuel_off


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
    if own and (cause := _too_much(project, entry, sum(map(worked, others), own))):
        yield entry.error(field, cause)
    if own and entry.end is None and any(worked(other) == own for other in others):
        yield entry.error(field, f"this day already has an entry of {work_text(own, entry)}.")
    if entry.filled_gallons is not None:
        yield from _fill(project, entry, others)
    elif own and entry.gallons is not None:
        yield from _measured(project, entry, entry.gallons)


def _earlier(project: Project, entry: MeterEntry) -> list[MeterLine]:
    """From the start of the month before, which is as far back as the month's findings look."""
    first = month_of(entry.date.replace(day=1) - dt.timedelta(days=1))
    entries = entries_from(project.db, entry.unit, first, str(entry.date))
    return [MeterLine(one, booking_of(one)) for one in entries if one.record.date < entry.date]


def _too_much(project: Project, entry: MeterEntry, total: Decimal) -> str:
    """A reading may cover the days since the last one."""
    long_day, said = LONG_DAY[entry.AMOUNT], f"that makes {figure(total)} {entry.AMOUNT}"
    if total <= long_day:
        return ""
    usual = usual_work(type(entry), work_by_day(_earlier(project, entry)), entry.date)
    if usual and total > usual.limit:
        return f"{said}, but {project.setup.name(entry.unit)} usually logs about {shown(usual.amount, 0)}."
    last = last_worked_day(project.db, entry.unit, entry.date)
    days = (entry.date - last).days if last else 1
    most = entry.MOST_A_DAY * days if usual else max(entry.MOST_A_DAY, long_day * days)
    return f"{said}, more than a day's work." if total > most else ""


def _fill(project: Project, entry: MeterEntry, others: Sequence[MeterEntry]) -> Iterator[FieldError]:
    """A fill replaces all that was booked since the last one, so a slip or a top-up moves the totals far."""
    rate, filled = _rate(project, entry), entry.filled_gallons
    if rate is None or filled is None:
        return
    unfilled = dataclasses.replace(entry, filled_gallons=None)
    expected = book(unfilled, rate, _booking_before(project, entry, others)).since_fill
    if not is_fuel_off(filled, expected):
        return
    first = not neighbouring_day(project.db, entry.unit, entry.date, having=("filled_gallons",))
    first = first and all(other.filled_gallons is None for other in others)
    span = "logged so far" if first else "since the last fill"
    since = f"the {entry.AMOUNT} {span} should have used about {shown(expected, 0)} gallons"
    # Before the first fill the tank may have been empty. It holds about the most that a day could use.
    tankful = _gallons_for(entry, Decimal(entry.MOST_A_DAY), rate) if first else 0
    if filled < expected:
        yield entry.error("filled_gallons", f"{since}, but only {figure(filled)} would count. Was it filled up?")
    elif is_fuel_off(max(filled - tankful, expected), expected):
        yield entry.error("filled_gallons", f"{since}, far less than {figure(filled)}.")


def _measured(project: Project, entry: MeterEntry, gallons: Decimal) -> Iterator[FieldError]:
    own = worked(entry)
    if rate := _rate(project, entry):
        expected = _gallons_for(entry, own, rate)
    else:
        bookings = [line.booking for line in _earlier(project, entry) if line.booking.basis == MEASURED]
        rates = [one.burned / one.worked for one in bookings if one.burned and one.worked]
        if len(rates) < FEW_WORK_DAYS:
            return
        expected = own * statistics.median(rates)
    if is_fuel_off(gallons, expected):
        should = f"{work_text(own, entry)} should have used about {shown(expected, 0)} gallons"
        yield entry.error(
            "gallons", f"{should}, far {'more' if gallons < expected else 'less'} than {figure(gallons)}."
        )


def _gallons_for(entry: MeterEntry, amount: Decimal, rate: Decimal) -> Decimal:
    return amount * rate if isinstance(entry, Hours) else amount / rate
