"""Rows that bear no label, but are the sum of other rows."""

import heapq
import itertools
import operator
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from biomass_desktop.records.deliveries import OUT, Load
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.parsing import name_key
from biomass_desktop.spreadsheets.cell_parsers import DIRECTIONS
from biomass_desktop.spreadsheets.cell_shapes import figure_in
from biomass_desktop.spreadsheets.chunks import Chunk
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.marks import REJECTED

_MOST_STARTS = 100  # of groups that a total may reach back to
_NOT_ADDED = ("start", "end", "pan_g")
# A total may or may not include the rows that are void, and those that are rejected or outbound.
_ORDINARY, _SKIPPED, _NOT_DELIVERED = range(3)

_Sums = tuple[float, ...]  # the last is the number of rows


class _Start(NamedTuple):
    """Where a group of rows may begin."""

    rows: int  # that come before it
    sums: tuple[_Sums, ...]  # of each sort of row


class _Row(NamedTuple):
    number: int
    figures: tuple[float | None, ...]
    date: str
    name: str
    blanks: frozenset[int]  # the columns of words that it leaves blank
    sort: int


def _rounding(total: float, rows: float) -> float:
    """How far a total may be from the sum of rounded figures. One in the thousands is in whole pounds or kg."""
    return 0.001 if rows < 2 else min(rows / 2, 10) if total > 5000 else 0.06


class TotalRows:
    """A total is sure if it lacks what each row in it has, such as a ticket. Any other sum could be chance."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self._added = [
            column.place
            for column in columns.read
            if column.is_figure
            and column.field.name not in _NOT_ADDED
            and not any(part in column.field.name for part in ("_pct", "_btu_"))
        ]
        self._is_load = columns.kind is Load
        self._adds_up = self._is_load or issubclass(columns.kind, MeterEntry)
        date, ticket = columns.holding("date"), columns.holding("ticket")
        name = next((each for each in columns.read if each.field.expected and each is not date), None)
        self._date, self._ticket, self._name = (each.place if each else None for each in (date, ticket, name))
        named = (columns.holding("truck"), columns.holding("time"), date, ticket, name)
        numbered = [each for each in columns.all if not each.is_read and each.said.endswith((" no", " id"))]
        self._words = [each.place for each in (*named, *numbered) if each]
        self.sure: set[int] = set()
        self.doubtful: set[int] = set()
        self._single: dict[int, bool] = {}  # a row that repeats the one above -> whether it lacks something
        self._here = self._top = self._day = self._part = self._named = _Start(
            0, ((0.0,) * (len(self._added) + 1),) * 3
        )
        self._starts = deque([self._top], _MOST_STARTS)
        self._last_blank = dict.fromkeys(self._words, 0)  # column -> how many rows there are, up to its last blank
        self._last_two = (0.0, 0.0)  # the first figures of the last ordinary rows
        self._before: _Row | None = None
        self._leader: tuple[_Row, _Start] | None = None  # a row that may be the total of those below it

    @property
    def is_possible(self) -> bool:
        """Without a blank in a row: only where no ticket tells a record from a total."""
        return self._adds_up and self._ticket is None

    def find(self, chunks: Iterable[Chunk]) -> None:
        rows = itertools.chain.from_iterable(map(self._rows, chunks)) if self._added else iter(())
        for row, following in itertools.pairwise(itertools.chain(rows, [None])):
            if row:
                self._take(row, following)
        self._close_leader()
        for number, lacks in self._single.items():
            if lacks and self.sure:
                self.sure.add(number)
            elif lacks or self.doubtful:
                self.doubtful.add(number)

    def _rows(self, chunk: Chunk) -> Iterable[_Row]:
        kept = self._of_columns(chunk.numbers, chunk.columns, chunk, self._not_delivered(chunk))
        if not chunk.skipped:
            return kept
        columns = list(zip(*chunk.skipped.values(), strict=True))
        skipped = self._of_columns(list(chunk.skipped), columns, chunk, dict.fromkeys(chunk.skipped, _SKIPPED))
        return heapq.merge(kept, skipped, key=lambda row: row.number)

    def _not_delivered(self, chunk: Chunk) -> dict[int, int]:
        rows = [row for row, marks in chunk.marks.items() if any(mark.meaning in (REJECTED, OUT) for mark in marks)]
        if column := self._columns.holding("rejected"):
            cells = zip(chunk.numbers, chunk.columns[column.place], strict=True)
            rows += [row for row, cell in cells if cell and column.field.type.clean(cell[:50])]
        if column := self._columns.holding("direction"):
            cells = zip(chunk.numbers, chunk.columns[column.place], strict=True)
            rows += [row for row, cell in cells if DIRECTIONS.get(name_key(cell))]
        return dict.fromkeys(rows, _NOT_DELIVERED)

    def _of_columns(
        self, numbers: list[int], columns: Sequence[Sequence[str]], chunk: Chunk, sorts: dict[int, int]
    ) -> Iterator[_Row]:
        nothing: frozenset[int] = frozenset()
        figures = zip(*(map(figure_in, columns[place]) for place in self._added), strict=True)
        dates, names = (("",) * len(numbers) if at is None else columns[at] for at in (self._date, self._name))
        gaps = [place for place in self._words if chunk.carried or "" in columns[place]]
        for index, (number, own, date, name) in enumerate(zip(numbers, figures, dates, names, strict=True)):
            filled = chunk.carried.get(number, nothing)
            blanks = frozenset(at for at in gaps if at in filled or not columns[at][index]) if gaps else nothing
            yield _Row(number, own, date, name, blanks, sorts.get(number, _ORDINARY))

    def _take(self, row: _Row, following: _Row | None) -> None:
        before, here = self._before, self._here
        if row.sort == _ORDINARY and self._is_total(row, following):
            self._starts.append(here)
            self._part = here
            return
        if before and (row.date != before.date or row.name != before.name or row.number > before.number + 1):
            self._starts.append(here)
            if row.date != before.date or not (self._is_load or row.name == before.name):
                self._day = here
            if row.name != before.name:
                self._named = here
        if self._ticket in row.blanks:
            self._close_leader()
        self._last_two = (self._last_two[1], row.figures[0] or 0) if row.sort == _ORDINARY else (0, 0)
        sums = list(here.sums)
        sums[row.sort] = tuple(
            [total + (own or 0) for total, own in zip(sums[row.sort], (*row.figures, 1), strict=True)]
        )
        self._here, self._before = _Start(here.rows + 1, tuple(sums)), row
        for place in row.blanks if row.sort != _NOT_DELIVERED else ():
            self._last_blank[place] = self._here.rows
        if self._ticket in row.blanks:
            self._leader = row, self._here

    def _close_leader(self) -> None:
        if self._leader and (count := self._rows_in(*self._leader)):
            if count > 1:
                self.sure.add(self._leader[0].number)
            else:
                self._single[self._leader[0].number] = True
        self._leader = None

    def _rows_in(self, row: _Row, start: _Start) -> int:
        """How many rows since the start it is the sum of; 0 if it is not their sum."""
        now, then = self._here.sums, start.sums
        if now[_ORDINARY] is then[_ORDINARY] or not any(row.figures):
            return 0
        others = [sort for sort in (_SKIPPED, _NOT_DELIVERED) if now[sort] is not then[sort]]
        for included in ([], *([sort] for sort in others), others) if others else ([],):
            sums = list(map(operator.sub, now[_ORDINARY], then[_ORDINARY]))
            for sort in included:
                sums = [total + last - first for total, last, first in zip(sums, now[sort], then[sort], strict=True)]
            for figure, total in zip(row.figures, sums, strict=False):
                if figure and abs(total - figure) > _rounding(figure, sums[-1]):
                    break
            else:
                return int(sums[-1])
        return 0

    def _is_total(self, row: _Row, following: _Row | None) -> bool:
        if self._ticket is not None and self._ticket not in row.blanks:
            return False
        # Most rows are neither the same as the last, nor as large as the last two.
        figure, (older, last) = row.figures[0], self._last_two
        if figure and abs(figure - last) > 0.001 and figure < 0.99 * (older + last) - 0.1:
            return False
        return (
            self._is_bare_total(row, following)
            or self._is_last_of_day_total(row, following)
            or self._is_last_of_month_total(row, following)
        )

    def _is_bare_total(self, row: _Row, following: _Row | None) -> bool:
        # The rows since this many all have something that it lacks.
        since = min((self._last_blank[place] for place in row.blanks), default=self._here.rows)
        for start in (self._top, *self._starts) if since < self._here.rows else ():
            if start.rows >= since and (count := self._rows_in(row, start)):
                if count > 1:
                    self.sure.add(row.number)
                    return True
                # In a sheet that writes its dates once, the second load of a day may weigh the same as the first.
                if self._ticket is not None or not following or not row.blanks <= following.blanks:
                    self._single[row.number] = True
                    return True
        return False

    def _is_last_of_month_total(self, row: _Row, following: _Row | None) -> bool:
        """A total that bears the month's last day, at the end of the table or of a name's rows."""
        if not self._adds_up or (following and following.name == row.name and following.date[:7] == row.date[:7]):
            return False
        least = 2 if self._is_load else 3
        if is_total := any(self._rows_in(row, start) >= least for start in (self._top, self._part, self._named)):
            self.doubtful.add(row.number)
        return is_total

    def _is_last_of_day_total(self, row: _Row, following: _Row | None) -> bool:
        before = self._before
        if not (self._adds_up and before and row.date == before.date and (self._is_load or row.name == before.name)):
            return False
        if following and (following.date, following.name) == (row.date, row.name) and not following.blanks:
            return False
        recent = itertools.islice(reversed(self._starts), 4)
        for start in (self._top, self._part, self._day, *recent) if self._is_load else (self._day,):
            if count := self._rows_in(row, start):
                if count > 1:
                    self.doubtful.add(row.number)
                    return True
                self._single[row.number] = False
                return bool(self.doubtful)
        return False
