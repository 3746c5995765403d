"""The project's parameters. A set takes effect from its month and lists only what changes."""

from decimal import Decimal

from biomass_desktop.records.base import Record, entry
from biomass_desktop.records.types import Choice, Month, Number, Percentage, Text
from biomass_desktop.records.units import BTU_PER_LB, KWH_PER_MMBTU

_PERCENT = Percentage(100)
_CO2 = Number(0, 4)
_TRACE_GAS = Number(0, 1)
_PER_MMBTU = Number(0, 1000)
_PER_GALLON = Number(0, 40)
_PER_TON = "ton/dry ton"
_WAYS_TO_GIVE_F = ("kwh_per_mmbtu", "heat_rate_btu_per_kwh", "efficiency_pct")


class Parameters(Record):
    KIND, TITLE = "parameters", "set of parameters"
    COLUMNS = "month edition reason status"

    month: str = entry(Month(), "From month", required=True, hint="Such as 2025-06")
    edition: str = entry(Choice("6.3", "3.1"), "Protocol edition")
    reason: str = entry(Text(2000), "Justification", hint="Printed beside any factor that departs from the protocol")

    kwh_per_mmbtu: Decimal | None = entry(
        Number(0, 293), "Net electricity", "kWh/MMBtu", group="Plant efficiency, f: give one of the first three"
    )
    heat_rate_btu_per_kwh: Decimal | None = entry(Number(3413, 200_000), "Net heat rate", "Btu/kWh")
    efficiency_pct: Decimal | None = entry(Percentage(100), "Net efficiency", "%")
    efficiency_basis: str = entry(Text(500), "Basis of f", hint="Such as: annual average, measured")

    grid_lb_per_mwh: Decimal | None = entry(Number(0, 4000), "Grid factor", "lb CO2e/MWh", group="Energy displaced")
    useful_heat_pct: Decimal | None = entry(_PERCENT, "Useful heat", "%")
    heat_lb_per_mmbtu: Decimal | None = entry(_PER_MMBTU, "Heat factor", "lb CO2e/MMBtu")
    fuel_product_pct: Decimal | None = entry(_PERCENT, "Fuel product", "%")
    fuel_product_lb_per_mmbtu: Decimal | None = entry(_PER_MMBTU, "Fuel product factor", "lb CO2e/MMBtu")

    default_hhv_btu_per_dry_lb: Decimal | None = entry(
        Number(3000, 15_000, BTU_PER_LB), "Default heating value", "Btu/dry lb", group="Where nothing was measured"
    )
    expected_moisture_pct: Decimal | None = entry(Percentage(), "Expected moisture", "%")
    haul_mpg: Decimal | None = entry(Number("0.5", 200), "Haul fuel economy", "miles/gal")

    moisture_method: str = entry(Text(), "Moisture method", hint="Such as ASTM E870-82", group="Sampling")
    heating_value_method: str = entry(Text(), "Heating value method", hint="Such as ASTM D5865")
    sampling_place: str = entry(Text(), "Sampling place")

    open_burn_co2_per_dry_ton: Decimal | None = entry(_CO2, "Open burning CO2", _PER_TON, group="Baseline factors")
    open_burn_ch4_per_dry_ton: Decimal | None = entry(_TRACE_GAS, "Open burning CH4", _PER_TON)
    open_burn_n2o_per_dry_ton: Decimal | None = entry(_TRACE_GAS, "Open burning N2O", _PER_TON)
    burn_out_pct: Decimal | None = entry(Percentage(100), "Pile burn-out", "%")
    decay_ch4_per_dry_ton: Decimal | None = entry(_TRACE_GAS, "Field decay CH4", _PER_TON)
    decay_n2o_per_dry_ton: Decimal | None = entry(_TRACE_GAS, "Field decay N2O", _PER_TON)
    landfill_ch4_per_dry_ton: Decimal | None = entry(_TRACE_GAS, "Landfill CH4", _PER_TON)

    boiler_co2_per_dry_ton: Decimal | None = entry(_CO2, "Boiler CO2", _PER_TON, group="Project factors")
    facility_ch4_per_dry_ton: Decimal | None = entry(_TRACE_GAS, "Facility CH4", _PER_TON)
    facility_n2o_per_dry_ton: Decimal | None = entry(_TRACE_GAS, "Facility N2O", _PER_TON)
    diesel_lb_per_gallon: Decimal | None = entry(_PER_GALLON, "Diesel", "lb CO2/gal")
    gasoline_lb_per_gallon: Decimal | None = entry(_PER_GALLON, "Gasoline", "lb CO2/gal")
    propane_lb_per_gallon: Decimal | None = entry(_PER_GALLON, "Propane", "lb CO2/gal")

    gwp: str = entry(Choice("protocol", "AR4", "AR5", "AR6"), "GWP set", group="Global warming potentials")
    gwp_ch4: Decimal | None = entry(Number(1, 200), "GWP of CH4", "ton CO2e/ton")
    gwp_n2o: Decimal | None = entry(Number(1, 1000), "GWP of N2O", "ton CO2e/ton")

    @property
    def f(self) -> Decimal | None:
        """Net kWh per MMBtu of fuel, however it was given."""
        if self.heat_rate_btu_per_kwh is not None:
            return 1_000_000 / self.heat_rate_btu_per_kwh
        if self.efficiency_pct is not None:
            return self.efficiency_pct * KWH_PER_MMBTU / 100
        return self.kwh_per_mmbtu

    def identity(self) -> str:
        return self.month

    def check(self) -> None:
        if len(given := self.given(*_WAYS_TO_GIVE_F)) > 1:
            raise self.error(given[1], "give f in one way only: kWh/MMBtu, a heat rate or a percentage.")
        for name, per in (("kwh_per_mmbtu", "22% is 64.5 kWh/MMBtu"), ("grid_lb_per_mwh", "0.4 tons is 800 lb")):
            if 0 < (value := getattr(self, name) or 0) < 1:
                raise self.error(name, f"{value} looks like another unit: {per}.")
        if self.gwp and (typed := self.given("gwp_ch4", "gwp_n2o")):
            raise self.error(typed[0], "choose a GWP set or type the values, not both.")
