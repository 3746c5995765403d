"""Which column holds what, from the headings and the user's choices."""

from collections.abc import Iterator, Mapping

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.records.parsing import name_key, quoted
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.cell_shapes import DRY, WET, is_total_label
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.headings import Heading, Meaning, meaning_of, stated_units, units_of
from biomass_desktop.spreadsheets.inference import Inference
from biomass_desktop.spreadsheets.layout import Layout, figures_above
from biomass_desktop.spreadsheets.mapped_column import HOURS_AND_MINUTES, MappedColumn, unit_options
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.targets import ALL_MACHINES, BESIDE_LOADS, IGNORE, UNIT, VOID_MARK, Target, Targets

# Two weighings, or two readings of one meter, are in one unit.
PAIRS = {"start": "end", "end": "start", "gross_lb": "tare_lb", "tare_lb": "gross_lb"}


def column_keys(layout: Layout) -> list[str]:
    """What choices call each column: its heading, or its letter if that is not unique."""
    labels = [name_key(heading.label) for heading in layout.headings]
    return [
        heading.label if heading.parts and labels.count(label) == 1 else letter(heading.place)
        for heading, label in zip(layout.headings, labels, strict=True)
    ]


class Columns:
    def __init__(self, layout: Layout, targets: Targets, setup: Setup, choices: Choices) -> None:
        self._layout, self.targets, self._setup = layout, targets, setup
        self.kind = targets.kind
        self._keys = column_keys(layout)
        chosen = {place: targets.parse(text) for place, text in self._by_place(choices.columns).items()}
        self._units, self._bases = self._by_place(choices.units), self._by_place(choices.basis)
        rows = self._first_records()
        inference = Inference(list(self._recognised(chosen, rows)), rows, targets, setup, choices)
        self._inferred = inference.notes
        columns = [self._with_basis(self._with_unit(column, inference.columns)) for column in inference.columns]
        self.all = self._without_doubles(columns)
        self.read = [column for column in self.all if column.is_read]
        self.is_wide = any(column.target.of and column.target.of not in BESIDE_LOADS for column in self.read)

    def _first_records(self) -> list[list[str]]:
        """Without the headings, totals and remarks among them."""
        top, width = {name_key(" ".join(row)) for row in self._layout.top}, len(self._keys)
        return [
            row + [""] * (width - len(row))
            for row in self._layout.first_rows
            if len(filled := [cell for cell in row if cell]) > 1
            and name_key(" ".join(row)) not in top
            and not (filled[0].endswith(":") or is_total_label(filled[0]))
        ]

    def add_for_headings(self, field: str) -> None:
        """A column that the sheet lacks, for what its group headings say."""
        held = self.kind.fields()[field]
        column = MappedColumn(Heading(len(self.all), (held.label,)), "", Target(field), held)
        self.all.append(column)
        self.read.append(column)

    def explains(self, column: MappedColumn) -> bool:
        """Whether a note says why the column is read as it is."""
        return column.place in self._inferred

    def is_name(self, column: MappedColumn, cell: str) -> bool:
        return bool(self._setup.id_of(getattr(column.field.type, "kind", ""), cell))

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

    def _recognised(self, chosen: dict[int, Target], rows: list[list[str]]) -> Iterator[MappedColumn]:
        kind, targets, headings = self.kind, self.targets, self._layout.headings
        long = issubclass(kind, MeterEntry) and kind.UNIT in self._layout.fields
        named = {} if long else {each.place: found for each in headings if (found := targets.of_one_unit(each))}
        units = [unit for unit, _ in named.values()] + [target.of for target in chosen.values()]
        machines = any(unit.startswith(Hours.UNIT) for unit in units)
        for heading, key in zip(headings, self._keys, strict=True):
            examples = tuple(dict.fromkeys(filter(None, (row[heading.place] for row in rows))))
            of, meaning = named.get(heading.place) or ("", meaning_of(kind, heading))
            shared = meaning_of(Hours, heading) if machines and not of and (kind is Hours or not meaning) else None
            if shared and shared.field in ("hours", "gallons"):
                of, meaning = ALL_MACHINES, shared
            meaning = meaning or Meaning(IGNORE)
            target = chosen.get(heading.place, Target(meaning.field, of))
            field = targets.field(target)
            said = meaning.units if target.field == meaning.field else stated_units(heading, field)
            yield MappedColumn(heading, key, target, field, said, meaning.rank, heading.place in chosen, examples)

    def _with_unit(self, column: MappedColumn, columns: list[MappedColumn]) -> MappedColumn:
        fellow = Target(PAIRS.get(column.target.field, ""), column.target.of)
        places = [column.place, *(each.place for each in columns if each.target == fellow and not column.units)]
        unit = next(filter(None, (name_key(self._units.get(place, "")) for place in places)), "")
        if not unit or not column.is_read:
            return column
        if unit not in units_of(column.field) and (unit, column.field.name) != (HOURS_AND_MINUTES, "hours"):
            options = ", ".join(unit_options(column.field)) or "no unit"
            raise Refused(f"The values of {column.name} cannot be in {quoted(unit)}. Use one of: {options}.")
        return column._replace(units=(unit,), unit_is_chosen=True)

    def _with_basis(self, column: MappedColumn) -> MappedColumn:
        if not (basis := name_key(self._bases.get(column.place, ""))):
            return column
        if basis not in (WET, DRY):
            raise Refused(f"The basis of {column.name} is {WET} or {DRY}, not {quoted(basis)}.")
        target = column.target
        if "_btu_" in target.field:
            target = target._replace(field=f"{target.field[:3]}_btu_per_{basis}_lb")
        return column._replace(target=target, field=self.targets.field(target), basis=basis)

    def _without_doubles(self, columns: list[MappedColumn]) -> list[MappedColumn]:
        """Of columns for one field, the user's choice wins; between words, the likelier heading does."""

        def loses(column: MappedColumn, rival: MappedColumn) -> bool:
            if (
                rival.target != column.target
                or rival is column
                or column.chosen
                or column.target.field in (VOID_MARK, UNIT)
            ):
                return False
            if rival.chosen or (rival.examples and not column.examples):
                return True
            if bool(rival.examples) != bool(column.examples) or (column.is_figure and column.examples):
                return False
            slight = column.field.minor and column.field.name != "ticket"
            return rival.rank < column.rank or (slight and rival.rank == column.rank and rival.place < column.place)

        ignored = self.targets.field(Target())
        return [
            column._replace(target=Target(), field=ignored) if any(loses(column, each) for each in columns) else column
            for column in columns
        ]

    def notes(self) -> Iterator[str]:
        yield from self._inferred.values()
        if above := figures_above(self._layout):
            yield f"The rows above the headings, from row {above[0]} on, have figures but were not imported."
        if hours := self.holding("hours", ALL_MACHINES):
            yield f"The hours of {hours.name} count for each machine that has a column."
