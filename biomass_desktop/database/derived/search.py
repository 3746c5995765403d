"""Finding records, and reading only those of them that are wanted."""

import contextlib
from array import array
from typing import Generic

from biomass_desktop.database.connection import EACH, Database, each
from biomass_desktop.database.derived import current
from biomass_desktop.errors import Refused
from biomass_desktop.records.base import NAMED_KINDS, R, Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import name_key, parse_date, parse_month, ticket_key
from biomass_desktop.records.period import Period
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.types import Count, Number, Ref, Text

# Rows before this place are read straight off an index. Only scrolling past it lists all the rest.
_FIRST_ROWS = 2000
_DERIVED_TEXT = ("number", "of_load", "basis")


class Found(Generic[R]):
    """The records that a selection matches, in its order."""

    def __init__(self, db: Database, kind: type[R], selection: Selection, setup: Setup) -> None:
        self._db, self._kind, self._setup = db, kind, setup
        self._table = f'"{kind.KIND}"'
        self._columns = {"id", "state", *kind.fields(), *kind.DERIVED}
        self._conditions = ["TRUE"]
        self._parameters: list[object] = []
        self._by_name = 0  # how many of the conditions ask only for a source or a truck
        self._narrow(selection)
        self._matching = " AND ".join(self._conditions)
        self._with_void = selection.with_void
        self._where = self._matching if selection.with_void else f"{self._matching} AND +state = 'live'"
        self._order = self._ordering(selection)
        self._rowids: array[int] | None = None

    def count(self) -> int:
        def matching(source: str, condition: str) -> int:
            return int(self._db.value(f"SELECT count(*) FROM {source} WHERE {condition}", *self._parameters))

        # Counting all and then the few that are void lets an index answer, without reading the rows.
        gone = f'{self._table} INDEXED BY "{self._kind.KIND}_gone"'
        void = matching(gone, f"state != 'live' AND {self._matching}")
        if self._kind is Load and len(self._conditions) == 1 + self._by_name:
            live = self._db.value(f"SELECT sum(records) FROM load_counts WHERE {self._matching}", *self._parameters)
            return int(live or 0) + (void if self._with_void else 0)
        return matching(self._table, self._matching) - (0 if self._with_void else void)

    def all(self) -> list[Saved[R]]:
        return current.where(self._db, self._kind, f"{self._where} ORDER BY {self._order}", *self._parameters)

    def first(self) -> Saved[R] | None:
        return next(iter(self.page(0, 1)), None)

    def page(self, start: int, size: int) -> list[Saved[R]]:
        ordered = f"SELECT rowid FROM {self._table} WHERE {self._where} ORDER BY {self._order}"
        if self._rowids is None and start < _FIRST_ROWS:
            rowids = self._db.column(f"{ordered} LIMIT {size} OFFSET {start}", *self._parameters)
        else:
            if self._rowids is None:
                self._rowids = array("q", self._db.column(ordered, *self._parameters))
            rowids = list(self._rowids[start : start + size])
        wanted = f"SELECT one.* FROM json_each(?) AS place CROSS JOIN {self._table} AS one ON one.rowid = place.value"
        return [current.saved(self._kind, row) for row in self._db.rows(f"{wanted} ORDER BY place.key", each(rowids))]

    def _column(self, name: str) -> str:
        if name not in self._columns:
            raise ValueError(f"A {self._kind.TITLE} has no column {name!r}")
        return f'"{name}"'

    def _require(self, condition: str, *parameters: object) -> None:
        self._conditions.append(f"({condition})")
        self._parameters.extend(parameters)

    def _narrow(self, selection: Selection) -> None:
        if selection.period:
            self._within(selection.period)
        if selection.days:
            self._require("date BETWEEN ? AND ?", *map(str, selection.days))
        for name, text in selection.where.items():
            self._require(f"{self._column(name)} IS ?", text or None)
        if selection.ids is not None:
            self._require(f"id IN {EACH}", each(selection.ids))
        if search := selection.search.strip():
            self._search(search[:200])

    def _within(self, period: Period) -> None:
        self._require("date BETWEEN ? AND ?", str(period.first_day), str(period.last_day))

    def _search(self, text: str) -> None:
        """The whole text if it is a date, a ticket or a name; otherwise each word must match something."""
        if not self._look_up(text):
            words = text.split()
            for word in words:
                if len(words) == 1 or not self._look_up(word):
                    self._look_through(word)

    def _look_up(self, text: str) -> bool:
        """Narrow by an index, if the text is a ticket, a day, a month, or a name or part of one."""
        if "number" in self._columns:
            # A space sorts below "!", so this range also holds the same number on other scales.
            numbers = ticket_key(text), f"{ticket_key(text)}!"
            if self._db.value(f"SELECT 1 FROM {self._table} WHERE number >= ? AND number < ? LIMIT 1", *numbers):
                self._require("number >= ? AND number < ?", *numbers)
                return True
        if "date" in self._columns:
            with contextlib.suppress(Refused):
                self._require("date = ?", str(parse_date(text, self._setup.definition.date_order or "mdy")))
                return True
            with contextlib.suppress(Refused):
                self._within(Period.month(parse_month(text)))
                return True
        named = {name: ids for name, kind in self._kind.references().items() if (ids := self._named(kind, text))}
        if named:
            ways = (f'"{name}" IN ({", ".join("?" * len(ids))})' for name, ids in named.items())
            self._require(" OR ".join(ways), *(id_ for ids in named.values() for id_ in ids))
            self._by_name += named.keys() <= {"source", "truck"}
        return bool(named)

    def _named(self, kind: str, text: str) -> list[str]:
        key = name_key(text)
        names = {id_: name_key(one.name) for id_, one in self._setup.named.items() if kind == one.KIND}
        return [id_ for id_ in names if names[id_] == key] or [id_ for id_ in names if key in names[id_]]

    def _look_through(self, word: str) -> None:
        names = [name for name, field in self._kind.fields().items() if isinstance(field.type, Text)]
        contains = " OR ".join(f'instr(lower("{name}"), lower(?))' for name in names)
        self._require(contains or "FALSE", *[word] * len(names))

    def _ordering(self, selection: Selection) -> str:
        usual = [f'"{name}"' for name in ("date", "time", "month") if name in self._columns]
        usual += ["name COLLATE NOCASE"] if "name" in self._columns else []
        chosen = self._sort_keys(selection.order) if selection.order not in ("", "date") else []
        direction = " DESC" if selection.descending else ""
        return ", ".join(key + direction for key in (*chosen, *usual, "rowid"))

    def _sort_keys(self, name: str) -> list[str]:
        column, field = self._column(name), self._kind.fields().get(name)
        if name == "ticket":
            return [f"length({column})", column]
        if field and isinstance(field.type, Ref) and field.type.kind in NAMED_KINDS:
            # By today's name, which after a renaming is no longer the one in the id.
            return [f'(SELECT lower(name) FROM "{field.type.kind}" AS named WHERE named.id = {self._table}.{column})']
        numeric = isinstance(field.type, Number | Count) if field else name not in ("id", "state", *_DERIVED_TEXT)
        return [f"CAST({column} AS REAL)" if numeric else f"{column} COLLATE NOCASE"]
