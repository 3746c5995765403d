"""What the net and its cost would be under other conditions, and which condition matters most."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, causes, known, shown
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.trial import TrialResult, Trials
from biomass_desktop.accounting.methods.view import Cell, Chart, Column, ResultTable, View, plotted, words
from biomass_desktop.accounting.methods.worksheet import Worksheet, if_positive, published, ratio
from biomass_desktop.records.assumptions import WhatIf
from biomass_desktop.records.sources import SHARE_FIELDS

_CO2E, _PER_TON = "tons CO2e", "$/ton CO2e"


class Swing(NamedTuple):
    label: str
    span: str
    low: TrialResult
    high: TrialResult


def view(inputs: Inputs) -> View:
    sheet, trials, trial = Worksheet(inputs, WhatIf), Trials(inputs), inputs.assumed(WhatIf)
    _as_recorded(sheet, inputs, trials)
    recorded, tried = trials.outcome(WhatIf()), trials.outcome(trial)
    sheet.put("recorded_net", "Net as recorded", _CO2E, inputs.report["GHG_NET"], 1)
    how = "The protocol's equations, month by month, with the trial's values and no haul"
    sheet.put("net_before_haul", "Net before the haul", _CO2E, tried.net_before_haul, 1, how)
    sheet.put("haul_co2", "CO2 of the haul", _CO2E, tried.haul_co2, 1)
    sheet.work("net", "Net in this trial", _CO2E, "net_before_haul - haul_co2", 1)
    sheet.work("net_change", "Change in the net", _CO2E, "net - recorded_net", 1)
    # The net needs no cost rates, so a project that has none is not incomplete here.
    priced, how = known(tried.cost) is not None, "As in the cost view, with the haul cost scaled to the round trip"
    sheet.put("cost", "Cost", "$", known(tried.cost), 0, how)
    sheet.put("fuel_sales", "Value of the fuel", "$", tried.fuel_sales, 0, "Dry tons × Fuel value")
    per_ton = tried.cost_per_ton if priced else None
    sheet.put("cost_per_ton", "Cost per ton", _PER_TON, per_ton, 2, "(Cost − Value of the fuel) ÷ Net")
    _break_even(sheet, trials, tried)

    def row(name: str, of: Callable[[TrialResult], Amount | None]) -> list[Cell]:
        before, after = of(recorded), of(tried)
        return [name, before, after, None if before is None or after is None else after - before]

    compared = [
        row("Dry tons", lambda outcome: outcome.dry),
        row("Net, tons CO2e", lambda outcome: outcome.net),
        row("Cost, $/BDT", lambda outcome: ratio(outcome.cost, outcome.dry)),
        row("Cost, $/ton CO2e", lambda outcome: outcome.cost_per_ton),
    ][: None if priced else 2]
    swings = [_swing(sheet, trials, trial, key) for key in published("what-if")["ranges"]] * bool(
        inputs.report["loads"]
    )
    columns = [words("Input"), words("Range"), Column("Net at low", 0), Column("Net at high", 0)]
    columns += [Column("$/ton at low"), Column("$/ton at high")]
    rows = [[x.label, x.span, x.low.net, x.high.net, x.low.cost_per_ton, x.high.cost_per_ton] for x in swings]
    if not priced:
        columns, rows = columns[:-2], [each[:-2] for each in rows]
    return sheet.view(
        ("net", "net_change", *["cost_per_ton"] * priced, "break_even_round_trip"),
        [
            ResultTable(
                "This trial",
                [words("Result"), Column("As recorded"), Column("Trial"), Column("Change")],
                compared,
                ours=True,
            ),
            ResultTable("One input at a time", columns, rows, ours=True),
        ],
        [
            _tornado("What moves the net", _CO2E, swings, tried, lambda outcome: outcome.net),
            _tornado("What moves the cost per ton", _PER_TON, swings, tried, lambda outcome: outcome.cost_per_ton),
            _against_haul(sheet, trials, tried),
        ],
        [
            "A trial is never saved, and changes no record. Green tons, hours and machine fuel stay as recorded."
            " A value that is typed holds for every eligible load.",
            "At the break-even round trip, the haul's CO2 uses up the whole reduction. One way is half as far.",
            "The range of pile CH4 is that of protocol section 11, and the GWP sets are those with the lowest and"
            " the highest GWP of CH4. The other ranges are our choice.",
            _paying(sheet) if priced else _unpriced(tried),
            sheet.estimates(),
        ],
    )


def _as_recorded(sheet: Worksheet, inputs: Inputs, trials: Trials) -> None:
    sheet.default("round_trip_miles", trials.round_trip, 1)
    sheet.default("moisture_pct", inputs.report["M"], 1)
    sheet.default("grid_lb_per_mwh", inputs.mean("EF_E"), 0)
    sheet.default("gwp", "as recorded")
    sheet.default("fuel_value", trials.fuel_value)
    sheet.default("pile_ch4", inputs.mean("EF_OB_CH4") * 2000, 1)
    sheet.default("landfill_ch4_per_dry_ton", inputs.mean("EF_LF_CH4"))
    any_typed = any(map(sheet.typed, SHARE_FIELDS))
    for field, key in zip(SHARE_FIELDS, ("X_OB_D", "X_DD_D", "X_LF_D"), strict=True):
        sheet.default(field, ZERO if any_typed else inputs.report[key], 1)


def _break_even(sheet: Worksheet, trials: Trials, tried: TrialResult) -> None:
    sheet.factor("co2_per_mile", "CO2 of one more mile on every load", trials.co2_per_mile)
    sheet.factor("cost_per_mile", "Cost of one more mile on every load", known(trials.cost_per_mile))
    sheet.factor("spare", "Net before the haul", if_positive(tried.net_before_haul))
    sheet.factor("margin", "Fuel value less other costs", if_positive(known(tried.fuel_sales - tried.cost_before_haul)))
    sheet.work("break_even_round_trip", "Break-even round trip", "miles", "spare / co2_per_mile", 0)
    sheet.work("paying_round_trip", "Longest round trip that the fuel pays for", "miles", "margin / cost_per_mile", 0)
    if tried.dry != 0 and sheet["spare"] is None:
        sheet.warnings.append("There is no net reduction even with no haul, so no distance breaks even.")


def _paying(sheet: Worksheet) -> str:
    if (miles := known(sheet["paying_round_trip"])) is not None:
        return f"The fuel's value alone pays for the work up to a round trip of {shown(miles, 0)} miles."
    if sheet["margin"] is None and known(sheet["cost"]):
        return "The fuel's value does not pay for the work at any distance."
    return ""


def _unpriced(tried: TrialResult) -> str:
    return f"Costs are left out. {' '.join(sorted(causes(tried.cost)))} To enter rates, open Cost and choose Rates."


def _swing(sheet: Worksheet, trials: Trials, trial: WhatIf, key: str) -> Swing:
    stated, field = published("what-if")["ranges"][key], WhatIf.fields()[key]
    low, high = stated["low"], stated["high"]
    span = f"{low} to {high}"
    if not isinstance(low, str):
        ends = [Decimal(low), Decimal(high), *([now] if isinstance(now := sheet[key], Decimal) else [])]
        low, high = min(ends), max(ends)
        span = f"{shown(round(low, 1), None)} to {shown(round(high, 1), None)} {field.unit}".replace(" %", "%")
    outcomes = (trials.outcome(replace(trial, **_setting(sheet, key, end))) for end in (low, high))
    return Swing(field.label, span, *outcomes)


def _setting(sheet: Worksheet, key: str, value: Any) -> dict[str, Any]:
    if key != "open_burn_pct":
        return {key: value}
    # What is not burned divides between decay and landfill as it does now, or else all decays.
    decay, landfill = (known(sheet[name]) or ZERO for name in SHARE_FIELDS[1:])
    to_landfill = (100 - value) * landfill / (decay + landfill) if landfill else ZERO
    return dict(zip(SHARE_FIELDS, (value, 100 - value - to_landfill, to_landfill), strict=True))


def _tornado(
    title: str, unit: str, swings: Sequence[Swing], tried: TrialResult, of: Callable[[TrialResult], Amount | None]
) -> Chart:
    """Widest first. An input that changes nothing, or whose range has an end with no result, is left out."""
    base = known(of(tried))
    ends = [(f"{swing.label}, {swing.span}", known(of(swing.low)), known(of(swing.high))) for swing in swings]
    bars = [(label, a, b) for label, a, b in ends if base is not None and a is not None and b is not None and a != b]
    bars.sort(key=lambda bar: -abs(bar[2] - bar[1]))
    series = plotted({"Low end": [bar[1] for bar in bars], "High end": [bar[2] for bar in bars]})
    return Chart("tornado", title, unit, series, [bar[0] for bar in bars], base=float(base or 0))


def _against_haul(sheet: Worksheet, trials: Trials, tried: TrialResult) -> Chart:
    furthest = max(*(known(sheet[key]) or ZERO for key in ("break_even_round_trip", "round_trip_miles")), Decimal(100))
    miles = [furthest * step * Decimal("0.11") for step in range(11)]
    nets = plotted({"Net": [trials.hauled(tried, each).net for each in miles]})
    return Chart("lines", "Net against the haul", _CO2E, nets, x=list(map(float, miles)), x_unit="Round trip, miles")
