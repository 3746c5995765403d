"""Warnings: values that are possible but unusual. The window asks about them once; they are never refused."""

import datetime as dt
import statistics
from collections.abc import Iterator
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import FieldError
from biomass_desktop.project.landing.meter_warnings import meter_warnings
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house.bench import load_of
from biomass_desktop.project.scale_house.weighing import recent_loads
from biomass_desktop.records import thresholds
from biomass_desktop.records.base import Record
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import FUELS, MeterEntry, Unit
from biomass_desktop.records.parsing import minutes_apart, quoted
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
        found += _load(project, record)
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


def _load(project: Project, load: Load) -> Iterator[FieldError]:
    if load.gross_lb is not None and load.gross_lb > thresholds.LEGAL_GROSS_LB * load.vans:
        yield load.error(
            "gross_lb", f"{shown(load.gross_lb, 0)} lb is over the road limit of {thresholds.LEGAL_GROSS_LB:,} lb."
        )
    if load.truck and load.vans == 1:
        yield from _against_its_truck(project, load)
    if (
        load.gross_lb is not None
        and load.tare_lb is not None
        and load.gross_lb - load.tare_lb < thresholds.LEAST_NET_LB
    ):
        field = "gross_lb" if load.tare_from == "stored" else "tare_lb"
        yield load.error(field, f"that leaves a net of only {shown(load.gross_lb - load.tare_lb, 0)} lb.")
    yield from _moisture(project, load, "moisture_pct", load.moisture_pct, load)


def _against_its_truck(project: Project, load: Load) -> Iterator[FieldError]:
    recent = [one for one in recent_loads(project, "truck", load.truck, load.date) if one.vans == 1]
    others = [one for one in recent if not load.ticket or one.identity() != load.identity()]
    truck = project.setup.name(load.truck)
    if others and load.gross_from == "scale" and (others[0].date, others[0].gross_lb) == (load.date, load.gross_lb):
        yield load.error("gross_lb", f"{truck}'s last ticket has the same gross. Is the truck still on the scale?")
    elif twin := next((one for one in others if _is_repeat(load, one)), None):
        which = f"ticket {twin.ticket}" if twin.ticket else "last load"
        yield load.error("gross_lb", f"{truck}'s {which} has this very gross and tare. Is this a new load?")
    tares = [one.tare_lb for one in others if one.tare_lb]
    if tares and load.tare_lb is not None:
        # A tare like the last one was asked about then: the truck may have a new trailer.
        usual = statistics.median_high(tares)
        if min(abs(load.tare_lb - usual), abs(load.tare_lb - tares[0])) > thresholds.TARE_OFF_LB:
            yield load.error("tare_lb", f"{truck} usually weighs {shown(usual, 0)} lb empty.")


def _is_repeat(load: Load, other: Load) -> bool:
    """Paper tickets often have no time, and then the day must do."""
    if load.gross_lb is None or (load.date, load.gross_lb, load.tare_lb) != (other.date, other.gross_lb, other.tare_lb):
        return False
    return not (load.time and other.time) or minutes_apart(load.time, other.time) <= thresholds.REPEAT_MINUTES


def _sample(project: Project, sample: Sample) -> Iterator[FieldError]:
    if load := load_of(project, sample):
        field = next(iter(sample.given("dry_g", "moisture_pct", "dry_basis_pct")), "")
        yield from _moisture(project, sample, field, sample.moisture, load.record)
    else:
        yield sample.error(
            "ticket", f"no load has ticket {sample.ticket} yet. The sample will count once that load is entered."
        )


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
