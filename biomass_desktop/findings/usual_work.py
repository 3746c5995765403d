"""The rule about hours or miles far above a machine's or vehicle's own usual."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.accounting.usual_work import usual_work, work_by_day
from biomass_desktop.findings import meters
from biomass_desktop.findings.facts import MonthFacts
from biomass_desktop.findings.finding import Case, records_of, rule
from biomass_desktop.findings.loads import grouped
from biomass_desktop.records.period import month_of
from biomass_desktop.records.thresholds import LONG_DAY

_MARGIN = Decimal("1.25")


@rule("work-above-usual", "5.1.4", "day(s) with far more hours or miles than usual", "Check the readings.")
def work_above_usual(facts: MonthFacts) -> Iterator[Case]:
    impossible = set(records_of(meters.meter_too_far.cases(facts)))
    every = (*facts.before.hours, *facts.before.mileage, *facts.own.hours, *facts.own.mileage)
    for lines in grouped(every, lambda line: line.saved.record.unit):
        entry, logged = lines[0].saved.record, work_by_day(lines)
        for day, worked in logged.items():
            if month_of(day) != facts.month or worked <= LONG_DAY[entry.AMOUNT]:
                continue
            ids = tuple(line.saved.id for line in lines if line.saved.record.date == day)
            if (usual := usual_work(type(entry), logged, day)) and worked > usual.limit and impossible.isdisjoint(ids):
                before = max((each for each in logged if each < day), default=None)
                if worked <= _round_trips(facts, entry.unit, before, day):
                    continue
                amount = f"{shown(worked, 1)} {entry.AMOUNT}"
                detail = f"{facts.setup.name(entry.unit)} on {day}, {amount} against a usual {shown(usual.amount, 1)}"
                yield Case(detail, ids, amount)


def _round_trips(facts: MonthFacts, truck: str, after: dt.date | None, day: dt.date) -> Decimal:
    """The miles that its loads since the last entry account for, with a margin. A busy week is no fault."""
    loads = (load for load in (*facts.before.loads, *facts.own.loads) if load.live and load.truck == truck)
    since = (load for load in loads if str(after or "") < load.date <= str(day))
    trips = ((facts.setup.rate_in(load.source, load.date[:7]) or ZERO) * load.vans for load in since)
    return sum(trips, ZERO) * _MARGIN
