"""A column of a table, with what it is taken to hold."""

import re
from typing import NamedTuple

from biomass_desktop.records.base import Field
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.types import Count, Number
from biomass_desktop.spreadsheets.choices import Question
from biomass_desktop.spreadsheets.headings import Heading, units_of, words
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.targets import IGNORE, Target

HOURS_AND_MINUTES = "h.mm"  # a unit for a column of hours in which 7.30 is seven and a half


class MappedColumn(NamedTuple):
    heading: Heading
    key: str  # what choices call it: its heading, or its letter if that is not unique
    target: Target
    field: Field
    units: tuple[str, ...] = ()
    rank: int = 0
    chosen: bool = False  # by the user
    examples: tuple[str, ...] = ()
    unit_is_chosen: bool = False
    basis: str = ""  # wet or dry, if the user has said

    @property
    def place(self) -> int:
        return self.heading.place

    @property
    def name(self) -> str:
        """For a message."""
        if not self.key:
            return "the heading above it"
        return f"column {letter(self.place)}" + (f" ({quoted(self.heading.label)})" if self.heading.parts else "")

    def quote(self, row: int, cell: str) -> str:
        return f"Row {row}, {self.name}: {quoted(cell)}"

    @property
    def said(self) -> str:
        """Its heading, in plain lower-case words."""
        return " ".join(words(" ".join(self.heading.parts)))

    @property
    def is_read(self) -> bool:
        return self.target.field != IGNORE

    @property
    def is_figure(self) -> bool:
        return isinstance(self.field.type, Number | Count)

    @property
    def is_percent_deduction(self) -> bool:
        return self.field.name == "deduction_lb" and "pct" in self.said.split()

    @property
    def has_minutes(self) -> bool:
        if self.unit_is_chosen or self.field.name != "hours":
            return self.units == (HOURS_AND_MINUTES,)
        return bool(re.search(r"\b(hh?|hrs?|hours)[.,] ?(mm|mins?|minutes)\b", self.heading.label.lower()))

    @property
    def unit(self) -> str:
        """The unit of cells that state none. Empty for the field's own."""
        return self.units[0] if self.units and self.units[0] in units_of(self.field) else ""


def unit_options(field: Field) -> tuple[str, ...]:
    """One spelling of each unit that a field takes, its own first."""
    spellings = {size: name for name, size in reversed(list(units_of(field).items()))}
    return tuple(spellings[size] for size in sorted(spellings, key=lambda size: (size != 1, size)))


def unit_question(column: MappedColumn, cause: str, options: tuple[str, ...] = ()) -> Question:
    options = options or unit_options(column.field)
    flag = " or ".join(f'--unit "{column.key}={unit}"' for unit in options)
    text = f"Which unit is {column.name} in? {cause}"
    return Question("units", text, flag, tuple((unit, unit) for unit in options), column.key)


def holds_question(column: MappedColumn, text: str, options: dict[str, str]) -> Question:
    """`options` are what the column may hold, as `--map` takes them, each with its wording."""
    flag = " or ".join(f'--map "{column.key}={name}"' for name in options)
    return Question("columns", text, flag, tuple(options.items()), column.key)
