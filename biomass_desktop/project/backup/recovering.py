"""Checking a project file, repairing it, and restoring a backup. The file that is replaced is always kept."""

import contextlib
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.database import errors, journal, meta, project_file
from biomass_desktop.database.authorization import standing
from biomass_desktop.database.backup import copies, inspection, salvage
from biomass_desktop.database.backup.lock import Lock
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived import derive
from biomass_desktop.database.device import this_device
from biomass_desktop.database.private import sharing
from biomass_desktop.errors import Damaged, Refused
from biomass_desktop.files import BACKUP_SUFFIX, home
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.backup import rotation
from biomass_desktop.project.backup.backing_up import changes_only_in, verified_copy
from biomass_desktop.project.backup.rotation import Backup
from biomass_desktop.records.wording import counted

_SYNC_NOW = "If the project syncs, sync before you enter more, to get back the records that were sent to the store."


class Inspection(NamedTuple):
    damage: list[str]
    disagreements: list[str]
    commits: int = 0

    @property
    def problems(self) -> list[str]:
        return self.damage + self.disagreements

    def lines(self) -> list[str]:
        return self.problems or [
            f"The file is sound. All {self.commits:,} commits match their signatures, and every table and sum"
            " agrees with the journal."
        ]


def backups_of(file: Path) -> list[Backup]:
    """The automatic backups, newest first, even of a file that is gone or cannot be read."""
    return rotation.of_file(file, salvage.project_id(file), this_device().id)


def inspect(file: Path, progress: Progress = no_progress) -> Inspection:
    """Check every page, signature and derived table, on a copy."""
    try:
        with copies.part_for(home() / file.name) as part:
            with contextlib.closing(project_file.open_file(file, read_only=True)) as db:
                copies.copy(db, part, progress)
            with contextlib.closing(Database(part)) as scratch:
                if damage := inspection.damage(scratch, progress, signatures=True):
                    return Inspection(damage, [])
                scratch.use_as_scratch()
                if standing.is_behind(scratch):
                    standing.settle(scratch, this_device(meta.get(scratch, "project", "")).id)
                return Inspection([], inspection.disagreements(scratch, progress), journal.last(scratch))
    except Damaged as damaged:
        return Inspection([str(damaged)], [])


def rebuild(file: Path, progress: Progress = no_progress) -> str:
    """Make the derived tables again. The journal is not touched."""
    with contextlib.closing(project_file.open_file(file)) as db:
        derive.rebuild(db, progress)
    return "The tables and sums were made again from the journal. No record was lost."


def repair(file: Path, progress: Progress = no_progress) -> str:
    """Replace a damaged file by what can be read of it, joined with its newest sound backup."""
    file = _replaceable(file)
    with contextlib.suppress(Damaged):  # A newer file, or another program's, is not ours to mend.
        project_file.open_unmigrated(file).close()
    with Lock(file), copies.part_for(file) as part:
        _wait_for_writers(file)
        backup = next((one for one in backups_of(file) if _is_sound(one.path, progress)), None)
        me = this_device(salvage.project_id(backup.path if backup else file) or "")
        salvage.salvage(part, [backup.path, file] if backup else [file], me.id, progress)
        later = changes_only_in(part, backup.path) if backup else None
        aside = _swap(part, file, "damaged")
    made_of = "all that could be read of it"
    if backup:
        made_of = f"the backup of {backup.time:%Y-%m-%d %H:%M}. Later changes that could still be read: {later:,}"
    kept = f" The damaged file is kept as {aside.name}." if aside else ""
    return f"{file.name} was made again from {made_of}.{kept} Check the latest records. {_SYNC_NOW}"


def _is_sound(backup: Path, progress: Progress) -> bool:
    with contextlib.suppress(Refused), contextlib.closing(project_file.open_unmigrated(backup)) as db:
        return not inspection.damage(db, progress)
    return False


def restore(backup: Path, file: Path, progress: Progress = no_progress) -> str:
    """Returns what happened, for the user."""
    file = _replaceable(file)
    if file.exists() and backup.exists() and file.samefile(backup):
        raise Refused(f"{backup.name} cannot be restored over itself. Name the project file to restore.")
    with copies.part_for(file) as part, Lock(file):
        try:
            verified_copy(backup, part, progress)
        except Damaged as error:
            raise Refused(
                f"{backup.name} is damaged, or is not a backup of a project. Nothing was changed; try an earlier one."
            ) from error
        _wait_for_writers(file)
        later = changes_only_in(file, part)
        if later and _projects(file).isdisjoint(_projects(part)):
            raise Refused(f"{backup.name} is a backup of another project, not {file.name}. Restore it to a new name.")
        statements = len(_statements(file) - _statements(part)) if later else 0
        _keep_stores(file, part)
        aside = _swap(part, file, "replaced")
    said = [f"{file.name} was restored from {backup.name}."]
    said += [f"The file that it replaced is kept as {aside.name}."] if aside else []
    said += [f"Changes in that file which the backup lacks: {later:,}."] if later else []
    if statements:
        said.append(f"They include {counted(statements, 'issued statement')}, whose loads now show as unpaid.")
    return " ".join([*said, _SYNC_NOW])


def _statements(file: Path) -> set[str]:
    with contextlib.suppress(Refused), contextlib.closing(project_file.open_unmigrated(file)) as db:
        return sharing.statements_in(db)
    return set()


def _keep_stores(file: Path, restored: Path) -> None:
    """A backup from before a store was added must still be able to fetch what came after it."""
    with (
        contextlib.suppress(Refused),
        contextlib.closing(project_file.open_unmigrated(file)) as old,
        contextlib.closing(Database(restored)) as new,
    ):
        if meta.get(old, "project") == meta.get(new, "project") and (stores := meta.get(old, "stores")):
            meta.put(new, "stores", stores)


def _projects(file: Path) -> set[str]:
    """A successor project holds its predecessor's commits too."""
    with contextlib.closing(project_file.open_unmigrated(file)) as db:
        return journal.projects(db)


def _replaceable(file: Path) -> Path:
    if file.is_dir():
        raise Refused(f"{file} is a folder. Name the project file.")
    if file.suffix == BACKUP_SUFFIX:
        raise Refused(f"{file.name} is a backup, and is never changed. Restore it to a name that ends in .biomass.")
    return file.resolve()


def _wait_for_writers(file: Path) -> None:
    """Let a command finish its save, and SQLite undo one that a crash cut short."""
    try:
        with contextlib.closing(project_file.open_unmigrated(file, read_only=False)) as db, db.transaction():
            pass
    except Refused as refusal:
        if errors.is_busy(refusal):
            raise


def _swap(part: Path, file: Path, why: str) -> Path | None:
    aside = copies.set_aside(file, why) if file.exists() else None
    copies.put_in_place(part, file)
    return aside
