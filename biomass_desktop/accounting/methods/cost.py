"""Cost per dry ton and per ton of CO2e, as in Placer County's 2008 report (Table 2 and Figure 3)."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, known, needed, total
from biomass_desktop.accounting.methods import production, study
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Cell, Chart, Column, ResultTable, View, plotted, words
from biomass_desktop.accounting.methods.worksheet import Worksheet, if_positive, ratio
from biomass_desktop.accounting.payments.costs import PricedItem
from biomass_desktop.records.assumptions import Cost, Rate

ABOUT_2008 = (
    "The 2008 report prints $38 per ton. Its own $58.43, $30 and 0.526 tons per dry ton give $54;"
    " $38 would need a difference of $20."
)
_NETS = {"protocol": "the protocol", "study": "the 2008 study's method"}


class CostLine(NamedTuple):
    name: str
    rate: Amount
    amount: Amount
    basis: str  # what the amount is
    haul: bool  # it grows with the distance
    settled: Amount | None = None  # the sum of rounded lines, of which `rate` is only the mean

    @property
    def dollars(self) -> Amount:
        return self.rate * self.amount if self.settled is None else self.settled


def cost_lines(inputs: Inputs, days: Amount, *, typical_day: bool) -> list[CostLine]:
    """A line for each priced item and each rate, and an incomplete one for whatever worked with neither."""
    rated = (_rated(inputs, rate, days, typical_day) for rate in inputs.rates)
    return [*map(_priced, inputs.priced.items), *rated, *_unpriced(inputs)]


def _priced(item: PricedItem) -> CostLine:
    basis = f"{item.per}s at the prices{', with estimates' * item.estimated}" if item.per else "held"
    return CostLine(
        item.item, ratio(item.dollars, item.quantity) or ZERO, item.quantity, basis, item.haul, item.dollars
    )


def _left(inputs: Inputs, unit: str, worked: Amount) -> Amount:
    """The part of a machine's hours, or a truck's miles, that no price pays for."""
    return worked * (1 - inputs.priced.shares.get(unit, 0))


def _rated(inputs: Inputs, rate: Rate, days: Amount, typical_day: bool) -> CostLine:
    own_rate = {each.vehicle for each in inputs.rates if each.vehicle}
    driven = [
        line
        for line in inputs.report.vehicles
        if (inputs.hauls(line) and line.unit not in own_rate if rate.haul else line.unit == (rate.vehicle or None))
    ]
    haul = rate.haul or any(map(inputs.hauls, driven))
    if rate.dollars_per_mile is not None:
        basis = "miles, with estimates" if any(line.estimated_haul for line in driven) else "miles logged"
        miles = total(_left(inputs, line.unit, line.worked) for line in driven)
        return CostLine(rate.name, rate.dollars_per_mile, miles, basis, haul)
    hourly = needed(rate.dollars_per_hour, f"{rate.name} has no rate.")
    if rate.hours_per_day is None or (rate.machine and not typical_day):
        hours = total(line.worked for line in inputs.report.machines if line.unit == rate.machine)
        return CostLine(rate.name, hourly, _left(inputs, rate.machine, hours), "hours logged", haul)
    hours = rate.hours_per_day * (rate.how_many or 1) * days
    if rate.machine or rate.vehicle:
        hours = _left(inputs, rate.machine or rate.vehicle, hours)
    elif rate.haul:
        hours *= 1 - inputs.priced.hauled
    return CostLine(rate.name, hourly, hours, "hours, typical", haul)


def _unpriced(inputs: Inputs) -> Iterator[CostLine]:
    priced = {unit for rate in inputs.rates for unit in (rate.machine, rate.vehicle) if unit}
    vans_priced = any(rate.haul for rate in inputs.rates)
    for lines, basis in ((inputs.report.machines, "hours"), (inputs.report.vehicles, "miles")):
        for line in lines:
            haul, worked = inputs.hauls(line), _left(inputs, line.unit, line.worked)
            if line.unit not in priced and not (haul and vans_priced) and worked != 0:
                cause = f"{line.name} has no cost rate." if line.unit else "The chip vans have no cost rate."
                yield CostLine(line.name, needed(None, cause), worked, basis, haul)


def working(inputs: Inputs) -> tuple[Worksheet, list[CostLine], production.Output]:
    sheet, output = Worksheet(inputs, Cost), production.whole(inputs)
    production.put_figures(sheet, output)
    if sheet.typed("dry_tons_per_day"):
        sheet.default("working_days", ratio(output.dry, sheet["dry_tons_per_day"]), 1)
    else:
        sheet.default("working_days", output.days)
        sheet.default("dry_tons_per_day", ratio(output.dry, sheet["working_days"]), 1)
    typical_day = sheet.choice("machine_hours") == "typical day"
    lines = cost_lines(inputs, sheet.amount("working_days"), typical_day=typical_day)
    how = "Each rate × its hours or miles, added up"
    sheet.put("cost", "Cost", "$", total(line.dollars for line in lines), 0, how)
    return sheet, lines, output


def view(inputs: Inputs) -> View:
    sheet, lines, output = working(inputs)
    sheet.default("heating_value", inputs.mean("HHV"), 0)
    sheet.work("cost_per_dry_ton", "Cost per dry ton", "$/BDT", "cost / dry_tons")
    sheet.work("cost_per_green_ton", "Cost per green ton", "$/green ton", "cost / green_tons")
    sheet.work("cost_per_mmbtu", "Cost of the heat", "$/MMBtu", "cost_per_dry_ton / (heating_value * 0.002)")
    sheet.work("shortfall", "Cost beyond the fuel's value", "$", "cost - fuel_value * dry_tons", 0)
    nets = {"protocol": inputs.report["GHG_NET"], "study": study.working(inputs)["GHG_NET"]}
    for key, method in _NETS.items():
        sheet.factor(key, f"Net by {method}", if_positive(nets[key]))
        sheet.work(f"cost_per_ton_{key}", f"Per ton CO2e, {key}", "$/ton", f"shortfall / {key}")
        if output.loads and sheet[key] is None:
            sheet.warnings.append(f"There is no net reduction by {method}, so no cost per ton can be given.")
    sheet.take("BM_OB_W")
    sheet.work("piles", "Piles not burned", "piles", "BM_OB_W / green_tons_per_pile", 1)
    sheet.work("burning_avoided", "Burning avoided", "$", "piles * dollars_per_pile", 0)
    if sheet.typed("working_days"):
        sheet.warnings.append("The working days were typed in. Check that they are right for this period.")

    costs: list[list[Cell]] = [
        [line.name, line.rate, line.amount, line.basis, line.dollars, ratio(line.dollars, output.dry)] for line in lines
    ]
    columns = [words("Equipment"), Column("Rate, $"), Column("Amount", 1), words("Basis")]
    columns += [Column("Cost, $", 0), Column("$/BDT")]
    costs += [["All", "", "", "", sheet["cost"], sheet["cost_per_dry_ton"]]] if costs else []
    return sheet.view(
        ("cost_per_dry_ton", "cost_per_mmbtu", "cost_per_ton_protocol", "cost_per_ton_study", "burning_avoided"),
        [ResultTable("Cost by equipment", columns, costs, [-1]), production.by_landing(inputs, output)],
        [_against_fuel_value(sheet)],
        [
            "Cost per ton of CO2e is the cost less the fuel's value, divided by the net reduction. At zero or"
            " below, the fuel alone pays for the work. The cost of burning avoided is not taken off.",
            ABOUT_2008,
            production.ineligible_note(inputs),
            sheet.estimates(),
        ],
    )


def _against_fuel_value(sheet: Worksheet) -> Chart:
    furthest = max(known(sheet[key]) or ZERO for key in ("cost_per_dry_ton", "fuel_value"))
    values = [(furthest // 10 + 2) * Decimal(step) for step in range(11)]
    cost, dry = sheet.amount("cost"), sheet.amount("dry_tons")
    curves = {f"By {name}": [ratio(cost - each * dry, sheet[key]) for each in values] for key, name in _NETS.items()}
    title, x = "Cost per ton of CO2e against fuel value", list(map(float, values))
    return Chart("lines", title, "$/ton CO2e", plotted(curves), x=x, x_unit="Fuel value, $/BDT")
