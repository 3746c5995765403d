"""All that crossed the scale, whether or not it belongs to the project."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, shown, total
from biomass_desktop.accounting.month import SourceLine
from biomass_desktop.database.derived import queries
from biomass_desktop.database.derived.sums import daily_sums
from biomass_desktop.project.project import Project
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.records.wording import counted


class PlantTotals(NamedTuple):
    loads: int
    wet: Decimal
    dry: Amount
    estimated: bool  # some of the dry tons are
    outside: int  # of the loads, those that the project does not count
    rejected: int
    outbound: int
    outbound_tons: Decimal

    @property
    def is_more_than_project(self) -> bool:
        return bool(self.outside or self.rejected or self.outbound)

    @property
    def others(self) -> list[str]:
        """What crossed the scale and was no delivery, in words."""
        outbound = f"{counted(self.outbound, 'outbound load')} of {shown(self.outbound_tons)} tons"
        return [counted(self.rejected, "rejected load")] * bool(self.rejected) + [outbound] * bool(self.outbound)


def of_period(project: Project, period: Period) -> PlantTotals:
    lines = [line for month in project.report(period).months for line in month.sources]
    return of_lines(project, lines, period.first_day, period.last_day)


class SourceTotals(NamedTuple):
    name: str
    loads: int
    wet: Decimal
    dry: Amount
    estimated: bool
    linked_to: str  # the projects that it is passed on to


def by_source(project: Project, period: Period) -> list[SourceTotals]:
    lines: dict[str, list[SourceLine]] = {}
    for line in (line for month in project.report(period).months for line in month.sources):
        lines.setdefault(line.source, []).append(line)
    found = []
    for source, own in lines.items():
        titles = dict.fromkeys(link.title for month in period.months for link in project.setup.links_of(source, month))
        sums = sum(line.loads for line in own), sum((line.wet for line in own), ZERO), total(line.dry for line in own)
        found.append(SourceTotals(own[0].name, *sums, any(line.unmeasured_wet for line in own), ", ".join(titles)))
    return sorted(found, key=lambda one: one.name.casefold())


def lines_of_day(project: Project, day: dt.date) -> list[SourceLine]:
    """Of every source, eligible or not."""
    month = {line.source: line for line in project.report(Period.month(month_of(day))).months[0].sources}
    return [month[sums.source].of_part(sums) for _, sums in daily_sums(project.db, day, day)]


def of_lines(project: Project, lines: Sequence[SourceLine], first: dt.date, last: dt.date) -> PlantTotals:
    others = [one.record for one in queries.not_delivered(project.db, first, last)]
    return PlantTotals(
        loads=sum(line.loads for line in lines),
        wet=sum((line.wet for line in lines), ZERO),
        dry=total(line.dry for line in lines),
        estimated=any(line.unmeasured_wet for line in lines),
        outside=sum(line.loads for line in lines if not line.eligible),
        rejected=sum(load.vans for load in others if not load.direction),
        outbound=sum(load.vans for load in others if load.direction),
        outbound_tons=sum((load.net_tons for load in others if load.direction), ZERO),
    )
