"""What a project holds for one of the plant's records, and what its own people have made of it."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from biomass_desktop.database.journal import Version
from biomass_desktop.project.links.histories import Histories, History
from biomass_desktop.records.base import LIVE, MOVED, VOID, WITHDRAWN, Record, Values
from biomass_desktop.records.deliveries import NET_FIELDS, Load
from biomass_desktop.records.parsing import name_key, ticket_key

IsPassed = Callable[[Version], object]

ROUNDING_TONS = 0.05  # as between a load's own weights


class Counterpart(NamedTuple):
    history: History  # under the number that the project gave it, if it gave it another
    life: list[Version]  # its versions, those under its earlier numbers included
    passed: list[Version]  # those of them that the link wrote
    strays: tuple[History, ...] = ()  # it again, as another computer passed it before it heard of the new number
    end: Version | None = None  # by which the link followed a renumbering at the plant; its life is then over


def find(histories: Histories, record_id: str, is_passed: IsPassed) -> Counterpart:
    history, life, followed, strays = histories[record_id], list[Version](), list[Version](), list[History]()
    before: set[str] = set()
    while True:
        before |= history.up_to(each.commit for each in history.versions if is_passed(each))
        moves = [each for each in history.moves if each.commit not in before and each not in followed]
        if not (move := next((each for each in moves if each.revision.moved_to), None)):
            break
        followed.append(move)
        life += [each for each in history.life(move) if each not in life]
        if history.state in (LIVE, VOID) and any(map(is_passed, history.life())):
            strays.append(history)
        history = histories[move.revision.moved_to]
        before = set(history.ancestors.get(move.commit, ()))
    end = history.moves[-1] if history.state == MOVED else None
    life += [each for each in history.life(end) if each not in life]
    others = tuple(each for each in strays if each is not history)
    return Counterpart(history, life, list(filter(is_passed, life)), others, end)


def under_id(history: History, is_passed: IsPassed) -> Counterpart:
    """Whatever has the id now, with no regard to what had it before."""
    life = [] if history.state == MOVED else history.life()
    return Counterpart(history, life, list(filter(is_passed, life)))


class Corrections(NamedTuple):
    """What stays, whatever the plant says."""

    values: Mapping[str, str]
    state: str | None
    entered: frozenset[str]  # the fields among them that came with an import, and that nobody has corrected


def corrections(counterpart: Counterpart, pasts: Callable[[], Sequence[Values]]) -> Corrections:
    """`pasts` gives the plant's versions. What the project imported from one of those is not its own."""
    kind, ancestors = counterpart.history.kind, counterpart.history.ancestors
    values: dict[str, str] = {}
    entered: set[str] = set()
    said: dict[str, str] = {}  # the latest value of each field, by whomever
    linked: dict[str, dict[str, str]] = {}  # field -> commit -> what the link last gave it; several in a conflict
    state = link_state = before = None
    for version in counterpart.life:
        revision, is_entry = version.revision, before is None or before.state == WITHDRAWN
        if before and before.record != revision.record and version not in counterpart.passed:
            # A renumbering repeats every value, and corrects only those that it changes.
            now = {name: revision.values.get(name, "") for name in {**said, **revision.values}}
            revision = revision._replace(
                values={name: text for name, text in now.items() if text != said.get(name, "")}
            )
        elif not revision.replaces:
            is_entry = True
        if version in counterpart.passed:
            link_state = revision.state if state is None else link_state
            for name, text in revision.values.items():
                rivals = linked.get(name, {}).items()
                linked[name] = {by: given for by, given in rivals if by not in ancestors.get(version.commit, {by})}
                linked[name][version.commit] = text
        elif revision.values and is_entry:
            own = _unknown_at_plant(kind, revision.values, pasts())
            entered.update(own.keys() - values.keys())
            values.update(own)
        elif revision.state == WITHDRAWN:  # with the import that brought it
            values, entered, state = {}, set(), None
        elif revision.state == VOID:
            # Settling a conflict in favour of the plant's void does not make it the project's own.
            voids = {each.commit for each in counterpart.passed if each.revision.state == VOID}
            state = VOID if len(revision.replaces) < 2 or voids.isdisjoint(revision.replaces) else state
        elif revision.state == LIVE and not revision.values:
            state = LIVE if link_state == VOID else None
        else:
            for name, text in revision.values.items():
                values[name] = text
                entered.discard(name)
                if counterpart.passed and text in (linked.get(name) or {"": ""}).values():
                    del values[name]  # put back as it was passed
        before = revision
        said.update(revision.values)
    return Corrections(values, state, frozenset(entered))


def _unknown_at_plant(kind: type[Record], entry: Values, pasts: Sequence[Values]) -> dict[str, str]:
    own = {
        name: text
        for name, text in entry.items()
        if text and all(meaning(kind, name, text) != meaning(kind, name, past.get(name, "")) for past in pasts)
    }
    if kind is Load and "date" in entry and any(weighs_the_same(entry, past) for past in pasts):
        return {name: text for name, text in own.items() if name not in NET_FIELDS}
    return own


def meaning(kind: type[Record], name: str, text: str) -> object:
    """Equal for two spellings of one value."""
    type_ = kind.fields()[name].type
    value = type_.read(text) if text else type_.blank
    if isinstance(value, str) and name not in kind.references():
        return ticket_key(value) if name == "ticket" else name_key(value)
    return value


def weighs_the_same(load: Values, other: Values) -> bool:
    one, two = (Load.read({name: text for name, text in values.items() if text}) for values in (load, other))
    return abs(one.net_tons - two.net_tons) <= ROUNDING_TONS
