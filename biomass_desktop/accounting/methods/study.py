"""Greenhouse gases by the method of Placer County's 2008 report (Table 5), and the bridge to the protocol."""

from collections.abc import Sequence

from biomass_desktop.accounting.amounts import Amount, total
from biomass_desktop.accounting.formulas import evaluate
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Chart, Column, ResultTable, View, plotted, words
from biomass_desktop.accounting.methods.worksheet import Worksheet
from biomass_desktop.accounting.month import UnitLine
from biomass_desktop.records.assumptions import Study

_CO2E = "tons CO2e"

# Each step from the study's net to the protocol's: its key, its name on the chart and in the table, its
# part of the protocol's net, and the study's counterpart.
_BRIDGE = (
    ("pile_CO2", "Pile CO2", "Pile CO2, which the study leaves out", "BM_OB_D * EF_OB_CO2 * BF / 100", "0"),
    ("boiler_CO2", "Boiler CO2", "Boiler CO2, which the study leaves out", "0 - BM_T_D * EF_CO2_BM", "0"),
    ("pile_N2O", "Pile N2O", "Pile N2O, which the study leaves out", "BM_OB_D * EF_OB_N2O * GWP_N2O", "0"),
    ("pile_CH4", "Pile CH4", "Pile CH4, by another factor", "BM_OB_D * EF_OB_CH4 * GWP_CH4 * BF / 100", "GHG_PILE"),
    ("grid", "Grid", "Grid power, by another factor", "E_BM / 1000 * EF_E / 2000", "GHG_GRID"),
    (
        "boiler_CH4",
        "Boiler CH4",
        "Boiler CH4 and N2O, by other factors",
        "0 - BM_T_D * (EF_CH4_BM * GWP_CH4 + EF_N2O_BM * GWP_N2O)",
        "0 - GHG_BOILER",
    ),
    ("fuel", "Diesel", "Diesel, by another factor", "0 - GHG_AUX", "0 - GHG_CHIPPING - GHG_TRANSPORT"),
    ("decay", "Decay", "Field decay, which the study leaves out", "GHG_DD", "0"),
    ("landfill", "Landfill", "Landfill, which the study leaves out", "GHG_LF", "0"),
    (
        "heat",
        "Heat",
        "Heat and fuel products, which the study leaves out",
        "(E_BM_HEAT * EF_HEAT + E_BM_FUEL * EF_FUEL) / 2000",
        "0",
    ),
)
_TERMS = ("GHG_PILE", "GHG_GRID", "GHG_BOILER", "GHG_CHIPPING", "GHG_TRANSPORT")


def working(inputs: Inputs) -> Worksheet:
    sheet = Worksheet(inputs, Study)
    sheet.take("BM_OB_W", "BM_T_D", "E_BM", "V_FF", "VM", "V_TRANS")
    sheet.work("CH4_PILE", "Methane from piles", "tons CH4", "BM_OB_W * pile_ch4 / 2000")
    sheet.work("CH4_BOILER", "Methane from the boiler", "tons CH4", "BM_T_D * boiler_ch4 / 2000")
    sheet.work("GHG_PILE", "Open burning avoided", _CO2E, "CH4_PILE * gwp_ch4", 1)
    sheet.work("GHG_GRID", "Grid power displaced", _CO2E, "E_BM / 1000 * grid_lb_per_mwh / 2000", 1)
    sheet.work("GHG_BOILER", "Boiler methane", _CO2E, "CH4_BOILER * gwp_ch4", 1)
    _fuel(sheet, "GHG_CHIPPING", "Grinding", inputs.report.machines)
    _fuel(sheet, "GHG_TRANSPORT", "Transport", inputs.report.vehicles)
    net = "GHG_PILE + GHG_GRID - GHG_BOILER - GHG_CHIPPING - GHG_TRANSPORT"
    sheet.work("GHG_NET", "Net by the 2008 study's method", _CO2E, net, 1)
    sheet.work("GHG_NET_PER_DRY_TON", "The study's net per dry ton", "tons CO2e/BDT", "GHG_NET / BM_T_D", 3)
    return sheet


def _fuel(sheet: Worksheet, key: str, name: str, lines: Sequence[UnitLine]) -> None:
    """The study knows only diesel. Other fuels keep the project's factors."""
    sheet.factor("diesel", "Gallons of diesel", total(line.gallons for line in lines if line.fuel == "diesel"))
    sheet.factor("others", "CO2 of other fuels", total(line.tons_co2 for line in lines if line.fuel != "diesel"))
    sheet.work(key, name, _CO2E, "diesel * diesel_lb_per_gallon / 2000 + others", 1)


def view(inputs: Inputs) -> View:
    sheet = working(inputs)
    study = {key: sheet.amount(key) for key in _TERMS}
    steps: list[tuple[str, str, Amount | None]] = []
    for key, label, name, in_protocol, in_study in _BRIDGE:
        protocol = total(evaluate(in_protocol, month.values) for month in inputs.report.months)
        sheet.factor("protocol", "The protocol's term", protocol)
        sheet.factor("study", "the study's term", evaluate(in_study, study))
        sheet.work(f"bridge_{key}", name, _CO2E, "protocol - study", 1)
        if sheet[f"bridge_{key}"] != 0:
            steps.append((label, name, sheet[f"bridge_{key}"]))
    sheet.put("GHG_NET_PROTOCOL", "Net by the protocol", _CO2E, inputs.report["GHG_NET"], 1)
    steps.insert(0, ("Study", "Net by the 2008 study's method", sheet["GHG_NET"]))
    steps.append(("Protocol", "Net by the protocol", sheet["GHG_NET_PROTOCOL"]))

    terms = [
        ("Open burning avoided (CH4)", study["GHG_PILE"]),
        ("Grid power displaced", study["GHG_GRID"]),
        ("Boiler (CH4)", 0 - study["GHG_BOILER"]),
        ("Grinding fuel", 0 - study["GHG_CHIPPING"]),
        ("Transport fuel", 0 - study["GHG_TRANSPORT"]),
        ("Net by the 2008 study's method", sheet["GHG_NET"]),
    ]
    columns = (words("Term"), Column("Tons CO2e", 1))
    bridge = "From the study's method to the protocol"
    labels, _, heights = zip(*steps, strict=True)
    return sheet.view(
        ("GHG_NET", "GHG_NET_PER_DRY_TON", "GHG_NET_PROTOCOL"),
        [
            ResultTable("Greenhouse gases by the 2008 study's method", columns, terms, [-1], ours=True),
            ResultTable(bridge, columns, [step[1:] for step in steps], [0, -1], ours=True),
        ],
        [Chart("waterfall", bridge, _CO2E, plotted({_CO2E: heights}), labels)],
        [
            "The study counts no CO2 or N2O from the wood itself, and has a baseline only for the share that"
            " would have been burned. The two nets differ by method, not by error.",
            sheet.estimates(),
        ],
    )
