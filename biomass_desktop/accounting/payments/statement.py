"""A statement, which is the difference between what the records give now and what earlier statements hold.

Each entry adds a line, takes an earlier one back, or does both. So whatever has happened to the records, the
entries of all statements add up to a fresh calculation.
"""

import datetime as dt
import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.accounting.payments.money import dollars, figures
from biomass_desktop.accounting.payments.pricing import HeldLine, Line
from biomass_desktop.records.payments import LOAD, Party, item_key
from biomass_desktop.records.wording import plural

USUAL_TERMS = 30  # days


class Entry(NamedTuple):
    now: Line | None
    before: Line | None = None  # the line that it takes back
    cause: str = ""  # why it is an adjustment, if it is one

    @property
    def line(self) -> Line:
        line = self.now or self.before
        assert line
        return line

    @property
    def amount(self) -> Decimal:
        return (self.now.amount if self.now else ZERO) - (self.before.amount if self.before else ZERO)


class Subtotal(NamedTuple):
    item: str
    per: str  # blank for adjustments and typed lines
    lines: int
    quantity: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Statement:
    party_id: str
    party: Party
    issuer: str
    project: str  # its title
    number: int
    through: dt.date
    entries: Sequence[Entry]
    held: Sequence[HeldLine]
    names: Mapping[str, str]  # of sources, trucks and machines
    issued: dt.date | None = None
    # By month, a hash of all that its lines rest on. While that stays the same, the month has nothing open.
    settled: Mapping[str, str] = field(default_factory=dict)

    @property
    def lines(self) -> list[Entry]:
        """Without the changes that move no money, such as a new ticket number."""
        return [one for one in self.entries if one.amount or not one.before]

    @property
    def total(self) -> Decimal:
        return sum((one.amount for one in self.entries), Decimal("0.00"))

    @property
    def date(self) -> dt.date:
        return self.issued or dt.date.today()

    @property
    def due(self) -> dt.date:
        return self.date + dt.timedelta(USUAL_TERMS if self.party.terms is None else self.party.terms)

    @property
    def reference(self) -> str:
        """For the accounts, where the statements of all parties share one series. A new name does not alter it."""
        letters = re.sub(r"[^a-z0-9]", "", self.party_id.partition(":")[2])[:3]
        return f"{letters}{hashlib.sha256(self.party_id.encode()).hexdigest()[:4]}-{self.number}".upper()

    def name(self, record_id: str) -> str:
        return self.names.get(record_id, "")

    def subtotals(self) -> list[Subtotal]:
        """Priced items, then adjustments, then typed lines."""
        groups, spellings = defaultdict(list), dict[str, str]()
        for one in self.lines:
            item, per = spellings.setdefault(item_key(one.line.item), one.line.item), one.line.per
            groups[(1, f"{item}, adjustments", "") if one.cause else (0 if per else 2, item, per)].append(one)
        return [
            Subtotal(item, per, len(own), sum((x.line.quantity for x in own), ZERO), sum((x.amount for x in own), ZERO))
            for (_, item, per), own in sorted(groups.items())
        ]


def quantity_text(quantity: Decimal, per: str) -> str:
    return f"{shown(quantity, 0 if per == LOAD else 2)} {plural(per, quantity if per == LOAD else 2)}"


def working(line: Line) -> str:
    """Such as "12.50 dry tons × $45.00 = $562.50"."""
    if not line.per:
        return dollars(line.amount)
    outcome = ", raised to the minimum of" if line.minimum else " ="
    return f"{quantity_text(line.quantity, line.per)} × {dollars(line.price)}{outcome} {dollars(line.amount)}"


def in_order(line: Line | HeldLine) -> tuple[object, ...]:
    return line.date, len(line.ticket), line.ticket, line.record, line.item


def differences(
    fresh: Iterable[Line], issued: Mapping[Line, int], later_ids: Callable[[str], Sequence[str]]
) -> list[Entry]:
    """`issued` counts the lines on statements. `later_ids` gives the ids that a renumbered record went on to have."""
    change = Counter(fresh)
    change.subtract(issued)
    added = defaultdict(list)
    for line in change.elements():
        added[line.record, item_key(line.item)].append(line)
    taken_back = sorted((-change).elements())
    entries = []
    # Lines whose figures are the same pair off first, as a ticket's old number may have gone to another load.
    for is_match in (_same_figures, lambda *_: True):
        unpaired = []
        for before in taken_back:
            ids = [*reversed(later_ids(before.record)), before.record]
            rivals = (now for id_ in ids for now in added[id_, item_key(before.item)] if is_match(now, before))
            if now := next(rivals, None):
                added[now.record, item_key(now.item)].remove(now)
                entries.append(Entry(now, before))
            else:
                unpaired.append(before)
        taken_back = unpaired
    entries += [Entry(None, before) for before in taken_back]
    entries += [Entry(now) for lines in added.values() for now in lines]
    return sorted(entries, key=lambda one: in_order(one.line))


def _same_figures(now: Line, before: Line) -> bool:
    return (now.date, now.green, now.amount) == (before.date, before.green, before.amount)


def what_changed(now: Line, before: Line) -> str:
    if not now.per:
        return "The amount was corrected."

    def went(what: str, field: str, unit: str) -> tuple[str, bool]:
        old, new = getattr(before, field), getattr(now, field)
        return f"{what} went from {figures(old)}{unit} to {figures(new)}{unit}.", old != new and now.per == before.per

    causes = [
        (f"It was ticket {before.ticket}.", bool(before.ticket) and now.record != before.record),
        (f"It was dated {before.date}.", now.date != before.date),
        ("The source was corrected.", now.source != before.source),
        (f"The {'truck' if now.source else 'machine'} was corrected.", now.unit != before.unit),
        went("The weight", "green", " green tons"),
        went("The distance", "miles", " miles"),
        went("The moisture", "moisture", "%"),
        ("The price changed.", (now.per, now.price) != (before.per, before.price)),
    ]
    otherwise = "The quantity was corrected." if now.quantity != before.quantity else "The minimum changed."
    return " ".join(cause for cause, applies in causes if applies) or otherwise
