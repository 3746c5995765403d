"""A project's start: its id, its first developer, the key of its sync, and its recovery key."""

import os
from pathlib import Path
from typing import NamedTuple, Self

from biomass_desktop.database import journal, meta
from biomass_desktop.database.authorization.authority import project_id
from biomass_desktop.database.connection import Database
from biomass_desktop.database.device import Device
from biomass_desktop.database.writing import change_membership
from biomass_desktop.errors import Refused
from biomass_desktop.files import home, write_whole
from biomass_desktop.records.people import Founding


class ProjectKey(NamedTuple):
    """What the files in a store are encrypted with."""

    secret: str
    generation: int

    @classmethod
    def new(cls, generation: int = 1) -> Self:
        return cls(os.urandom(32).hex(), generation)


def project_key(db: Database) -> ProjectKey:
    if not (kept := meta.get(db, "key")):
        raise Refused(f"{db.path.name} is a copy for reading. It has no key, so it can neither sync nor invite.")
    return ProjectKey(*kept)


def found(db: Database, device: Device) -> bytes:
    """Start a project, as the successor to the one in this file if there is one. Returns the recovery secret."""
    secret = os.urandom(32)
    values = {
        "recovery": Device(secret).id,
        "predecessor": meta.get(db, "project"),
        "inherited": " ".join(journal.tips(db)),
    }
    with db.transaction():
        meta.put(db, "project", project_id(device.id, Founding.parse(**values)))
        meta.put(db, "key", ProjectKey.new())
        change_membership(db, device, Founding, "Project founded", **values)
        if values["predecessor"]:
            from biomass_desktop.database.private.sharing import share_keys

            share_keys(db, device)  # with the new recovery file
    return secret


def unsaved_recovery(project: str) -> Path:
    """Where the recovery secret waits until the recovery file is saved. In the project file, any copy would have it."""
    return home() / "recovery" / f"{project}.key"


def keep_recovery(project: str, secret: bytes) -> None:
    path = unsaved_recovery(project)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    write_whole(path, secret.hex().encode(), private=True)
