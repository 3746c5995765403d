"""A load's weights that are possible but unusual."""

import statistics
from collections.abc import Iterator, Sequence
from decimal import Decimal

from biomass_desktop.errors import FieldError
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house import trips, yard
from biomass_desktop.records import thresholds
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import minutes_apart, name_key
from biomass_desktop.records.units import LB_PER_TON

_ENOUGH = 3  # trips or trucks, to tell what is usual
_LATEST = 30  # of the plant's tickets, which stand for its fleet
_LEAST_DEDUCTION_LB = 20  # one step of a truck scale


class SameReading(FieldError):
    """The gross is that of the ticket before. A desk that saw the scale empty in between need not ask."""


class OddTare(FieldError):
    """The truck may not be empty, or may have another trailer."""


def weight_warnings(project: Project, load: Load, own_id: str = "") -> Iterator[FieldError]:
    gross, tare = load.gross_lb, load.tare_lb
    if gross is not None and gross > thresholds.LEGAL_GROSS_LB * load.vans:
        yield load.error("gross_lb", f"{gross:,.0f} lb is over the road limit of {thresholds.LEGAL_GROSS_LB:,} lb.")
    warnings = []
    if load.truck and load.vans == 1:
        own = project.get(Load, own_id) if own_id else None
        if own:
            yield from _borrowed_tare(project, own.record, load)
        recent = trips.recent_loads(project, "truck", load.truck, load.date)
        others = _others(recent, load, own.record if own else None)
        yield from _repeated(project, load, others)
        warnings = [*_tare(project, load, own.record if own else None)] or [*_net(project, load, others)]
    if gross is not None and tare is not None and gross - tare < thresholds.LEAST_NET_LB and not load.rejected:
        field = "gross_lb" if load.tare_from == "stored" or load.direction else "tare_lb"
        warnings = [each for each in warnings if isinstance(each, OddTare)]
        warnings.append(load.error(field, f"that leaves a net of only {gross - tare:,.0f} lb."))
    yield from warnings
    yield from _deduction(load)


def _borrowed_tare(project: Project, was: Load, now: Load) -> Iterator[FieldError]:
    """A correction that leaves a stored tare on the ticket, although that is no longer what the truck left with."""
    if was.tare_from != "stored" or was.tare_lb != now.tare_lb:
        return
    if now.partly_unloaded and not was.partly_unloaded:
        cause = f"{was.tare_lb:,.0f} lb is the stored tare, so the whole load would still count. Type the weight out."
        yield now.error("tare_lb", cause)
    field = "truck" if was.truck != now.truck else "trailer" if name_key(was.trailer) != name_key(now.trailer) else ""
    if field:
        whose = _combination(project, was)
        yield now.error(field, f"the tare, {was.tare_lb:,.0f} lb, is the stored tare of {whose}. Is it still right?")


def _combination(project: Project, load: Load) -> str:
    return project.setup.name(load.truck) + f" with {load.trailer}" * bool(load.trailer)


def _others(loads: Sequence[Load], load: Load, as_saved: Load | None) -> list[Load]:
    """Single loads, without the one in question."""
    own = load.identity()
    return [one for one in loads if one.vans == 1 and one != as_saved and (not own or one.identity() != own)]


def _repeated(project: Project, load: Load, others: Sequence[Load]) -> Iterator[FieldError]:
    truck = project.setup.name(load.truck)
    if others and load.gross_from == "scale" and (others[0].date, others[0].gross_lb) == (load.date, load.gross_lb):
        cause = f"{truck}'s last ticket has the same gross. Is the truck still on the scale?"
        yield SameReading("gross_lb", f"Gross: {cause}")
    elif twin := next((one for one in others if _is_repeat(load, one)), None):
        which = f"ticket {twin.ticket}" if twin.ticket else "last load"
        yield load.error("gross_lb", f"{truck}'s {which} has this very gross and tare. Is this a new load?")
    elif other := _just_weighed_the_same(project, load):
        cause = f"{project.setup.name(other.truck)} had this very gross at {other.time}. Is it {truck}'s own weight?"
        yield SameReading("gross_lb", f"Gross: {cause}")


def _is_repeat(load: Load, other: Load) -> bool:
    """Paper tickets often have no time, and then the day must do."""
    if load.gross_lb is None or (load.date, load.gross_lb, load.tare_lb) != (other.date, other.gross_lb, other.tare_lb):
        return False
    return not (load.time and other.time) or minutes_apart(load.time, other.time) <= thresholds.REPEAT_MINUTES


def _just_weighed_the_same(project: Project, load: Load) -> Load | None:
    if not load.time or load.gross_lb is None:
        return None
    latest = project.find(Load, days=(load.date, load.date), descending=True).page(0, _ENOUGH)
    for other in (*(one.record for one in latest), *map(Load.read, yard.waiting(project).values())):
        same = (other.date, other.gross_lb) == (load.date, load.gross_lb) and other.truck not in ("", load.truck)
        if same and other.time and minutes_apart(load.time, other.time) <= thresholds.ONE_READING_MINUTES:
            return None if load.ticket and other.identity() == load.identity() else other
    return None


def _tare(project: Project, load: Load, as_saved: Load | None) -> Iterator[FieldError]:
    if (tare := load.tare_lb) is None or load.tare_from == "stored" or not _is_full(load):
        return
    weighed = [one.record for one in trips.weighed_empty(project, load.truck, load.trailer, load.date)]
    name = _combination(project, load)
    if tares := [one.tare_lb for one in _others(weighed, load, as_saved) if one.tare_lb]:
        # A tare like the last one was asked about then. Of two that differ, the heavier was likelier not empty.
        usual = statistics.median_low(tares)
        if min(abs(tare - usual), abs(tare - tares[0])) > thresholds.TARE_OFF_LB:
            yield OddTare("tare_lb", f"Tare: {name} usually weighs {usual:,.0f} lb empty.")
    elif tare > _heaviest_first_tare(project, load):
        yield OddTare(
            "tare_lb", f"Tare: this is the first tare of {name}, and {tare:,.0f} lb is heavy for an empty van."
        )
    elif load.gross_lb is not None and tare < load.gross_lb / 4:
        yield load.error("tare_lb", f"{tare:,.0f} lb is light for this load. Was all of {name} on the scale?")


def _heaviest_first_tare(project: Project, load: Load) -> Decimal:
    """A little over the heaviest of the other trucks, once there are enough of those."""
    latest = (one.record for one in project.find(Load, descending=True).page(0, _LATEST))
    empty = (one for one in latest if one.vans == 1 and _is_full(one))
    most = Decimal(thresholds.HEAVIEST_TARE_LB)
    fleet = {(one.truck, one.trailer): one.tare_lb for one in empty if one.tare_lb and one.tare_lb <= most}
    fleet.pop((load.truck, load.trailer), None)
    return min(most, max(fleet.values()) + 2 * thresholds.TARE_OFF_LB) if len(fleet) >= _ENOUGH else most


def _is_full(load: Load) -> bool:
    return not load.rejected and not load.partly_unloaded


def _net(project: Project, load: Load, others: Sequence[Load]) -> Iterator[FieldError]:
    """This is what shows a truck that stood only partly on the scale, or a digit that was mistyped."""
    nets = [one.net_tons for one in others if one.direction == load.direction and _is_full(one)]
    if load.gross_lb and load.tare_lb and _is_full(load) and len(nets) >= _ENOUGH:
        usual, net = statistics.median(nets) * LB_PER_TON, load.gross_lb - load.tare_lb
        if abs(net - usual) / usual > thresholds.NET_OFF_SHARE:
            truck = project.setup.name(load.truck)
            yield load.error(
                "gross_lb", f"that leaves a net of {net:,.0f} lb, and {truck} usually carries {usual:,.0f}."
            )


def _deduction(load: Load) -> Iterator[FieldError]:
    if not (pounds := load.deduction_lb) or not load.is_delivery:
        return
    if pounds < _LEAST_DEDUCTION_LB:
        yield load.error("deduction_lb", f"that is only {pounds:,} lb. For tons, write the unit: {pounds:,} tons.")
    elif (net := load.net_tons * LB_PER_TON) and pounds > net / 4:
        yield load.error("deduction_lb", f"{pounds:,.0f} lb is {pounds / net:.0%} of the load.")
