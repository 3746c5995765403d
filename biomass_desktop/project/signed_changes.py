"""Noticing that a change alters a signed report, while it can still be undone.

A save that reaches no signed month costs three small queries. Otherwise the periods are worked out twice: as they
stand in the open transaction, and through a second connection, which still sees the file as it was.
"""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import NamedTuple

from biomass_desktop.accounting.amounts import Amount, known, shown
from biomass_desktop.accounting.report import Report
from biomass_desktop.database import journal
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived import changed_months, current
from biomass_desktop.database.derived.sums import Accounts
from biomass_desktop.records.base import LIVE, Named, Record
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.period import Period
from biomass_desktop.records.setup import SETUP_KINDS

_ON_FORM_B = (Load, Sample, HeatingValue, Hours, Mileage)
_MOST_NAMED = 4


class SignedChange(NamedTuple):
    effects: Mapping[Period, str]  # each signed period that it alters, and how

    def __str__(self) -> str:
        lines = [f"{period.name} is signed, and {effect}." for period, effect in self.effects.items()]
        if len(lines) > _MOST_NAMED:
            lines[_MOST_NAMED - 1 :] = [f"It also changes {len(lines) - _MOST_NAMED + 1} more signed periods."]
        return " ".join([*lines, "The signed forms stay as they are until a developer signs an amendment."])


# It hears of a change just before that is saved, and may raise to have it undone.
Listener = Callable[[SignedChange], None]

usual_listener: ContextVar[Listener | None] = ContextVar("usual_listener", default=None)


@contextlib.contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Every project that is opened within the block tells this listener."""
    token = usual_listener.set(listener)
    try:
        yield
    finally:
        usual_listener.reset(token)


class Watch:
    """Follows one transaction, which may hold several changes, and is called just before it is committed."""

    def __init__(self, db: Database, accounts: Accounts, listener: Listener, signed: Sequence[Period]) -> None:
        self._db, self._accounts, self._listener = db, accounts, listener
        self._signed = sorted(signed, key=months_first)
        self._stamps = changed_months.stamps(db, self._signed[-1].last)
        self._touched: dict[type[Record], list[str]] = defaultdict(list)

    @classmethod
    def over(cls, db: Database, accounts: Accounts, listener: Listener | None) -> "Watch | None":
        """The watch on the open transaction. There is none if nobody listens, or nothing is signed."""
        if isinstance(db.before_commit, Watch):
            return db.before_commit
        if not listener or not (signed := changed_months.signed_periods(db)):
            return None
        db.keep_readable()  # a second connection will read the figures as they were
        db.before_commit = watch = cls(db, accounts, listener, signed)
        return watch

    def note(self, touched: Mapping[type[Record], Sequence[str]]) -> None:
        for kind, ids in touched.items():
            self._touched[kind] += ids

    def __call__(self) -> None:
        kinds, last = self._touched.keys() & _ON_FORM_B, self._signed[-1].last
        listed = {kind: changed_months.by_month(self._db, kind, self._touched[kind], last) for kind in kinds}
        months = changed_months.moved(self._stamps, changed_months.stamps(self._db, last)).union(*listed.values())
        onward = self._first_month_of_lasting_changes()
        reached = [
            period
            for period in self._signed
            if onward <= period.last or any(period.first <= month <= period.last for month in months)
        ]
        if reached and (effects := dict(self._effects(reached, listed))):
            self._listener(SignedChange(effects))

    def _first_month_of_lasting_changes(self) -> str:
        """The setup and the lab results bear on every month from their own. Nothing rests on a new name yet."""
        firsts = ["9"]
        for kind in self._touched.keys() & {*SETUP_KINDS, HeatingValue} - {Definition}:
            for history in journal.histories(self._db, self._touched[kind]).values():
                given = (one.revision.values.get("month") or one.revision.values.get("date") for one in history)
                if len(history) > 1 or not issubclass(kind, Named):
                    firsts.append(min(filter(None, given), default="")[:7])
        return min(firsts)

    def _effects(
        self, periods: Sequence[Period], listed: Mapping[type[Record], Mapping[str, Sequence[str]]]
    ) -> Iterator[tuple[Period, str]]:
        with contextlib.closing(Database(self._db.file, read_only=True)) as saved:
            as_saved = Accounts(saved)
            for period in periods:
                own = {kind: [id_ for at in period.months for id_ in ids.get(at, ())] for kind, ids in listed.items()}
                if effect := _on_figures(as_saved.report(period), self._accounts.report(period)):
                    yield period, effect
                elif any(_printed(saved, kind, ids) != _printed(self._db, kind, ids) for kind, ids in own.items()):
                    yield period, "this changes a record that its Form B lists, though no total"


def months_first(period: Period) -> tuple[str, bool]:
    return period.last, period.first != period.last


def effect_on_net(before: Amount | None, after: Amount | None) -> str:
    old, new = known(before), known(after)
    if new is None and old is not None:
        return f"this leaves its net of {shown(old)} tons CO2e incomplete"
    return f"this moves its net from {shown(before)} to {shown(new)} tons CO2e" if shown(old) != shown(new) else ""


def _on_figures(before: Report, after: Report) -> str:
    from biomass_desktop.project.closing.statement import factors_of, same

    if effect := effect_on_net(before["GHG_NET"], after["GHG_NET"]):
        return effect
    now = after.values
    if not all(same(value, now.get(key)) for key, value in before.values.items()):
        return "this changes some of its figures, though not the net"
    return "this changes a factor or a method of it" if factors_of(before) != factors_of(after) else ""


def _printed(db: Database, kind: type[Record], ids: Sequence[str]) -> dict[str, list[object]]:
    names = [name for name, field in kind.fields().items() if field.reported]
    live = (one for one in current.get_many(db, kind, ids) if one.state == LIVE)
    return {one.id: [getattr(one.record, name) for name in names] for one in live}
