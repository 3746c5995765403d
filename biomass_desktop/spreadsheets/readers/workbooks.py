"""The sheets of an xlsx, xls or ods file, with each cell as the text that its writer meant."""

import contextlib
import datetime as dt
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from biomass_desktop.errors import Refused
from biomass_desktop.spreadsheets.readers.cell_formats import PERCENT, Marks, OdsMarks, xls_marks, xlsx_marks
from biomass_desktop.spreadsheets.readers.sheet import LARGEST_UNPACKED, Sheet

_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


class Workbook:
    def __init__(self, name: str, content: bytes) -> None:
        self._name = name
        with self._explained():
            self._marks = self._marker(content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self.names = [each.name for each in sheets]
        self.visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]

    def _marker(self, content: bytes) -> Callable[[str], Marks]:
        if not content.startswith(b"PK"):
            return partial(xls_marks, content)
        packed = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in packed.infolist()) > LARGEST_UNPACKED:
            raise Refused(f"{self._name} unpacks to more than the limit of {LARGEST_UNPACKED // 10**6:,} MB.")
        if "xl/workbook.xml" in packed.namelist():
            return partial(xlsx_marks, packed)
        if "content.xml" in packed.namelist():
            return OdsMarks(packed).sheets.__getitem__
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
            marks = self._marks(name)
            cells = self._book.get_sheet_by_name(name)

        def rows() -> Iterator[list[str]]:
            if not (cells.start and cells.end):
                return
            width = cells.end[1] + 1
            for number, values in enumerate(cells.iter_rows()):
                values = [""] * (width - len(values)) + values
                row = [value if type(value) is str else _text(value) for value in values]
                for column, mark in marks.get(number, {}).items():
                    if column < width:
                        row[column] = _marked(values[column], row[column], mark)
                yield row

        return Sheet(name, rows, cells.end[0] + 1 if cells.end else 0)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else _figure(value)
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _figure(value: float) -> str:
    """To the 15 digits that a spreadsheet shows. A last zero keeps 1.234 from ever being read as 1,234."""
    text = f"{Decimal(f'{value:.15g}'):f}"
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text


def _marked(value: object, text: str, mark: str) -> str:
    if mark.startswith("#"):
        return mark
    if isinstance(value, bool) or not isinstance(value, int | float):
        return text
    return f"{_figure(value * 100)}%" if mark == PERCENT else text.zfill(len(mark))
