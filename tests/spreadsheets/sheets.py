"""Tables for tests to import, and ways to see what came of them."""

import io
import subprocess

import xlsxwriter

from biomass_desktop.project.spreadsheets.importing import import_table
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.readers.table_file import TableFile

HEADER = "date,ticket,source,truck,gross_lb,tare_lb\n"
CLEAN = HEADER + "2025-06-02,000981,Ridge,Van 1,78600,31400\n2025-06-13,000982,Flat,Van 1,74300,29100\n"


def bring(project, content, kind="loads", save=True, **choices):
    content = content.encode() if isinstance(content, str) else content
    return import_table(project, TABLE_KINDS[kind], TableFile("table.csv", content), Choices(**choices), save=save)


def taken(project, content, kind="loads", **choices):
    """Import a table that must be sound, and return all the records of its kind."""
    outcome = bring(project, content, kind, **choices)
    assert outcome.is_ready, [*map(str, outcome.questions), *map(str, outcome.problems)]
    return [one.record for one in project.find(TABLE_KINDS[kind]).all()]


def notes(outcome):
    return "\n".join(outcome.all_notes())


def xlsx(sheets, **options):
    """From sheet name -> rows. A cell may be (value, number format); text that starts with = is a formula."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, number, *cached = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(row, column, value, book.add_format({"num_format": number}), *cached)
    return out.getvalue()


def libreoffice(profile, target, folder, files):
    command = ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", target]
    subprocess.run([*command, "--outdir", folder, *files], check=True, capture_output=True, timeout=300)
