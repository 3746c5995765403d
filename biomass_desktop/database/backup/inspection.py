"""Whether a project file is whole. These take long, so they are given a copy that no save is waiting for."""

import hashlib
import zlib
from collections.abc import Iterator

from biomass_desktop.database import journal, meta, schema, write_priority
from biomass_desktop.database.commits import Commit, name_of
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived import derive
from biomass_desktop.errors import Damaged
from biomass_desktop.progress import Progress, no_progress

_PAGE = 200


def damage(db: Database, progress: Progress = no_progress, *, signatures: bool = False) -> list[str]:
    """What is wrong with the file's pages, commits and attachments, in sentences. `signatures` is much slower."""
    try:
        if db.column("PRAGMA integrity_check(1)") != ["ok"]:
            return ["The file's pages or indexes are damaged."]
        altered = sum(not sound for sound in _commits(db, progress, signatures))
        lost = journal.last(db) - db.value("SELECT count(*) FROM commits")
        spoiled = sum(not _is_whole(db, name) for name in db.column("SELECT hash FROM blobs"))
        garbled = db.value(
            "SELECT count(*) FROM meta WHERE NOT json_valid(value) OR (key = 'project'"
            " AND NOT EXISTS (SELECT 1 FROM commits WHERE json_quote(project) = value))"
        )
    except Damaged:
        return ["Part of the file cannot be read."]
    counts = (
        (altered, "Commits that do not match their hash or signature"),
        (lost, "Commits missing from the journal"),
        (spoiled, "Attachments that do not match their hash"),
        (garbled, "Settings that cannot be read"),
    )
    return [f"{what}: {count:,}." for count, what in counts if count]


def _commits(db: Database, progress: Progress, signatures: bool) -> Iterator[bool]:
    last, after = journal.last(db), 0
    query = f"SELECT seq, hash, device, signature, body FROM commits WHERE seq > ? ORDER BY seq LIMIT {_PAGE}"
    while rows := db.rows(query, after):
        write_priority.give_way()
        progress(after, last)
        for _, name, device, signature, packed in rows:
            try:
                body = zlib.decompress(packed)
                yield name_of(body) == name and (not signatures or _is_signed(body, signature, device))
            except (zlib.error, ValueError):
                yield False
        after = rows[-1][0]


def _is_signed(body: bytes, signature: bytes, device: str) -> bool:
    commit = Commit.read(body, signature)
    return commit.header.device == device and commit.is_authentic


def _is_whole(db: Database, name: str) -> bool:
    return hashlib.sha256(db.value("SELECT content FROM blobs WHERE hash = ?", name) or b"").hexdigest() == name


def disagreements(scratch: Database, progress: Progress = no_progress) -> list[str]:
    """The derived tables that differ from what the journal gives. It rebuilds them in `scratch` to see."""
    tables = [table for table in schema.derived_tables() if table != "stamps"]
    present = set(scratch.column("SELECT name FROM sqlite_schema"))
    for table in present.intersection(tables):
        scratch.run(f'CREATE TABLE "was {table}" AS SELECT * FROM "{table}"')
    derive.rebuild(scratch, progress)
    found = []
    for table in tables:
        pair = f'"was {table}"', f'"{table}"'
        was, now = (scratch.column("SELECT name FROM pragma_table_info(?)", name.strip('"')) for name in pair)
        if was != now:
            found.append(f"The table {table} is missing or has other columns.")
            continue
        only_in = "SELECT count(*) FROM (SELECT * FROM {} EXCEPT SELECT * FROM {})"
        if count := max(scratch.value(only_in.format(*order)) for order in (pair, pair[::-1])):
            found.append(f"Rows of the table {table} that differ from the journal: {count:,}.")
    return found


def hashes(db: Database) -> set[str]:
    """Of every commit and attached file."""
    return set(db.column("SELECT hash FROM commits UNION ALL SELECT hash FROM blobs"))


def state(db: Database) -> list[object]:
    """Equal for two copies of a file only if neither has gained anything since."""
    last = "SELECT hash FROM commits ORDER BY seq DESC LIMIT 1", "SELECT max(rowid) FROM blobs"
    return [*map(db.value, last), meta.get(db, "key")]
