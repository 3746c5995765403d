"""What an import found and did, or would do."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.accounting.weights import own_dry_tons
from biomass_desktop.records.base import Record
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.choices import Question
from biomass_desktop.spreadsheets.mapped_column import MappedColumn
from biomass_desktop.spreadsheets.names import Undecided, UnknownName
from biomass_desktop.spreadsheets.rows_to_mend import RowsToMend

MOST_LISTED = 1000  # problems, or changed tickets; the rest are counted

_LONG_FIGURE = re.compile(r"“[^”]*”|(\d[\d,]*\.\d{5,})")
_PARTICULARS = re.compile(r"“[^”]*”|\d[-\d,.:]*")


class Problem(NamedTuple):
    row: int
    column: str  # as a message names it; empty for the whole row
    cause: str

    def __str__(self) -> str:
        return f"Row {self.row}{self.column and ', '}{self.column}: {self.cause}"

    @property
    def sort(self) -> tuple[str, str]:
        """What the problems of one sort have in common."""
        return self.column, self.cause if "the project has no" in self.cause else _PARTICULARS.sub("", self.cause)


class Changed(NamedTuple):
    row: int
    what: str  # "Ticket 981"
    how: str


class Totals:
    def __init__(self) -> None:
        self.records: Counter[type[Record]] = Counter()
        self.loads = self.loads_with_dry = self.open_ended = self.rejected = self.outbound = 0
        self.green_tons = self.dry_tons = self.hours = self.miles = self.gallons = self.filled = ZERO
        self.outbound_tons = ZERO

    def count(self, records: Iterable[Record]) -> None:
        for record in records:
            self.records[type(record)] += 1
            if isinstance(record, Load) and record.is_delivery:
                wet = record.wet_tons
                self.loads += record.vans
                self.green_tons += wet
                if (dry := own_dry_tons(record, wet)) is not None:
                    self.dry_tons += dry
                    self.loads_with_dry += record.vans
            elif isinstance(record, Load) and record.rejected:
                self.rejected += record.vans
            elif isinstance(record, Load):
                self.outbound += record.vans
                self.outbound_tons += record.net_tons
            elif isinstance(record, MeterEntry):
                readings = record.start is not None and record.end is not None
                worked = (record.end or 0) - (record.start or ZERO) if readings else record.amount or ZERO
                self.hours += worked if isinstance(record, Hours) else 0
                self.miles += 0 if isinstance(record, Hours) else worked
                self.open_ended += record.end is not None and not readings and record.amount is None
                self.gallons += record.gallons or 0
                self.filled += record.filled_gallons or 0

    def settle(self, entry: MeterEntry, worked: Decimal) -> None:
        """Adds the work of an entry that was counted with only its end reading."""
        self.open_ended -= 1
        self.hours += worked if isinstance(entry, Hours) else 0
        self.miles += 0 if isinstance(entry, Hours) else worked

    def add(self, other: "Totals") -> None:
        for name, amount in vars(other).items():
            setattr(self, name, getattr(self, name) + amount)

    def __str__(self) -> str:
        parts = [counted(self.loads, Load.TITLE)] if self.loads else []
        parts += [counted(count, kind.TITLE) for kind, count in self.records.items() if kind is not Load]
        some = f" (for only {self.loads_with_dry:,} of the loads)" if self.loads_with_dry < self.loads else ""
        figures: dict[str, Decimal] = {
            "green tons": self.green_tons,
            f"dry tons{some}": self.dry_tons,
            "hours": self.hours,
            "miles": self.miles,
            "gallons": self.gallons,
            "gallons filled": self.filled,
        }
        parts += [f"{shown(amount, 1)} {unit}" for unit, amount in figures.items() if amount]
        if self.open_ended:
            parts.append(f"and the work of {counted(self.open_ended, 'row')} counted from the reading before")
        apart = [counted(self.rejected, "rejected load")] if self.rejected else []
        if self.outbound:
            apart.append(f"{counted(self.outbound, 'outbound load')} of {shown(self.outbound_tons, 1)} tons")
        if parts and apart:
            return f"{', '.join(parts)}; and apart from those, {' and '.join(apart)}"
        return ", ".join(parts) or " and ".join(apart) or "nothing"


@dataclass
class ImportResult:
    columns: list[MappedColumn] = field(default_factory=list)
    sheet: str = ""
    questions: list[Question] = field(default_factory=list)
    unknown: list[UnknownName] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    bad_rows: set[int] = field(default_factory=set)
    changed: list[Changed] = field(default_factory=list)
    changed_count: int = 0
    new: Totals = field(default_factory=Totals)
    known: Totals = field(default_factory=Totals)  # what the project has already
    days: tuple[str, ...] = ()  # the first and the last
    notes: list[str] = field(default_factory=list)
    remarks: dict[str, list[int]] = field(default_factory=dict)  # a note -> the rows that it is about
    offers: list[Question] = field(default_factory=list)  # questions whose answer may mend some problems
    unusual: list[Problem] = field(default_factory=list)  # what the desk would ask about
    unlikely: list[Problem] = field(default_factory=list)  # those of them that stop the import until they are accepted
    unusual_rows: set[int] = field(default_factory=set)
    sorts: dict[tuple[str, str], list[int]] = field(default_factory=dict)  # `Problem.sort` -> the rows that have it
    to_mend: RowsToMend | None = None  # the rows that were left out
    signed: str = ""  # in a preview, how the import would alter signed periods
    _undecided: set[str] = field(default_factory=set)

    @property
    def is_ready(self) -> bool:
        return not self.questions and not self.bad_rows and not self.unlikely

    @property
    def has_rows(self) -> bool:
        return bool(self.days or self.bad_rows)

    def causes(self) -> dict[int, str]:
        """What is wrong with each bad row. Past the listed problems, it is the sort's first that speaks."""
        first = {problem.sort: problem for problem in reversed(self.problems)}
        like = {
            row: f"Like row {first[sort].row}." for sort, rows in self.sorts.items() if sort in first for row in rows
        }
        return like | {each.row: f"{each.column}{each.column and ': '}{each.cause}" for each in reversed(self.problems)}

    def summary(self, *, applied: bool) -> Iterator[tuple[str, str]]:
        """Labelled lines that say what the table holds. `applied` is whether changed rows change the project."""
        if self.days:
            yield "Dates", " to ".join(dict.fromkeys(self.days))
        yield "New", str(self.new)
        if self.known.records:
            yield "Recorded before", str(self.known)
        if self.changed_count:
            fate = "corrected from the table" if applied else "which will keep the values that the project has"
            yield "Changed", f"{counted(self.changed_count, 'row')}, {fate}"
        if created := [each.name for each in self.unknown if each.answer == ""]:
            yield "New names", f"{', '.join(created)} (their shares, fuel and rates are still to be set)"
        if presumed := [each.name for each in self.unknown if each.is_presumed]:
            yield "Eligible", f"{', '.join(presumed)}, whose loads earn credit unless that is changed under Setup"
        if barred := [each.name for each in self.unknown if each.is_new_source and each.eligible != "yes"]:
            yield "Not eligible", f"{', '.join(barred)}, whose loads earn no credit unless that is changed under Setup"
        if self.signed:
            yield "Signed forms", self.signed.rstrip(".")

    def problem(self, row: int, column: str, cause: str) -> None:
        """A name that the project lacks is listed at its first row only."""
        self.bad_rows.add(row)
        problem = Problem(row, column, _LONG_FIGURE.sub(_rounded, cause))
        rows = self.sorts.setdefault(problem.sort, [])
        rows.append(row)
        if cause in self._undecided:
            self.remark("With the same unknown name as an earlier row", row)
        elif len(self.problems) < MOST_LISTED or (len(rows) == 1 and len(self.problems) < 2 * MOST_LISTED):
            self.problems.append(problem)
            if isinstance(cause, Undecided):
                self._undecided.add(cause)

    def doubt(self, note: str, row: int, column: str, cause: str, *, stops: bool = False) -> None:
        """`note` speaks of all such rows, and `cause` of this one."""
        self.remark(note, row)
        self.unusual_rows.add(row)
        for found in (self.unusual, self.unlikely) if stops else (self.unusual,):
            if len(found) < MOST_LISTED:
                found.append(Problem(row, column, cause))

    def change(self, changed: Changed) -> None:
        self.changed_count += 1
        if len(self.changed) < MOST_LISTED:
            self.changed.append(changed)

    def remark(self, note: str, row: int) -> None:
        self.remarks.setdefault(note, []).append(row)

    def all_notes(self) -> Iterator[str]:
        yield from self.notes
        for note, rows in self.remarks.items():
            yield f"{note}: {'row' if len(set(rows)) == 1 else 'rows'} {row_list(rows, 12)}."


def _rounded(match: re.Match[str]) -> str:
    """A figure that was converted has some twenty decimals. A cell is quoted as it is."""
    return f"{round(Decimal(match[1].replace(',', '')), 2).normalize():,f}" if match[1] else match[0]


def row_list(rows: Iterable[int], most: int) -> str:
    """As "5, 9-12", cut short after `most` runs."""
    grouped = itertools.groupby(enumerate(sorted(set(rows))), key=lambda pair: pair[1] - pair[0])
    runs = [[row for _, row in run] for _, run in grouped]
    listed = ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs[:most])
    return f"{listed} and {sum(map(len, runs[most:])):,} more" if runs[most:] else listed
