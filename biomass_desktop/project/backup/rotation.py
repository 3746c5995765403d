"""The automatic backups of a project file: where they are, and which of them stay."""

import contextlib
import datetime as dt
import hashlib
import os
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.files import BACKUP_SUFFIX, file_name, home, write_whole

SECOND_FOLDER = "Biomass Desktop backups"

LATEST = 4
# Beside the latest, the last backup of so many days, weeks and months on which there was one.
_SPANS: tuple[tuple[int, Callable[[dt.datetime], object]], ...] = (
    (7, lambda time: time.date()),
    (4, lambda time: time.isocalendar()[:2]),
    (12, lambda time: (time.year, time.month)),
)
MOST_BYTES = 5 * 10**9  # for one file's backups in one place
_FEWEST = 3

_TIME = "%Y-%m-%d %H%M%S"
_NAME = re.compile(rf"(\d+) (\d{{4}}-\d\d-\d\d \d{{6}}){re.escape(BACKUP_SUFFIX)}")


class Backup(NamedTuple):
    number: int  # the order of one folder's backups, which a wrong clock cannot upset
    time: dt.datetime
    size: int
    path: Path

    @property
    def is_here(self) -> bool:
        return self.path.is_relative_to(first_place())


def first_place() -> Path:
    return home() / "backups"


def second_place() -> Path | None:
    """The folder that gets a copy of each backup. It may be unplugged."""
    try:
        chosen = (home() / "second-backup-place.txt").read_text("utf-8", "replace")
    except FileNotFoundError:
        return None
    return Path(chosen) if chosen else None


def choose_second_place(folder: Path | None) -> None:
    place = None
    if folder:
        place = folder.absolute() if folder.name == SECOND_FOLDER else folder.absolute() / SECOND_FOLDER
        # Made only now: were it made at each backup, an unplugged stick's mount point would pass for the stick.
        place.mkdir(exist_ok=True)
    write_whole(home() / "second-backup-place.txt", str(place or "").encode())


def folder_name(file: Path, project_id: str, device_id: str) -> str:
    """Each copy of a project, on each computer, has a folder of its own, so none rotates another's backups away."""
    return f"{file_name(file.stem)[:40]} {project_id[:8]}-{_mark(file, device_id)}"


def _mark(file: Path, device_id: str) -> str:
    return hashlib.sha256(device_id.encode() + os.fsencode(os.path.normcase(file.resolve()))).hexdigest()[:8]


def next_path(folder: Path) -> Path:
    number = max((backup.number for backup in listed(folder)), default=0) + 1
    return folder / f"{number:05} {dt.datetime.now():{_TIME}}{BACKUP_SUFFIX}"


def listed(folder: Path) -> list[Backup]:
    """The newest first. Files of other names are not ours."""
    found = []
    for path in _inside(folder):
        if name := _NAME.fullmatch(path.name):
            with contextlib.suppress(OSError, ValueError):
                found.append(Backup(int(name[1]), dt.datetime.strptime(name[2], _TIME), path.stat().st_size, path))
    return sorted(found, reverse=True)


def of_file(file: Path, project_id: str, device_id: str) -> list[Backup]:
    """The backups made of that path, which need not be readable; or else those of the project under any path."""
    folders = [folder for place in (first_place(), second_place()) if place for folder in _inside(place)]
    ours = [folder for folder in folders if not project_id or f" {project_id[:8]}-" in folder.name]
    same_path = [folder for folder in ours if folder.name.endswith(f"-{_mark(file, device_id)}")]
    found = [backup for folder in same_path or (ours if project_id else ()) for backup in listed(folder)]
    if len({backup.path.parent.name for backup in found}) == 1:
        return sorted(found, key=lambda backup: (backup.number, backup.is_here), reverse=True)
    return sorted(found, key=lambda backup: (backup.time, backup.number, backup.is_here), reverse=True)


def _inside(folder: Path) -> Iterable[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return ()


def kept(newest_first: Sequence[Backup]) -> list[Backup]:
    wanted = set(newest_first[:LATEST])
    for count, span_of in _SPANS:
        last_of_span: dict[object, Backup] = {}
        for backup in newest_first:
            last_of_span.setdefault(span_of(backup.time), backup)
        wanted.update(list(last_of_span.values())[:count])
    staying = [backup for backup in newest_first if backup in wanted]
    # A file with many attachments: thin from the recent end, since damage may be noticed late.
    while len(staying) > _FEWEST and sum(backup.size for backup in staying) > MOST_BYTES:
        del staying[_FEWEST - 1]
    return staying


def rotate(folder: Path) -> None:
    backups = listed(folder)
    for backup in set(backups) - set(kept(backups)):
        with contextlib.suppress(OSError):
            backup.path.unlink()
