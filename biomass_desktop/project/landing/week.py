"""The landing's work, day by day: hours, miles and fuel beside the tons that were hauled."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, Amount, needed, total
from biomass_desktop.accounting.lines import DayLine, MeterLine, day_line
from biomass_desktop.accounting.meters import FILL, FROM_RATE
from biomass_desktop.accounting.month import SourceLine, SourceSum
from biomass_desktop.database.derived.meter_tables import booking_of
from biomass_desktop.project.landing.day_sheet import ENTRY_KINDS, LAST_LANDING
from biomass_desktop.project.lines import day_lines
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.records.wording import counted

WEEK = dt.timedelta(days=7)
ALL_LANDINGS = "All landings"

SAVED, MISSING, NOT_SAVED, PARTLY_SAVED = "Saved", "Missing", "Not saved", "Changes not saved"
NEEDS_ATTENTION = (MISSING, NOT_SAVED, PARTLY_SAVED)


@dataclass(frozen=True)
class Work:
    """What was logged and hauled on a day, or on several."""

    entries: Sequence[MeterLine]
    hauled: Sequence[SourceLine] = ()

    def of(self, *units: str) -> "Work":
        return Work([line for line in self.entries if line.saved.record.unit in units], self.hauled)

    def on(self, day: dt.date) -> "Work":
        return Work([line for line in self.entries if line.saved.record.date == day])

    def at(self, landing: str) -> "Work":
        key = landing_key(landing)
        return Work([line for line in self.entries if landing_key(line.saved.record.landing) == key])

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
    today: dt.date
    landing: str  # blank for all
    unsaved: Sequence[dt.date]
    elsewhere: Sequence[dt.date]  # on which this landing's machines worked only at another
    without_landing: str  # what is left out for naming no landing, such as "2 loads"

    @property
    def title(self) -> str:
        first, *_, last = self.days
        return f"{first.day} {first:%b} to {last.day} {last:%b %Y}"

    def state(self, day: dt.date) -> str:
        """What has become of that day's sheet."""
        if self.days[day].entries:
            return PARTLY_SAVED if day in self.unsaved else SAVED
        if day in self.unsaved:
            return NOT_SAVED
        if day in self.missing:
            return MISSING
        return "At another landing" if day in self.elsewhere else "Today" if day == self.today else ""

    @property
    def whole(self) -> Work:
        days = self.days.values()
        return Work([line for day in days for line in day.entries], [line for day in days for line in day.hauled])


def logged(project: Project, first: dt.date, last: dt.date) -> Work:
    entries = (one for kind in ENTRY_KINDS for one in project.find(kind, days=(first, last)).all())
    return Work([MeterLine(one, booking_of(one)) for one in entries])


def landing_key(name: str) -> str:
    """The crew's "4" and the clerk's "Landing 4" are one place."""
    key = name_key(name)
    return key.removeprefix("landing").removeprefix("#") or key


def landings_in_week(project: Project, day: dt.date) -> list[str]:
    """Those that the week's loads or entries name, as the crews spell them."""
    first, *_, last = _dates(day)
    names = [one.record.landing for one in project.find(Load, days=(first, last)).all()]
    names += [line.saved.record.landing for line in logged(project, first, last).entries]
    return sorted({landing_key(name): name for name in names if name}.values(), key=str.casefold)


def own_landing(project: Project, day: dt.date, landings: Sequence[str]) -> str:
    """The one that this computer's day sheets are for, if it was at work then and `landings` hold another."""
    own, (first, *_, last) = project.recall(LAST_LANDING, ""), _dates(day)
    shared = any(landing_key(name) != landing_key(own) for name in landings)
    return own if own and shared and logged(project, first - WEEK, last).at(own).entries else ""


def week_of(
    project: Project, day: dt.date, today: dt.date, landing: str = "", unsaved: Collection[dt.date] = ()
) -> Week:
    """Of one landing, or of all. `unsaved` are the days whose sheets were typed in and not saved.

    A past day with no entry is missing if loads were hauled, or on a weekday within a week of the last entry.
    """
    dates = _dates(day)
    everywhere = logged(project, dates[0] - WEEK, dates[-1])
    if landing:
        lately = everywhere.at(landing)
        hauled, without_landing = _hauled_from(project, landing, dates, everywhere)
    else:
        lately, hauled, without_landing = everywhere, day_lines(project, dates[0], dates[-1]), ""
    days = {date: Work(lately.on(date).entries, [one.line for one in hauled if one.day == date]) for date in dates}
    machines = everywhere.of(*{line.saved.record.unit for line in lately.of_kind(Hours).entries})
    moved = [line.saved.record.date for line in machines.entries if line.saved.record.landing]
    elsewhere = [date for date in dates if date in moved and not days[date].entries]

    def expected(date: dt.date) -> bool:
        at_work = any(date - WEEK <= line.saved.record.date < date for line in lately.entries)
        return bool(days[date].hauled) or (at_work and date.weekday() < 5)

    missing = [date for date in dates if date < today and not days[date].entries and expected(date)]
    setup = project.setup
    return Week(
        days,
        [date for date in missing if date not in elsewhere],
        [id_ for id_, machine in setup.machines.items() if machine.use == "grinder" and id_ not in setup.void],
        today,
        landing,
        [date for date in dates if date in unsaved],
        elsewhere,
        without_landing,
    )


def _dates(day: dt.date) -> list[dt.date]:
    return [day + dt.timedelta(days=place - day.weekday()) for place in range(7)]


def _hauled_from(project: Project, landing: str, dates: Sequence[dt.date], work: Work) -> tuple[list[DayLine], str]:
    """A landing's eligible loads, and a count of the week's records that name no landing and so may be its too."""
    loads = [one for one in project.find(Load, days=(dates[0], dates[-1])).all() if one.record.is_delivery]
    own = [one for one in loads if landing_key(one.record.landing) == landing_key(landing)]
    counts = {
        "load": sum(one.record.vans for one in loads if not one.record.landing),
        "day-sheet row": sum(line.saved.record.date in dates for line in work.at("").entries),
    }
    return _day_lines_of(project, own), " and ".join(counted(count, noun) for noun, count in counts.items() if count)


def _day_lines_of(project: Project, loads: Sequence[Saved[Load]]) -> list[DayLine]:
    """A line for each eligible load."""
    months = {month_of(one.record.date) for one in loads}
    accounts = {month: project.report(Period.month(month)).months[0] for month in months}

    def line(one: Saved[Load]) -> DayLine | None:
        load, wet, dry = one.record, one.number("wet") or ZERO, one.number("dry")
        sums = SourceSum(load.source, load.vans, wet, ZERO if dry is None else wet, dry or ZERO)
        return day_line(load.date, sums, accounts[month_of(load.date)])

    return list(filter(None, map(line, loads)))


def day_to_show(project: Project, period: Period, today: dt.date) -> dt.date:
    """Today if it is in the period, or else the period's last day of hauling or of work."""
    if today in period:
        return today
    if load := project.find(Load, period, descending=True).first():
        return load.record.date
    entries = (project.find(kind, period, descending=True).first() for kind in ENTRY_KINDS)
    return max((one.record.date for one in entries if one), default=period.first_day)
