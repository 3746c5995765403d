"""What the forms are made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from biomass_desktop.accounting.lines import LoadLine, MeterLine
from biomass_desktop.printing.closing import Closing
from biomass_desktop.printing.signing.identity import Identity
from biomass_desktop.records.base import Saved
from biomass_desktop.records.deliveries import HeatingValue, Sample
from biomass_desktop.records.setup import Setup


@dataclass(frozen=True)
class Issue:
    """One issue of a form: for which project, when, and by whom. With no identity it is a draft."""

    setup: Setup
    when: datetime
    identity: Identity | None
    closing: Closing


@dataclass(frozen=True)
class Records:
    """What Form B lists, each in the order to print."""

    loads: Sequence[LoadLine]
    samples: Sequence[Saved[Sample]]
    heating_values: Sequence[Saved[HeatingValue]]
    hours: Sequence[MeterLine]
    mileage: Sequence[MeterLine]
