"""Copying a project file while it is in use, and putting one file in the place of another."""

import contextlib
import datetime as dt
import os
import sqlite3
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from biomass_desktop.database import errors
from biomass_desktop.database.connection import Database
from biomass_desktop.errors import Refused
from biomass_desktop.files import free_name, replace
from biomass_desktop.progress import Progress, no_progress

# SQLite replays these over whichever file has their name, so they must go wherever their file goes.
_COMPANIONS = ("-journal", "-wal", "-shm")
_PAGES_A_STEP = 256
_MOST_RESTARTS = 8
_ABANDONED_AFTER_S = 24 * 3600


@contextlib.contextmanager
def part_for(path: Path) -> Iterator[Path]:
    """An empty hidden file in the folder of `path`. It is removed afterwards, unless it was put in place."""
    if not path.parent.is_dir():
        raise Refused(f"The folder {path.parent} does not exist.")
    _clear_abandoned(path.parent)
    part = path.with_name(f".{os.urandom(4).hex()}.biomass-part")
    try:
        part.touch()
    except OSError as error:
        cause = "the folder is read-only" if isinstance(error, PermissionError) else error.strerror
        raise Refused(f"{path.name} cannot be made in {path.parent}: {cause}.") from error
    try:
        yield part
    except Refused as refusal:
        refusal.args = (str(refusal).replace(part.name, path.name),)
        raise
    finally:
        for leftover in (part, *_companions(part)):
            leftover.unlink(missing_ok=True)


def _clear_abandoned(folder: Path) -> None:
    for part in folder.glob(".????????.biomass-part*"):
        with contextlib.suppress(OSError):
            if time.time() - part.stat().st_mtime > _ABANDONED_AFTER_S:
                part.unlink()


class _Overtaken(Exception):
    pass


def copy(db: Database, part: Path, progress: Progress = no_progress) -> None:
    """Fill `part` with one state of the file.

    A save waits for one step at most, and makes the copy start again. If saves keep coming, it is made in one go.
    """
    restarts, before = 0, 0

    def stepped(status: int, remaining: int, total: int) -> None:
        nonlocal restarts, before
        restarts += status == sqlite3.SQLITE_OK and total - remaining <= before
        before = total - remaining
        if restarts > _MOST_RESTARTS:
            raise _Overtaken
        progress(before, total)

    if sys.platform != "win32":  # The copy holds the project's key too. Sticks and shares may have no modes.
        with contextlib.suppress(OSError):
            part.chmod(db.path.stat().st_mode & 0o666 | 0o600)
    try:
        _fill(db, part, _PAGES_A_STEP, stepped)
    except _Overtaken:
        os.truncate(part, 0)
        _fill(db, part, -1, None)


def _fill(db: Database, part: Path, pages_a_step: int, stepped: Callable[[int, int, int], None] | None) -> None:
    try:
        with contextlib.closing(sqlite3.connect(part)) as target:
            # The source is locked while the last step is written, so the wait for the disk comes after.
            target.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            db.connection.backup(target, pages=pages_a_step, progress=stepped, sleep=0.02)
    except sqlite3.Error as error:
        is_disk = error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
        raise errors.explained(error, part if is_disk else db.path) or error from None


def put_in_place(part: Path, path: Path) -> None:
    """Give a finished, closed file its name, so that a power cut leaves all of it there or none."""
    with part.open("r+b") as file:
        os.fsync(file.fileno())
    for stale in _companions(path):
        stale.unlink(missing_ok=True)
    _rename(part, path)


def set_aside(path: Path, why: str, suffix: str = "") -> Path:
    """Rename a closed file to a free name that says why and when. Returns that name."""
    aside = free_name(path.with_name(f"{path.stem} ({why} {dt.datetime.now():%Y-%m-%d %H%M}){suffix or path.suffix}"))
    _rename(path, aside)
    for old, new in zip(_companions(path), _companions(aside), strict=True):
        if old.exists():
            old.replace(new)
    return aside


def _companions(path: Path) -> list[Path]:
    return [path.with_name(path.name + ending) for ending in _COMPANIONS]


def _rename(old: Path, new: Path) -> None:
    replace(old, new)
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            folder = os.open(new.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
