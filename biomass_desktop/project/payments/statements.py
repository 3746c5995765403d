"""Working out what is open for each party, and issuing it.

Years of paid loads are not priced again each time. A statement keeps a hash of all that each whole month rests on,
and only the months whose hash has changed since are compared line by line.
"""

import dataclasses
import datetime as dt
import functools
import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from biomass_desktop.accounting.payments import pricing
from biomass_desktop.accounting.payments.pricing import HeldLine, Line, PriceList
from biomass_desktop.accounting.payments.statement import Entry, Statement, differences, in_order
from biomass_desktop.database.derived import payable
from biomass_desktop.database.private.store import new_name
from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.payments.books import NOT_SHARED, Books, changing
from biomass_desktop.project.payments.causes import Causes
from biomass_desktop.project.payments.stored_statements import detail_of, statement_from
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import LIVE, MOVED, R, Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.payments import HOUR, TON_MILE, Issued, Party, Price, TypedLine
from biomass_desktop.records.period import Period, month_of

HELD_CHANGES = "A change to payments is held, and may be a statement. Accept or reject it under People and devices."

_SETTLE = "Settle that conflict first, on the Payments desk."
_FROM_SETUP = {TON_MILE, "supplier", "hauler"}  # what makes a price depend on the sources or the trucks
_RULES = 1  # raise it when a release prices the same records differently, so that every month is compared again


def issued_twice(number: int, party_name: str) -> str:
    return f"Statement {number} for {party_name} was issued on two computers. {_SETTLE}"


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


class Statements:
    """What the parties' statements share is read once."""

    def __init__(self, books: Books) -> None:
        self._books, self._project = books, books.project
        db, self._setup = self._project.db, self._project.setup
        self._trips = payable.trips(db)
        self._work = functools.lru_cache(maxsize=240)(functools.partial(payable.work_in, db))
        self._part = functools.cache(self._digest)
        self._later_ids = functools.cache(self._moves)
        self._prices, self._typed, self._issued = (
            self._by_party(Price),
            self._by_party(TypedLine),
            self._by_party(Issued),
        )

    def _by_party(self, kind: type[R]) -> dict[str, list[Saved[R]]]:
        found = defaultdict(list)
        for one in self._books.all(kind):
            found[one.values["party"]].append(one)
        return found

    def parties(self) -> list[Saved[Party]]:
        """With any that one developer removed while another gave it a price."""
        used = {party for found in (self._prices, self._typed, self._issued) for party in found if found[party]}
        every = self._books.all(Party, with_void=True)
        return self._books.parties() + [one for one in every if one.state != LIVE and one.id in used]

    def issued(self, party: str) -> list[Saved[Issued]]:
        return sorted(self._issued[party], key=lambda one: one.record.number)

    def read(self, issued: Issued) -> Statement:
        return statement_from(issued, self._books.store.detail(issued.lines))

    def numbered(self, party: Saved[Party], number: int) -> Statement:
        issued = self.issued(party.id)
        if not (found := next((one for one in issued if one.record.number == number), None)):
            last = f"The latest is number {issued[-1].record.number}." if issued else "None has been issued."
            raise Refused(f"{party.record.name} has no statement number {number}. {last}")
        return self.read(found.record)

    def fresh(self, party: str, months: Collection[str]) -> Iterator[Line | HeldLine]:
        """All that the records give for those months, whatever has been issued."""
        prices = PriceList(self._prices[party], self._setup)
        first = min((month_of(one.record.start) for one in self._prices[party]), default="9999")
        for month in months:
            if month >= first:
                yield from prices.lines(month, self._work(month))
        yield from (pricing.typed_line(one) for one in self._typed[party] if month_of(one.record.date) in months)

    def open(self, party: Saved[Party], through: dt.date) -> Statement:
        """The party's next statement. Until it is issued, `settled` lacks the part that statements have in it."""
        issued, day = [one.record for one in self.issued(party.id)], str(through)
        reached = max((str(one.through) for one in issued), default="")
        read = functools.cache(self.read)
        inputs, touching = self._inputs(party.id, issued, max(day, reached)[:7]), _touching(issued)
        last = read(issued[-1]) if issued else None
        changed = {
            month
            for month, digest in inputs.items()
            if not last or last.settled.get(month) != _settled(digest, touching[month])
        }
        fresh = list(self.fresh(party.id, changed))
        held = [one for one in fresh if isinstance(one, HeldLine)]
        unchanged = inputs.keys() - changed
        held += [one for one in (last.held if last else ()) if one.date[:7] in unchanged]
        paid, numbers = _paid(map(read, {one for month in changed for one in touching[month]}), changed)
        priced = [one for one in fresh if isinstance(one, Line)]
        causes = Causes(self._project, priced, held, last.held if last else (), numbers, reached)
        entries = []
        for now, before, _ in differences(priced, paid, self._later_ids):
            if now and now.date <= day:
                entries.append(Entry(now, before, causes.of_line(now, before)))
            elif before and before.date <= day:
                entries.append(Entry(None, before, causes.of_loss(before, self._later_ids(before.record), day)))
        held = sorted((one for one in held if one.date <= day), key=in_order)
        lines: list[Line | HeldLine] = [*held, *(one.line for one in entries)]
        named = sorted({id_ for one in lines for id_ in (one.source, one.unit) if id_})
        definition = self._setup.definition
        return Statement(
            party_id=party.id,
            party=party.record,
            issuer=definition.developer,
            project=definition.title,
            number=issued[-1].number + 1 if issued else 1,
            through=through,
            entries=entries,
            held=held,
            names={id_: self._setup.name(id_) for id_ in named},
            settled={month: digest for month, digest in inputs.items() if _last_day(month) <= day},
        )

    def all_open(self, through: dt.date, progress: Progress = no_progress) -> list[Statement]:
        parties, found = self.parties(), []
        for done, party in enumerate(parties):
            progress(done, len(parties))
            found.append(self.open(party, through))
        return found

    def _inputs(self, party: str, issued: Sequence[Issued], last: str) -> dict[str, str]:
        """For each month in which the party can have lines, a hash of the records and prices that give them."""
        prices = sorted((month_of(one.record.start), _content(one), one.record) for one in self._prices[party])
        typed = defaultdict(list)
        for one in self._typed[party]:
            typed[month_of(one.record.date)].append(_content(one))
        worked = (month for month in self._trips if prices and month >= prices[0][0])
        found: dict[str, str] = {}
        begun, parts = "", set[str]()
        for month in sorted(month for month in {*worked, *typed, *_touching(issued)} if month <= last):
            while prices and prices[0][0] <= month:
                _, content, price = prices.pop(0)
                begun = _hash(begun, content)
                parts |= {HOUR if price.per == HOUR else "load", *({price.per, *price.limits} & _FROM_SETUP)}
            records = [self._part(month, part) for part in sorted(parts)]
            found[month] = _hash(_RULES, begun, sorted(typed[month]), records)
        return found

    def _digest(self, month: str, part: str) -> str:
        if part not in _FROM_SETUP:
            return payable.digest(self._project.db, month, hours=part == HOUR)
        setup, trips = self._setup, self._trips.get(month, ())
        if part == "hauler":
            return _hash([(truck, pricing.hauler_of(setup, truck)) for truck in sorted({truck for _, truck in trips})])
        sources = sorted({source for source, _ in trips})
        if part == "supplier":
            return _hash([(source, pricing.supplier_of(setup, source)) for source in sources])
        return _hash([(source, setup.rate_in(source, month)) for source in sources])

    def _moves(self, record_id: str) -> list[str]:
        """The ids that a load went on to have, as its ticket number or year was corrected."""
        found = [record_id]
        for id_ in found if record_id.startswith(f"{Load.KIND}:") else ():
            moves = {one.revision.moved_to for one in self._project.history(id_) if one.revision.state == MOVED}
            found += sorted(moves - {"", *found})
        return found[1:]

    def obstacle(self, party: str) -> str:
        """Why the party's statement cannot be issued now, if it cannot."""
        books = self._books
        if books.lack == NOT_SHARED:
            return NOT_SHARED
        if books.store.held:
            return HELD_CHANGES
        name = books.party_name(party)
        if twice := next((one for one in self.issued(party) if one.conflict), None):
            return issued_twice(twice.record.number, name)
        if (saved := books.get(Party, party)) and saved.conflict:
            return f"Two developers changed the details of {name} at once. {_SETTLE}"
        return ""

    def issue(self, draft: Statement) -> Statement:
        """`draft` is what `open` has just given, within `changing`."""
        if cause := self.obstacle(draft.party_id):
            raise Refused(cause)
        if not draft.lines:
            held = " Its held lines wait for a later statement." * bool(draft.held)
            raise Refused(f"{draft.party.name} has nothing to be issued through {draft.through}.{held}")
        months = {line.date[:7] for one in draft.entries for line in (one.now, one.before) if line}
        values = {
            "party": draft.party_id,
            "number": str(draft.number),
            "through": str(draft.through),
            "date": str(dt.date.today()),
            "total": str(draft.total),
            "months": " ".join(sorted(months)),
            "lines": new_name(),
        }
        issued = Issued.read(values)
        touching = _touching([*(one.record for one in self.issued(draft.party_id)), issued])
        settled = {month: _settled(digest, touching[month]) for month, digest in draft.settled.items()}
        statement = dataclasses.replace(draft, issued=issued.date, settled=settled)
        party = self._books.get(Party, draft.party_id)
        assert party
        id_ = Issued.id_of(draft.party_id, draft.number)
        self._books.put_issued(id_, values, detail_of(statement, party.values))
        self._issued[draft.party_id].append(Saved(id_, issued, values))
        return statement


def _content(saved: Saved[R]) -> str:
    return _hash(saved.id, saved.conflict, sorted(saved.values.items()))


@functools.cache
def _last_day(month: str) -> str:
    return str(Period.month(month).last_day)


def _touching(issued: Iterable[Issued]) -> dict[str, list[Issued]]:
    """For each month, the statements that have lines in it."""
    found = defaultdict(list)
    for one in issued:
        for month in one.months.split():
            found[month].append(one)
    return found


def _settled(inputs: str, statements: Iterable[Issued]) -> str:
    """The statements are part of it, as a conflict can put another in the place of one."""
    return _hash(inputs, [one.lines for one in statements])


def _paid(statements: Iterable[Statement], months: Collection[str]) -> tuple[Counter[Line], dict[Line, int]]:
    """The lines of those months that stand on the statements, and the number of the last that has each."""
    paid: Counter[Line] = Counter()
    numbers = {}
    for statement in sorted(statements, key=lambda one: one.number):
        for now, before, _ in statement.entries:
            if now and now.date[:7] in months:
                paid[now] += 1
                if not before or now.amount != before.amount:
                    numbers[now] = statement.number
            if before and before.date[:7] in months:
                paid[before] -= 1
                if now and now not in numbers and before in numbers:
                    numbers[now] = numbers[before]
    return paid, numbers


def issue(project: Project, shown: Sequence[Statement], progress: Progress = no_progress) -> list[Statement]:
    """Issue these open statements, or none if one is no longer what the user saw."""
    with changing(project) as books:
        statements, issued = Statements(books), []
        for done, seen in enumerate(shown):
            progress(done, len(shown))
            party = books.get(Party, seen.party_id)
            draft = statements.open(party, seen.through) if party else None
            if not draft or (draft.number, draft.entries) != (seen.number, seen.entries):
                raise Refused(f"The statement for {seen.party.name} has changed meanwhile. Look at it again.")
            issued.append(statements.issue(draft))
        return issued
