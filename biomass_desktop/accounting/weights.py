"""The wet and dry tons of one load (Eq. 1)."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal

from biomass_desktop.records.deliveries import Load

# A load's tons are carried to 15 decimals. Sums of them are then exact, so that they come out the same
# in whatever order the loads arrived.
_CARRIED = Decimal("1e-15")

# A sample goes with the load of its ticket number that is nearest in date, within this many days.
SAMPLE_WINDOW_DAYS = 180


def wet_tons(load: Load) -> Decimal:
    return load.wet_tons.quantize(_CARRIED)


def measured_dry_tons(load: Load, sampled_pct: Sequence[Decimal]) -> Decimal | None:
    """None if neither the load's moisture nor its dry tons were measured."""
    mean = load.moisture_pct
    if sampled_pct:
        samples = [*sorted(sampled_pct), *([] if mean is None else [mean])]
        mean = sum(samples, Decimal(0)) / len(samples)
    if mean is not None:
        return (load.wet_tons * (1 - mean / 100)).quantize(_CARRIED)
    return None if load.dry_tons is None else load.dry_tons.quantize(_CARRIED)


def load_sampled(day: dt.date, loads: Iterable[tuple[dt.date, str]]) -> str | None:
    """Of the dates and ids of the loads that bear a sample's ticket number, the id of its own."""
    days, load = min(((abs((date - day).days), id_) for date, id_ in loads), default=(0, None))
    return load if days <= SAMPLE_WINDOW_DAYS else None
