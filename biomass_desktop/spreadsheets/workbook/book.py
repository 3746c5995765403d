"""The whole workbook, from results to records."""

import io

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.spreadsheets.export_contents import ExportContents
from biomass_desktop.spreadsheets.workbook import (
    later_rates,
    links,
    plant_book,
    record_sheets,
    setup_sheets,
    sum_sheets,
)
from biomass_desktop.spreadsheets.workbook.form_sheets import write_form
from biomass_desktop.spreadsheets.workbook.months_sheet import write_months
from biomass_desktop.spreadsheets.workbook.sheet_writer import writing

MOST_RECORDS = 1_048_000  # on one sheet: about all the rows that a spreadsheet has

_SHEETS = (
    *("Form C", "Form B", "Months", "By source", "By machine", "By vehicle"),
    *(kind.SHEET for kind in TABLE_KINDS.values()),
    *("Factors", "Sources", "Shares", "Machines", "Vehicles"),
)


def refuse_too_many(count: int) -> None:
    if count > MOST_RECORDS:
        raise Refused(f"A sheet holds {MOST_RECORDS:,} records at most. Export a shorter period, or CSV files.")


def workbook_bytes(contents: ExportContents, progress: Progress) -> bytes:
    if contents.setup.is_plant_only:
        return plant_book.workbook_bytes(contents, progress)
    out, lists = io.BytesIO(), setup_sheets.Lists(contents)
    setup, report = contents.setup, contents.report
    rows = len(contents.loads) + len(contents.samples) + sum(len(log.lines) for log in contents.logs)
    title = f"{setup.definition.title}, {report.period.name}"
    sheets = (*_SHEETS, later_rates.SHEET) if later_rates.rows(setup, lists) else _SHEETS
    sheets = (*sheets, links.SHEET) if links.rows(setup, lists) else sheets
    with writing(out, title, sheets, progress, rows) as writer:
        write_form(writer, "C", contents, lists)
        write_form(writer, "B", contents, lists)
        write_months(writer, report)
        sum_sheets.write_by_source(writer, contents, lists)
        sum_sheets.write_by_unit(writer, contents, lists, vehicles=False)
        sum_sheets.write_by_unit(writer, contents, lists, vehicles=True)
        record_sheets.write_deliveries(writer, contents, lists)
        record_sheets.write_heating_values(writer, contents)
        record_sheets.write_log(writer, Hours, contents, lists)
        record_sheets.write_log(writer, Mileage, contents, lists)
        record_sheets.write_others(writer, contents)
        setup_sheets.write_factors(writer, report)
        setup_sheets.write_sources(writer, setup, lists)
        setup_sheets.write_fleet(writer, contents, lists)
        later_rates.write_later_rates(writer, setup, lists)
        links.write_links(writer, setup, lists)
    return out.getvalue()
