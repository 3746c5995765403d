"""An ordinary SQLite database of records, for other programs to read. It has nothing of the journal."""

import contextlib
import datetime as dt
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.database.connection import Database
from biomass_desktop.errors import Refused
from biomass_desktop.records.base import NAMED_KINDS, Record

_SQLITE = b"SQLite format 3\x00"
_MARK = b"BioX"  # the header's application id, by which an earlier export is known


class PlainRows(NamedTuple):
    columns: Mapping[str, type]  # the first is the primary key, if it is named `id`
    rows: Iterable[Sequence[object]]
    refers: Mapping[str, str] = {}  # a column, and the table whose `id` it holds


def database_bytes(tables: Mapping[str, PlainRows]) -> bytes:
    """A table must come after those that it refers to."""
    import sqlite_utils

    with contextlib.closing(sqlite3.connect(":memory:")) as connection:
        db = sqlite_utils.Database(connection, execute_plugins=False)
        db.execute("PRAGMA foreign_keys = ON")
        db.execute(f"PRAGMA application_id = {int.from_bytes(_MARK)}")
        for name, (columns, rows, refers) in tables.items():
            table = db.create_table(
                name,
                {column: str if kind is dt.date else kind for column, kind in columns.items()},
                pk="id" if "id" in columns else None,
                foreign_keys=[(column, other, "id") for column, other in refers.items()],
            )
            # `insert_all` builds a statement for every few rows, which is slow for a wide table.
            with connection:
                connection.executemany(f'INSERT INTO "{name}" VALUES ({", ".join("?" * len(columns))})', rows)
            if "date" in columns:
                table.create_index(["date"])
        db.index_foreign_keys()
        connection.commit()
        return connection.serialize()


def names_used(db: Database, kinds: Iterable[type[Record]]) -> set[str]:
    """The ids of the sources, machines and vehicles that records of these kinds name."""
    named = ((kind.KIND, name) for kind in kinds for name, of in kind.references().items() if of in NAMED_KINDS)
    return {id_ for table, name in named for id_ in db.column(f'SELECT DISTINCT "{name}" FROM "{table}"') if id_}


def refuse_to_replace(path: Path) -> None:
    """Unless it is an earlier export that nothing is writing to."""
    if path.exists() and path.stat().st_size:
        with path.open("rb") as file:
            header = file.read(72)
        if not header.startswith(_SQLITE) or header[68:] != _MARK:
            raise Refused(f"{path} is not from an earlier export, and was left as it is. Choose another name.")
    # SQLite would replay the old file's journal over the new one.
    for journal in (path.with_name(path.name + ending) for ending in ("-wal", "-journal")):
        if journal.exists():
            raise Refused(
                f"{journal.name} shows that another program is using {path.name}, or did not close it."
                " Close that program, or choose another name."
            )
