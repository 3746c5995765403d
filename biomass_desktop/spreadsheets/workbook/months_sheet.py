"""Every quantity for each month and for the period. Its equations are those of `accounting.quantities`."""

import re

from biomass_desktop.accounting.formulas import substitute
from biomass_desktop.accounting.quantities import QUANTITIES, RATIOS, Quantity
from biomass_desktop.accounting.report import Report
from biomass_desktop.records.period import Period
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.workbook.list_sheet import FIRST_ROW
from biomass_desktop.spreadsheets.workbook.setup_sheets import FATES, factor_cell, month_number
from biomass_desktop.spreadsheets.workbook.sheet_writer import MONTH, Formula, SheetWriter, Symbol, places

NO_VALUE = "—"

_HHV = Quantity("HHV", "", "Heating value of the month", "Btu/dry lb", places=0)
_ROWS = {key: row for row, key in enumerate(["HHV", *QUANTITIES], FIRST_ROW)}
_HEADINGS = ("Quantity", "Symbol", "Key", "Unit", "Protocol")
_TOTAL = len(_HEADINGS)  # the period's column, which those of the months follow

# Factors that have no default. One that is not set spoils a result only where it multiplies something.
_MAY_BE_UNSET = re.compile(r"(\w+) \* (HHV|f|EF_HEAT|EF_FUEL|EF_LF_CH4)\b")
_ELIGIBLE, _INELIGIBLE = ',BySource_eligible,"yes"', ',BySource_eligible,"<>yes"'
_SUMS = {
    "loads": ("BySource", "vans", _ELIGIBLE),
    "BM_T_W": ("BySource", "wet", _ELIGIBLE),
    "BM_T_D": ("BySource", "dry", _ELIGIBLE),
    "BM_EST_D": ("BySource", "estimated", _ELIGIBLE),
    **{f"BM_{fate}_{basis}": ("BySource", f"{fate}_{basis}", "") for fate in FATES for basis in "DW"},
    "ineligible_loads": ("BySource", "vans", _INELIGIBLE),
    "BM_INELIGIBLE_W": ("BySource", "wet", _INELIGIBLE),
    "VM": ("ByVehicle", "worked", ""),
    "VM_EST": ("ByVehicle", "haul", ""),
    "V_TRANS": ("ByVehicle", "gallons", ""),
    "GHG_TRANS": ("ByVehicle", "tons", ""),
    "T_FF": ("ByMachine", "worked", ""),
    "V_FF": ("ByMachine", "gallons", ""),
    "GHG_PROC": ("ByMachine", "tons", ""),
}


def total_cell(key: str) -> str:
    return f"Months!{letter(_TOTAL)}{_ROWS[key]}"


def write_months(writer: SheetWriter, report: Report) -> None:
    months = report.months
    sheet = writer.sheet("Months", [34, 11, 18, 13, 13, 14, *[12] * len(months)])
    writer.title(sheet, "Months", "A period is the sum of its months. #N/A marks a result that lacks an input.")
    top = FIRST_ROW - 2
    for place, heading in enumerate(_HEADINGS):
        writer.write(sheet, top, place, heading, writer.look("heading", "left"))
    for place, label in enumerate(["Period", *(month_number(each.month) for each in months)], _TOTAL):
        writer.write(sheet, top, place, label, writer.look("heading", "right", number=MONTH))
    for quantity in (_HHV, *QUANTITIES.values()):
        row, weight = _ROWS[quantity.key] - 1, ("bold",) if quantity.key == "GHG_NET" else ()
        labels = (quantity.name, Symbol(quantity.symbol), quantity.key, quantity.unit, quantity.reference)
        for place, cell in enumerate(labels):
            writer.write(
                sheet, row, place, cell, writer.look("left", "ruled", *weight, *(("note",) if place > 1 else ()))
            )
        for place, figure in enumerate(_cells(report, quantity), _TOTAL):
            shade = ("worked", "bold") if place == _TOTAL else weight
            writer.write(
                sheet, row, place, figure, writer.look("right", "ruled", *shade, number=places(quantity.places))
            )
    sheet.freeze_panes(FIRST_ROW - 1, 1)


def _cells(report: Report, quantity: Quantity) -> list[Formula | None]:
    key, row = quantity.key, _ROWS[quantity.key]
    columns = [letter(_TOTAL + 1 + place) for place in range(len(report.months))]
    if quantity in RATIOS:
        reports = [report, *(Report(Period.month(month.month), [month]) for month in report.months)]
        return [
            _ratio(quantity, each, column) for each, column in zip(reports, [letter(_TOTAL), *columns], strict=True)
        ]
    total = None if quantity is _HHV else Formula(f"=SUM({columns[0]}{row}:{columns[-1]}{row})", report[key])
    monthly = zip(report.months, columns, strict=True)
    return [total, *(Formula(_monthly(report, quantity, each.month, at), each.values[key]) for each, at in monthly)]


def _ratio(quantity: Quantity, report: Report, column: str) -> Formula:
    formula = substitute(quantity.equation, lambda name: f"{column}{_ROWS[name]}").replace(" ", "")
    if divisor := re.search(r"/ ([A-Z]\w*)", quantity.equation):
        formula = f'IF({column}{_ROWS[divisor[1]]}=0,"{NO_VALUE}",{formula})'
    value = report[quantity.key]
    return Formula(f"={formula}", NO_VALUE if value is None else value)


def _monthly(report: Report, quantity: Quantity, month: str, column: str) -> str:
    heading = f"{column}${FIRST_ROW - 1}"
    if quantity is _HHV:
        latest = f"SUMPRODUCT(MAX((HeatingValues_month<={heading})*HeatingValues_month))"
        default = factor_cell(report, "HHV_DEFAULT", month)
        mean = f"AVERAGEIF(HeatingValues_month,{latest},HeatingValues_result)"
        return f"=IF({latest}>0,{mean},IF(ISNUMBER({default}),{default},NA()))"
    if quantity.key in _SUMS:
        sheet, summed, more = _SUMS[quantity.key]
        return f"=SUMIFS({sheet}_{summed},{sheet}_month,{heading}{more})"
    multiplied = {factor: amount for amount, factor in _MAY_BE_UNSET.findall(quantity.equation)}

    def cell(name: str) -> str:
        place = f"{column}{_ROWS[name]}" if name in _ROWS else factor_cell(report, name, month)
        if name in multiplied:
            return f"IF(ISNUMBER({place}),{place},IF({cell(multiplied[name])}=0,0,NA()))"
        return place

    return "=" + substitute(quantity.equation, cell).replace(" ", "")
