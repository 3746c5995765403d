"""What each load, and each entry of machine hours, pays one party."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.accounting.payments.money import dollars, rounded
from biomass_desktop.records.base import Saved
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.payments import DRY_TON, GREEN_TON, HOUR, LOAD, SIGNS, Price, TypedLine, item_key
from biomass_desktop.records.setup import Setup

NO_MOISTURE = "Its moisture has not been measured yet."
NO_ROUND_TRIP = "Its source has no round trip."
NO_HOURS = "Its hours cannot be worked out from the meter's readings."


class Work(NamedTuple):
    """A delivered load, or an entry of machine hours. Days are year-month-day text, which sorts."""

    date: str
    ticket: str
    record: str
    vans: int = 1
    green: Decimal = ZERO
    dry: Decimal | None = None  # only if it was measured
    hours: Decimal | None = None


# A month's work by source and truck. Machine hours have no source, and their machine in place of the truck.
MonthsWork = Mapping[tuple[str, str], Sequence[Work]]


class Line(NamedTuple):
    date: str
    ticket: str
    record: str
    item: str
    source: str
    unit: str  # the truck or the machine
    amount: Decimal
    per: str = ""  # blank for a typed line
    quantity: Decimal = ZERO
    price: Decimal = ZERO
    minimum: bool = False  # the amount is the minimum
    green: Decimal = ZERO
    miles: Decimal = ZERO  # one way, for ton-miles
    moisture: Decimal = ZERO  # percent, for dry tons
    description: str = ""


class HeldLine(NamedTuple):
    date: str
    ticket: str
    record: str
    item: str
    source: str
    unit: str
    cause: str


def supplier_of(setup: Setup, source: str) -> str:
    return name_key(setup.sources[source].supplier) if source in setup.sources else ""


def hauler_of(setup: Setup, truck: str) -> str:
    return name_key(setup.vehicles[truck].hauler) if truck in setup.vehicles else ""


def fits(price: Price, source: str, unit: str, setup: Setup) -> bool:
    """Whatever the day."""
    if not source or price.per == HOUR:
        return not source and price.per == HOUR and price.machine in ("", unit)
    return (
        price.source in ("", source)
        and price.truck in ("", unit)
        and (not price.supplier or name_key(price.supplier) == supplier_of(setup, source))
        and (not price.hauler or name_key(price.hauler) == hauler_of(setup, unit))
    )


class _Ranked(NamedTuple):
    limits: int
    start: str
    saved: Saved[Price]


class PriceList:
    """One party's prices."""

    def __init__(self, prices: Iterable[Saved[Price]], setup: Setup) -> None:
        self._setup = setup
        ranked = (_Ranked(len(one.record.limits), str(one.record.start), one) for one in prices)
        self._ranked = sorted(ranked, key=lambda one: (one.limits, one.start, one.saved.id), reverse=True)
        self._fitting: dict[tuple[str, str], list[list[_Ranked]]] = {}

    def lines(self, month: str, work: MonthsWork) -> Iterator[Line | HeldLine]:
        for (source, unit), records in work.items():
            for prices in self._by_item(source, unit):
                trip = self._setup.rate_in(source, month)
                for one in records:
                    if line := _priced(one, source, unit, prices, trip):
                        yield line

    def _by_item(self, source: str, unit: str) -> list[list[_Ranked]]:
        if (source, unit) not in self._fitting:
            items = defaultdict(list)
            for one in self._ranked:
                if fits(one.saved.record, source, unit, self._setup):
                    items[item_key(one.saved.record.item)].append(one)
            self._fitting[source, unit] = list(items.values())
        return self._fitting[source, unit]


def _priced(work: Work, source: str, unit: str, prices: list[_Ranked], trip: Decimal | None) -> Line | HeldLine | None:
    if not (best := next((one for one in prices if one.start <= work.date), None)):
        return None
    price = best.saved.record
    about = work.date, work.ticket, work.record, price.item, source, unit
    tied = [one.saved.record for one in prices if one.start == best.start and one.limits == best.limits]
    if len(tied) > 1:
        rivals = " and ".join(f"{dollars(one.price)} per {one.per}" for one in tied)
        return HeldLine(*about, f"Prices from {best.start} tie: {rivals}.")
    if best.saved.conflict:
        return HeldLine(*about, f"The price from {best.start} has two versions.")
    if not price.price and not price.minimum:
        return None  # this is how a price is ended
    quantity, miles = _quantity(work, price.per, trip)
    if isinstance(quantity, str):
        return HeldLine(*about, quantity)
    moisture = rounded(100 - 100 * quantity / work.green) if price.per == DRY_TON and work.green else ZERO
    quantity = rounded(quantity)
    amount, least = rounded(quantity * price.price), rounded((price.minimum or ZERO) * work.vans)
    basis = work.green, miles, moisture
    return Line(*about, max(amount, least), price.per, quantity, price.price, least > amount, *basis)


def _quantity(work: Work, per: str, trip: Decimal | None) -> tuple[Decimal | str, Decimal]:
    """The quantity or why there is none, and the miles that are in it."""
    if per == DRY_TON:
        return NO_MOISTURE if work.dry is None else work.dry, ZERO
    if per == HOUR:
        return NO_HOURS if work.hours is None else work.hours, ZERO
    if per in (GREEN_TON, LOAD):
        return work.green if per == GREEN_TON else Decimal(work.vans), ZERO
    return (NO_ROUND_TRIP, ZERO) if trip is None else (work.green * trip / 2, trip / 2)


def typed_line(saved: Saved[TypedLine]) -> Line | HeldLine:
    typed = saved.record
    about = str(typed.date), "", saved.id, typed.item, "", ""
    if saved.conflict:
        return HeldLine(*about, "This typed line has two versions.")
    return Line(*about, rounded(SIGNS[typed.item] * typed.amount), description=typed.description)
