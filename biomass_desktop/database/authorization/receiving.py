"""The one way in which commits from elsewhere enter the journal. They wait there for `standing.settle`."""

from collections.abc import Iterable, Iterator, Sequence

from biomass_desktop.database import journal
from biomass_desktop.database.authorization.required_roles import required_roles
from biomass_desktop.database.commits import Commit, Signed, name_of
from biomass_desktop.database.connection import EACH, Database, Row, each

_GROUP_COMMITS, _GROUP_BYTES = 200, 200_000
_PORTION = 200  # commits that a thread checks at a time


def receive(db: Database, signed: Iterable[Signed]) -> list[int | None]:
    """Each commit's number in this file; None for one that is forged or altered, which is not kept."""
    return [seq for group in _groups(signed, 10 if db.is_new else 1) for seq in _receive(db, group)]


def _groups(signed: Iterable[Signed], times: int) -> Iterator[list[Signed]]:
    """Small enough that a save can wait for one, or so many `times` that."""
    group: list[Signed] = []
    size = 0
    for one in signed:
        group.append(one)
        size += len(one[0])
        if len(group) >= times * _GROUP_COMMITS or size >= times * _GROUP_BYTES:
            yield group
            group, size = [], 0
    if group:
        yield group


def _receive(db: Database, group: Sequence[Signed]) -> list[int | None]:
    def numbers(condition: str, parameter: object) -> dict[str, int]:
        return dict(db.rows(f"SELECT hash, seq FROM commits WHERE {condition}", parameter))

    names, last = [name_of(body) for body, _ in group], journal.last(db)
    known = numbers(f"hash IN {EACH}", each(names))
    commits = filter(None, (_sound(*one) for name, one in zip(names, group, strict=True) if name not in known))
    rows = [(commit, journal.row(commit, required_roles(commit), journal.WAITING)) for commit in commits]
    if rows:
        portions = _authentic_on_two_cores(rows) if db.is_new and len(rows) > _PORTION else [_authentic(rows)]
        with db.transaction():
            for portion in portions:
                db.insert(journal.INSERT, portion)
        known |= numbers("seq > ?", last)
    return [known.get(name) for name in names]


def _sound(body: bytes, signature: bytes) -> Commit | None:
    try:
        commit = Commit.read(body, signature)
    except ValueError:
        return None
    return commit if commit.is_sound else None


def _authentic(rows: Sequence[tuple[Commit, Row]]) -> list[Row]:
    return [row for commit, row in rows if commit.is_authentic]


def _authentic_on_two_cores(rows: Sequence[tuple[Commit, Row]]) -> Iterator[list[Row]]:
    """Checking signatures and inserting rows let other threads run. Python's own work would only hold them up."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(2) as pool:
        yield from pool.map(_authentic, [rows[start : start + _PORTION] for start in range(0, len(rows), _PORTION)])
