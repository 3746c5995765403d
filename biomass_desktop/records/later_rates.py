"""A machine's fuel rate, a vehicle's mpg or a source's round trip from a month on. Earlier months keep theirs."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, ClassVar

from biomass_desktop.records.base import Named, Record, entry
from biomass_desktop.records.fleet import Machine, Vehicle
from biomass_desktop.records.sources import Source
from biomass_desktop.records.types import Month, Ref, Text


def _month() -> Any:
    return entry(Month(), "From month", required=True, hint="Such as 2025-06")


def _like(kind: type[Named], name: str) -> Any:
    field = kind.fields()[name]
    return entry(field.type, field.label, field.unit, required=True)


def _basis() -> Any:
    return entry(Text(1000), "Basis", hint="How it was measured, or what changed", reported=False)


class LaterRate(Record):
    OF: ClassVar[type[Named]]
    FIELD: ClassVar[str]  # of this record, and of the one whose first value it replaces

    month: str
    reason: str

    @property
    def owner(self) -> str:
        return str(getattr(self, self.OF.KIND))

    @property
    def rate(self) -> Decimal:
        rate: Decimal = getattr(self, self.FIELD)
        return rate

    def identity(self) -> str:
        return f"{self.month}:{self.owner}"


class FuelRate(LaterRate):
    KIND, TITLE = "fuel_rate", "change of fuel rate"
    OF, FIELD, WRITERS = Machine, "gallons_per_hour", Machine.WRITERS

    machine: str = entry(Ref("machine"), "Machine", required=True)
    month: str = _month()
    gallons_per_hour: Decimal = _like(OF, FIELD)
    reason: str = _basis()


class FuelEconomy(LaterRate):
    KIND, TITLE = "fuel_economy", "change of fuel economy"
    OF, FIELD, WRITERS = Vehicle, "mpg", Vehicle.WRITERS

    vehicle: str = entry(Ref("vehicle"), "Vehicle", required=True)
    month: str = _month()
    mpg: Decimal = _like(OF, FIELD)
    reason: str = _basis()


class RoundTrip(LaterRate):
    KIND, TITLE = "round_trip", "change of round trip"
    OF, FIELD = Source, "round_trip_miles"

    source: str = entry(Ref("source"), "Source", required=True)
    month: str = _month()
    round_trip_miles: Decimal = _like(OF, FIELD)
    reason: str = _basis()


# By the kind of record whose rate they change.
LATER_RATES: dict[str, type[LaterRate]] = {kind.OF.KIND: kind for kind in (FuelRate, FuelEconomy, RoundTrip)}


def rate_in(owner: Named | None, later: Sequence[LaterRate], month: str) -> Decimal | None:
    """`later` are that owner's, in order of month."""
    first = getattr(owner, LATER_RATES[owner.KIND].FIELD) if owner else None
    return next((one.rate for one in reversed(later) if one.month <= month), first)
