"""A negative row, with which a scale program cancels an earlier ticket."""

import re
from collections.abc import Callable, Iterable

from biomass_desktop.spreadsheets.cell_parsers import NEGATIVE
from biomass_desktop.spreadsheets.cell_shapes import figure_in
from biomass_desktop.spreadsheets.chunks import Chunk
from biomass_desktop.spreadsheets.mapped_column import MappedColumn


def reversed_rows(
    chunks: Callable[[], Iterable[Chunk]], column: MappedColumn, ticket: MappedColumn | None
) -> dict[int, int]:
    """Row -> the negative row that cancels it. Leaving out only the negative one would count the other."""

    def rows() -> Iterable[tuple[int, str, str]]:
        for chunk in chunks():
            tickets = chunk.columns[ticket.place] if ticket else ("",) * len(chunk.numbers)
            yield from zip(chunk.numbers, chunk.columns[column.place], tickets, strict=True)

    negatives = [(row, figure_in(cell.strip("()-− ")), own) for row, cell, own in rows() if NEGATIVE.fullmatch(cell)]
    equal: dict[float | None, list[tuple[int, str]]] = {amount: [] for _, amount, _ in negatives if amount}
    for row, cell, own in rows():
        if (amount := figure_in(cell)) in equal:
            equal[amount].append((row, re.sub(r"\D", "", own)))
    found: dict[int, int] = {}
    for negative, amount, own in negatives:
        digits = re.sub(r"\D", "", own)
        # The one with its number; else the nearest one before it.
        likely = [(number != digits, row > negative, abs(row - negative), row) for row, number in equal.get(amount, ())]
        if free := [each for each in likely if each[-1] not in found]:
            found[min(free)[-1]] = negative
    return found
