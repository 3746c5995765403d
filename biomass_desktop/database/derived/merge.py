"""What a record is now, given its versions. The answer depends on neither clocks nor the order of arrival."""

from collections.abc import Sequence
from typing import NamedTuple

from biomass_desktop.database.journal import COUNTED, PROVISIONAL, Version
from biomass_desktop.errors import Refused
from biomass_desktop.records.base import LIVE, MOVED, VOID, WITHDRAWN, Record, Values

STATE = "state"  # among a conflict's fields: one side voided or renumbered the record, and another did otherwise


class Side(NamedTuple):
    """The record as one party to a conflict left it."""

    version: Version
    values: Values
    state: str


class Merged(NamedTuple):
    values: Values
    state: str = LIVE
    heads: tuple[str, ...] = ()  # the revisions that the next one replaces
    disputed: tuple[str, ...] = ()  # fields that a person must settle; their values are provisional
    sides: tuple[Side, ...] = ()
    provisional: bool = False


def merge(kind: type[Record], versions: Sequence[Version]) -> Merged | None:
    """None if no version that counts has brought the record into being."""
    history = _History(kind, versions)
    merged = history.merged(history.counted)
    return merged if merged and _is_whole(kind, merged.values) else history.last_whole()


def settlement(kind: type[Record], now: Merged, side: Side) -> Values:
    """The fields to write to end a conflict in favour of one side. Undisputed changes stay, if they still fit."""
    chosen = {name: side.values.get(name, "") for name in now.disputed if name != STATE}
    if _is_whole(kind, {name: text for name, text in {**now.values, **chosen}.items() if text}):
        return chosen
    # Not every field: naming a new one, even as blank, would make this unreadable to an older release.
    return {name: side.values.get(name, "") for name in {**chosen, **now.values, **side.values}}


def _is_whole(kind: type[Record], values: Values) -> bool:
    try:
        kind.checked(values)
    except Refused:
        return False
    return True


class _History:
    def __init__(self, kind: type[Record], versions: Sequence[Version]) -> None:
        self.kind = kind
        self.ancestors = ancestors_of(versions)
        counted = [each for each in versions if each.standing in COUNTED and each.commit in self.ancestors]
        # Later versions sort later, and the hash breaks a tie alike on every computer.
        self.counted = sorted(counted, key=lambda each: (len(self.ancestors[each.commit]), each.commit))
        self.entries = [each for each in self.counted if not each.revision.replaces]

    def merged(self, versions: list[Version], *, with_sides: bool = True) -> Merged | None:
        if not any(not each.revision.replaces for each in versions):
            return None
        heads, versions = self._heads(versions), self._without_departed(versions)
        values, disputes = {}, {}
        for name, field in self.kind.fields().items():
            rivals = self._latest([each for each in versions if name in each.revision.values])
            if rivals and (text := rivals[-1].revision.values[name]):
                values[name] = text
            slight = field.minor and not any(each.revision.replaces for each in rivals[:-1])
            if len({self._value(each, name) for each in rivals}) > 1 and not slight:
                disputes[name] = rivals
        state, rivals = self._state(versions)
        if rivals:
            disputes[STATE] = rivals
        elif state != LIVE:
            disputes = {}
        parties = [each for each in versions if any(each in rivals for rivals in disputes.values())]
        sides = self._sides(parties) if with_sides else ()
        provisional = any(each.standing == PROVISIONAL for each in versions)
        return Merged(values, state, heads, tuple(disputes), sides, provisional)

    def last_whole(self) -> Merged | None:
        """For changes that are each sound but make nonsense together, such as two halves of a weighing."""
        sides = self._sides(self.counted)
        whole = [side for side in sides if _is_whole(self.kind, side.values)]
        # A rule made stricter since the record was saved must not make the record vanish.
        readable = whole or [side for side in sides if self._has_required(side.values)]
        if not readable:
            return None
        latest = self._latest([side.version for side in readable])
        sides = tuple(side for side in readable if side.version in latest)
        disputed = tuple(name for name in self.kind.fields() if len({side.values.get(name) for side in sides}) > 1)
        if all(side.state != LIVE for side in sides):
            disputed = ()
        provisional = any(each.standing == PROVISIONAL for each in self.counted)
        shown = sides if disputed else ()
        return Merged(sides[-1].values, sides[-1].state, self._heads(self.counted), disputed, shown, provisional)

    def _has_required(self, values: Values) -> bool:
        return all(name in values for name, field in self.kind.fields().items() if field.required)

    def _state(self, versions: list[Version]) -> tuple[str, list[Version]]:
        """The record's state, and the versions that disagree on it."""
        latest = self._latest(versions)
        states = {each.revision.state for each in latest}
        if MOVED in states:
            # It counts under its new number meanwhile, so it must not count under the old one too.
            return MOVED, latest if len({each.revision.moved_to for each in latest}) > 1 else []
        if LIVE in states:
            return LIVE, latest if len(states) > 1 else []
        return VOID if VOID in states else WITHDRAWN, []

    def _without_departed(self, versions: list[Version]) -> list[Version]:
        """An entry that was withdrawn or renumbered says nothing against another that was made apart from it."""
        if len(self.entries) < 2:
            return versions
        entries = {each.commit for each in self.entries}
        origins = {each.commit: entries & {each.commit, *self.ancestors[each.commit]} for each in versions}
        departed = set()
        for leaving in (each for each in versions if each.revision.state in (MOVED, WITHDRAWN)):
            left = entries & self._supersedes(leaving)
            family = [each for each in versions if origins[each.commit] <= left]
            state, rivals = self._state(family)
            if state in (MOVED, WITHDRAWN) and not rivals:
                departed |= {each.commit for each in family}
        rest = [each for each in versions if each.commit not in departed]
        return rest if any(each.commit in entries for each in rest) else versions

    def _latest(self, versions: list[Version]) -> list[Version]:
        """Those that none of the others supersedes."""
        if len(versions) < 2:
            return versions
        replaced = set().union(*map(self._supersedes, versions))
        return [each for each in versions if each.commit not in replaced]

    def _supersedes(self, version: Version) -> set[str]:
        """Its ancestors, and entries of the same thing made elsewhere: a correction corrects those too."""
        ancestors = self.ancestors[version.commit]
        if len(self.entries) < 2 or version.revision.state == WITHDRAWN:
            return ancestors
        seen = [each for each in self.entries if each.commit in ancestors]
        return ancestors | {each.commit for each in self.entries if any(self._agree(each, one) for one in seen)}

    def _agree(self, one: Version, other: Version) -> bool:
        shared = one.revision.values.keys() & other.revision.values.keys()
        fields = self.kind.fields()
        return all(fields[name].minor or self._value(one, name) == self._value(other, name) for name in shared)

    def _value(self, version: Version, name: str) -> object:
        text, type_ = version.revision.values[name], self.kind.fields()[name].type
        return type_.read(text) if text else type_.blank

    def _heads(self, versions: list[Version]) -> tuple[str, ...]:
        replaced = set().union(*(self.ancestors[each.commit] for each in versions))
        return tuple(sorted({each.commit for each in versions} - replaced))

    def _sides(self, parties: list[Version]) -> tuple[Side, ...]:
        sides = []
        for party in parties:
            seen = [each for each in self.counted if each is party or each.commit in self.ancestors[party.commit]]
            if view := self.merged(seen, with_sides=False):
                sides.append(Side(party, view.values, view.state))
        return tuple(sides)


def ancestors_of(versions: Sequence[Version]) -> dict[str, set[str]]:
    """All that each version replaces, directly or not. One whose original has yet to arrive is left out."""
    ancestors: dict[str, set[str]] = {}
    waiting = list(versions)
    while True:
        for each in waiting:
            parents = each.revision.replaces
            if all(parent in ancestors for parent in parents):
                ancestors[each.commit] = set(parents).union(*(ancestors[parent] for parent in parents))
        rest = [each for each in waiting if each.commit not in ancestors]
        if len(rest) in (0, len(waiting)):
            return ancestors
        waiting = rest
