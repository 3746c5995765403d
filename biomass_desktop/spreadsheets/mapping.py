"""Which column holds what, from the headings and the user's choices."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.records.base import Field
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.records.parsing import name_key, quoted
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.types import Count, Number
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.headings import (
    EITHER_TON,
    Heading,
    Meaning,
    meaning_of,
    meaning_of_words,
    resembled,
    units_of,
    words,
)
from biomass_desktop.spreadsheets.layout import Layout, figures_above
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.targets import ALL_MACHINES, ID, IGNORE, UNIT, VOID_MARK, Target, Targets

_METRIC = ("kg", "kgs", "kilograms", "tonnes", "km", "kilometres", "kilometers", "litres", "liters", "mj/kg")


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

    @property
    def place(self) -> int:
        return self.heading.place

    @property
    def name(self) -> str:
        """For a message."""
        return f"column {letter(self.place)}" + (f" ({quoted(self.heading.label)})" if self.heading.parts else "")

    @property
    def is_read(self) -> bool:
        return self.target.field != IGNORE

    @property
    def is_figure(self) -> bool:
        return isinstance(self.field.type, Number | Count)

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


def _machine_advice(first: MappedColumn, second: MappedColumn) -> str:
    """The column of a machine that the project lacks looks like one for all machines."""
    for column in (second, first):
        name = "" if column.chosen or not column.heading.parts else column.heading.parts[0]
        if name and not {"fuel", "total"} & set(words(name)) and not meaning_of_words(Hours, words(name)):
            return f" If {quoted(name)} is a machine, first add it by that name under Setup, Fleet, and import again."
    return ""


class Columns:
    def __init__(self, layout: Layout, targets: Targets, choices: Choices) -> None:
        self._layout, self._targets, self._choices = layout, targets, choices
        self.kind = targets.kind
        labels = [name_key(heading.label) for heading in layout.headings]
        self._keys = [
            heading.label if heading.parts and labels.count(label) == 1 else letter(heading.place)
            for heading, label in zip(layout.headings, labels, strict=True)
        ]
        chosen = {place: targets.parse(text) for place, text in self._by_place(choices.columns).items()}
        self._units = self._by_place(choices.units)
        self.all = self._without_doubles([self._with_unit(column) for column in self._recognised(chosen)])
        self.read = [column for column in self.all if column.is_read]
        self.is_wide = any(column.target.of for column in self.read)

    def holding(self, field: str, of: str = "") -> MappedColumn | None:
        return next((column for column in self.read if column.target == (field, of)), None)

    def at_fault(self, error: Refused, of: str = "") -> str:
        """The name of the column that holds the field which a record was refused for, if any does."""
        field = error.field if isinstance(error, FieldError) else ""
        column = self.holding(field, of) or self.holding(field, ALL_MACHINES) or self.holding(field)
        return column.name if column else ""

    def _by_place(self, answers: Mapping[str, str]) -> dict[int, str]:
        headings = self._layout.headings
        places = {name_key(letter(each.place)): each.place for each in headings}
        places |= {name_key(key): place for place, key in enumerate(self._keys)}
        for key in answers:
            if name_key(key) not in places:
                raise Refused(f"The table has no column {quoted(key)}. It has: {', '.join(self._keys)}.")
        return {places[name_key(key)]: answer for key, answer in answers.items()}

    def _recognised(self, chosen: dict[int, Target]) -> Iterator[MappedColumn]:
        kind, targets, headings = self.kind, self._targets, self._layout.headings
        long = issubclass(kind, MeterEntry) and kind.UNIT in self._layout.fields
        named = {} if long else {each.place: found for each in headings if (found := targets.of_one_unit(each))}
        units = [unit for unit, _ in named.values()] + [target.of for target in chosen.values()]
        machines = any(unit.startswith(Hours.UNIT) for unit in units)
        top = {name_key(" ".join(row)) for row in self._layout.top}
        rows = [row for row in self._layout.first_rows if name_key(" ".join(row)) not in top]
        for heading, key in zip(headings, self._keys, strict=True):
            cells = (row[heading.place] for row in rows if heading.place < len(row))
            examples = tuple(dict.fromkeys(filter(None, cells)))
            of, meaning = named.get(heading.place) or (
                "",
                self._special(heading, examples) or meaning_of(kind, heading),
            )
            shared = meaning_of(Hours, heading) if machines and not of and (kind is Hours or not meaning) else None
            if shared and shared.field in ("hours", "gallons"):
                of, meaning = ALL_MACHINES, shared
            meaning = meaning or Meaning(IGNORE)
            target = chosen.get(heading.place, Target(meaning.field, of))
            field = targets.field(target)
            said = meaning.units
            if target.field != meaning.field:
                known = units_of(field)
                said = tuple(w for w in words(heading.label) if w in known or (w == EITHER_TON and "tonnes" in known))
            yield MappedColumn(heading, key, target, field, said, meaning.rank, heading.place in chosen, examples)

    def _special(self, heading: Heading, examples: tuple[str, ...]) -> Meaning | None:
        said = " ".join(words(heading.label))
        if said in ("id", "record id") and any(each.startswith(f"{self.kind.KIND}:") for each in examples):
            return Meaning(ID)
        if re.fullmatch(r"(is |ticket )?(void|voided|cancell?ed|deleted|status)( flag)?", said):
            return Meaning(VOID_MARK)
        if self.kind is Load and re.fullmatch(r"(weight |wt )?(units?|uom|u m|unit of measure)", said):
            weights = units_of(Load.fields()["net_lb"]).keys() | {EITHER_TON}
            if any(name_key(each).rstrip(".") in weights for each in examples):
                return Meaning(UNIT)
        return None

    def _with_unit(self, column: MappedColumn) -> MappedColumn:
        if not (unit := name_key(self._units.get(column.place, ""))) or not column.is_read:
            return column
        if unit not in units_of(column.field):
            options = ", ".join(unit_options(column.field)) or "no unit"
            raise Refused(f"The values of {column.name} cannot be in {quoted(unit)}. Use one of: {options}.")
        return column._replace(units=(unit,), unit_is_chosen=True)

    def _without_doubles(self, columns: list[MappedColumn]) -> list[MappedColumn]:
        """Of columns for one field, the user's choice wins; between words, the likelier heading does."""

        def loses(column: MappedColumn, rival: MappedColumn) -> bool:
            if rival.target != column.target or rival is column or column.chosen:
                return False
            if rival.chosen or (rival.examples and not column.examples):
                return True
            if bool(rival.examples) != bool(column.examples) or (column.is_figure and column.examples):
                return False
            slight = column.field.minor and column.field.name != "ticket"
            return rival.rank < column.rank or (slight and rival.rank == column.rank and rival.place < column.place)

        ignored = self._targets.field(Target())
        return [
            column._replace(target=Target(), field=ignored) if any(loses(column, each) for each in columns) else column
            for column in columns
        ]

    def questions(self, setup: Setup) -> Iterator[Question]:
        """Whatever keeps the columns from making records."""
        yield from self._doubles()
        yield from self._lacking(setup)
        above = self._layout.top[: -max((len(each.parts) for each in self._layout.headings), default=1) or None]
        metric = [word for row in above for cell in row for word in words(cell) if word in _METRIC]
        for column in self.read:
            units = units_of(column.field)
            if column.units == (EITHER_TON,):
                yield unit_question(column, "“t” can mean either unit.", ("tons", "tonnes"))
            elif any(word not in units for word in column.units) or len({units[w] for w in column.units}) > 1:
                yield unit_question(column, f"Its heading says {' and '.join(column.units)}.")
            elif not column.units and not self.holding(UNIT) and (said := [w for w in metric if w in units]):
                yield unit_question(column, f"Its heading gives no unit, and the title mentions {said[0]}.")

    def _doubles(self) -> Iterator[Question]:
        for column in self.read:
            first = self.holding(*column.target)
            if first and first is not column:
                text = f"Both {first.name} and {column.name} seem to hold “{self._targets.label(column.target)}”."
                if column.target.of == ALL_MACHINES:
                    text += _machine_advice(first, column)
                options = ((IGNORE, f"Do not import {column.name}"),)
                yield Question("columns", text, f'--map "{column.key}=ignore"', options, column.key)

    def _lacking(self, setup: Setup) -> Iterator[Question]:
        own_figures = any(column.is_figure and not column.target.of for column in self.read)
        for name, field in self.kind.fields().items():
            needed = field.expected and (name == "date" or own_figures or not self.is_wide)
            if needed and not self.holding(name) and not self._choices.fill.get(name):
                text, flag = f"No column holds the {field.label.lower()}.", f'--map "HEADING={name}"'
                if named := self.kind.references().get(name):
                    options = tuple((each, each) for each in setup.names(named).values())
                    text += f" Which {named} are the rows for?"
                    yield Question("fill", text, f'--set "{name}=NAME" or {flag}', options, name)
                else:
                    yield Question("columns", text, flag)
        figures = [name for name, field in self.kind.fields().items() if isinstance(field.type, Number)]
        if figures and not any(column.is_figure for column in self.read):
            text = f"No column holds the figures of a {self.kind.TITLE}: {', '.join(figures)}."
            yield Question("columns", text, f'--map "HEADING={figures[0]}"')
        whose = {column.target.of.partition(":")[0] for column in self.read}
        if ALL_MACHINES in whose and Hours.UNIT not in whose:
            text = "A column is for all machines, but no column names a machine."
            yield Question("columns", text, '--map "HEADING=MACHINE:gallons"')

    def warning(self, column: MappedColumn) -> Question | None:
        """For a column of figures that is not read, but whose heading is like that of a field that is lacking."""
        fields = self.kind.fields()
        free = {name for name in fields if isinstance(fields[name].type, Number | Count) and not self.holding(name)}
        if (
            self.holding("net_lb")
            or self.holding("green_tons")
            or (self.holding("gross_lb") and self.holding("tare_lb"))
        ):
            free -= {"net_lb", "green_tons", "gross_lb", "tare_lb"}
        known = meaning_of(self.kind, column.heading)
        name = "" if column.chosen or known else resembled(self.kind, column.heading, free)
        if not name:
            return None
        text = f"What does {column.name} hold? It has figures, and its heading is not one that import knows."
        flag = f'--map "{column.key}={name}" or --map "{column.key}=ignore"'
        return Question("columns", text, flag, ((name, fields[name].label), (IGNORE, "Nothing to import")), column.key)

    def notes(self) -> Iterator[str]:
        if above := figures_above(self._layout):
            yield f"The rows above the headings, from row {above[0]} on, have figures but were not imported."
        if hours := self.holding("hours", ALL_MACHINES):
            yield f"The hours of {hours.name} count for each machine that has a column."
