"""A summary as a spreadsheet."""

from decimal import Decimal
from pathlib import Path

from biomass_desktop.accounting.amounts import Amount, Missing, shown
from biomass_desktop.errors import Refused
from biomass_desktop.files import write_whole
from biomass_desktop.project.reports.groupings import GROUPINGS
from biomass_desktop.project.reports.summaries import MEASURES, Figures, Summary
from biomass_desktop.spreadsheets.plain_table import PlainTable, table_csv, table_workbook

_ESTIMATED = {
    "estimated_dry_tons": ("Dry tons that are estimated", 2),
    "estimated_miles": ("Miles that are estimated", 1),
}
_KEPT = Decimal("0.000001")


def write_summary(summary: Summary, out: Path) -> None:
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise Refused(f"{out.name}: a summary is written as a .csv or an .xlsx file.")
    table = _table(summary)
    write_whole(out, table_csv(table) if out.suffix.lower() == ".csv" else table_workbook(table, "Summary"))


def _table(summary: Summary) -> PlainTable:
    columns = {key: (each.title, each.places) for key, each in MEASURES.items()} | _ESTIMATED

    def cells(figures: Figures) -> list[str | Decimal | None]:
        return [_cell(figures.value(key)) for key in columns]

    return PlainTable(
        headings=[*(GROUPINGS[each].title for each in summary.by), *(title for title, _ in columns.values())],
        places=[*(None for _ in summary.by), *(places for _, places in columns.values())],
        rows=[[*summary.labels(group), *cells(group.figures)] for group in summary.groups],
        total=["Total", *(None for _ in summary.by[1:]), *cells(summary.total)],
        about=[summary.title, summary.project, *summary.notes, *summary.missing],
    )


def _cell(value: Amount | None) -> str | Decimal | None:
    if isinstance(value, Missing):
        return shown(value)
    return None if value is None else value.quantize(_KEPT).normalize()
