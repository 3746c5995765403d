"""Which of the project's loads a list is compared with, and what comes of it."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting import reconciling
from biomass_desktop.accounting.amounts import ZERO, known, shown
from biomass_desktop.accounting.reconciling import AGREED, OUTCOMES, Entry, Pair, Side
from biomass_desktop.database.derived import load_lists
from biomass_desktop.errors import Refused
from biomass_desktop.project import lines
from biomass_desktop.project.project import Project
from biomass_desktop.project.reconciling.reading import TheirList
from biomass_desktop.project.sync import people
from biomass_desktop.project.whole_reads import steadily
from biomass_desktop.records.base import LIVE, VOID
from biomass_desktop.records.deliveries import Load, scale_ticket
from biomass_desktop.records.parsing import name_key, quoted, ticket_key
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.wording import counted

PARTIES = ("hauler", "supplier", "source")  # whose list it may be, if it is not of every load

_MARGIN = dt.timedelta(7)  # a load that is dated this far outside the list's days may still be one of its own
_MORE_LOADS = (
    "The loads that were not compared are before or after the list's days. If the list is meant to have them,"
    " compare the whole period."
)
_OTHER_BOOKS = "The list numbers its tickets in its own way, so rows were paired by day, truck and weight."


class Scope(NamedTuple):
    period: Period | None = None  # None for the days from the list's first to its last
    party: tuple[str, str] | None = None  # one of PARTIES, and a name


class Sum(NamedTuple):
    tickets: int
    green_at_stake: Decimal
    dry_at_stake: Decimal | None


@dataclass(frozen=True)
class Comparison:
    project: str
    list_name: str
    first: dt.date
    last: dt.date
    party: tuple[str, str] | None
    pairs: list[Pair]
    remarks: dict[Entry, str]  # of some entries that are only on the list
    notes: list[str]
    rows_left: int  # of the list, outside the chosen period
    loads_left: int  # of the project, in the list's months but outside its days

    @property
    def period(self) -> Period:
        return Period(month_of(self.first), month_of(self.last))

    @property
    def compared_with(self) -> str:
        loads = f"The loads of the {self.party[0]} {self.party[1]}" if self.party else "All loads"
        return f"{loads}, {self.first} to {self.last}"

    @property
    def there(self) -> Side:
        return Side(one for pair in self.pairs for one in pair.there)

    @property
    def here(self) -> Side:
        return Side(one for pair in self.pairs for one in pair.here)

    @property
    def differing(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.differences]

    @property
    def is_whole(self) -> bool:
        return not (self.rows_left or self.loads_left)

    @property
    def sums(self) -> dict[str, Sum]:
        """By outcome. Their green tons add up to the list's less the project's."""

        def added(some: list[Pair]) -> Sum:
            dry = [pair.dry_at_stake for pair in some]
            green = sum((pair.green_at_stake for pair in some), ZERO)
            return Sum(len(some), green, None if None in dry else sum(filter(None, dry), ZERO))

        return {outcome: added([pair for pair in self.pairs if pair.outcome == outcome]) for outcome in OUTCOMES}

    @property
    def verdict(self) -> str:
        there, here, sums = self.there, self.here, self.sums
        tons = (
            f"The list has {counted(there.loads, 'load')} of {shown(there.tons)} green tons,"
            f" and the project has {here.loads:,} of {shown(here.tons)}."
        )
        found = [
            f"{OUTCOMES[key].lower()}: {one.tickets:,}" for key, one in sums.items() if one.tickets and key != AGREED
        ]
        left = [f"{counted(self.rows_left, 'row')} of the list"] * bool(self.rows_left)
        left += [f"{counted(self.loads_left, 'more load')} of the project in {self.period.name}"] * bool(
            self.loads_left
        )
        agree = "They agree" if self.is_whole else "These agree"
        return f"{tons} {'; '.join(found).capitalize() or agree}." + "".join(f" Not compared: {each}." for each in left)


def parties(setup: Setup) -> list[tuple[str, str]]:
    named = {
        "hauler": [one.hauler for one in setup.vehicles.values()],
        "supplier": [one.supplier for one in setup.sources.values()],
        "source": list(setup.names("source").values()),
    }
    return [(role, name) for role in PARTIES for _, name in sorted({name_key(n): n for n in named[role] if n}.items())]


def compare(project: Project, list_name: str, theirs: TheirList, scope: Scope) -> Comparison:
    if not theirs.entries:
        raise Refused(f"{list_name} has no loads to compare.")
    belongs, entries = _belonging(project.setup, scope.party), theirs.entries
    days = [one.load.date for one in entries] + (
        [scope.period.first_day, scope.period.last_day] if scope.period else []
    )
    ours, void = steadily(project, lambda: _ours(project, entries, min(days) - _MARGIN, max(days) + _MARGIN))
    numbers = {ticket_key(one.load.ticket) for one in entries} - {""}
    # A ticket that the list names is found even if the project has it under another party.
    ours = [one for one in ours if belongs(one.load) or ticket_key(one.load.ticket) in numbers]
    every = reconciling.pairs(entries, ours)
    every = [pair for pair in every if pair.there or (pair.here.loads and belongs(pair.here[0].load))]
    if scope.party:
        how = reconciling.TRUCK if scope.party[0] == "hauler" else reconciling.SOURCE
        every = [pair if all(belongs(one.load) for one in pair.here) else pair.differing_also(how) for pair in every]
    first, last = (scope.period.first_day, scope.period.last_day) if scope.period else _days(every)

    def within(pair: Pair) -> bool:
        dated_within = any(side.date and first <= side.date <= last for side in (pair.there, pair.here))
        return dated_within or bool(pair.there and not scope.period)

    kept = sorted(filter(within, every), key=lambda pair: (list(OUTCOMES).index(pair.outcome), pair.date))
    period = Period(month_of(first), month_of(last))
    if not any(pair.there for pair in kept):
        listed = [one.load.date for one in entries]
        raise Refused(f"{list_name} has no loads in {period.name}. It runs from {min(listed)} to {max(listed)}.")
    rows_left = sum(len(pair.there) for pair in every if not within(pair))
    loads_left = 0 if scope.period else _loads_left(project, period, kept, belongs)
    notes = [*theirs.notes, *[_MORE_LOADS] * bool(loads_left)]
    notes += [_OTHER_BOOKS] * reconciling.other_books(entries, ours)
    notes += _notes(kept, period)
    notes += [people.UPDATE] * people.needs_update(project, period)
    title = project.setup.definition.title
    remarks = _remarks(kept, entries, void)
    return Comparison(title, list_name, first, last, scope.party, kept, remarks, notes, rows_left, loads_left)


def _belonging(setup: Setup, party: tuple[str, str] | None) -> Callable[[Load], bool]:
    if not party:
        return lambda _: True
    role, name = party
    owners = setup.vehicles if role == "hauler" else setup.sources
    field = "name" if role == "source" else role
    ids = {id_ for id_, one in owners.items() if name_key(getattr(one, field)) == name_key(name)}
    if not ids or not name_key(name):
        others = ", ".join(other for its_role, other in parties(setup) if its_role == role) or "none"
        raise Refused(f"The project has no {role} named {quoted(name)}. It has: {others}.")
    return lambda load: (load.truck if role == "hauler" else load.source) in ids


def _ours(project: Project, theirs: Sequence[Entry], first: dt.date, last: dt.date) -> tuple[list[Entry], set[str]]:
    """The loads of those days, and of the list's ticket numbers; and the numbers of those that are void."""
    numbers = {scale_ticket(one.load.scale, one.load.ticket) for one in theirs if one.load.ticket}
    found = load_lists.loads_like(project.db, first, last, numbers)
    entries = [
        Entry(
            line.saved.record,
            known(line.dry),
            line.estimated,
            project.setup.name(line.saved.record.truck),
            line.saved.id,
            source=project.setup.name(line.saved.record.source),
        )
        for line in lines.load_lines(project, (one for one in found if one.state == LIVE))
    ]
    void = (one.record for one in found if one.state == VOID and first <= one.record.date <= last)
    return entries, {ticket_key(load.ticket) for load in void} - {""}


def _days(pairs: list[Pair]) -> tuple[dt.date, dt.date]:
    """The list's first day and its last. Either of two disputed dates may be a slip, so the inner one counts."""
    dates = [[side[0].load.date for side in (pair.there, pair.here) if side] for pair in pairs if pair.there]
    first, last = min(map(max, dates)), max(map(min, dates))
    listed = [both[0] for both in dates]
    return (first, last) if first <= last else (min(listed), max(listed))


def _remarks(pairs: list[Pair], theirs: Sequence[Entry], void: set[str]) -> dict[Entry, str]:
    listed = Counter(ticket_key(one.load.ticket) for one in theirs if one.load.ticket)
    remarks = {}
    for one in (pair.there[0] for pair in pairs if not pair.here):
        if (number := ticket_key(one.load.ticket)) in void:
            remarks[one] = "void in the project"
        elif listed[number] > 1:
            remarks[one] = f"on the list {listed[number]} times"
    return remarks


def _loads_left(project: Project, period: Period, kept: list[Pair], belongs: Callable[[Load], bool]) -> int:
    compared = {one.id for pair in kept for one in pair.here}
    others = (one.record for one in project.find(Load, period).all() if one.id not in compared)
    return sum(load.vans for load in others if load.is_delivery and belongs(load))


def _notes(kept: list[Pair], period: Period) -> Iterator[str]:
    """What the sums of tons at stake do not show."""

    def tickets(some: list[Pair]) -> str:
        return f"{counted(len(some), 'ticket')} of {shown(sum((pair.here.tons for pair in some), ZERO))} green tons"

    def dated_within(sides: Iterator[Side]) -> str:
        within = (side.tons for side in sides if side.date and period.first_day <= side.date <= period.last_day)
        return shown(sum(within, ZERO))

    stakes = [pair.green_at_stake for pair in kept if pair.outcome == reconciling.WEIGHT]
    more, less = sum((tons for tons in stakes if tons > 0), ZERO), -sum((tons for tons in stakes if tons < 0), ZERO)
    if more and less:
        yield f"The other weights run both ways: the list has {shown(more)} green tons more, and {shown(less)} less."
    if moved := [pair for pair in kept if pair.changes_month]:
        there, here = dated_within(pair.there for pair in kept), dated_within(pair.here for pair in kept)
        yield (
            f"The list puts {tickets(moved)} in another month."
            f" By each side's own dates, {period.name} has {there} green tons on the list and {here} here."
        )
    for how in (reconciling.SOURCE, reconciling.TRUCK):
        if moved := [pair for pair in kept if how in pair.differences]:
            yield f"The project has {tickets(moved)} under another {how}."
    if all(one.dry is None for pair in kept for one in pair.there):
        yield "The list gives no moisture, so dry tons at stake are at the project's moisture."
