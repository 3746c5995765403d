"""The energy made from a period's eligible loads, month by month, for the progress report."""

from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Cell, Column, ResultTable, View, words
from biomass_desktop.accounting.methods.worksheet import Worksheet
from biomass_desktop.accounting.report import Report
from biomass_desktop.records.period import Period
from biomass_desktop.records.units import KWH_PER_MMBTU


def view(inputs: Inputs) -> View:
    sheet = Worksheet(inputs)
    sheet.take("HHV_BM", "Q_BM", "E_BM", "E_BM_HEAT", "E_BM_FUEL")
    sheet.factor("kwh", "kWh in one MMBtu", KWH_PER_MMBTU)
    sheet.work("MWH", "Electricity produced", "MWh", "E_BM / 1000", 1)
    sheet.work("efficiency", "Net electrical efficiency", "%", "E_BM / Q_BM / kwh * 100", 1)

    def row(name: str, report: Report) -> list[Cell]:
        return [name, report["BM_T_D"], report["HHV_BM"], report["Q_BM"], report.total("E_BM") / 1000]

    months = [Report(Period.month(month.month), [month]) for month in inputs.report.months if month.values["loads"]]
    rows = [row(month.period.name, month) for month in months] + [row("All", inputs.report)]
    columns = [words("Month"), Column("Dry tons", 1), Column("Btu/dry lb", 0), Column("MMBtu", 0), Column("MWh", 1)]
    return sheet.view(
        ("Q_BM", "MWH", "efficiency", *(key for key in ("E_BM_HEAT", "E_BM_FUEL") if sheet[key] != 0)),
        [ResultTable("Energy by month", columns, rows if len(months) > 1 else [], [-1])],
        [],
        ["Energy is worked out from the fuel's heat content and the plant's efficiency. It is not a meter reading."],
    )
