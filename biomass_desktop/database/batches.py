"""Changes that were given a name, so that they can be found again on any computer."""

from collections import Counter
from typing import NamedTuple

from biomass_desktop.database import journal
from biomass_desktop.database.connection import EACH, Database, each

_NAMED = f"batch BETWEEN ?1 AND ?1 || '~' AND standing IN {journal.COUNTED}"


class Batch(NamedTuple):
    name: str
    seqs: list[int]


def starting(db: Database, prefix: str) -> list[Batch]:
    """In the order of their arrival."""
    found: dict[str, list[int]] = {}
    for name, seq in db.rows(f"SELECT batch, seq FROM commits WHERE {_NAMED} ORDER BY seq", prefix):
        found.setdefault(name, []).append(seq)
    return [Batch(*pair) for pair in found.items()]


def sizes(db: Database, batches: list[Batch]) -> dict[str, Counter[str]]:
    """How many records of each kind each batch wrote."""
    names = {seq: batch.name for batch in batches for seq in batch.seqs}
    counts: dict[str, Counter[str]] = {batch.name: Counter() for batch in batches}
    kind = "substr(record, 1, instr(record, ':') - 1)"
    query = f"SELECT seq, {kind}, count(*) FROM revisions WHERE seq IN {EACH} GROUP BY 1, 2"
    for seq, of, count in db.rows(query, each(names)) if names else ():
        counts[names[seq]][of] += count
    return counts
