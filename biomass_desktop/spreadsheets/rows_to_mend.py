"""The rows that were left out of an import, as a file to correct and import by itself."""

import csv
import io
from collections.abc import Mapping
from typing import NamedTuple

from biomass_desktop.spreadsheets.escaping import as_text, from_text
from biomass_desktop.spreadsheets.layout import Layout
from biomass_desktop.spreadsheets.mapping import Columns

PROBLEM_HEADING = "Why it was left out"


class RowsToMend(NamedTuple):
    """The title is kept, as it may give the unit, and each row has what it took from the rows above it."""

    title: list[list[str]]
    headings: list[str]
    rows: Mapping[int, list[str]]
    separator: str

    def as_csv(self, causes: Mapping[int, str]) -> bytes:
        width = len(self.headings)
        rows = (
            [*row[:width], f"Row {at}. {causes.get(at, '')}".strip(), *row[width:]] for at, row in self.rows.items()
        )
        out = io.StringIO()
        writer = csv.writer(out, delimiter=self.separator)
        for row in (*self.title, [*self.headings, PROBLEM_HEADING], *rows):
            writer.writerow(as_text(from_text(cell)) for cell in row)
        return out.getvalue().encode("utf-8-sig")


def rows_to_mend(layout: Layout, columns: Columns, rows: Mapping[int, list[str]]) -> RowsToMend:
    headings = [" ".join(filter(None, [each.heading.group, *each.heading.parts])) for each in columns.all]
    return RowsToMend(
        [row for row in layout.title if any(row)], headings, rows, ";" if layout.sheet.separator == ";" else ","
    )
