"""Things that happen to a project file."""

import contextlib
import os
import sqlite3
import subprocess
import sys
from pathlib import Path

from biomass_desktop.project import Project
from biomass_desktop.records.deliveries import Load

ROOT = Path(__file__).parents[3]
PAGE = 4096


def tickets(path):
    with Project.open(path) as project:
        return sorted(int(one.record.ticket) for one in project.find(Load).all())


def sql(path, script):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def overwrite(path, offset, content):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(content)


def spoil_table(path, name):
    """Fill the first page of a table or index with noise."""
    with contextlib.closing(sqlite3.connect(path)) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_schema WHERE name = ?", (name,)).fetchone()
    overwrite(path, (page - 1) * PAGE, b"\xa5" * PAGE)


def spoil_commit(project, ticket, column="body"):
    """Flip a bit of a load's commit, as a failing disk would. SQLite keeps no checksum that would notice."""
    content = project.db.value(
        f"SELECT {column} FROM commits JOIN revisions USING (seq) WHERE record = ?", f"load:2025:{ticket}"
    )
    whole, piece = project.path.read_bytes(), content[-24:]
    for offset in (start for start in range(len(whole)) if whole.startswith(piece, start)):
        overwrite(project.path, offset + 8, bytes([piece[8] ^ 1]))


def python(code, *arguments, **how):
    return subprocess.Popen([sys.executable, "-c", code, *map(str, arguments)], text=True, cwd=ROOT, **how)


def crash_in_a_save(path):
    """Leave the file half written, with the journal that SQLite needs to undo that."""
    code = """if True:
        import os, sqlite3, sys
        db = sqlite3.connect(sys.argv[1], isolation_level=None)
        db.executescript("PRAGMA cache_size = 1; BEGIN; DELETE FROM load; DELETE FROM revisions;"
                         "INSERT INTO blobs VALUES ('x', zeroblob(2000000));")
        os._exit(1)"""
    python(code, path).wait()
    assert os.path.getsize(f"{path}-journal") > PAGE  # noqa: PTH202
