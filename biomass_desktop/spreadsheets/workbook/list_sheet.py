"""A sheet with a row for each of some things, whose columns are given or worked out.

In a column's formula, {key} is that column's cell in the same row and {key^} the one above it.
Every column of a sheet has a name for other sheets to use, such as Loads_wet.
"""

import functools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from biomass_desktop.records.base import NAMED_KINDS, Field, Record, Saved
from biomass_desktop.records.types import Count, Date, Flag, Number
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.workbook.sheet_writer import AS_TYPED, DATE, TEXT, WORDS, Formula, SheetWriter, places

FIRST_ROW = 5  # as a spreadsheet counts


@dataclass(frozen=True)
class SheetColumn:
    key: str
    heading: str
    value: Callable[[Any], object]
    formula: str | Callable[[Any], str] = ""
    number: str = WORDS
    width: float = 11
    is_text: bool = False


def write_list(writer: SheetWriter, name: str, note: str, columns: Sequence[SheetColumn], rows: Sequence[Any]) -> None:
    sheet = writer.sheet(name, [column.width for column in columns])
    writer.title(sheet, name, note)
    sheet.set_row(FIRST_ROW - 2, 42)
    last = FIRST_ROW + max(len(rows), 1) - 1
    letters = {column.key: letter(place) for place, column in enumerate(columns)}
    looks = []
    for place, column in enumerate(columns):
        side = "left" if column.is_text else "right"
        shade = ("worked",) if column.formula else ()
        heading = writer.look("heading", side, *(f"{each} heading" for each in shade))
        writer.write(sheet, FIRST_ROW - 2, place, column.heading, heading)
        looks.append(writer.look(side, *shade, number=column.number))
        cells = f"${letter(place)}${FIRST_ROW}:${letter(place)}${last}"
        writer.book.define_name(f"{name.title().replace(' ', '')}_{column.key}", f"='{name}'!{cells}")
    sheet.freeze_panes(FIRST_ROW - 1, 0)
    sheet.repeat_rows(FIRST_ROW - 2)

    @functools.lru_cache(maxsize=256)
    def placed(formula: str) -> str:
        return re.sub(r"\{(\w+)(\^?)\}", lambda key: letters[key[1]] + ("{1}" if key[2] else "{0}"), formula)

    for number, row in enumerate(rows, FIRST_ROW):
        writer.count_row()
        for place, column in enumerate(columns):
            cell = column.value(row)
            if formula := column.formula if isinstance(column.formula, str) else column.formula(row):
                cell = Formula(placed(formula).format(number, number - 1), cell)
            if cell is not None:
                writer.write(sheet, number - 1, place, cell, looks[place])


def heading_of(field: Field) -> str:
    """With its unit, in a form that import reads."""
    said = not field.unit or field.unit in field.label.lower().split()
    return field.label if said else f"{field.label} ({field.unit})"


def format_of(field: Field) -> str:
    if field.unit == "lb":
        return places(0)
    return DATE if isinstance(field.type, Date) else AS_TYPED if isinstance(field.type, Number | Count) else TEXT


def field_columns(
    kind: type[Record], records: Iterable[Saved[Record]], saved: Callable[[Any], Saved[Any]], name: Callable[[str], str]
) -> list[SheetColumn]:
    """A column for each field that is a figure or is in use. `name` gives the name for an id."""
    used: dict[str, int] = {}
    for record in records:
        for key, text in record.values.items():
            used[key] = max(used.get(key, 0), len(text))

    def column(field: Field) -> SheetColumn:
        def value(row: Any) -> object:
            one = saved(row)
            if (text := one.values.get(field.name)) is None or isinstance(field.type, Flag):
                return text
            if isinstance(field.type, Number) and (" " in text or "+" in text):
                # What was entered in parts or in another unit stays in sight.
                digits, _, unit = text.partition(" ")
                formula = f"=({digits})*{float(field.type.units[unit])!r}" if unit else f"={digits}"
                return Formula(formula, field.type.read(text))
            return name(text) if named else getattr(one.record, field.name)

        named = kind.references().get(field.name) in NAMED_KINDS
        is_text = format_of(field) == TEXT
        width = min(max(used.get(field.name, 0) + (0 if named else 4), 14), 40) if is_text else 11
        return SheetColumn(field.name, heading_of(field), value, "", format_of(field), width, is_text)

    needed = ("truck", "new_meter")
    return [
        column(field)
        for key, field in kind.fields().items()
        if key in used or key in needed or field.expected or isinstance(field.type, Number | Count)
    ]
