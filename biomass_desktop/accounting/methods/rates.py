"""A period's work, priced at the project's rates."""

from collections.abc import Iterator
from typing import NamedTuple

from biomass_desktop.accounting.amounts import Amount, needed, total
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.records.assumptions import Rate


class CostLine(NamedTuple):
    name: str
    rate: Amount
    amount: Amount
    basis: str  # what the amount is
    haul: bool  # it grows with the distance

    @property
    def dollars(self) -> Amount:
        return self.rate * self.amount


def cost_lines(inputs: Inputs, days: Amount, *, typical_day: bool) -> list[CostLine]:
    """A line for each rate, and an incomplete one for each machine or vehicle that worked with no rate."""
    return [*(_priced(inputs, rate, days, typical_day) for rate in inputs.rates), *_unpriced(inputs)]


def _priced(inputs: Inputs, rate: Rate, days: Amount, typical_day: bool) -> CostLine:
    own_rate = {each.vehicle for each in inputs.rates if each.vehicle}
    driven = [
        line
        for line in inputs.report.vehicles
        if (inputs.hauls(line) and line.unit not in own_rate if rate.haul else line.unit == (rate.vehicle or None))
    ]
    haul = rate.haul or any(map(inputs.hauls, driven))
    if rate.dollars_per_mile is not None:
        basis = "miles, with estimates" if any(line.estimated_haul for line in driven) else "miles logged"
        return CostLine(rate.name, rate.dollars_per_mile, total(line.worked for line in driven), basis, haul)
    hourly = needed(rate.dollars_per_hour, f"{rate.name} has no rate.")
    if rate.hours_per_day is None or (rate.machine and not typical_day):
        hours = total(line.worked for line in inputs.report.machines if line.unit == rate.machine)
        return CostLine(rate.name, hourly, hours, "hours logged", haul)
    return CostLine(rate.name, hourly, rate.hours_per_day * (rate.how_many or 1) * days, "hours, typical", haul)


def _unpriced(inputs: Inputs) -> Iterator[CostLine]:
    priced = {unit for rate in inputs.rates for unit in (rate.machine, rate.vehicle) if unit}
    vans_priced = any(rate.haul for rate in inputs.rates)
    for lines, basis in ((inputs.report.machines, "hours"), (inputs.report.vehicles, "miles")):
        for line in lines:
            haul = inputs.hauls(line)
            if line.unit not in priced and not (haul and vans_priced) and line.worked != 0:
                cause = f"{line.name} has no cost rate." if line.unit else "The chip vans have no cost rate."
                yield CostLine(line.name, needed(None, cause), line.worked, basis, haul)
