"""Finding the table in a file: its sheet, and its header below any title."""

import itertools
import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import Record
from biomass_desktop.records.parsing import MONTHS, name_key, parse_text, quoted
from biomass_desktop.records.types import Number
from biomass_desktop.spreadsheets.cell_shapes import is_date
from biomass_desktop.spreadsheets.choices import Choices, Question, Unsettled
from biomass_desktop.spreadsheets.escaping import from_text
from biomass_desktop.spreadsheets.headings import UNIT_WORDS, Heading, meaning_of, words
from biomass_desktop.spreadsheets.readers.sheet import MOST_COLUMNS, Sheet
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.split_dates import with_whole_dates

_ROWS_SEARCHED = 100
_FIGURE = re.compile(r"[-+]?[.,]?\d")  # how a number or a date starts
_DATE_LIKE = re.compile(r"\d[-/.]\d+[-/.]\d|\d[ -][A-Za-z]{3,9}[ -]\d|[A-Za-z]{3} \d+, \d")

Rows = list[list[str]]


class Layout(NamedTuple):
    sheet: Sheet
    headings: tuple[Heading, ...]
    top: Rows  # the title and the header
    first_rows: Rows  # some of what follows them
    fields: frozenset[str]  # those that the headings mean
    header_row: int = 0  # where in `top` the header starts

    @property
    def title(self) -> Rows:
        return self.top[: self.header_row]

    @property
    def month(self) -> str:
        """The one month that the sheet's name and its title speak of, as 2025-06; or nothing."""
        text = self.title_words
        said = set(re.findall(r"[a-z]{3,9}", text))
        months = {number for number, name in enumerate(MONTHS, 1) if any(map(name.startswith, said))}
        months |= set(map(int, re.findall(r"\b20\d\d-(0[1-9]|1[0-2])\b", text)))
        years = _years(text)
        return f"{years.pop()}-{months.pop():02}" if len(years) == len(months) == 1 else ""

    @property
    def title_words(self) -> str:
        """The sheet's name and its title in lower case, without the lines that say when it was printed."""
        lines = (text for text in self.title_text if not re.search(r"(?i)print|run |created|exported", text))
        return " ".join([self.sheet.name, *lines]).lower()

    @property
    def title_text(self) -> list[str]:
        return [" ".join(filter(None, row)) for row in self.title if any(row)]


def find_table(
    file: TableFile, kind: type[Record], titles: Collection[str], choices: Choices, known_names: Collection[str]
) -> Layout:
    """`titles` are what a sheet of this kind would be called."""

    def laid_out(name: str) -> Layout:
        return lay_out(file.sheet(name, choices.encoding, known_names), kind)

    names = file.sheet_names()
    if choices.sheet and names != [""]:
        every = file.sheet_names(hidden_too=True)
        for name in every:
            if name_key(name) == name_key(choices.sheet):
                return laid_out(name)
        raise Refused(f"{file.name} has no sheet {quoted(choices.sheet)}. It has: {', '.join(every)}.")
    if len(names) == 1:
        return laid_out(names[0])
    return _likeliest(file.name, names, laid_out, kind, {name_key(title) for title in titles})


def _likeliest(
    file: str, names: list[str], laid_out: Callable[[str], Layout], kind: type[Record], titles: set[str]
) -> Layout:
    fitting: list[str] = []
    found = None
    for name in sorted(names, key=lambda name: name_key(name) not in titles):
        layout = laid_out(name)
        if fits(layout, kind):
            if name_key(name) in titles:
                others = ", ".join(each for each in names if each != name)
                note = f"{layout.sheet.note} Sheet {quoted(name)} was read. These sheets were not: {others}."
                return layout._replace(sheet=layout.sheet._replace(note=note.strip()))
            fitting, found = [*fitting, name], layout
    if found and len(fitting) == 1:
        return found
    if not names:
        raise Refused(f"{file} has no sheet to read.")
    options = fitting or names
    text = f"{file} has several sheets: {', '.join(options)}. Which one is to be imported?"
    raise Unsettled(Question("sheet", text, f'--sheet "{options[0]}"', tuple((name, name) for name in options)))


def fits(layout: Layout, kind: type[Record]) -> bool:
    """Whether a sheet has dates, and a column of this kind's figures."""
    fields = kind.fields()
    dated = "date" in layout.fields or any(
        is_date(cell) for row in (*layout.title, *layout.first_rows[:10]) for cell in row
    )
    return dated and any(isinstance(fields[name].type, Number) for name in layout.fields)


def lay_out(sheet: Sheet, kind: type[Record]) -> Layout:
    layout = _lay_out(sheet, kind)
    years = _years(layout.title_words)
    joined = with_whole_dates(sheet, layout.headings, len(layout.top), years.pop() if len(years) == 1 else "")
    return _lay_out(joined, kind) if joined else layout


def _years(text: str) -> set[str]:
    return set(re.findall(r"(?<!\d)20\d\d(?!\d)", text))


def _lay_out(sheet: Sheet, kind: type[Record]) -> Layout:
    rows = [
        [parse_text(from_text(cell)) for cell in row[:MOST_COLUMNS]]
        for row in itertools.islice(sheet.rows(), _ROWS_SEARCHED)
    ]
    best = (0, 0, 0)
    for start, end in _possible_headers(rows):
        score = len(_fields(kind, _headings(rows[start:end], 0)))
        if score > best[0]:
            best = score, start, end
    _, start, end = best if best[0] else (0, *_unknown_header(rows))
    if end > start:
        # A row of groups above and a row of units below add no field, but may give a unit.
        start -= start > 0 and end - start == 1 and _is_groups(rows[start - 1])
        end += end < len(rows) and _is_units(rows[end], _headings(rows[start:end], 0), kind)
    width = max((place + 1 for row in rows[start:] for place, cell in enumerate(row) if cell), default=0)
    if not sheet.separator:
        width = max(map(len, rows), default=0)  # a workbook's rows all reach its last column
    elif end > start:
        width = min(width, max(map(len, rows[start:end])))
    headings = _headings(rows[start:end], width)
    return Layout(sheet, headings, rows[:end], rows[end:], _fields(kind, headings), start)


def _is_words(row: list[str]) -> bool:
    return any(row) and not any(_FIGURE.match(cell) and not re.search(r"[^\W\d]{3}", cell) for cell in row)


def _is_groups(row: list[str]) -> bool:
    labelled = any(cell.endswith(":") or _DATE_LIKE.search(cell) for cell in row)
    return _is_words(row) and any(row[1:]) and not labelled


def _is_units(row: list[str], headings: tuple[Heading, ...], kind: type[Record]) -> bool:
    """A row with no figure in it, and with something under a heading of figures."""
    meanings = [meaning_of(kind, heading) for heading, cell in zip(headings, row, strict=False) if cell]
    under_figures = any(each and isinstance(kind.fields()[each.field].type, Number) for each in meanings)
    if any(":" in cell for cell in row) or (
        row[:1] != [""] and sum(map(bool, row)) == 1 and not UNIT_WORDS & set(words(row[0]))
    ):
        return False  # a group's heading
    return under_figures and not any(map(_FIGURE.match, row)) and not any(map(_DATE_LIKE.search, row))


def _possible_headers(rows: Rows) -> list[tuple[int, int]]:
    """Each run of one or two rows of words. Those after the first rows of data are repeats, or other tables."""
    spans = []
    for place, row in enumerate(rows):
        if sum(map(bool, row)) <= 2 and any(cell.endswith(":") for cell in row):
            continue
        if _is_words(row) and not any(map(_DATE_LIKE.search, row)):
            spans.append((place, place + 1))
            if place and _is_groups(rows[place - 1]):
                spans.append((place - 1, place + 1))
        elif spans and sum(bool(_FIGURE.match(cell)) for cell in row) > 1 and any(map(_DATE_LIKE.match, row)):
            last_words = rows[spans[-1][1] - 1]
            if sum(map(bool, last_words)) > 1:
                break
    return spans


def _unknown_header(rows: Rows) -> tuple[int, int]:
    """With no heading that we know, the first row of several cells is the header, unless it is data."""
    start = next((place for place, row in enumerate(rows) if sum(map(bool, row)) > 1), 0)
    return start, start + (start < len(rows) and _is_words(rows[start]))


def _headings(rows: Rows, width: int) -> tuple[Heading, ...]:
    headings = []
    group = ""
    for place in range(width or max(map(len, rows), default=0)):
        cells = [row[place] if place < len(row) else "" for row in rows]
        spans = len(cells) > 1
        group = (cells[0] or group) if spans else ""
        headings.append(Heading(place, tuple(filter(None, cells)), "" if spans and cells[0] else group))
    return tuple(headings)


def _fields(kind: type[Record], headings: tuple[Heading, ...]) -> frozenset[str]:
    return frozenset(meaning.field for heading in headings if (meaning := meaning_of(kind, heading)))


def fields_named(kind: type[Record], row: list[str]) -> frozenset[str]:
    """The fields that a row would mean, were it a header."""
    return _fields(kind, _headings([row], 0)) if _is_words(row) else frozenset()


def figures_above(layout: Layout) -> list[int]:
    """The rows above the header that look less like a title than like data."""
    return [number for number, row in enumerate(layout.title, 1) if sum(bool(_FIGURE.match(cell)) for cell in row) > 1]
