"""The flows of harvesting a short-rotation woody crop, from NETL's unit process."""

from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Cell, Chart, Column, ResultTable, View, plotted, words
from biomass_desktop.accounting.methods.worksheet import Worksheet, published
from biomass_desktop.records.assumptions import Harvest
from biomass_desktop.records.units import KG_PER_LB, LITRES_PER_GALLON

_PER_TONNE = "kg/tonne"


def _crop(sheet: Worksheet, inputs: Inputs) -> str:
    """Sets the tonnage, and says where it came from."""
    source = inputs.assumed(Harvest).source
    lines = [line for line in inputs.sources if (line.source == source if source else not line.eligible)]
    crops = sorted({line.name for line in inputs.sources if not line.eligible})
    sheet.default("source", ", ".join(crops) or None)
    sheet.default("green_tons", sum((line.wet for line in lines), ZERO), 1)
    if source and inputs.setup.is_eligible(source):
        name = inputs.setup.name(source)
        sheet.warnings.append(f"{name} is marked eligible. If it is a purpose-grown crop, mark it as not eligible.")
    if sheet.typed("green_tons"):
        sheet.from_records = False
        return "The amount is typed. The project's records are not used."
    if not lines:
        sheet.warnings.append("This period has no loads of a crop. Choose its source, or type an amount.")
        return ""
    return (
        f"The crop is the period's green tons from {'that source' if source else 'every source that is not eligible'}."
    )


def view(inputs: Inputs) -> View:
    sheet, factors = Worksheet(inputs, Harvest), published("harvest")
    origin = _crop(sheet, inputs)
    sheet.factor("kg", "Kilograms in a pound", KG_PER_LB)
    sheet.work("tonnes", "Crop", "tonnes", "green_tons * 2 * kg", 1)
    sheet.work("diesel_per_tonne", "Diesel per tonne", _PER_TONNE, "horsepower * diesel_lb * kg / kg_per_hour * 1000")
    sheet.work("litres_per_tonne", "Litres per tonne", "L/tonne", "diesel_per_tonne / diesel_density")
    flows = {"diesel": "Engine and throughput"}

    netl = factors["defaults"]
    netl_diesel = netl["horsepower"] * netl["diesel_lb"] * KG_PER_LB / netl["kg_per_hour"] * 1000
    sheet.factor("netl_diesel", "NETL's diesel per tonne", netl_diesel)
    for flow, per_kg in factors["kg_per_kg"].items():
        sheet.factor("published", f"Table 2's {flow}", per_kg * 1000)
        sheet.work(
            f"{flow}_per_tonne", f"{flow} per tonne", _PER_TONNE, "published * diesel_per_tonne / netl_diesel", 6
        )
        flows[flow] = "Table 2, scaled by the diesel used"
    for flow, per_litre in factors["kg_per_litre"].items():
        sheet.factor("per_litre", f"{flow} per litre", per_litre)
        sheet.work(f"{flow}_per_tonne", f"{flow} per tonne", _PER_TONNE, "litres_per_tonne * per_litre", 6)
        flows[flow] = "Factor per litre"
    sheet.work("dust_per_tonne", "Dust per tonne", _PER_TONNE, "dust_lb * kg / (yield_kg * rotation_years) * 1000", 6)
    flows["dust"] = "Factor per acre, over a rotation's yield"

    rows: list[list[Cell]] = []
    for flow, how in flows.items():
        name = flow[0].upper() + flow[1:]
        sheet.work(flow, name, "kg", f"tonnes * {flow}_per_tonne", 1)
        rows.append([name, how, sheet[f"{flow}_per_tonne"], sheet[flow]])
    sheet.take_factors("GWP_CH4", "GWP_N2O")
    sheet.factor("gallon", "Litres in a gallon", LITRES_PER_GALLON)
    sheet.work("diesel_gallons", "Diesel burned", "gallons", "tonnes * litres_per_tonne / gallon", 0)
    sheet.work("CO2e", "Greenhouse gases", "tonnes CO2e", "(CO2 + CH4 * GWP_CH4 + N2O * GWP_N2O) / 1000")
    sheet.work("acres", "Area cut", "acres", "tonnes * 1000 / (yield_kg * rotation_years)", 1)

    # CO2 would dwarf the rest. With no crop, the chart still shows a tonne's.
    others = [row for row in rows if row[0] not in ("Diesel", "CO2")]
    column, unit = (3, "kg") if sheet["tonnes"] else (2, _PER_TONNE)
    heights = [cell if isinstance(cell := row[column], Decimal) else None for row in others]
    labels = [str(row[0]) for row in others]
    return sheet.view(
        ("tonnes", "diesel_gallons", "CO2e", "dust"),
        [
            ResultTable(
                "Flows of the harvest",
                [words("Flow"), words("From"), Column("kg/tonne", 6), Column("kg")],
                rows,
                ours=True,
            )
        ],
        [Chart("bars", "Emissions to air, other than CO2", unit, plotted({unit: heights}), labels)],
        [
            origin,
            "A purpose-grown crop is never credited. These flows cover cutting and chipping it: not growing it,"
            " hauling it or making the diesel.",
            "We inferred the five-year rotation from NETL's dust figure. We also take NETL's mass to be green weight.",
        ],
    )
