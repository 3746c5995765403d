"""One month's account, from the month's sums and the project's setup."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import NOT_SAMPLED, ZERO, Amount, known, needed, total
from biomass_desktop.accounting.factors import Factor, Factors, factors_in
from biomass_desktop.accounting.formulas import evaluate
from biomass_desktop.accounting.quantities import MONTHLY
from biomass_desktop.records.deliveries import HeatingValue
from biomass_desktop.records.fleet import FUELS
from biomass_desktop.records.period import month_name, month_of
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.units import LB_PER_TON


class SourceSum(NamedTuple):
    source: str
    loads: int
    wet: Decimal
    measured_wet: Decimal  # of the loads whose dry tons were measured
    measured_dry: Decimal


class MeterSum(NamedTuple):
    unit: str
    worked: Decimal
    burned: Decimal
    estimated_gallons: Decimal
    without_start: int  # entries whose hours or miles cannot be worked out
    without_rate: int  # entries whose gallons cannot be worked out


class MonthSums(NamedTuple):
    """All that the account needs to know of a month's records."""

    sources: Sequence[SourceSum] = ()
    # A truck, which may be blank; a source; and its loads, rejected ones too.
    trips: Sequence[tuple[str, str, int]] = ()
    machines: Sequence[MeterSum] = ()
    vehicles: Sequence[MeterSum] = ()


class SourceLine(NamedTuple):
    source: str
    name: str
    eligible: bool
    loads: int
    wet: Decimal
    measured_dry: Decimal
    unmeasured_wet: Decimal
    dry_fraction: Amount  # what a load with no measurement is estimated at
    estimate_basis: str
    shares: tuple[Amount, ...]  # percent burned, left to decay, landfilled
    linked: bool = False  # it is passed on to another project, and so is not `eligible` in this one

    @property
    def estimated_dry(self) -> Amount:
        return self.unmeasured_wet * self.dry_fraction

    @property
    def dry(self) -> Amount:
        return self.measured_dry + self.estimated_dry

    def of_part(self, sums: SourceSum) -> "SourceLine":
        """For some of the month's loads, such as one day's."""
        unmeasured = sums.wet - sums.measured_wet
        return self._replace(loads=sums.loads, wet=sums.wet, measured_dry=sums.measured_dry, unmeasured_wet=unmeasured)


class UnitLine(NamedTuple):
    """A machine's or vehicle's month. With `estimated_haul`, round trips stand in for its odometer."""

    unit: str  # empty for loads that name no truck
    name: str
    fuel: str
    worked: Amount  # hours or miles
    gallons: Amount
    estimated_gallons: Amount
    lb_per_gallon: Amount
    estimated_haul: bool = False

    @property
    def tons_co2(self) -> Amount:
        return self.gallons * self.lb_per_gallon / LB_PER_TON


def _fate(index: int, tons: str) -> Callable[[SourceLine], Amount]:
    return lambda line: getattr(line, tons) * line.shares[index] / 100


# What each line adds to each sum.
SOURCE_TERMS: Mapping[str, Callable[[SourceLine], Amount]] = {
    "loads": lambda line: Decimal(line.loads),
    "BM_T_W": lambda line: line.wet,
    "BM_T_D": lambda line: line.dry,
    "BM_EST_D": lambda line: line.estimated_dry,
    **{f"BM_{fate}_D": _fate(index, "dry") for index, fate in enumerate(("OB", "DD", "LF"))},
    **{f"BM_{fate}_W": _fate(index, "wet") for index, fate in enumerate(("OB", "DD", "LF"))},
}
INELIGIBLE_TERMS = {"ineligible_loads": SOURCE_TERMS["loads"], "BM_INELIGIBLE_W": SOURCE_TERMS["BM_T_W"]}
MACHINE_TERMS: Mapping[str, Callable[[UnitLine], Amount]] = {
    "T_FF": lambda line: line.worked,
    "V_FF": lambda line: line.gallons,
    "GHG_PROC": lambda line: line.tons_co2,
}
VEHICLE_TERMS: Mapping[str, Callable[[UnitLine], Amount]] = {
    "VM": lambda line: line.worked,
    "VM_EST": lambda line: line.worked if line.estimated_haul else ZERO,
    "V_TRANS": lambda line: line.gallons,
    "GHG_TRANS": lambda line: line.tons_co2,
}


@dataclass(frozen=True)
class MonthAccount:
    month: str
    factors: Factors
    hhv: Factor
    hhv_month: str  # the month of the lab results used; empty for the default
    sources: tuple[SourceLine, ...]
    machines: tuple[UnitLine, ...]
    vehicles: tuple[UnitLine, ...]
    values: Mapping[str, Amount]  # every sum, monthly quantity and factor, by key

    @property
    def has_records(self) -> bool:
        return bool(self.sources or self.machines or self.vehicles)

    def factor(self, key: str) -> Factor:
        return self.hhv if key == "HHV" else self.factors.by_key[key]


def account(month: str, sums: MonthSums, setup: Setup, heating_values: Sequence[HeatingValue]) -> MonthAccount:
    """`heating_values` must include those of the latest month, up to this one, that has any."""
    factors = factors_in(month, setup.parameters)
    hhv, hhv_month = _heating_value(month, heating_values, factors)
    sources = tuple(_source_lines(month, sums.sources, setup, factors))
    machines = tuple(_logged(each, setup, factors) for each in sums.machines)
    vehicles = (*(_logged(each, setup, factors) for each in sums.vehicles), *_hauls(month, sums, setup, factors))

    values = {key: factor.value for key, factor in factors.by_key.items()}
    values["HHV"] = hhv.value
    for terms, eligible in ((SOURCE_TERMS, True), (INELIGIBLE_TERMS, False)):
        chosen = [line for line in sources if line.eligible == eligible]
        values.update({key: total(map(term, chosen)) for key, term in terms.items()})
    for unit_terms, lines in ((MACHINE_TERMS, machines), (VEHICLE_TERMS, vehicles)):
        values.update({key: total(map(term, lines)) for key, term in unit_terms.items()})
    landfilled = any(known(line.shares[2]) for line in sources if line.eligible)
    for quantity in MONTHLY:
        # The landfill factor is not called for until some source has a landfill share.
        unneeded = quantity.key == "GHG_LF" and not landfilled
        values[quantity.key] = values["BM_LF_D"] if unneeded else evaluate(quantity.equation, values)
    return MonthAccount(month, factors, hhv, hhv_month, sources, machines, vehicles, values)


def _heating_value(month: str, results: Sequence[HeatingValue], factors: Factors) -> tuple[Factor, str]:
    latest = max((month_of(each.date) for each in results if month_of(each.date) <= month), default="")
    value, source = factors["HHV_DEFAULT"], "The project's default: no lab result yet"
    if latest:
        used = sorted(each.hhv for each in results if month_of(each.date) == latest)
        value = sum(used, ZERO) / len(used)
        source = f"{'Lab result' if len(used) == 1 else f'Mean of {len(used)} lab results'} of {month_name(latest)}"
    return Factor("HHV", "HHV_{BM}", "Heating value", "Btu/dry lb", value, source), latest


def _source_lines(month: str, sums: Sequence[SourceSum], setup: Setup, factors: Factors) -> Iterator[SourceLine]:
    eligible = [each for each in sums if setup.is_plant_only or setup.is_credited(each.source, month)]
    all_wet = sum((each.measured_wet for each in eligible), ZERO)
    all_dry = sum((each.measured_dry for each in eligible), ZERO)
    for each in sums:
        name = setup.name(each.source)
        fraction: Amount
        if each.measured_wet:
            fraction, basis = (each.measured_dry / each.measured_wet, "this source's measured loads of the month")
        elif all_wet:
            fraction, basis = all_dry / all_wet, "all measured eligible loads of the month"
        else:
            fraction, basis = 1 - factors["M_EXPECTED"] / 100, "the project's expected moisture"
            fraction = NOT_SAMPLED if setup.is_plant_only and known(fraction) is None else fraction
        shares = setup.shares_in(each.source, month) or (needed(None, f"{name} has no disposal shares."),) * 3
        yield SourceLine(
            source=each.source,
            name=name,
            eligible=setup.is_credited(each.source, month),
            loads=each.loads,
            wet=each.wet,
            measured_dry=each.measured_dry,
            unmeasured_wet=each.wet - each.measured_wet,
            dry_fraction=fraction,
            estimate_basis=basis,
            shares=shares,
            linked=bool(setup.links_of(each.source, month)),
        )


def _fuel(unit_id: str, setup: Setup, factors: Factors) -> tuple[str, Amount]:
    unit, name = setup.unit(unit_id), setup.name(unit_id)
    fuel = unit.fuel.lower() if unit else ""
    if unit and unit.fuel_lb_per_gallon is not None:
        return fuel or "other fuel", unit.fuel_lb_per_gallon
    if fuel in FUELS:
        return fuel, factors[f"EF_{fuel}"]
    return fuel, needed(None, f"{name} has no factor for its fuel, {fuel}." if fuel else f"{name} has no fuel.")


def _logged(sums: MeterSum, setup: Setup, factors: Factors) -> UnitLine:
    name = setup.name(sums.unit)
    no_start = f"{name} has an end reading with no start, and the reading before it is higher or missing."
    rate = "gallons per hour" if sums.unit.startswith("machine:") else "miles per gallon"
    no_gallons = no_start if sums.without_start else f"{name} has no {rate}."
    worked = needed(None if sums.without_start else sums.worked, no_start)
    gallons = needed(None if sums.without_rate else sums.burned, no_gallons)
    fuel, factor = _fuel(sums.unit, setup, factors)
    return UnitLine(sums.unit, name, fuel, worked, gallons, sums.estimated_gallons, factor)


def _hauls(month: str, sums: MonthSums, setup: Setup, factors: Factors) -> Iterator[UnitLine]:
    logged = {each.unit for each in sums.vehicles}
    miles: dict[str, Amount] = {}
    round_trips: dict[str, Amount] = {}
    for each in sums.sources:
        if setup.is_credited(each.source, month) and not setup.is_plant_only:
            cause = f"{setup.name(each.source)} has no round trip."
            round_trips[each.source] = needed(setup.rate_in(each.source, month), cause)
    for truck, source_id, loads in sums.trips:
        if truck not in logged and source_id in round_trips:
            miles[truck] = miles.get(truck, ZERO) + round_trips[source_id] * loads
    for truck, driven in miles.items():
        fuel, factor = _fuel(truck, setup, factors)
        mpg: Amount
        if own := setup.rate_in(truck, month):
            mpg = own
        else:
            mpg, fuel, factor = factors["MPG_HAUL"], "diesel", factors["EF_diesel"]
        name = setup.name(truck) or "Loads that name no truck"
        yield UnitLine(truck, name, fuel, driven, driven / mpg, driven / mpg, factor, estimated_haul=True)
