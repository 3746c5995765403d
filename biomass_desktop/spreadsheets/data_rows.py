"""The rows under the header that are records, without the totals, repeated headers and remarks among them."""

import functools
import itertools
import operator
import re
from collections.abc import Iterator

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.records.parsing import name_key, parse_text
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.cell_shapes import figure_in, is_total_label
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.chunks import Chunk
from biomass_desktop.spreadsheets.groups import Carrier, Headings, is_page_text
from biomass_desktop.spreadsheets.headings import units_of
from biomass_desktop.spreadsheets.import_result import row_list
from biomass_desktop.spreadsheets.layout import Layout, fields_named
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.marks import VOID, Marks
from biomass_desktop.spreadsheets.targets import ID
from biomass_desktop.spreadsheets.total_rows import TotalRows

# Why a row is not read, as the user is told.
TOTALS = "Skipped as totals"
HEADERS = "Skipped as repeated headings"
REMARKS = "Skipped as remarks"
GROUPS = "Read as headings for the rows below them"
DATE_ONLY = "Skipped, with nothing but a date"
VOIDED = "Skipped as marked void"
LEFT_OUT = "Left out by your choice"

_CHUNK = 1000
_MOST_REMARKS = 1000
_EMPTY = "empty"
_ONLY_TOTAL = re.compile(r"((daily|day|weekly|week|monthly|month|grand|sub)[- ]?)?totals?:?", re.IGNORECASE)
_AVERAGE = re.compile(r"(\w+ )?(average|avg|mean)\W*", re.IGNORECASE)
_PLAIN_DATE = re.compile(r" *\d[-/.\d :T]*")
_DITTO_STEMS = ('"', "''", "”", "“", "〃", "„", "ditto", "do.", "same as")


class DataRows:
    def __init__(self, layout: Layout, columns: Columns, setup: Setup, choices: Choices) -> None:
        self._layout, self._columns, self._choices = layout, columns, choices
        self._names = {name_key(record.name) for record in setup.named.values()}
        self._headings = Headings(layout, columns, setup, choices)
        self._marks = Marks(columns, choices)
        self._width = len(layout.headings)
        self._top = {_spelling(row) for row in layout.top}
        self._figures = [column for column in columns.read if column.is_figure]
        date, ticket = columns.holding("date"), columns.holding("ticket")
        self._date, self._ticket = date.place if date else None, ticket.place if ticket else None
        self._expected = [column for column in columns.read if column.field.expected]
        self._has_blanks = False
        self._sums: set[int] = set()
        self._down: list[int] = []
        self._stems: dict[int, list[str]] = {}  # by a block's first row
        self._start_pass()
        self.too_long: set[int] = set()  # rows with cells beyond the last column
        self.questions, self.notes = self._headings.questions, self._headings.notes
        self.offers: list[Question] = []

    def _start_pass(self) -> None:
        self.skipped: dict[str, list[int]] = {}
        self.remarks: dict[str, str] = {}  # the text between and below the records
        self.left_out: dict[int, list[str]] = {}
        self.hidden: list[int] = []
        self._count = 0
        self._carrier = Carrier(self._layout, self._columns, self._headings.first, self._down)
        self._section = next(filter(None, map(self._marks.of_heading, self._layout.title_text)), None)
        self._marks.forget()

    @property
    def is_filled_down(self) -> bool:
        return bool(self._down)

    def chunks(self, progress: Progress) -> Iterator[Chunk]:
        """Each call goes through the table again."""
        self._start_pass()
        sheet, first = self._layout.sheet, len(self._layout.top)
        rows = filter(operator.itemgetter(1), enumerate(itertools.islice(sheet.rows(), first, None), first + 1))
        keys = [column.place for column in self._expected] + ([] if self._ticket is None else [self._ticket])
        while block := list(itertools.islice(rows, _CHUNK)):
            progress(block[0][0], max(sheet.height, block[0][0]))
            chunk = Chunk([], [], {}, {}, {})
            if kept := self._records(block, chunk):
                numbers, cells = zip(*kept, strict=True)
                chunk.numbers.extend(numbers)
                chunk.columns.extend(zip(*cells, strict=True))
                self._count += len(kept)
                self._has_blanks |= bool(chunk.carried) or any("" in chunk.columns[place] for place in keys)
                self.hidden += filter(sheet.hidden.__contains__, chunk.numbers) if sheet.hidden else ()
                yield chunk

    def _stems_in(self, block: list[tuple[int, list[str]]]) -> list[str]:
        """The starts of the words that call for a closer look at a row. Each pass would find the same."""
        if (first := block[0][0]) not in self._stems:
            text = "\t".join(["\t".join(row) for _, row in block]).lower() + "\t"
            wanted = ("total", "av", "mean", *_DITTO_STEMS, *self._marks.stems)
            self._stems[first] = [stem for stem in wanted if stem in text]
        return self._stems[first]

    def _records(self, block: list[tuple[int, list[str]]], chunk: Chunk) -> list[tuple[int, list[str]]]:
        width, date, carrier, marks = self._width, self._date or 0, self._carrier, self._marks
        stems = self._stems_in(block)
        usual = self._date is not None and len(self._columns.all) == width
        leave_out, sums, struck = self._choices.leave_out, self._sums, self._layout.sheet.struck
        watchful = bool(stems or leave_out or sums or struck or marks.has_statuses)
        is_plain = functools.lru_cache(maxsize=None)(_PLAIN_DATE.fullmatch)

        def stands_out(number: int, row: list[str]) -> bool:
            if number in leave_out or number in sums or number in struck or marks.has_status(row):
                return True
            return bool(stems) and any(map("\t".join([*row, ""]).lower().__contains__, stems))

        kept = []
        for pair in block:
            number, row = pair
            # Most rows need no closer look than this.
            if (
                usual
                and len(row) == width
                and is_plain(row[date])
                and row.count("") < width - 1
                and not (carrier.is_needed or self._section or (watchful and stands_out(number, row)))
            ):
                carrier.above = row
                kept.append(pair)
            elif cells := self._record(number, row, chunk):
                kept.append((number, cells))
        return kept

    def _record(self, number: int, row: list[str], chunk: Chunk) -> list[str] | None:
        """The row as wide as the table, with what it takes from above; or None if it is no record."""
        cells = [cell.strip() for cell in row]
        reason = self._why_not(number, cells)
        if not reason:
            cells = cells[: self._width] + [""] * (len(self._columns.all) - min(len(cells), self._width))
            reason = TOTALS if number in self._sums else self._why_not_counted(number, cells, chunk)
        if reason:
            if reason != _EMPTY:
                self.skipped.setdefault(reason, []).append(number)
            if reason in (LEFT_OUT, VOIDED):
                chunk.skipped[number] = cells
            if reason == LEFT_OUT:
                self.left_out[number] = cells + row[len(cells) :]
            return None
        if any(map(str.strip, row[self._width :])):
            self.too_long.add(number)
        return cells

    def _why_not_counted(self, number: int, cells: list[str], chunk: Chunk) -> str:
        # Even a row that does not count may bear the date for the rows below it.
        self._carrier.head(self._headings.from_totals.get(number, {}))
        if carried := self._carrier.fill(number, cells):
            chunk.carried[number] = carried
        if number in self._choices.leave_out:
            return LEFT_OUT
        own = ["" if place in carried else cell for place, cell in enumerate(cells)] if carried else cells
        more = [self._section, self._marks.of_struck_row() if number in self._layout.sheet.struck else None]
        if not (marks := self._marks.of_row(number, own, list(filter(None, more)))):
            return ""
        if any(mark.meaning == VOID for mark in marks):
            return VOIDED
        chunk.marks[number] = marks
        for column, mark in itertools.product(self._figures, marks):
            if mark.meaning in units_of(column.field) and cells[column.place][-1:].isdigit():
                cells[column.place] += f" {mark.meaning}"
        return ""

    def _why_not(self, number: int, cells: list[str]) -> str:
        """Why a row is no record at all."""
        filled = [cell for cell in cells if cell.strip("-=_\ufeff\u200b")]
        if not filled:
            return _EMPTY
        date = cells[self._date] if self._date is not None and self._date < len(cells) else ""
        if _PLAIN_DATE.fullmatch(date) and len(filled) > 1:
            return TOTALS if self._is_days_total(cells) else ""
        if (
            section := self._marks.of_heading(filled[0])
            if len(filled) == 1 and not self._section_is_row(cells)
            else None
        ):
            self._section = section
            return GROUPS
        is_left_out = number in self._choices.leave_out
        if not is_left_out and (said := self._headings.read(cells)):
            self._carrier.head(said)
            if not (len(filled) == 1 and {name_key(text) for text in said.values()} <= self._names):
                self._remember(filled)
            self._section = None if said.keys() - {"date"} else self._section
            return DATE_ONLY if filled == [date] and "date" in said else GROUPS
        if _PLAIN_DATE.fullmatch(date):
            return DATE_ONLY
        if _spelling(cells) in self._top:
            return HEADERS
        label = next((cell for cell in filled if figure_in(cell) is None or is_total_label(cell)), "")
        if (not date or label == date) and is_total_label(label) and name_key(label) not in self._names:
            return TOTALS
        is_text = len(filled) == 1 or (len(filled) == 2 and filled[0].endswith(":"))
        if is_text and label and not label[0].isdigit() and not re.search(r"\d[,;\t|]\S*[,;\t|]", label):
            self._remember(filled)
            self._section = self._marks.of_remark(" ".join(filled)) or (self._section if is_page_text(label) else None)
            return REMARKS
        if not is_left_out and len(fields_named(self._columns.kind, cells)) > 1:
            raise Refused(f"Row {number} starts a table with other columns. Import each table by itself.")
        return ""

    def _remember(self, filled: list[str]) -> None:
        """Pages and days differ only in their numbers, and must not crowd out a footer."""
        text = " ".join(filled)
        if len(self.remarks) < _MOST_REMARKS:
            self.remarks.setdefault(re.sub(r"\d", "", text), text)

    def _section_is_row(self, cells: list[str]) -> bool:
        """A lone "VOID" stands for one ticket, and heads no others."""
        return bool(re.fullmatch(r"\W*(void|cancell?ed)\W*", "".join(cells), re.IGNORECASE))

    def _is_days_total(self, cells: list[str]) -> bool:
        """A subtotal that bears a date, but no source or machine, or that has its label in place of a ticket."""
        if self._columns.holding(ID):
            return False
        cells = cells + [""] * (len(self._columns.all) - len(cells))
        names = [cells[column.place] for column in self._expected if column.place != self._date]
        labels = [cell for cell in cells if "total" in cell.lower() and name_key(cell) not in self._names]
        own = [*names, *([] if self._ticket is None else [cells[self._ticket]])]
        if any(
            cell in own and re.search(r"(?i)^(sub)?totals?( for .*|:.*)?$|(\b|sub)totals?\W*$", cell) for cell in labels
        ):
            return True
        is_own_record = self._ticket is not None and cells[self._ticket]
        if self._ticket is not None and not is_own_record and any(map(_AVERAGE.fullmatch, cells)):
            return True
        return not all(names) and not is_own_record and any(map(_ONLY_TOTAL.fullmatch, labels))

    def settle(self, progress: Progress) -> None:
        """After one pass: find the totals that have no label, and the columns that are written once for many rows."""
        totals = TotalRows(self._columns)
        if (self._has_blanks or totals.is_possible) and not self._columns.holding(ID):
            given = self._choices.fill
            open_ = [column for column in self._expected if self._has_blanks and not given.get(column.target.field)]
            self._down = [column.place for column in open_]
            totals.find(self.chunks(progress))
            self._sums = totals.sure | (set() if self._choices.total_rows == "keep" else totals.doubtful)
            if totals.doubtful and not self._choices.total_rows:
                self.questions.append(_totals_question(totals.doubtful))
            self._settle_blanks()
        self.questions += self._marks.questions()

    def _settle_blanks(self) -> None:
        blanks = {place: set(rows) - self._sums for place, rows in self._carrier.filled_down.items()}
        clear = set(self._carrier.written_once(self._count, self._sums))
        self._down = [place for place in blanks if blanks[place] and (self._choices.fill_down or place in clear)]
        for place, rows in blanks.items():
            name = self._columns.all[place].name
            if place in self._down:
                self.notes.append(f"A blank in {name} was read as the same as the row above: {_rows(rows)}.")
            elif rows and not self.offers:
                text = f"In {_rows(rows)}, {name} is blank. Does a blank mean the same as the row above?"
                self.offers.append(
                    Question(
                        "fill_down", text, "--fill-down if it does", ((True, "Yes: it is the same as the row above"),)
                    )
                )


def _rows(rows: set[int]) -> str:
    return f"{'row' if len(rows) == 1 else 'rows'} {row_list(rows, 8)}"


def _totals_question(rows: set[int]) -> Question:
    text = f"In {_rows(rows)}, the figures equal the sum of the rows just before. Are such rows totals?"
    options = (("skip", "Yes: skip them"), ("keep", "No: they are records of their own"))
    return Question("total_rows", text, "--total-rows skip or --total-rows keep", options)


def _spelling(row: list[str]) -> tuple[tuple[int, str], ...]:
    return tuple((place, key) for place, cell in enumerate(row) if (key := name_key(parse_text(cell))))
