"""What calamine does not tell about a sheet: what its number formats show, its errors, and its hidden rows.

It reads an error as an empty cell, and sets aside memory for the whole rectangle that a sheet uses.
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from xml.etree import ElementTree
from xml.parsers import expat

from biomass_desktop.errors import Refused
from biomass_desktop.records.units import BTU_PER_LB, GALLONS, GRAMS, MILES, POUNDS
from biomass_desktop.spreadsheets.readers.sheet import MOST_CELLS, letter, refuse_height

PERCENT, MONEY = "%", "$"

_UNITS = frozenset({*POUNDS, *GRAMS, *MILES, *GALLONS, *BTU_PER_LB, "t", "cwt", "bdt", "odt", "cy", "yd"}) - {"#"}
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_SPARSE = 200_000  # cells in a rectangle, from which on it pays to close its gaps
_ERROR = "#ERROR"
_UNCALCULATED = "#FORMULA that was never calculated"
_CELL = rb"<(?:\w+:)?c\s"
_PLACE = rb'(?=[^>]*?\br="([A-Z]+)(\d+)")'


@dataclass
class Formats:
    """Rows and columns count from 0."""

    # Row -> column -> what `format_mark` gives, or text that starts with "#" and stands in for the cell.
    marks: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    hidden: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # first row, last row, column
    rows: list[int] = field(default_factory=list)  # those in use, and the columns, if they lie far apart
    columns: list[int] = field(default_factory=list)


def format_mark(code: str) -> str:
    """What a number format adds to a figure's meaning: PERCENT, MONEY, a run of zeros, or a space and a unit."""
    code = code.partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.|_.', "", code):
        return PERCENT
    if re.search(r"[$€£¥]|USD|CAD|EUR", re.sub(r"\[\$-[^]]*]|_.", "", code)):
        return MONEY
    after = re.split(r"[0#?]|General", re.sub(r"\[[^]]*]|[_*].", "", code))
    unit = re.sub(r'["\\\s.]', "", after[-1]).lower() if len(after) > 1 else ""
    return f" {unit}" if unit in _UNITS else code if re.fullmatch("00+", code) else ""


def figure_text(value: float) -> str:
    """To the 15 digits that a spreadsheet shows. A last zero keeps 1.234 from ever being read as 1,234."""
    if value.is_integer():
        return str(int(value))
    text = f"{Decimal(f'{value:.15g}'):f}"
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text


def marked(value: object, text: str, mark: str) -> str:
    """A cell's text, with what its format shows."""
    if mark.startswith("#"):
        return mark
    if isinstance(value, bool) or not isinstance(value, int | float):
        return text
    if mark == PERCENT:
        return f"{figure_text(value * 100.0)}%"
    return MONEY + text if mark == MONEY else text + mark if mark.startswith(" ") else text.zfill(len(mark))


def _refuse_extent(sheet: str, rows: int, columns: int) -> None:
    refuse_height(f"Sheet “{sheet}”", rows)
    if rows * columns > MOST_CELLS:
        raise Refused(
            f"Sheet “{sheet}” uses {rows:,} rows and {columns:,} columns, which is over the limit"
            f" of {MOST_CELLS:,} cells. Delete any stray cells far from the table, or save it as CSV."
        )


def xls_formats(content: bytes, sheet: str) -> Formats:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    styles = [format_mark(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    struck = [book.font_list[style.font_index].struck_out for style in book.xf_list]
    cells = book.sheet_by_name(sheet)
    found = Formats(hidden={row for row, info in cells.rowinfo_map.items() if info.hidden})
    found.merged = [(top, end - 1, column) for top, end, column, _ in cells.merged_cells]
    for row in range(cells.nrows):
        for column, type_ in enumerate(cells.row_types(row)):
            if type_ == xlrd.XL_CELL_ERROR:
                found.marks[row][column] = xlrd.error_text_from_code.get(cells.cell_value(row, column), _ERROR)
            elif type_ == xlrd.XL_CELL_NUMBER:
                if mark := styles[style := cells.cell_xf_index(row, column)]:
                    found.marks[row][column] = mark
                if struck[style]:
                    found.struck.add(row)
    return found


def xlsx_formats(book: zipfile.ZipFile, sheet: str) -> Formats:
    styles, struck_styles = _xlsx_styles(book)
    styled = re.compile(_CELL + _PLACE + rb'[^>]*?\bs="(%b)"' % b"|".join(styles))
    struck = re.compile(_CELL + _PLACE + rb'[^>]*?\bs="(?:%b)"[^>]*(?<!/)>' % b"|".join(struck_styles))
    failed = re.compile(_CELL + _PLACE + rb'[^>]*?\bt="e"[^>]*(?<!/)>(?:<[^>]*f\b[^>]*>[^<]*)*(?:<v>(#[^<]*))?')
    bare = re.compile(_CELL + _PLACE + rb'(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
    filled = re.compile(rb'c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
    hidden = re.compile(rb'row\s(?=[^>]*?\br="(\d+)")[^>]*?\bhidden="(?:1|true)"')
    merged = re.compile(rb'mergeCell\s+ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
    found = Formats()
    marks = found.marks
    rows: set[int] = set()
    columns: set[int] = set()
    for piece in _pieces(book, _xlsx_part(book, sheet)):
        if places := filled.findall(piece):
            letters, numbers = zip(*places, strict=True)
            rows.update(int(number) - 1 for number in set(numbers))
            columns.update(map(_index, set(letters)))
            _refuse_extent(sheet, len(rows), len(columns))
        for column, row, style in styled.findall(piece) if styles else ():
            marks[int(row) - 1][_index(column)] = styles[style]
        for column, row, text in failed.findall(piece) if b't="e"' in piece else ():
            marks[int(row) - 1][_index(column)] = text.decode(errors="replace") or _ERROR
        for column, row in bare.findall(piece) if b"<f" in piece else ():
            marks[int(row) - 1][_index(column)] = _UNCALCULATED
        if struck_styles:
            found.struck.update(int(row) - 1 for _, row in struck.findall(piece))
        if b'hidden="1"' in piece or b'hidden="true"' in piece:
            found.hidden.update(int(row) - 1 for row in hidden.findall(piece))
        found.merged += [(int(top) - 1, int(last) - 1, _index(column)) for column, top, last in merged.findall(piece)]
    height, width = max(rows, default=0) + 1, max(columns, default=0) + 1
    refuse_height(f"Sheet “{sheet}”", height)
    if height * width > max(_SPARSE, 2 * len(rows) * len(columns)):
        found.rows, found.columns = sorted(rows), sorted(columns)
    else:
        _refuse_extent(sheet, height, width)
    return found


def without_gaps(book: zipfile.ZipFile, sheet: str, formats: Formats) -> io.BytesIO:
    """A copy of the workbook in which a sheet has only the rows and columns that are in use, side by side."""
    rows = {b"%d" % (row + 1): b"%d" % number for number, row in enumerate(formats.rows, 1)}
    columns = {letter(column).encode(): letter(place).encode() for place, column in enumerate(formats.columns)}

    def moved(cell: re.Match[bytes]) -> bytes:
        return b"" if cell[4].endswith(b"/") else b'%b"%b%b"%b>' % (cell[1], columns[cell[2]], rows[cell[3]], cell[4])

    cells = re.compile(rb'(%b[^>]*?\br=)"([A-Z]+)(\d+)"([^>]*)>' % _CELL)
    own, out = _xlsx_part(book, sheet), io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for part in book.namelist():
            with copy.open(part, "w", force_zip64=True) as file:
                if part == own:
                    file.writelines(cells.sub(moved, piece) for piece in _pieces(book, part))
                elif not re.match(r"xl/(worksheets/[^/]*$|media/)", part):
                    file.write(book.read(part))
    out.seek(0)
    return out


def _index(letters: bytes) -> int:
    return sum((code - ord("A") + 1) * 26**place for place, code in enumerate(reversed(letters[-4:]))) - 1


def _pieces(book: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML, some whole rows at a time, and then what follows the rows."""
    rest = b""
    with book.open(part) as file:
        while block := file.read(1 << 22):
            whole, end, rest = (rest + block).rpartition(b"row>")
            if len(rest) > 1 << 26:
                raise ValueError("a row has no end")
            yield whole + end
    yield rest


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


def _xlsx_styles(book: zipfile.ZipFile) -> tuple[dict[bytes, str], list[bytes]]:
    """The mark of each cell style that has one, by its number; and the styles that strike their text through."""
    if "xl/styles.xml" not in book.namelist():
        return {}, []
    own = _elements(book, "xl/styles.xml", "{*}numFmts/{*}numFmt")
    codes: dict[str | None, str] = {"9": "0%", "10": "0.00%", **dict.fromkeys(("5", "6", "7", "8", "42", "44"), "$0")}
    codes |= {each.get("numFmtId"): each.get("formatCode", "") for each in own}
    fonts = {
        str(number)
        for number, font in enumerate(_elements(book, "xl/styles.xml", "{*}fonts/{*}font"))
        if any(strike.get("val", "1") in ("1", "true") for strike in font.findall("{*}strike"))
    }
    styles = {b"%d" % n: each for n, each in enumerate(_elements(book, "xl/styles.xml", "{*}cellXfs/{*}xf"))}
    marks = {n: mark for n, style in styles.items() if (mark := format_mark(codes.get(style.get("numFmtId"), "")))}
    return marks, [number for number, style in styles.items() if style.get("fontId") in fonts]


class OdsFormats:
    """Reads the formats of every sheet at once, as they share one part. A cell holds the text that it shows."""

    def __init__(self, book: zipfile.ZipFile) -> None:
        self.sheets: dict[str, Formats] = defaultdict(Formats)
        self._sheet = self._style = ""
        self._row = self._next_row = self._first = self._column = self._width = 0
        self._struck_styles: set[str] = set()
        self._shown: str | None = None  # the text of the open cell, if it holds a number
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        with book.open("content.xml") as file:
            parser.ParseFile(file)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif attributes.get("style:text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)
        elif tag == "table:table":
            self._sheet, self._next_row, self._width = attributes.get("table:name", ""), 0, 0
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(attributes.get("table:number-rows-repeated", 1))
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheets[self._sheet].hidden.add(self._row)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell(attributes)

    def _cell(self, attributes: dict[str, str]) -> None:
        self._first = self._column
        self._column += int(attributes.get("table:number-columns-repeated", 1))
        if not (type_ := attributes.get("calcext:value-type") or attributes.get("office:value-type")):
            return
        found = self.sheets[self._sheet]
        self._width = max(self._width, self._column)
        _refuse_extent(self._sheet, self._next_row, self._width)
        self._shown = "" if type_ == "float" else None
        self._mark({"percentage": PERCENT, "currency": MONEY, "error": _ERROR}.get(type_, ""))
        if (down := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            found.merged.append((self._row, self._row + down - 1, self._first))
        if attributes.get("table:style-name") in self._struck_styles:
            found.struck.add(self._row)

    def _text(self, text: str) -> None:
        if self._shown is not None:
            self._shown += text

    def _end(self, tag: str) -> None:
        if tag == "table:table-cell" and (shown := self._shown):
            self._shown = None
            if not (shown[0].isdigit() and shown[-1].isdigit()):
                self._mark(format_mark(re.sub(r"\d+", "0", shown.replace("%", ""))))

    def _mark(self, mark: str) -> None:
        for row in range(self._row, self._next_row) if mark else ():
            self.sheets[self._sheet].marks[row].update(dict.fromkeys(range(self._first, self._column), mark))
