"""The CDM's AMS-III.E (methane avoided) with AMS-I.D (grid power), in metric units, year by year."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, Missing, known, shown, total
from biomass_desktop.accounting.methods import landfill
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Cell, Chart, Column, ResultTable, View, plotted, words
from biomass_desktop.accounting.methods.worksheet import Worksheet, published
from biomass_desktop.accounting.month import MonthAccount
from biomass_desktop.records.assumptions import Cdm, Landfill
from biomass_desktop.records.units import KG_PER_LB, KM_PER_MILE
from biomass_desktop.records.wording import counted

_CO2E = "t CO2e"
_TONNES_PER_TON = KG_PER_LB * 2


class Activity(NamedTuple):
    """What the project does in one year."""

    year: str
    part: Decimal = ZERO  # of a whole year, for what is typed per year
    dumped: Amount = ZERO  # wet tonnes kept from the disposal site
    mwh: Amount = ZERO
    km: Amount = ZERO
    machine_co2: Amount = ZERO


def _typed(sheet: Worksheet) -> list[Activity]:
    sheet.from_records = False
    sheet.default("dumped_pct", 100)
    sheet.work("W", "Waste kept from the site", "t/year", "tonnes_per_year * dumped_pct / 100", 0)
    sheet.work("MWH", "Power to the grid", "MWh/year", "capacity_mw * load_factor_pct / 100 * hours_per_year", 0)
    sheet.work("KM", "Biomass haul", "km/year", "tonnes_per_year / truck_tonnes * haul_km", 0)
    each_year = Decimal(1), sheet.amount("W"), sheet.amount("MWH"), sheet.amount("KM")
    return [Activity(str(year + 1), *each_year) for year in range(landfill.years_counted(sheet))]


def _recorded(sheet: Worksheet, inputs: Inputs) -> list[Activity]:
    """The period's calendar years, then the years in which its waste would have gone on decaying."""
    sheet.default("dumped_pct", inputs.report["X_LF"], 1)
    active = inputs.report.active_months
    months = [month for month in inputs.report.months if active[0].month <= month.month <= active[-1].month]
    years = [_year(sheet, year, list(of)) for year, of in groupby(months, lambda month: month.month[:4])]
    if all(year.dumped == 0 for year in years):
        return years
    first = int(years[0].year)
    return years + [Activity(str(first + later)) for later in range(len(years), landfill.years_counted(sheet))]


def _year(sheet: Worksheet, year: str, months: Sequence[MonthAccount]) -> Activity:
    def of(key: str) -> Amount:
        return total(month.values[key] for month in months)

    dumped = of("BM_T_W") * sheet.amount("dumped_pct") / 100 if sheet.typed("dumped_pct") else of("BM_LF_W")
    part = Decimal(sum(month.has_records for month in months)) / 12
    machines = of("GHG_PROC") * _TONNES_PER_TON
    return Activity(year, part, dumped * _TONNES_PER_TON, of("E_BM") / 1000, of("VM") * KM_PER_MILE, machines)


def _leakage(sheet: Worksheet) -> Amount:
    """Per year. It is neglected if nobody else would use the biomass, or if the region has enough to spare."""
    if sheet.choice("competing_use") == "no":
        return ZERO
    sheet.work("surplus", "Regional surplus", "%", "(available_tonnes / used_tonnes - 1) * 100", 1)
    surplus, least = sheet["surplus"], published("cdm")["surplus_pct"]
    if isinstance(surplus, Missing) and not sheet.typed("leakage_tonnes"):
        return surplus
    if isinstance(surplus, Decimal) and surplus >= least:
        return ZERO
    sheet.warnings.append(f"No regional surplus of {least}% is shown, so leakage must be estimated and deducted.")
    return sheet.amount("leakage_tonnes")


def _working(inputs: Inputs) -> tuple[Worksheet, list[str], dict[str, list[Amount]]]:
    sheet = Worksheet(inputs, Cdm, Landfill)
    sheet.default("grid_t_per_mwh", inputs.mean("EF_E") * KG_PER_LB / 1000, 4)
    landfill.put_model(sheet, "wet")
    years = _typed(sheet) if sheet.typed("tonnes_per_year") else _recorded(sheet, inputs)
    a_year = "t CO2/year"
    sheet.work("burning", "Fossil carbon burned", a_year, "fossil_carbon_tonnes * 44 / 12 + fuel_tonnes * fuel_t_per_t")
    other_km = "ash_tonnes * ash_km / ash_truck_tonnes + rdf_tonnes * rdf_km / rdf_truck_tonnes"
    # With no ash or derived fuel, the size of its truck is not needed.
    hauled = [term for term in other_km.split(" + ") if sheet[term.partition(" ")[0]] != 0]
    sheet.work("other_km", "Ash and derived fuel haul", "km/year", " + ".join(hauled) or "0", 0)
    sheet.work(
        "power_used", "Power and diesel used", a_year, "used_mwh * grid_t_per_mwh + diesel_tonnes * fuel_t_per_t"
    )

    get, leakage = sheet.amount, _leakage(sheet)
    decayed = landfill.decayed([year.dumped for year in years], get("k"))
    terms = {
        "BE_CH4": [mass * get("potential") * get("gwp_ch4") for mass in decayed],
        "BE_POWER": [year.mwh * get("grid_t_per_mwh") for year in years],
        "PE_COMB": [year.part * get("burning") for year in years],
        "PE_TRANSP": [(year.km + year.part * get("other_km")) * get("truck_kg_per_km") / 1000 for year in years],
        "PE_POWER": [year.machine_co2 + year.part * get("power_used") for year in years],
        "LEAKAGE": [year.part * leakage for year in years],
    }
    for key, (name, how) in _TERMS.items():
        sheet.put(key, name, _CO2E, total(terms[key]), 0, f"Over the years: {how}")
    return sheet, [year.year for year in years], terms


_TERMS = {
    "BE_CH4": ("Methane avoided", "GWP × Methane over all time × Σ W(x) × e^(−k (y − x)) × (1 − e^(−k))"),
    "BE_POWER": ("Power displaced", "MWh × Grid factor"),
    "PE_COMB": ("Combustion", "Fossil carbon burned"),
    "PE_TRANSP": ("Transport", "km × Truck factor ÷ 1000"),
    "PE_POWER": ("Power used", "the CO2 of logged machine fuel + Power and diesel used"),
    "LEAKAGE": ("Leakage", "the leakage typed, unless it may be neglected"),
}
_TITLES = ("Methane", "Grid power", "Combustion", "Transport", "Power used", "Leakage", "Reduction")


def view(inputs: Inputs) -> View:
    sheet, years, terms = _working(inputs)
    sheet.work("BE", "Baseline emissions", _CO2E, "BE_CH4 + BE_POWER", 0)
    sheet.work("PE", "Project emissions", _CO2E, "PE_COMB + PE_TRANSP + PE_POWER", 0)
    name = f"Reduction over {counted(len(years), 'year')}"
    renewable = sheet.choice("renewable") == "yes"
    if renewable:
        sheet.work("ER", name, _CO2E, "BE - PE - LEAKAGE", 0)
    else:
        sheet.put("ER", name, _CO2E, None)
        sheet.warnings.append("The biomass is not renewable, so these methodologies give it no reduction.")
    if known(sheet["BE_CH4"]) and not sheet.typed("docf"):
        sheet.warnings.append(
            f"DOCf is not chosen, so the older guidance's {shown(sheet['docf'], None)} is used."
            " The newer 0.10 for wood gives a fifth of the methane. Choose it under “Decay at the disposal site”."
        )

    yearly = list(zip(*terms.values(), strict=True))
    net = [total(year[:2]) - total(year[2:]) if renewable else None for year in yearly]
    rows: list[list[Cell]] = [[year, *values, er] for year, values, er in zip(years, yearly, net, strict=True)]
    rows.append(["All", *(sheet[key] for key in (*terms, "ER"))])
    columns = [words("Year"), *(Column(title, 0) for title in _TITLES)]
    series = {"Methane avoided": terms["BE_CH4"], "Power displaced": terms["BE_POWER"]}
    series["Project and leakage"] = [0 - total(year[2:]) for year in yearly]
    by_docf = landfill.docf_table(inputs, "BE_CH4", Column("Methane avoided, t CO2e", 0), lambda x: _working(x)[0])
    return sheet.view(
        ("ER", "BE_CH4", "BE_POWER", "PE"),
        [
            ResultTable("Tonnes of CO2e by year", columns, rows, [-1]),
            *([by_docf] if any(row[-1] != 0 for row in by_docf.rows) else []),
        ],
        [Chart("bars", "Baseline and project emissions by year", _CO2E, plotted(series), years, x_unit="Year")],
        _notes(sheet),
    )


def _notes(sheet: Worksheet) -> list[str]:
    if sheet.typed("tonnes_per_year"):
        return ["These are metric tonnes, from the typed quantities. The project's records are not used."]
    return [
        "These are metric tonnes, from the period's eligible loads. Later years show the methane that those loads"
        " would have gone on giving off. Loads before the period are not counted.",
        "Only waste that would have gone to a disposal site avoids methane here: burning in piles and decay in"
        " the field have no baseline. Yearly amounts are shared out over the months that have records.",
        sheet.estimates(),
    ]
