"""All that a method may read: a period's account, its days, and what the project assumes."""

import datetime as dt
import functools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple, TypeVar

from biomass_desktop.accounting.amounts import Amount, known, total
from biomass_desktop.accounting.month import SourceLine, UnitLine
from biomass_desktop.accounting.payments.costs import Priced
from biomass_desktop.accounting.report import Report
from biomass_desktop.records.assumptions import Assumptions, Rate
from biomass_desktop.records.setup import Setup

A = TypeVar("A", bound=Assumptions)


class DayLoads(NamedTuple):
    date: dt.date
    landing: str
    source: str
    loads: int
    wet: Decimal
    measured_dry: Decimal
    unmeasured_wet: Decimal


class DayWork(NamedTuple):
    date: dt.date
    landing: str
    machine: str
    hours: Decimal | None  # None if an entry's cannot be worked out
    gallons: Decimal | None


class Days(NamedTuple):
    loads: Sequence[DayLoads]
    work: Sequence[DayWork]


@dataclass(frozen=True)
class Inputs:
    report: Report
    setup: Setup
    assumptions: Mapping[type[Assumptions], Assumptions]
    rates: Sequence[Rate]
    trucks: Collection[str]  # the vehicles that the period's loads name
    days: Days  # empty unless the method asks for them, as every load has to be read
    landfill_defaults: bool = False  # the landfill assumptions were saved when a blank one still stood for a default
    priced: Priced = field(default_factory=Priced)  # with the days, and only for a developer

    def assumed(self, kind: type[A]) -> A:
        record = self.assumptions.get(kind)
        return record if isinstance(record, kind) else kind()

    def assuming(self, *records: Assumptions) -> "Inputs":
        return replace(self, assumptions={**self.assumptions, **{type(record): record for record in records}})

    @functools.cached_property
    def sources(self) -> list[SourceLine]:
        """A line for each source in each month, whether it is eligible or not."""
        return [line for month in self.report.months for line in month.sources]

    def hauls(self, line: UnitLine) -> bool:
        """Whether a vehicle carries biomass, and not the crew or their water."""
        vehicle = self.setup.vehicles.get(line.unit)
        return line.estimated_haul or line.unit in self.trucks or bool(vehicle and vehicle.use == "chip van")

    def mean(self, key: str) -> Amount:
        """One of the protocol's factors, weighted by dry tons if it changed within the period."""
        months = self.report.active_months
        dry = known(self.report["BM_T_D"])
        if not dry or len({month.values[key] for month in months}) == 1:
            return months[-1].values[key]
        return total(month.values[key] * month.values["BM_T_D"] for month in months) / dry
