"""From rows of cells to checked records, or to problems by row and column."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.records.base import NAMED_KINDS, Field, Record
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.cell_parsers import WEIGHTS, Bad, Cleaner, Style, cleaner, is_zero, split_date
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.column_formats import ColumnFormats
from biomass_desktop.spreadsheets.data_rows import Chunk, DataRows
from biomass_desktop.spreadsheets.headings import units_of
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.mapping import Columns, MappedColumn
from biomass_desktop.spreadsheets.names import Names
from biomass_desktop.spreadsheets.targets import ALL_MACHINES, ID, UNIT, VOID_MARK, Target, meter_kind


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
        self._units = columns.holding(UNIT)
        self._fill = dict(self._filling(name, text) for name, text in choices.fill.items() if text)
        self._own_figures = [each.field.name for each in columns.read if each.is_figure and not each.target.of]
        self._fleet = list(dict.fromkeys(each.target.of for each in columns.read if ":" in each.target.of))
        self._landings_name_sources = "source" in self._fill and not columns.holding("source")

    def _cleaner(self, field: Field, style: Style) -> Cleaner:
        if field.name == ID:
            return Cleaner(str)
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
        cleaned = [list(map(clean.__getitem__, self._cells(chunk, column))) for column, clean in self._readers]
        suspect = self._body.too_long or any(clean.has_failed for _, clean in self._readers)
        zeros = self._zeros(chunk, cleaned)
        entries: list[ParsedRow] = []
        keys, fill, kind, is_wide = self._keys, self._fill, self._kind, self._columns.is_wide
        for row, texts in zip(chunk.numbers, zip(*cleaned, strict=True), strict=True):
            if suspect and self._has_problem(row, texts):
                continue
            values = {key: text for key, text in zip(keys, texts, strict=True) if text}
            if row in zeros and self._is_idle(row, values, zeros[row]):
                continue
            if is_wide:
                entries += self._of_wide_row(row, values)
                continue
            own: dict[str, str] = values  # type: ignore[assignment]  # only a wide sheet has other keys
            id_ = own.pop(ID, "")
            if fill:
                own = self._filled(row, own)
            try:
                entries.append(ParsedRow(row, kind.checked(own), own, id_))
            except FieldError as error:
                self._out.problem(row, self._columns.at_fault(error), str(error))
        return entries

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

    def _cells(self, chunk: Chunk, column: MappedColumn) -> tuple[str, ...]:
        cells = chunk.columns[column.place]
        if not self._units or "lb" not in units_of(column.field):
            return cells
        if column.units and units_of(column.field) == units_of(Load.fields()["green_tons"]):
            return cells  # a column of tons beside weights in the row's unit
        pairs = zip(cells, chunk.columns[self._units.place], strict=True)
        return tuple(f"{cell} {unit}" if cell.strip()[-1:].isdigit() else cell for cell, unit in pairs)

    def _has_problem(self, row: int, texts: tuple[str, ...]) -> bool:
        if row in self._body.too_long:
            cause = "it has more cells than the header. A cell that holds the separator needs quotation marks."
            self._out.problem(row, "", cause)
            return True
        bad = [(column, text) for (column, _), text in zip(self._readers, texts, strict=True) if isinstance(text, Bad)]
        for column, cause in bad:
            self._out.problem(row, column.name, cause)
        return bool(bad)

    def _filled(self, row: int, values: dict[str, str]) -> dict[str, str]:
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
            for of, work in self._work(figures):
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

    def _work(self, figures: dict[Target, str]) -> Iterator[tuple[str, dict[str, str]]]:
        """Each machine's and vehicle's figures in one row."""
        work = {unit: {key.field: text for key, text in figures.items() if key.of == unit} for unit in self._fleet}
        machines = [values for unit, values in work.items() if meter_kind(unit) is Hours]
        hours, total = (figures.get(Target(name, ALL_MACHINES)) for name in ("hours", "gallons"))
        for values in machines if hours else ():
            if "end" not in values:
                values.setdefault("hours", hours or "")
        if total:
            _share_out(total, machines)
        yield from ((unit, values) for unit, values in work.items() if values)


_SHARED = ("date", "landing", "note")  # by all the records of a wide row


def _share_out(total: str, machines: list[dict[str, str]]) -> None:
    """A total of zero is zero for each machine. Any other must be what their own columns add up to."""
    gallons = Hours.fields()["gallons"]

    def amount(text: str) -> Decimal:
        return Decimal(str(gallons.type.read(text)))

    parts = sum(amount(values.get("gallons") or values.get("filled_gallons", "0")) for values in machines)
    if abs(amount(total) - parts) > Decimal(len(machines) + 1) / 2:  # each may be rounded to a whole gallon
        raise gallons.error(f"the total is {amount(total):,.1f} gal, but the machines' gallons add up to {parts:,.1f}.")
    for values in machines if not amount(total) else ():
        if values:
            values.setdefault("gallons", "0")
