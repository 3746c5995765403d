"""The records that a period's figures rest on, as an export is given them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from biomass_desktop.accounting.lines import LoadLine, MeterLine
from biomass_desktop.accounting.meters import Booking
from biomass_desktop.accounting.report import Report
from biomass_desktop.records.base import Record, Saved
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.setup import Setup

WITH_FORMULAS = (Load, Sample, HeatingValue, Hours, Mileage)


class Log(NamedTuple):
    """One machine's or vehicle's entries in the period, in the order in which they are booked."""

    unit: str
    before: Booking  # what the last entry before the period left
    lines: Sequence[MeterLine]


class ExportContents(NamedTuple):
    setup: Setup
    report: Report
    loads: Sequence[LoadLine]
    samples: Sequence[Saved[Sample]]  # of those loads, and those of the period that have no load yet
    heating_values: Sequence[Saved[HeatingValue]]
    logs: Sequence[Log]
    others: Mapping[type[Record], Sequence[Saved[Record]]]  # every other table, for a plain sheet
