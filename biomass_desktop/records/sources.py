"""Where biomass comes from, and how it would have been disposed of without the project."""

from decimal import Decimal

from biomass_desktop.records.base import CLERK, Named, Record, Values, entry, plain
from biomass_desktop.records.types import Choice, Flag, Month, Number, Ref, Text
from biomass_desktop.records.units import MILES, PERCENT

SHARE_FIELDS = ("open_burn_pct", "decay_pct", "landfill_pct")

_SHARE = Number(0, 100, PERCENT)


def disposal_shares(record: Record) -> tuple[Decimal, ...] | None:
    """The percentages burned, left to decay and landfilled, if any is set."""
    if not record.given(*SHARE_FIELDS):
        return None
    return tuple(getattr(record, name) or Decimal(0) for name in SHARE_FIELDS)


def check_share_total(record: Record) -> None:
    total = sum(disposal_shares(record) or (), Decimal(0))
    if total != 100:
        cause = f"the open-burn, decay and landfill shares add up to {plain(total)}%, not 100%."
        raise record.error("open_burn_pct", cause)


class Source(Named):
    KIND, TITLE = "source", "source"
    COLUMNS = "name open_burn_pct decay_pct landfill_pct round_trip_miles eligible owner status"
    WRITERS = (CLERK,)

    name: str = entry(Text(80), "Name", required=True, minor=True, reported=False)
    round_trip_miles: Decimal | None = entry(Number(0, 5000, MILES), "Round trip", "miles")
    owner: str = entry(Text(), "Owner of the biomass", reported=False)
    eligible: bool = entry(
        Flag(True),
        "Eligible",
        hint="Not for purpose-grown crops, or residue with a market",
        asked="Eligible for the project?",
    )
    open_burn_pct: Decimal | None = entry(_SHARE, "Open burned", "%", group="Without the project, it would be")
    decay_pct: Decimal | None = entry(_SHARE, "Left to decay", "%")
    landfill_pct: Decimal | None = entry(_SHARE, "Landfilled", "%")
    supplier: str = entry(Text(), "Supplier", group="Origin, for the plant's own reports", reported=False, rare=True)
    material: str = entry(Text(), "Material", hint="Such as forest slash", reported=False, rare=True)
    address: str = entry(Text(500), "Address or coordinates", reported=False, rare=True)
    acres: Decimal | None = entry(Number(0, 10_000_000), "Area", "acres", reported=False, rare=True)
    permit: str = entry(Text(), "Harvest plan or permit number", reported=False, rare=True)
    hazard_tier: str = entry(Choice("1", "2", "none"), "Fire-hazard tier", reported=False, rare=True)
    sustainable_forestry: str = entry(
        Choice("yes", "no", also={"true": "yes", "false": "no"}),
        "Sustainable forest management",
        hint="No for a clear cut",
        reported=False,
        rare=True,
    )

    @classmethod
    def writers(cls, values: Values, *, new: bool) -> tuple[str, ...]:
        """A clerk may add a source, but its shares decide the credit, and are a developer's to set."""
        return cls.WRITERS if new and values.keys().isdisjoint(SHARE_FIELDS) else ()

    def check(self) -> None:
        if disposal_shares(self):
            check_share_total(self)


class Shares(Record):
    """A source's disposal shares from a month on."""

    KIND, TITLE = "shares", "change of shares"

    source: str = entry(Ref("source"), "Source", required=True)
    month: str = entry(Month(), "From month", required=True, hint="Such as 2025-06")
    open_burn_pct: Decimal | None = entry(_SHARE, "Open burned", "%")
    decay_pct: Decimal | None = entry(_SHARE, "Left to decay", "%")
    landfill_pct: Decimal | None = entry(_SHARE, "Landfilled", "%")
    reason: str = entry(Text(1000), "Basis")

    def identity(self) -> str:
        return f"{self.month}:{self.source}"

    def check(self) -> None:
        check_share_total(self)
