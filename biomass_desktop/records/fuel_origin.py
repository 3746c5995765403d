"""What a plant's power contract asks of the origin of its fuel."""

from decimal import Decimal

from biomass_desktop.records.base import CLERK, Record, entry
from biomass_desktop.records.types import Choice, Percentage

ALL_FUEL, SUSTAINABLE_FUEL = "all fuel", "sustainable fuel"
# Public Utilities Code 399.20.3(b).
USUAL_SUSTAINABLE_PCT, USUAL_HAZARD_PCT = Decimal(80), Decimal(60)


class FuelOriginSettings(Record):
    KIND, TITLE = "fuel_origin_settings", "set of fuel-origin settings"
    WRITERS = (CLERK,)

    sustainable_pct: Decimal | None = entry(
        Percentage(100),
        "Least share from sustainable forest management",
        "%",
        hint=f"Blank for {USUAL_SUSTAINABLE_PCT}",
    )
    hazard_pct: Decimal | None = entry(
        Percentage(100), "Least share from hazard tiers 1 and 2", "%", hint=f"Blank for {USUAL_HAZARD_PCT}"
    )
    hazard_base: str = entry(
        Choice(ALL_FUEL, SUSTAINABLE_FUEL, also={"all": ALL_FUEL, "sustainable": SUSTAINABLE_FUEL}),
        f"The hazard share is a share of (blank for {ALL_FUEL})",
    )

    def identity(self) -> str:
        return "project"
