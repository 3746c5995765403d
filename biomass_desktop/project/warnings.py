"""Warnings: values that are possible but unusual. The window asks about them once; they are never refused."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import FieldError
from biomass_desktop.project.landing.meter_warnings import meter_warnings
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house import bench, ticket_numbers, yard
from biomass_desktop.project.scale_house.weight_warnings import weight_warnings
from biomass_desktop.records import thresholds
from biomass_desktop.records.base import Record
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import FUELS, MeterEntry, Unit
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.period import Period, add_months, month_of


def warnings_for(project: Project, record: Record, own_id: str = "") -> list[FieldError]:
    """`record` names other records by id, as `Project.parse` gives it. `own_id` is the record that it corrects."""
    found = []
    day = getattr(record, "date", None)
    if day and day > dt.date.today():
        found.append(record.error("date", f"{day} is in the future."))
    elif day and (start := project.setup.definition.start) and day < start:
        found.append(record.error("date", f"{day} is before the project's start, {start}."))
    if isinstance(record, Load):
        found += weight_warnings(project, record, own_id)
        found += _moisture(project, record, "moisture_pct", record.moisture_pct, record)
    elif isinstance(record, Sample):
        found += _sample(project, record)
    elif isinstance(record, MeterEntry):
        found += meter_warnings(project, record, own_id)
    elif isinstance(record, Unit):
        found += _fuel(record)
    return found


def _fuel(unit: Unit) -> Iterator[FieldError]:
    if unit.fuel and unit.fuel.lower() not in FUELS and unit.fuel_lb_per_gallon is None:
        yield unit.error("fuel", f"{quoted(unit.fuel)} is not in the list ({', '.join(FUELS)}), and has no factor.")


def _sample(project: Project, sample: Sample) -> Iterator[FieldError]:
    field = next(iter(sample.given("dry_g", "moisture_pct", "dry_basis_pct")), "")
    if sample.is_composite:
        if covered := bench.loads_covered(project, sample):
            yield from _moisture(project, sample, field, sample.moisture, covered[-1].record)
        else:
            source, days = project.setup.name(sample.source), f"{sample.covers_from} to {sample.covers_to}"
            yield sample.error("covers_from", f"{source} has no load from {days}, so this sample covers nothing yet.")
    elif saved := bench.load_of(project, sample):
        if (load := saved.record).is_delivery:
            yield from _moisture(project, sample, field, sample.moisture, load)
        else:
            what = "an outbound load" if load.direction else "a rejected load"
            yield sample.error("ticket", f"{load.ticket or 'this'} is {what}, so its sample counts for nothing.")
    elif weighed_in := yard.numbered(project, sample.ticket):
        yield from _moisture(project, sample, field, sample.moisture, Load.read(weighed_in))
    else:
        yield sample.error("ticket", _no_such_load(project, sample.ticket))


def _no_such_load(project: Project, ticket: str) -> str:
    if (in_full := ticket_numbers.in_full(project, ticket)) != [ticket]:
        return f"no load has ticket {ticket}. If you mean {' or '.join(in_full)}, type that in full."
    if "," in ticket:
        return f"no load has ticket {ticket}. To sample several tickets at once, use the Moisture bench."
    if ticket_numbers.is_recorded(project, ticket):
        return f"ticket {ticket} is void, or is of another time or scale, so this sample will have no load."
    return f"no load has ticket {ticket} yet. The sample will count once that load is entered."


def _moisture(project: Project, record: Record, field: str, pct: Decimal | None, load: Load) -> Iterator[FieldError]:
    if pct is None:
        return
    month = month_of(load.date)
    months = project.report(Period(add_months(month, -1), month)).months
    lines = [line for each in months for line in each.sources if line.source == load.source]
    if wet := sum(line.wet - line.unmeasured_wet for line in lines):
        usual = 100 * (1 - sum((line.measured_dry for line in lines), Decimal(0)) / wet)
        if abs(pct - usual) > thresholds.MOISTURE_OFF_POINTS:
            yield record.error(field, f"that is {shown(pct, 1)}%, and {lines[0].name} runs near {shown(usual, 0)}%.")
    elif not thresholds.DRIEST_PCT <= pct <= thresholds.WETTEST_PCT:
        yield record.error(
            field,
            f"that is {shown(pct, 1)}%, but chips are usually {thresholds.DRIEST_PCT} to {thresholds.WETTEST_PCT}%.",
        )
