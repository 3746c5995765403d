"""Making backups: on request, and automatically. Each is verified before it gets its name."""

import contextlib
import datetime as dt
import shutil
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.database import errors, meta, project_file
from biomass_desktop.database.backup import copies, inspection
from biomass_desktop.database.backup.lock import Lock
from biomass_desktop.database.connection import Database
from biomass_desktop.database.device import this_device
from biomass_desktop.errors import Damaged, Refused
from biomass_desktop.files import BACKUP_SUFFIX, explain, free_name
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.backup import rotation
from biomass_desktop.project.backup.rotation import Backup

INTERVAL = dt.timedelta(hours=1)
AT_ONCE = dt.timedelta(0)
_ROOM_FOR_SAVES = 50 * 10**6  # bytes that an automatic backup leaves free


class BackupResult(NamedTuple):
    newest: Backup
    made: bool
    second_trouble: str = ""  # why the second place does not have it
    second_newest: dt.datetime | None = None  # the newest that ever reached it


def require_project(file: Path) -> None:
    project_file.open_unmigrated(file).close()


def verified_copy(file: Path, part: Path, progress: Progress = no_progress) -> None:
    with contextlib.closing(project_file.open_unmigrated(file)) as db:
        copies.copy(db, part, progress)
    with contextlib.closing(Database(part, read_only=True)) as copy:
        if inspection.damage(copy, progress):
            raise errors.damaged(file)


def back_up(file: Path, out: Path, progress: Progress = no_progress) -> Path:
    """`out` may be a folder, or an earlier backup that holds nothing which the file lacks. Returns the backup."""
    if out.is_dir():
        out = free_name(out / f"{file.stem} {dt.datetime.now():%Y-%m-%d %H%M%S}{BACKUP_SUFFIX}")
    if out.exists() and file.exists() and out.samefile(file):
        raise Refused(f"{out.name} is the project file itself. Choose another name for the backup.")
    with copies.part_for(out) as part, Lock(out):
        verified_copy(file, part, progress)
        if out.exists() and out.stat().st_size and changes_only_in(out, part) != 0:
            raise Refused(
                f"{out.name} exists already and is not an earlier backup of {file.name}. Choose another name."
            )
        copies.put_in_place(part, out)
    return out


def changes_only_in(file: Path, other: Path) -> int | None:
    """How many commits and attachments `other` lacks. None if either is not a readable project file."""

    def names(path: Path) -> set[str]:
        with contextlib.closing(project_file.open_unmigrated(path)) as db:
            return inspection.hashes(db)

    try:
        return len(names(file) - names(other))
    except Refused:
        return None


def back_up_if_due(file: Path, interval: dt.timedelta = INTERVAL, progress: Progress = no_progress) -> BackupResult:
    """Back up if the file has changed and its last backup is that old. Then bring the second place up to date."""
    with contextlib.closing(project_file.open_unmigrated(file)) as db:
        name, state = rotation.folder_name(file, meta.get(db, "project"), this_device().id), inspection.state(db)
    folder = rotation.first_place() / name
    folder.mkdir(parents=True, exist_ok=True)
    with Lock(folder / "backups", wait=60):
        newest = next(iter(rotation.listed(folder)), None)
        made = newest is None or (abs(dt.datetime.now() - newest.time) >= interval and _state_of(newest.path) != state)
        if made:
            _add(file, rotation.next_path(folder), progress)
        newest = rotation.listed(folder)[0]
        trouble, noted = "", folder / "second-place"
        if second := rotation.second_place():
            if not (trouble := _pass_on(newest, second, progress)):
                noted.touch()
            elif noted.exists():
                return BackupResult(newest, made, trouble, dt.datetime.fromtimestamp(noted.stat().st_mtime))
        return BackupResult(newest, made, trouble)


def _state_of(backup: Path) -> list[object]:
    with contextlib.suppress(Refused), contextlib.closing(project_file.open_unmigrated(backup)) as db:
        return inspection.state(db)
    return []


def _add(file: Path, path: Path, progress: Progress) -> None:
    if shutil.disk_usage(path.parent).free < file.stat().st_size + _ROOM_FOR_SAVES:
        raise Refused(f"The disk that holds {path.parent.parent} is too full for a backup. Free some space.")
    with copies.part_for(path) as part:
        verified_copy(file, part, progress)
        copies.put_in_place(part, path)
    rotation.rotate(path.parent)


def _pass_on(backup: Backup, place: Path, progress: Progress) -> str:
    if not place.is_dir():
        return f"{place.parent} is not plugged in or cannot be reached."
    path = place / backup.path.parent.name / backup.path.name
    try:
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            _add(backup.path, path, progress)
    except Damaged:
        return f"The copy in {place} could not be verified. That disk, or this one, may be failing."
    except Refused as refusal:
        return str(refusal)
    except OSError as error:
        return explain(error)
    return ""
