"""The wet and dry tons of one load (Eq. 1)."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.records.deliveries import Load

# A load's tons are carried to 15 decimals. Sums of them are then exact, so that they come out the same
# in whatever order the loads arrived.
_CARRIED = Decimal("1e-15")

# A sample goes with the latest load of its ticket number up to its own date, or else the next, within this many days.
SAMPLE_WINDOW_DAYS = 180


def wet_tons(load: Load) -> Decimal:
    return load.wet_tons.quantize(_CARRIED)


def mean(samples_pct: Sequence[Decimal]) -> Decimal:
    return samples_pct[0] if len(samples_pct) == 1 else sum(sorted(samples_pct), ZERO) / len(samples_pct)


def dry_tons(wet: Decimal, samples_pct: Sequence[Decimal], given: Decimal | None) -> Decimal | None:
    """By the samples' mean, or else as given. None if there is neither."""
    if samples_pct:
        return (wet * (1 - mean(samples_pct) / 100)).quantize(_CARRIED)
    return None if given is None else given.quantize(_CARRIED)


def own_dry_tons(load: Load, wet: Decimal) -> Decimal | None:
    """From what is written on the load itself, before any sample."""
    if (load.moisture_pct is None and load.dry_tons is None) or not load.is_delivery:
        return None
    return dry_tons(wet, () if load.moisture_pct is None else (load.moisture_pct,), load.dry_tons)


def load_sampled(day: dt.date, loads: Iterable[tuple[dt.date, str]]) -> str | None:
    """Of the dates and ids of the loads that bear a sample's ticket number, the id of its own."""
    near = [(date > day, abs(date - day), id_) for date, id_ in loads if abs(date - day).days <= SAMPLE_WINDOW_DAYS]
    return min(near)[2] if near else None
