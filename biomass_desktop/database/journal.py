"""The append-only journal of commits, and each record's history in it."""

import contextlib
import functools
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from biomass_desktop.database import write_priority
from biomass_desktop.database.authorization.required_roles import MEMBERSHIP
from biomass_desktop.database.commits import Commit, Header, Revision, Signed, name_of, parsed
from biomass_desktop.database.connection import EACH, Database, each
from biomass_desktop.errors import Refused

# A commit's standing in this file. Only the first two count towards the totals.
ACCEPTED = "accepted"
PROVISIONAL = "provisional"  # this computer's own, and held on the others
HELD = "held"  # until a developer accepts or rejects it
REJECTED = "rejected"
NEWER = "newer"  # this version of the program cannot read it
WAITING = "waiting"  # just arrived, or the rest of its batch has not
COUNTED = (ACCEPTED, PROVISIONAL)

UNDECIDED = f"standing != '{ACCEPTED}' AND standing != '{REJECTED}'"
INSERT = """INSERT OR IGNORE INTO commits
    (hash, project, device, previous, batch, part, more, time, records, needs, standing, signature, body)"""
APPEND = f"{INSERT} VALUES (?{', ?' * 12})"

_PAGE = 500
_NAMED = f"batch BETWEEN ?1 AND ?1 || '~' AND standing IN {COUNTED}"


class Batch(NamedTuple):
    name: str
    seqs: list[int]


def batches_starting(db: Database, prefix: str) -> list[Batch]:
    """In the order of their arrival."""
    found: dict[str, list[int]] = {}
    for name, seq in db.rows(f"SELECT batch, seq FROM commits WHERE {_NAMED} ORDER BY seq", prefix):
        found.setdefault(name, []).append(seq)
    return [Batch(*pair) for pair in found.items()]


def batch_sizes(db: Database, batches: list[Batch]) -> dict[str, Counter[str]]:
    """How many records of each kind each batch wrote."""
    names = {seq: batch.name for batch in batches for seq in batch.seqs}
    counts: dict[str, Counter[str]] = {batch.name: Counter() for batch in batches}
    kind = "substr(record, 1, instr(record, ':') - 1)"
    query = f"SELECT seq, {kind}, count(*) FROM revisions WHERE seq IN {EACH} GROUP BY 1, 2"
    for seq, of, count in db.rows(query, each(names)) if names else ():
        counts[names[seq]][of] += count
    return counts


class Version(NamedTuple):
    """A revision together with the commit that it came in."""

    commit: str
    header: Header
    revision: Revision
    standing: str


class Entry(NamedTuple):
    """As much of a commit as its standing depends on."""

    seq: int
    hash: str
    project: str
    device: str
    previous: str | None
    part: int
    more: bool
    records: int
    needs: str
    standing: str


def row(commit: Commit, needs: str, standing: str) -> tuple[object, ...]:
    """A row for `INSERT` or `APPEND`."""
    header = commit.header
    place = header.project, header.device, header.previous, header.batch, header.part, int(header.more)
    facts = int(commit.time.timestamp()), len(commit.revisions), needs, standing
    return commit.hash, *place, *facts, commit.signature, _compressed(commit.body)


def _compressed(body: bytes) -> bytes:
    """Clearing zlib's usual tables takes longer than packing a commit of one record."""
    packer = zlib.compressobj(1, wbits=11, memLevel=4) if len(body) < 1500 else zlib.compressobj(1)
    return packer.compress(body) + packer.flush()


def entries(db: Database, condition: str = "") -> Iterator[Entry]:
    """Those that are there now. They are read a page at a time, as a save must wait for each read."""
    if condition:
        return _entries(db, sorted(db.column(f"SELECT seq FROM commits WHERE {condition}")))
    return _entries(db, range(1, last(db) + 1))


def _entries(db: Database, numbers: Sequence[int]) -> Iterator[Entry]:
    query = f"SELECT {', '.join(Entry._fields)} FROM commits WHERE seq IN {EACH}"
    for start in range(0, len(numbers), _PAGE):
        if db.background:
            write_priority.give_way()
        yield from map(Entry._make, db.rows(query, each(numbers[start : start + _PAGE])))


def membership_changes(db: Database) -> Iterator[Entry]:
    return entries(db, f"needs = '{MEMBERSHIP}'")


def with_standing(db: Database, standing: str) -> list[str]:
    return [entry.hash for entry in entries(db, f"standing = '{standing}'")]


def projects(db: Database) -> set[str]:
    return set(db.column("SELECT DISTINCT project FROM commits"))


def devices(db: Database) -> list[str]:
    """Every computer that has made a commit. It hops along the index, where DISTINCT would read all of it."""
    return db.column(
        """WITH RECURSIVE known (device) AS (SELECT min(device) FROM commits UNION ALL
        SELECT (SELECT min(device) FROM commits WHERE commits.device > known.device) FROM known WHERE device NOT NULL)
        SELECT device FROM known WHERE device NOT NULL"""
    )


def last(db: Database) -> int:
    return int(db.value("SELECT max(seq) FROM commits") or 0)


def last_membership_change(db: Database) -> int:
    return int(db.value(f"SELECT max(seq) FROM commits WHERE needs = '{MEMBERSHIP}'") or 0)


def tips(db: Database, device: str | None = None) -> list[str]:
    """The commits that none follows. A computer has several once it has worked in a copy or a restored backup."""
    links = [(one.device, one.hash, one.previous) for one in entries(db) if device in (None, one.device)]
    followed = {(by, previous) for by, _, previous in links}
    return sorted(name for by, name, _ in links if (by, name) not in followed)


def ancestry(db: Database, device: str, last_commits: str) -> set[str]:
    """Those of the named commits that a computer made, and all that it made before them."""
    previous: dict[str, str | None] = {}
    after = 0
    query = f"SELECT seq, hash, previous FROM commits WHERE device = ? AND seq > ? ORDER BY seq LIMIT {_PAGE}"
    while page := db.rows(query, device, after):
        previous.update((name, before) for _, name, before in page)
        after = page[-1][0]
    found = set()
    for name in last_commits.split():
        while name in previous:
            found.add(name)
            name = previous.pop(name) or ""
    return found


def last_by(db: Database, device: str) -> str | None:
    name: str | None = db.value("SELECT hash FROM commits WHERE device = ? ORDER BY seq DESC LIMIT 1", device)
    return name


def commit_at(db: Database, seq: int) -> Commit:
    body, signature = db.rows("SELECT body, signature FROM commits WHERE seq = ?", seq)[0]
    try:
        return _read(body, signature)
    except (zlib.error, ValueError) as error:
        raise _damaged(db) from error


def packed(db: Database, seqs: Iterable[int]) -> dict[int, bytes]:
    """The bodies of several commits, for `revisions_in`."""
    return dict(db.rows(f"SELECT seq, body FROM commits WHERE seq IN {EACH}", each(seqs)))


def revisions_in(db: Database, packed: bytes) -> tuple[Revision, ...]:
    try:
        return parsed(zlib.decompress(packed))[1]
    except (zlib.error, ValueError) as error:
        raise _damaged(db) from error


def commit_named(db: Database, name: str) -> Commit:
    return commit_at(db, db.value("SELECT seq FROM commits WHERE hash = ?", name))


def signed_at(db: Database, seq: int) -> Signed:
    """Checked against its hash, so that damage to this file does not spread."""
    name, packed, signature = db.rows("SELECT hash, body, signature FROM commits WHERE seq = ?", seq)[0]
    with contextlib.suppress(zlib.error):
        if name_of(body := zlib.decompress(packed)) == name:
            return body, signature
    raise _damaged(db)


def _damaged(db: Database) -> Refused:
    return Refused(f"{db.path.name} is damaged: a commit cannot be read. Restore a backup, then sync.")


@functools.lru_cache(maxsize=8)
def _read(packed: bytes, signature: bytes) -> Commit:
    return Commit.read(zlib.decompress(packed), signature)


def commits(db: Database) -> Iterator[tuple[int, Commit, str]]:
    """Each commit's number in this file, the commit and its standing, in the order of their arrival."""
    for seq, standing in db.rows("SELECT seq, standing FROM commits ORDER BY seq"):
        yield seq, commit_at(db, seq), standing


def histories(db: Database, records: Iterable[str]) -> dict[str, list[Version]]:
    """The versions of each record, in the order of their arrival."""
    places = db.rows(
        f"SELECT seq, position, standing FROM revisions JOIN commits USING (seq) WHERE record IN {EACH} ORDER BY seq",
        each(records),
    )
    found: dict[str, list[Version]] = {}
    commit_of = functools.lru_cache(maxsize=1)(functools.partial(commit_at, db))
    for seq, position, standing in places:
        commit = commit_of(seq)
        revision = commit.revisions[position]
        found.setdefault(revision.record, []).append(Version(commit.hash, commit.header, revision, standing))
    return found


def history(db: Database, record: str) -> list[Version]:
    return histories(db, [record]).get(record, [])


def revised(db: Database, records: Iterable[str]) -> set[str]:
    """Those of the records that have a revision."""
    query = "SELECT value FROM json_each(?) WHERE EXISTS (SELECT 1 FROM revisions WHERE record = value)"
    return set(db.column(query, each(records)))


def revised_twice(db: Database, records: Iterable[str]) -> set[str]:
    """Those of the records that have more than one revision."""
    query = f"SELECT record FROM revisions WHERE record IN {EACH} GROUP BY record HAVING count(*) > 1"
    return set(db.column(query, each(records)))
