"""The whole workbook, from results to records."""

import io
from collections.abc import Callable

from biomass_desktop.errors import Refused
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.spreadsheets.export_contents import ExportContents
from biomass_desktop.spreadsheets.targets import TABLE_TITLES
from biomass_desktop.spreadsheets.workbook import record_sheets, setup_sheets, sum_sheets
from biomass_desktop.spreadsheets.workbook.form_sheets import write_form
from biomass_desktop.spreadsheets.workbook.months_sheet import write_months
from biomass_desktop.spreadsheets.workbook.sheet_writer import writing

MOST_RECORDS = 1_048_000  # on one sheet: about all the rows that a spreadsheet has

_SHEETS = (
    *("Form C", "Form B", "Months", "By source", "By machine", "By vehicle"),
    *TABLE_TITLES.values(),
    *("Factors", "Sources", "Shares", "Machines", "Vehicles"),
)


def refuse_too_many(count: int) -> None:
    if count > MOST_RECORDS:
        raise Refused(f"A sheet holds {MOST_RECORDS:,} records at most. Export a shorter period, or CSV files.")


def workbook_bytes(contents: ExportContents, progress: Callable[[float], None]) -> bytes:
    out, lists = io.BytesIO(), setup_sheets.Lists(contents)
    setup, report = contents.setup, contents.report
    rows = len(contents.loads) + len(contents.samples) + sum(len(log.lines) for log in contents.logs)
    title = f"{setup.definition.title}, {report.period.name}"
    with writing(out, title, _SHEETS, lambda done: progress(min(done / (rows + 1), 1))) as paper:
        write_form(paper, "C", contents, lists)
        write_form(paper, "B", contents, lists)
        write_months(paper, report)
        sum_sheets.write_by_source(paper, contents, lists)
        sum_sheets.write_by_unit(paper, contents, lists, vehicles=False)
        sum_sheets.write_by_unit(paper, contents, lists, vehicles=True)
        record_sheets.write_deliveries(paper, contents, lists)
        record_sheets.write_heating_values(paper, contents)
        record_sheets.write_log(paper, Hours, contents, lists)
        record_sheets.write_log(paper, Mileage, contents, lists)
        setup_sheets.write_factors(paper, report)
        setup_sheets.write_sources(paper, setup, lists)
        setup_sheets.write_fleet(paper, contents, lists)
    return out.getvalue()
