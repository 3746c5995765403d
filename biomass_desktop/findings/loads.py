"""Rules about loads, samples and heating values."""

import itertools
import re
import statistics
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.findings.facts import LoadFacts, MonthFacts
from biomass_desktop.findings.finding import Case, rule
from biomass_desktop.records import thresholds
from biomass_desktop.records.parsing import minutes_apart
from biomass_desktop.records.period import month_name
from biomass_desktop.records.wording import counted

T = TypeVar("T")

_NUMBERED = re.compile(r"(.*?)(\d+)(\D*(?: .*)?)", re.ASCII)
_NEW_BOOK = 1000  # a longer jump in the numbers is another ticket book
_ENOUGH = 5  # values to tell what is usual


def grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def _one_weighing(first: LoadFacts, second: LoadFacts) -> bool:
    """A blank may stand for anything."""
    if any(one and other and one != other for one, other in ((first.truck, second.truck), (first.tare, second.tare))):
        return False
    if not (first.time and second.time):
        return True
    return minutes_apart(first.time, second.time) <= thresholds.REPEAT_MINUTES


def _usual(values: Sequence[float], otherwise: float | None = None) -> float | None:
    return statistics.median(values) if len(values) >= _ENOUGH else otherwise


def usual_tare(trips: Iterable[LoadFacts]) -> float | None:
    """Of one tractor and trailer. Stored tares are left out, as copies would outnumber the weighings."""
    return _usual([load.tare for load in trips if load.tare and load.weighed_empty])


@rule(
    "daily-total",
    "5.1.1",
    "daily total(s) in place of a record for each load",
    "The protocol asks for each load's weight. Enter the tickets and void the total, or attach the tickets to it.",
)
def daily_total(facts: MonthFacts) -> Iterator[Case]:
    for load in facts.loads:
        if load.daily_total:
            yield Case(f"{counted(load.vans, 'load')} on {load.date}", (load.id,), str(load.vans))


@rule("no-ticket", "5.1.1", "load(s) with no ticket number", "Add the number, so a verifier can trace the load.")
def no_ticket(facts: MonthFacts) -> Iterator[Case]:
    for load in facts.loads:
        if not load.ticket and not load.daily_total:
            yield Case(f"{load.wet:,.2f} tons on {load.date}", (load.id,))


@rule(
    "total-overlaps-tickets",
    "5.1.1",
    "day(s) with both a daily total and single loads from one source",
    "The same loads may be counted twice. Void the daily total, or reduce it.",
)
def total_overlaps_tickets(facts: MonthFacts) -> Iterator[Case]:
    for loads in grouped(facts.loads, lambda load: (load.date, load.source)):
        if len({load.daily_total for load in loads}) == 2:
            yield Case(f"{facts.setup.name(loads[0].source)} on {loads[0].date}", tuple(load.id for load in loads))


@rule("duplicate-ticket", "5.1.1", "load(s) that may be recorded twice", "Compare them, and void the copy.")
def duplicate_ticket(facts: MonthFacts) -> Iterator[Case]:
    # Within a year a number is one record, so a twin is always across New Year.
    neighbours = {load.number: load for load in (*facts.before.loads, *facts.after.loads) if load.live and load.number}
    for load in facts.loads:
        if twin := neighbours.get(load.number):
            yield Case(f"{load.label} and on {twin.date}", (load.id, twin.id))
    for loads in grouped(facts.loads, lambda load: (load.date, load.source, load.wet)):
        loads.sort(key=lambda load: (load.truck, load.tare or 0))
        for first, second in itertools.pairwise(loads):
            if _one_weighing(first, second):
                tickets = f", tickets {first.ticket} and {second.ticket}" if first.ticket and second.ticket else ""
                yield Case(f"{first.wet:,.2f} tons twice on {first.date}{tickets}", (first.id, second.id))


@rule(
    "ticket-gap",
    "5.1.1",
    "gap(s) in the ticket numbers",
    "Weigh out any truck that is still in the yard. Enter the other missing tickets, then void any spoiled ones.",
)
def ticket_gap(facts: MonthFacts) -> Iterator[Case]:
    series: dict[tuple[str, str], dict[int, LoadFacts]] = defaultdict(dict)
    for load in (*facts.before.loads, *facts.after.loads, *facts.own.loads):
        if match := _NUMBERED.fullmatch(load.number):
            series[match[1], match[3]][int(match[2])] = load
    for loads in series.values():
        for low, high in itertools.pairwise(sorted(loads)):
            before, after, missing = loads[low], loads[high], high - low - 1
            # The tickets between those that a plant passes on are other suppliers'.
            is_plants = any(load.id in each.passed for load in (before, after) for each in (facts.before, facts.own))
            if not is_plants and 0 < missing <= _NEW_BOOK and before.date[:7] <= after.date[:7] == facts.month:
                detail = f"{missing:,} missing between {before.ticket} and {after.ticket}"
                yield Case(detail, (before.id, after.id), f"{low} {high}")


@rule("outlying-weight", "5.1.1", "load(s) of an unusual weight", "Check each load against its paper ticket.")
def outlying_weight(facts: MonthFacts) -> Iterator[Case]:
    of_all = _usual([load.wet / load.vans for load in facts.loads if not load.left_loaded])
    tares = {
        trips[0].combination: usual_tare(trips)
        for trips in grouped((load for load in facts.own.loads if load.live), lambda load: load.combination)
    }
    for loads in grouped(facts.loads, lambda load: load.truck):
        usual = _usual([load.wet / load.vans for load in loads if not load.left_loaded], of_all)
        for load in loads:
            tons, about, tare = load.wet / load.vans, f"{load.wet} {load.tare}", tares[load.combination]
            is_off = usual and abs(tons - usual) > usual * thresholds.NET_OFF_SHARE and not load.left_loaded
            if tons > thresholds.HEAVIEST_NET_TONS or is_off:
                against = f" against a usual {usual:,.1f}" if usual else ""
                yield Case(f"{load.label}, {tons:,.1f} tons a van{against}", (load.id,), about)
            elif load.tare and load.weighed_empty:
                if tare and abs(load.tare - tare) > thresholds.TARE_OFF_LB:
                    yield Case(f"{load.label}, tare {load.tare:,.0f} lb against a usual {tare:,.0f}", (load.id,), about)
                elif not tare and load.tare > thresholds.HEAVIEST_TARE_LB:
                    yield Case(f"{load.label}, tare {load.tare:,.0f} lb, more than an empty van", (load.id,), about)


@rule(
    "no-sample",
    "5.1.1",
    "load(s) with no moisture sample",
    "Their dry tons are estimated. Enter each sample.",
    page="bench",
)
def no_sample(facts: MonthFacts) -> Iterator[Case]:
    in_oven = {each.load for each in (*facts.own.samples, *facts.after.samples) if each.moisture is None}
    for load in facts.loads:
        if load.dry is None:
            yield Case(load.label + " (in the oven)" * (load.id in in_oven), (load.id,))


@rule(
    "dry-tons-given",
    "5.1.1",
    "load record(s) with dry tons but no moisture sample",
    "Attach the plant's statement of dry tons, or enter the samples.",
)
def dry_tons_given(facts: MonthFacts) -> Iterator[Case]:
    for load in facts.loads:
        if load.dry is not None and not load.sampled and not load.by_composite:
            yield Case(load.label, (load.id,), f"{load.dry:.3f}")


@rule(
    "composite-sample",
    "5.1.1",
    "load(s) with only a composite sample",
    "Form B asks for a sample of every load. Enter each load's own sample, if it has one.",
    page="bench",
)
def composite_sample(facts: MonthFacts) -> Iterator[Case]:
    return (Case(load.label, (load.id,)) for load in facts.loads if load.by_composite)


@rule("stray-sample", "5.1.1", "moisture sample(s) with no load", "Correct the ticket number, or enter the load.")
def stray_sample(facts: MonthFacts) -> Iterator[Case]:
    for sample in facts.own.samples:
        if sample.composite and not sample.covers_loads:
            yield Case(f"the composite sample of {sample.date}", (sample.id,))
        elif not sample.composite and not sample.load:
            yield Case(f"ticket {sample.ticket or 'not given'} on {sample.date}", (sample.id,))


@rule(
    "duplicate-result",
    "5.1",
    "sample or lab result(s) that may be recorded twice",
    "A result that is recorded twice counts twice in the average. Void the copy.",
)
def duplicate_result(facts: MonthFacts) -> Iterator[Case]:
    weighed = (each for each in facts.own.samples if each.load and each.weighings)
    for samples in grouped(weighed, lambda each: (each.load, each.weighings)):
        if len(samples) > 1:
            yield Case(f"the sample of ticket {samples[0].ticket} on {samples[0].date}", tuple(s.id for s in samples))
    for results in grouped(facts.own.heating_values, lambda each: (each.record.date, each.record.hhv)):
        if len(results) > 1:
            yield Case(f"the heating value of {results[0].record.date}", tuple(each.id for each in results))


@rule("outlying-moisture", "5.1.1", "load(s) of an unusual moisture", "Check each load's sample or dry tons.")
def outlying_moisture(facts: MonthFacts) -> Iterator[Case]:
    measured = [(load, 100 * (1 - load.dry / load.wet)) for load in facts.loads if load.dry is not None]
    for loads in grouped(measured, lambda each: each[0].source):
        usual = _usual([pct for _, pct in loads])
        for load, pct in loads:
            if not thresholds.DRIEST_PCT <= pct <= thresholds.WETTEST_PCT or (
                usual is not None and abs(pct - usual) > thresholds.MOISTURE_OFF_POINTS
            ):
                against = "" if usual is None else f" against a usual {usual:.0f}%"
                yield Case(f"{load.label}, {pct:.1f}%{against}", (load.id,), f"{pct:.1f}")


@rule(
    "no-heating-value",
    "5.1.2",
    "month(s) with no heating value",
    "Form B asks for a lab result each month. Enter it.",
    page="heating-values",
)
def no_heating_value(facts: MonthFacts) -> Iterator[Case]:
    account = facts.account
    if facts.loads and account.hhv_month != facts.month:
        used = f"the result of {month_name(account.hhv_month)}" if account.hhv_month else "the default"
        yield Case(f"{month_name(facts.month)} uses {used} ({shown(account.hhv.value, 0)} Btu/lb)")


@rule(
    "no-moisture-method",
    "5.1.1",
    "month(s) with no stated method for moisture",
    "The protocol asks for ASTM E870-82, ASTM D3173 or an equivalent. Enter the method among the parameters.",
    page="factors",
)
def no_moisture_method(facts: MonthFacts) -> Iterator[Case]:
    if facts.account.factors.moisture_method:
        return
    samples = [each for records in (facts.before, facts.own, facts.after) for each in records.samples]
    stated = {each.load for each in samples if each.has_method}
    composites_stated = all(each.has_method for each in samples if each.composite)
    measured = (load for load in facts.loads if load.dry is not None)
    if not all(composites_stated if load.by_composite else load.id in stated for load in measured):
        yield Case(month_name(facts.month))


@rule(
    "no-heating-value-method",
    "5.1.2",
    "month(s) with no stated method for the heating value",
    "The protocol asks for ASTM E870-82, ASTM D5865 or an equivalent. Enter the method among the parameters.",
    page="factors",
)
def no_heating_value_method(facts: MonthFacts) -> Iterator[Case]:
    if not facts.account.factors.heating_value_method and not all(
        one.record.method for one in facts.own.heating_values
    ):
        yield Case(month_name(facts.month))
