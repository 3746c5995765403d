"""What calamine does not tell about a sheet: which cells are percentages, padded with zeros, or errors.

It reads an error as an empty cell, and sets aside memory for the whole rectangle that a sheet uses.
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.parsers import expat

from biomass_desktop.errors import Refused
from biomass_desktop.spreadsheets.readers.sheet import MOST_CELLS, letter, refuse_height

PERCENT = "%"
# Row -> column -> PERCENT, a run of zeros, or text that starts with "#" and stands in for the cell.
Marks = dict[int, dict[int, str]]

_ERROR = "#ERROR"
_UNCALCULATED = "#FORMULA that was never calculated"
_CELL = rb"<(?:\w+:)?c\s"
_PLACE = rb'(?=[^>]*?\br="([A-Z]+)(\d+)")'


def _format_mark(code: str) -> str:
    bare = re.sub(r'"[^"]*"|\\.|_.', "", code)
    return PERCENT if "%" in bare else code if re.fullmatch("00+", code) else ""


def _refuse_extent(sheet: str, rows: int, columns: int) -> None:
    refuse_height(f"Sheet “{sheet}”", rows)
    if rows * columns > MOST_CELLS:
        raise Refused(
            f"Sheet “{sheet}” reaches to row {rows:,} and column {letter(columns - 1)}, which is over the limit"
            f" of {MOST_CELLS:,} cells. Delete any stray cells far from the table, or save it as CSV."
        )


def xls_marks(content: bytes, sheet: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO())
    styles = [_format_mark(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    cells = book.sheet_by_name(sheet)
    marks: Marks = defaultdict(dict)
    for row in range(cells.nrows):
        for column, type_ in enumerate(cells.row_types(row)):
            if type_ == xlrd.XL_CELL_ERROR:
                marks[row][column] = xlrd.error_text_from_code.get(cells.cell_value(row, column), _ERROR)
            elif type_ == xlrd.XL_CELL_NUMBER and (mark := styles[cells.cell_xf_index(row, column)]):
                marks[row][column] = mark
    return marks


def xlsx_marks(book: zipfile.ZipFile, sheet: str) -> Marks:
    styles = _xlsx_styles(book)
    styled = re.compile(_CELL + _PLACE + rb'[^>]*?\bs="(%b)"' % b"|".join(styles))
    failed = re.compile(_CELL + _PLACE + rb'[^>]*?\bt="e"[^>]*(?<!/)>(?:<[^>]*f\b[^>]*>[^<]*)*(?:<v>(#[^<]*))?')
    bare = re.compile(_CELL + _PLACE + rb'(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
    filled = re.compile(rb'c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
    marks: Marks = defaultdict(dict)
    height = width = 0
    for piece in _pieces(book, _xlsx_part(book, sheet)):
        if places := filled.findall(piece):
            columns, rows = zip(*places, strict=True)
            height = max(height, *map(int, set(rows)))
            width = max(width, *(_index(column) + 1 for column in set(columns)))
            _refuse_extent(sheet, height, width)
        for column, row, style in styled.findall(piece) if styles else ():
            marks[int(row) - 1][_index(column)] = styles[style]
        for column, row, text in failed.findall(piece) if b't="e"' in piece else ():
            marks[int(row) - 1][_index(column)] = text.decode(errors="replace") or _ERROR
        for column, row in bare.findall(piece) if b"<f" in piece else ():
            marks[int(row) - 1][_index(column)] = _UNCALCULATED
    return marks


def _index(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**place for place, code in enumerate(reversed(letters[-4:]))) - 1


def _pieces(book: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML, some whole rows at a time."""
    rest = b""
    with book.open(part) as file:
        while block := file.read(1 << 22):
            whole, end, rest = (rest + block).rpartition(b"row>")
            if len(rest) > 1 << 26:
                raise ValueError("a row has no end")
            yield whole + end


def _elements(book: zipfile.ZipFile, part: str, path: str) -> list[ElementTree.Element]:
    if book.getinfo(part).file_size > 1 << 26:
        raise ValueError(f"{part} is too large")
    return ElementTree.fromstring(book.read(part)).findall(path)


def _xlsx_part(book: zipfile.ZipFile, sheet: str) -> str:
    named = {each.get("name"): each for each in _elements(book, "xl/workbook.xml", ".//{*}sheet")}
    link = {name.rpartition("}")[2]: value for name, value in named[sheet].items()}["id"]
    links = _elements(book, "xl/_rels/workbook.xml.rels", "{*}Relationship")
    target = {each.get("Id"): each.get("Target", "") for each in links}[link]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _xlsx_styles(book: zipfile.ZipFile) -> dict[bytes, str]:
    """The mark of each cell style that has one, by its number."""
    if "xl/styles.xml" not in book.namelist():
        return {}
    own = _elements(book, "xl/styles.xml", "{*}numFmts/{*}numFmt")
    codes = {"9": "0%", "10": "0.00%", **{each.get("numFmtId"): each.get("formatCode", "") for each in own}}
    styles = _elements(book, "xl/styles.xml", "{*}cellXfs/{*}xf")
    marks = (_format_mark(codes.get(style.get("numFmtId"), "")) for style in styles)
    return {b"%d" % number: mark for number, mark in enumerate(marks) if mark}


class OdsMarks:
    """Reads the marks of every sheet at once, as they share one part."""

    def __init__(self, book: zipfile.ZipFile) -> None:
        self.sheets: dict[str, Marks] = defaultdict(lambda: defaultdict(dict))
        self._sheet = ""
        self._row = self._next_row = self._column = self._width = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        with book.open("content.xml") as file:
            parser.ParseFile(file)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet, self._next_row, self._width = attributes.get("table:name", ""), 0, 0
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if type_ := attributes.get("calcext:value-type") or attributes.get("office:value-type"):
                self._width = max(self._width, self._column)
                _refuse_extent(self._sheet, self._next_row, self._width)
                if mark := {"percentage": PERCENT, "error": _ERROR}.get(type_):
                    for row in range(self._row, self._next_row):
                        self.sheets[self._sheet][row].update(dict.fromkeys(range(first, self._column), mark))
