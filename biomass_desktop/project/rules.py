"""Rules that span several records. They are checked just before a change of our own is saved.

Changes that arrive by sync cannot be refused; what they break shows as a missing input or a finding.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence

from biomass_desktop.accounting.factors import NO_LANDFILL_IN_3_1, factors_in
from biomass_desktop.errors import FieldError
from biomass_desktop.records.fleet import Hours, MeterEntry, Mileage
from biomass_desktop.records.kind import Named, Record, Saved
from biomass_desktop.records.kinds import KINDS
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import Shares, Source
from biomass_desktop.store import current
from biomass_desktop.store.database import EACH, Database, each
from biomass_desktop.store.meter_tables import booking_of, entries_from, entry_before

Problem = tuple[str, FieldError]  # a record's id, and what is wrong with it
Touched = Mapping[type[Record], Sequence[str]]


class RulesBroken(FieldError):
    """Reads as the first of its problems."""

    def __init__(self, problems: list[Problem]) -> None:
        super().__init__(problems[0][1].field, str(problems[0][1]))
        self.problems = problems


def check(db: Database, setup: Setup, touched: Touched) -> None:
    problems = [*_meters(db, setup, touched), *_in_use(db, setup, touched), *_landfill(setup, touched)]
    if problems:
        raise RulesBroken(problems)


def _meters(db: Database, setup: Setup, touched: Touched) -> Iterator[Problem]:
    kinds: tuple[type[MeterEntry], ...] = (Hours, Mileage)
    for kind in kinds:
        ids = set(touched.get(kind, ()))
        first_days: dict[str, str] = {}
        for one in current.where(db, kind, f"state = 'live' AND id IN {EACH} ORDER BY date", each(ids)) if ids else ():
            first_days.setdefault(one.record.unit, one.values["date"])
        for unit, day in first_days.items():
            entries = [entry_before(db, unit, day), *entries_from(db, unit, day)]
            for before, entry in itertools.pairwise(entries):
                blamed = [one.id for one in (entry, before) if one and one.id in ids]
                if entry and blamed and (error := _reading(setup.name(unit), entry, before)):
                    yield blamed[0], error


def _reading(name: str, entry: Saved[MeterEntry], before: Saved[MeterEntry] | None) -> FieldError | None:
    record, booking = entry.record, booking_of(entry)
    if booking.worked is None and booking.previous_end is None:
        return record.error("start", f"{name} has no reading before {record.date}, so the start is needed.")
    if booking.worked is None:
        return record.error(
            "end",
            f"{name}'s reading of {record.end:,} on {record.date} is below the one before, {booking.previous_end:,}."
            " If the meter was replaced, say so and give its start.",
        )
    if isinstance(record, Hours) and before:
        days = (record.date - before.record.date).days
        if booking.worked > 24 * max(days, 1):
            cause = f"{booking.worked:,} hours on {name} since {before.record.date} is more than 24 hours a day."
            return record.error("end", cause)
    return None


def _in_use(db: Database, setup: Setup, touched: Touched) -> Iterator[Problem]:
    for named, ids in touched.items():
        for id_ in setup.void.intersection(ids) if issubclass(named, Named) else ():
            for kind in KINDS.values():
                for field in (name for name, target in kind.references().items() if target == named.KIND):
                    if current.where(db, kind, f""""{field}" = ? AND state = 'live' LIMIT 1""", id_):
                        cause = f"{setup.name(id_)} cannot be voided while a {kind.TITLE} names it."
                        yield id_, FieldError("name", cause)


def _landfill(setup: Setup, touched: Touched) -> Iterator[Problem]:
    ids = [id_ for kind in (Parameters, Source, Shares) for id_ in touched.get(kind, ())]
    if not ids:
        return
    for month in sorted({one.month for one in setup.parameters} | {one.month for one in setup.shares}):
        if factors_in(month, setup.parameters).edition == "3.1":
            for source, name in setup.names(Source.KIND).items():
                if setup.is_eligible(source) and (shares := setup.shares_in(source, month)) and shares[2]:
                    cause = f"{NO_LANDFILL_IN_3_1}, but {name} has a landfill share in {month}."
                    yield ids[0], FieldError("edition" if Parameters in touched else "landfill_pct", cause)
