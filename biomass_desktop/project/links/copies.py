"""Finding this computer's copy of a linked project. Where it lies is kept in this copy of the plant's file alone."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

from biomass_desktop.database.authorization import roster
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived import link_queries
from biomass_desktop.database.device import Device, this_device
from biomass_desktop.errors import Refused
from biomass_desktop.files import SUFFIX
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import CLERK, DEVELOPER

_WRITERS = {CLERK, DEVELOPER}


def _key(plant: Project) -> str:
    """By computer, since a copy of the plant's file on another has other folders around it."""
    return f"link-files.{plant.device.id}"


def known(plant: Project) -> dict[str, Path]:
    """By the project's id."""
    return {project: Path(path) for project, path in plant.recall(_key(plant), {}).items()}


def remember(plant: Project, project: str, path: Path) -> None:
    before = plant.recall(_key(plant), {})
    if before.get(project) != str(path.resolve()) and not plant.read_only:
        plant.remember(_key(plant), {**before, project: str(path.resolve())})


def open_copy(plant: Project, path: Path, *, read_only: bool = False) -> Project:
    return Project.open(path, read_only=read_only, device=_given_device(plant))


def _given_device(plant: Project) -> Device | None:
    """Unless the plant's file was opened with another key, each project has this computer's key for it."""
    return None if plant.device.id == this_device(plant.id).id else plant.device


def may_write_tickets(project: Project) -> bool:
    return not _WRITERS.isdisjoint(roster.roles(project.db, project.device.id))


def require_role(project: Project) -> None:
    """What a computer with no role wrote would count on it alone, and a contractor may write no tickets."""
    if not may_write_tickets(project):
        roles = roster.roles(project.db, project.device.id)
        now = f"belongs to {project.path.name} as a {roles[0]}" if roles else f"has no role in {project.path.name}"
        raise Refused(f"This computer {now}. To pass tickets, it must be a clerk there. Ask that project's developer.")


def find(plant: Project, project: str, elsewhere: Iterable[Path] = ()) -> Path | None:
    """The file that was chosen before; or else the only one that this computer has joined, near by or `elsewhere`."""
    if (chosen := known(plant).get(project)) and chosen.is_file():
        return chosen
    near = {path.resolve() for path in (*plant.path.parent.glob(f"*{SUFFIX}"), *elsewhere)} - {plant.path.resolve()}
    # Another file of the same project may well be an old copy, so only one that moved with the plant's is taken.
    found = [path for path in near if (not chosen or path.name == chosen.name) and _is_joined(plant, project, path)]
    if len(found) != 1:
        return chosen
    remember(plant, project, found[0])
    return found[0]


def _is_joined(plant: Project, project: str, path: Path) -> bool:
    with contextlib.suppress(Refused, OSError), contextlib.closing(Database(path, read_only=True)) as db:
        device = _given_device(plant) or this_device(project)
        return link_queries.is_copy_of(db, project) and not _WRITERS.isdisjoint(roster.roles(db, device.id))
    return False
