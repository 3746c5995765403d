"""A table is read twice: once to settle how each column is written, and once to make its records."""

from collections.abc import Iterator

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.records.base import Record
from biomass_desktop.records.parsing import parse_text
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.column_formats import ColumnFormats
from biomass_desktop.spreadsheets.data_rows import DataRows
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.layout import find_table
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.names import Create, Names
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.row_parser import ParsedRow, RowParser
from biomass_desktop.spreadsheets.targets import Targets

_SECOND_PASS = 9  # times as long as the first


class ImportedTable:
    def __init__(self, file: TableFile, kind: type[Record], setup: Setup, choices: Choices, progress: Progress) -> None:
        self._setup, self.choices, self._progress = setup, choices, progress
        known = [record.name for record in setup.named.values()]
        titles = [kind.SHEET, kind.TABLE]
        layout = find_table(file, kind, titles, choices, known)
        sheet = layout.sheet
        self.title = parse_text(f"Import of {file.name}" + (f", sheet {sheet.name}" if sheet.name else ""))[:300]
        self.columns = Columns(layout, Targets(kind, setup), choices)
        self._body = DataRows(layout, self.columns, choices.leave_out, known)
        chunks = self._body.chunks(lambda done, total, _="": progress(done, total * (1 + _SECOND_PASS)))
        self._formats = ColumnFormats(self.columns, chunks, choices, sheet.separator, setup.definition.date_order)
        self.outcome = ImportResult(
            self.columns.all, sheet.name, [*self.columns.questions(setup), *self._formats.questions]
        )
        self.outcome.notes += filter(None, [sheet.note, *self.columns.notes(), *self._formats.notes])

    def entries(self, create: Create) -> Iterator[list[ParsedRow]]:
        """The sound rows' records, some at a time. The other rows go to the outcome's problems."""
        body, out = self._body, self.outcome
        body.find_unlabelled_totals(lambda *_: self._progress(1, 1 + _SECOND_PASS))
        names = Names(self._setup, self.choices, create)
        out.unknown = names.unknown
        entries = RowParser(self.columns, self._formats, body, names, self._setup, self.choices, out)
        yield from map(entries.of, body.chunks(self._second_pass))
        out.remarks |= body.skipped

    def _second_pass(self, done: int, total: int, _step: str = "") -> None:
        self._progress(total + done * _SECOND_PASS, total * (1 + _SECOND_PASS))

    def blame(self, row: int, error: Refused) -> None:
        self.outcome.problem(row, self.columns.at_fault(error), str(error))
