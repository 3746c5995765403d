"""One frame's worth of what the indicator shows."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Literal

from biomass_desktop.records.units import KG_PER_LB

Mode = Literal["gross", "net", "tare"]

STABLE = "Stable"
MOTION = "In motion"
OUT_OF_RANGE = "Overloaded or out of range"
BELOW_RANGE = "Below the scale's range"
FAULT = "The indicator shows no valid weight"

_POUNDS_PER = {"lb": Decimal(1), "kg": 1 / KG_PER_LB, "ton": Decimal(2000), "tonne": 1000 / KG_PER_LB}


@dataclass(frozen=True)
class Reading:
    """`weight` is in `unit`. It is None when the frame gives none to trust, and `status` says why."""

    status: str
    weight: Decimal | None = None
    unit: str = "lb"
    mode: Mode = "gross"

    @property
    def stable(self) -> bool:
        return self.status == STABLE

    @property
    def pounds(self) -> Decimal | None:
        """Other units are converted to the nearest pound, which is finer than any truck scale."""
        if self.weight is None or self.unit == "lb":
            return self.weight
        return (self.weight * _POUNDS_PER[self.unit]).quantize(Decimal(1), ROUND_HALF_UP)

    @property
    def shown(self) -> str:
        """The weight as on the indicator's own display."""
        if self.weight is None:
            return "—"
        return f"{self.weight:,f} {self.unit}" + ("" if self.mode == "gross" else f" {self.mode}")

    @property
    def unfit(self) -> str:
        """Why this cannot be a truck's gross or tare weight; empty if it can."""
        if self.weight is None or not self.stable:
            return self.status
        if self.mode != "gross":
            return f"The indicator shows the {self.mode} weight: switch it to gross"
        return "" if self.weight > 0 else "Nothing is on the scale"
