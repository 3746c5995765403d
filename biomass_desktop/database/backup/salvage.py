"""A sound project file, made from whatever can still be read in a damaged one and in its backup."""

import contextlib
import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from biomass_desktop.database import blobs, journal, meta, project_file
from biomass_desktop.database.authorization import standing
from biomass_desktop.database.authorization.authority import Authority
from biomass_desktop.database.authorization.receiving import receive
from biomass_desktop.database.commits import Signed
from biomass_desktop.database.connection import Database, address
from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress

_LONGEST_GAP = 20_000  # rows in a run that cannot be read, after which no more are looked for


def salvage(part: Path, sources: Sequence[Path], me: str, progress: Progress) -> None:
    """Fill `part` with every authentic commit of the sources. Where their settings differ, the last one's hold."""
    with project_file.filling(part, "") as db:
        for source in sources:
            _take_settings(db, source)
            with db.transaction():
                receive(db, _commits(source, progress))
            for name, content in _rows(source, "blobs", "hash, content"):
                if isinstance(content, bytes) and hashlib.sha256(content).hexdigest() == name:
                    blobs.put(db, content)
        if not journal.last(db) or not Authority(db).foundings:
            raise Refused(
                f"Too little of {sources[-1].name} can be read to repair it, and no undamaged backup of it was found."
                " Restore a backup from elsewhere, or join the project again."
            )
        standing.settle(db, me, progress)


def _take_settings(db: Database, source: Path) -> None:
    """Settings have no hash to go by. Those that must not be wrong are taken only if they are plausible."""
    for key, text in _rows(source, "meta", "key, value"):
        with contextlib.suppress(ValueError, TypeError, AttributeError, LookupError):
            value, before = json.loads(text), meta.get(db, key)
            is_doubtful = before and (
                (key == "project" and not project_id(source)) or (key == "key" and value[1] == before[1])
            )
            if not is_doubtful and not key.startswith("store."):  # what the stores hold is found out again
                meta.put(db, key, value)


def project_id(path: Path) -> str:
    """The id of a file's project; or "" if that cannot be read, or no commit bears it out."""
    said = next((str(text).strip('"') for key, text in _rows(path, "meta", "key, value") if key == "project"), "")
    return said if said and any(said == project for (project,) in _rows(path, "commits", "project")) else ""


def _commits(source: Path, progress: Progress) -> Iterator[Signed]:
    for body, signature in _rows(source, "commits", "body, signature"):
        progress(0, 0)
        with contextlib.suppress(zlib.error, TypeError):
            yield zlib.decompress(body), bytes(signature)


def _rows(source: Path, table: str, columns: str) -> Iterator[Any]:
    """Each row is fetched alone, by its number, so that a bad page costs only the rows on it."""
    with (
        contextlib.suppress(sqlite3.Error, UnicodeDecodeError),
        contextlib.closing(sqlite3.connect(address(source.absolute(), "mode=ro&immutable=1"), uri=True)) as reader,
    ):
        reader.execute("PRAGMA writable_schema = ON")  # SQLite then reads a file whose end is missing
        reader.execute(f"SELECT {columns} FROM {table} LIMIT 0")
        number = gap = 0
        while gap < _LONGEST_GAP:
            try:
                row = reader.execute(
                    f"SELECT rowid, {columns} FROM {table} WHERE rowid > ? LIMIT 1", (number,)
                ).fetchone()
            except sqlite3.Error:
                number, gap = number + 1, gap + 1
                with contextlib.suppress(sqlite3.Error):
                    yield from reader.execute(f"SELECT {columns} FROM {table} WHERE rowid = ?", (number,)).fetchall()
                continue
            if row is None:
                return
            number, gap = max(row[0], number + 1), 0
            yield row[1:]
