"""A truck on the scale: what is known of it, its wait in the yard, and its ticket.

What was typed names a truck and a source by name. One that the project lacks is added along with the weighing.
"""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.change import Change
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house import ticket_numbers
from biomass_desktop.project.scale_house.bench import loads_numbered
from biomass_desktop.records.base import LIVE, Named, Values
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.sources import Source
from biomass_desktop.records.ticket_settings import TicketSettings

SETTINGS_ID = "ticket_settings:project"

_YARD = "yard.1"
_RECENT = 9
_NAMED: dict[str, tuple[type[Named], Values]] = {
    "truck": (Vehicle, {"use": "chip van", "fuel": "diesel"}),
    "source": (Source, {}),
}


class StoredTare(NamedTuple):
    pounds: Decimal
    weighed: dt.date
    expired: bool


class LastTrip(NamedTuple):
    source: str = ""
    landing: str = ""
    tare: StoredTare | None = None


def ticket_settings(project: Project) -> TicketSettings:
    saved = project.get(TicketSettings, SETTINGS_ID)
    return saved.record if saved and saved.state == LIVE else TicketSettings()


def recent_loads(project: Project, field: str, named: str, day: dt.date, most: int = _RECENT) -> list[Load]:
    """The last few loads of a truck or a source up to that day, the latest first."""
    found = project.find(Load, where={field: named}, days=(dt.date.min, day), descending=True)
    return [one.record for one in found.page(0, most)]


def last_trip(project: Project, truck: str, day: dt.date) -> LastTrip:
    """A truck's stored tare is the tare of its last ticket, and is as old as the weighing that it came from."""
    loads = recent_loads(project, "truck", truck, day)
    if not loads:
        return LastTrip()
    tare = None
    for load in loads:
        if load.tare_lb is not None and load.vans == 1:
            weighed, life = load.tare_date or load.date, ticket_settings(project).tare_life
            tare = StoredTare(load.tare_lb, weighed, life == 0 or (day - weighed).days > life)
            break
    return LastTrip(loads[0].source, loads[0].landing, tare)


def last_landing(project: Project, source: str, day: dt.date) -> str:
    return next((load.landing for load in recent_loads(project, "source", source, day, 1)), "")


def proposed(project: Project, typed: Mapping[str, str], *, weighing_in: bool = False) -> Load:
    """The load that this would be, checked but not saved."""
    values = Load.clean(typed)
    for field, (kind, _) in _NAMED.items():
        if field not in values:
            raise Load.fields()[field].error("this is needed.")
        try:
            named = kind.parse(name=values[field])
        except FieldError as error:
            raise Load.fields()[field].error(str(error).partition(": ")[2]) from error
        values[field] = project.setup.id_of(kind.KIND, named.name) or f"{kind.KIND}:{named.identity()}"
    try:
        return Load.checked(values)
    except FieldError as error:
        if weighing_in and error.field == "tare_lb":
            return Load.read(values)
        raise


def issue(project: Project, change: Change, typed: Mapping[str, str], weighed_in: Values | None = None) -> str:
    """Save the ticket and take its truck out of the yard, both or neither. Returns the load's id."""
    if weighed_in:
        require_waiting(project, weighed_in)
    values = _with_names_added(project, change, typed)
    load_id = change.add(Load, values)
    ticket_numbers.count_on_from(project, values.get("ticket", ""))
    leave_yard(project, values["truck"])
    return load_id


def is_issued(project: Project, ticket: str, truck: str) -> bool:
    return bool(ticket) and any(one.record.truck == truck for one in loads_numbered(project, ticket))


def yard(project: Project) -> dict[str, Values]:
    """The trucks that are weighed in and not yet out, by id, in order of arrival. Only this computer knows them."""
    waiting: dict[str, Values] = project.recall(_YARD, {})
    return waiting


def require_waiting(project: Project, weighed_in: Values) -> None:
    """One weigh-in makes one ticket, however many windows have it on show."""
    if yard(project).get(weighed_in["truck"]) != weighed_in:
        truck = project.setup.name(weighed_in["truck"])
        raise Refused(f"Not saved: {truck} was weighed out or removed in another window. Esc clears the form.")


def weigh_in(project: Project, change: Change, typed: Mapping[str, str]) -> None:
    values = _with_names_added(project, change, typed)
    project.remember(_YARD, {**yard(project), values["truck"]: values})


def leave_yard(project: Project, truck: str) -> None:
    if (waiting := yard(project)).pop(truck, None):
        project.remember(_YARD, waiting)


def _with_names_added(project: Project, change: Change, typed: Mapping[str, str]) -> dict[str, str]:
    values, setup = Load.clean(typed), project.setup
    for field, (kind, usual) in _NAMED.items():
        named = kind.parse(name=values[field])
        values[field] = setup.id_of(kind.KIND, named.name) or change.add(kind, {"name": named.name, **usual})
    return values
