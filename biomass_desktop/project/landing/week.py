"""The landing's work, day by day: hours, miles and fuel beside the tons that were hauled."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from biomass_desktop.accounting.amounts import Amount, needed, total
from biomass_desktop.accounting.lines import MeterLine
from biomass_desktop.accounting.meters import FILL, FROM_RATE
from biomass_desktop.accounting.month import SourceLine
from biomass_desktop.database.derived.meter_tables import booking_of
from biomass_desktop.project.landing.day_sheet import ENTRY_KINDS
from biomass_desktop.project.lines import day_lines
from biomass_desktop.project.project import Project
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.period import Period

WEEK = dt.timedelta(days=7)


@dataclass(frozen=True)
class Work:
    """What was logged and hauled on a day, or on several."""

    entries: Sequence[MeterLine]
    hauled: Sequence[SourceLine] = ()

    def of(self, *units: str) -> "Work":
        return Work([line for line in self.entries if line.saved.record.unit in units], self.hauled)

    def on(self, day: dt.date) -> "Work":
        return Work([line for line in self.entries if line.saved.record.date == day])

    def of_kind(self, kind: type[MeterEntry]) -> "Work":
        return Work([line for line in self.entries if isinstance(line.saved.record, kind)], self.hauled)

    @property
    def worked(self) -> Amount:
        return total(needed(line.booking.worked, "An entry has no start reading.") for line in self.entries)

    @property
    def gallons(self) -> Amount:
        cause = "An entry has no gallons, and there is no fuel rate for estimating them."
        return total(needed(line.booking.burned, cause) for line in self.entries)

    @property
    def gallons_estimated(self) -> bool:
        return any(line.booking.basis == FROM_RATE and line.booking.burned for line in self.entries)

    @property
    def gallons_adjusted(self) -> bool:
        """Whether a fill was less than the estimates before it, and so books less than nothing."""
        return any(line.booking.basis == FILL and (line.booking.burned or 0) < 0 for line in self.entries)

    @property
    def loads(self) -> Decimal:
        return Decimal(sum(line.loads for line in self.hauled))

    @property
    def green_tons(self) -> Amount:
        return total(line.wet for line in self.hauled)

    @property
    def dry_tons(self) -> Amount:
        return total(line.dry for line in self.hauled)

    @property
    def dry_estimated(self) -> bool:
        return any(line.unmeasured_wet for line in self.hauled)

    def per_hour(self, tons: Amount) -> Amount | None:
        """None without both hours and loads: tickets often reach the landing days later."""
        return tons / self.worked if self.hauled and self.worked != 0 else None


@dataclass(frozen=True)
class Week:
    days: Mapping[dt.date, Work]  # Monday to Sunday
    missing: Sequence[dt.date]
    grinders: Sequence[str]

    @property
    def whole(self) -> Work:
        days = self.days.values()
        return Work([line for day in days for line in day.entries], [line for day in days for line in day.hauled])


def logged(project: Project, first: dt.date, last: dt.date) -> Work:
    entries = (one for kind in ENTRY_KINDS for one in project.find(kind, days=(first, last)).all())
    return Work([MeterLine(one, booking_of(one)) for one in entries])


def week_of(project: Project, day: dt.date, today: dt.date) -> Week:
    """A past day with no entry is missing if loads were hauled, or on a weekday within a week of the last entry."""
    monday = day - dt.timedelta(days=day.weekday())
    dates = [monday + dt.timedelta(days=place) for place in range(7)]
    lately, hauled = logged(project, monday - WEEK, dates[-1]), day_lines(project, monday, dates[-1])
    days = {date: Work(lately.on(date).entries, [one.line for one in hauled if one.day == date]) for date in dates}

    def expected(date: dt.date) -> bool:
        at_work = any(date - WEEK <= line.saved.record.date < date for line in lately.entries)
        return bool(days[date].hauled) or (at_work and date.weekday() < 5)

    missing = [date for date in dates if date < today and not days[date].entries and expected(date)]
    setup = project.setup
    grinders = [id_ for id_, machine in setup.machines.items() if machine.use == "grinder" and id_ not in setup.void]
    return Week(days, missing, grinders)


def day_to_show(project: Project, period: Period, today: dt.date) -> dt.date:
    """Today if it is in the period, or else the period's last day of hauling or of work."""
    if today in period:
        return today
    if load := project.find(Load, period, descending=True).first():
        return load.record.date
    entries = (project.find(kind, period, descending=True).first() for kind in ENTRY_KINDS)
    return max((one.record.date for one in entries if one), default=period.first_day)
