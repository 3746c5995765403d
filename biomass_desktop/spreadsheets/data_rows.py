"""The rows under the header that are records, without the totals, repeated headers and remarks among them."""

import functools
import itertools
import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.records.parsing import name_key, parse_number, parse_text
from biomass_desktop.spreadsheets.layout import Layout, fields_named
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.targets import ID, VOID_MARK

# Why a row is not read, as the user is told.
TOTALS = "Skipped as totals"
HEADERS = "Skipped as repeated headings"
REMARKS = "Skipped as remarks"
DATE_ONLY = "Skipped, with nothing but a date"
VOIDED = "Skipped as marked void"
LEFT_OUT = "Left out by your choice"

_CHUNK = 1000
_EMPTY = "empty"
_SUMMARY = r"(?:(?:sub|grand)[- ]?)?(?:totals?|sum|average|avg|mean|count)"
_TOTAL = re.compile(rf"\W*{_SUMMARY}\b.*|.*\b{_SUMMARY}\W*", re.IGNORECASE)
_ONLY_TOTAL = re.compile(r"((daily|day|weekly|week|monthly|month|grand|sub)[- ]?)?totals?:?", re.IGNORECASE)
_VOID = re.compile(r"\W*(void|voided|cancell?ed|deleted)\W*", re.IGNORECASE)
_YES = ("yes", "y", "true", "x", "1", "-1", "v")
_PLAIN_DATE = re.compile(r" *\d[-/.\d :T]*")


class Chunk(NamedTuple):
    numbers: list[int]  # as a spreadsheet numbers its rows
    columns: list[tuple[str, ...]]


class DataRows:
    def __init__(self, layout: Layout, columns: Columns, leave_out: Collection[int], names: Collection[str]) -> None:
        self._layout, self._columns, self._leave_out = layout, columns, leave_out
        self._names = {name_key(name) for name in names}
        self._width = len(layout.headings)
        self._top = {_spelling(row) for row in layout.top}
        self._figures = [column.place for column in columns.read if column.is_figure]
        date, self._void = columns.holding("date"), columns.holding(VOID_MARK)
        self._date = date.place if date else None
        self._required = [column.place for column in columns.read if column.field.expected and column is not date]
        self._bare_figures: list[int] = []
        self._sums: set[int] = set()
        self.skipped: dict[str, list[int]] = {}
        self.too_long: set[int] = set()  # rows with cells beyond the last column

    def chunks(self, progress: Progress) -> Iterator[Chunk]:
        """Each call goes through the table again."""
        self.skipped, self._bare_figures = {}, []
        width, date, first = self._width, self._date, len(self._layout.top)
        rows = enumerate(itertools.islice(self._layout.sheet.rows(), first, None), first + 1)
        is_plain = functools.lru_cache(maxsize=4096)(_PLAIN_DATE.fullmatch)
        while block := list(itertools.islice(rows, _CHUNK)):
            progress(block[0][0], max(self._layout.sheet.height, block[0][0]))
            text = "\t".join(["\t".join(row) for _, row in block]).lower()
            # Most rows need no closer look than this.
            usual = date is not None and not self._leave_out and not self._void and "total" not in text
            kept = [
                (number, row)
                for number, row in block
                if (usual and len(row) == width and is_plain(row[date or 0]) and row.count("") < width - 1)
                or self._keeps(number, row)
            ]
            if kept:
                yield Chunk([number for number, _ in kept], list(zip(*(row for _, row in kept), strict=True)))

    def _keeps(self, number: int, row: list[str]) -> bool:
        """Also brings the row to the table's width."""
        too_long = any(map(str.strip, row[self._width :]))
        if reason := self._why_not(number, [cell.strip() for cell in row]):
            if reason != _EMPTY:
                self.skipped.setdefault(reason, []).append(number)
            return False
        if too_long:
            self.too_long.add(number)
        row[:] = row[: self._width] + [""] * (self._width - len(row))
        return True

    def _why_not(self, number: int, cells: list[str]) -> str:
        filled = [cell for cell in cells if cell.strip("-=_\ufeff\u200b")]
        cells += [""] * (self._width - len(cells))
        date = "" if self._date is None else cells[self._date]
        if not filled:
            return _EMPTY
        if number in self._leave_out:
            return LEFT_OUT
        if self._is_void(cells):
            return VOIDED
        if _PLAIN_DATE.fullmatch(date):
            return DATE_ONLY if len(filled) == 1 else TOTALS if self._is_days_total(cells) else ""
        if _spelling(cells) in self._top:
            return HEADERS
        label = next((cell for cell in filled if _number(cell) is None), "")
        if (not date or label == date) and _TOTAL.fullmatch(label) and name_key(label) not in self._names:
            return TOTALS
        if len(filled) == 1 and label and len(re.findall(r"[,;\t|]", label)) < 2 and not label[0].isdigit():
            return REMARKS
        if len(fields_named(self._columns.kind, cells)) > 1:
            raise Refused(f"Row {number} starts a table with other columns. Import each table by itself.")
        if not date and not label and self._date is not None:
            self._bare_figures.append(number)
        return TOTALS if number in self._sums else ""

    def _is_void(self, cells: list[str]) -> bool:
        if not self._void:
            return False
        mark, is_status = cells[self._void.place], "status" in self._void.heading.label.lower()
        return bool(_VOID.fullmatch(mark)) or (not is_status and mark.lower() in _YES)

    def _is_days_total(self, cells: list[str]) -> bool:
        """A subtotal that bears a date, but no source or machine."""
        unnamed = any(not cells[place] or _ONLY_TOTAL.fullmatch(cells[place]) for place in self._required)
        labelled = any(_ONLY_TOTAL.fullmatch(cell) and name_key(cell) not in self._names for cell in cells)
        return unnamed and labelled and not self._columns.holding(ID)

    def find_unlabelled_totals(self, progress: Progress) -> None:
        """After one pass: a row of bare figures is a total if they are the sums of the rows above it."""
        bare = set(self._bare_figures)
        whole = dict.fromkeys(self._figures, Decimal(0))
        part = dict(whole)
        for numbers, columns in self.chunks(progress) if bare else ():
            for index, number in enumerate(numbers):
                figures = {place: value for place in whole if (value := _number(columns[place][index])) is not None}
                if number not in bare:
                    for sums in (whole, part):
                        sums.update({place: sums[place] + value for place, value in figures.items()})
                elif figures and any(
                    all(abs(sums[at] - figures[at]) < 0.06 for at in figures) for sums in (whole, part)
                ):
                    self._sums.add(number)
                    part = dict.fromkeys(part, Decimal(0))


def _spelling(row: list[str]) -> tuple[tuple[int, str], ...]:
    return tuple((place, key) for place, cell in enumerate(row) if (key := name_key(parse_text(cell))))


def _number(cell: str) -> Decimal | None:
    try:
        return parse_number(cell)
    except Refused:
        return None
