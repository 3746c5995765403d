"""First-order decay of waste at a disposal site, and the landfill factor that it proposes for the protocol."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, Amount, known, shown, total
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Chart, Column, ResultTable, View, plotted, words
from biomass_desktop.accounting.methods.worksheet import Worksheet, published
from biomass_desktop.records.assumptions import Landfill

# The defaults describe the tropical dump of the CDM view's exercise. A factor that earns credits takes none of these.
NO_DEFAULT = {
    "climate": "the climate",
    "site": "the site",
    "oxidised_pct": "the oxidation",
    "correction": "the model correction",
}
TO_CHOOSE = {"docf": "DOCf", "captured_pct": "the gas captured", **NO_DEFAULT}
NOT_THE_RESERVES = "It is not the Climate Action Reserve's procedure, which the protocol recommends."

_BASIS = "Landfill CH4 by first-order decay"
_POTENTIAL = (
    "correction * (1 - captured_pct / 100) * (1 - oxidised_pct / 100) * 16 / 12 * methane_pct / 100 * docf * MCF * DOC"
)


def put_model(sheet: Worksheet, doc: str) -> None:
    """Gives a sheet `potential`: all the methane that a unit mass will let out. `doc` says if that is wet or dry."""
    factors = published("landfill")
    waste = factors["wastes"][sheet.choice("waste")]
    sheet.put("DOC", "Degradable carbon, DOC", f"of the {doc} mass", waste[f"doc_{doc}"], None)
    sheet.put("k", "Decay rate, k", "per year", _looked_up(sheet, "climate", waste["k"]), None)
    sheet.put("MCF", "Site factor, MCF", "", _looked_up(sheet, "site", factors["mcf"]), None)
    sheet.work("potential", "Methane over all time", f"of the {doc} mass", _POTENTIAL, 5)


def _looked_up(sheet: Worksheet, key: str, table: Mapping[str, Decimal]) -> Amount:
    return table[choice] if (choice := sheet.choice(key)) else sheet.amount(key)


def decayed(deposits: Sequence[Amount], k: Amount) -> list[Amount]:
    """The mass that decays in each year, from what was put in during that year and before."""
    rate = 1 - (-k).exp() if isinstance(k, Decimal) else k
    left: Amount = ZERO
    years = []
    for deposit in deposits:
        years.append((left + deposit) * rate)
        left = (left + deposit) * (1 - rate)
    return years


def years_counted(sheet: Worksheet) -> int:
    return int(known(sheet["years"]) or 1)


def docf_table(inputs: Inputs, key: str, column: Column, result_with: Callable[[Inputs], Worksheet]) -> ResultTable:
    """The result under each guidance, side by side, as they differ fivefold."""
    rows = [
        [name, published("landfill")["docf"][guidance], result_with(_with_docf(inputs, guidance))[key]]
        for guidance, name in (("older", "Older"), ("newer", "Newer, for wood"))
    ]
    return ResultTable("The choice of DOCf", [words("Guidance"), Column("DOCf"), column], rows)


def _with_docf(inputs: Inputs, guidance: str) -> Inputs:
    return inputs.assuming(replace(inputs.assumed(Landfill), docf=published("landfill")["docf"][guidance]))


def _yearly_shares(sheet: Worksheet) -> list[Amount]:
    return decayed([Decimal(1), *[ZERO] * (years_counted(sheet) - 1)], sheet.amount("k"))


def _working(inputs: Inputs) -> Worksheet:
    sheet = Worksheet(inputs, Landfill)
    for key in () if inputs.landfill_defaults else NO_DEFAULT:
        sheet.default(key, None)
    put_model(sheet, "dry")
    share = total(_yearly_shares(sheet))
    sheet.put("share", "Share within the years counted", "", share, 4, "1 − e^(−k × Years counted)")
    sheet.work("EF_LF_CH4", "Proposed landfill factor", "ton CH4/dry ton", "potential * share", 5)
    return sheet


def view(inputs: Inputs) -> View:
    sheet = _working(inputs)
    sheet.from_records = False
    sheet.take("BM_LF_D")
    sheet.take_factors("GWP_CH4")
    sheet.work("GHG_LF", "Landfill baseline with it", "tons CO2e", "BM_LF_D * EF_LF_CH4 * GWP_CH4", 1)
    sheet.put(
        "in_force", "Factor now in force", "ton CH4/dry ton", known(inputs.report.months[-1].values["EF_LF_CH4"]), 5
    )
    if unchosen := [name for key, name in TO_CHOOSE.items() if not sheet.typed(key)]:
        sheet.warnings.append(f"Before adopting this factor, choose for your landfill: {', '.join(unchosen)}.")
    if not (sheet.typed("oxidised_pct") and sheet.typed("correction")):
        sheet.warnings.append(
            "Current CDM practice is an oxidation of 10%, and a correction of 0.8 in a dry climate or 0.85 in a wet"
            " one. Ask your verifier to confirm them."
        )
    if inputs.landfill_defaults and not all(map(sheet.typed, NO_DEFAULT)):
        sheet.warnings.append(
            "These assumptions come from an earlier version or a setup file, so the blank ones keep their old defaults:"
            " an open dump in the wet tropics, an oxidation of 0 and a correction of 0.9."
        )

    yearly = [share * sheet.amount("potential") for share in _yearly_shares(sheet)]
    years = [str(year + 1) for year in range(len(yearly))]
    rows = [[year, yearly[index], total(yearly[: index + 1])] for index, year in enumerate(years)]
    title, unit = "Methane from one dry ton, by year", "lb CH4"
    return sheet.view(
        ("EF_LF_CH4", "in_force", "GHG_LF"),
        [
            docf_table(inputs, "EF_LF_CH4", Column("Ton CH4/dry ton", 5), _working),
            ResultTable(title, [words("Year"), Column("Ton CH4", 5), Column("So far", 5)], rows),
        ],
        [Chart("bars", title, unit, plotted({unit: [each * 2000 for each in yearly]}), years, x_unit="Year")],
        [
            f"The protocol gives no landfill factor. This one comes from the CDM's decay model. {NOT_THE_RESERVES}",
            "It changes no form until it is adopted into the project's parameters.",
        ],
    )


def basis(proposal: View) -> str:
    """The assumptions behind a proposed factor, as the forms will print them."""
    assumed = [f"{each.label}: {each.with_unit}" for each in proposal.assumed]
    looked_up = [f"{key}: {shown(proposal[key], None)}" for key in ("DOC", "k", "MCF")]
    return f"{_BASIS} ({'; '.join(assumed + looked_up)}). {NOT_THE_RESERVES}"


def without_basis(reason: str) -> str:
    """A set of parameters' reason, less the basis of a factor that was adopted earlier."""
    return re.sub(f"{_BASIS}.*{re.escape(NOT_THE_RESERVES)}", "", reason)
