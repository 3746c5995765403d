"""Deciding how each column is written, from all of its values, and asking where they leave a doubt."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from biomass_desktop.records.deliveries import HeatingValue, Load
from biomass_desktop.records.parsing import parse_text
from biomass_desktop.records.types import Date
from biomass_desktop.spreadsheets.cell_parsers import (
    EITHER_WAY,
    NEGATIVE,
    NOTHING,
    Style,
    cleaner,
    in_month,
    is_zero,
    split_date,
)
from biomass_desktop.spreadsheets.cell_shapes import DRY
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.chunks import Chunk
from biomass_desktop.spreadsheets.column_questions import unread_question
from biomass_desktop.spreadsheets.date_format import DateFormat
from biomass_desktop.spreadsheets.headings import units_of
from biomass_desktop.spreadsheets.layout import Layout
from biomass_desktop.spreadsheets.mapped_column import MappedColumn, unit_question
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.targets import BASIS, ID, UNIT

# What to look for in a column of figures. Each pattern is tried on many cells at once, a line for each.
_SIGNS = {
    name: re.compile(f"^(?:{pattern})", re.MULTILINE | re.IGNORECASE)
    for name, pattern in {
        "point": rf"(?!{EITHER_WAY}(?![\d.,]))(?:[\d,]*\.\d+|\d+(?:,\d{{3}}){{2,}})(?![\d.,]).*",
        "comma": rf"(?!{EITHER_WAY}(?![\d.,]))(?:[\d.]*,\d+|\d+(?:\.\d{{3}}){{2,}})(?![\d.,]).*",
        "either": rf"{EITHER_WAY}(?![\d.,]).*",
        "fraction": r"0?[.,]\d*[1-9]\d*$",
        "percent": r"(?:[2-9]|[1-9]\d+)(?:[.,]\d+)?$",
        "zero": r"0+(?:[.,]0+)? ?%?$",
        "negative": f"{NEGATIVE.pattern}$",
        "t": r".*\d ?t\.?$",
        "nothing": f"(?:{'|'.join(map(re.escape, sorted(NOTHING)))})$",
        "figure": r"[-+$]?[.,]?\d[\d.,' ]*(?: ?[a-z%/]{1,7})?$",
        "any": r".+",
    }.items()
}


@dataclass
class _Seen:
    signs: dict[str, tuple[int, str]] = field(default_factory=dict)  # sign -> the first row and cell that show it
    dates: dict[str, int] = field(default_factory=dict)  # date as written -> its first row
    has_times: bool = False
    zeros: int = 0  # of a column of tickets


class ColumnFormats:
    def __init__(self, columns: Columns, chunks: Iterable[Chunk], choices: Choices, layout: Layout, order: str) -> None:
        """`order` is the project's own order of dates, if it has one."""
        self._columns, self._choices, self._separator, self._order = columns, choices, layout.sheet.separator, order
        self._month = layout.month
        self._seen = [_Seen() for _ in columns.all]
        self._exact = columns.holding(ID) is not None
        self.questions: list[Question] = []
        self.notes: list[str] = []
        for chunk in chunks:
            for column, seen in zip(columns.all, self._seen, strict=True):
                self._look(column, seen, chunk.numbers, chunk.columns[column.place])
        self.styles = {column.place: self._style(column) for column in columns.read}
        self._report_unread()

    def has_times(self, column: MappedColumn) -> bool:
        return self._seen[column.place].has_times

    def negative_column(self) -> MappedColumn | None:
        """The one with negative amounts; of several, the net."""
        found = [each for each in self._columns.read if each.is_figure and "negative" in self._seen[each.place].signs]
        amounts = [
            each
            for each in found
            if each.field.name in ("net_lb", "green_tons", "gross_lb", "hours", "miles", "gallons")
        ]
        return min(amounts, key=lambda each: each.field.name == "gross_lb", default=None)

    def _look(self, column: MappedColumn, seen: _Seen, numbers: list[int], cells: tuple[str, ...]) -> None:
        is_date = isinstance(column.field.type, Date)
        if column.target.field == "ticket" and self._columns.kind is Load:
            seen.zeros += sum(map(is_zero, cells))
        if column.is_read and not (is_date or column.is_figure or column.target.field == UNIT):
            return
        first_rows = dict(zip(reversed(cells), reversed(numbers), strict=True))
        if is_date:
            for cell, number in first_rows.items():
                date, time = split_date(parse_text(cell))
                seen.has_times |= bool(time)
                seen.dates[date] = min(number, seen.dates.get(date, number))
            return
        if column.target.field == UNIT:
            first_rows = {f"1 {cell}": number for cell, number in first_rows.items()}
        joined = "".join(first_rows)
        if column.is_figure and joined.isdigit() and not column.field.name.endswith("_pct"):
            return
        rows = {" ".join(cell.split()): number for cell, number in reversed(first_rows.items())}
        lines = "\n".join(rows)
        for sign in _SIGNS if column.is_read else ("figure", "any"):
            if sign not in seen.signs and (found := _SIGNS[sign].search(lines)):
                seen.signs[sign] = rows[found[0]], found[0]

    def _ask(self, question: Question) -> None:
        if all((each.topic, each.key) != (question.topic, question.key) for each in self.questions):
            self.questions.append(question)

    def _style(self, column: MappedColumn) -> Style:
        style = Style(
            column.unit, has_minutes=column.has_minutes, is_percent=column.is_percent_deduction, exact=self._exact
        )
        if isinstance(column.field.type, Date):
            dates = DateFormat(column, self._seen[column.place].dates, self._choices, self._ask)
            order = dates.order(self._order)
            if any(in_month(date, self._month) for date in self._seen[column.place].dates):
                self.notes.append(
                    f"The days of {column.name} were read as days of {self._month}, which the sheet names."
                )
                style = style._replace(month=self._month)
            return style._replace(date_order=order, swapped=dates.is_swapped(order))
        if self._seen[column.place].zeros > 1 and not self._exact:
            self.notes.append(f"Each 0 in {column.name} was read as no ticket number.")
            return style._replace(zero_is_blank=True)
        if not column.is_figure:
            return style
        signs = self._seen[column.place].signs
        if "nothing" in signs:
            self.notes.append(f"{column.quote(*signs['nothing'])}: such cells were read as blank.")
        if column.has_minutes:
            self.notes.append(f"The figures of {column.name} were read as hours and minutes: 7.30 is 7.5 hours.")
        units = self._columns.holding(UNIT)
        tons = signs.get("t") or (units and self._seen[units.place].signs.get("t"))
        if tons and "tonnes" in units_of(column.field) and not column.unit_is_chosen and column.unit != "tonnes":
            self._ask(unit_question(column, f"Row {tons[0]} says “t”, which can mean either unit.", ("tons", "tonnes")))
        is_dry = column.basis == DRY if column.basis else re.search(r"\bdry basis\b|\bdb\b", column.said)
        if column.field.name == "moisture_pct" and is_dry and not self._columns.holding(BASIS):
            self.notes.append(f"The moisture of {column.name} is on a dry basis, and was converted to the wet basis.")
            style = style._replace(dry_basis=True)
        style = style._replace(decimal_mark=self._decimal_mark(column, style))
        if column.field.name.endswith("_pct"):
            return style._replace(fractions=self._fractions(column), zero_is_blank=self._zero_is_blank(column))
        return style

    def _decimal_mark(self, column: MappedColumn, style: Style) -> str:
        """The column's own cells decide; else the other columns; else the one reading that is possible."""
        signs = self._seen[column.place].signs
        if self._choices.decimal_mark or "either" not in signs:
            return self._choices.decimal_mark or "point"
        row, cell = signs["either"]
        table = {sign for each in self._columns.read if each.is_figure for sign in self._seen[each.place].signs}
        marks = {"point", "comma"} & signs.keys() or {"point", "comma"} & table
        if len(marks) == 1:
            return marks.pop()
        possible = []
        for mark in ("point", "comma"):
            trial = cleaner(column.field, style._replace(decimal_mark=mark))
            if trial[cell] and not trial.has_failed:
                possible.append(mark)
        if not marks and self._separator != ";" and possible != ["comma"]:
            return "point"
        if len(possible) == 1 and not marks and self._separator == ";":
            self.notes.append(
                f"{column.quote(row, cell)} is only possible with a decimal {possible[0]}, so it was read that way."
            )
            return possible[0]
        options = (("point", "A decimal point: 1,234.5"), ("comma", "A decimal comma: 1.234,5"))
        text = (
            f"{column.quote(row, cell)} could have three decimals, or be in thousands. Which mark does the table use?"
        )
        self._ask(Question("decimal_mark", text, "--decimal point or --decimal comma", options))
        return "point"

    def _fractions(self, column: MappedColumn) -> bool:
        signs = self._seen[column.place].signs
        if "fraction" not in signs or "percent" in signs:
            return False
        if not self._choices.fractions:
            text = f"{column.quote(*signs['fraction'])} looks like a fraction, as do the others. Does 0.41 mean 41%?"
            self._ask(Question("fractions", text, "--fractions", ((True, "Yes: 0.41 means 41%"),)))
        return self._choices.fractions

    def _zero_is_blank(self, column: MappedColumn) -> bool:
        """Scale programs write 0 for a moisture that nobody measured, which would count water as fuel."""
        zero = self._seen[column.place].signs.get("zero")
        if not zero or self._exact or self._columns.kind is HeatingValue:
            return False
        if not self._choices.zero_moisture:
            options = (("blank", "It was not measured"), ("measured", "The load was bone dry"))
            text = f"{column.quote(*zero)}: what does a moisture of zero mean?"
            self._ask(Question("zero_moisture", text, "--zero-moisture blank or --zero-moisture measured", options))
        return self._choices.zero_moisture == "blank"

    def _report_unread(self) -> None:
        unread = []
        for column, seen in zip(self._columns.all, self._seen, strict=True):
            if column.is_read or column.chosen or "any" not in seen.signs or self._columns.explains(column):
                continue
            if "figure" not in seen.signs or self._exact:
                unread.append(column.name)
            elif question := unread_question(self._columns, column):
                self._ask(question)
            else:
                self.notes.append(f"Not imported, though it has figures: {column.name}.")
        if unread:
            self.notes.append(f"Not imported: {', '.join(unread)}.")
