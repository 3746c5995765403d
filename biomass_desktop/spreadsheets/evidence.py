"""What tells whether a column is what it seems: its first values, and the text around the table."""

import re
from collections.abc import Iterable, Iterator, Mapping

from biomass_desktop.records.parsing import quoted
from biomass_desktop.spreadsheets.cell_parsers import Bad, Style, cleaner, from_decimal_comma
from biomass_desktop.spreadsheets.cell_shapes import figure_in
from biomass_desktop.spreadsheets.chunks import Chunk
from biomass_desktop.spreadsheets.headings import words
from biomass_desktop.spreadsheets.mapped_column import MappedColumn
from biomass_desktop.spreadsheets.mapping import Columns


class Evidence:
    def __init__(
        self, columns: Columns, sample: Chunk | None, styles: Mapping[int, Style], around: Iterable[str]
    ) -> None:
        """`around` is the text of the sheet's name, title, remarks and footer."""
        self.cells: list[tuple[str, ...]] = sample.columns if sample else [()] * len(columns.all)
        for place in (place for place, style in styles.items() if style.decimal_mark == "comma"):
            self.cells[place] = tuple(map(from_decimal_comma, self.cells[place]))
        self._columns, self._styles = columns, styles
        self.is_marked = [number in sample.marks for number in sample.numbers] if sample else []
        self._around = {" ".join(words(text)): text for text in around}

    def figures(self, column: MappedColumn) -> list[float]:
        """Those that state no unit of their own."""
        bare = (cell for cell in self.cells[column.place] if cell[-1:].isdigit())
        return [figure for figure in map(figure_in, bare) if figure]

    def months(self) -> list[str]:
        """Each row's, as 2025-06. It is empty where the date cannot be read."""
        if not (date := self._columns.holding("date")):
            return [""] * len(self.is_marked)
        days = map(cleaner(date.field, self._styles[date.place]).__getitem__, self.cells[date.place])
        return ["" if isinstance(day, Bad) else day[:7] for day in days]

    def mention(self, pattern: str | re.Pattern[str]) -> str:
        found = next((text for said, text in self._around.items() if re.search(pattern, said)), "")
        return found and f"The sheet says {quoted(found)}."

    def pairs(self, *columns: MappedColumn) -> Iterator[tuple[float, ...]]:
        for cells in zip(*(self.cells[column.place] for column in columns), strict=True):
            if len(figures := [each for each in map(figure_in, cells) if each is not None]) == len(cells):
                yield tuple(figures)
