"""Private records as people read them."""

from biomass_desktop.accounting.payments.money import dollars
from biomass_desktop.project.payments.books import Books
from biomass_desktop.records.base import Record, Saved
from biomass_desktop.records.payments import Issued, Party, Price, TypedLine, item_key
from biomass_desktop.records.setup import Setup


def terms(price: Price) -> str:
    """Such as "$0.25 per ton-mile, at least $150.00"."""
    return f"{dollars(price.price)} per {price.per}" + (f", at least {dollars(price.minimum)}" if price.minimum else "")


def limits(price: Price, setup: Setup) -> str:
    firms = {"supplier": f"all sources of {price.supplier}", "hauler": f"all trucks of {price.hauler}"}
    return ", ".join(firms.get(name) or setup.name(getattr(price, name)) for name in price.limits)


def further_item(books: Books, party: str, item: str) -> str:
    """A misspelt item does not replace the price that was meant, but is paid beside it."""
    items = {item_key(one.record.item): one.record.item for one in books.all(Price) if one.record.party == party}
    if not items or not item or item_key(item) in items:
        return ""
    return f"{item} is a new item for {books.party_name(party)}, in addition to {', '.join(sorted(items.values()))}."


def conflict(books: Books, saved: Saved[Record]) -> str:
    record = saved.record
    name = books.party_name(saved.values.get("party", saved.id))
    if isinstance(record, Issued):
        return f"Statement {record.number} for {name} was issued on two computers."
    what = "the details" if isinstance(record, Party) else f"a {record.TITLE}"
    return f"Two developers changed {what} of {name} at once."


def summary(books: Books, record: Record) -> str:
    if isinstance(record, Party):
        days = "" if record.terms is None else f"due after {record.terms} days"
        parts = record.name, "a customer" * record.customer, " ".join(record.address.splitlines()), days, record.account
        return ", ".join(filter(None, parts))
    assert isinstance(record, Price | TypedLine | Issued)
    name = books.party_name(record.party)
    if isinstance(record, Price):
        only = f", for {limits(record, books.project.setup)}" * bool(record.limits)
        return f"{name}, {record.item}: {terms(record)} from {record.start}{only}"
    if isinstance(record, TypedLine):
        return f"{name}, {record.item} of {dollars(record.amount)} on {record.date}. {record.description}".strip()
    return f"{name}, statement {record.number} through {record.through}: {dollars(record.total)}"
