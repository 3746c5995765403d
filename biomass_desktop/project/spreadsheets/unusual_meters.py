"""What the desk would ask about a table's hours and miles, once each is booked beside the others."""

import datetime as dt
import itertools
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.accounting.usual_work import usual_work
from biomass_desktop.database.derived.meter_tables import booking_of, entries_from, last_worked_day
from biomass_desktop.project.landing.readings import SLACK, amount_field, figure, work_text
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Saved
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.records.period import month_of
from biomass_desktop.records.thresholds import LONG_DAY, is_fuel_off

_LONGEST_FIRST_ENTRY = 31  # days that an entry may span when there is none before it
_HISTORY = dt.timedelta(days=62)
_UNLIKELY_DAY = {"hours": 24, "miles": 1500}


class Doubt(NamedTuple):
    note: str  # speaks of all such rows
    row: int
    field: str
    cause: str
    stops: bool = False


def meter_doubts(project: Project, unit: str, first: dt.date, row_of: Callable[[str], int]) -> Iterator[Doubt]:
    """`first` is the day of its first new entry. `row_of` gives 0 for an entry that is not in the table."""
    since = last_worked_day(project.db, unit, first - _HISTORY)
    work: dict[dt.date, Decimal] = {}
    last_read, since_fill, has_fill = 0, ZERO, False
    for day, group in itertools.groupby(
        entries_from(project.db, unit, str(first - _HISTORY)), lambda one: one.record.date
    ):
        entries = [(row_of(one.id), one) for one in group]
        yield from _days_work(project.setup.name(unit), entries, work, (day - since).days if since else 0)
        for row, one in entries:
            entry, booking = one.record, booking_of(one)
            before = booking.previous_end
            if (row or last_read) and before is not None and entry.start is not None and entry.start < before - SLACK:
                cause = f"{day} starts at {figure(entry.start)}, but the entry before it ended at {figure(before)}."
                yield Doubt("Readings that overlap", row or last_read, "start" if row else "end", cause, stops=True)
            if row and (entry.gallons is not None or (has_fill and entry.filled_gallons is not None)):
                yield from _fuel(
                    row, entry, booking.worked or ZERO, project.setup.rate_in(unit, month_of(day)), since_fill
                )
            last_read = row if entry.given("start", "end") else last_read
            since_fill, has_fill = booking.since_fill, has_fill or entry.filled_gallons is not None
            if booking.worked:
                work[day], since = work.get(day, ZERO) + booking.worked, day
        while work and next(iter(work)) < day - _HISTORY:
            del work[next(iter(work))]


def _days_work(
    name: str, entries: list[tuple[int, Saved[MeterEntry]]], work: dict[dt.date, Decimal], days: int
) -> Iterator[Doubt]:
    """`days` are those since the last work, or 0 if there was none."""
    worked = [booking_of(one).worked or ZERO for _, one in entries]
    ours = [(row, one.record, own) for (row, one), own in zip(entries, worked, strict=True) if row and own]
    if not ours:
        return
    (row, entry, own), total = ours[-1], sum(worked, ZERO)
    field, said = amount_field(entry), f"that makes {figure(total)} {entry.AMOUNT}"
    if total > entry.MOST_A_DAY * (days or 1):
        stops = total > _UNLIKELY_DAY[entry.AMOUNT] * (days or _LONGEST_FIRST_ENTRY)
        yield Doubt("More than a day's work", row, field, f"{said}, more than a day's work.", stops)
    elif (
        total > LONG_DAY[entry.AMOUNT] and (usual := usual_work(type(entry), work, entry.date)) and total > usual.limit
    ):
        yield Doubt(
            "Far more work than usual", row, field, f"{said}, but {name} usually logs about {shown(usual.amount, 0)}."
        )
    elif entry.end is None and worked.count(own) > 1:
        yield Doubt(
            "The same work twice in a day", row, field, f"this day has another entry of {work_text(own, entry)}."
        )


def _fuel(row: int, entry: MeterEntry, worked: Decimal, rate: Decimal | None, since_fill: Decimal) -> Iterator[Doubt]:
    if not rate:
        return
    expected = worked * rate if isinstance(entry, Hours) else worked / rate
    if entry.filled_gallons is not None:
        field, gallons, span = "filled_gallons", entry.filled_gallons, f"the {entry.AMOUNT} since the last fill"
        expected = since_fill + (expected if entry.gallons is None else entry.gallons)
    else:
        field, gallons, span = "gallons", entry.gallons or ZERO, work_text(worked, entry)
    if expected and is_fuel_off(gallons, expected):
        cause = f"{span} should have used about {shown(expected, 0)} gallons, not {figure(gallons)}."
        yield Doubt("Fuel that is far from what the rate gives", row, field, cause)
