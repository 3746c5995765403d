"""The one way in which commits from elsewhere enter the journal. They wait there for `standing.settle`."""

from collections.abc import Iterable, Iterator, Sequence

from biomass_desktop.database import journal
from biomass_desktop.database.authorization.required_roles import required_roles
from biomass_desktop.database.commits import Commit, Signed, name_of
from biomass_desktop.database.connection import EACH, Database, each

_GROUP_COMMITS, _GROUP_BYTES = 200, 200_000


def receive(db: Database, signed: Iterable[Signed]) -> list[int | None]:
    """Each commit's number in this file; None for one that is forged or altered, which is not kept."""
    return [seq for group in _groups(signed) for seq in _receive(db, group)]


def _groups(signed: Iterable[Signed]) -> Iterator[list[Signed]]:
    group: list[Signed] = []
    size = 0
    for one in signed:
        group.append(one)
        size += len(one[0])
        if len(group) >= _GROUP_COMMITS or size >= _GROUP_BYTES:
            yield group
            group, size = [], 0
    if group:
        yield group


def _receive(db: Database, group: Sequence[Signed]) -> list[int | None]:
    def numbers() -> dict[str, int]:
        return dict(map(tuple, db.rows(f"SELECT hash, seq FROM commits WHERE hash IN {EACH}", each(names))))

    names = [name_of(body) for body, _ in group]
    known = numbers()
    new = (_authentic(*one) for name, one in zip(names, group, strict=True) if name not in known)
    if rows := [journal.row(commit, required_roles(commit), journal.WAITING) for commit in new if commit]:
        with db.transaction():
            db.run_many(journal.APPEND, rows)
        known = numbers()
    return [known.get(name) for name in names]


def _authentic(body: bytes, signature: bytes) -> Commit | None:
    try:
        commit = Commit.read(body, signature)
    except ValueError:
        return None
    return commit if commit.is_sound and commit.is_authentic else None
