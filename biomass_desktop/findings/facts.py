"""What the rules look at. A month's rules see its neighbours too, and give the same cases in any period."""

import datetime as dt
import functools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.lines import MeterLine
from biomass_desktop.accounting.month import MonthAccount
from biomass_desktop.accounting.report import Report
from biomass_desktop.records.base import Record, Saved
from biomass_desktop.records.closing import Eligibility
from biomass_desktop.records.deliveries import HeatingValue
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.people import Held, Member, WrongClock
from biomass_desktop.records.setup import Setup


class LoadFacts(NamedTuple):
    """As much of a load as the rules need. No reported figure comes from it, so floats will do."""

    id: str
    date: str
    time: str
    ticket: str
    number: str  # the ticket with its scale, in one spelling
    truck: str
    source: str
    vans: int
    daily_total: bool
    tare: float | None
    wet: float
    dry: float | None  # None if it is estimated
    sampled: bool
    live: bool
    delivered: bool  # neither rejected nor outbound
    by_composite: bool
    trailer: str
    left_loaded: bool  # rejected or partly unloaded, so that its weight out is no tare
    gross: float | None
    gross_from: str
    tare_from: str
    tare_date: str
    tare_time: str

    @property
    def combination(self) -> tuple[str, str]:
        return self.truck, self.trailer and name_key(self.trailer)

    @property
    def weighed_empty(self) -> bool:
        """Whether its tare is a weighing of the empty truck, and no copy of an earlier one."""
        return bool(self.tare and self.truck) and self.vans == 1 and self.tare_from != "stored" and not self.left_loaded

    @property
    def label(self) -> str:
        return f"ticket {self.ticket} on {self.date}" if self.ticket else self.date


class SampleFacts(NamedTuple):
    """As much of a moisture sample."""

    id: str
    date: str
    ticket: str
    load: str  # blank if its load has not been found
    weighings: str  # blank for a meter's reading
    moisture: float | None
    composite: bool
    covers_loads: bool
    has_method: bool  # of its own


@dataclass(frozen=True)
class MonthRecords:
    """The records that are dated in one month, in order of date."""

    loads: Sequence[LoadFacts] = ()  # void ones too, as they keep their ticket numbers
    samples: Sequence[SampleFacts] = ()
    heating_values: Sequence[Saved[HeatingValue]] = ()
    hours: Sequence[MeterLine] = ()
    mileage: Sequence[MeterLine] = ()
    passed: Collection[str] = ()  # the loads that a plant's link brought
    plant_tons: Mapping[str, Decimal] = field(default_factory=dict)  # of those that have another weight there


@dataclass(frozen=True)
class MonthFacts:
    account: MonthAccount
    setup: Setup
    today: dt.date
    before: MonthRecords
    own: MonthRecords
    after: MonthRecords

    @property
    def month(self) -> str:
        return self.account.month

    def counted(self, entries: MonthRecords) -> list[LoadFacts]:
        """A plant's own file has no forms, and every delivery counts in it."""
        setup, delivered = self.setup, (load for load in entries.loads if load.live and load.delivered)
        is_credited = functools.cache(setup.is_credited)
        return [load for load in delivered if setup.is_plant_only or is_credited(load.source, load.date[:7])]

    @functools.cached_property
    def loads(self) -> list[LoadFacts]:
        """The month's loads that count."""
        return self.counted(self.own)


class Answer(NamedTuple):
    """One criterion of eligibility, as the developer has dealt with it."""

    saved: Saved[Eligibility] | None = None
    evidence: int = 0  # files attached


class Unpassed(NamedTuple):
    """A load that is still to be passed on to a linked project, or withdrawn from one."""

    record: str
    detail: str
    counts_twice: bool  # there, and in this project's own forms


@dataclass(frozen=True)
class PeriodFacts:
    report: Report
    setup: Setup
    today: dt.date
    answers: Mapping[str, Answer]
    conflicts: Sequence[Saved[Record]] = ()  # these two: only those that bear on the period
    held: Sequence[Held] = ()
    members: Sequence[Member] = ()
    wrong_clocks: Sequence[WrongClock] = ()
    signed_months: Collection[str] = ()  # those that have a report of their own
    unpassed: Sequence[Unpassed] = ()
    in_linked_projects: Mapping[str, str] = field(default_factory=dict)  # loads that count here too, each described
