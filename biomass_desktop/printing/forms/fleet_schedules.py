"""Form B's schedules of machines and vehicles, and their logs."""

from collections.abc import Iterator, Sequence, Set

from reportlab.platypus import Flowable

from biomass_desktop.accounting.amounts import needed, shown
from biomass_desktop.accounting.lines import MeterLine
from biomass_desktop.accounting.meters import FILL, FROM_RATE
from biomass_desktop.accounting.month import UnitLine
from biomass_desktop.accounting.report import Report
from biomass_desktop.printing.document import paragraph
from biomass_desktop.printing.forms.inputs import Records
from biomass_desktop.printing.forms.tables import figure, optional, ratio, remark, result, table, unsettled
from biomass_desktop.printing.grid import Row, Shaded
from biomass_desktop.printing.text import MUTED, plain
from biomass_desktop.records.period import month_name
from biomass_desktop.records.setup import Setup

# The keys of a schedule's totals: work, gallons, rate and emissions.
_TOTALS = {"machine": ("T_FF", "V_FF", "R_FF", "GHG_PROC"), "vehicle": ("VM", "V_TRANS", "MPG", "GHG_TRANS")}


def schedules(setup: Setup, report: Report, records: Records) -> list[Flowable]:
    return [
        *_units("machine", report.machines, setup, report),
        *_units("vehicle", report.vehicles, setup, report),
        *table("b", "hours", [_entry(setup, line) for line in records.hours], size=8),
        *table("b", "mileage", [_entry(setup, line) for line in records.mileage], size=8),
    ]


def _units(kind: str, lines: Sequence[UnitLine], setup: Setup, report: Report) -> Iterator[Flowable]:
    rows = [_unit(kind, line) for line in lines]
    if rows:
        worked, gallons, rate, tons = (result(report, key, bold=True) for key in _TOTALS[kind])
        rows.append(Shaded([plain("Total", bold=True), "", worked, gallons, "", rate, "", tons, ""]))
    yield from table("b", f"{kind}s", rows, size=8)
    at_work = {line.unit for line in lines}
    if changes := list(_changed_rates(setup, report, at_work)):
        yield paragraph(plain(" ".join(changes)), size=8.5)
    idle = [
        name
        for unit_id, name in setup.names(kind).items()
        if unit_id not in at_work and (unit := setup.unit(unit_id)) and not unit.retired
    ]
    if idle:
        yield paragraph(plain(f"Nothing in this period for: {', '.join(idle)}.", colour=MUTED), size=8.5)


def _changed_rates(setup: Setup, report: Report, units: Set[str]) -> Iterator[str]:
    """Those that these estimates rest on: the one in force when the period began, and any that followed in it."""
    period = report.period
    earlier = {one.owner: one for one in setup.later_rates if one.month <= period.first}
    for one in (*earlier.values(), *(one for one in setup.later_rates if period.first < one.month <= period.last)):
        if one.owner in units:
            rate = f"{shown(one.rate, None)} {one.fields()[one.FIELD].unit}"
            yield f"{setup.name(one.owner)} is rated at {rate} from {month_name(one.month)}."


def _unit(kind: str, line: UnitLine) -> Row:
    estimated = line.estimated_gallons != 0
    rate = ratio(line.gallons, line.worked) if kind == "machine" else ratio(line.worked, line.gallons)
    return [
        line.name,
        line.fuel,
        figure(line.worked, 1, estimated=line.estimated_haul),
        figure(line.gallons, 1, estimated=estimated),
        figure(line.estimated_gallons, 1) if estimated else "",
        figure(rate, estimated=estimated),
        figure(line.lb_per_gallon, None),
        figure(line.tons_co2, estimated=estimated),
        remark("round trips" if line.estimated_haul else ""),
    ]


def _entry(setup: Setup, line: MeterLine) -> Row:
    entry, booking = line.saved.record, line.booking
    follows_on = entry.start is None and entry.end is not None and entry.amount is None
    remarks = [
        f"tank filled with {shown(entry.filled_gallons, 1)} gal" if booking.basis == FILL else "",
        "new meter" if entry.new_meter else "",
        unsettled(line.saved),
    ]
    return [
        str(entry.date),
        setup.name(entry.unit),
        entry.landing,
        optional(booking.previous_end if follows_on else entry.start, 1),
        optional(entry.end, 1),
        figure(needed(booking.worked, "no start"), 1),
        figure(needed(booking.burned, "no rate"), 1, estimated=booking.basis == FROM_RATE),
        "; ".join(filter(None, remarks)),
    ]
