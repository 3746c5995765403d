"""One record with what the account makes of it."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, needed
from biomass_desktop.accounting.meters import Booking
from biomass_desktop.accounting.month import MonthAccount, SourceLine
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


class DayLine(NamedTuple):
    """One source's loads of one day, summed as a month's are."""

    day: dt.date
    line: SourceLine


def by_day(loads: Iterable[Sequence[Any]], months: Iterable[MonthAccount]) -> list[DayLine]:
    """From each load's date, source, vans, wet tons and measured dry tons, as they are stored."""
    monthly = {(month.month, line.source): line for month in months for line in month.sources if line.eligible}
    sums: dict[tuple[str, str], list[Decimal]] = {}
    for date, source, vans, wet, dry in loads:
        day = sums.setdefault((date, source), [ZERO] * 4)
        day[0] += int(vans or 1)
        day[1] += Decimal(wet)
        day[2 if dry else 3] += Decimal(dry or wet)
    return [
        DayLine(
            dt.date.fromisoformat(date),
            line._replace(loads=int(vans), wet=wet, measured_dry=dry, unmeasured_wet=unmeasured),
        )
        for (date, source), (vans, wet, dry, unmeasured) in sorted(sums.items())
        if (line := monthly.get((date[:7], source)))
    ]


def load_line(load: Saved[Load], month: MonthAccount) -> LoadLine:
    wet, measured = load.number("wet") or ZERO, load.number("dry")
    source = next((line for line in month.sources if line.source == load.record.source), None)
    fraction = source.dry_fraction if source else needed(None, "The load is void.")
    dry = wet * fraction if measured is None else measured
    return LoadLine(load, wet, dry, measured is None, source.eligible if source else True)
