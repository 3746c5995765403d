"""One record with what the account makes of it."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, needed
from biomass_desktop.accounting.meters import Booking
from biomass_desktop.accounting.month import MonthAccount, SourceLine, SourceSum
from biomass_desktop.records.base import Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import MeterEntry


class LoadLine(NamedTuple):
    saved: Saved[Load]
    wet: Decimal
    dry: Amount
    estimated: bool  # the dry tons are an estimate
    eligible: bool
    linked: bool = False  # as on `SourceLine`

    @property
    def moisture(self) -> Amount | None:
        return (1 - self.dry / self.wet) * 100 if self.wet else None


def why_uncounted(line: LoadLine | SourceLine) -> str:
    return "" if line.eligible else "linked to another project" if line.linked else "not eligible"


class MeterLine(NamedTuple):
    saved: Saved[MeterEntry]
    booking: Booking


class DayLine(NamedTuple):
    """One source's loads of one day, summed as a month's are."""

    day: dt.date
    line: SourceLine


def day_line(day: dt.date, sums: SourceSum, month: MonthAccount) -> DayLine | None:
    """None for a source that is not eligible."""
    line = next((line for line in month.sources if line.source == sums.source and line.eligible), None)
    return DayLine(day, line.of_part(sums)) if line else None


def load_line(load: Saved[Load], month: MonthAccount) -> LoadLine:
    wet, measured = load.number("wet") or ZERO, load.number("dry")
    source = next((line for line in month.sources if line.source == load.record.source), None)
    linked = bool(source and source.linked)
    if not load.record.is_delivery:
        return LoadLine(load, ZERO, ZERO, False, bool(source and source.eligible), linked)
    fraction = source.dry_fraction if source else needed(None, "The load is void.")
    dry = wet * fraction if measured is None else measured
    return LoadLine(load, wet, dry, measured is None, source.eligible if source else True, linked)
