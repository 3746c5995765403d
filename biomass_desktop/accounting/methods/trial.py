"""The protocol's own equations, run again with some of their inputs replaced."""

from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, known, needed, total
from biomass_desktop.accounting.factors import gwp_set
from biomass_desktop.accounting.formulas import evaluate
from biomass_desktop.accounting.methods import cost
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.worksheet import if_positive, ratio
from biomass_desktop.accounting.month import SOURCE_TERMS, MonthAccount, SourceLine
from biomass_desktop.accounting.quantities import MONTHLY
from biomass_desktop.records.assumptions import WhatIf
from biomass_desktop.records.sources import disposal_shares


class TrialResult(NamedTuple):
    """The haul is kept apart, as its CO2 and its cost are in proportion to the round trip."""

    dry: Amount
    net_before_haul: Amount
    haul_co2: Amount
    cost_before_haul: Amount
    haul_cost: Amount
    fuel_sales: Amount

    @property
    def net(self) -> Amount:
        return self.net_before_haul - self.haul_co2

    @property
    def cost(self) -> Amount:
        return self.cost_before_haul + self.haul_cost

    @property
    def cost_per_ton(self) -> Amount | None:
        return ratio(self.cost - self.fuel_sales, if_positive(self.net))


class Trials:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        sheet, lines, _ = cost.working(inputs)
        self.fuel_value = sheet.amount("fuel_value")
        self._haul_cost = total(line.dollars for line in lines if line.haul)
        self._other_cost = total(line.dollars for line in lines if not line.haul)
        vans = [line for line in inputs.report.vehicles if inputs.hauls(line)]
        miles, self._haul_co2 = total(line.worked for line in vans), total(line.tons_co2 for line in vans)
        loads = inputs.report.total("loads")
        self.round_trip = ratio(miles, loads)
        # What one more mile on every load's round trip adds.
        if known(self.round_trip):
            self.co2_per_mile = self._haul_co2 / miles * loads
            self.cost_per_mile = self._haul_cost / miles * loads
        else:
            self.co2_per_mile = loads * inputs.mean("EF_diesel") / 2000 / inputs.mean("MPG_HAUL")
            self.cost_per_mile = loads * needed(None, "Haul miles are needed to estimate the haul's cost.")

    def outcome(self, trial: WhatIf) -> TrialResult:
        """Green tons, hours and machine fuel stay as they were recorded."""
        months = [month for month in self._inputs.report.months if month.has_records]
        lines = [[_tried(line, trial) for line in month.sources] for month in months]
        net = total(self._net_before_haul(month, of, trial) for month, of in zip(months, lines, strict=True))
        dry = total(line.dry for of in lines for line in of)
        sales = dry * (self.fuel_value if trial.fuel_value is None else trial.fuel_value)
        outcome = TrialResult(dry, net, self._haul_co2, self._other_cost, self._haul_cost, sales)
        return outcome if trial.round_trip_miles is None else self.hauled(outcome, trial.round_trip_miles)

    def hauled(self, outcome: TrialResult, round_trip: Decimal) -> TrialResult:
        return outcome._replace(haul_co2=self.co2_per_mile * round_trip, haul_cost=self.cost_per_mile * round_trip)

    def _net_before_haul(self, month: MonthAccount, lines: list[SourceLine], trial: WhatIf) -> Amount:
        values = dict(month.values)
        eligible = [line for line in lines if line.eligible]
        values.update({key: total(map(SOURCE_TERMS[key], eligible)) for key in _DRY_TONS})
        values["GHG_TRANS"] = total(line.tons_co2 for line in month.vehicles if not self._inputs.hauls(line))
        if trial.grid_lb_per_mwh is not None:
            values["EF_E"] = trial.grid_lb_per_mwh
        if trial.pile_ch4 is not None:
            values["EF_OB_CH4"] = trial.pile_ch4 / 2000
        if trial.landfill_ch4_per_dry_ton is not None and month.factors.edition != "3.1":
            values["EF_LF_CH4"] = trial.landfill_ch4_per_dry_ton
        if trial.gwp:
            values["GWP_CH4"], values["GWP_N2O"] = gwp_set(trial.gwp)
        for quantity in MONTHLY:
            values[quantity.key] = evaluate(quantity.equation, values)
        return values["GHG_NET"]


_DRY_TONS = ("BM_T_D", "BM_OB_D", "BM_DD_D", "BM_LF_D")


def _tried(line: SourceLine, trial: WhatIf) -> SourceLine:
    if line.eligible and trial.moisture_pct is not None:
        line = line._replace(measured_dry=ZERO, unmeasured_wet=line.wet, dry_fraction=1 - trial.moisture_pct / 100)
    return line._replace(shares=shares) if (shares := disposal_shares(trial)) else line
