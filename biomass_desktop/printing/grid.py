"""A table of any length: its header repeats, and a row taller than a page runs on to the next.

reportlab's own table measures every remaining row again for each page, and raises on a tall cell.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cache

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable

from biomass_desktop.printing.pen import Pen
from biomass_desktop.printing.text import ACCENT, RULE, TINT, Runs, Text, rich, wrap

_SIDE = 4.0
_LEADING = 1.22
# A row of more lines than this may be divided between pages.
_TALL = 12


@dataclass(frozen=True)
class Column:
    title: str = ""  # our own wording; a table whose columns have no titles has no header
    share: float = 1  # of the table's width
    right: bool = False


@dataclass(frozen=True)
class Shaded:
    """A row that stands out, such as a total."""

    cells: Sequence[Text]


Row = Sequence[Text] | Shaded


@dataclass(frozen=True)
class _Laid:
    cells: list[list[Runs]]
    shaded: bool
    lines: int


class Grid(Flowable):
    def __init__(
        self,
        columns: Sequence[Column],
        rows: Iterable[Row],
        *,
        size: float = 9,
        padding: float = 2.5,
        ruled: bool = True,
    ) -> None:
        super().__init__()
        self.spaceAfter = 6
        self._columns, self._rows = columns, rows
        self._size, self._padding, self._ruled = size, padding, ruled
        self._side = _SIDE if ruled else 0
        self._widths: list[float] = []
        self._header: list[_Laid] = []
        self._body: list[_Laid] = []

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        if not self._widths:
            self._lay_out(aW)
        self.height = sum(map(self._height, self._header + self._body))
        return self.width, self.height

    def split(self, aW: float, aH: float) -> list[Flowable]:
        self.wrap(aW, aH)
        room = aH - sum(map(self._height, self._header))
        for at, row in enumerate(self._body):
            if self._height(row) > room:
                here, later = self._body[:at], self._body[at:]
                fit = int((room - 2 * self._padding) / (self._size * _LEADING))
                if row.lines > _TALL and fit >= 2:
                    here.append(replace(row, cells=[cell[:fit] for cell in row.cells], lines=fit))
                    later[0] = replace(row, cells=[cell[fit:] for cell in row.cells], lines=row.lines - fit)
                return [self._part(here), self._part(later)] if here else []
            room -= self._height(row)
        return [self] if room >= 0 else []

    def draw(self) -> None:
        canvas, top = self.canv, self.height
        canvas.setFillColor(HexColor(TINT))
        canvas.setStrokeColor(HexColor(RULE))
        canvas.setLineWidth(0.4)
        with Pen(canvas) as pen:
            for row in self._header + self._body:
                bottom = top - self._height(row)
                if row.shaded:
                    canvas.rect(0, bottom, self.width, top - bottom, stroke=0, fill=1)
                if self._ruled:
                    canvas.line(0, bottom, self.width, bottom)
                self._write(pen, row, top - self._padding - self._size * 0.92)
                top = bottom

    def _write(self, pen: Pen, row: _Laid, baseline: float) -> None:
        left = 0.0
        for column, width, cell in zip(self._columns, self._widths, row.cells, strict=True):
            x = left + width - self._side if column.right else left + self._side
            for number, line in enumerate(cell):
                pen.write(x, baseline - number * self._size * _LEADING, line, self._size, right=column.right)
            left += width

    def _lay_out(self, width: float) -> None:
        shares = sum(column.share for column in self._columns)
        self.width = width
        self._widths = [width * column.share / shares for column in self._columns]
        lines_of = cache(wrap)  # dates, sources and trucks repeat down a listing

        def laid(row: Row) -> _Laid:
            texts = row.cells if isinstance(row, Shaded) else row
            cells = [
                lines_of(text, room - 2 * self._side, self._size)
                for text, room in zip(texts, self._widths, strict=True)
            ]
            return _Laid(cells, isinstance(row, Shaded), max(map(len, cells)))

        if any(column.title for column in self._columns):
            self._header = [laid(Shaded([rich(c.title, bold=True, colour=ACCENT) for c in self._columns]))]
        self._body = [laid(row) for row in self._rows]

    def _height(self, row: _Laid) -> float:
        return row.lines * self._size * _LEADING + 2 * self._padding

    def _part(self, rows: list[_Laid]) -> "Grid":
        part = copy(self)
        part._body = rows
        # reportlab marks a flowable that it has put off to the next page, and raises if it does so twice.
        vars(part).pop("_postponed", None)
        return part
