"""What the methods beside the protocol assume. None of it reaches a form.

A blank field means the method's default, which is in resources/factors or comes from the records.
"""

from decimal import Decimal
from typing import ClassVar

from biomass_desktop.records.base import Record, entry
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.sources import check_share_total
from biomass_desktop.records.types import Choice, Count, Duration, Flag, Number, Percentage, Ref, Text
from biomass_desktop.records.units import BTU_PER_LB, HOURS, KM_PER_MILE, MILES, TONS

FATES = ("pile burn", "field decay", "landfill", "combustion", "pyrolysis")

_PERCENT = Percentage(100)
_FRACTION = Number(0, 1)
_YES_OR_NO = Choice("yes", "no")
_EMITTED = Number(0, 1000)
_DOLLARS = Number(0, 100_000)
_FUEL_VALUE = Number(0, 1000)
_GRID = Number(0, 4000)
_GWP = Number(1, 200)
_TONNES = Number(0, 1_000_000_000, {name: size / TONS["tonnes"] for name, size in TONS.items()})
_TRUCK = Number("0.1", 200, _TONNES.units)
_KM = Number(0, 10_000, {name: size * KM_PER_MILE for name, size in MILES.items()} | {"km": Decimal(1)})
_GREEN, _DRY = "lb/green ton", "lb/dry ton"


class Assumptions(Record):
    """A project has at most one of each kind."""

    METHOD: ClassVar[str]  # names its file of defaults

    def identity(self) -> str:
        return "project"


class Study(Assumptions):
    KIND, TITLE, METHOD = "study_assumptions", "set of 2008 study assumptions", "study-2008"

    pile_ch4: Decimal | None = entry(_EMITTED, "Pile CH4", _GREEN, group="The study's factors")
    boiler_ch4: Decimal | None = entry(_EMITTED, "Boiler CH4", _DRY)
    gwp_ch4: Decimal | None = entry(_GWP, "GWP of CH4")
    grid_lb_per_mwh: Decimal | None = entry(_GRID, "Grid factor", "lb CO2/MWh")
    diesel_lb_per_gallon: Decimal | None = entry(Number(0, 40), "Diesel factor", "lb CO2/gal")


class Air(Assumptions):
    KIND, TITLE, METHOD = "air_assumptions", "set of air assumptions", "air"

    boiler: str = entry(Choice("Lincoln", "Rocklin", "Loyalton"), "Boiler", group="Equipment")
    engine_tier: str = entry(Choice("I", "II", "III"), "Grinder engine tier")
    sprayed_pct: Decimal | None = entry(_PERCENT, "Ground under spray", "%")
    unpaved_miles: Decimal | None = entry(Number(0, 500, MILES), "Unpaved road", "miles/load", hint="Out and back")

    pile_pm10: Decimal | None = entry(_EMITTED, "Pile PM10", _GREEN, group="Open burning")
    pile_nox: Decimal | None = entry(_EMITTED, "Pile NOx", _GREEN)
    pile_co: Decimal | None = entry(_EMITTED, "Pile CO", _GREEN)
    pile_nmoc: Decimal | None = entry(_EMITTED, "Pile NMOC", _GREEN)

    boiler_pm10: Decimal | None = entry(_EMITTED, "Boiler PM10", _DRY, group="Your plant's own source test")
    boiler_nox: Decimal | None = entry(_EMITTED, "Boiler NOx", _DRY)
    boiler_co: Decimal | None = entry(_EMITTED, "Boiler CO", _DRY)
    boiler_nmoc: Decimal | None = entry(_EMITTED, "Boiler NMOC", _DRY)


class Cost(Assumptions):
    KIND, TITLE, METHOD = "cost_assumptions", "set of cost assumptions", "cost"

    machine_hours: str = entry(Choice("logged", "typical day"), "Machine hours", group="Work")
    dry_tons_per_day: Decimal | None = entry(Number("0.1", 100_000, TONS), "Daily output", "BDT/day")
    working_days: Decimal | None = entry(
        Number("0.1", 50_000), "Working days", "days", hint="Replaces the daily output, for one period only"
    )
    fuel_value: Decimal | None = entry(_FUEL_VALUE, "Fuel value", "$/BDT", group="Value")
    heating_value: Decimal | None = entry(Number(3000, 15_000, BTU_PER_LB), "Heating value", "Btu/dry lb")
    dollars_per_pile: Decimal | None = entry(_DOLLARS, "Cost to burn a pile", "$", group="Burning avoided")
    green_tons_per_pile: Decimal | None = entry(Number("0.1", 100_000, TONS), "Size of a pile", "green tons")
    basis: str = entry(Text(500), "Source of the rates", group="Printed with the results")

    def check(self) -> None:
        if len(self.given("dry_tons_per_day", "working_days")) > 1:
            raise self.error("working_days", "give the daily output or the working days, not both.")


class Rate(Record):
    """What a machine, a truck or a crew costs."""

    KIND, TITLE = "rate", "cost rate"

    name: str = entry(Text(80), "Name", required=True, minor=True)
    dollars_per_hour: Decimal | None = entry(_DOLLARS, "Hourly rate", "$/hour", group="Rate: give one")
    dollars_per_mile: Decimal | None = entry(Number(0, 1000), "Mileage rate", "$/mile")
    machine: str = entry(Ref("machine"), "Machine", group="The machine or vehicle that this rate is for, if any")
    vehicle: str = entry(Ref("vehicle"), "Vehicle")
    haul: bool = entry(Flag(), "All chip vans", hint="Those that have no rate of their own")
    hours_per_day: Decimal | None = entry(Duration(0, 24, HOURS), "Hours a day", "hours", group="On a typical day")
    how_many: Decimal | None = entry(Number("0.01", 1000), "How many", hint="Blank for 1; an average will do")

    def identity(self) -> str:
        return name_key(self.name)

    def check(self) -> None:
        if len(self.given("dollars_per_hour", "dollars_per_mile")) != 1:
            raise self.error("dollars_per_hour", "give one rate, by the hour or by the mile.")
        if len(paid := [name for name in ("machine", "vehicle", "haul") if getattr(self, name)]) > 1:
            raise self.error(paid[1], "choose only one of these: a machine, a vehicle or all chip vans.")
        if self.dollars_per_mile is not None and not (self.vehicle or self.haul):
            raise self.error("vehicle", "a rate by the mile needs a vehicle, or all chip vans.")
        if self.dollars_per_hour is not None and not self.machine and self.hours_per_day is None:
            raise self.error("hours_per_day", "this is needed, as only machines log their hours.")


class Landfill(Assumptions):
    """The first-order decay model, for the CDM view and for the protocol's landfill factor."""

    KIND, TITLE, METHOD = "landfill_assumptions", "set of landfill assumptions", "landfill"

    docf: Decimal | None = entry(
        _FRACTION, "Carbon that decays, DOCf", hint="0.5 in the older guidance; 0.10 for wood in the newer",
        group="Decay at the disposal site",
    )  # fmt: skip
    waste: str = entry(Choice("wood", "garden waste"), "Waste")
    climate: str = entry(Choice("temperate dry", "temperate wet", "tropical dry", "tropical wet"), "Climate")
    site: str = entry(Choice("managed", "semi-aerobic", "unmanaged deep", "unmanaged shallow"), "Site")
    captured_pct: Decimal | None = entry(_PERCENT, "Gas captured, f", "%")
    oxidised_pct: Decimal | None = entry(_PERCENT, "Oxidised in cover, OX", "%")
    methane_pct: Decimal | None = entry(_PERCENT, "CH4 in the gas, F", "%")
    correction: Decimal | None = entry(_FRACTION, "Model correction, φ")
    years: int | None = entry(Count(1, 100), "Years counted", "years")


class Cdm(Assumptions):
    KIND, TITLE, METHOD = "cdm_assumptions", "set of CDM assumptions", "cdm"
    TYPED: ClassVar = ("capacity_mw", "load_factor_pct", "hours_per_year", "truck_tonnes", "haul_km")

    tonnes_per_year: Decimal | None = entry(_TONNES, "Wet biomass", "t/year", group="Typed, instead of the records")
    capacity_mw: Decimal | None = entry(Number(0, 5000), "Plant capacity", "MW")
    load_factor_pct: Decimal | None = entry(_PERCENT, "Load factor", "%")
    hours_per_year: Decimal | None = entry(Number(0, 8784, HOURS), "Operation", "hours/year")
    truck_tonnes: Decimal | None = entry(_TRUCK, "Truck load", "tonnes")
    haul_km: Decimal | None = entry(_KM, "Added haul", "km/truck", hint="Include any added return trip")

    dumped_pct: Decimal | None = entry(_PERCENT, "Otherwise dumped", "%", group="Baseline")
    grid_t_per_mwh: Decimal | None = entry(Number(0, 2), "Grid factor", "t CO2/MWh")
    gwp_ch4: Decimal | None = entry(_GWP, "GWP of CH4")

    fuel_tonnes: Decimal | None = entry(_TONNES, "Auxiliary fuel", "t/year", group="Project emissions")
    fuel_t_per_t: Decimal | None = entry(Number(0, 4), "Fuel factor", "t CO2/t")
    fossil_carbon_tonnes: Decimal | None = entry(_TONNES, "Non-biomass carbon", "t/year")
    truck_kg_per_km: Decimal | None = entry(Number(0, 20), "Truck factor", "kg CO2/km")
    ash_tonnes: Decimal | None = entry(_TONNES, "Ash hauled", "t/year")
    ash_truck_tonnes: Decimal | None = entry(_TRUCK, "Ash truck load", "tonnes")
    ash_km: Decimal | None = entry(_KM, "Ash haul", "km/truck")
    rdf_tonnes: Decimal | None = entry(_TONNES, "Derived fuel hauled", "t/year", hint="RDF or stabilised biomass")
    rdf_truck_tonnes: Decimal | None = entry(_TRUCK, "Derived fuel load", "tonnes")
    rdf_km: Decimal | None = entry(_KM, "Derived fuel haul", "km/truck")
    used_mwh: Decimal | None = entry(Number(0, 10_000_000), "Electricity used", "MWh/year")
    diesel_tonnes: Decimal | None = entry(_TONNES, "Other diesel used", "t/year", hint="Beyond what is logged")

    renewable: str = entry(
        _YES_OR_NO, "Renewable biomass", hint="Choose no if removing it lowers the land's carbon stock", group="Leakage"
    )
    competing_use: str = entry(_YES_OR_NO, "Others would use it")
    available_tonnes: Decimal | None = entry(_TONNES, "Available in the region", "t/year")
    used_tonnes: Decimal | None = entry(_TONNES, "Used in the region", "t/year", hint="Include this project's use")
    leakage_tonnes: Decimal | None = entry(_TONNES, "Leakage", "t CO2e/year", hint="If the surplus is under 25%")

    def check(self) -> None:
        if self.tonnes_per_year is None and (typed := self.given(*self.TYPED)):
            label = self.fields()[typed[0]].label
            raise self.error("tonnes_per_year", f"this is needed with “{label}”. To use the records, clear both.")


class Harvest(Assumptions):
    KIND, TITLE, METHOD = "harvest_assumptions", "set of harvest assumptions", "harvest"

    source: str = entry(Ref("source"), "Crop source", group="Crop: a source, or a typed amount")
    green_tons: Decimal | None = entry(Number(0, 1_000_000_000, TONS), "Crop harvested", "green tons")
    yield_kg: Decimal | None = entry(Number(100, 100_000), "Yield", "kg/acre-year", group="Field")
    rotation_years: Decimal | None = entry(Number(1, 50), "Rotation", "years")
    dust_lb: Decimal | None = entry(_EMITTED, "Dust factor", "lb/acre-pass")
    horsepower: Decimal | None = entry(Number(10, 3000), "Engine", "hp", group="Harvester")
    diesel_lb: Decimal | None = entry(Number("0.1", 2), "Fuel use", "lb/hp-hour")
    kg_per_hour: Decimal | None = entry(Number(100, 500_000), "Throughput", "kg/hour")
    diesel_density: Decimal | None = entry(Number("0.7", 1), "Diesel density", "kg/L")

    def check(self) -> None:
        if self.source and self.green_tons is not None:
            raise self.error("green_tons", "choose a source or type an amount, not both.")


class Carbon(Assumptions):
    KIND, TITLE, METHOD = "carbon_assumptions", "set of carbon assumptions", "carbon"

    baseline: str = entry(Choice("as recorded", *FATES), "Baseline fate", group="Compare")
    project: str = entry(Choice(*FATES), "Project fate")
    carbon_pct: Decimal | None = entry(Number(30, 70, _PERCENT.units), "Carbon in dry wood", "%")
    pile_stable_pct: Decimal | None = entry(_PERCENT, "Stays after burning", "%", group="Carbon that is stabilised")
    decay_stable_pct: Decimal | None = entry(_PERCENT, "Stays after decay", "%")
    landfill_stable_pct: Decimal | None = entry(_PERCENT, "Stays in landfill", "%")
    gas_capture_pct: Decimal | None = entry(_PERCENT, "Landfill gas captured", "%", group="Landfill and pyrolysis")
    char_yield_pct: Decimal | None = entry(Percentage(60), "Char yield", "%", hint="Of the dry wood")
    char_carbon_pct: Decimal | None = entry(_PERCENT, "Carbon in char", "%")
    char_stable_pct: Decimal | None = entry(_PERCENT, "Char carbon that stays", "%")


class WhatIf(Assumptions):
    """A trial. It is checked like a record, but never saved."""

    KIND, TITLE, METHOD = "what_if", "what-if trial", "what-if"
    IS_SAVED = False

    round_trip_miles: Decimal | None = entry(Number(0, 5000, MILES), "Round trip", "miles", group="What if")
    moisture_pct: Decimal | None = entry(Percentage(), "Moisture", "%")
    grid_lb_per_mwh: Decimal | None = entry(_GRID, "Grid factor", "lb CO2e/MWh")
    gwp: str = entry(Choice("protocol", "AR4", "AR5", "AR6"), "GWP set")
    fuel_value: Decimal | None = entry(_FUEL_VALUE, "Fuel value", "$/BDT")
    pile_ch4: Decimal | None = entry(Number(0, 200), "Pile CH4", _DRY)
    open_burn_pct: Decimal | None = entry(_PERCENT, "Open burned", "%", group="Disposal shares, adding up to 100")
    decay_pct: Decimal | None = entry(_PERCENT, "Left to decay", "%")
    landfill_pct: Decimal | None = entry(_PERCENT, "Landfilled", "%")
    landfill_ch4_per_dry_ton: Decimal | None = entry(_FRACTION, "Landfill CH4", "ton/dry ton")

    def check(self) -> None:
        if self.given("open_burn_pct", "decay_pct", "landfill_pct"):
            check_share_total(self)


SAVED = (Study, Air, Cost, Landfill, Cdm, Harvest, Carbon)
