"""The append-only journal of commits, and each record's history in it."""

import functools
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.store.commits import Commit, Header, Revision
from biomass_desktop.store.database import EACH, Database, each

# A commit's standing in this file. Only these two count towards the totals.
ACCEPTED, PROVISIONAL = "accepted", "provisional"
COUNTED = (ACCEPTED, PROVISIONAL)


class Version(NamedTuple):
    """A revision together with the commit that it came in."""

    commit: str
    header: Header
    revision: Revision
    standing: str


def append(db: Database, commit: Commit, standing: str) -> int:
    header = commit.header
    seq = db.run(
        "INSERT INTO commits VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
        *(commit.hash, header.device, header.previous, header.batch, standing, commit.signature),
        zlib.compress(commit.body, 1),
    )
    index(db, seq, commit)
    return seq


def index(db: Database, seq: int, commit: Commit) -> None:
    places = [(revision.record, seq, position) for position, revision in enumerate(commit.revisions)]
    db.run_many("INSERT INTO revisions VALUES (?, ?, ?)", places)


def last_by(db: Database, device: str) -> str | None:
    name: str | None = db.value("SELECT hash FROM commits WHERE device = ? ORDER BY seq DESC LIMIT 1", device)
    return name


def commit_at(db: Database, seq: int) -> Commit:
    body, signature = db.rows("SELECT body, signature FROM commits WHERE seq = ?", seq)[0]
    try:
        return _read(body, signature)
    except (zlib.error, ValueError, KeyError, TypeError) as error:
        raise Refused(f"{db.path.name} is damaged: a commit cannot be read. Restore a backup, then sync.") from error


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


def revised_elsewhere(db: Database, seq: int, records: Iterable[str]) -> set[str]:
    """Those of the records that some other commit also has a revision of."""
    return set(db.column(f"SELECT record FROM revisions WHERE record IN {EACH} AND seq != ?", each(records), seq))
