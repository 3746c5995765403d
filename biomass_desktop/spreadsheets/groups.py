"""A date or a name that is written once for several rows: in a heading above them, a merged cell or the first row."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from biomass_desktop.records.deliveries import OUT
from biomass_desktop.records.parsing import name_key, parse_text, quoted
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.cell_parsers import DIRECTIONS
from biomass_desktop.spreadsheets.cell_shapes import DITTOS, figure_in, is_date, is_total_label
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.headings import meaning_of_words, words
from biomass_desktop.spreadsheets.layout import Layout
from biomass_desktop.spreadsheets.mapping import Columns

_PAGE = re.compile(
    r"\W*(page \d|printed|report|run |continued|end of|notes?\b|prepared|signed|void|cancel|sep=)", re.IGNORECASE
)
_CONTINUED = re.compile(r"[ ,(-]+cont(inued|'?d)?\.?\)?$", re.IGNORECASE)
_TOTAL_WORDS = re.compile(r"\W*\b((sub|grand)[- ]?)?totals?\b( for\b)?\W*", re.IGNORECASE)
_LABELLED = re.compile(r"([^\W\d][^:]{0,30}?) ?(?::| [-–] ) ?(.*)")


def is_page_text(text: str) -> bool:
    return bool(_PAGE.match(text))


class Headings:
    """The rows that head a group. It adds a column for each field that only they give."""

    def __init__(self, layout: Layout, columns: Columns, setup: Setup, choices: Choices) -> None:
        self._kind, self._setup, self._columns = columns.kind, setup, columns
        self._fields = [name for name, field in self._kind.fields().items() if field.expected]
        self._name = next((name for name in self._fields if name in self._kind.references()), "")
        self._figures = [column.place for column in columns.read if column.is_figure]
        date = columns.holding("date")
        self._date = date.place if date else None
        self._title = layout.title_text  # which each page may repeat
        self._bare = False  # whether a row of mere text is a name, even one that the project lacks
        self.first: dict[str, str] = {}  # what the title gives
        self.from_totals: dict[int, dict[str, str]] = {}  # a group's first record -> what the total below it names
        self.questions: list[Question] = []
        self.notes: list[str] = []
        if lacking := [name for name in self._fields if not columns.holding(name)]:
            self._look_for(lacking, layout, choices)

    def _look_for(self, lacking: list[str], layout: Layout, choices: Choices) -> None:
        found: set[str] = set()
        unknown: list[tuple[int, str]] = []
        waiting = None  # a row of mere text, until a record follows it
        has_records = False
        totals: dict[int, str] = {}
        first = 0  # the first record since the last total
        rows = itertools.islice(enumerate(layout.sheet.rows(), 1), len(layout.top), None)
        for number, row in rows:
            if not any(row):
                continue
            is_dated = self._date is not None and self._date < len(row) and row[self._date][:1].isdigit()
            if label := "" if is_dated else next((cell for cell in row if is_total_label(cell)), ""):
                totals, first = totals | ({first: _TOTAL_WORDS.sub("", parse_text(label))} if first else {}), 0
            elif (is_dated and self._has_figures(row)) or (self._has_figures(row) and not self.read(row)):
                if waiting and (unknown or not has_records or self._name in found):
                    unknown.append(waiting)
                waiting, has_records, first = None, True, first or number
            elif number in choices.leave_out:
                continue
            elif said := self.read(row):
                found |= said.keys()
            elif text := self._lone_text(row):
                waiting, has_records = (number, text), has_records and not layout.title_text
        if self._name in lacking and self._name not in found and any(map(self._is_known, totals.values())):
            # A total with no name leaves its rows without one, rather than with the name before.
            self.from_totals = {number: {self._name: name} for number, name in (totals | {first: ""}).items()}
            found.add(self._name)
        if self._name in lacking and unknown and not self._bare and not self.from_totals:
            if choices.headings == "names":
                self._bare = True
                found.add(self._name)
            elif not choices.headings:
                self.questions.append(self._question(*unknown[0]))
        for row in [[layout.sheet.name], *layout.title]:
            self.first |= {name: text for name, text in self._read_title(row, found, layout).items() if name in lacking}
        for name in lacking:
            if name in found or (name in self.first and not choices.fill.get(name)):
                self._columns.add_for_headings(name)
                where = (
                    "the headings or totals of the groups"
                    if name in found
                    else f"the title: {quoted(self.first[name])}"
                )
                self.notes.append(f"The {self._kind.fields()[name].label.lower()} was read from {where}.")

    def _read_title(self, row: Sequence[str], found: set[str], layout: Layout) -> dict[str, str]:
        """A title is the first group's heading. With no other, it must leave no doubt."""
        said = self.read(row, learn=False)
        if self._bare and not said and [" ".join(filter(None, row))] == self._title[-1:]:
            said = {self._name: _bare(self._title[-1])}
        if row == [layout.sheet.name]:
            is_sheet_of = self._name not in found and self._is_known(layout.sheet.name)
            return {self._name: layout.sheet.name} if is_sheet_of else {}
        labelled = any(_LABELLED.fullmatch(cell) for cell in row)
        # A project is often named after its main source.
        plain = self._name != "source" or (labelled and "project" not in words(" ".join(row)))
        sure = {name: labelled if name == "date" else plain and self._is_known(text) for name, text in said.items()}
        return {name: text for name, text in said.items() if name in found or sure[name]}

    def _question(self, number: int, text: str) -> Question:
        kind = self._kind.references()[self._name]
        options = (("names", f"Yes: each such row names a {kind}"), ("remarks", "No: such rows are remarks"))
        asked = f"Row {number} has only {quoted(text)}. Does it name the {kind} of the rows below it?"
        return Question("headings", asked, "--headings names or --headings remarks", options)

    def _has_figures(self, row: Sequence[str]) -> bool:
        return any(figure_in(row[place]) is not None for place in self._figures if place < len(row) and row[place])

    def _is_known(self, text: str) -> bool:
        return bool(self._name and self._setup.id_of(self._kind.references()[self._name], text))

    def read(self, row: Sequence[str], *, learn: bool = True) -> dict[str, str]:
        """What a row says of the rows below it, by field. It is empty for a row that is no heading."""
        if self._has_figures(row):
            # A heading may have its group's totals beside it. Unlike a record, it has no date.
            names = self._columns.holding(self._name)
            row = [
                "" if figure_in(cell) is not None and place in self._figures else cell for place, cell in enumerate(row)
            ]
            own = [place for place, cell in enumerate(row) if cell.strip()]
            if len(own) != 1 or is_date(row[own[0]]):
                return {}
            if own != [self._date] and ((names and names.key) or not self._is_known(_bare(row[own[0]]))):
                return {}
        cells = [text for cell in row if (text := _bare(cell))]
        if not 0 < len(cells) <= 6 or (is_total_label(cells[0]) and not self._is_known(cells[0])):
            return {}
        if len(cells) == 1 and is_date(cells[0]):
            return {"date": cells[0]}
        if len(cells) == 1 and self._is_known(cells[0]):
            self._bare |= learn
            return {self._name: cells[0]}
        said = {}
        for cell, after in zip(cells, [*cells[1:], ""], strict=True):
            label, text = match.groups() if (match := _LABELLED.fullmatch(cell)) else (cell, "")
            if not match and len(cells) == 1:
                label, _, text = cell.partition(" ")
            name = meaning.field if (meaning := meaning_of_words(self._kind, words(label))) else ""
            if match and not name and self._is_known(text or after):
                name = self._name  # "Customer: Cedar Ridge"
            if name in self._fields and (text := text or after):
                fits = is_date(text) if name == "date" else self._is_known(text := self._without_code(text))
                if fits or (match and name != "date" and "project" not in words(label)):
                    said[name] = text
        if not said and (text := self._lone_text(row)):
            column = self._columns.holding(self._name)
            if self._bare or (column and column.place < len(row) and row[column.place].strip()):
                return {self._name: self._without_code(_bare(text))}
        return said

    def _lone_text(self, row: Sequence[str]) -> str:
        """The text of a row that has nothing else, unless it belongs to the page."""
        cells = [text for cell in row if (text := parse_text(cell))]
        if len(cells) != 1 or len(cells[0]) > 80 or not re.search(r"[^\W\d]", cells[0]):
            return ""
        return "" if is_page_text(cells[0]) or is_total_label(cells[0]) or cells[0] in self._title else cells[0]

    def _without_code(self, text: str) -> str:
        """As in "1042 - Cedar Ridge"."""
        bare = re.sub(r"^\w*\d+ ?[-–:]? | ?\(\w*\d+\)$", "", text)
        return bare if self._is_known(bare) and not self._is_known(text) else text


def _bare(cell: str) -> str:
    return _CONTINUED.sub("", parse_text(cell)).strip("*=-–—_#[] ")


class Carrier:
    """Fills in, during one pass through the rows, the cells that stand for what is above them."""

    def __init__(self, layout: Layout, columns: Columns, first: dict[str, str], down: Collection[int]) -> None:
        """`down` are the columns in which a blank means the same as above."""
        self._merged, self._down = layout.sheet.merged, down
        self._places = {each.target.field: each.place for each in columns.read if each.field.expected}
        # A figure in a merged cell is one amount, not one for each row.
        self._amounts = {each.place for each in columns.read if each.is_figure and not each.field.name.endswith("_pct")}
        direction = columns.holding("direction")
        self._direction = direction.place if direction else None
        self._headed: dict[int, str] = {}
        self.above: Sequence[str] = ()
        self._written: dict[int, str] = {}
        self.is_needed = bool(self._merged or down)
        self.filled_down: dict[int, list[int]] = defaultdict(list)  # column -> rows
        self.repeating: set[int] = set()  # the columns in which neighbouring rows spell out the same thing
        self.head(first)

    def head(self, said: dict[str, str]) -> None:
        for name in said.keys() & self._places.keys():
            self._headed[self._places[name]] = said[name]
            self.is_needed = True

    def fill(self, number: int, cells: list[str]) -> set[int]:
        """Returns the places that were blank, and were filled from a heading or the row above."""
        above, merged = self.above, self._merged.get(number, ())
        for place, cell in enumerate(cells if above else ()):
            if cell.lower() in DITTOS or (place in merged and place not in self._amounts and not cell):
                cells[place] = above[place]
        is_outbound = self._direction is not None and DIRECTIONS.get(name_key(cells[self._direction])) == OUT
        carried = set()
        written = {place: cells[place] for place in self._places.values()}
        date = self._places.get("date", -1)
        for name, place in self._places.items():
            if text := cells[place]:
                self._headed.pop(place, None)
                if text == self._written.get(place) and (not above or date < 0 or cells[date] in ("", above[date])):
                    self.repeating.add(place)
            elif is_outbound and name != "date":
                continue
            elif place in self._headed:
                cells[place] = self._headed[place]
                carried.add(place)
            elif place in self._down and above and above[place]:
                cells[place] = above[place]
                self.filled_down[place].append(number)
                carried.add(place)
        self.above, self._written = cells, written
        return carried

    def written_once(self, rows: int, totals: Collection[int]) -> Iterator[int]:
        """The columns whose blanks are too many to be slips, and whose value is only written when it changes."""
        for place, numbers in self.filled_down.items():
            blanks = sum(number not in totals for number in numbers)
            if place not in self.repeating and blanks >= max(2, (rows - len(totals)) / 3):
                yield place
