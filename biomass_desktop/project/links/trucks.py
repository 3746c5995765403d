"""Which of a project's vehicles is the plant's truck, however either side has renamed it."""

from biomass_desktop.project.links.histories import History
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.setup import Setup


def names(truck: History) -> list[str]:
    """All that it has had, the present one first and the first one last."""
    earlier = [name for each in reversed(truck.versions) if (name := each.revision.values.get("name"))]
    return [truck.values["name"], *earlier]


def id_in(project: Setup, truck: History, *, was_passed: bool) -> str:
    """A truck that the project lacks keeps the plant's id."""
    if was_passed:
        return truck.id
    for name in names(truck):
        by_name, by_first_name = project.id_of(Vehicle.KIND, name), f"{Vehicle.KIND}:{name_key(name)}"
        if by_name:
            return by_name
        # A "+" shows that the plant has given this name to another truck before.
        if by_first_name in project.vehicles and not truck.id.startswith(f"{by_first_name}+"):
            return by_first_name
    return truck.id
