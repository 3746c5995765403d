"""One table of results, as a CSV file or as a workbook with one sheet."""

import csv
import io
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.spreadsheets.escaping import written

Row = Sequence[str | Decimal | None]


class PlainTable(NamedTuple):
    headings: Sequence[str]
    places: Sequence[int | None]  # the decimals that a workbook shows of each column; None for text
    rows: Sequence[Row]
    total: Row = ()
    about: Sequence[str] = ()  # lines above a workbook's table


def table_csv(table: PlainTable) -> bytes:
    """Only the headings and the rows, so that another program can add up a column."""
    out = io.StringIO()
    csv.writer(out).writerows([table.headings, *(map(written, row) for row in table.rows)])
    return out.getvalue().encode("utf-8-sig")


def table_workbook(table: PlainTable, sheet_name: str) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(sheet_name), book.add_format({"bold": True})
        for at, line in enumerate(table.about):
            sheet.write_string(at, 0, line, None if at else bold)
        top = len(table.about) + bool(table.about)
        for column, (heading, places) in enumerate(zip(table.headings, table.places, strict=True)):
            look = {} if places is None else {"num_format": f"#,##0.{'0' * places}".rstrip("."), "align": "right"}
            usual, strong = book.add_format(look), book.add_format({**look, "bold": True})
            sheet.set_column(column, column, 26 if places is None else len(heading) + 4)
            sheet.write_string(top, column, heading, strong)
            for at, row in enumerate([*table.rows, table.total] if table.total else table.rows, top + 1):
                cell, style = row[column], strong if row is table.total else usual
                if isinstance(cell, str):
                    sheet.write_string(at, column, cell, style)
                elif cell is not None:
                    sheet.write_number(at, column, float(cell), style)
        sheet.freeze_panes(top + 1, 0)
    return out.getvalue()
