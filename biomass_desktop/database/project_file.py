"""Making and opening a project file, and bringing an older one up to this format."""

import contextlib
import hashlib
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path

from biomass_desktop.database import errors, meta, schema
from biomass_desktop.database.backup import copies
from biomass_desktop.database.connection import Database, address
from biomass_desktop.database.derived import derive
from biomass_desktop.database.garbage import seldom_collecting
from biomass_desktop.errors import Refused
from biomass_desktop.files import BACKUP_SUFFIX, free_name, home
from biomass_desktop.progress import Progress, no_progress

APPLICATION_ID = 0x42494F4D  # "BIOM"

# MIGRATIONS[n] takes the kept tables from format n + 1 to the next. The derived tables are made again
# afterwards, so a new kind of record or a new field needs only a step that does nothing.
MIGRATIONS: list[Callable[[Database], None]] = [
    lambda _: None  # to format 2
]


MigrationDisplay = Callable[[Path], contextlib.AbstractContextManager[Progress]]


def _unseen(_path: Path) -> contextlib.AbstractContextManager[Progress]:
    return contextlib.nullcontext(no_progress)


# Any opening may turn into a migration, so the window and the commands each say once how their thread shows it.
migration_display: ContextVar[MigrationDisplay] = ContextVar("migration_display", default=_unseen)


def current_format() -> int:
    return len(MIGRATIONS) + 1


@contextlib.contextmanager
def creating(path: Path, project_id: str) -> Iterator[Database]:
    """An empty project to fill. It appears at `path` only once the block has ended well."""
    refuse_taken(path)
    with copies.part_for(path) as part:
        with filling(part, project_id) as db, seldom_collecting():
            db.use_as_new()
            yield db
        refuse_taken(path)
        copies.put_in_place(part, path)


def refuse_taken(path: Path) -> None:
    if path.exists():
        raise Refused(f"{path.name} exists already, and was left as it is. Choose another name.")


@contextlib.contextmanager
def filling(part: Path, project_id: str) -> Iterator[Database]:
    """Make an empty file a project with no commits."""
    with contextlib.closing(Database(part)) as db:
        with db.transaction():
            db.run(f"PRAGMA application_id = {APPLICATION_ID}")
            db.run(f"PRAGMA user_version = {current_format()}")
            schema.create(db)
            meta.put(db, "project", project_id)
        yield db


def open_file(path: Path, *, read_only: bool = False) -> Database:
    is_backup = path.suffix == BACKUP_SUFFIX
    db = open_unmigrated(path, read_only=read_only or is_backup)
    try:
        if (found := db.value("PRAGMA user_version")) < current_format():
            if read_only:
                return _updated_copy(db, found)
            if is_backup:
                raise Refused(f"{path.name} is a backup in an older format. Restore it to read it.")
            with migration_display.get()(path) as progress:
                _back_up(db, found, progress)
                _migrate(path, progress)
    except BaseException:
        db.close()
        raise
    return db


def open_unmigrated(path: Path, *, read_only: bool = True) -> Database:
    """A project file of this format or an older one."""
    if not path.is_file():
        raise Refused(f"There is no project file at {path}.")
    if not path.stat().st_size:
        raise errors.damaged(path, "is empty (0 bytes), so it is not a project file or is a damaged one")
    if _is_another_programs(path):
        raise errors.foreign(path)
    db = Database(path, read_only=read_only)
    try:
        with db.snapshot():
            if db.value("PRAGMA application_id") != APPLICATION_ID:
                raise errors.foreign(path)
            found = db.value("PRAGMA user_version")
            if found > current_format():
                raise Refused(
                    f"{path.name} was written by a newer Biomass Desktop (format {found}), and was left as it is."
                    " Update the program to open it."
                )
            if path.stat().st_size < db.value("PRAGMA page_count") * db.value("PRAGMA page_size"):
                raise errors.damaged(path, "is damaged: its end is missing")
            if found < 1:
                raise errors.damaged(path)
    except BaseException:
        db.close()
        raise
    return db


def _is_another_programs(path: Path) -> bool:
    """Opened in the usual way, another program's database would have its log folded into it."""
    # Not with open(): on POSIX, closing a file drops the locks that this program's connections hold on it.
    with (
        contextlib.suppress(sqlite3.Error, UnicodeDecodeError),
        contextlib.closing(sqlite3.connect(address(path.absolute(), "mode=ro&immutable=1"), uri=True)) as peek,
    ):
        return bool(peek.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID)
    return False


def _updated_copy(db: Database, found: int) -> Database:
    """Reading changes nothing: the file may be a backup, read-only, or open in the older program."""
    with contextlib.closing(db):
        stat = db.path.stat()
        name = hashlib.sha256(f"{db.path.resolve()} {stat.st_size} {stat.st_mtime_ns} {found}".encode()).hexdigest()
        if not (copy := home() / "reading" / f"{name[:24]}-{current_format()}").exists():
            copy.parent.mkdir(exist_ok=True)
            for earlier in copy.parent.iterdir():
                with contextlib.suppress(OSError):
                    if earlier.stat().st_mtime < time.time() - 86_400:
                        earlier.unlink()
            with migration_display.get()(db.path) as progress, copies.part_for(copy) as part:
                _copy(db, part, progress)
                _migrate(part, progress)
                copies.put_in_place(part, copy)
    opened = Database(copy, read_only=True)
    opened.path = db.path
    return opened


def _copy(db: Database, part: Path, progress: Progress) -> None:
    """It is quick beside the migration, so it leaves the bar at its start."""
    copies.copy(db, part, lambda *_: progress(0, 1))


def _back_up(db: Database, found: int, progress: Progress) -> None:
    backup = free_name(db.path.with_name(f"{db.path.stem} (format {found}){BACKUP_SUFFIX}"))
    try:
        with copies.part_for(backup) as part:
            _copy(db, part, progress)
            copies.put_in_place(part, backup)
    except Refused as refusal:
        refusal.args = (f"{db.path.name} is in an older format, and must be backed up to be updated. {refusal}",)
        raise


def _migrate(path: Path, progress: Progress) -> None:
    with contextlib.closing(Database(path)) as db, db.transaction():
        # Read again under the lock: another copy of the program may have got here first.
        for step in MIGRATIONS[db.value("PRAGMA user_version") - 1 :]:
            step(db)
        derive.rebuild(db, progress)
        db.run(f"PRAGMA user_version = {current_format()}")
