"""The sheets of an xlsx, xls or ods file, with each cell as the text that its writer meant."""

import contextlib
import datetime as dt
import io
import itertools
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from biomass_desktop.errors import Refused
from biomass_desktop.spreadsheets.readers.cell_formats import (
    Formats,
    OdsFormats,
    figure_text,
    marked,
    without_gaps,
    xls_formats,
    xlsx_formats,
)
from biomass_desktop.spreadsheets.readers.sheet import LARGEST_UNPACKED, MOST_COLUMNS, Sheet

# calamine leaves a duration of a day or more as text. LibreOffice writes a minute of -1 as "0-1".
_ODS_DURATION = re.compile(r"PT(\d{1,7})H(?:0(?=-))?(-?\d\d?)M(\d\d?(?:\.\d+)?)S")


class Workbook:
    def __init__(self, name: str, content: bytes) -> None:
        self._name, self._content = name, content
        with self._explained():
            self._formats = self._format_reader(content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self.names = [each.name for each in sheets]
        self.visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]

    def _format_reader(self, content: bytes) -> Callable[[str], Formats]:
        if not content.startswith(b"PK"):
            return partial(xls_formats, content)
        packed = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in packed.infolist()) > LARGEST_UNPACKED:
            raise Refused(f"{self._name} unpacks to more than the limit of {LARGEST_UNPACKED // 10**6:,} MB.")
        if "xl/workbook.xml" in packed.namelist():
            return partial(xlsx_formats, packed)
        if "content.xml" in packed.namelist():
            return OdsFormats(packed).sheets.__getitem__
        raise Refused(f"{self._name} is not an xlsx, xls or ods workbook. Save it as one of those, or as CSV.")

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise Refused(f"{self._name} has a password. Save a copy without one, and import that.") from None
        except (Refused, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
            cause = "it is damaged or has a password. Open it in a spreadsheet program and save it again"
            raise Refused(f"{self._name} cannot be read as a workbook: {cause}.") from error

    def sheet(self, name: str) -> Sheet:
        with self._explained():
            formats, book = self._formats(name), self._book
            if formats.rows:
                packed = zipfile.ZipFile(io.BytesIO(self._content))
                book = CalamineWorkbook.from_filelike(without_gaps(packed, name, formats))
            cells = book.get_sheet_by_name(name)
        height = formats.rows[-1] + 1 if formats.rows else cells.end[0] + 1 if cells.end else 0
        merged = defaultdict(list)
        for top, last, column in formats.merged:
            for row in range(top + 1, min(last + 1, height)):
                merged[row + 1].append(column)
        hidden, struck = ({row + 1 for row in rows} for rows in (formats.hidden, formats.struck))
        return Sheet(name, partial(_rows, cells, formats), height, hidden=hidden, struck=struck, merged=merged)


def _rows(cells: CalamineSheet, formats: Formats) -> Iterator[list[str]]:
    if not (cells.start and cells.end):
        return
    width, done = cells.end[1] + 1, 0
    places = [column for column in formats.columns if column < MOST_COLUMNS]
    for number, values in zip(formats.rows or itertools.count(), cells.iter_rows(), strict=False):
        marks = formats.marks.get(number, {})
        if values.count("") == len(values) and not marks:
            continue
        values = [""] * (width - len(values)) + values
        if places:
            at = dict(zip(places, values, strict=False))
            values = [at.get(column, "") for column in range(places[-1] + 1)]
        row = [value if type(value) is str and value[:2] != "PT" else _text(value) for value in values]
        for column, mark in marks.items():
            if column < len(row):
                row[column] = marked(values[column], row[column], mark)
        yield from itertools.repeat([], number - done)
        yield row
        done = number + 1


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return figure_text(value)
    if isinstance(value, str) and (duration := _ODS_DURATION.fullmatch(value)):
        value = dt.timedelta(hours=int(duration[1]), minutes=int(duration[2]), seconds=float(duration[3]))
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)
