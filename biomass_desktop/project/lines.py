"""Records together with what the account makes of them, for lists, tickets and forms."""

import datetime as dt
from collections.abc import Iterable

from biomass_desktop.accounting.lines import DayLine, LoadLine, MeterLine, day_line, load_line
from biomass_desktop.database.derived import queries
from biomass_desktop.database.derived.meter_tables import booking_of, entry_before
from biomass_desktop.database.derived.sums import daily_sums
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Saved
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.period import Period, month_of


def load_lines(project: Project, loads: Iterable[Saved[Load]]) -> list[LoadLine]:
    loads = list(loads)
    months = {month_of(one.record.date) for one in loads}
    accounts = {month: project.report(Period.month(month)).months[0] for month in months}
    return [load_line(one, accounts[month_of(one.record.date)]) for one in loads]


def loads_in(project: Project, period: Period) -> list[LoadLine]:
    """In an order that is the same on every computer."""
    loads = project.find(Load, period).all()
    loads.sort(key=lambda one: (one.record.date, one.record.time, len(one.id), one.id))
    return load_lines(project, loads)


def day_lines(project: Project, first: dt.date, last: dt.date) -> list[DayLine]:
    """The eligible loads of each day and source."""
    months = {each.month: each for each in project.report(Period(month_of(first), month_of(last))).months}
    lines = (day_line(day, sums, months[month_of(day)]) for day, sums in daily_sums(project.db, first, last))
    return [line for line in lines if line]


def samples_of(project: Project, load_ids: Iterable[str]) -> list[Saved[Sample]]:
    """Each one's `derived["of_load"]` is the id of its load."""
    return queries.samples_of(project.db, load_ids)


def samples_in(project: Project, period: Period, load_ids: Iterable[str]) -> list[Saved[Sample]]:
    """Those of the period's loads, then its composites and the samples that still wait for a load."""
    return [*samples_of(project, load_ids), *queries.samples_without_load(project.db, period)]


def composites(project: Project) -> list[Saved[Sample]]:
    return project.find(Sample, where={"number": "", "load": ""}).all()


def meter_lines(project: Project, kind: type[MeterEntry], period: Period) -> list[MeterLine]:
    entries = sorted(project.find(kind, period).all(), key=lambda one: (one.record.date, one.record.unit, one.id))
    return [MeterLine(one, booking_of(one)) for one in entries]


def meter_line_before(project: Project, unit: str, day: dt.date) -> MeterLine | None:
    """A machine's or vehicle's last entry before that day. Its `booking.last_end` is the day's start."""
    entry = entry_before(project.db, unit, day)
    return MeterLine(entry, booking_of(entry)) if entry else None
