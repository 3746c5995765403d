"""Rules about trips near the end of a month, which the mileage log may count twice or not at all."""

import datetime as dt
from collections.abc import Iterable, Iterator
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.accounting.lines import MeterLine
from biomass_desktop.accounting.meters import booking_order
from biomass_desktop.findings import meters
from biomass_desktop.findings.facts import LoadFacts, MonthFacts
from biomass_desktop.findings.finding import Case, records_of, rule
from biomass_desktop.findings.loads import grouped
from biomass_desktop.records.period import month_name

_WEEK = dt.timedelta(7)
_MOST_OF = Decimal("0.75")


def _trips(facts: MonthFacts, loads: Iterable[LoadFacts]) -> Decimal:
    return sum(((facts.setup.rate_in(load.source, load.date[:7]) or ZERO) * load.vans for load in loads), ZERO)


def _trucks(lines: Iterable[MeterLine]) -> set[str]:
    return {line.saved.record.unit for line in lines}


@rule(
    "reading-repeats-trips",
    "5.1.4",
    "mileage line(s) that may count last month's estimated trips again",
    "Last month's trips were estimated, as the truck had no entry in it. Start this line from the reading at the end"
    " of that month.",
)
def reading_repeats_trips(facts: MonthFacts) -> Iterator[Case]:
    logged_before = _trucks(facts.before.mileage)
    driven = (line for line in facts.own.mileage if line.booking.worked and line.saved.record.unit not in logged_before)
    for lines in grouped(driven, lambda line: line.saved.record.unit):
        first = min(lines, key=lambda line: booking_order(line.saved.record))
        entry, before = first.saved.record, first.booking.previous_end
        estimated = [load for load in facts.counted(facts.before) if load.truck == entry.unit]
        counts_from = before if entry.start is None and entry.amount is None else entry.start
        if before is None or counts_from != before:
            # The meter does not show how far back the line goes, so it is taken to be a week at most.
            estimated = [load for load in estimated if load.date > str(entry.date - _WEEK)]
            own = (load for load in facts.own.loads if load.live and load.truck == entry.unit)
            accounted_for = _trips(facts, (load for load in own if load.date <= str(entry.date)))
            if (first.booking.worked or ZERO) - accounted_for < _trips(facts, estimated[-1:]) * _MOST_OF:
                continue
        if miles := _trips(facts, estimated):
            figure, month = f"{shown(miles, 0)} miles", month_name(estimated[0].date[:7])
            detail = f"{facts.setup.name(entry.unit)} on {entry.date}, which may include {figure} estimated for {month}"
            yield Case(detail, (first.saved.id,), figure)


@rule(
    "trips-after-last-reading",
    "5.1.4",
    "truck(s) with trips after the last mileage entry",
    "The truck has an entry that month, so these trips are not estimated, and no later entry counts them. Enter their"
    " miles.",
    page="mileage",
)
def trips_after_last_reading(facts: MonthFacts) -> Iterator[Case]:
    logged_later, due = _trucks(facts.after.mileage), str(facts.today - _WEEK)
    for lines in grouped(facts.own.mileage, lambda line: line.saved.record.unit):
        truck, last = lines[0].saved.record.unit, max(line.saved.record.date for line in lines)
        loads = [load for load in facts.loads if load.truck == truck] if truck not in logged_later else []
        late = [load for load in loads if load.date > str(last)]
        if not late or late[0].date >= due:
            continue
        logged = sum((line.booking.worked or ZERO for line in lines), ZERO)
        if _trips(facts, loads) - logged < _trips(facts, late[-1:]) * _MOST_OF:
            continue  # the log has miles enough, and only its date is early
        listed = records_of((*meters.haul_not_logged.cases(facts), *meters.miles_below_trips.cases(facts)))
        if {late[0].id, lines[0].saved.id}.isdisjoint(listed):
            detail = f"{facts.setup.name(truck)}, {shown(_trips(facts, late), 0)} miles of round trips after {last}"
            yield Case(detail, tuple(load.id for load in late))
