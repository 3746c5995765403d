"""Some of a table's records, column by column."""

from typing import NamedTuple

from biomass_desktop.spreadsheets.marks import Mark


class Chunk(NamedTuple):
    numbers: list[int]  # as a spreadsheet numbers its rows
    columns: list[tuple[str, ...]]
    carried: dict[int, set[int]]  # row -> the blank cells that were filled in from above
    marks: dict[int, list[Mark]]
    skipped: dict[int, list[str]]  # the void and left-out rows among them, which a total may include
