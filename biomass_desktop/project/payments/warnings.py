"""What a developer should know before paying: loads that no price covers, and records that may be wrong."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from biomass_desktop.accounting.payments import pricing
from biomass_desktop.accounting.payments.statement import Statement
from biomass_desktop.database.derived import payable
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.project.payments.books import Books
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.payments import HOUR, Price, item_key
from biomass_desktop.records.period import Period
from biomass_desktop.records.wording import counted

_TWICE = ("duplicate-ticket", "total-overlaps-tickets", "duplicate-entry")  # codes of findings
_MOST_CASES = 3


class Unpriced(NamedTuple):
    """Tickets of one source and truck that no price covers."""

    source: str
    truck: str
    tickets: int
    first: str
    last: str
    cause: str


def unpriced(books: Books, through: dt.date) -> list[Unpriced]:
    """Loads that pay nobody, that bill nobody, or that do not pay the party who is their supplier or hauler."""
    project, setup = books.project, books.project.setup
    prices = [one.record for one in books.all(Price) if one.record.per != HOUR]
    customers = {one.id for one in books.parties() if one.record.customer}
    sides = {
        "No price pays for them.": [one for one in prices if one.party not in customers],
        "No price bills a customer for them.": [one for one in prices if one.party in customers],
    }
    by_name = {name_key(one.record.name): one for one in books.parties()}
    first_months: dict[tuple[str, str], str] = {}
    for month, trips in sorted(payable.trips(project.db).items(), reverse=True):
        first_months.update(dict.fromkeys(trips, month))
    end, found = str(through + dt.timedelta(1)), []
    for (source, truck), month in first_months.items():
        expected = {cause: own for cause, own in sides.items() if own}
        for firm in (pricing.supplier_of(setup, source), pricing.hauler_of(setup, truck)):
            if party := by_name.get(firm):
                expected[f"{party.record.name} has no price for them."] = [x for x in prices if x.party == party.id]
        told = 0
        for cause, own in expected.items():
            fitting = [one for one in own if pricing.fits(one, source, truck, setup)]
            gaps = [(start, stop) for start, stop in _gaps(fitting, end) if stop > f"{month}-01"]
            spans = [loads for gap in gaps if (loads := payable.loads_between(project.db, source, truck, *gap))[0]]
            if (count := sum(loads[0] for loads in spans)) > told:
                found.append(Unpriced(setup.name(source), setup.name(truck), count, spans[0][1], spans[-1][2], cause))
                told = count
    return sorted(found)


def _gaps(prices: Iterable[Price], end: str) -> Iterator[tuple[str, str]]:
    """The days before `end` on which none of these prices has begun, or all have been ended.

    A price of 0 that ends no other says that the loads are free, so it leaves no gap.
    """
    limits: dict[tuple[str, str], int] = {}  # of the price that applies, for each party and item
    paying, free = set[tuple[str, str]](), set[tuple[str, str]]()
    since: str | None = ""
    for price in sorted((one for one in prices if str(one.start) < end), key=lambda one: one.start):
        if len(price.limits) < (before := limits.get(key := (price.party, item_key(price.item)), -1)):
            continue
        limits[key] = len(price.limits)
        if price.price or price.minimum:
            paying.add(key)
            free.discard(key)
        else:
            paying.discard(key)
            free |= {key} if limits[key] > before else set()
        if since is not None and (paying or free):
            yield since, str(price.start)
            since = None
        elif since is None and not paying and not free:
            since = str(price.start)
    if since is not None:
        yield since, end


def before_issuing(project: Project, drafts: Sequence[Statement], progress: Progress = no_progress) -> list[str]:
    """What may make these statements pay too much: a credit that is not carried forward, and records entered twice."""
    said = [
        f"The total for {one.party.name} is below zero. If you issue it, the next statement will not take it off."
        for one in drafts
        if one.total < 0
    ]
    new = [entry.now for one in drafts for entry in one.lines if entry.now and not entry.before and entry.now.per]
    records, months = {line.record for line in new}, sorted({line.date[:7] for line in new})
    twice: dict[frozenset[str], str] = {}
    for done, month in enumerate(months):
        progress(done, len(months))
        for finding in findings_in(project, Period.month(month)):
            if finding.rule.code in _TWICE:
                twice |= {frozenset(x.records): x.detail for x in finding.open if not records.isdisjoint(x.records)}
    if cases := list(twice.values()):
        listed = "; ".join(cases[:_MOST_CASES]) + f"; and {len(cases) - _MOST_CASES:,} more" * bool(cases[_MOST_CASES:])
        said.append(f"These may be recorded twice, and would be paid twice: {listed}. See that month's findings.")
    return said


def about_records(books: Books) -> Iterator[str]:
    """Why a statement may have to be adjusted later, or may be wrong."""
    if books.lack:
        yield books.lack
    if torn := [one for one in books.project.conflicts() if isinstance(one.record, Load | Sample | Hours)]:
        yield f"Two people changed {counted(len(torn), 'record')} at once, so a line may be wrong. See Conflicts."
    attention = people.attention(books.project)
    if attention.newer:
        yield people.UPDATE
    if attention.held:
        yield f"Statements leave out {counted(attention.held, 'held change')}. See People and devices."
