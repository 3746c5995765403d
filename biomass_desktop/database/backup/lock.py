"""Keeps a second window, or a restore, away from a project file that a window has open."""

import contextlib
import sqlite3
from pathlib import Path
from typing import Self

from biomass_desktop.errors import Refused


class InUse(Refused):
    pass


class Lock:
    """The system's lock on an empty file beside the project. It ends with its process, so a crash leaves none.

    The file has a folder to itself. Unix drops a process's lock when the process closes any handle to the file,
    and a file chooser opens every file that it lists.
    """

    def __init__(self, path: Path, *, wait: float = 0) -> None:
        path = path.resolve()
        self._path = path.with_name(f".{path.name}.lock") / "lock"
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(exist_ok=True)
        self._holder: sqlite3.Connection | None = None
        try:
            # SQLite's way to lock a file works on every system.
            self._holder = sqlite3.connect(self._path, timeout=wait, isolation_level=None, check_same_thread=False)
            self._holder.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if self._holder:
                self._holder.close()
            self._holder = None
            # With any other trouble, such as a read-only folder, go without: the project's own lock keeps it whole.
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
                raise InUse(
                    f"{path.name} is open in another Biomass Desktop window. Use that window, or close it first."
                ) from None

    def release(self) -> None:
        if self._holder:
            self._holder.close()
            self._holder = None
            with contextlib.suppress(OSError):
                self._path.unlink()
                self._path.parent.rmdir()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()
