"""The one path by which typing, import and the scale add, correct and void records."""

import contextlib
import os
from collections.abc import Callable, Mapping

from biomass_desktop.database import journal
from biomass_desktop.database.commits import Revision
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived import current
from biomass_desktop.database.derived.merge import STATE, Merged, Side, ancestors_of, merge, settlement
from biomass_desktop.database.writing import Writer
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE, MOVED, NAMED_KINDS, VOID, WITHDRAWN, Named, Record, Saved, Values
from biomass_desktop.records.closing import Signing
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.parsing import name_key, parse_text, quoted
from biomass_desktop.records.registry import kind_of
from biomass_desktop.records.setup import Setup

__all__ = ["STATE", "Change", "Merged", "Side", "Typed", "checked_reason", "corrected_values", "resolve"]

Typed = Mapping[str, object]

LONGEST_REASON = 2000


class Change:
    """Records to be saved together or not at all. `Project.changing` makes one."""

    def __init__(self, db: Database, writer: Writer, setup: Callable[[], Setup]) -> None:
        self._db, self._writer, self._setup = db, writer, setup
        self._ids: dict[tuple[str, str], str] = {}  # (kind, name as typed) -> id
        self._names_changed = False
        self.touched: dict[type[Record], list[str]] = {}

    def clean(self, kind: type[Record], typed: Typed) -> dict[str, str]:
        """What was typed, as it would be stored: checked field by field, with names turned into ids."""
        values = kind.clean(typed)
        for name, target in kind.references().items():
            if text := values.get(name):
                values[name] = self._ids.get((target, text)) or self._find(kind, name, target, text)
        return values

    def _find(self, kind: type[Record], name: str, target: str, text: str) -> str:
        field = kind.fields()[name]
        if target not in NAMED_KINDS:
            if not text.startswith(f"{target}:" if target else "") or self._state(text) is None:
                raise field.error(f"the project has no record {quoted(text)}.")
            return text
        self._ids[target, text] = resolve(kind, {name: text}, self._setup_now())[name]
        return self._ids[target, text]

    def add(self, kind: type[Record], typed: Typed, *, key: str = "") -> str:
        """Returns the record's id. `key` stands in for the identity of a record that has none."""
        values = self.clean(kind, typed)
        return self.put(kind.checked(values), values, key=key)

    def put(self, record: Record, values: Values, *, key: str = "", reason: str = "") -> str:
        """Like `add`, for values that `clean` and `Record.checked` have passed already."""
        id_ = f"{record.KIND}:{record.identity() or key or os.urandom(12).hex()}"
        if isinstance(record, Named):
            id_ = self._free_id(record, id_)
        state = self._state(id_)
        if state == LIVE or (state == VOID and isinstance(record, Load)):
            raise _taken(record, state)
        if state is None:
            self._write(Revision(id_, values, reason=reason))
        else:
            before = self._merged(id_)
            anew = {**dict.fromkeys(before.values, ""), **values}
            self._write(Revision(id_, anew, before.heads, reason=reason or "Entered again"))
        return id_

    def put_new(self, record_id: str, values: Values) -> None:
        """Like `put`, for an import that has looked up many ids at once and found this one unused.

        Loads and samples come by the million, so `touched` lists them only if a signed period is being watched.
        """
        if (kind := kind_of(record_id)) in (Load, Sample) and not self._db.before_commit:
            self._writer.write(Revision(record_id, values))
            self.touched.setdefault(kind, [])
        else:
            self._write(Revision(record_id, values))

    def withdraw_untouched(self, record_id: str, commit: str, reason: str) -> None:
        """Like `void`, for an import's record whose one revision is known to be in that commit."""
        self._write(Revision(record_id, {}, (commit,), WITHDRAWN, checked_reason(reason)))

    def name_batch(self, name: str) -> None:
        """Give this change's commits a name to be found by. Call it before anything is written."""
        self._writer.batch = name

    def flush(self) -> None:
        """Let queries see what this change has written so far."""
        self._writer.flush()

    def _free_id(self, record: Named, id_: str) -> str:
        """A renamed record keeps the id made from its old name, so the next of that name needs another."""
        self._refuse_twin(record, None)
        while (state := self._state(id_)) and (
            state == LIVE or name_key(self._merged(id_).values["name"]) != record.identity()
        ):
            id_ += "+"
        return id_

    def _refuse_twin(self, record: Named, own_id: str | None) -> None:
        if self._setup_now().id_of(record.KIND, record.name) not in (None, own_id):
            raise _taken(record, LIVE)

    def _setup_now(self) -> Setup:
        if self._names_changed:
            self._writer.flush()
            self._names_changed = False
        return self._setup()

    def correct(self, record_id: str, typed: Typed, reason: str) -> str:
        """Change the given fields; a blank one is emptied. Returns the id, which a new ticket number changes."""
        kind, before = kind_of(record_id), self._merged(record_id)
        reason = checked_reason(reason)
        _refuse_signed(kind)
        if before.state != LIVE:
            raise Refused(f"This {kind.TITLE} is void. Restore it before you correct it.")
        if before.disputed:
            raise Refused(f"Two people changed this {kind.TITLE} at once. Settle that conflict first.")
        typed = {name: value for name, value in typed.items() if value != before.values.get(name)}
        values = corrected_values(kind, before.values, {**dict.fromkeys(typed, ""), **self.clean(kind, typed)})
        record, named = kind.checked(values), {**typed, **before.values, **values}
        changed = {name: values.get(name, "") for name in named if values.get(name) != before.values.get(name)}
        if not changed:
            return record_id
        if isinstance(record, Named):
            self._refuse_twin(record, record_id)
        elif record.identity() != kind.read(before.values).identity():
            return self._move(record_id, before, record, values, reason)
        self._write(Revision(record_id, changed, before.heads, reason=reason))
        return record_id

    def _move(self, old_id: str, before: Merged, record: Record, values: Values, reason: str) -> str:
        """A new identity makes a new record, so that the same ticket from another computer still counts once."""
        followers = self._followers(old_id)
        new_id = self.put(record, values, reason=reason)
        self._write(Revision(old_id, {}, before.heads, MOVED, reason, new_id))
        self._relink(followers, new_id, record, reason)
        return new_id

    def _followers(self, record_id: str) -> list[Saved[Record]]:
        self._writer.flush()
        samples = current.having(self._db, Sample, "of_load", record_id)
        return [*samples, *current.having(self._db, Attachment, "record", record_id)]

    def _relink(self, followers: list[Saved[Record]], new_id: str, record: Record, reason: str) -> None:
        for one in followers:
            if isinstance(record, Load) and isinstance(one.record, Sample):
                link = {"ticket": record.ticket, "scale": record.scale, "load": "" if record.ticket else new_id}
                self.correct(one.id, link, reason)
            elif self._state(f"{Attachment.KIND}:{one.values['content']}:{new_id}") != LIVE:
                self.correct(one.id, {"record": new_id}, reason)

    def void(self, record_id: str, reason: str, *, state: str = VOID) -> None:
        kind, before = kind_of(record_id), self._merged(record_id)
        if before.state != LIVE:
            raise Refused(f"This {kind.TITLE} is void already.")
        _refuse_signed(kind)
        if kind is Definition:
            raise Refused("A project's definition can be corrected, but not voided.")
        self._write(Revision(record_id, {}, before.heads, state, checked_reason(reason)))

    def restore(self, record_id: str, reason: str) -> None:
        """Undo a void."""
        kind, before = kind_of(record_id), self._merged(record_id)
        if before.state == LIVE:
            raise Refused(f"This {kind.TITLE} is not void.")
        if before.state == MOVED:
            raise Refused(f"This {kind.TITLE} was replaced by a correction, and would count twice.")
        if isinstance(record := kind.read(before.values), Named):
            self._refuse_twin(record, record_id)
        self._write(Revision(record_id, {}, before.heads, LIVE, checked_reason(reason)))

    def settle(self, record_id: str, side: Side, reason: str = "") -> None:
        """End a conflict in favour of one side. Changes that nobody disputes stay, if they still fit."""
        kind, before = kind_of(record_id), self._merged(record_id)
        if not before.disputed:
            raise Refused(f"This {kind.TITLE} has no open conflict.")
        chosen = settlement(kind, before, side)
        kept = f"Conflict settled: kept the version by {side.version.header.author}. {side.version.revision.reason}"
        reason = checked_reason(reason or kept[:LONGEST_REASON])
        moved_to = side.version.revision.moved_to
        self._write(Revision(record_id, chosen, before.heads, side.state, reason, moved_to))
        # A renumbering that lost has left a record under its number, which would count a second time.
        moved_to = moved_to and self._renumbered_to(side.version)
        moves = (one.version for one in before.sides if one.version.revision.moved_to)
        for lost in sorted(set(map(self._renumbered_to, moves)) - {moved_to or record_id}):
            if self._state(lost) == LIVE:
                self._fold(lost, moved_to or record_id, reason)
        if moved_to:
            # What the others corrected under the old number goes along to the new one.
            edits = {name: before.values.get(name, "") for name in kind.fields()}
            edits = {name: text for name, text in edits.items() if text != side.values.get(name, "")}
            with contextlib.suppress(Refused):
                self.correct(moved_to, {name: edits[name] for name in edits if name not in ("ticket", "scale")}, reason)

    def _renumbered_to(self, move: journal.Version) -> str:
        """Where a renumbered record is now. If it has moved on, the number that it had may be another load's."""
        self._writer.flush()
        history = journal.history(self._db, move.revision.moved_to)
        ancestors = ancestors_of(history)
        later = [one for one in history if one.revision.moved_to and move.commit in ancestors.get(one.commit, ())]
        if onward := min(later, key=lambda one: (len(ancestors[one.commit]), one.commit), default=None):
            return self._renumbered_to(onward)
        return move.revision.moved_to

    def _fold(self, lost: str, kept: str, reason: str) -> None:
        followers = self._followers(lost)
        self._write(Revision(lost, {}, self._merged(lost).heads, MOVED, reason, kept))
        if (saved := self.get(kept)) and saved.state == LIVE:
            self._relink(followers, kept, saved.record, reason)

    def get(self, record_id: str) -> Saved[Record] | None:
        """A record as it stands within this change."""
        if record_id in self._writer.pending:
            self._writer.flush()
        return current.get(self._db, kind_of(record_id), record_id)

    def _state(self, record_id: str) -> str | None:
        if pending := self._writer.pending.get(record_id):
            return pending.state
        try:
            return current.state_of(self._db, kind_of(record_id), record_id)
        except KeyError:
            return None

    def _merged(self, record_id: str) -> Merged:
        if record_id in self._writer.pending:
            self._writer.flush()
        merged = merge(kind_of(record_id), journal.history(self._db, record_id))
        if merged is None:
            raise Refused(f"The project has no record {quoted(record_id)}.")
        return merged

    def _write(self, revision: Revision) -> None:
        kind = kind_of(revision.record)
        if issubclass(kind, Named):
            self._ids.clear()
            self._names_changed = True
        self._writer.write(revision)
        self.touched.setdefault(kind, []).append(revision.record)


def corrected_values(kind: type[Record], before: Values, changes: Values) -> dict[str, str]:
    """A record's values after a correction, without those that the correction makes untrue."""
    values = {name: text for name, text in {**before, **changes}.items() if text}
    outdated = kind.read(before).outdated_by(kind.complete(values))
    return {name: text for name, text in {**values, **outdated}.items() if text}


def resolve(kind: type[Record], values: Values, setup: Setup) -> dict[str, str]:
    """The values, with the names of sources, machines and vehicles turned into their ids."""
    resolved = dict(values)
    for name, target in kind.references().items():
        text = values.get(name)
        if text and target in NAMED_KINDS and not (text in setup.named and text.startswith(target)):
            if not (id_ := setup.id_of(target, parse_text(text))):
                known = list(setup.names(target).values())
                listed = f" It has: {', '.join(known[:8])}{', …' if len(known) > 8 else '.'}" if known else ""
                raise kind.fields()[name].error(f"the project has no {target} named {quoted(text)}.{listed}")
            resolved[name] = id_
    return resolved


def _refuse_signed(kind: type[Record]) -> None:
    if kind is Signing:
        raise Refused("A signed report cannot be changed. Correct its records, and sign an amendment.")


def checked_reason(text: str) -> str:
    if len(text) > LONGEST_REASON:
        raise FieldError("reason", f"Reason: it is over the limit of {LONGEST_REASON:,} characters.")
    if not (reason := parse_text(text)):
        raise FieldError("reason", "Reason: say why, for the verifier who will read this record's history.")
    return reason


def _taken(record: Record, state: str) -> Refused:
    if isinstance(record, Load) and record.ticket:
        was = "is already recorded" if state == LIVE else "was voided, and a void ticket keeps its number,"
        return record.error("ticket", f"{record.ticket} {was} in {record.date.year}.")
    if isinstance(record, Named):
        return record.error("name", f"there is a {record.TITLE} named {quoted(record.name)} already.")
    if "month" in record.fields():
        return record.error("month", f"there is a {record.TITLE} for that month already. Correct that one.")
    return Refused(f"This {record.TITLE} is recorded already.")
