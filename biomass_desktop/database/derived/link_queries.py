"""What passing tickets on to another project asks of either file."""

from collections.abc import Collection, Iterator
from typing import Any

from biomass_desktop.database import journal, meta
from biomass_desktop.database.authorization import standing
from biomass_desktop.database.authorization.required_roles import UNREADABLE
from biomass_desktop.database.connection import EACH, Database, each

# How far a journal was read: its last commit's number and hash, and the standing of those not accepted.
Mark = list[Any]


def is_copy_of(db: Database, project: str) -> bool:
    """It may be any SQLite file."""
    tables = db.value("SELECT count(*) FROM sqlite_schema WHERE name IN ('meta', 'devices')")
    return bool(tables == 2 and meta.get(db, "project") == project)


def mark(db: Database) -> Mark | None:
    """None while a sync has brought only part of a change into the tables."""
    with db.snapshot():
        if standing.is_behind(db):
            return None
        seq = journal.last(db)
        unaccepted = db.rows(f"SELECT seq, standing FROM commits WHERE standing != '{journal.ACCEPTED}'")
        return [seq, _hash_at(db, seq), {str(number): word for number, word in unaccepted}]


def _hash_at(db: Database, seq: int) -> str | None:
    name: str | None = db.value("SELECT hash FROM commits WHERE seq = ?", seq)
    return name


def is_mark_of(db: Database, earlier: Mark | None) -> bool:
    """A file that was restored, or joined again, has other commits under the same numbers."""
    return earlier is not None and _hash_at(db, earlier[0]) == earlier[1]


def revised_between(db: Database, earlier: Mark | None, now: Mark) -> Iterator[str]:
    """The records of the commits that have come since, or that have another standing."""
    last, _, standings = earlier or (0, "", {})
    changed = {int(seq) for seq, _ in standings.items() ^ now[2].items()}
    for seq in sorted(changed.union(range(last + 1, now[0] + 1))):
        if db.value("SELECT 1 FROM commits WHERE seq = ? AND needs != ?", seq, UNREADABLE):
            yield from (revision.record for revision in journal.commit_at(db, seq).revisions)


def has_read(db: Database, start_of_hash: str) -> bool:
    query = "SELECT 1 FROM commits WHERE hash BETWEEN ?1 AND ?1 || 'g' AND +standing NOT IN (?2, ?3)"
    return bool(db.value(query, start_of_hash, journal.WAITING, journal.NEWER))


def of_source_since(db: Database, source: str, month: str) -> list[str]:
    """Its loads and composite samples, and the heating values, void ones too."""
    return [
        *db.column("SELECT id FROM load WHERE source = ? AND date >= ? ORDER BY date", source, month),
        *db.column(
            "SELECT id FROM sample WHERE covers_to IS NOT NULL AND covers_to >= ? AND +source = ?", month, source
        ),
        *db.column("SELECT id FROM heating_value WHERE date >= ?", month),
    ]


def corrected_loads(db: Database) -> list[str]:
    query = "SELECT record FROM revisions WHERE record BETWEEN 'load:' AND 'load;' GROUP BY record HAVING count(*) > 1"
    return db.column(query)


def samples_naming(db: Database, loads: Collection[str]) -> list[str]:
    """Those that bear the number or the id of one of these loads, whether or not they are its own."""
    numbers = f"SELECT number FROM load WHERE id IN {EACH}"
    return [
        *db.column(f"SELECT id FROM sample WHERE number IN ({numbers})", each(loads)),
        *db.column(f"SELECT id FROM sample WHERE load IS NOT NULL AND load IN {EACH}", each(loads)),
    ]


def loads_named_by(db: Database, sample: str) -> list[tuple[str, bool]]:
    """Each load that the sample might be of, the likeliest first, and whether it is the sample's own."""
    query = """SELECT load.id, load.id IS of_load AS own FROM sample JOIN load
        ON load.number = sample.number OR load.id = sample.load WHERE sample.id = ? ORDER BY own DESC, load.id DESC"""
    return [(id_, bool(own)) for id_, own in db.rows(query, sample)]


def attached_to(db: Database, records: Collection[str]) -> list[str]:
    return db.column(f"SELECT id FROM attachment WHERE record IN {EACH}", each(records))


def records_with_file(db: Database, content: str) -> list[str]:
    start = f"attachment:{content}:"
    return db.column("SELECT record FROM attachment WHERE id BETWEEN ?1 AND ?1 || '~' AND +state = 'live'", start)


def loads_in_batches(db: Database, prefix: str, month: str) -> set[str]:
    """The month's loads that a batch whose name starts so has revised."""
    named = "batch BETWEEN ?1 AND ?1 || '~'"
    if not db.value(f"SELECT 1 FROM commits WHERE {named} LIMIT 1", prefix):
        return set()
    query = f"""SELECT id FROM load CROSS JOIN revisions ON record = id CROSS JOIN commits USING (seq)
        WHERE date BETWEEN ?2 AND ?2 || '-31' AND +{named}"""
    return set(db.column(query, prefix, month))


def loads_in_and_out_of_batches(db: Database, prefix: str, month: str) -> list[str]:
    """The month's loads that such a batch has revised, and some other commit too."""
    if not (ids := loads_in_batches(db, prefix, month)):
        return []
    query = f"""SELECT DISTINCT record FROM revisions CROSS JOIN commits USING (seq)
        WHERE record IN {EACH} AND (batch IS NULL OR NOT +batch BETWEEN ?2 AND ?2 || '~')"""
    return db.column(query, each(ids), prefix)
