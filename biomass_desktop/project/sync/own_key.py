"""A computer that was cloned shares its key with the other. Here it is told, and takes a key of its own."""

import os

from biomass_desktop.database import meta
from biomass_desktop.database.authorization import membership, roster
from biomass_desktop.database.device import Device, keep_own_key
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import DEVELOPER

CLONED = (
    "Another computer signs with this computer's key, so one is probably a copy of the other."
    " Both may give out the same ticket numbers."
)

# Settings that are kept by key. A book of paper tickets is not among them, or both computers would count on in it.
_CARRIED_OVER = ("station.1", "link-files")


def is_cloned(project: Project) -> bool:
    return bool(meta.get(project.db, f"cloned.{project.device.id}"))


def dismiss(project: Project) -> None:
    """Until the other computer is heard from again."""
    meta.put(project.db, f"cloned.{project.device.id}", False)


def keys(project: Project) -> tuple[str, str]:
    """The id of this computer's key, and of the one that it had before."""
    return project.device.id, meta.get(project.db, f"earlier-key.{project.device.id}", project.device.id)


def take(project: Project) -> str:
    """Sign with a new key from now on. Returns what to tell the user."""
    db, old, new = project.db, project.device, Device(os.urandom(32))
    name, is_developer = people.name(project), people.role(project) == DEVELOPER
    with db.transaction():
        if is_developer:
            membership.admit(db, old, new.id, name, DEVELOPER)
        roster.set_author(db, new.id, name)
        meta.put(db, f"earlier-key.{new.id}", old.id)
        for setting in _CARRIED_OVER:
            if value := project.recall(f"{setting}.{old.id}"):
                project.remember(f"{setting}.{new.id}", value)
    keep_own_key(project.id, new)
    project.device = new
    if is_developer:
        return "This computer now has a key of its own, and is still a developer."
    return (
        "This computer now has a key of its own. What you enter is provisional until a developer gives it a role"
        " under People and devices, or until you open a new invitation."
    )
