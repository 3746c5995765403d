"""Taking a project file out of a place where it cannot safely be worked on."""

from pathlib import Path

from biomass_desktop.database import project_file
from biomass_desktop.database.backup import copies
from biomass_desktop.database.backup.lock import Lock
from biomass_desktop.errors import Refused
from biomass_desktop.files import BACKUP_SUFFIX
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.backup import locations
from biomass_desktop.project.backup.backing_up import verified_copy
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import syncing


def store_beside(file: Path) -> Path:
    return file.absolute().with_name(f"{file.stem} sync")


def copy_out(file: Path, new: Path, progress: Progress = no_progress) -> str:
    if place := locations.shared_place(new):
        raise Refused(f"{new.parent} is {place}. Choose a folder on this computer alone, not a shared or synced one.")
    project_file.refuse_taken(new)
    with copies.part_for(new) as part:
        verified_copy(file, part, progress)
        copies.put_in_place(part, new)
    return f"You are now working in {new}."


def move_out(file: Path, new: Path, progress: Progress = no_progress) -> str:
    """Move a file out of a cloud folder or a share, and sync through that folder instead."""
    store = store_beside(file)
    with Lock(file):
        said = copy_out(file, new, progress)
        # Under a backup's name it can still be read, but nobody goes on entering in it.
        try:
            aside = copies.set_aside(file, "moved", BACKUP_SUFFIX)
        except OSError:  # someone else has it open, and two live copies are what the move is to prevent
            new.unlink()
            raise
    try:
        with Project.open(new) as project:
            trouble: Exception | None = syncing.sync(project, str(store))[0].trouble
    except (Refused, OSError) as error:
        trouble = error
    if trouble:
        return f"{said} It could not sync through {store}; see Setup, Sync. {trouble}"
    return f"{said} It syncs through {store}. The old file is kept as {aside.name}."
