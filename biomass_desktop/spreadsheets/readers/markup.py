"""Tables in web pages and XML, which scale programs often write under the name .xls."""

import io
import re
from collections import defaultdict
from html.parser import HTMLParser
from xml.etree import ElementTree

from biomass_desktop.errors import Refused
from biomass_desktop.spreadsheets.readers.cell_formats import figure_text, format_mark, marked
from biomass_desktop.spreadsheets.readers.sheet import MOST_COLUMNS, MOST_ROWS, Sheet, refuse_height

_START = re.compile(rb"\s*(<[!?]?[A-Za-z-][^,;\t]*?[>\s]|MIME-Version:)")
_EXCEL_XML = "{urn:schemas-microsoft-com:office:spreadsheet}"
_BLOCKS = frozenset(("p", "div", "br", "caption", "table", "h1", "h2", "h3", "h4", "h5", "h6", "li"))


def is_markup(start: bytes) -> bool:
    return bool(_START.match(start)) and (b"</" in start or start.count(b"<") > 1 or start.startswith(b"MIME"))


def declared_encoding(content: bytes) -> str:
    """Only an older one, as pages that say UTF-8 or UTF-16 are often neither."""
    said = re.search(rb"""(?:charset|encoding)=["']?(windows-125\d|iso-8859-\d+)""", content[:2000], re.IGNORECASE)
    return said[1].decode() if said else ""


def read_markup(name: str, text: str) -> dict[str, Sheet]:
    """The sheets, by name. A web page has one, whose name is empty."""
    if text.startswith("MIME"):
        text = _archived_pages(text)
    is_page = re.search(r"<(html|table)\b", text[:100_000], re.IGNORECASE) and re.search(r"(?i)<tr\b", text)
    if is_page or not re.match(r"\s*<(?!html|!doctype html|table>\s*$)", text, re.IGNORECASE):
        page = _Page()
        page.feed(text)
        page.close()
        sheets = {"": page.grid.sheet("")} if page.has_cells else {}
    else:
        sheets = _xml_sheets(name, text)
    if not sheets:
        raise Refused(f"{name} is a web page or XML with no table in it. Save it as xlsx or CSV, and import that.")
    return sheets


def _archived_pages(text: str) -> str:
    import email

    parts = (part for part in email.message_from_bytes(text.encode()).walk() if part.get_content_type() == "text/html")
    pages = [(part.get_payload(decode=True), part.get_content_charset("utf-8")) for part in parts]
    return "".join(page.decode(charset, "replace") for page, charset in pages if isinstance(page, bytes))


def _count(text: str | None, default: int, most: int) -> int:
    return min(int(text), most) if text and text.isdecimal() and len(text) < 10 else default


class _Grid:
    """Rows that are built cell by cell, where a cell may span rows and columns."""

    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self.merged: dict[int, list[int]] = defaultdict(list)
        self.hidden: set[int] = set()

    def add(self, text: str, across: int, down: int) -> None:
        row, number = self.rows[-1], len(self.rows)
        while len(row) in self.merged.get(number, ()):
            row.append("")
        for below in range(number + 1, number + down):
            self.merged[below] += range(len(row), len(row) + across)
        row += [text, *[""] * (across - 1)]

    def sheet(self, name: str) -> Sheet:
        refuse_height(name or "The table", len(self.rows))
        width = max(map(len, self.rows), default=0)
        return Sheet(
            name,
            lambda: (row and row + [""] * (width - len(row)) for row in self.rows),
            len(self.rows),
            hidden=self.hidden,
            merged=self.merged,
        )


class _Page(HTMLParser):
    """All of a page's tables, one below the other. Text between them is a row, as it may be a group's heading."""

    def __init__(self) -> None:
        super().__init__()
        self.grid = _Grid()
        self.has_cells = False
        self._text: list[str] = []
        self._span: tuple[int, int] | None = None  # of the open cell
        self._in_row = self._unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._unseen = tag in ("script", "style", "title", "xml")
        if tag in ("tr", "td", "th", "table") or (tag in _BLOCKS and not self._span):
            self._end_text()
        elif tag in _BLOCKS:
            self._text.append(" ")
        given = dict(attrs)
        if tag == "tr" or (tag in ("td", "th") and not self._in_row):
            self.grid.rows.append([])
            self._in_row = True
            if re.search(r"display: ?none", given.get("style") or ""):
                self.grid.hidden.add(len(self.grid.rows))
        if tag in ("td", "th"):
            self._span = _count(given.get("colspan"), 1, MOST_COLUMNS), _count(given.get("rowspan"), 1, 65_534)
            self.has_cells = True

    def handle_endtag(self, tag: str) -> None:
        self._unseen = False
        if tag in ("tr", "td", "th", "table") or (tag in _BLOCKS and not self._span):
            self._end_text()
        self._in_row &= tag not in ("tr", "table")

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._text.append(data)

    def close(self) -> None:
        super().close()
        self._end_text()

    def _end_text(self) -> None:
        text = " ".join("".join(self._text).split())
        if self._span:
            self.grid.add(text, *self._span)
        elif text and not self._in_row:
            self.grid.rows.append([text])
        self._text, self._span = [], None


def _xml_sheets(name: str, text: str) -> dict[str, Sheet]:
    if "<!ENTITY" in text:
        raise Refused(f"{name} is XML that defines entities, which import does not read. Save it as xlsx or CSV.")
    try:
        root = ElementTree.parse(io.StringIO(text.lstrip())).getroot()
    except ElementTree.ParseError as error:
        raise Refused(f"{name}, line {error.position[0]}: the XML is damaged. Export it again.") from None
    if root.tag != f"{_EXCEL_XML}Workbook":
        return _listed_records(root)
    marks = {
        _own(style, "ID"): format_mark({"Percent": "0%", "Currency": "$0"}.get(code := _own(number, "Format"), code))
        for style in root.iter(f"{_EXCEL_XML}Style")
        for number in style.iter(f"{_EXCEL_XML}NumberFormat")
    }
    sheets = {_own(sheet, "Name"): sheet for sheet in root.iter(f"{_EXCEL_XML}Worksheet")}
    return {title: _excel_grid(sheet, marks).sheet(title) for title, sheet in sheets.items()}


def _own(element: ElementTree.Element, attribute: str) -> str:
    return element.get(_EXCEL_XML + attribute) or element.get(attribute, "")


def _excel_grid(sheet: ElementTree.Element, marks: dict[str, str]) -> _Grid:
    """Excel 2003's XML leaves out empty rows and cells, and gives the next one an index."""
    grid = _Grid()
    for row in sheet.iter(f"{_EXCEL_XML}Row"):
        grid.rows += [[]] * (_count(_own(row, "Index"), 0, MOST_ROWS) - len(grid.rows) - 1)
        cells: list[str] = []
        grid.rows.append(cells)
        if _own(row, "Hidden") == "1":
            grid.hidden.add(len(grid.rows))
        for cell in row.iter(f"{_EXCEL_XML}Cell"):
            cells += [""] * (_count(_own(cell, "Index"), 0, MOST_COLUMNS) - len(cells) - 1)
            across, down = (
                _count(_own(cell, "MergeAcross"), 0, MOST_COLUMNS),
                _count(_own(cell, "MergeDown"), 0, 65_534),
            )
            grid.add(_excel_text(cell, marks.get(_own(cell, "StyleID"), "")), across + 1, down + 1)
    return grid


def _excel_text(cell: ElementTree.Element, mark: str) -> str:
    if (data := cell.find(f"{_EXCEL_XML}Data")) is None:
        return ""
    text, type_ = "".join(data.itertext()), _own(data, "Type")
    if type_ == "DateTime":
        return text.removeprefix("1899-12-31T").removesuffix(".000")
    if type_ == "Number" and re.fullmatch(r"-?\d+(\.\d+)?([eE][-+]?\d\d?)?", text):
        return marked(float(text), figure_text(float(text)), mark)
    return text


def _listed_records(root: ElementTree.Element) -> dict[str, Sheet]:
    """XML with an element for each record. What an element around it says, such as a supplier, goes with it."""
    found: dict[str, list[dict[str, str]]] = defaultdict(list)
    waiting: list[tuple[ElementTree.Element, dict[str, str]]] = [(root, {})]
    while waiting:
        element, around = waiting.pop()
        cells = {**around, **_cells_of(element)}
        inner = [child for child in element if len(child) or (len(child.attrib) > 1 and not (child.text or "").strip())]
        if len({child.tag for child in inner}) == len(inner) and len(cells) - len(around) > 1 and element is not root:
            # Parts of one record, such as <Weights>, each come once.
            parts = [child for child in inner if not any(map(len, child))]
            if len(parts) == len(inner) and not any(
                "date" in name.lower() for part in parts for name in _cells_of(part)
            ):
                inner, cells = [], cells | {name: text for part in parts for name, text in _cells_of(part).items()}
        waiting += [(child, {} if element is root else cells) for child in reversed(inner)]
        if not inner and len(cells) > 1 and "XMLSchema" not in element.tag:
            found[_plain(element.tag)].append(cells)
    sheets = {}
    for tag, records in found.items():
        grid, headings = _Grid(), list(dict.fromkeys(name for record in records for name in record))
        grid.rows = [headings, *([record.get(name, "") for name in headings] for record in records)]
        title = tag if len(found) > 1 else ""
        sheets[title] = grid.sheet(title)
    return sheets


def _cells_of(element: ElementTree.Element) -> dict[str, str]:
    tag = _plain(element.tag)
    cells = {
        f"{tag} {name}" if name.lower() in ("name", "number", "no") else name: text for name, text in element.items()
    }
    for child in element:
        if not len(child) and (text := (child.text or "").strip()):
            unit = next((value for name, value in child.items() if name.lower() in ("unit", "units", "uom")), "")
            cells[child.tag] = f"{text} {unit}".strip()
    return {_plain(name): text for name, text in cells.items()}


def _plain(tag: str) -> str:
    return tag.rpartition("}")[2].replace("_x0020_", " ")
