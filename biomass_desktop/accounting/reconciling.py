"""Pairing the tickets of two lists, and saying how each pair differs."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.accounting.weights import SAMPLE_WINDOW_DAYS
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import name_key, ticket_key
from biomass_desktop.records.thresholds import HEAVIEST_NET_TONS

ONLY_THERE, ONLY_HERE = "only_there", "only_here"
WEIGHT, MOISTURE, DATE, SOURCE, TRUCK, TICKET = "weight", "moisture", "date", "source", "truck", "ticket"
AGREED = "agreed"
# A pair that differs in several ways is counted under the first.
OUTCOMES = {
    ONLY_THERE: "Only on the list",
    ONLY_HERE: "Only in the project",
    WEIGHT: "Other weight",
    MOISTURE: "Other moisture",
    DATE: "Other date",
    SOURCE: "Other source",
    TRUCK: "Other truck",
    TICKET: "Other ticket number",
    AGREED: "Agree",
}

_NEAR_DAYS = 3  # how far apart the dates of a load with no ticket number may be
# A scale counts in 20 lb, so less than this is the rounding of a conversion.
_LEAST_TONS = Decimal("0.006")
_BOOK = 1000  # ticket numbers further apart than this are from different books


@dataclass(frozen=True, eq=False)
class Entry:
    """A ticket or a daily total of either list."""

    load: Load
    dry: Decimal | None
    estimated: bool = False  # the dry tons are
    truck: str = ""  # its name; the load has its id only if the project knows it
    id: str = ""  # in the project
    row: int = 0  # on the list
    source: str = ""  # its name
    may_be_from: frozenset[str] = frozenset()  # the project's sources that the list's name stands for, if any

    @property
    def is_uncounted_total(self) -> bool:
        """A day's total that does not say how many loads it had."""
        return not self.load.ticket and self.load.vans == 1 and self.load.net_tons > HEAVIEST_NET_TONS


class Rounding(NamedTuple):
    """How far apart two figures may be, and still be one figure that was rounded."""

    tons: Decimal
    dry_tons: Decimal
    moisture_pct: Decimal

    @classmethod
    def of(cls, *lists: Sequence[Entry]) -> "Rounding":
        def half_step(figure: Callable[[Load], Decimal | None], most: str) -> Decimal:
            """A spreadsheet drops trailing zeros, so a list is as exact as its most exact figure."""
            steps = (
                [int(value.as_tuple().exponent) for one in entries if (value := figure(one.load)) is not None]
                for entries in lists
            )
            return max((min(Decimal(most), Decimal(5).scaleb(min(each) - 1)) for each in steps if each), default=ZERO)

        tons = half_step(lambda load: None if load.given("gross_lb", "net_lb") else load.green_tons, "0.05")
        dry_tons = half_step(lambda load: load.dry_tons, "0.05")
        pct = half_step(lambda load: load.moisture_pct, "0.5")
        return cls(max(tons, _LEAST_TONS), max(dry_tons, _LEAST_TONS), max(pct, Decimal("0.05")))


class Side(tuple[Entry, ...]):
    """One list's half of a pair: nothing, one entry, or several that a daily total of the other list stands for."""

    @property
    def loads(self) -> int:
        return sum(one.load.vans for one in self if one.load.is_delivery)

    @property
    def tons(self) -> Decimal:
        return sum((one.load.wet_tons for one in self), ZERO)

    @property
    def dry(self) -> Decimal | None:
        dry = [one.dry for one in self if one.load.is_delivery]
        return None if None in dry else sum(filter(None, dry), ZERO)

    @property
    def estimated(self) -> bool:
        return any(one.estimated for one in self)

    @property
    def moisture(self) -> Decimal | None:
        return None if self.dry is None or not self.tons else (1 - self.dry / self.tons) * 100

    @property
    def date(self) -> dt.date | None:
        return self[0].load.date if self else None

    @property
    def ticket(self) -> str:
        return self[0].load.ticket if len(self) == 1 else ""


class Pair(NamedTuple):
    there: Side
    here: Side
    differences: tuple[str, ...]

    @property
    def outcome(self) -> str:
        return self.differences[0] if self.differences else AGREED

    @property
    def date(self) -> dt.date:
        return (self.here or self.there)[0].load.date

    @property
    def green_at_stake(self) -> Decimal:
        """The list's tons less the project's."""
        return self.there.tons - self.here.tons

    @property
    def dry_at_stake(self) -> Decimal | None:
        """Where the list gives no moisture, at that of the project's load."""
        there, here = self.there.dry, self.here.dry
        if there is None and here is not None and self.here.tons:
            there = self.there.tons * here / self.here.tons
        return None if there is None or here is None else there - here

    def differing_also(self, how: str) -> "Pair":
        return self._replace(differences=tuple(each for each in OUTCOMES if each == how or each in self.differences))

    @property
    def changes_month(self) -> bool:
        return len({str(side.date)[:7] for side in (self.there, self.here) if side}) > 1


_Keys = Callable[[Load], Iterable[Hashable]]


def pairs(theirs: Sequence[Entry], ours: Sequence[Entry]) -> list[Pair]:
    """Every entry of both lists is in exactly one pair. The surest matches are made first."""
    rounding, by_number = Rounding.of(theirs, ours), not other_books(theirs, ours)
    left_there, left_here = dict.fromkeys(theirs), dict.fromkeys(ours)
    found: list[tuple[Sequence[Entry], Sequence[Entry]]] = []

    def match(keys: _Keys, fits: Callable[[Load, Load], bool]) -> None:
        """Pairs entries that share a key and fit each other, the closest first."""
        filed: dict[Hashable, list[Entry]] = defaultdict(list)
        for entry in left_here:
            for key in keys(entry.load):
                filed[key].append(entry)
        possible = [
            (one, other)
            for one in left_there
            for key in keys(one.load)
            for other in filed.get(key, ())
            if fits(one.load, other.load)
        ]
        for one, other in sorted(possible, key=lambda pair: _distance(*pair)):
            if one in left_there and other in left_here:
                del left_there[one], left_here[other]
                found.append(([one], [other]))

    def same_weight(one: Load, other: Load) -> bool:
        """Before or after a deduction. Rejected loads may have only their grosses to go by."""
        if not (one.net_tons and other.net_tons):
            return one.gross_lb == other.gross_lb
        return min(abs(one.net_tons - tons) for tons in (other.net_tons, other.wet_tons)) <= rounding.tons

    def unnumbered(one: Load, other: Load) -> bool:
        return not (by_number and one.ticket and other.ticket) and one.vans == other.vans

    match(_number, lambda a, b: _in_reach(a, b) and same_weight(a, b))
    match(_number, lambda a, b: _in_reach(a, b) and a.date == b.date and _same_truck(a, b))
    # Before a number that agrees in nothing else, since the two lists may count from different books.
    match(_day_and_weight, lambda a, b: _same_truck(a, b) and same_weight(a, b) and a.vans == b.vans)
    match(_number, _in_reach)
    match(_number, lambda a, b: _same_scale(a, b) and same_weight(a, b))  # as with a mistyped year
    match(_day_and_digits, _same_truck)  # as with two digits swapped
    found += _daily_totals(left_there, left_here)
    match(_truck_and_days, lambda a, b: unnumbered(a, b) and same_weight(a, b))
    match(_day, lambda a, b: unnumbered(a, b) and _same_truck(a, b) and a.is_delivery == b.is_delivery)
    found += [([one], []) for one in left_there] + [([], [one]) for one in left_here]
    sides = ((Side(there), Side(here)) for there, here in found)
    return [Pair(there, here, tuple(_differences(there, here, rounding, by_number))) for there, here in sides]


def other_books(theirs: Sequence[Entry], ours: Sequence[Entry]) -> bool:
    """Whether each party numbers its own tickets, so that the numbers say nothing. A few tickets cannot show that."""

    def books(entries: Sequence[Entry]) -> list[tuple[str, int]]:
        keys = (key for one in entries for key in _number(one.load))
        return [(re.sub(r"\d", "", key), int(re.sub(r"\D", "", key) or 0) // _BOOK) for key in keys]

    there, here = books(theirs), set(books(ours))
    near = {(letters, book + step) for letters, book in here for step in (-1, 0, 1)}
    return len(there) >= 3 and bool(here) and near.isdisjoint(there)


def _number(load: Load) -> list[str]:
    return [ticket_key(load.ticket)] if load.ticket else []


def _day(load: Load) -> list[dt.date]:
    return [load.date]


def _day_and_digits(load: Load) -> list[tuple[dt.date, str]]:
    return [(load.date, "".join(sorted(key))) for key in _number(load)]


def _day_and_weight(load: Load) -> set[tuple[dt.date, int]]:
    """Weights within a tenth of a ton share a key, which spares a busy day from trying every two of its loads."""
    weights = (load.net_tons, load.wet_tons) if load.is_delivery else (load.net_tons,)
    return {(load.date, int(tons * 10) + step) for tons in weights for step in (0, 1)}


def _truck_and_days(load: Load) -> list[tuple[str, dt.date]]:
    return [(load.truck, load.date + dt.timedelta(days)) for days in range(_NEAR_DAYS + 1) if load.truck]


def _same_truck(one: Load, other: Load) -> bool:
    return one.truck == other.truck or not (one.truck and other.truck)


def _same_scale(theirs: Load, ours: Load) -> bool:
    return not theirs.scale or name_key(theirs.scale) == name_key(ours.scale)


def _in_reach(theirs: Load, ours: Load) -> bool:
    """Ticket numbers come round again."""
    return _same_scale(theirs, ours) and abs(theirs.date - ours.date).days <= SAMPLE_WINDOW_DAYS


def _other_source(theirs: Entry, ours: Entry) -> bool:
    return bool(theirs.may_be_from and ours.load.source) and ours.load.source not in theirs.may_be_from


def _other_truck(theirs: Entry, ours: Entry) -> bool:
    """A plant may know a rig by its trailer."""
    return not _same_truck(theirs.load, ours.load) and name_key(theirs.truck) != name_key(ours.load.trailer)


def _distance(theirs: Entry, ours: Entry) -> tuple[object, ...]:
    one, other = theirs.load, ours.load
    days, tons = abs(one.date - other.date), abs(one.net_tons - other.net_tons)
    return days, one.truck != other.truck, _other_source(theirs, ours), tons


def _daily_totals(theirs: dict[Entry, None], ours: dict[Entry, None]) -> list[tuple[list[Entry], list[Entry]]]:
    """Takes out the days on which either list has a daily total, as each is compared as a whole."""
    days: dict[dt.date, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    for at, entries in enumerate((theirs, ours)):
        for one in entries:
            if one.load.is_delivery:
                days[one.load.date][at].append(one)
    whole = [
        sides
        for sides in days.values()
        if all(sides) and any(one.load.vans > 1 or one.is_uncounted_total for one in sides[0] + sides[1])
    ]
    for sides in whole:
        for entries, side in zip((theirs, ours), sides, strict=True):
            for one in side:
                del entries[one]
    return whole


def _differences(there: Side, here: Side, rounding: Rounding, by_number: bool) -> Iterator[str]:
    if not (there and here):
        yield ONLY_THERE if there else ONLY_HERE
        return
    count = max(len(there), len(here))
    other_count = there.loads != here.loads and not any(one.is_uncounted_total for one in (*there, *here))
    apart = there.tons - here.tons
    if there[0].load.direction and here[0].load.direction:
        apart = there[0].load.net_tons - here[0].load.net_tons
    if abs(apart) > rounding.tons * count or other_count:
        yield WEIGHT
    if (theirs := there.moisture) is not None and here.tons:
        slack = rounding.moisture_pct
        if any(one.load.dry_tons is not None for one in (*there, *here)):
            slack += (rounding.dry_tons + rounding.tons) * count / here.tons * 100
        if (ours := here.moisture) is None or abs(theirs - ours) > slack:
            yield MOISTURE
    if there.date != here.date:
        yield DATE
    if count == 1 and _other_source(there[0], here[0]):
        yield SOURCE
    if count == 1 and _other_truck(there[0], here[0]):
        yield TRUCK
    if by_number and there.ticket and here.ticket and ticket_key(there.ticket) != ticket_key(here.ticket):
        yield TICKET
