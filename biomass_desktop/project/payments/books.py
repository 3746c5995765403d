"""The project's parties, prices, typed lines and issued statements: reading them, and changing them."""

import contextlib
import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator

from biomass_desktop.database.commits import Revision
from biomass_desktop.database.derived.merge import Side, settlement
from biomass_desktop.database.private.store import PrivateStore
from biomass_desktop.errors import Refused
from biomass_desktop.project.change import Typed, resolve
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import LIVE, VOID, R, Record, Saved, Values
from biomass_desktop.records.parsing import name_key, quoted
from biomass_desktop.records.payments import PRIVATE_KINDS, Issued, Party, Price, TypedLine

NOT_SHARED = (
    "Some prices or statements have not been shared with this computer yet. Sync this computer, then another"
    " developer's, then this one again. Opening the recovery file also brings them."
)
LOST = (
    "Some earlier prices or statements can be opened only with the recovery file. Open it before you issue a"
    " statement, or loads may be paid twice."
)


class Books:
    """As they stood when it was made. To change them, use `changing`."""

    def __init__(self, project: Project) -> None:
        people.require_developer(project, "see or change prices and statements")
        self.project = project
        with project.snapshot():
            self.store = PrivateStore(project.db, project.device, PRIVATE_KINDS)
        self._saved: dict[type[Record], dict[str, Saved[Record]]] = {kind: {} for kind in PRIVATE_KINDS.values()}
        self._pending: dict[str, Revision] = {}
        self._having: dict[str, set[str]] = defaultdict(set)  # a party's or price's identity -> the live ones' ids
        for id_ in self.store.records:
            self._read(id_)

    def _read(self, record_id: str) -> None:
        now = self.store.records[record_id]
        self._keep(record_id, now.values, now.state, bool(now.disputed))

    def _keep(self, record_id: str, values: Values, state: str, conflict: bool = False) -> None:
        kind = _kind_of(record_id)
        if before := self.get(kind, record_id):
            self._having[before.record.identity() or ""].discard(record_id)
        self._saved[kind][record_id] = saved = Saved(record_id, kind.read(values), values, state, conflict)
        if state == LIVE and (identity := saved.record.identity()):
            self._having[identity].add(record_id)

    def twins(self, record: R, own_id: str = "") -> list[Saved[R]]:
        """The other parties of that name, or the other prices for the same party, item, limits and day."""
        found = (self.get(type(record), id_) for id_ in sorted(self._having[record.identity() or ""] - {own_id}))
        return [one for one in found if one]

    def all(self, kind: type[R], *, with_void: bool = False) -> list[Saved[R]]:
        return [one for one in self._saved[kind].values() if with_void or one.state == LIVE]  # type: ignore[misc]

    def get(self, kind: type[R], record_id: str) -> Saved[R] | None:
        return self._saved[kind].get(record_id)  # type: ignore[return-value]

    def parties(self) -> list[Saved[Party]]:
        return sorted(self.all(Party), key=lambda one: (name_key(one.record.name), one.id))

    def party_name(self, party: str) -> str:
        saved = self.get(Party, party)
        return saved.record.name if saved else party.partition(":")[2]

    def find_party(self, name: str) -> Saved[Party] | None:
        if len(found := self.twins(Party(name=name))) > 1:
            raise Refused(f"Two parties are named {quoted(name)}. Rename one on the Payments desk.")
        return next(iter(found), None)

    def party(self, name: str) -> Saved[Party]:
        if found := self.find_party(name):
            return found
        known = [one.record.name for one in self.parties()]
        listed = f"It has: {', '.join(known[:12])}{', …' if known[12:] else '.'}" if known else "It has no prices yet."
        raise Refused(f"The project has no payee or customer named {quoted(name)}. {self.lack or listed}")

    @property
    def lack(self) -> str:
        """Why this computer cannot read everything, if it cannot."""
        keys = self.store.keys
        if any(keys.holders(key) & keys.developers for key in self.store.locked):
            return NOT_SHARED
        return LOST if self.store.locked else ""

    def conflicts(self) -> list[Saved[Record]]:
        return [one for saved in self._saved.values() for one in saved.values() if one.conflict]

    def sides(self, record_id: str) -> tuple[Side, ...]:
        return self.store.records[record_id].sides

    def cleaned(self, kind: type[Record], typed: Typed) -> dict[str, str]:
        """What was typed, with names turned into ids. A price may name a new party, which is then added."""
        values = resolve(kind, kind.clean(typed), self.project.setup)
        if (name := values.get("party")) and not self.get(Party, name):
            known = self.find_party(name) if kind is Price else self.party(name)
            values["party"] = known.id if known else self.add(Party, {"name": name})
        for field, firms in self.firms().items():
            if firm := values.get(field):
                if name_key(firm) not in firms:
                    whose = "source" if field == "supplier" else "truck"
                    cause = f"no {whose} has the {field} {quoted(firm)}. Enter it for the {whose}, on the Setup desk."
                    raise kind.fields()[field].error(cause)
                values[field] = firms[name_key(firm)]
        return values

    def firms(self) -> dict[str, dict[str, str]]:
        """The suppliers of the sources and the haulers of the trucks, each by its `name_key`."""
        setup = self.project.setup
        suppliers = (one.supplier for one in setup.sources.values())
        haulers = (one.hauler for one in setup.vehicles.values())
        named = ("supplier", suppliers), ("hauler", haulers)
        return {field: {name_key(name): name for name in sorted(names) if name} for field, names in named}

    def add(self, kind: type[Record], typed: Typed) -> str:
        """A party or a price that two computers enter apart gets the same id on both."""
        values = self.cleaned(kind, typed)
        record = kind.checked(values)
        self._refuse_twin(record, "")
        key = record.identity() or os.urandom(12).hex()
        if isinstance(record, Price):
            key = hashlib.sha256(key.encode()).hexdigest()[:24]
        while (id_ := f"{kind.KIND}:{key}") in self._saved[kind]:
            key += "+"
        self._revise(id_, values, values, LIVE)
        return id_

    def correct(self, record_id: str, typed: Typed) -> None:
        """Change the given fields; a blank one is emptied."""
        kind, before = _kind_of(record_id), self._changeable(record_id)
        typed = {name: value for name, value in typed.items() if value != before.values.get(name)}
        merged = {**before.values, **dict.fromkeys(typed, ""), **self.cleaned(kind, typed)}
        values = {name: text for name, text in merged.items() if text}
        self._refuse_twin(kind.checked(values), record_id)
        changed = {name: text for name, text in merged.items() if text != before.values.get(name, "")}
        if "customer" in changed and self._names(record_id, Issued):
            raise kind.fields()["customer"].error("this party has statements already. Add another party.")
        if changed:
            self._revise(record_id, changed, values, before.state)

    def void(self, record_id: str) -> None:
        before = self._changeable(record_id)
        if any(self._names(record_id, kind) for kind in (Price, TypedLine, Issued)):
            raise Refused("A party that has prices, typed lines or statements cannot be removed.")
        self._revise(record_id, {}, before.values, VOID)

    def settle(self, record_id: str, side: Side) -> None:
        """End a conflict in favour of one side."""
        now = self.store.records[record_id]
        if side not in now.sides:
            raise Refused("That conflict has changed meanwhile. Look at it again.")
        chosen = settlement(_kind_of(record_id), now, side)
        values = {name: text for name, text in {**now.values, **chosen}.items() if text}
        self._revise(record_id, chosen, values, side.state)

    def _names(self, party: str, kind: type[Record]) -> bool:
        return any(one.values["party"] == party for one in self.all(kind))

    def _changeable(self, record_id: str) -> Saved[Record]:
        kind = _kind_of(record_id)
        saved = self.get(kind, record_id)
        if kind is Issued:
            raise Refused("An issued statement never changes. Correct the records, and the next one will adjust it.")
        if not saved or saved.state != LIVE:
            raise Refused(f"This {kind.TITLE} has been removed.")
        if saved.conflict:
            raise Refused(f"Two developers changed this {kind.TITLE} at once. Settle that conflict first.")
        return saved

    def _refuse_twin(self, record: Record, own_id: str) -> None:
        if isinstance(record, Party) and self.twins(record, own_id):
            raise record.error("name", f"there is a party named {quoted(record.name)} already.")
        if isinstance(record, Price) and self.twins(record, own_id):
            cause = f"{self.party_name(record.party)} has a price for {record.item} with the same limits from"
            raise record.error("start", f"{cause} {record.start} already. Correct that one, or give another day.")

    def _revise(self, record_id: str, changed: Values, values: Values, state: str) -> None:
        heads = now.heads if (now := self.store.records.get(record_id)) else ()
        merged = {**earlier.values, **changed} if (earlier := self._pending.get(record_id)) else changed
        self._pending[record_id] = Revision(record_id, merged if heads else values, heads, state)
        self._keep(record_id, values, state)

    def flush(self) -> None:
        if self._pending:
            self.store.write(list(self._pending.values()))
            self._pending.clear()

    def put_issued(self, record_id: str, values: Values, detail: object) -> None:
        self.store.write([Revision(record_id, values)], detail, values["lines"])
        self._read(record_id)


def _kind_of(record_id: str) -> type[Record]:
    return PRIVATE_KINDS[record_id.partition(":")[0]]


@contextlib.contextmanager
def changing(project: Project) -> Iterator[Books]:
    """Everything done to the books is saved when the block ends, or nothing is."""
    with project.db.transaction():
        books = Books(project)
        yield books
        books.flush()
