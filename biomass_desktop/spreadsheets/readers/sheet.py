"""A grid of text, whatever file it came from, and the limits on its size."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from biomass_desktop.errors import Refused

LARGEST_FILE = 1_000_000_000  # bytes
LARGEST_UNPACKED = 3_000_000_000  # bytes in a workbook
MOST_ROWS = 5_000_000
MOST_COLUMNS = 500
MOST_CELLS = 60_000_000  # in the rectangle that a workbook's sheet uses


class Sheet(NamedTuple):
    name: str  # empty for delimited text
    rows: Callable[[], Iterator[list[str]]]  # from row 1 and column A, as often as it is called; a blank row may be []
    height: int  # about how many rows there are
    separator: str = ""
    note: str = ""  # what the user should know about how it was read
    hidden: Collection[int] = ()  # row numbers
    struck: Collection[int] = ()  # the numbers of the rows that have text with a line through it
    merged: Mapping[int, Sequence[int]] = {}  # row number -> the places of the cells that are part of the one above


def letter(index: int) -> str:
    """A column's name in a spreadsheet: A for 0."""
    more, last = divmod(index, 26)
    return (letter(more - 1) if more else "") + chr(ord("A") + last)


def refuse_size(name: str, size: int) -> None:
    if size > LARGEST_FILE:
        raise Refused(f"{name} is over the limit of {LARGEST_FILE // 10**6:,} MB. Split it, and import each part.")


def refuse_height(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise Refused(f"{name} is over the limit of {MOST_ROWS:,} rows. Split it, and import each part.")
