"""From rows of cells to checked records, or to problems by row and column."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.records.base import NAMED_KINDS, Field, Record
from biomass_desktop.records.deliveries import OUT, Load, Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.parsing import name_key, parse_text, quoted
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.adjustments import adjust_load, apply_basis, apply_marks, shift_to_hours
from biomass_desktop.spreadsheets.cell_parsers import (
    DIRECTIONS,
    WEIGHTS,
    Bad,
    Cleaner,
    Style,
    cleaner,
    is_zero,
    split_date,
)
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.chunks import Chunk
from biomass_desktop.spreadsheets.column_formats import ColumnFormats
from biomass_desktop.spreadsheets.data_rows import DataRows
from biomass_desktop.spreadsheets.headings import units_of
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.mapped_column import MappedColumn
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.marks import Mark
from biomass_desktop.spreadsheets.names import Names
from biomass_desktop.spreadsheets.targets import (
    BASIS,
    BESIDE_LOADS,
    ID,
    UNIT,
    VOID_MARK,
    Target,
    meter_kind,
)
from biomass_desktop.spreadsheets.wide_rows import work_in

# A record needs one of these.
_MAIN_FIGURES = frozenset(
    {*WEIGHTS, "wet_g", "dry_basis_pct", "hours", "miles", "end", "gallons", "filled_gallons"}
    | set(BESIDE_LOADS["heating_value"][1])
) - {"dry_tons", "hydrogen_pct"}


class ParsedRow(NamedTuple):
    row: int
    record: Record
    values: dict[str, str]
    id: str = ""  # given by our own export


class RowParser:
    def __init__(
        self,
        columns: Columns,
        formats: ColumnFormats,
        body: DataRows,
        names: Names,
        setup: Setup,
        choices: Choices,
        out: ImportResult,
    ) -> None:
        self._columns, self._body, self._names, self._setup, self._out = columns, body, names, setup, out
        self._kind = columns.kind
        self._accepts_unusual = choices.accept_unusual
        self._has_shifts = choices.start_end == "clock" and self._kind is Hours
        self._readers = [
            (column, self._cleaner(column.field, formats.styles[column.place]))
            for column in columns.read
            if column.target.field not in (UNIT, VOID_MARK)
        ]
        date = columns.holding("date")
        if date and formats.has_times(date) and self._kind is Load and not columns.holding("time"):
            time = Load.fields()["time"]
            clock = Cleaner(lambda text: (found := split_date(text)[1]) and time.type.clean(found))
            self._readers.append((date._replace(target=Target("time"), field=time), clock))
        self._keys = [column.target if column.target.of else column.target.field for column, _ in self._readers]
        self._units = [column for column in columns.read if column.target.field == UNIT]
        self._has_bare_weights = any(not each.units and "lb" in units_of(each.field) for each in columns.read)
        self._beside = [column.target for column in columns.read if column.target.of in BESIDE_LOADS]
        self._is_adjusted = bool(self._has_shifts or any(map(columns.holding, (BASIS, "direction", "deduction_lb"))))
        self.cancelled: dict[int, int] = {}  # row -> the negative row that cancels it
        self._fill = dict(self._filling(name, text) for name, text in choices.fill.items() if text)
        self._own_figures = [each.field.name for each in columns.read if each.is_figure and not each.target.of]
        self._fleet = list(dict.fromkeys(each.target.of for each in columns.read if ":" in each.target.of))
        self._landings_name_sources = "source" in self._fill and not columns.holding("source")

    def _cleaner(self, field: Field, style: Style) -> Cleaner:
        if field.name == ID or (self._has_shifts and field.name in ("start", "end")):
            return Cleaner(str)
        if field.name == "moisture_pct" and self._columns.holding(BASIS):
            field = dataclasses.replace(field, type=Sample.fields()["dry_basis_pct"].type)  # until its basis is known
        named = getattr(field.type, "kind", "")
        return self._names.cleaner(named, cleaner(field, style)) if named in NAMED_KINDS else cleaner(field, style)

    def _filling(self, name: str, text: str) -> tuple[str, str]:
        fields = self._kind.fields()
        if name not in fields:
            raise Refused(f"{quoted(name)} is not a field of a {self._kind.TITLE}. Choose: {', '.join(fields)}.")
        if isinstance(value := self._cleaner(fields[name], Style())[text], Bad):
            raise fields[name].error(value)
        return name, value

    def of(self, chunk: Chunk) -> list[ParsedRow]:
        outbound = self._outbound(chunk)
        unsourced = outbound.keys() | self._ticketed_samples(chunk)
        cleaned = [
            list(map(clean.__getitem__, self._cells(chunk, column, unsourced))) for column, clean in self._readers
        ]
        suspect = self._body.too_long or self.cancelled or any(clean.has_failed for _, clean in self._readers)
        zeros = self._zeros(chunk, cleaned)
        self._doubt_bare_figures(chunk)
        entries: list[ParsedRow] = []
        keys, fill, kind, is_wide = self._keys, self._fill, self._kind, self._columns.is_wide
        is_adjusted = self._is_adjusted or bool(chunk.marks)
        for row, texts in zip(chunk.numbers, zip(*cleaned, strict=True), strict=True):
            if suspect and self._has_problem(row, texts):
                continue
            values = {key: text for key, text in zip(keys, texts, strict=True) if text}
            if row in zeros and self._is_idle(row, values, zeros[row]):
                continue
            own: dict[str, str] = values  # type: ignore[assignment]  # only wide sheets have other keys
            try:
                if is_adjusted:
                    self._adjust(own, chunk.marks.get(row, ()), outbound.get(row))
                beside = self._beside_load(row, values) if self._beside else ()
                if is_wide:
                    entries += self._of_wide_row(row, values)
                else:
                    id_ = own.pop(ID, "")
                    if fill:
                        own = self._filled(row, own)
                    entries.append(ParsedRow(row, kind.checked(own), own, id_))
                entries += beside
            except FieldError as error:
                self._blame(row, error, own)
        return entries

    def _doubt_bare_figures(self, chunk: Chunk) -> None:
        """Among tickets, a row of figures alone is likelier to be a total that does not add up than a load."""
        if not chunk.carried or not (ticket := self._columns.holding("ticket")) or self._kind is not Load:
            return
        words = [each.place for each in self._columns.read if not each.is_figure]
        tickets = chunk.columns[ticket.place]
        for index, row in enumerate(chunk.numbers if 2 * tickets.count("") < len(tickets) else ()):
            if row in chunk.carried and all(at in chunk.carried[row] or not chunk.columns[at][index] for at in words):
                cause = "it has figures, but no ticket or date of its own. If it is a total, leave it out."
                self._out.doubt("Figures with no ticket", row, "", cause, stops=not self._accepts_unusual)

    def _blame(self, row: int, error: FieldError, values: dict[str, str]) -> None:
        """A record may ask for a field that the sheet has no column for, when the figure that it has is blank."""
        column = self._columns.at_fault(error)
        main = _MAIN_FIGURES | {"moisture_pct"} if self._kind is Sample else _MAIN_FIGURES
        blank = [each for each in self._columns.read if each.field.name in main and not each.target.of]
        if not column and error.field in main and blank and not values.keys() & main:
            self._out.problem(row, blank[0].name, f"the cell is blank or zero, and a {self._kind.TITLE} needs it.")
        else:
            self._out.problem(row, column, str(error))

    def _outbound(self, chunk: Chunk) -> dict[int, str]:
        """The outbound rows, each with the name in its source's column, which is where it went."""
        rows = {row for row, marks in chunk.marks.items() if any(mark.meaning == OUT for mark in marks)}
        if direction := self._columns.holding("direction"):
            ways = {cell for cell in set(chunk.columns[direction.place]) if DIRECTIONS.get(name_key(cell)) == OUT}
            rows.update(
                row for row, cell in zip(chunk.numbers, chunk.columns[direction.place], strict=True) if cell in ways
            )
        source = self._columns.holding("source")
        if not rows or not source or self._kind is not Load:
            return dict.fromkeys(rows if self._kind is Load else (), "")
        names = zip(chunk.numbers, chunk.columns[source.place], strict=True)
        return {row: "" if source.place in chunk.carried.get(row, ()) else name for row, name in names if row in rows}

    def _ticketed_samples(self, chunk: Chunk) -> set[int]:
        """Only a composite has a source of its own."""
        ticket = self._columns.holding("ticket")
        if self._kind is not Sample or not ticket or not self._columns.holding("source") or self._columns.holding(ID):
            return set()
        return {row for row, cell in zip(chunk.numbers, chunk.columns[ticket.place], strict=True) if cell.strip("- ")}

    def _adjust(self, values: dict[str, str], marks: Sequence[Mark], destination: str | None) -> None:
        apply_marks(self._kind, values, marks)
        if basis := values.pop(BASIS, ""):
            apply_basis(self._kind, values, basis)
        if "moisture_pct" in values:
            values |= self._kind.clean({"moisture_pct": values["moisture_pct"]})
        if destination is not None:
            values["direction"] = OUT
            if name := parse_text(destination)[:200].strip("-–— "):
                values.setdefault("destination", name)
        if self._kind is Load:
            adjust_load(values)
        elif self._has_shifts:
            shift_to_hours(values)

    def _beside_load(self, row: int, values: dict[str | Target, str]) -> list[ParsedRow]:
        """Takes a sample's and a heating value's cells out of a load's."""
        cells = {target: values.pop(target) for target in self._beside if target in values}
        found = []
        for of, (kind, _) in BESIDE_LOADS.items():
            own = {target.field: text for target, text in cells.items() if target.of == of}
            if own.keys() - {"pan_g", "hydrogen_pct"}:
                shared = ("date", "ticket", "scale") if kind is Sample else ("date", "moisture_pct")
                own |= {name: text for name in shared if (text := values.get(name) or self._fill.get(name))}
                try:
                    found.append(ParsedRow(row, kind.checked(own), own))
                except FieldError as error:
                    self._out.problem(row, self._columns.at_fault(error, of), str(error))
        return found

    def _zeros(self, chunk: Chunk, cleaned: list[list[str]]) -> dict[int, MappedColumn]:
        """The rows that have a 0, each with its column: that of the loads, or else a weight's."""
        found: dict[int, MappedColumn] = {}
        for (column, _), texts in zip(self._readers, cleaned, strict=True):
            name = column.target.field
            if self._kind is Load and name in (*WEIGHTS, "loads") and "" in texts:
                cells = zip(chunk.numbers, chunk.columns[column.place], strict=True)
                zeros = {row: column for row, cell in cells if is_zero(cell)}
                found = found | zeros if name == "loads" else zeros | found
        return found

    def _is_idle(self, row: int, values: dict[str | Target, str], zero: MappedColumn) -> bool:
        """Whether the row has been dealt with: as a day with no deliveries, or as one that contradicts itself."""
        weighed = any(name in values for name in WEIGHTS)
        if weighed and zero.target.field == "loads":
            self._out.problem(row, zero.name, "Loads: it is 0, but the row has a weight.")
            return True
        if idle := not (weighed or self._columns.is_wide or "ticket" in values or "loads" in values):
            self._out.remark("Skipped, with nothing delivered", row)
        return idle

    def _cells(self, chunk: Chunk, column: MappedColumn, unsourced: set[int]) -> Sequence[str]:
        cells: Sequence[str] = chunk.columns[column.place]
        if unsourced and column.target.field == "source":
            return ["" if row in unsourced else cell for row, cell in zip(chunk.numbers, cells, strict=True)]
        takes = units_of(column.field)
        if not self._units or len(set(takes.values())) < 2 or column.target.of in BESIDE_LOADS:
            return cells
        if column.units and takes == units_of(Load.fields()["green_tons"]) and self._has_bare_weights:
            return cells  # a column of tons beside weights in the row's unit
        # Of several columns of units, each is for the figures before it.
        before = [each for each in self._units if each.place > column.place]
        units = chunk.columns[(before[0] if before else self._units[-1]).place]
        fitting = {unit for unit in set(units) if self._kind is Load or name_key(unit).rstrip(".") in takes}
        pairs = zip(cells, units, strict=True)
        return [f"{cell} {unit}" if unit in fitting and cell.strip()[-1:].isdigit() else cell for cell, unit in pairs]

    def _has_problem(self, row: int, texts: tuple[str, ...]) -> bool:
        if row in self._body.too_long:
            cause = "it has more cells than the header. A cell that holds the separator needs quotation marks."
            self._out.problem(row, "", cause)
            return True
        if row in self.cancelled:
            self._out.problem(row, "", f"row {self.cancelled[row]} is negative and seems to cancel it. Leave out both.")
            return True
        bad = [(column, text) for (column, _), text in zip(self._readers, texts, strict=True) if isinstance(text, Bad)]
        for column, cause in bad:
            self._out.problem(row, column.name, cause)
        return bool(bad)

    def _filled(self, row: int, values: dict[str, str]) -> dict[str, str]:
        if "direction" in values:
            return {name: text for name, text in {**self._fill, **values}.items() if name != "source"}
        if self._landings_name_sources and (source := self._setup.id_of("source", values.get("landing", ""))):
            if source != self._fill["source"]:
                self._out.remark(f"Taken to be from {self._setup.name(source)}, which the landing names", row)
            return {**self._fill, **values, "source": source}
        return {**self._fill, **values}

    def _of_wide_row(self, row: int, cells: dict[str | Target, str]) -> list[ParsedRow]:
        own = {key: text for key, text in cells.items() if isinstance(key, str) and key != ID}
        figures = {key: text for key, text in cells.items() if isinstance(key, Target)}
        entries = []
        of = ""
        try:
            if any(name in own for name in self._own_figures):
                values = self._filled(row, own)
                entries.append(ParsedRow(row, self._kind.checked(values), values))
            for of, work in work_in(figures, self._fleet):
                kind = meter_kind(of)
                shared = {name: text for name, text in {**self._fill, **own}.items() if name in _SHARED}
                values = {**shared, kind.UNIT: of, **work}
                entries.append(ParsedRow(row, kind.checked(values), values))
        except FieldError as error:
            self._out.problem(row, self._columns.at_fault(error, of), str(error))
            return []
        if not entries:
            self._out.remark("Skipped, with no figures", row)
        return entries


_SHARED = ("date", "landing", "note")  # by all the records of a wide row
