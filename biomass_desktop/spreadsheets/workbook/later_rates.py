"""The sheet of rates that change from a month. A workbook has it, and the columns that read it, only if any does."""

from collections.abc import Callable
from typing import Any

from biomass_desktop.records.later_rates import LaterRate
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.workbook.list_sheet import FIRST_ROW, SheetColumn, write_list
from biomass_desktop.spreadsheets.workbook.setup_sheets import Lists, month_number
from biomass_desktop.spreadsheets.workbook.sheet_writer import MONTH, TEXT, SheetWriter

SHEET = "Later rates"

# For each sheet that lists first rates: the key and the heading of that column.
_FIRST = {
    "Machines": ("rate", "Gallons / hour"),
    "Vehicles": ("rate", "Miles / gallon"),
    "Sources": ("trip", "Round trip (miles)"),
}


def rows(setup: Setup, lists: Lists) -> list[LaterRate]:
    return [one for one in setup.later_rates if one.owner in lists.numbers]


def _sheet_of(rate: LaterRate) -> str:
    return f"{rate.OF.KIND.title()}s"


def write_later_rates(writer: SheetWriter, setup: Setup, lists: Lists) -> None:
    columns = [
        SheetColumn("sheet", "Listed on", _sheet_of, number=TEXT, is_text=True),
        *lists.columns(lambda one: one.owner, "Name"),
        SheetColumn("month", "From month", lambda one: month_number(one.month), number=MONTH),
        SheetColumn("rate", "Rate", lambda one: one.rate),
        SheetColumn("unit", "Unit", lambda one: one.fields()[one.FIELD].unit, number=TEXT, is_text=True),
        SheetColumn("basis", "Basis", lambda one: one.reason or None, number=TEXT, width=40, is_text=True),
    ]
    if listed := rows(setup, lists):
        write_list(writer, SHEET, "Each holds from its month, until a later row: do not sort.", columns, listed)


def rate_in_force(
    setup: Setup, lists: Lists, sheet: str, number: str, owner_and_month: Callable[[Any], tuple[str, str]]
) -> tuple[str, list[SheetColumn]]:
    """The cell with a row's rate, and any column that this needs. `number` is the cell with its number on `sheet`."""
    key, heading = _FIRST[sheet]
    first = f"INDEX({sheet}_{key},{number})"
    if sheet not in map(_sheet_of, rows(setup, lists)):
        return first, []
    matches = f'(LaterRates_sheet="{sheet}")*(LaterRates_no={number})*(LaterRates_month<={{month}})'
    later = f"INDEX(LaterRates_rate,SUMPRODUCT(MAX({matches}*ROW(LaterRates_no)))-{FIRST_ROW - 1})"
    formula = f'=IF({number}=0,"",IF(SUMPRODUCT({matches})>0,{later},IF(ISNUMBER({first}),{first},"")))'
    return "{in_force}", [SheetColumn("in_force", heading, lambda row: setup.rate_in(*owner_and_month(row)), formula)]
