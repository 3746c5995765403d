"""Rules that span several records. They are checked just before a change of our own is saved.

Changes that arrive by sync cannot be refused; what they break shows as a missing input or a finding.
"""

import datetime as dt
import itertools
from collections.abc import Iterator, Mapping, Sequence, Set
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, known
from biomass_desktop.accounting.factors import NO_LANDFILL_IN_3_1, factors_in
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived import current
from biomass_desktop.database.derived.meter_tables import booking_of, entries_from, last_worked_day
from biomass_desktop.errors import FieldError
from biomass_desktop.records.base import LIVE, Named, Record, Saved
from biomass_desktop.records.fleet import Hours, MeterEntry, Mileage
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.registry import KINDS
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import Shares, Source
from biomass_desktop.records.units import KWH_PER_MMBTU

Problem = tuple[str, FieldError]  # a record's id, and what is wrong with it
Touched = Mapping[type[Record], Sequence[str]]


class ValidationError(FieldError):
    """Reads as the first of its problems."""

    def __init__(self, problems: list[Problem]) -> None:
        super().__init__(problems[0][1].field, str(problems[0][1]))
        self.problems = problems


def check(db: Database, setup: Setup, touched: Touched) -> None:
    problems = [
        *_meters(db, setup, touched),
        *_in_use(db, setup, touched),
        *_landfill(setup, touched),
        *_energy(setup, touched),
    ]
    if problems:
        raise ValidationError(problems)


def _meters(db: Database, setup: Setup, touched: Touched) -> Iterator[Problem]:
    kinds: tuple[type[MeterEntry], ...] = (Hours, Mileage)
    for kind in kinds:
        ids = set(touched.get(kind, ()))
        first_days: dict[str, dt.date] = {}
        for one in sorted(current.get_many(db, kind, ids) if ids else (), key=lambda one: one.record.date):
            if one.state == LIVE:
                first_days.setdefault(one.record.unit, one.record.date)
        for unit, day in first_days.items():
            entries = entries_from(db, unit, str(day))
            yield from _readings(setup.name(unit), entries, ids)
            if kind is Hours:
                yield from _long_days(setup.name(unit), entries, ids, last_worked_day(db, unit, day))


def _readings(name: str, entries: Sequence[Saved[MeterEntry]], ours: Set[str]) -> Iterator[Problem]:
    """An entry with no start to count from is our doing if we wrote it, or the reading before it."""
    last_read = ""
    for entry in entries:
        record, booking = entry.record, booking_of(entry)
        if booking.worked is None and (blamed := entry.id if entry.id in ours else last_read) in ours:
            if booking.previous_end is None:
                cause = f"{name} has no reading before {record.date}, so the start is needed."
                yield blamed, record.error("start", cause)
            else:
                cause = (
                    f"{name}'s reading of {record.end:,} on {record.date} is below the one before,"
                    f" {booking.previous_end:,}. If the meter was replaced, say so and give its start."
                )
                yield blamed, record.error("end", cause)
        if record.given("start", "end") or record.new_meter:
            last_read = entry.id


def _long_days(
    name: str, entries: Sequence[Saved[MeterEntry]], ours: Set[str], since: dt.date | None
) -> Iterator[Problem]:
    of_work = (one for one in entries if one.record.given("end", "hours"))
    day_before: list[Saved[MeterEntry]] = []
    for date, group in itertools.groupby(of_work, lambda one: one.record.date):
        day = list(group)
        # An earlier entry can make this day too long only by shortening the time that its readings span.
        suspects = [*day_before, *day] if any(one.record.end is not None for one in day) else day
        blamed = [one for one in suspects if one.id in ours]
        hours = [(one.record, booking_of(one).worked or ZERO) for one in day]
        if blamed and (cause := too_many_hours(name, hours, since)):
            record = blamed[-1].record
            yield blamed[-1].id, record.error("hours" if record.end is None else "end", cause)
        since, day_before = date, day


def too_many_hours(name: str, day: Sequence[tuple[MeterEntry, Decimal]], since: dt.date | None) -> str:
    """Why one day's entries, each with its hours, are impossible; or nothing.

    Meter readings may span all the days since the machine's entry before. With none, how many is unknown.
    """
    date, total = day[0][0].date, sum(hours for _, hours in day)
    if total <= 24:
        return ""
    stated = sum(hours for entry, hours in day if entry.end is None)
    if stated <= 24 and since is None and any(hours > 24 for _, hours in day):
        return ""
    if stated > 24 or since is None or (date - since).days <= 1:
        return f"{total:,} hours on {name} on {date} is more than 24 hours a day."
    if total > 24 * (date - since).days:
        return f"{total:,} hours on {name} from {since} to {date} is more than 24 hours a day."
    return ""


def _in_use(db: Database, setup: Setup, touched: Touched) -> Iterator[Problem]:
    for named, ids in touched.items():
        for id_ in setup.void.intersection(ids) if issubclass(named, Named) else ():
            for kind in KINDS.values():
                for field in (name for name, target in kind.references().items() if target == named.KIND):
                    if current.having(db, kind, field, id_, 1):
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


def _energy(setup: Setup, touched: Touched) -> Iterator[Problem]:
    for id_ in touched.get(Parameters, ())[:1]:
        for month in (one.month for one in setup.parameters):
            factors = factors_in(month, setup.parameters)
            power, heat, fuel = (known(factors[key]) or ZERO for key in ("f", "f_HEAT", "f_FUEL"))
            if (used := 100 * power / KWH_PER_MMBTU + heat + fuel) > 100:
                cause = f"In {month}, electricity, heat and fuel would take {used:.0f}% of the energy in the biomass."
                yield id_, FieldError("useful_heat_pct" if heat else "fuel_product_pct", cause)
