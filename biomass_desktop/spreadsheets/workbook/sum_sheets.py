"""Each month's sums for each source, machine and vehicle. The formulas follow `accounting.month`."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, Missing
from biomass_desktop.accounting.month import SOURCE_TERMS, SourceLine, UnitLine
from biomass_desktop.records.fleet import FUELS
from biomass_desktop.spreadsheets.export_contents import ExportContents
from biomass_desktop.spreadsheets.workbook.later_rates import rate_in_force
from biomass_desktop.spreadsheets.workbook.links import credited
from biomass_desktop.spreadsheets.workbook.list_sheet import FIRST_ROW, SheetColumn, write_list
from biomass_desktop.spreadsheets.workbook.setup_sheets import FATES, Lists, factor_cell, month_number, share_rows
from biomass_desktop.spreadsheets.workbook.sheet_writer import MONTH, NOT_SET, SheetWriter, places

_MONTH = SheetColumn("month", "Month", lambda row: month_number(row.month), number=MONTH, width=9)


class _SourceRow(NamedTuple):
    month: str
    id: str
    line: SourceLine | None


class _UnitRow(NamedTuple):
    month: str
    id: str
    line: UnitLine | None


def _needed(cell: str, formula: str) -> str:
    return f"IF(ISNUMBER({cell}),{formula},NA())"


def write_by_source(writer: SheetWriter, contents: ExportContents, lists: Lists) -> None:
    setup, report = contents.setup, contents.report
    rows = [
        _SourceRow(month.month, id_, next((line for line in month.sources if line.source == id_), None))
        for month in report.months
        for id_ in lists.sources
    ]
    shares = share_rows(setup, lists)

    def of(term: Callable[[SourceLine], Amount], *, eligible: bool = False) -> Callable[[_SourceRow], Amount]:
        return lambda row: term(row.line) if row.line and (row.line.eligible or not eligible) else ZERO

    def summed(column: str, more: str = "") -> str:
        return f"=SUMIFS(Loads_{column},Loads_month,{{month}},Loads_source_no,{{no}}{more})"

    def fraction(row: _SourceRow) -> str:
        wet, dry = (
            f'SUMIFS(BySource_measured_{tons},BySource_month,{{month}},BySource_eligible,"yes")'
            for tons in ("wet", "dry")
        )
        expected = factor_cell(report, "M_EXPECTED", row.month)
        fallback = f"IF({wet}>0,{dry}/{wet},{_needed(expected, f'1-{expected}/100')})"
        return f'=IF({{wet}}=0,"",IF({{measured_wet}}>0,{{measured_dry}}/{{measured_wet}},{fallback}))'

    def shares_row(row: _SourceRow) -> int:
        month = month_number(row.month)
        found = (at for at, each in enumerate(shares, FIRST_ROW) if each[0] == row.id and (each[1] or 0) <= month)
        return max(found, default=0)

    def share(index: int) -> Callable[[_SourceRow], object]:
        return lambda row: (setup.shares_in(row.id, row.month) or [NOT_SET] * 3)[index]

    tons = places(2)
    estimated = "=IF(ROUND({wet}-{measured_wet},9)=0,0,({wet}-{measured_wet})*{fraction})"
    in_force = "=SUMPRODUCT(MAX((Shares_no={no})*(Shares_month<={month})*ROW(Shares_no)))"
    columns = [
        _MONTH,
        *lists.columns(lambda row: row.id, "Source"),
        SheetColumn(
            "eligible",
            "Eligible",
            lambda row: "yes" if setup.is_credited(row.id, row.month) else "no",
            f"={credited(setup, lists, '{no}')}",
        ),
        SheetColumn("vans", "Loads", of(SOURCE_TERMS["loads"]), summed("vans"), places(0), 8),
        SheetColumn("wet", "Green tons", of(SOURCE_TERMS["BM_T_W"]), summed("wet"), tons),
        SheetColumn(
            "measured_wet",
            "Green tons of measured loads",
            of(lambda line: line.wet - line.unmeasured_wet),
            summed("wet", ',Loads_measured,">=0"'),
            tons,
        ),
        SheetColumn("measured_dry", "Dry tons, measured", of(lambda line: line.measured_dry), summed("measured"), tons),
        SheetColumn(
            "fraction",
            "Dry share, for estimates",
            lambda row: row.line.dry_fraction if row.line and row.line.wet else None,
            fraction,
            "0.0000",
        ),
        SheetColumn("estimated", "Dry tons, estimated", of(SOURCE_TERMS["BM_EST_D"]), estimated, tons),
        SheetColumn("dry", "Dry tons", of(SOURCE_TERMS["BM_T_D"]), "={measured_dry}+{estimated}", tons),
        SheetColumn("shares", "Row on Shares", shares_row, in_force, width=8),
    ]
    for index, (fate, title) in enumerate(FATES.items()):
        formula = f'=IF({{shares}}=0,"{NOT_SET}",INDEX(Shares_{fate},{{shares}}-{FIRST_ROW - 1}))'
        columns.append(SheetColumn(fate, f"{title} (%)", share(index), formula))
    for basis, key, word in (("D", "dry", "dry"), ("W", "wet", "green")):
        for fate, title in FATES.items():
            part = _needed(f"{{{fate}}}", f"{{{key}}}*{{{fate}}}/100")
            formula = f'=IF(OR({{eligible}}<>"yes",{{wet}}=0,{{{fate}}}=0),0,{part})'
            term = of(SOURCE_TERMS[f"BM_{fate}_{basis}"], eligible=True)
            columns.append(SheetColumn(f"{fate}_{basis}", f"{title}, {word} tons", term, formula, tons))
    note = (
        "A load with no measured moisture uses the average of its source for that month. If there is none, it uses the"
        " average of the whole month, and failing that the project's expected moisture."
    )
    write_list(writer, "By source", note, columns, rows)


def write_by_unit(writer: SheetWriter, contents: ExportContents, lists: Lists, *, vehicles: bool) -> None:
    report = contents.report
    fleet, log, title = ("Vehicles", "Mileage", "Vehicle") if vehicles else ("Machines", "Hours", "Machine")
    rows = [
        _UnitRow(
            month.month, id_, next((line for line in (*month.machines, *month.vehicles) if line.unit == id_), None)
        )
        for month in report.months
        for id_ in (lists.vehicles if vehicles else lists.machines)
    ]
    logged = f"{log}_month,{{month}},{log}_no,{{no}}"
    rate, rate_column = rate_in_force(contents.setup, lists, fleet, "{no}", lambda row: (row.id, row.month))

    def of(term: Callable[[UnitLine], Amount]) -> Callable[[_UnitRow], Amount]:
        return lambda row: term(row.line) if row.line else ZERO

    def factor(row: _UnitRow) -> object:
        if not row.line or isinstance(row.line.gallons, Missing) or not row.line.gallons:
            return None
        return row.line.lb_per_gallon if isinstance(row.line.lb_per_gallon, Decimal) else NOT_SET

    def factor_formula(row: _UnitRow) -> str:
        own, listed = f"INDEX({fleet}_factor,{{no}})", f'"{NOT_SET}"'
        for fuel in reversed(FUELS):
            listed = f'IF(INDEX({fleet}_fuel,{{no}})="{fuel}",{factor_cell(report, f"EF_{fuel}", row.month)},{listed})'
        formula = f"IF(ISNUMBER({own}),{own},{listed})"
        if vehicles:
            formula = (
                f"IF(AND({{haul}}>0,NOT(ISNUMBER({rate}))),{factor_cell(report, 'EF_diesel', row.month)},{formula})"
            )
        return f'=IF(IFERROR({{gallons}},0)=0,"",{formula})'

    def gallons(row: _UnitRow) -> str:
        usual = factor_cell(report, "MPG_HAUL", row.month)
        hauled = f"+IF({{haul}}=0,0,{{haul}}/IF(ISNUMBER({rate}),{rate},{_needed(usual, usual)}))"
        return f"=SUMIFS({log}_burned,{logged})" + (hauled if vehicles else "")

    tenths = places(1)
    haul = f"=IF(COUNTIFS({logged})>0,0,SUMIFS(Loads_haul,Loads_month,{{month}},Loads_truck_no,{{no}}))"
    hauls = [
        SheetColumn(
            "haul", "Haul miles, estimated", of(lambda line: line.worked if line.estimated_haul else ZERO), haul, tenths
        )
    ]
    worked = f"=SUMIFS({log}_worked,{logged})" + ("+{haul}" if vehicles else "")
    tons = f"=IF({{gallons}}=0,0,{_needed('{factor}', '{gallons}*{factor}/2000')})"
    columns = [
        _MONTH,
        *lists.columns(lambda row: row.id, title),
        *([*hauls, *rate_column] if vehicles else ()),
        SheetColumn("worked", "Miles" if vehicles else "Hours", of(lambda line: line.worked), worked, tenths),
        SheetColumn("gallons", "Gallons", of(lambda line: line.gallons), gallons, tenths),
        SheetColumn("factor", "lb CO2 / gallon", factor, factor_formula, places(2)),
        SheetColumn("tons", "Tons CO2e", of(lambda line: line.tons_co2), tons, places(3)),
    ]
    note = "The fuel and the emissions of each machine follow Equation 7 of the protocol."
    if vehicles:
        note = "If a truck has no mileage entry in a month, its miles are estimated from the round trips of its loads."
    write_list(writer, f"By {title.lower()}", note, columns, rows)
