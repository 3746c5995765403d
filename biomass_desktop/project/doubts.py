"""Values that are possible but unusual. The window asks about them once; they are never refused."""

import datetime as dt
import statistics
from collections.abc import Iterator
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.weights import load_sampled
from biomass_desktop.errors import FieldError
from biomass_desktop.project.lines import meter_line_before
from biomass_desktop.project.project import Project
from biomass_desktop.records.deliveries import Load, Sample, scale_ticket
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.records.kind import Record
from biomass_desktop.records.period import Period, add_months, month_of

LEGAL_GROSS_LB = 80_000
_TARE_OFF_LB = 2000
_MOISTURE_OFF_POINTS = 15
_MILES_A_DAY = 1000


def doubts(project: Project, record: Record) -> list[FieldError]:
    """`record` names other records by id, as `Project.parse` gives it."""
    found = []
    day = getattr(record, "date", None)
    if day and day > dt.date.today():
        found.append(record.error("date", f"{day} is in the future."))
    if isinstance(record, Load):
        found += _load(project, record)
    elif isinstance(record, Sample):
        found += _sample(project, record)
    elif isinstance(record, MeterEntry):
        found += _meter(project, record)
    return found


def _load(project: Project, load: Load) -> Iterator[FieldError]:
    if load.gross_lb is not None and load.gross_lb > LEGAL_GROSS_LB * load.vans:
        yield load.error("gross_lb", f"{shown(load.gross_lb, 0)} lb is over the road limit of {LEGAL_GROSS_LB:,} lb.")
    if load.tare_lb is not None and load.truck and load.vans == 1:
        recent = project.find(Load, where={"truck": load.truck}, descending=True).page(0, 9)
        tares = [one.record.tare_lb for one in recent if one.record.tare_lb and one.record.vans == 1]
        if tares and abs(load.tare_lb - (usual := statistics.median_high(tares))) > _TARE_OFF_LB:
            truck = project.setup.name(load.truck)
            yield load.error("tare_lb", f"{truck} usually weighs {shown(usual, 0)} lb empty.")
    yield from _moisture(project, load, "moisture_pct", load.moisture_pct, load)


def _sample(project: Project, sample: Sample) -> Iterator[FieldError]:
    load_id: str | None = sample.load
    if not load_id:
        loads = project.find(Load, where={"number": scale_ticket(sample.scale, sample.ticket)}).all()
        load_id = load_sampled(sample.date, [(one.record.date, one.id) for one in loads])
    if load := project.get(Load, load_id or ""):
        field = next(iter(sample.given("dry_g", "moisture_pct", "dry_basis_pct")), "")
        yield from _moisture(project, sample, field, sample.moisture, load.record)
    else:
        yield sample.error("ticket", f"no load has ticket {sample.ticket} yet. The sample will wait for it.")


def _moisture(project: Project, record: Record, field: str, pct: Decimal | None, load: Load) -> Iterator[FieldError]:
    if pct is None:
        return
    month = month_of(load.date)
    months = project.report(Period(add_months(month, -1), month)).months
    lines = [line for each in months for line in each.sources if line.source == load.source]
    if wet := sum(line.wet - line.unmeasured_wet for line in lines):
        usual = 100 * (1 - sum((line.measured_dry for line in lines), Decimal(0)) / wet)
        if abs(pct - usual) > _MOISTURE_OFF_POINTS:
            yield record.error(field, f"that is {shown(pct, 1)}%, and {lines[0].name} runs near {shown(usual, 0)}%.")


def _meter(project: Project, entry: MeterEntry) -> Iterator[FieldError]:
    before = meter_line_before(project, entry.unit, entry.date)
    last_end = before.booking.last_end if before and not entry.new_meter else None
    start = last_end if entry.start is None else entry.start
    if last_end is not None and start is not None and start < last_end:
        yield entry.error("start", f"this overlaps the entry before, which ended at {last_end:,}.")
    worked = entry.amount if entry.end is None or start is None else entry.end - start
    if worked is not None and worked > (24 if isinstance(entry, Hours) else _MILES_A_DAY):
        field = entry.AMOUNT if entry.end is None else "end"
        yield entry.error(field, f"that is {worked:,} {entry.AMOUNT}, more than a day's work.")
