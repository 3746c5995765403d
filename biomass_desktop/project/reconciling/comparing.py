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
        return f"{tons} {'; '.join(found).capitalize() or 'They agree'}."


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
    first, last = (scope.period.first_day, scope.period.last_day) if scope.period else _days(every)

    def within(pair: Pair) -> bool:
        dated_within = any(side.date and first <= side.date <= last for side in (pair.there, pair.here))
        return dated_within or bool(pair.there and not scope.period)

    kept = sorted(filter(within, every), key=lambda pair: (list(OUTCOMES).index(pair.outcome), pair.date))
    period = Period(month_of(first), month_of(last))
    notes = [
        *theirs.notes,
        *_notes([pair for pair in every if not within(pair)], kept, period, project, scope, belongs),
    ]
    notes += [people.UPDATE] * people.needs_update(project, period)
    title = project.setup.definition.title
    return Comparison(title, list_name, first, last, scope.party, kept, _remarks(kept, entries, void), notes)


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
        )
        for line in lines.load_lines(project, (one for one in found if one.state == LIVE))
    ]
    void = (one.record for one in found if one.state == VOID and first <= one.record.date <= last)
    return entries, {ticket_key(load.ticket) for load in void} - {""}


def _days(pairs: list[Pair]) -> tuple[dt.date, dt.date]:
    """The list's first day and its last. A date that the two lists dispute may be a slip, and stretches nothing."""
    listed = [pair for pair in pairs if pair.there]
    sure = [pair for pair in listed if reconciling.DATE not in pair.differences] or listed
    days = [pair.there[0].load.date for pair in sure]
    return min(days), max(days)


def _remarks(pairs: list[Pair], theirs: Sequence[Entry], void: set[str]) -> dict[Entry, str]:
    listed = Counter(ticket_key(one.load.ticket) for one in theirs if one.load.ticket)
    remarks = {}
    for one in (pair.there[0] for pair in pairs if not pair.here):
        if (number := ticket_key(one.load.ticket)) in void:
            remarks[one] = "void in the project"
        elif listed[number] > 1:
            remarks[one] = f"on the list {listed[number]} times"
    return remarks


def _notes(
    left: list[Pair], kept: list[Pair], period: Period, project: Project, scope: Scope, belongs: Callable[[Load], bool]
) -> Iterator[str]:
    if rows := sum(len(pair.there) for pair in left):
        yield f"Not compared: {counted(rows, 'row')} of the list outside {period.name}."
    if not scope.period:
        compared = {one.id for pair in kept for one in pair.here}
        month = (one for one in project.find(Load, period).all() if one.id not in compared)
        if others := [one.record for one in month if one.record.is_delivery and belongs(one.record)]:
            loads = counted(sum(load.vans for load in others), "more load")
            yield (
                f"Not compared: the project has {loads} in {period.name}, before or after the list's days."
                " If the list is meant to have them, compare the whole period."
            )
    strays = [one.load.ticket for pair in kept for one in pair.here if not belongs(one.load)]
    if strays and scope.party:
        listed = ", ".join(strays[:10]) + " and more" * bool(strays[10:])
        yield f"The project has these tickets of the list under another {scope.party[0]}, or none: {listed}."
    if moved := [pair for pair in kept if pair.changes_month]:
        tons = shown(sum((pair.here.tons for pair in moved), ZERO))
        yield f"The list puts {counted(len(moved), 'ticket')} of {tons} green tons in another month."
    if all(one.dry is None for pair in kept for one in pair.there):
        yield "The list gives no moisture, so dry tons at stake are at the project's moisture."
