"""A truck on the scale: its weigh-in, and its ticket.

What was typed names a truck and a source by name. One that the project lacks is added along with the weighing.
"""

import datetime as dt
from collections.abc import Mapping

from biomass_desktop.errors import FieldError
from biomass_desktop.project.change import Change
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house import ticket_numbers, yard
from biomass_desktop.project.scale_house.bench import loads_numbered, samples_awaiting
from biomass_desktop.records.base import Named, Values
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.parsing import quoted, ticket_key
from biomass_desktop.records.sources import Source

_LEFT_THE_YARD = "Left the yard before it was weighed out"


def weights_in_order(values: Values) -> tuple[str, str]:
    """The weight that a truck has on its way in, and the one on its way out."""
    return ("tare_lb", "gross_lb") if values.get("direction") else ("gross_lb", "tare_lb")


def _named(values: Values) -> dict[str, type[Named]]:
    return {"truck": Vehicle} if values.get("direction") else {"truck": Vehicle, "source": Source}


def proposed(project: Project, typed: Mapping[str, str], *, weighing_in: bool = False) -> Load:
    """The load that this would be, checked but not saved."""
    values = Load.clean(typed)
    for field, kind in _named(values).items():
        if field not in values:
            raise Load.fields()[field].error("this is needed.")
        try:
            named = kind.parse(name=values[field])
        except FieldError as error:
            raise Load.fields()[field].error(str(error).partition(": ")[2]) from error
        values[field] = project.setup.id_of(kind.KIND, named.name) or f"{kind.KIND}:{named.identity()}"
    first, _ = weights_in_order(values)
    if weighing_in and first not in values:
        raise Load.fields()[first].error("type the weight.")
    Load.checked(_as_if_it_left(values) if weighing_in else values)
    return Load.read(values)


def _as_if_it_left(weighed_in: Values) -> dict[str, str]:
    """A load with one weight is whole only as a rejected one."""
    kept = {name: text for name, text in weighed_in.items() if not name.startswith(("deduction_", "partly_"))}
    return {**kept, "rejected": _LEFT_THE_YARD}


def weighed_out(weighed_in: Values, values: Values) -> dict[str, str]:
    """Join a truck's two weighings. The gross's day, time and weigher are the ticket's; the tare keeps its own.

    A stored tare was not weighed on this trip, and a rejected load has none.
    """
    gross, tare = (values, weighed_in) if values.get("direction") else (weighed_in, values)
    joined = dict(values)
    for name in ("date", "time", "weigher"):
        joined[name] = gross.get(name, "")
        if "tare_lb" in values and values.get("tare_from") != "stored" and tare.get(name, "") != joined[name]:
            joined[f"tare_{name}"] = tare.get(name, "")
    return {name: text for name, text in joined.items() if text}


def issue(
    project: Project,
    change: Change,
    typed: Mapping[str, str],
    weighed_in: Values | None = None,
    *,
    eligible: bool | None = None,
) -> str:
    """Save the ticket and take its truck out of the yard, both or neither. Returns the load's id.

    `eligible` is needed for a source that is new.
    """
    if weighed_in:
        yard.require_waiting(project, weighed_in)
    values = _with_names_added(project, change, typed, eligible)
    ticket, given = values.get("ticket", ""), (weighed_in or {}).get("ticket", "")
    _refuse_if_held(project, values)
    load_id = change.add(Load, values)
    if ticket_key(ticket) != ticket_key(given):
        ticket_numbers.count_on_from(project, ticket)
        for sample in samples_awaiting(project, given) if given and ticket else ():
            change.correct(sample.id, {"ticket": ticket}, "The ticket was renumbered when the truck weighed out")
    yard.leave(project, values["truck"])
    return load_id


def is_issued(project: Project, ticket: str, truck: str) -> bool:
    return bool(ticket) and any(one.record.truck == truck for one in loads_numbered(project, ticket))


def weigh_in(project: Project, change: Change, typed: Mapping[str, str], *, eligible: bool | None = None) -> None:
    """The truck holds its ticket number while it is in the yard."""
    values = _with_names_added(project, change, typed, eligible)
    if values["truck"] in yard.waiting(project):
        raise Load.fields()["truck"].error(f"{typed['truck']} was weighed in by another window. Esc clears the form.")
    if ticket := values.get("ticket"):
        _refuse_if_held(project, values)
        if ticket_numbers.is_taken(project, ticket, dt.date.fromisoformat(values["date"])):
            raise Load.fields()["ticket"].error(f"{ticket} is already recorded.")
        ticket_numbers.count_on_from(project, ticket)
    yard.enter(project, values)


def _refuse_if_held(project: Project, values: Values) -> None:
    holder = yard.numbered(project, values.get("ticket", ""))
    if holder and holder["truck"] != values["truck"]:
        truck = project.setup.name(holder["truck"])
        raise Load.fields()["ticket"].error(f"{values['ticket']} belongs to {truck}, which is in the yard.")


def void_weigh_in(project: Project, change: Change, weighed_in: Values, reason: str) -> str:
    """A truck leaves with no second weight. Its weighing and its number stay, as a void ticket."""
    yard.require_waiting(project, weighed_in)
    values, day = _as_if_it_left(weighed_in), dt.date.fromisoformat(weighed_in["date"])
    if "ticket" not in values or ticket_numbers.is_taken(project, values["ticket"], day):
        values["ticket"] = ticket_numbers.next_ticket(project, day, own=True)
    change.void(load_id := change.add(Load, values), reason)
    yard.leave(project, values["truck"])
    return load_id


def _with_names_added(
    project: Project, change: Change, typed: Mapping[str, str], eligible: bool | None
) -> dict[str, str]:
    values, setup = Load.clean(typed), project.setup
    usual = {"truck": {"use": "chip van", "fuel": "diesel"}, "source": {"eligible": "yes" if eligible else "no"}}
    for field, kind in _named(values).items():
        name = kind.parse(name=values[field]).name
        known = setup.id_of(kind.KIND, name)
        if not known and kind is Source and eligible is None:
            raise Load.fields()[field].error(f"{quoted(name)} is new. Say whether it is eligible.")
        values[field] = known or change.add(kind, {"name": name, **usual[field]})
    return values
