"""A table is read at least twice: to settle how it is laid out and written, and then to make its records."""

from collections.abc import Iterator

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.records.base import Record
from biomass_desktop.records.parsing import parse_text
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.chunks import Chunk
from biomass_desktop.spreadsheets.column_formats import ColumnFormats
from biomass_desktop.spreadsheets.column_questions import column_questions
from biomass_desktop.spreadsheets.data_rows import DataRows
from biomass_desktop.spreadsheets.eligibility import has_plain_sources
from biomass_desktop.spreadsheets.evidence import Evidence
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.layout import find_table
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.names import Create, Names
from biomass_desktop.spreadsheets.plausibility import Plausibility
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.reversals import reversed_rows
from biomass_desktop.spreadsheets.row_parser import ParsedRow, RowParser
from biomass_desktop.spreadsheets.rows_to_mend import rows_to_mend
from biomass_desktop.spreadsheets.targets import Targets
from biomass_desktop.spreadsheets.weight_questions import EarlierLoads

_SECOND_PASS = 9  # times as long as the first


class ImportedTable:
    def __init__(
        self,
        file: TableFile,
        kind: type[Record],
        setup: Setup,
        choices: Choices,
        progress: Progress,
        earlier: EarlierLoads | None = None,
    ) -> None:
        self._setup, self.choices, self._progress = setup, choices, progress
        known = [record.name for record in setup.named.values()]
        self._layout = layout = find_table(file, kind, [kind.SHEET, kind.TABLE], choices, known)
        sheet = layout.sheet
        self.title = parse_text(f"Import of {file.name}" + (f", sheet {sheet.name}" if sheet.name else ""))[:300]
        self.columns = columns = Columns(layout, Targets(kind, setup), setup, choices)
        self.body = body = DataRows(layout, columns, setup, choices)
        chunks = body.chunks(lambda done, total, _="": progress(done, total * (1 + _SECOND_PASS)))
        self._formats = ColumnFormats(columns, chunks, choices, layout, setup.definition.date_order)
        body.settle(self._between_passes)
        around = [sheet.name, *layout.title_text, *body.remarks.values()]
        self.evidence = Evidence(columns, next(self._again(), None), self._formats.styles, around)
        plausibility = Plausibility(columns, self.evidence, setup, choices, earlier)
        # Until it is known whether the headings name the sources, one source for all rows must not be offered.
        lacking = (
            []
            if any(each.topic == "headings" for each in body.questions)
            else column_questions(columns, setup, choices)
        )
        # No figure can be judged before its decimal mark is known.
        is_legible = all(each.topic != "decimal_mark" for each in self._formats.questions)
        questions = [
            *lacking,
            *(plausibility.questions() if is_legible else ()),
            *self._formats.questions,
            *body.questions,
        ]
        first = {(each.topic, each.key or each.text): each for each in reversed(questions)}
        self.outcome = ImportResult(columns.all[: len(layout.headings)], sheet.name, offers=body.offers)
        self.outcome.questions = [each for each in questions if first[each.topic, each.key or each.text] is each]
        self.outcome.notes += filter(None, [sheet.note, *columns.notes(), *body.notes, *self._formats.notes])

    def _between_passes(self, *_: object) -> None:
        self._progress(1, 1 + _SECOND_PASS)

    def _again(self) -> Iterator[Chunk]:
        return self.body.chunks(self._between_passes)

    def entries(self, create: Create) -> Iterator[list[ParsedRow]]:
        """The sound rows' records, some at a time. The other rows go to the outcome's problems."""
        body, out = self.body, self.outcome
        names = Names(
            self._setup,
            self.choices,
            create,
            plain_sources=has_plain_sources(self.columns, self.evidence, self.choices),
        )
        out.unknown = names.unknown
        parser = RowParser(self.columns, self._formats, body, names, self._setup, self.choices, out)
        if negative := self._formats.negative_column():
            parser.cancelled = reversed_rows(self._again, negative, self.columns.holding("ticket"))
        yield from map(parser.of, body.chunks(self._second_pass))
        out.remarks |= body.skipped
        if body.hidden:
            out.remarks[f"Imported, though hidden in the sheet ({counted(len(body.hidden), 'row')})"] = body.hidden
        if body.left_out:
            out.to_mend = rows_to_mend(self._layout, self.columns, body.left_out)

    def _second_pass(self, done: int, total: int, _step: str = "") -> None:
        self._progress(total + done * _SECOND_PASS, total * (1 + _SECOND_PASS))

    def blame(self, row: int, error: Refused) -> None:
        self.outcome.problem(row, self.columns.at_fault(error), str(error))
