"""Parties, prices, typed lines and issued statements. They are private, so they have no tables of their own."""

import datetime as dt
import functools
import re
from decimal import Decimal

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import Record, entry
from biomass_desktop.records.parsing import name_key, quoted
from biomass_desktop.records.types import Checkbox, Choice, Count, Date, Number, Paragraphs, Ref, Text

DRY_TON, GREEN_TON, LOAD, TON_MILE, HOUR = UNITS = ("dry ton", "green ton", "load", "ton-mile", "hour")
LIMITS = ("source", "supplier", "truck", "hauler", "machine")
# What each kind of typed line does to the statement's total.
SIGNS = {"Advance": -1, "Holdback": -1, "Deduction": -1, "Holdback released": 1, "Extra": 1}

_SPELLINGS = {
    DRY_TON: "bdt odt bonedryton ovendryton dryton",
    GREEN_TON: "gt wetton greenton",
    LOAD: "load trip van",
    TON_MILE: "tonmile tonmi",
    HOUR: "hour hr h",
}


class Dollars(Number):
    def __init__(self, low: int | str, high: int, places: int) -> None:
        super().__init__(low, high)
        self._places = places

    def clean(self, text: str) -> str:
        stored = super().clean(without_currency(text) or text)
        if round(value := Decimal(stored), self._places) != value:
            raise Refused(f"{quoted(text)} has more than {self._places} decimals.")
        return stored


def without_currency(text: str) -> str:
    return re.sub(r"^(?:US)?\$\s*|\s*(?:\$|USD)$", "", text.strip(), flags=re.IGNORECASE)


class Per(Choice):
    def clean(self, text: str) -> str:
        word = re.sub(r"^\$?(per|/|a(?=[dglt]))|[-–.]|s$", "", name_key(text))
        if word in ("t", "ton"):
            raise Refused(f"{quoted(text)} could be a dry ton or a green ton. Write which.")
        return next((unit for unit, others in _SPELLINGS.items() if word in others.split()), "") or super().clean(text)


@functools.lru_cache(maxsize=1024)
def item_key(item: str) -> str:
    """Items that differ only in letter case, spacing or punctuation are one item, or a load would pay for both."""
    return re.sub(r"\W", "", name_key(item)) or item


class Private(Record):
    IS_SAVED = False


class Party(Private):
    """Someone who is paid, or billed. It keeps its id when it is renamed."""

    KIND, TITLE = "party", "party"

    name: str = entry(Text(80), "Name", required=True, minor=True)
    customer: bool = entry(Checkbox(), "A customer, who pays us")
    address: str = entry(Paragraphs(500), "Address")
    terms: int | None = entry(Count(0, 365), "Due after", "days", hint="30 if blank")
    account: str = entry(Text(), "Account", hint="Its name in QuickBooks, or its code in Xero")

    def identity(self) -> str:
        return name_key(self.name)


class Price(Private):
    KIND, TITLE = "price", "price"

    party: str = entry(Ref("party"), "Party", required=True)
    item: str = entry(Text(80), "Item", required=True, minor=True)
    price: Decimal = entry(Dollars(0, 100_000, 6), "Price", "$", required=True)
    per: str = entry(Per(*UNITS), "Per", required=True)
    start: dt.date = entry(Date(), "From", required=True, hint="The first day")
    minimum: Decimal | None = entry(Dollars(0, 100_000, 2), "Minimum", "$", hint="For one load or entry")
    source: str = entry(Ref("source"), "Source")
    supplier: str = entry(Text(), "Supplier", minor=True)
    truck: str = entry(Ref("vehicle"), "Truck")
    hauler: str = entry(Text(), "Hauler", minor=True)
    machine: str = entry(Ref("machine"), "Machine")

    @property
    def limits(self) -> list[str]:
        return [name for name in LIMITS if getattr(self, name)]

    def identity(self) -> str:
        limits = self.source, name_key(self.supplier), self.truck, name_key(self.hauler), self.machine
        return "\n".join((self.party, item_key(self.item), str(self.start), *limits, HOUR * (self.per == HOUR)))

    def check(self) -> None:
        if self.per == HOUR and (others := [name for name in self.limits if name != "machine"]):
            raise self.error(others[0], "a price per hour is for a machine's hours, which have no source or truck.")
        if self.per != HOUR and self.machine:
            raise self.error("machine", "only a price per hour can be limited to a machine.")
        if self.source and self.supplier:
            raise self.error("supplier", "limit the price to one source or to a supplier's sources, not both.")
        if self.truck and self.hauler:
            raise self.error("hauler", "limit the price to one truck or to a hauler's trucks, not both.")


class TypedLine(Private):
    """An amount that no ticket gives."""

    KIND, TITLE = "typed_line", "typed line"

    party: str = entry(Ref("party"), "Party", required=True)
    date: dt.date = entry(Date(), "Date", required=True)
    item: str = entry(Choice(*SIGNS), "Kind", required=True)
    amount: Decimal = entry(Dollars("0.01", 100_000_000, 2), "Amount", "$", required=True, hint="Without a sign")
    description: str = entry(Text(), "Description", hint="The statement prints it")


class Issued(Private):
    """A statement without its lines. Its id is its party and number, so issuing one twice makes a conflict."""

    KIND, TITLE = "statement", "statement"

    party: str = entry(Ref("party"), "Party", required=True)
    number: int = entry(Count(1, 1_000_000), "Number", required=True)
    through: dt.date = entry(Date(), "Through", required=True)
    date: dt.date = entry(Date(), "Issued", required=True)
    total: Decimal = entry(Number(-(10**15), 10**15), "Total", "$", required=True)
    months: str = entry(Text(100_000), "Months of its lines", required=True)
    lines: str = entry(Ref(), "Lines", required=True)  # the private change that holds them

    @classmethod
    def id_of(cls, party: str, number: int) -> str:
        return f"{cls.KIND}:{party}:{number}"


PRIVATE_KINDS: dict[str, type[Record]] = {kind.KIND: kind for kind in (Party, Price, TypedLine, Issued)}
