"""A reading of the indicator, and what every format's decoder does: bytes in, readings out."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Literal

from biomass_desktop.records.thresholds import EMPTY_SCALE_LB, LOADED_SCALE_LB
from biomass_desktop.records.units import POUNDS

# Longer than any frame, so older bytes can be no part of one.
KEPT_BYTES = 64

_WITHOUT_PARITY = bytes(byte & 0x7F for byte in range(256))
Mode = Literal["gross", "net", "tare"]

STABLE = "Stable"
MOTION = "In motion"
OUT_OF_RANGE = "Overloaded or out of range"
BELOW_RANGE = "Below the scale's range"
FAULT = "The indicator shows no valid weight"
UNKNOWN_UNIT = "The indicator's unit is not pounds, kilograms, tons or tonnes"


def without_parity(data: bytes) -> str:
    return data.translate(_WITHOUT_PARITY).decode("ascii")


@dataclass(frozen=True)
class Reading:
    """`weight` is in `unit`. It is None when the frame gives none to trust, and `status` says why."""

    status: str
    weight: Decimal | None = None
    unit: str = "lb"
    mode: Mode = "gross"
    dummy_factor: int = 1  # 10 or 100 if the frame may have left out its dummy zeros.

    @property
    def stable(self) -> bool:
        return self.status == STABLE

    @property
    def pounds(self) -> Decimal | None:
        """Other units are converted to the nearest pound, which is finer than any truck scale."""
        if self.weight is None or self.unit == "lb":
            return self.weight
        return (self.weight * POUNDS[self.unit]).quantize(Decimal(1), ROUND_HALF_UP)

    @property
    def is_empty(self) -> bool:
        """A net weight of zero is no proof: the tare key gives that with the truck still on."""
        if self.pounds is None:
            return self.status == BELOW_RANGE
        return self.mode == "gross" and self.pounds <= EMPTY_SCALE_LB

    @property
    def is_loaded(self) -> bool:
        return self.mode != "tare" and self.pounds is not None and self.pounds >= LOADED_SCALE_LB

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


class Decoder(ABC):
    def __init__(self) -> None:
        self.pending = ""

    def feed(self, data: bytes) -> list[Reading]:
        """The readings that these bytes complete, oldest first."""
        self.pending += without_parity(data)
        readings = self._take()
        self.pending = self.pending[-KEPT_BYTES:]
        return readings

    def finish(self) -> list[Reading]:
        """The line went silent or was cut: half a frame must not be joined to what comes later."""
        self.pending = ""
        return []

    @abstractmethod
    def _take(self) -> list[Reading]:
        """Remove the complete frames from `pending`."""
