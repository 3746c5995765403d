"""SQLite's complaints about a file or its disk, as messages for the user."""

import sqlite3
from pathlib import Path

from biomass_desktop.errors import Damaged, Refused

_READ_ONLY = "{} cannot be changed: the file or its folder is read-only. Copy it to a folder of your own."
_REFUSALS = {
    sqlite3.SQLITE_BUSY: "{} is in use by another program. Nothing was changed; try again in a moment.",
    sqlite3.SQLITE_FULL: "The disk that holds {} is full. Nothing was changed; free some space and try again.",
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_READONLY_DBMOVED: "{} was moved, replaced or deleted while it was open. Open it again.",
    sqlite3.SQLITE_READONLY_ROLLBACK: (
        "A save to {0} was cut short, and cannot be undone in a read-only folder. Copy both it and {0}-journal to a"
        " folder of your own."
    ),
    sqlite3.SQLITE_PERM: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: "{} cannot be opened. Check that its folder exists, is not read-only, and has room.",
    sqlite3.SQLITE_IOERR: "{} could not be read or written: its disk may be full or unplugged. Nothing was changed.",
}
# Damage that SQLite has no code for.
_DAMAGE_SAID = ("no such table", "Could not decode to UTF-8", "unsupported file format")


def damaged(path: Path, how: str = "is damaged") -> Damaged:
    return Damaged(f"{path.name} {how}. It was left as it is. Repair it, or restore a backup.")


def foreign(path: Path) -> Refused:
    return Refused(f"{path.name} is not a Biomass Desktop project file. It was left as it is.")


def is_busy(refusal: Refused) -> bool:
    return getattr(refusal.__cause__, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY


def explained(error: sqlite3.Error | UnicodeDecodeError, path: Path) -> Refused | None:
    """None for an error that is a fault of ours."""
    if isinstance(error, UnicodeDecodeError):  # SQLite's message quotes the damaged bytes
        return damaged(path)
    code = getattr(error, "sqlite_errorcode", 0)
    if message := _REFUSALS.get(code) or _REFUSALS.get(code & 0xFF):
        return Refused(message.format(path.name))
    if code == sqlite3.SQLITE_NOTADB:
        return Damaged(
            f"{path.name} is not a Biomass Desktop project file, or its start is damaged. It was left as it is."
        )
    if code & 0xFF == sqlite3.SQLITE_CORRUPT or str(error).startswith(_DAMAGE_SAID):
        return damaged(path)
    return None
