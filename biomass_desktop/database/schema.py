"""The tables of a project file. The kept ones are the truth; the derived ones can be made again from them."""

from collections.abc import Iterator

from biomass_desktop.database.connection import Database
from biomass_desktop.records.base import Record
from biomass_desktop.records.registry import KINDS

_KEPT = (
    "CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT",
    """CREATE TABLE commits (
        seq INTEGER PRIMARY KEY, hash TEXT NOT NULL UNIQUE, project TEXT NOT NULL, device TEXT NOT NULL,
        previous TEXT, batch TEXT, part INTEGER NOT NULL, more INTEGER NOT NULL, time INTEGER NOT NULL,
        records INTEGER NOT NULL, needs TEXT NOT NULL, standing TEXT NOT NULL, signature BLOB NOT NULL,
        body BLOB NOT NULL) STRICT""",
    "CREATE INDEX commits_acts ON commits (needs) WHERE needs = 'act'",
    "CREATE INDEX commits_by_device ON commits (device)",
    "CREATE INDEX commits_by_batch ON commits (batch) WHERE batch IS NOT NULL",
    "CREATE INDEX commits_unaccepted ON commits (standing) WHERE standing != 'accepted'",
    """CREATE TRIGGER commits_stay BEFORE DELETE ON commits
        BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END""",
    """CREATE TRIGGER commits_hold
        BEFORE UPDATE OF seq, hash, project, device, previous, batch, part, more, time, signature, body ON commits
        BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END""",
    "CREATE TABLE blobs (hash TEXT PRIMARY KEY, content BLOB NOT NULL) STRICT",
    # The commit at which the work of following new standings was left.
    "CREATE TABLE behind (seq INTEGER PRIMARY KEY) STRICT",
    # What each store is known to hold. A sync can find it out again.
    """CREATE TABLE packs (id INTEGER PRIMARY KEY, store TEXT NOT NULL, name TEXT NOT NULL, size INTEGER NOT NULL,
        follows TEXT NOT NULL, UNIQUE (store, name)) STRICT""",
    """CREATE TABLE carried (pack INTEGER REFERENCES packs ON DELETE CASCADE, seq INTEGER,
        PRIMARY KEY (pack, seq)) STRICT, WITHOUT ROWID""",
    "CREATE INDEX carried_commits ON carried (seq)",
    "CREATE TABLE carried_files (store TEXT, hash TEXT, PRIMARY KEY (store, hash)) STRICT, WITHOUT ROWID",
)

_DERIVED = {
    "revisions": """(record TEXT, seq INTEGER REFERENCES commits DEFERRABLE INITIALLY DEFERRED,
        position INTEGER NOT NULL, PRIMARY KEY (record, seq)) STRICT, WITHOUT ROWID""",
    "named_blobs": "(hash TEXT PRIMARY KEY) STRICT, WITHOUT ROWID",
    "devices": """(id TEXT PRIMARY KEY, name TEXT NOT NULL, roles TEXT NOT NULL,
        state TEXT NOT NULL) STRICT, WITHOUT ROWID""",
    "source_sums": """(month TEXT, source TEXT, loads INTEGER NOT NULL, wet TEXT NOT NULL,
        measured_wet TEXT NOT NULL, measured_dry TEXT NOT NULL, PRIMARY KEY (month, source)) STRICT, WITHOUT ROWID""",
    "trip_sums": """(month TEXT, truck TEXT, source TEXT, loads INTEGER NOT NULL,
        PRIMARY KEY (month, truck, source)) STRICT, WITHOUT ROWID""",
    # The live rows of `load`, so that a search need not count them. A blank source or truck is "".
    "load_counts": """(source TEXT, truck TEXT, records INTEGER NOT NULL,
        PRIMARY KEY (source, truck)) STRICT, WITHOUT ROWID""",
    "meter_sums": """(month TEXT, unit TEXT, worked TEXT NOT NULL, burned TEXT NOT NULL,
        estimated_gallons TEXT NOT NULL, without_start INTEGER NOT NULL, without_rate INTEGER NOT NULL,
        PRIMARY KEY (month, unit)) STRICT, WITHOUT ROWID""",
    # A month's stamp changes whenever its sums do, so that any connection can tell what it may reuse.
    "stamps": "(month TEXT PRIMARY KEY, stamp BLOB NOT NULL) STRICT, WITHOUT ROWID",
}


_PARTIAL_INDEXES = {
    "load": ("(date) WHERE rejected IS NOT NULL OR direction IS NOT NULL",),
    "sample": (
        "(load) WHERE load IS NOT NULL",
        "(moisture) WHERE moisture IS NULL",
        "(covers_to) WHERE covers_to IS NOT NULL",
    ),
}


def derived_tables() -> list[str]:
    return [*_DERIVED, *KINDS]


def create(db: Database) -> None:
    for statement in _KEPT:
        db.run(statement)
    reset_derived(db)


def reset_derived(db: Database) -> None:
    """Replace every derived table with an empty one."""
    for table in derived_tables():
        db.run(f'DROP TABLE IF EXISTS "{table}"')
    for table, definition in _DERIVED.items():
        db.run(f"CREATE TABLE {table} {definition}")
    for kind in KINDS.values():
        for statement in _current_table(kind):
            db.run(statement)


def _current_table(kind: type[Record]) -> Iterator[str]:
    table = kind.KIND
    columns = ", ".join(f'"{name}" TEXT' for name in (*kind.fields(), *kind.DERIVED))
    yield f"""CREATE TABLE "{table}" (id TEXT NOT NULL UNIQUE, state TEXT NOT NULL, conflict INTEGER NOT NULL,
        provisional INTEGER NOT NULL, {columns}) STRICT"""
    # Few records are void or in conflict, so these stay small; they spare a count the table itself.
    yield f"""CREATE INDEX "{table}_gone" ON "{table}" (state) WHERE state != 'live'"""
    yield f'CREATE INDEX "{table}_conflicts" ON "{table}" (conflict) WHERE conflict = 1'
    for number, index in enumerate((*(f"({columns})" for columns in kind.INDEXES), *_PARTIAL_INDEXES.get(table, ()))):
        yield f'CREATE INDEX "{table}_{number}" ON "{table}" {index}'
