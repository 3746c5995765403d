"""Setting a table's records against the project's: which are new, which are known, and which have changed."""

import re
from collections.abc import Iterator, Sequence

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.database import journal
from biomass_desktop.database.derived import changed_months, current, queries
from biomass_desktop.database.large_dict import LargeDict
from biomass_desktop.errors import Refused
from biomass_desktop.project.change import Change
from biomass_desktop.project.project import Project
from biomass_desktop.project.spreadsheets.first_readings import FirstReadings, is_open_ended
from biomass_desktop.records.base import LIVE, MOVED, VOID, Record, Saved, Values
from biomass_desktop.records.deliveries import Load, Sample, scale_ticket
from biomass_desktop.records.fleet import Hours, MeterEntry, Mileage
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.registry import kind_of
from biomass_desktop.spreadsheets.duplicates import FieldDifference, content_key, differences, may_be_one, subject
from biomass_desktop.spreadsheets.import_result import Changed, Totals
from biomass_desktop.spreadsheets.row_parser import ParsedRow
from biomass_desktop.spreadsheets.table import ImportedTable

_KEY = re.compile(r"[\w.:+-]{8,200}")
_ROWS = 1 << 24  # more than any table has
_NOT_READ_AT_FIRST = ("deduction_lb", "rejected", "partly_unloaded")  # by the first release


class _Day:
    """One day's records without a ticket, as they were before the import."""

    def __init__(self, records: list[Saved[Record]]) -> None:
        self.subjects = {one.id: subject(one.record) for one in records}
        self.typed: dict[str, list[str]] = {}  # content -> the ids of those that are not named by it
        for one in records:
            if (key := content_key(one.record)) not in one.id:
                self.typed.setdefault(key, []).append(one.id)


def _settle(totals: Totals, saved: Saved[Record]) -> None:
    if isinstance(saved.record, MeterEntry) and is_open_ended(saved.record):
        totals.settle(saved.record, saved.number("worked") or ZERO)


class Matcher:
    """With no change to write to, it only finds out."""

    def __init__(
        self,
        project: Project,
        change: Change | None,
        table: ImportedTable,
        firsts: FirstReadings,
        before: Sequence["Matcher"],
    ) -> None:
        """`before` are those of the import's earlier sheets."""
        self._firsts, self._before, self._kind = firsts, before, table.columns.kind
        self._open_ended: list[str] = []
        self._starts = starts if (starts := table.columns.holding("start")) and starts.examples else None
        self._accepts_unusual = table.choices.accept_unusual
        self._project, self._change, self._out, self._blame = project, change, table.outcome, table.blame
        self._reason = table.title if table.choices.apply_changes else ""
        self._start = str(project.setup.definition.start or "")
        signed = changed_months.signed_periods(project.db)
        self._signed_months = {month for period in signed for month in period.months}
        # Id -> its row and a hash of the row's values, in one number to save memory.
        self._seen = LargeDict()
        self._equal_rows = LargeDict()
        self._days: dict[tuple[type[Record], str], _Day] = {}
        self._maybe_edited: list[tuple[int, list[str]]] = []

    def row_of(self, record_id: str) -> int:
        return self._seen[record_id] % _ROWS

    def take(self, entries: list[ParsedRow]) -> list[ParsedRow]:
        """Returns the new ones."""
        sound = [entry for entry in self._linked(entries) if not entry.id or self._has_sound_id(entry)]
        named = [(entry, id_) for entry in sound if self._is_first(entry, id_ := self._id(entry))]
        held = self._held([id_ for _, id_ in named])
        new: list[ParsedRow] = []
        known: list[Record] = []
        for entry, id_ in named:
            try:
                if self._add(entry, id_, held.get(id_)):
                    new.append(entry)
                else:
                    known.append(held[id_].record if id_ in held else entry.record)
                    if id_ in held and held[id_].state == LIVE:
                        _settle(self._out.known, held[id_])
            except Refused as refusal:
                self._blame(entry.row, refusal)
        out = self._out
        out.new.count(entry.record for entry in new)
        out.known.count(known)
        if days := [entry.values["date"] for entry, _ in named]:
            out.days = min([*days, *out.days]), max([*days, *out.days])
        if out.days and out.days[0] < self._start:
            before = f"before the project's start, {self._start}"
            for entry in (entry for entry in new if entry.values["date"] < self._start):
                out.doubt(f"Dated {before}", entry.row, "", f"{entry.values['date']} is {before}.")
        for entry in new if self._signed_months else ():
            self._note_signed(entry.row, entry.values["date"])
        if self._kind is Sample:
            self._note_early_samples(new)
        return new

    def _note_signed(self, row: int, *dates: str) -> None:
        """A preview saves nothing, so it cannot say by how much, as the save itself does."""
        if any(date[:7] in self._signed_months for date in dates):
            self._out.remark("Dated in a signed period, which will then need an amendment", row)

    def count_open_ended(self) -> None:
        """Once they are written, the entries with only an end reading are known by how much they moved the meter."""
        for kind in (Hours, Mileage) if self._open_ended else ():
            for saved in current.get_many(self._project.db, kind, self._open_ended):
                self._out.new.settle(saved.record, saved.number("worked") or ZERO)

    def finish(self) -> None:
        for row, ids in self._maybe_edited:
            if any(id_ not in self._seen for id_ in ids):
                note = "Check for a double count. The project has a similar record that day, with other figures"
                self._out.doubt(
                    note, row, "", "the project has a similar record that day. Is this the same one, edited?"
                )

    def _held(self, ids: list[str]) -> dict[str, Saved[Record]]:
        known = journal.revised(self._project.db, ids)
        kinds = set(map(kind_of, known))
        return {one.id: one for kind in kinds for one in current.get_many(self._project.db, kind, known)}

    def _linked(self, entries: list[ParsedRow]) -> list[ParsedRow]:
        """A sample may come before a ticket, but not before a load that it names by id."""
        naming = [(row, values["load"]) for row, _, values, _ in entries if "load" in values and "ticket" not in values]
        loads = self._held([load for _, load in naming if load.startswith("load:")])
        lacking = {row: load for row, load in naming if load not in loads}
        for row, load in lacking.items():
            cause = f"the project has no load {quoted(load)}. Import the loads first."
            self._blame(row, Sample.fields()["load"].error(cause))
        return [entry for entry in entries if entry.row not in lacking] if lacking else entries

    def _has_sound_id(self, entry: ParsedRow) -> bool:
        kind, _, key = entry.id.partition(":")
        identity = entry.record.identity()
        if identity == key:
            return True
        if kind != entry.record.KIND or (not identity and (not _KEY.fullmatch(key) or re.match(r"\d{4}:", key))):
            cause = f"{quoted(entry.id)} is not this row's id. For a new record, leave the id blank."
        elif identity and entry.id in self._held([entry.id]):
            cause = "the id is another ticket's. Leave it blank for a new load. To renumber a ticket, use the window."
        else:
            return True
        self._out.problem(entry.row, "", cause)
        return False

    def _id(self, entry: ParsedRow) -> str:
        record = entry.record
        if identity := record.identity():
            return f"{record.KIND}:{identity}"
        if entry.id:
            return entry.id
        content = f"{record.KIND}:{content_key(record)}"
        while True:
            self._equal_rows[content] = place = self._equal_rows[content] + 1
            if (id_ := f"{content}-{place}") not in self._seen:
                return id_

    def _is_first(self, entry: ParsedRow, id_: str) -> bool:
        spelling = hash((*entry.values, *entry.values.values()))
        if not (before := self._seen[id_]):
            self._seen[id_] = spelling * _ROWS + entry.row
            return True
        if before // _ROWS == spelling:
            self._out.remark("Counted only once, because it is an exact repeat of an earlier row", entry.row)
        elif "ticket" in entry.values and isinstance(entry.record, Load):
            cause = f"{entry.record.ticket} is in row {before % _ROWS} too, with other values."
            self._blame(entry.row, entry.record.error("ticket", cause))
        else:
            self._out.problem(entry.row, "", f"its id is in row {before % _ROWS} too. Leave a new record's id blank.")
        return False

    def _add(self, entry: ParsedRow, id_: str, ours: Saved[Record] | None) -> bool:
        """Returns whether the record is new."""
        by_content = not entry.id and not (isinstance(entry.record, Load) and entry.record.ticket)
        if ours and ours.state == VOID:
            self._out.remark("Voided in the project, and not added again", entry.row)
            return False
        if ours and ours.state in (LIVE, MOVED):
            return self._compare(entry, ours, by_content)
        if by_content and self._was_typed(entry, id_):
            return False
        record = entry.record
        if isinstance(record, MeterEntry) and is_open_ended(record):
            if self._firsts.holds(id_):
                return False
            self._open_ended.append(id_)
            self._firsts.take(record, entry, id_, self._write_reading)
        elif self._change and ours:
            self._change.put(record, entry.values, key=id_.partition(":")[2])
        elif self._change:
            self._change.put_new(id_, entry.values)
        return True

    def _write_reading(self, entry: ParsedRow, id_: str, values: Values) -> None:
        note = "The first reading of its meter, taken as the starting point"
        if "start" in values and self._starts:
            cause = "it is blank, though other rows have a start. Without one, this row counts as no work."
            self._out.doubt(note, entry.row, self._starts.name, cause, stops=not self._accepts_unusual)
        elif "start" in values:
            self._out.remark(note, entry.row)
        if self._change:
            self._change.put(entry.record, values, key=id_.partition(":")[2])

    def _was_typed(self, entry: ParsedRow, id_: str) -> bool:
        """Each equal record that somebody typed, or corrected to this, answers for one row."""
        kind, date = type(entry.record), entry.values["date"]
        if (kind, date) not in self._days:
            found = current.having(self._project.db, kind, "date", date)
            ours = (self, *self._before)
            unticketed = [one for one in found if not one.record.identity()]
            self._days[kind, date] = _Day([one for one in unticketed if all(one.id not in each._seen for each in ours)])
        day = self._days[kind, date]
        if not day.subjects:
            return False
        for twin in day.typed.get(id_.partition(":")[2].rpartition("-")[0], ()):
            if twin not in self._seen:
                self._seen[twin] = entry.row
                return True
        if (
            kind is Load
            and (earlier := {n: t for n, t in entry.values.items() if n not in _NOT_READ_AT_FIRST}) != entry.values
        ):
            key = f"{kind.KIND}:{content_key(kind.read(earlier))}"
            if twin := next((each for each in day.subjects if each.startswith(key) and each not in self._seen), ""):
                self._seen[twin] = entry.row
                note = "Recorded before as an ordinary load, and left unchanged"
                self._out.doubt(note, entry.row, "", "the project has it as an ordinary load. Correct it there.")
                return True
        about = subject(entry.record)
        if kind is not Sample and (
            alike := [other for other, theirs in day.subjects.items() if may_be_one(about, theirs)]
        ):
            self._maybe_edited.append((entry.row, alike))
        return False

    def _compare(self, entry: ParsedRow, ours: Saved[Record], by_content: bool) -> bool:
        kind = type(entry.record)
        if ours.state == LIVE and ours.values == entry.values:
            return False
        changes = differences(kind, ours.values, entry.values)
        if ours.state == LIVE and not changes:
            return False
        if other := next((each for each in self._before if each.row_of(ours.id) and not by_content), None):
            where = f"sheet {quoted(other._out.sheet)}, row {other.row_of(ours.id)}"
            raise Refused(f"it is in {where} too, with other values.")
        if by_content or any(not differences(kind, past, entry.values) for past in self._past(ours.id)):
            self._out.remark("Corrected in the project since the last import, so left unchanged", entry.row)
            return False
        ticket = entry.values.get("ticket") if kind is Load else ""
        what = f"Ticket {ticket}" if ticket else f"The {kind.TITLE} of {ours.values['date']}"
        renumbered = "" if ours.state == LIVE else " (the earlier one has been given another number)"
        self._out.change(Changed(entry.row, what, "; ".join(self._told(kind, each) for each in changes) + renumbered))
        if self._reason:
            self._note_signed(entry.row, ours.values["date"], entry.values["date"])
        if self._change and self._reason and ours.state == LIVE:
            self._change.correct(ours.id, {each.field: each.theirs for each in changes}, self._reason)
        elif self._change and self._reason:
            self._change.put(entry.record, entry.values, key=ours.id.partition(":")[2], reason=self._reason)
        return bool(self._reason) and ours.state == MOVED

    def _past(self, record_id: str) -> Iterator[Values]:
        values: dict[str, str] = {}
        for version in journal.history(self._project.db, record_id):
            values = {name: text for name, text in {**values, **version.revision.values}.items() if text}
            if all(name in values for name, field in kind_of(record_id).fields().items() if field.required):
                yield values

    def _told(self, kind: type[Record], change: FieldDifference) -> str:
        name = self._project.setup.name if change.field in kind.references() else str
        ours, theirs = (name(text) or "blank" for text in (change.ours, change.theirs))
        return f"{kind.fields()[change.field].label.lower()} is {ours} in the project and {theirs} in the table"

    def _note_early_samples(self, new: list[ParsedRow]) -> None:
        numbers = {
            row: scale_ticket(one.scale, one.ticket)
            for row, one, _, _ in new
            if isinstance(one, Sample) and one.ticket and not one.load
        }
        if early := queries.unused_numbers(self._project.db, numbers.values()):
            for row in (row for row, number in numbers.items() if number in early):
                self._out.remark("Samples that will count once their ticket is recorded", row)
