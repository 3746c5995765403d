"""The one way in which commits from elsewhere enter the journal. They wait there for `standing.settle`."""

from collections.abc import Iterable, Iterator, Sequence

from biomass_desktop.database import journal
from biomass_desktop.database.authorization.required_roles import required_roles
from biomass_desktop.database.commits import Commit, Signed, name_of
from biomass_desktop.database.connection import EACH, Database, each

_GROUP_COMMITS, _GROUP_BYTES = 200, 200_000
_WORTH_A_THREAD = 100  # commits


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
    def numbers() -> dict[str, int]:
        return dict(db.rows(f"SELECT hash, seq FROM commits WHERE hash IN {EACH}", each(names)))

    names = [name_of(body) for body, _ in group]
    known = numbers()
    new = [one for name, one in zip(names, group, strict=True) if name not in known]
    if rows := _rows_on_two_cores(new) if db.is_new and len(new) >= _WORTH_A_THREAD else _rows(new):
        with db.transaction():
            db.insert(journal.INSERT, rows)
        known = numbers()
    return [known.get(name) for name in names]


def _rows(signed: Sequence[Signed]) -> list[tuple[object, ...]]:
    commits = filter(None, (_authentic(*one) for one in signed))
    return [journal.row(commit, required_roles(commit), journal.WAITING) for commit in commits]


def _rows_on_two_cores(signed: Sequence[Signed]) -> list[tuple[object, ...]]:
    """Most of the work is checking signatures, which lets other threads run."""
    from concurrent.futures import ThreadPoolExecutor

    half = len(signed) // 2
    with ThreadPoolExecutor(1) as pool:
        later = pool.submit(_rows, signed[half:])
        return _rows(signed[:half]) + later.result()


def _authentic(body: bytes, signature: bytes) -> Commit | None:
    try:
        commit = Commit.read(body, signature)
    except ValueError:
        return None
    return commit if commit.is_sound and commit.is_authentic else None
