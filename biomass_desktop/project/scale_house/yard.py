"""The trucks that are weighed in and not yet out. Only this computer knows them."""

from biomass_desktop.errors import Refused
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Values
from biomass_desktop.records.parsing import ticket_key

_YARD = "yard.1"


def waiting(project: Project) -> dict[str, Values]:
    """Each one's load so far, by the truck's id, in order of arrival."""
    trucks: dict[str, Values] = project.recall(_YARD, {})
    return trucks


def numbered(project: Project, ticket: str) -> Values | None:
    key = ticket_key(ticket)
    return next((one for one in waiting(project).values() if key and ticket_key(one.get("ticket", "")) == key), None)


def require_waiting(project: Project, weighed_in: Values) -> None:
    """One weigh-in makes one ticket, however many windows have it on show."""
    if waiting(project).get(weighed_in["truck"]) != weighed_in:
        truck = project.setup.name(weighed_in["truck"])
        raise Refused(f"Not saved: {truck} was weighed out or removed in another window. Esc clears the form.")


def enter(project: Project, values: Values) -> None:
    project.remember(_YARD, {**waiting(project), values["truck"]: values})


def leave(project: Project, truck: str) -> None:
    if (trucks := waiting(project)).pop(truck, None):
        project.remember(_YARD, trucks)
