"""Rules about the weighings behind the tickets: one reading used twice, and stored tares that were wrong."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from biomass_desktop.findings.facts import LoadFacts, MonthFacts
from biomass_desktop.findings.finding import Case, rule
from biomass_desktop.findings.loads import grouped, usual_tare
from biomass_desktop.records import thresholds
from biomass_desktop.records.parsing import minutes_apart

_DRIFT_LB = 40  # two steps of a truck scale, by which a standing truck's weight may waver within a minute


class _Weighing(NamedTuple):
    time: str
    pounds: float
    from_scale: bool
    load: LoadFacts


def _weighings_by_day(loads: Sequence[LoadFacts]) -> dict[str, list[_Weighing]]:
    """Typed tares are left out: they are often copied from the truck's door, and a fleet's are alike."""
    days = defaultdict(list)
    for load in loads:
        if load.live and load.vans == 1:
            if load.gross and load.time:
                days[load.date].append(_Weighing(load.time, load.gross, load.gross_from == "scale", load))
            if load.tare and load.tare_time and load.tare_from == "scale":
                days[load.tare_date].append(_Weighing(load.tare_time, load.tare, True, load))
    return days


def _pairs(weighings: list[_Weighing]) -> Iterator[tuple[_Weighing, _Weighing]]:
    """Each weighing, with the next one that may be the same reading."""
    weighings.sort(key=lambda each: each.time)
    for place, first in enumerate(weighings, 1):
        for second in (weighings[index] for index in range(place, len(weighings))):
            if (minutes := minutes_apart(first.time, second.time)) > thresholds.ONE_READING_MINUTES:
                break
            drift = _DRIFT_LB if first.from_scale and second.from_scale and minutes <= 1 else 0
            if abs(first.pounds - second.pounds) <= drift and first.load is not second.load:
                yield first, second
                break


@rule(
    "one-reading",
    "5.1.1",
    "scale reading(s) that may be on two tickets",
    "The second truck may never have been weighed. Compare the tickets, and correct or void the wrong one.",
)
def one_reading(facts: MonthFacts) -> Iterator[Case]:
    counted = {load.id for load in facts.loads}
    for day, weighings in _weighings_by_day(facts.own.loads).items():
        for first, second in _pairs(weighings):
            one, other = first.load, second.load
            is_duplicate = (one.truck, one.source, one.wet) == (other.truck, other.source, other.wet)  # its own rule
            if counted & {one.id, other.id} and not is_duplicate:
                tickets = f", tickets {one.ticket} and {other.ticket}" if one.ticket and other.ticket else ""
                yield Case(f"{first.pounds:,.0f} lb at {first.time} on {day}{tickets}", (one.id, other.id))


@rule(
    "doubtful-tare",
    "5.1.1",
    "load(s) with a doubtful stored tare",
    "The truck may have had another trailer, or may not have been empty when the tare was taken. Correct the tare.",
)
def doubtful_tare(facts: MonthFacts) -> Iterator[Case]:
    if not (stored := {load.id for load in facts.loads if load.tare_from == "stored"}):
        return
    loads = (load for month in (facts.before, facts.own, facts.after) for load in month.loads if load.live)
    for trips in grouped(loads, lambda load: load.combination):
        usual = usual_tare(trips)
        left_loaded = {(load.tare_date, load.tare) for load in trips if load.left_loaded}
        left_loaded -= {(load.tare_date, load.tare) for load in trips if load.weighed_empty}
        following = None  # the next time that it was weighed empty
        cases = []
        for load in reversed(trips):
            if load.tare and load.weighed_empty and _is_believable(load.tare, usual):
                following = load
            elif load.tare and load.id in stored:
                if (load.tare_date, load.tare) in left_loaded:
                    why = "taken when it was not empty"
                elif not _is_believable(load.tare, usual):
                    why = f"against a usual {usual:,.0f}" if usual else "more than an empty van weighs"
                elif following and abs(load.tare - (following.tare or 0)) > thresholds.TARE_OFF_LB:
                    why = f"but weighed at {following.tare:,.0f} on {following.tare_date}"
                else:
                    continue
                cases.append(Case(f"{load.label}, {load.tare:,.0f} lb, {why}", (load.id,), str(load.tare)))
        yield from reversed(cases)


def _is_believable(tare: float, usual: float | None) -> bool:
    return abs(tare - usual) <= thresholds.TARE_OFF_LB if usual else tare <= thresholds.HEAVIEST_TARE_LB


@rule(
    "plant-weight",
    "5.1.1",
    "load(s) with another weight at the plant",
    "This project's weight counts. Check the paper ticket, and correct whichever is wrong.",
)
def plant_weight(facts: MonthFacts) -> Iterator[Case]:
    for load in facts.loads:
        if (tons := facts.own.plant_tons.get(load.id)) is not None:
            detail = f"{load.label}, {load.wet:,.2f} tons here and {tons:,.2f} at the plant"
            yield Case(detail, (load.id,), f"{load.wet:.2f} {tons}")
