"""A connection to a project file, which turns SQLite's errors into messages for the user."""

import contextlib
import itertools
import json
import sqlite3
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path, PurePath
from typing import Any, NoReturn

from biomass_desktop.database import errors, write_priority
from biomass_desktop.errors import Refused

# A list of any length as one parameter: `WHERE id IN {EACH}` with `each(ids)`.
EACH = "(SELECT value FROM json_each(?))"

Row = tuple[Any, ...]

_JSON = json.JSONEncoder(check_circular=False)
_LARGE_CACHE_KB = 80_000
_ERRORS = sqlite3.Error, UnicodeDecodeError

# Few sizes, as each is a statement to compile. The largest keeps a row of 65 columns within SQLite's parameters.
_ROWS_A_STATEMENT = (500, 100, 20, 1)


def address(path: PurePath, options: str) -> str:
    """An absolute path as SQLite's URI. The server of a Windows share belongs in its path, not its host."""
    location = path.as_uri().removeprefix("file://")
    return f"file://{'' if location.startswith('/') else '//'}{location}?{options}"


def each(items: Iterable[object]) -> str:
    return _JSON.encode(list(items))


class Database:
    """One thread's connection. Another thread opens its own."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        if sqlite3.sqlite_version_info < (3, 37):  # It would take our STRICT tables for damage.
            raise Refused(f"Biomass Desktop needs SQLite 3.37 or newer, and this Python has {sqlite3.sqlite_version}.")
        self.path = self.file = path  # they differ where a copy is read in place of the user's file
        self.read_only = read_only
        self.background = False  # a sync's connection, whose transactions give way to all others
        self.is_new = False  # the file has yet to get its name, so nobody waits for it
        self.before_commit: Callable[[], None] | None = None  # for the open transaction; it may raise to undo it
        self._is_limited = False
        self._gives_way = threading.current_thread() is not threading.main_thread()
        self._depth = 0
        self._trouble: Refused | None = None
        try:
            # A save and what follows it use more statements than the 128 that Python would keep compiled.
            self.connection = sqlite3.connect(
                address(path.absolute(), "mode=rw"), uri=True, isolation_level=None, timeout=15, cached_statements=256
            )
        except _ERRORS as error:
            self._explain(error)
        try:
            # A rollback journal, never WAL: an idle file is whole, so a plain copy of it is a backup.
            for pragma in ("foreign_keys = ON", "synchronous = EXTRA", "fullfsync = ON", "trusted_schema = OFF"):
                self.run(f"PRAGMA {pragma}")
            # A long import would otherwise lock readers out as soon as it outgrew the cache.
            self.run("PRAGMA cache_spill = OFF")
            self.run("PRAGMA cache_size = -16000")
            self.run(f"PRAGMA query_only = {int(read_only)}")
        except Refused:
            self.close()
            raise

    def use_as_scratch(self) -> None:
        """For a copy that will be thrown away, and so need not survive a crash."""
        self.run("PRAGMA synchronous = OFF")
        self.run("PRAGMA cache_spill = ON")
        self.background = True

    def use_as_new(self) -> None:
        """For a file that is written to disk in one go once it is filled, and is thrown away after a crash."""
        for pragma in ("synchronous = OFF", "cache_size = -250000", "cache_spill = ON"):
            self.run(f"PRAGMA {pragma}")
        self.is_new = True

    @contextlib.contextmanager
    def large_cache(self) -> Iterator[None]:
        """For a long transaction. Once its changed pages fill the cache, every other page is read anew at each use."""
        usual = self.value("PRAGMA cache_size")
        self.run(f"PRAGMA cache_size = -{_LARGE_CACHE_KB}")
        try:
            yield
        finally:
            self.connection.execute(f"PRAGMA cache_size = {usual}")

    def limit_memory(self, kilobytes: int = _LARGE_CACHE_KB) -> None:
        """Lets a transaction that outgrows this write ahead into the file, which locks readers out until it ends."""
        self.run(f"PRAGMA cache_spill = {1000 * kilobytes // self.value('PRAGMA page_size')}")
        self.run("PRAGMA cache_spill = ON")
        self._is_limited = True

    def keep_readable(self) -> None:
        """Takes back `limit_memory`. Within a transaction SQLite lets the limit be raised, but not turned off."""
        if self._is_limited:
            self.run(f"PRAGMA cache_spill = {2**31 - 1}")

    def close(self) -> None:
        self.connection.close()

    def _cursor(self) -> sqlite3.Cursor:
        # A full disk can end a transaction behind our back. A caller that took the refusal for one row's
        # and went on would then save the rest alone, so the whole transaction stays refused.
        if self._trouble:
            raise self._trouble
        if self._gives_way and not self._depth:  # within a transaction, a pause would keep the save waiting
            write_priority.give_way()
        return self.connection.cursor()

    def _explain(self, error: sqlite3.Error | UnicodeDecodeError) -> NoReturn:
        if not (trouble := errors.explained(error, self.path)):
            raise error
        if self._depth:
            self._trouble = trouble
        raise trouble from error

    def run(self, sql: str, *parameters: object) -> int:
        """Returns the id of the row inserted, if there is one."""
        try:
            return self._cursor().execute(sql, parameters).lastrowid or 0
        except _ERRORS as error:
            self._explain(error)

    def run_many(self, sql: str, rows: Collection[Sequence[object]]) -> None:
        try:
            if rows:
                self._cursor().executemany(sql, rows)
        except _ERRORS as error:
            self._explain(error)

    def insert(self, into: str, rows: Sequence[Sequence[object]], on_conflict: str = "") -> None:
        """`into` is the statement up to VALUES. Many rows to a statement are much quicker than `run_many`.

        Unless it says OR FAIL or OR IGNORE, and meets no foreign key, SQLite copies each page that it changes to a
        temporary file, in order to undo that one statement. We undo the whole transaction anyway.
        """
        done = 0
        for size in _ROWS_A_STATEMENT:
            while len(rows) - done >= size:
                marks = ",".join([f"({','.join('?' * len(rows[0]))})"] * size)
                cells = itertools.chain.from_iterable(rows[done : done + size])
                self.run(f"{into} VALUES {marks} {on_conflict}", *cells)
                done += size

    def rows(self, sql: str, *parameters: object) -> list[Row]:
        try:
            return self._cursor().execute(sql, parameters).fetchall()
        except _ERRORS as error:
            self._explain(error)

    def column(self, sql: str, *parameters: object) -> list[Any]:
        return [row[0] for row in self.rows(sql, *parameters)]

    def value(self, sql: str, *parameters: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.rows(sql, *parameters)
        return rows[0][0] if rows else None

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. One inside another is part of the outer one, and can be undone alone."""
        if self.read_only:
            raise Refused(f"{self.path.name} is open for reading only.")
        turn = write_priority.behind if self.background else write_priority.ahead
        needs_turn = not self.connection.in_transaction and not self.is_new
        with turn() if needs_turn else contextlib.nullcontext(), self._within("BEGIN IMMEDIATE"):
            yield

    def snapshot(self) -> contextlib.AbstractContextManager[None]:
        """Several reads that see one state of the file. Writers wait for it, so keep it short."""
        return contextlib.nullcontext() if self.connection.in_transaction else self._within("BEGIN")

    @contextlib.contextmanager
    def _within(self, begin: str) -> Iterator[None]:
        inner = self.connection.in_transaction
        self.run("SAVEPOINT inner" if inner else begin)
        self._depth += 1
        try:
            yield
            if self.before_commit and not inner:
                self.before_commit()
            self.run("RELEASE inner" if inner else "COMMIT")
        except BaseException:
            if not inner:
                self._trouble = None
            if self.connection.in_transaction and not self._trouble:
                for undo in ("ROLLBACK TO inner", "RELEASE inner") if inner else ("ROLLBACK",):
                    self.run(undo)
            raise
        finally:
            self._depth -= 1
            if not self._depth:
                self._trouble = self.before_commit = None
