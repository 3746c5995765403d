"""The sheet of sources that are passed on to other projects. A workbook has it only if any is."""

from biomass_desktop.records.links import Link
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.workbook.list_sheet import SheetColumn, write_list
from biomass_desktop.spreadsheets.workbook.setup_sheets import Lists, month_number
from biomass_desktop.spreadsheets.workbook.sheet_writer import MONTH, TEXT, SheetWriter

SHEET = "Links"


def rows(setup: Setup, lists: Lists) -> list[Link]:
    return [link for link in setup.links if link.source in lists.sources]


def write_links(writer: SheetWriter, setup: Setup, lists: Lists) -> None:
    columns = [
        *lists.columns(lambda link: link.source, "Source"),
        SheetColumn("month", "From month", lambda link: month_number(link.month), number=MONTH),
        SheetColumn("until", "Last month", lambda link: month_number(link.until) if link.until else None, number=MONTH),
        SheetColumn("title", "Passed on to", lambda link: link.title, number=TEXT, width=40, is_text=True),
    ]
    if listed := rows(setup, lists):
        write_list(writer, SHEET, "In these months, the source adds to no result of this project.", columns, listed)


def credited(setup: Setup, lists: Lists, number: str) -> str:
    """A formula that gives "yes" if the source with the number in that cell counts in the row's month."""
    eligible = f"INDEX(Sources_eligible,{number})"
    if not rows(setup, lists):
        return eligible
    covers = f"(Links_no={number})*(Links_month<={{month}})*((Links_until=0)+(Links_until>={{month}}))"
    return f'IF(SUMPRODUCT({covers})>0,"no",{eligible})'
