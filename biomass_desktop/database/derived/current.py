"""The current tables: one for each kind, with a row for each record as it now stands."""

import functools
from collections.abc import Iterable, Mapping, Sequence

from biomass_desktop.database.connection import EACH, Database, Row, each
from biomass_desktop.database.derived.merge import Merged
from biomass_desktop.records.base import LIVE, R, Record, Saved
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.fleet import Machine, Vehicle
from biomass_desktop.records.later_rates import LATER_RATES
from biomass_desktop.records.links import Link, PlantFile
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import Shares, Source


def where(db: Database, kind: type[R], condition: str, *parameters: object) -> list[Saved[R]]:
    """`condition` is our own SQL. What users typed goes in `parameters`."""
    return [saved(kind, row) for row in db.rows(f'SELECT * FROM "{kind.KIND}" WHERE {condition}', *parameters)]


def saved(kind: type[R], row: Row) -> Saved[R]:
    id_, state, conflict, provisional, *cells = row
    fields = kind.fields()
    values = {name: text for name, text in zip(fields, cells, strict=False) if text is not None}
    derived = dict(zip(kind.DERIVED, cells[len(fields) :], strict=False))
    return Saved(id_, kind.read(values), values, state, bool(conflict), bool(provisional), derived)


def get(db: Database, kind: type[R], record_id: str) -> Saved[R] | None:
    return next(iter(where(db, kind, "id = ?", record_id)), None)


def get_many(db: Database, kind: type[R], ids: Iterable[str]) -> list[Saved[R]]:
    return where(db, kind, f"id IN {EACH}", each(ids))


def having(db: Database, kind: type[R], column: str, text: str, most: int = -1) -> list[Saved[R]]:
    """The live records with that stored text in that column."""
    return where(db, kind, f""""{column}" = ? AND +state = 'live' LIMIT ?""", text, most)


def state_of(db: Database, kind: type[Record], record_id: str) -> str | None:
    state: str | None = db.value(f'SELECT state FROM "{kind.KIND}" WHERE id = ?', record_id)
    return state


def put(
    db: Database,
    kind: type[Record],
    records: Mapping[str, Merged | None],
    derived: Mapping[str, tuple[str | None, ...]] | None = None,
    *,
    are_new: bool = False,
) -> None:
    """Write each record's row with its derived columns, or take the row away if the record is None."""
    there = {id_: now for id_, now in records.items() if now}
    values = [now.values for now in there.values()]
    # Binding a None is slow, so the columns that none of the records has are not bound at all.
    columns: dict[str, Sequence[object]] = {
        "id": list(there),
        "state": [now.state for now in there.values()],
        "conflict": [1 if now.disputed else 0 for now in there.values()],
        "provisional": [1 if now.provisional else 0 for now in there.values()],
    }
    for name in sorted(kind.fields().keys() & set().union(*values)):
        columns[name] = [one.get(name) for one in values]
    if derived:
        worked_out = zip(kind.DERIVED, zip(*map(derived.__getitem__, there), strict=True), strict=True)
        columns.update((name, cells) for name, cells in worked_out if any(cells))
    listed = ", ".join(f'"{name}"' for name in columns)
    rows = list(zip(*columns.values(), strict=True))
    if are_new:
        db.insert(f'INSERT OR FAIL INTO "{kind.KIND}" ({listed})', rows)
        return
    db.insert(f'INSERT INTO "{kind.KIND}" ({listed})', rows, _replacing(*kind.fields(), *kind.DERIVED))
    if gone := [id_ for id_, now in records.items() if now is None]:
        db.run(f'DELETE FROM "{kind.KIND}" WHERE id IN {EACH}', each(gone))


@functools.cache
def _replacing(*own_columns: str) -> str:
    """Unlike REPLACE, it keeps a row's place in the table."""
    columns = ("state", "conflict", "provisional", *own_columns)
    return "ON CONFLICT (id) DO UPDATE SET " + ", ".join(f'"{name}" = excluded."{name}"' for name in columns)


def conflicted(db: Database, kinds: Iterable[type[Record]]) -> list[Saved[Record]]:
    return [one for kind in kinds for one in where(db, kind, "conflict = 1 ORDER BY id")]


def setup(db: Database) -> Setup:
    void: set[str] = set()

    def by_id(kind: type[R]) -> dict[str, R]:
        found = where(db, kind, "TRUE ORDER BY id")
        void.update(one.id for one in found if one.state != LIVE)
        return {one.id: one.record for one in found}

    def by_month(kind: type[R]) -> tuple[R, ...]:
        return tuple(one.record for one in where(db, kind, "state = 'live' ORDER BY month, id"))

    definition = next(iter(by_id(Definition).values()), Definition(title=db.path.stem))
    named = by_id(Source), by_id(Machine), by_id(Vehicle)
    later = tuple(one for kind in LATER_RATES.values() for one in by_month(kind))
    linking = by_month(Link), bool(where(db, PlantFile, "state = 'live'"))
    return Setup(definition, by_month(Parameters), by_month(Shares), *named, frozenset(void), later, *linking)
