"""A table of any length: its header repeats, and a row taller than a page runs on to the next.

reportlab's own table measures every remaining row again for each page, and raises on a tall cell.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable

from biomass_desktop.printing.text import ACCENT, RULE, TINT, Pen, Runs, Text, rich, widest_word, wrap

_SIDE = 4.0
_LEADING = 1.22
# A row of more lines than this may be divided between pages.
_TALL = 12
# The longest word that is kept whole, in ems. In a crowded table, text gives way before figures do.
_UNBROKEN = (8, 7, 6, 5)


@dataclass(frozen=True)
class GridColumn:
    title: str = ""  # our own wording; a table whose columns have no titles has no header
    share: float = 1  # of the table's width
    right: bool = False


@dataclass(frozen=True)
class Shaded:
    """A row that stands out, such as a total."""

    cells: Sequence[Text]


Row = Sequence[Text] | Shaded


def cells_of(row: Row) -> Sequence[Text]:
    return row.cells if isinstance(row, Shaded) else row


@dataclass(frozen=True)
class _Laid:
    cells: list[list[Runs]]
    shaded: bool
    lines: int


class Grid(Flowable):
    def __init__(
        self,
        columns: Sequence[GridColumn],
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
        self.room_after = 0.0  # its last rows move to the next page unless this much is left beneath them

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        if not self._widths:
            self._lay_out(aW)
        self.height = 0
        for row in chain(self._header, self._body):
            self.height += self._height(row)
            if self.height > aH + 1:
                break  # it will be split; measuring the rest for every page would take quadratic time
        return self.width, self.height + (self.room_after if self._strands(aH) else 0)

    def _strands(self, room: float) -> bool:
        """Whether it fits, but what must stay with it does not."""
        return self.height <= room < self.height + self.room_after

    def split(self, aW: float, aH: float) -> list[Flowable]:
        self.wrap(aW, aH)
        if self._strands(aH):
            return self._before_its_last_rows()
        room = aH - sum(map(self._height, self._header))
        for at, row in enumerate(self._body):
            if self._height(row) > room:
                if at > 2 and at == len(self._body) - 1 and row.shaded:
                    return self._parts(self._body[: at - 1], self._body[at - 1 :])  # no total alone
                here, later = self._body[:at], self._body[at:]
                fit = int((room - 2 * self._padding) / (self._size * _LEADING))
                if row.lines > _TALL and fit >= 2:
                    here.append(replace(row, cells=[cell[:fit] for cell in row.cells], lines=fit))
                    later[0] = replace(row, cells=[cell[fit:] for cell in row.cells], lines=row.lines - fit)
                return self._parts(here, later) if here else []
            room -= self._height(row)
        return [self] if room >= 0 else []

    def _before_its_last_rows(self) -> list[Flowable]:
        here, later = self._body[:-1], self._body[-1:]
        if (row := later[0]).lines > _TALL:
            here.append(replace(row, cells=[cell[: row.lines - 3] for cell in row.cells], lines=row.lines - 3))
            later = [replace(row, cells=[cell[row.lines - 3 :] for cell in row.cells], lines=3)]
        while here and here[-1].lines < _TALL and sum(each.lines for each in later) < 3:
            later.insert(0, here.pop())
        return self._parts(here, later) if here else []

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
        titled = any(column.title for column in self._columns)
        header = [Shaded([rich(each.title, bold=True, colour=ACCENT) for each in self._columns])] if titled else []
        rows = [*header, *self._rows]
        self.width = width
        self._widths = self._divide(width, rows)
        lines_of = cache(wrap)  # dates, sources and trucks repeat down a listing
        laid = []
        for row in rows:
            cells = [
                lines_of(text, room - 2 * self._side, self._size)
                for text, room in zip(cells_of(row), self._widths, strict=True)
            ]
            laid.append(_Laid(cells, isinstance(row, Shaded), max(map(len, cells))))
        self._header, self._body = laid[: len(header)], laid[len(header) :]

    def _divide(self, width: float, rows: list[Row]) -> list[float]:
        """By shares, except that a column is widened at the others' cost rather than break a figure or a date."""
        shares = sum(column.share for column in self._columns)
        widths = [width * column.share / shares for column in self._columns]
        words = [
            max((widest_word(text, self._size) for text in {cells_of(row)[at] for row in rows}), default=0)
            for at in range(len(widths))
        ]
        for ems in _UNBROKEN:
            limits = [self._size * (_UNBROKEN[0] if column.right else ems) for column in self._columns]
            least = [min(word, limit) + 2 * self._side + 0.1 for word, limit in zip(words, limits, strict=True)]
            if sum(least) < width:
                break
        else:
            return [each * width / sum(least) for each in least]
        spare = [max(0, wanted - needed) for wanted, needed in zip(widths, least, strict=True)]
        kept = (width - sum(least)) / sum(spare)
        return [needed + more * kept for needed, more in zip(least, spare, strict=True)]

    def _height(self, row: _Laid) -> float:
        return row.lines * self._size * _LEADING + 2 * self._padding

    def _parts(self, here: list[_Laid], later: list[_Laid]) -> list[Flowable]:
        (first := self._part(here)).room_after = 0
        return [first, self._part(later)]

    def _part(self, rows: list[_Laid]) -> "Grid":
        part = copy(self)
        part._body = rows
        # reportlab marks a flowable that it has put off to the next page, and raises if it does so twice.
        vars(part).pop("_postponed", None)
        return part
