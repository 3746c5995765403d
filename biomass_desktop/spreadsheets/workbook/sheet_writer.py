"""Writing cells: their look, and the rule that text is never a formula."""

import contextlib
import datetime as dt
import io
import re
import tempfile
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import xlsxwriter

from biomass_desktop.accounting.amounts import Missing
from biomass_desktop.progress import Progress, no_progress

NOT_SET = "not set"
TEXT, WORDS, DATE, MONTH, AS_TYPED = "@", "General", "yyyy-mm-dd", "0000-00", "General"

_INK, _ACCENT, _MUTED, _WORKED = "#1C2420", "#24594A", "#5B6660", "#EEF3F0"
_LOOKS: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 15, "font_color": _ACCENT},
    "section": {"bold": True, "font_size": 11, "font_color": _ACCENT},
    "note": {"font_color": _MUTED},
    "heading": {"bold": True, "font_color": "white", "bg_color": _ACCENT, "text_wrap": True, "valign": "bottom"},
    "worked heading": {"bg_color": "#55635C"},
    "worked": {"bg_color": _WORKED},
    "ruled": {"bottom": 1, "bottom_color": "#D5DCD8"},
    "wrapped": {"text_wrap": True},
    "bold": {"bold": True},
    "right": {"align": "right"},
    "left": {"align": "left", "indent": 1},
    "subscript": {"font_script": 2},
}


class Formula(NamedTuple):
    text: str
    value: object  # our own result, for programs that show a workbook without calculating it


class Symbol(NamedTuple):
    text: str  # as "BM_{T,W}"


def places(count: int) -> str:
    return "#,##0" + ("." + "0" * count if count else "")


class SheetWriter:
    def __init__(self, book: Any, progress: Progress, expected_rows: int) -> None:
        self.book = book
        self._progress, self._expected = progress, expected_rows
        self._rows = 0
        self._formats: dict[tuple[str, ...], Any] = {}

    def count_row(self) -> None:
        self._rows += 1
        if not self._rows % 500:
            self._progress(self._rows, max(self._expected, self._rows))

    def look(self, *looks: str, number: str = WORDS) -> Any:
        if (key := (number, *looks)) not in self._formats:
            settings: dict[str, object] = {"num_format": number, "font_color": _INK, "valign": "vcenter"}
            for name in looks:
                settings |= _LOOKS[name]
            self._formats[key] = self.book.add_format(settings)
        return self._formats[key]

    def sheet(self, name: str, widths: Sequence[float], *, landscape: bool = True) -> Any:
        sheet = self.book.get_worksheet_by_name(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_paper(1)  # US letter
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer("&L&A&RPage &P of &N")
        if landscape:
            sheet.set_landscape()
        return sheet

    def title(self, sheet: Any, title: str, note: str) -> None:
        sheet.set_row(0, 26)
        self.write(sheet, 0, 0, title, self.look("title"))
        self.write(sheet, 1, 0, note, self.look("note"))

    def write(self, sheet: Any, row: int, column: int, cell: object, look: Any) -> None:
        if isinstance(cell, Formula):
            sheet.write_formula(row, column, cell.text, look, _cached(cell.value))
        elif isinstance(cell, Symbol):
            if split := re.fullmatch(r"(.+)_\{(.+)\}", cell.text):
                sheet.write_rich_string(row, column, split[1], self.look("subscript"), split[2], look)
            else:
                self.write(sheet, row, column, cell.text, look)
        elif cell is None or cell == "":
            sheet.write_blank(row, column, None, look)
        elif isinstance(cell, str) and cell.startswith("<r>"):
            # The library would take such text for its own markup.
            sheet.write_rich_string(row, column, cell[0], self.look(), cell[1:], look)
        elif isinstance(cell, str | Missing):
            sheet.write_string(row, column, cell if isinstance(cell, str) else NOT_SET, look)
        elif isinstance(cell, dt.date):
            sheet.write_datetime(row, column, cell, look)
        else:
            sheet.write_number(row, column, _cached(cell), look)


def _cached(value: object) -> object:
    if isinstance(value, Missing):
        return "#N/A"
    return float(value) if isinstance(value, Decimal) else "" if value is None else value


@contextlib.contextmanager
def writing(
    out: io.BytesIO, title: str, sheets: Sequence[str], progress: Progress = no_progress, expected_rows: int = 0
) -> Iterator[SheetWriter]:
    """Each sheet's rows must be written from the top down, as they are not kept in memory."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        font = {"font_name": "Calibri", "font_size": 10}
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True, "default_format_properties": font}
        with xlsxwriter.Workbook(out, options) as book:
            book.set_properties({"title": title})
            for name in sheets:
                book.add_worksheet(name)
            yield SheetWriter(book, progress, expected_rows)
