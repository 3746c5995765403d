"""Rules about hours, miles and fuel."""

import bisect
import datetime as dt
import itertools
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.accounting.lines import MeterLine
from biomass_desktop.accounting.meters import FILL, FROM_RATE, MEASURED, booking_order
from biomass_desktop.findings.facts import MonthFacts
from biomass_desktop.findings.finding import Case, rule
from biomass_desktop.findings.loads import grouped
from biomass_desktop.records.period import month_name
from biomass_desktop.records.thresholds import is_fuel_off

_WEEK, _LONGEST_MONTH = 7, 31
_WELL_BELOW = Decimal("0.75")

Work = tuple[str, str]  # a date, and the id of the record that shows work on it


def _date(line: MeterLine) -> str:
    return line.saved.values["date"]


def _label(facts: MonthFacts, line: MeterLine) -> str:
    return f"{facts.setup.name(line.saved.record.unit)} on {_date(line)}"


def _day(date: str) -> int:
    return dt.date.fromisoformat(date).toordinal()


def _unlogged(month: str, done: str, lacking: str, work: Sequence[Work], logged: Iterable[str]) -> Iterator[Case]:
    """Work between two entries that lasts over a week. An idle week needs no entry, so it does not count."""
    entries = sorted(set(map(_day, logged)))
    day_of = {date: day for date in {date for date, _ in work} if (day := _day(date)) not in entries}
    unlogged = (each for each in work if each[0] in day_of)
    for stretch in grouped(unlogged, lambda each: bisect.bisect_left(entries, day_of[each[0]])):
        first, last = stretch[0][0], stretch[-1][0]
        own = tuple(record for date, record in stretch if date.startswith(month))
        if own and _lasts_over_a_week(sorted({day_of[date] for date, _ in stretch}), entries):
            since = f" from {first}" if first.startswith(month) else " up"
            yield Case(f"{done}{since} to {last}, but no {lacking} logged", own)


def _lasts_over_a_week(days: Sequence[int], entries: Sequence[int]) -> bool:
    """With no idle week in it, or with some of it over a week from any entry."""
    start = days[0]
    for before, day in itertools.pairwise(days):
        start = day if day - before > _WEEK else start
        if day - start >= _WEEK:
            return True
    return days[-1] - days[0] >= _WEEK and any(all(abs(day - each) > _WEEK for each in entries) for day in days)


def _in_first_week(lines: Iterable[MeterLine]) -> list[MeterLine]:
    """The weekly entries that may cover the last days of the month before."""
    return [line for line in lines if line.saved.record.date.day <= _WEEK]


def _haulers(facts: MonthFacts) -> set[str]:
    """The vehicles that are said to be chip vans, or that a load names."""
    named = {load.truck for each in (facts.before, facts.own) for load in each.loads if load.live and load.truck}
    return named | {id_ for id_, vehicle in facts.setup.vehicles.items() if vehicle.use == "chip van"}


def _may_haul(facts: MonthFacts) -> set[str]:
    return _haulers(facts) | {id_ for id_, vehicle in facts.setup.vehicles.items() if not vehicle.use}


@rule(
    "no-fuel",
    "5.1.4",
    "log line(s) with hours or miles but no fuel",
    "A 0 means that no fuel was burned. Enter the gallons, or leave them blank to estimate them from the fuel rate.",
)
def no_fuel(facts: MonthFacts) -> Iterator[Case]:
    for line in (*facts.own.hours, *facts.own.mileage):
        if line.booking.worked and line.booking.basis == MEASURED and not line.booking.burned:
            worked = f"{shown(line.booking.worked, 1)} {line.saved.record.AMOUNT}"
            yield Case(f"{_label(facts, line)}, {worked} on no fuel", (line.saved.id,), worked)


@rule(
    "fuel-off-rate",
    "5.1.4",
    "log line(s) with fuel far from the usual rate",
    "Check the gallons and the readings, or correct the rate under Fleet.",
)
def fuel_off_rate(facts: MonthFacts) -> Iterator[Case]:
    for line in (*facts.own.hours, *facts.own.mileage):
        entry, booking = line.saved.record, line.booking
        rate, gallons = facts.setup.rate_in(entry.unit, facts.month), booking.burned
        if not rate or booking.worked is None or gallons is None or booking.basis == FROM_RATE:
            continue
        expected = booking.worked * rate if entry.AMOUNT == "hours" else booking.worked / rate
        if booking.basis == FILL:
            # A fill answers for all the work since the fill before.
            filled = entry.filled_gallons or ZERO
            gallons, expected = filled, expected + filled - gallons
        elif not gallons or not booking.worked:
            continue
        if is_fuel_off(gallons, expected):
            detail = f"{_label(facts, line)}, {shown(gallons, 1)} gal where the rate gives {shown(expected, 1)}"
            yield Case(detail, (line.saved.id,), shown(gallons, 1))


@rule(
    "grinding-not-logged",
    "6.0",
    "gap(s) of over a week in the machine log",
    "Form B asks for hours or fuel at least weekly. Enter them.",
    page="hours",
)
def grinding_not_logged(facts: MonthFacts) -> Iterator[Case]:
    work = [(load.date, load.id) for load in (*facts.counted(facts.before), *facts.loads)]
    logged = map(_date, (*facts.before.hours, *facts.own.hours, *facts.after.hours))
    return _unlogged(facts.month, "loads arrived", "machine hours were", work, logged)


@rule(
    "no-machine-entry",
    "5.1.4",
    "month(s) with loads but no machine hours or fuel",
    "The fuel for grinding and loading counts against the reduction. Enter the hours or the fuel.",
    page="hours",
)
def no_machine_entry(facts: MonthFacts) -> Iterator[Case]:
    logged = facts.before.hours or facts.own.hours or _in_first_week(facts.after.hours)
    if facts.loads and not logged and not any(grinding_not_logged.cases(facts)):
        yield Case(month_name(facts.month))


@rule("meter-overlap", "5.1.4", "start reading(s) below the previous end reading", "Correct one of the two readings.")
def meter_overlap(facts: MonthFacts) -> Iterator[Case]:
    for line in (*facts.own.hours, *facts.own.mileage):
        start, before = line.saved.record.start, line.booking.previous_end
        if start is not None and before is not None and start < before:
            readings = f"starts at {shown(start, None)} after an end of {shown(before, None)}"
            yield Case(f"{_label(facts, line)} {readings}", (line.saved.id,), readings)


@rule("meter-too-far", "5.1.4", "log line(s) with more hours or miles than are possible", "Check the readings.")
def meter_too_far(facts: MonthFacts) -> Iterator[Case]:
    every = (*facts.before.hours, *facts.before.mileage, *facts.own.hours, *facts.own.mileage)
    for lines in grouped(every, lambda line: line.saved.record.unit):
        dates = sorted({line.saved.record.date for line in lines})
        for line in (line for line in lines if _date(line).startswith(facts.month)):
            entry, place = line.saved.record, dates.index(line.saved.record.date)
            days = (entry.date - dates[place - 1]).days if place else _LONGEST_MONTH
            if (line.booking.worked or ZERO) > days * entry.MOST_A_DAY:
                worked = f"{shown(line.booking.worked, 1)} {entry.AMOUNT}"
                yield Case(f"{_label(facts, line)}, {worked}", (line.saved.id,), worked)


@rule(
    "reading-repeats-work",
    "5.1.4",
    "end reading(s) that may count the same hours or miles twice",
    "Work counts from the previous end reading. Enter a start reading, or void the hours or miles typed since then.",
)
def reading_repeats_work(facts: MonthFacts) -> Iterator[Case]:
    every = (*facts.before.hours, *facts.before.mileage, *facts.own.hours, *facts.own.mileage)
    for lines in grouped(every, lambda line: line.saved.record.unit):
        between: list[MeterLine] = []
        for line in sorted(lines, key=lambda line: booking_order(line.saved.record)):
            entry = line.saved.record
            if not entry.given("start", "end"):
                between += [line] if entry.amount else []
                continue
            if between and entry.start is None and entry.amount is None and _date(line).startswith(facts.month):
                typed = f"{shown(sum((each.booking.worked or ZERO for each in between), ZERO), 1)} {entry.AMOUNT}"
                detail = f"{_label(facts, line)}, after {typed} typed since the reading before"
                yield Case(detail, tuple(each.saved.id for each in (line, *between)))
            between = []


@rule("duplicate-entry", "5.1.4", "log line(s) that may be recorded twice", "Compare them, and void the copy.")
def duplicate_entry(facts: MonthFacts) -> Iterator[Case]:
    def content(line: MeterLine) -> tuple[object, ...]:
        entry = line.saved.record
        return entry.date, entry.unit, entry.amount, entry.end, entry.gallons, entry.filled_gallons

    for lines in grouped((*facts.own.hours, *facts.own.mileage), content):
        if len(lines) > 1:
            yield Case(_label(facts, lines[0]), tuple(line.saved.id for line in lines))


@rule(
    "haul-not-logged",
    "6.0",
    "gap(s) of over a week in the mileage log",
    "Form B asks for the odometer at least weekly. Enter the readings.",
    page="mileage",
)
def haul_not_logged(facts: MonthFacts) -> Iterator[Case]:
    entries = (*facts.before.mileage, *facts.own.mileage, *facts.after.mileage)
    for loads in grouped((*facts.counted(facts.before), *facts.loads), lambda load: load.truck):
        truck = loads[0].truck
        units = {truck} if truck else _may_haul(facts)
        logged = (_date(line) for line in entries if line.saved.record.unit in units)
        done = f"loads were hauled by {facts.setup.name(truck) or 'an unnamed truck'}"
        yield from _unlogged(facts.month, done, "miles were", [(load.date, load.id) for load in loads], logged)


@rule(
    "haul-logged-and-estimated",
    "5.1.4",
    "month(s) with haul miles both logged and estimated",
    "A trip may be counted twice. Name the truck on each load, and log the miles of every chip van.",
)
def haul_logged_and_estimated(facts: MonthFacts) -> Iterator[Case]:
    estimated = {line.unit: line for line in facts.account.vehicles if line.estimated_haul}
    haulers = _may_haul(facts) if "" in estimated else _haulers(facts)
    logged = [line.name for line in facts.account.vehicles if not line.estimated_haul and line.unit in haulers]
    if estimated and logged:
        names = ", ".join(line.name if line.unit else line.name.lower() for line in estimated.values())
        detail = f"in {month_name(facts.month)}, logged for {', '.join(logged)} and estimated for {names}"
        yield Case(detail, tuple(load.id for load in facts.loads if load.truck in estimated))


@rule(
    "miles-below-trips",
    "5.1.4",
    "case(s) of a truck logging far fewer miles in a month than its loads' round trips",
    "Enter the missing readings, or correct the source's round trip.",
)
def miles_below_trips(facts: MonthFacts) -> Iterator[Case]:
    trip = {id_: facts.setup.rate_in(id_, facts.month) or ZERO for id_ in facts.setup.sources}
    logged_later = {line.saved.record.unit for line in facts.after.mileage}
    for lines in grouped(facts.own.mileage, lambda line: line.saved.record.unit):
        truck = lines[0].saved.record.unit
        # Trips after the month's last reading are in the next month's first.
        until = _date(lines[-1]) if truck in logged_later else "9"
        loads = [load for load in facts.loads if load.truck == truck and load.date <= until]
        trips = sum((trip.get(load.source, ZERO) * load.vans for load in loads), ZERO)
        miles = sum((line.booking.worked or ZERO for line in lines), ZERO)
        if miles < trips * _WELL_BELOW:
            figures = f"{shown(miles, 0)} miles for {shown(trips, 0)} miles of round trips"
            detail = f"{facts.setup.name(truck)} in {month_name(facts.month)}, {figures}"
            yield Case(detail, tuple(line.saved.id for line in lines), figures)


@rule(
    "no-crew-transport",
    "4.0",
    "month(s) of grinding with no crew or equipment transport",
    "Bringing people and machines to the landing counts too. Log the miles of the crew truck and the low-bed.",
    page="mileage",
)
def no_crew_transport(facts: MonthFacts) -> Iterator[Case]:
    haulers = _haulers(facts)
    driven = (*facts.own.mileage, *_in_first_week(facts.after.mileage))
    others = (line for line in driven if line.saved.record.unit not in haulers)
    if any(line.booking.worked or line.booking.burned for line in facts.own.hours) and not any(others):
        yield Case(month_name(facts.month))
