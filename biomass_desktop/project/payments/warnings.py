"""What a developer should know before paying: loads that no price covers, and records that are in doubt."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from biomass_desktop.accounting.payments import pricing
from biomass_desktop.database.derived import payable
from biomass_desktop.project.payments.books import Books
from biomass_desktop.project.sync import people
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.payments import HOUR, Price
from biomass_desktop.records.wording import counted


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
            start = min([end, *(str(one.start) for one in own if pricing.fits(one, source, truck, setup))])
            if start > f"{month}-01" and (loads := payable.loads_before(project.db, source, truck, start))[0] > told:
                found.append(Unpriced(setup.name(source), setup.name(truck), *loads, cause))
                told = loads[0]
    return sorted(found)


def doubts(books: Books) -> Iterator[str]:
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
