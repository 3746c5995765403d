"""Where a machine's hour meter or a vehicle's odometer stood, going by its entries."""

import dataclasses
import datetime as dt
import itertools
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.database.derived.fleet_queries import since_reading
from biomass_desktop.database.derived.meter_tables import (
    booking_of,
    entries_from,
    entry_kind,
    in_booking_order,
    neighbouring_day,
)
from biomass_desktop.errors import FieldError
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Saved, plain
from biomass_desktop.records.fleet import MeterEntry

SLACK = Decimal("0.05")  # meters show tenths


class MeterReading(NamedTuple):
    value: Decimal
    day: dt.date
    typed: str = ""  # as it was entered; empty if it was worked out from hours or miles

    @property
    def text(self) -> str:
        return self.typed or plain(round(self.value, 2))


def day_name(day: dt.date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def figure(reading: Decimal) -> str:
    return shown(round(reading, 2), None)


def work_text(amount: Decimal, kind: type[MeterEntry] | MeterEntry) -> str:
    """Such as "5.5 hours" or "1 mile"."""
    return f"{figure(amount)} {kind.AMOUNT.removesuffix('s') if amount == 1 else kind.AMOUNT}"


def with_start(saved: Saved[MeterEntry]) -> MeterEntry:
    """The entry, with the start that it is counted from even if none was given."""
    entry, worked = saved.record, booking_of(saved).worked
    if entry.start is None and entry.end is not None and worked is not None:
        return dataclasses.replace(entry, start=entry.end - worked)
    return entry


def worked(entry: MeterEntry) -> Decimal:
    if entry.start is not None and entry.end is not None:
        return entry.end - entry.start
    return entry.amount or ZERO


def end_of(entry: MeterEntry) -> Decimal | None:
    return entry.end if entry.end is not None or entry.start is None else entry.start + worked(entry)


def after_day(opening: MeterReading | None, entries: Sequence[Saved[MeterEntry]]) -> MeterReading | None:
    """The meter after one day's entries. Hours or miles given without readings move it on too."""
    replaced = [one for one in entries if one.record.new_meter]
    counted = replaced or entries
    ends = [
        MeterReading(end, one.record.date, one.values.get("end", ""))
        for one in counted
        if (end := end_of(one.record)) is not None
    ]
    if ends or replaced:
        return max(ends, default=None)
    more = sum((worked(one.record) for one in entries), ZERO)
    return MeterReading(opening.value + more, entries[0].record.date) if opening and more else opening


def reading_before(project: Project, unit: str, day: dt.date) -> MeterReading | None:
    return readings_before(project, entry_kind(unit), [unit], day).get(unit)


def readings_before(
    project: Project, kind: type[MeterEntry], units: Iterable[str], day: dt.date
) -> dict[str, MeterReading | None]:
    found: dict[str, MeterReading | None] = {}
    for unit, entries in by_unit(since_reading(project.db, kind, units, day)).items():
        for _, of_a_day in itertools.groupby(entries, lambda one: one.record.date):
            found[unit] = after_day(found.get(unit), list(of_a_day))
    return found


def by_unit(entries: Iterable[Saved[MeterEntry]]) -> dict[str, list[Saved[MeterEntry]]]:
    """Each machine's or vehicle's, in the order in which they are booked."""
    grouped: dict[str, list[Saved[MeterEntry]]] = {}
    for one in in_booking_order(entries):
        grouped.setdefault(one.record.unit, []).append(one)
    return grouped


def entries_on(project: Project, unit: str, day: dt.date) -> list[Saved[MeterEntry]]:
    return in_meter_order(entries_from(project.db, unit, str(day), str(day)))


def in_meter_order(entries: Iterable[Saved[MeterEntry]]) -> list[Saved[MeterEntry]]:
    """One unit's entries of one day, as its meter ran through them."""
    return sorted(entries, key=lambda one: (one.record.new_meter, end_of(one.record) is None, end_of(one.record) or 0))


def later_entries(project: Project, unit: str, day: dt.date) -> Iterator[Saved[MeterEntry]]:
    """Those with readings after that day, until the meter is replaced. Each day is read only when it is reached."""
    while later := neighbouring_day(project.db, unit, day, having=("start", "end", "new_meter"), later=True):
        day = later
        for one in entries_on(project, unit, day):
            if one.record.new_meter:
                return
            if end_of(one.record) is not None:
                yield one


def overlap_before(entry: MeterEntry, before: MeterReading | None) -> FieldError | None:
    if before and entry.start is not None and not entry.new_meter and entry.start < before.value - SLACK:
        return entry.error("start", f"this overlaps {day_name(before.day)}, which ended at {figure(before.value)}.")
    return None


def overlap_that_day(entry: MeterEntry, others: Iterable[MeterEntry]) -> FieldError | None:
    start, end = entry.start, end_of(entry)
    for other in others:
        other_end = end_of(other)
        if start is None or end is None or other.start is None or other_end is None:
            continue
        if other.new_meter == entry.new_meter and min(end, other_end) - max(start, other.start) > SLACK:
            cause = f"this overlaps the day's other entry, from {figure(other.start)} to {figure(other_end)}."
            return entry.error("start" if start >= other.start else amount_field(entry), cause)
    return None


def amount_field(entry: MeterEntry) -> str:
    """The field that says how much was worked."""
    return entry.AMOUNT if entry.end is None else "end"
