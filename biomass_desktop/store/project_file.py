"""Making and opening a project file, and bringing an older one up to this format."""

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from biomass_desktop.errors import Refused
from biomass_desktop.store import derive, meta, schema
from biomass_desktop.store.database import Database

APPLICATION_ID = 0x42494F4D  # "BIOM"
SUFFIX = ".biomass"

# MIGRATIONS[n] takes the kept tables from format n + 1 to the next. The derived tables are made again
# afterwards, so a new kind of record or a new field needs only a step that does nothing.
MIGRATIONS: list[Callable[[Database], None]] = []


def current_format() -> int:
    return len(MIGRATIONS) + 1


@contextlib.contextmanager
def creating(path: Path, project_id: str) -> Iterator[Database]:
    """An empty project to fill. It appears at `path` only once the block has ended well."""
    if path.exists():
        raise Refused(f"{path.name} exists already, and was left as it is. Choose another name.")
    if not path.parent.is_dir():
        raise Refused(f"The folder {path.parent} does not exist.")
    part = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    try:
        part.touch()
    except OSError as error:
        raise Refused(f"{path.name} cannot be made in {path.parent}: {error.strerror}.") from error
    try:
        with contextlib.closing(Database(part)) as db:
            with db.transaction():
                db.run(f"PRAGMA application_id = {APPLICATION_ID}")
                db.run(f"PRAGMA user_version = {current_format()}")
                schema.create(db)
                meta.put(db, "project", project_id)
            yield db
        # A journal left by an earlier file of this name would be replayed over the new one.
        path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)


def open_file(path: Path, *, read_only: bool = False) -> Database:
    if not path.is_file():
        raise Refused(f"There is no project file at {path}.")
    db = Database(path, read_only=read_only)
    try:
        if db.value("PRAGMA application_id") != APPLICATION_ID:
            raise Refused(f"{path.name} is not a Biomass Desktop project file.")
        found = db.value("PRAGMA user_version")
        if found > current_format():
            raise Refused(
                f"{path.name} was written by a newer Biomass Desktop (format {found}), and was left as it is."
                " Update the program to open it."
            )
        if found < current_format():
            _migrate(path, found)
    except BaseException:
        db.close()
        raise
    return db


def _migrate(path: Path, found: int) -> None:
    with contextlib.closing(Database(path)) as db:
        backup = path.with_name(f"{path.stem}.format-{found}{path.suffix}")
        if backup.exists():
            backup = backup.with_stem(f"{backup.stem}-{os.urandom(3).hex()}")
        part = backup.with_name(f".{backup.name}.part")
        part.unlink(missing_ok=True)
        db.copy_to(part)
        part.replace(backup)
        with db.transaction():
            # Read again under the lock: another copy of the program may have got here first.
            for step in MIGRATIONS[db.value("PRAGMA user_version") - 1 :]:
                step(db)
            derive.rebuild(db)
            db.run(f"PRAGMA user_version = {current_format()}")
