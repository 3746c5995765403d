"""Loads, tons, hours, miles and fuel, by one or two groupings.

pandas does the grouping. Its columns hold the account's own decimals, never floats, so that a summary agrees with the
report, and a missing input stays missing in every sum that it enters.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

from biomass_desktop.accounting.amounts import NOT_SAMPLED, ZERO, Amount, causes, needed, shown, total
from biomass_desktop.accounting.lines import why_uncounted
from biomass_desktop.accounting.month import VEHICLE_TERMS
from biomass_desktop.accounting.report import Report
from biomass_desktop.database.derived import grouped
from biomass_desktop.errors import Refused
from biomass_desktop.project.project import Project
from biomass_desktop.project.reports.groupings import GROUPINGS, namer
from biomass_desktop.project.scale_house import plant_totals
from biomass_desktop.project.sync import people
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.period import Period
from biomass_desktop.records.wording import counted


class Measure(NamedTuple):
    title: str
    places: int
    reported_as: str  # its key in the report


MEASURES = {
    "loads": Measure("Loads", 0, "loads"),
    "green_tons": Measure("Green tons", 2, "BM_T_W"),
    "dry_tons": Measure("Dry tons", 2, "BM_T_D"),
    "moisture_pct": Measure("Moisture, %", 2, "M"),
    "hours": Measure("Machine hours", 1, "T_FF"),
    "machine_gallons": Measure("Machine gallons", 1, "V_FF"),
    "miles": Measure("Miles", 1, "VM"),
    "vehicle_gallons": Measure("Vehicle gallons", 1, "V_TRANS"),
}


class Figures(NamedTuple):
    loads: Amount = ZERO
    green_tons: Amount = ZERO
    dry_tons: Amount = ZERO
    hours: Amount = ZERO
    machine_gallons: Amount = ZERO
    miles: Amount = ZERO
    vehicle_gallons: Amount = ZERO
    estimated_dry_tons: Amount = ZERO
    estimated_miles: Amount = ZERO
    machines_by_rate: int = 0  # not zero if any of the gallons come from a fuel rate
    vehicles_by_rate: int = 0

    @classmethod
    def added(cls, parts: Sequence["Figures"]) -> "Figures":
        return parts[0] if len(parts) == 1 else cls._make(map(sum, zip(*parts, strict=True)))

    @property
    def moisture_pct(self) -> Amount | None:
        return (1 - self.dry_tons / self.green_tons) * 100 if self.green_tons else None

    def value(self, measure: str) -> Amount | None:
        value: Amount | None = getattr(self, measure)
        return value

    def is_estimated(self, measure: str) -> bool:
        """In whole or in part."""
        part = {
            "dry_tons": self.estimated_dry_tons,
            "moisture_pct": self.estimated_dry_tons,
            "miles": self.estimated_miles,
            "machine_gallons": self.machines_by_rate,
            "vehicle_gallons": self.vehicles_by_rate,
        }
        return bool(part.get(measure))


class Group(NamedTuple):
    names: tuple[str, ...]  # one for each grouping; blank where the records name none
    figures: Figures


@dataclass(frozen=True)
class Summary:
    project: str
    period: Period
    by: tuple[str, ...]
    eligible_only: bool
    groups: list[Group]
    total: Figures
    notes: list[str]
    missing: list[str]

    @property
    def title(self) -> str:
        loads = "Eligible loads" if self.eligible_only else "All loads"
        return f"{loads} by {' and '.join(self.by)}, {self.period.name}"

    @property
    def measures(self) -> list[str]:
        """Those of the loads, and whichever others the period has."""
        return [key for at, key in enumerate(MEASURES) if at < 4 or any(one.figures.value(key) for one in self.groups)]

    def labels(self, group: Group) -> list[str]:
        return [name or f"(no {grouping})" for name, grouping in zip(group.names, self.by, strict=True)]


_Part = tuple[grouped.Keys, Figures]


def summarize(project: Project, period: Period, by: Sequence[str], *, eligible_only: bool = False) -> Summary:
    if not 1 <= len(set(by)) == len(by) <= 2 or not set(by) <= GROUPINGS.keys():
        raise Refused(f"A summary is grouped by one or two of these, each once: {', '.join(GROUPINGS)}.")
    if eligible_only and project.setup.is_plant_only:
        raise Refused("This is a plant's own file and no carbon project, so its summaries count all loads.")
    apart = {GROUPINGS[each].apart for each in by}
    with project.snapshot():
        report, setup = project.report(period), project.setup
        if setup.is_plant_only:
            report = _without_hauls(report)
        parts = [*deliveries(project, report, apart, eligible_only), *_logged(project, report, apart)]
        hauls = list(_hauls(project, report, apart))
        plant = plant_totals.of_period(project, period)
        unread = [people.UPDATE] if people.needs_update(project, period) else []
    namers = [namer(each, setup) for each in by]
    groups = _grouped([*parts, *hauls], lambda keys: [name(*keys) for name in namers], by)
    whole = _total(report, eligible_only)
    lacking = causes(total(getattr(whole, key) for key in Figures._fields[:7]))
    missing = [*(cause for cause in lacking if cause not in NOT_SAMPLED.causes), *unread]
    notes = list(_notes(report, plant, by, eligible_only, setup.is_plant_only))
    return Summary(setup.definition.title, period, tuple(by), eligible_only, groups, whole, notes, missing)


def _without_hauls(report: Report) -> Report:
    """The estimate of haul is the protocol's, and needs round trips that a plant's own file is never asked for."""
    logged = ([line for line in month.vehicles if not line.estimated_haul] for month in report.months)
    months = (
        replace(
            month,
            vehicles=tuple(lines),
            values={**month.values, **{key: total(map(term, lines)) for key, term in VEHICLE_TERMS.items()}},
        )
        for month, lines in zip(report.months, logged, strict=True)
    )
    return Report(report.period, list(months))


def deliveries(project: Project, report: Report, apart: set[str], eligible_only: bool = False) -> Iterator[_Part]:
    lines = {(month.month, line.source): line for month in report.months for line in month.sources}
    for keys, loads, wet, measured, unmeasured in grouped.deliveries(project.db, report.period, apart):
        line = lines[keys[0][:7], keys[1]]
        if line.eligible or not eligible_only:
            estimate = unmeasured * line.dry_fraction
            yield keys, Figures(Decimal(loads), wet, measured + estimate, estimated_dry_tons=estimate)


def _logged(project: Project, report: Report, apart: set[str]) -> Iterator[_Part]:
    lines = {(month.month, line.unit): line for month in report.months for line in (*month.machines, *month.vehicles)}
    for kind in (Hours, Mileage):
        for date, unit, known_work, known_fuel, by_rate in grouped.work(project.db, kind, report.period, apart):
            line = lines[date[:7], unit]  # it says why a figure is missing
            worked = line.worked if known_work is None else known_work
            gallons = line.gallons if known_fuel is None else known_fuel
            figures = (
                Figures(hours=worked, machine_gallons=gallons, machines_by_rate=by_rate)
                if kind is Hours
                else Figures(miles=worked, vehicle_gallons=gallons, vehicles_by_rate=by_rate)
            )
            yield (date, "", unit, ""), figures


def _hauls(project: Project, report: Report, apart: set[str]) -> Iterator[_Part]:
    """The report's estimate for trucks that logged nothing in a month, trip by trip."""
    setup = project.setup
    mpgs = {
        (month.month, line.unit): setup.rate_in(line.unit, month.month) or month.factors["MPG_HAUL"]
        for month in report.months
        for line in month.vehicles
        if line.estimated_haul
    }
    round_trips = {
        (month.month, line.source): needed(setup.rate_in(line.source, month.month), f"{line.name} has no round trip.")
        for month in report.months
        for line in month.sources
        if line.eligible
    }
    for keys, loads in grouped.trips(project.db, report.period, apart) if mpgs else ():
        month, source, truck = keys[0][:7], keys[1], keys[2]
        if (month, truck) in mpgs and (month, source) in round_trips:
            miles = round_trips[month, source] * loads
            gallons = miles / mpgs[month, truck]
            yield keys, Figures(miles=miles, vehicle_gallons=gallons, estimated_miles=miles, vehicles_by_rate=1)


def _grouped(parts: list[_Part], names: Callable[[grouped.Keys], list[str]], by: Sequence[str]) -> list[Group]:
    import pandas as pd

    frame = pd.DataFrame([(*names(keys), *figures) for keys, figures in parts], columns=[*by, *Figures._fields])
    sums = frame.groupby(list(by), as_index=False, sort=False).sum()
    rows: list[list[Any]] = sums.to_numpy(object).tolist()
    groups = [Group(tuple(row[: len(by)]), Figures(*row[len(by) :])) for row in rows]
    return sorted(groups, key=lambda group: [(not name, name.casefold()) for name in group.names])


def _total(report: Report, eligible_only: bool) -> Figures:
    """The report's own figures, and with all loads those of the sources that it leaves out."""
    others = [line for month in report.months for line in month.sources if not line.eligible and not eligible_only]
    return Figures(
        loads=report.total("loads") + sum(line.loads for line in others),
        green_tons=report.total("BM_T_W") + total(line.wet for line in others),
        dry_tons=report.total("BM_T_D") + total(line.dry for line in others),
        hours=report.total("T_FF"),
        machine_gallons=report.total("V_FF"),
        miles=report.total("VM"),
        vehicle_gallons=report.total("V_TRANS"),
        estimated_dry_tons=report.total("BM_EST_D") + total(line.estimated_dry for line in others),
        estimated_miles=report.total("VM_EST"),
        machines_by_rate=any(line.estimated_gallons for line in report.machines),
        vehicles_by_rate=any(line.estimated_gallons for line in report.vehicles),
    )


def _notes(
    report: Report, plant: plant_totals.PlantTotals, by: Sequence[str], eligible_only: bool, is_plant_only: bool
) -> Iterator[str]:
    if plant.outside and not is_plant_only:
        whys = {why_uncounted(line) for month in report.months for line in month.sources if line.loads} - {""}
        outside = f"{counted(plant.outside, 'load')} of {shown(report['BM_INELIGIBLE_W'])} green tons"
        outside += f" from sources that are {' or '.join(sorted(whys, reverse=True))}"
        if eligible_only:
            yield f"As in the report, this leaves out {outside}."
        else:
            yield f"This includes {outside}, which the report leaves out."
            if report["VM_EST"]:
                yield "Haul is estimated for eligible loads only."
    if plant.others:
        yield f"Not counted: {' and '.join(plant.others)}."
    logged = report.machines or any(not line.estimated_haul for line in report.vehicles)
    if logged and (unnamed := [each for each in by if each in ("supplier", "source", "material")]):
        yield f"Logged hours, miles and fuel belong to no {unnamed[0]}."
    if "week" in by:
        yield "A week starts on Monday, and counts only its days within the period."
