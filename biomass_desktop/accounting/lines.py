"""One record with what the account makes of it."""

from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, needed
from biomass_desktop.accounting.meters import Booking
from biomass_desktop.accounting.month import MonthAccount
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.kind import Saved


class LoadLine(NamedTuple):
    saved: Saved[Load]
    wet: Decimal
    dry: Amount
    estimated: bool  # the dry tons are an estimate
    eligible: bool

    @property
    def moisture(self) -> Amount:
        return (1 - self.dry / self.wet) * 100


class MeterLine(NamedTuple):
    saved: Saved[MeterEntry]
    booking: Booking


def load_line(load: Saved[Load], month: MonthAccount) -> LoadLine:
    wet, measured = load.number("wet") or ZERO, load.number("dry")
    source = next((line for line in month.sources if line.source == load.record.source), None)
    fraction = source.dry_fraction if source else needed(None, "The load is void.")
    dry = wet * fraction if measured is None else measured
    return LoadLine(load, wet, dry, measured is None, source.eligible if source else True)
