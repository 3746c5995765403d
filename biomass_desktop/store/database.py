"""A connection to a project file, which turns SQLite's troubles into messages for the user."""

import contextlib
import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from biomass_desktop.errors import Refused

# A list of any length as one parameter: `WHERE id IN {EACH}` with `each(ids)`.
EACH = "(SELECT value FROM json_each(?))"

_READ_ONLY = "{} cannot be changed: the file or its folder is read-only. Copy it to a folder of your own."
_TROUBLES = {
    sqlite3.SQLITE_BUSY: "{} is in use by another program. Nothing was changed; try again in a moment.",
    sqlite3.SQLITE_FULL: "The disk that holds {} is full. Nothing was changed; free some space and try again.",
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_PERM: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: "{} cannot be opened. Check that its folder exists and that you may write there.",
    sqlite3.SQLITE_IOERR: "{} could not be read or written: the disk may be full or unplugged.",
    sqlite3.SQLITE_NOTADB: "{} is not a Biomass Desktop project file, or its start is damaged.",
    sqlite3.SQLITE_CORRUPT: "{} is damaged. It was left as it is; restore a backup, then sync.",
}


def each(items: Iterable[object]) -> str:
    return json.dumps(list(items))


class Database:
    """One thread's connection. Another thread opens its own."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path = path
        self.read_only = read_only
        with self._explained():
            address = f"{path.absolute().as_uri()}?mode=rw".replace("file://", "file:", 1)
            if not address.startswith("file:/"):
                address = address.replace("file:", "file:////", 1)  # a Windows network share
            self.connection = sqlite3.connect(address, uri=True, isolation_level=None, timeout=15)
        self.connection.row_factory = sqlite3.Row
        try:
            # A rollback journal, never WAL: an idle file is whole, so a plain copy of it is a backup.
            for pragma in ("foreign_keys = ON", "synchronous = EXTRA", "trusted_schema = OFF"):
                self.run(f"PRAGMA {pragma}")
            # A long import would otherwise lock readers out as soon as it outgrew the cache.
            self.run("PRAGMA cache_spill = OFF")
            self.run("PRAGMA cache_size = -16000")
            self.run(f"PRAGMA query_only = {int(read_only)}")
        except Refused:
            self.close()
            raise

    def close(self) -> None:
        self.connection.close()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            trouble = _TROUBLES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
            if trouble is None:
                raise
            raise Refused(trouble.format(self.path.name)) from error

    def run(self, sql: str, *parameters: object) -> int:
        """Returns the id of the row inserted, if there is one."""
        with self._explained():
            return self.connection.execute(sql, parameters).lastrowid or 0

    def run_many(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        with self._explained():
            self.connection.executemany(sql, rows)

    def rows(self, sql: str, *parameters: object) -> list[sqlite3.Row]:
        with self._explained():
            return self.connection.execute(sql, parameters).fetchall()

    def column(self, sql: str, *parameters: object) -> list[Any]:
        with self._explained():
            return [row[0] for row in self.connection.execute(sql, parameters)]

    def value(self, sql: str, *parameters: object) -> Any:
        """The first column of the first row, or None."""
        return next(iter(self.column(sql, *parameters)), None)

    def copy_to(self, target: Path) -> None:
        """A consistent copy, even while another program is writing."""
        with self._explained(), contextlib.closing(sqlite3.connect(target)) as copy:
            self.connection.backup(copy)

    def transaction(self) -> contextlib.AbstractContextManager[None]:
        """All or nothing. One inside another is part of the outer one, and can be undone alone."""
        if self.read_only:
            raise Refused(f"{self.path.name} is open for reading only.")
        return self._within("BEGIN IMMEDIATE")

    def snapshot(self) -> contextlib.AbstractContextManager[None]:
        """Several reads that see one state of the file. Writers wait for it, so keep it short."""
        return self._within("BEGIN")

    @contextlib.contextmanager
    def _within(self, begin: str) -> Iterator[None]:
        inner = self.connection.in_transaction
        self.run("SAVEPOINT inner" if inner else begin)
        try:
            yield
            self.run("RELEASE inner" if inner else "COMMIT")
        except BaseException:
            if self.connection.in_transaction:
                for undo in ("ROLLBACK TO inner", "RELEASE inner") if inner else ("ROLLBACK",):
                    self.run(undo)
            raise
