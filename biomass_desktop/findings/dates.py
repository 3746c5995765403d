"""Rules about the dates on records, and how long records must be kept."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator

from biomass_desktop.findings.facts import MonthFacts
from biomass_desktop.findings.finding import Case, rule

_YEARS_FROM_MAKING, _YEARS_FROM_VERIFICATION = 10, 7


def _dated(facts: MonthFacts, wrong: Callable[[str], bool]) -> Iterator[Case]:
    own = facts.own
    for load in own.loads:
        if load.live and wrong(load.date):
            yield Case(load.label if load.ticket else f"the loads of {load.date}", (load.id,), load.date)
    for saved in (*own.heating_values, *(line.saved for line in (*own.hours, *own.mileage))):
        if wrong(date := saved.values["date"]):
            yield Case(f"a {saved.record.TITLE} of {date}", (saved.id,), date)


def keep_until(made: dt.date, verified: Iterable[dt.date]) -> dt.date:
    """Section 7.2 gives two terms, and the later one satisfies both."""
    return max([_years_after(made, _YEARS_FROM_MAKING), *(_years_after(d, _YEARS_FROM_VERIFICATION) for d in verified)])


def _years_after(day: dt.date, years: int) -> dt.date:
    return day.replace(year=day.year + years, day=1) + dt.timedelta(days=day.day - 1)


@rule("outside-project", "3.6", "record(s) dated outside the project", "Correct the date, or the dates on Form A.")
def outside_project(facts: MonthFacts) -> Iterator[Case]:
    definition = facts.setup.definition
    start, end = str(definition.start or dt.date.min), str(definition.end or dt.date.max)
    return _dated(facts, lambda date: not start <= date <= end)


@rule("in-future", "7.2", "record(s) dated in the future", "Correct the date, and check that computer's clock.")
def in_future(facts: MonthFacts) -> Iterator[Case]:
    today = str(facts.today)
    yield from _dated(facts, lambda date: date > today)
    for sample in facts.own.samples:
        if sample.date > today:
            yield Case(f"a moisture sample of {sample.date}", (sample.id,), sample.date)


@rule(
    "before-approval",
    "7.1",
    "record(s) dated before Form A was approved",
    "Work before the approval may not be credited. Check both dates.",
    waives=True,
)
def before_approval(facts: MonthFacts) -> Iterator[Case]:
    approved = str(facts.setup.definition.approved or dt.date.min)
    return _dated(facts, lambda date: date < approved)
