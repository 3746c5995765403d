"""Three ways to count the wood's own carbon, after the definitions of Downie and others (2014).

We hold only that paper's abstract and its list of terms, so the equations are our derivation.
"""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, needed, total
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Cell, Chart, Column, ResultTable, View, plotted, words
from biomass_desktop.accounting.methods.worksheet import Worksheet, published
from biomass_desktop.records.assumptions import FATES, Carbon, Landfill

WAYS = ("simplified", "biogenic", "stock")


class Fate(NamedTuple):
    """What becomes of one dry ton: tons of each gas, and tons of carbon stabilised."""

    co2: Amount
    ch4: Amount
    n2o: Amount
    stabilised: Amount

    def emissions(self, gwp_ch4: Amount, gwp_n2o: Amount) -> dict[str, Amount]:
        simplified = self.ch4 * gwp_ch4 + self.n2o * gwp_n2o
        return dict(zip(WAYS, (simplified, simplified + self.co2, simplified - self.stabilised * 44 / 12), strict=True))


def abatement(baseline: Fate, project: Fate, gwp_ch4: Amount, gwp_n2o: Amount) -> dict[str, Amount]:
    before, after = (fate.emissions(gwp_ch4, gwp_n2o) for fate in (baseline, project))
    abated = {way: before[way] - after[way] for way in WAYS}
    # The carbon of the methane that is avoided leaves as CO2 instead, which the stock way misses.
    return {**abated, "modified_stock": abated["stock"] - (baseline.ch4 - project.ch4) * 44 / 16}


def _mixed(parts: Iterable[tuple[Amount, Fate]]) -> Fate:
    return Fate(*map(total, zip(*([share * mass for mass in fate] for share, fate in parts), strict=True)))


# For each fate, in the order of FATES: its CH4, its N2O and its stabilised carbon, per dry ton.
_EQUATIONS = (
    ("EF_OB_CH4 * BF / 100", "EF_OB_N2O", "carbon * pile_stable_pct / 100"),
    ("EF_DD_CH4", "EF_DD_N2O", "carbon * decay_stable_pct / 100"),
    (
        "DOC * docf * MCF * methane_pct / 100 * 16 / 12 * (1 - gas_capture_pct / 100) * (1 - oxidised_pct / 100)",
        "0",
        "carbon * landfill_stable_pct / 100",
    ),
    ("EF_CH4_BM", "EF_N2O_BM", "0"),
    ("EF_CH4_BM", "EF_N2O_BM", "char_yield_pct / 100 * char_carbon_pct / 100 * char_stable_pct / 100"),
)


def _fates(sheet: Worksheet, site: Worksheet) -> dict[str, Fate]:
    factors = published("landfill")
    for key in ("docf", "methane_pct", "oxidised_pct"):
        sheet.factor(key, Landfill.fields()[key].label, site[key])
    sheet.factor("DOC", "DOC", factors["wastes"][site.choice("waste")]["doc_dry"])
    sheet.factor("MCF", "MCF", factors["mcf"][site.choice("site")])
    sheet.default("landfill_stable_pct", (1 - site.amount("docf")) * 100)
    sheet.take_factors("EF_OB_CH4", "EF_OB_N2O", "BF", "EF_DD_CH4", "EF_DD_N2O", "EF_CH4_BM", "EF_N2O_BM")
    sheet.work("carbon", "Carbon", "ton/dry ton", "carbon_pct / 100", 4)
    fates = {}
    for fate, equations in zip(FATES, _EQUATIONS, strict=True):
        co2, ch4, n2o, stable = (f"{fate.replace(' ', '_')}_{part}" for part in ("CO2", "CH4", "N2O", "stabilised"))
        for key, what, equation in zip((ch4, n2o, stable), ("CH4", "N2O", "Carbon stabilised"), equations, strict=True):
            sheet.work(key, f"{what}, {fate}", "ton/dry ton", equation, 5)
        sheet.work(co2, f"CO2, {fate}", "ton/dry ton", f"(carbon - {stable} - {ch4} * 12 / 16) * 44 / 12", 5)
        if isinstance(left := sheet[co2], Decimal) and left < 0:
            cause = f"In {fate}, more carbon is stabilised or leaves as methane than the wood holds."
            sheet.put(co2, f"CO2, {fate}", "ton/dry ton", needed(None, cause))
        fates[fate] = Fate(*map(sheet.amount, (co2, ch4, n2o, stable)))
    return fates


def view(inputs: Inputs) -> View:
    sheet, site = Worksheet(inputs, Carbon), Worksheet(inputs, Landfill)
    sheet.take("BM_T_D")
    fates = _fates(sheet, site)
    gwps = inputs.mean("GWP_CH4"), inputs.mean("GWP_N2O")
    dry, baseline, project = sheet.amount("BM_T_D"), sheet.choice("baseline"), sheet.choice("project")
    per_ton: dict[str, Amount | None] = dict.fromkeys((*WAYS, "modified_stock"))
    if baseline in fates:
        per_ton |= abatement(fates[baseline], fates[project], *gwps)
    elif dry != 0:
        shares = [inputs.report.total(f"BM_{key}_D") / dry for key in ("OB", "DD", "LF")]
        per_ton |= abatement(_mixed(zip(shares, fates.values(), strict=False)), fates[project], *gwps)

    abated: list[list[Cell]] = []
    for way, value in per_ton.items():
        name = way.replace("_", " ").capitalize()
        sheet.put(f"{way}_per_dry_ton", f"{name}, per dry ton", "tons CO2e/BDT", value, 3, _HOW[way])
        sheet.put(way, f"{name} abatement", "tons CO2e", (value or ZERO) * dry, 1, "Per dry ton × Dry tons delivered")
        abated.append([name, value, sheet[way]])
    emitted = {name.capitalize(): fate.emissions(*gwps) for name, fate in fates.items()}
    rows = [[name, *fate, *ways.values()] for (name, ways), fate in zip(emitted.items(), fates.values(), strict=True)]
    columns = [words("Fate"), Column("CO2", 3), Column("CH4", 4), Column("N2O", 5), Column("Stable carbon", 3)]
    columns += [Column(way.capitalize(), 3) for way in WAYS]
    series = plotted({way.capitalize(): [ways[way] for ways in emitted.values()] for way in WAYS})
    against = baseline if baseline in fates else "the sources' disposal shares"
    return sheet.view(
        tuple(per_ton),
        [
            ResultTable(
                f"Abatement: {project} against {against}",
                [words("Way"), Column("Per dry ton", 3), Column("Tons CO2e", 1)],
                abated,
            ),
            ResultTable("Tons from one dry ton, and their CO2e counted three ways", columns, rows),
        ],
        [Chart("bars", "Emissions of each fate, counted three ways", "tons CO2e/BDT", series, list(emitted))],
        [
            "The equations are our derivation from the abstract and definitions of Downie and others (2014)."
            " The defaults for stabilised carbon, gas capture and char are our own round figures.",
            "Only the wood's own gases are counted: no diesel, and no displaced power.",
            "CH4 and N2O come from the project's factors. For landfill they come from the decay model, over all"
            f" time, with the landfill factor's assumptions: {site.choice('waste')}, a site that is"
            f" {site.choice('site')}, and DOCf {site.choice('docf')}.",
            sheet.estimates(),
        ],
    )


_HOW = {
    "simplified": "Baseline − project, each as CH4 × its GWP + N2O × its GWP",
    "biogenic": "Baseline − project, each as simplified + CO2",
    "stock": "Baseline − project, each as simplified − Carbon stabilised × 44 ÷ 12",
    "modified_stock": "Stock − CH4 avoided × 44 ÷ 16",
}
