"""Getting a project back from its backups with the recovery file, and finding the computer that was lost."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from biomass_desktop.database import journal, meta, project_file
from biomass_desktop.errors import Refused
from biomass_desktop.files import BACKUP_SUFFIX, SUFFIX
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.backup import recovering, rotation
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import joining, people, syncing
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.people import ACTIVE, Member
from biomass_desktop.sync.invitations import InvitationFile


def _copies(given: InvitationFile, place: Path) -> Iterator[tuple[int, Path]]:
    """The project's copies, each after its number of commits. `place` is one, or a folder with backups in it."""
    folders = (place, *(folder for top in (place, place / rotation.SECOND_FOLDER) for folder in top.glob("*/")))
    files = (file for folder in folders for suffix in (BACKUP_SUFFIX, SUFFIX) for file in folder.glob(f"*{suffix}"))
    for file in [place] if place.is_file() else files:
        with contextlib.suppress(Refused, OSError), contextlib.closing(project_file.open_unmigrated(file)) as db:
            if meta.get(db, "project") == given.project and meta.get(db, "key"):
                yield journal.last(db), file


def restore(given: InvitationFile, place: Path, path: Path, name: str, progress: Progress = no_progress) -> str:
    """From the fullest sound backup, which no wrong clock can hide. Returns what the user should know of it."""
    project_file.refuse_taken(path)
    name = people.checked_name(name)
    trouble = Refused(f"{place} holds no backup of “{given.title}”. Choose the second place for its backups.")
    for passed, (_, backup) in enumerate(sorted(_copies(given, place), reverse=True)):
        try:
            recovering.restore(backup, path, progress)
        except Refused as refusal:
            trouble = refusal
            continue
        try:
            return _take_over(given, path, name) + " A newer backup was damaged." * bool(passed)
        except Refused:
            path.unlink()  # or trying again would find its name taken
            raise
    raise trouble


def _take_over(given: InvitationFile, path: Path, name: str) -> str:
    with Project.open(path) as project:
        last = journal.commit_at(project.db, journal.last(project.db)).time
        joining.use(project, given, name)
        if syncing.places(project) and any(not one.trouble for one in syncing.sync(project)):
            return "It was restored from a backup, and brought up to date from its store."
        later = "Sync to get the rest." if syncing.places(project) else "Enter anything later again."
        return f"The backup's last change was made on {last:%Y-%m-%d at %H:%M}. {later}"


def candidates(project: Project) -> list[Member]:
    """The other developers' computers, one of which was lost."""
    others = (member for member in people.members(project) if not member.is_me)
    return [member for member in others if (member.role, member.state) == (DEVELOPER, ACTIVE)]
