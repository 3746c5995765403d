"""Records as rows of plain values, with what the account makes of them: for `Project.frame` and the exported database.

A worked-out column takes the plain name, such as `dry_tons`, as that is the one that people will add up. The field of
the same name, which most records leave blank, becomes `entered_dry_tons`.
"""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from biomass_desktop.accounting.amounts import Missing, causes, known
from biomass_desktop.accounting.meters import FROM_RATE
from biomass_desktop.database.derived import load_lists
from biomass_desktop.database.plain_copy import PlainRows
from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project import lines
from biomass_desktop.project.project import Project
from biomass_desktop.project.reports.groupings import one_spelling
from biomass_desktop.project.whole_reads import steadily, whole_period
from biomass_desktop.records import types
from biomass_desktop.records.base import LIVE, NAMED_KINDS, Field, Named, Record, Saved
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Machine, MeterEntry, Mileage, Vehicle
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Shares, Source
from biomass_desktop.records.units import LB_PER_TON

if TYPE_CHECKING:
    import pandas as pd

# Each kind that may leave the project this way, and its table. Prices, people and keys are not among them.
TABLES: dict[type[Record], str] = {
    Source: "sources",
    Machine: "machines",
    Vehicle: "vehicles",
    Shares: "shares",
    Parameters: "parameters",
    Load: "loads",
    Sample: "moisture",
    HeatingValue: "heating_values",
    Hours: "hours",
    Mileage: "mileage",
}
_TABLE_OF = {kind.KIND: name for kind, name in TABLES.items()}
# Free text that people group by. SQL and pandas would take two spellings for two groups.
_GROUPED_BY = ("supplier", "hauler", "material")

_Rows = Iterable[tuple[Saved[Record], Sequence[object]]]


class _WorkedOut(NamedTuple):
    columns: dict[str, type]
    rows: _Rows  # each record, with its values for those columns


def record_table(
    project: Project, kind: type[Record], period: Period | None, progress: Progress = no_progress
) -> PlainRows:
    """The live records of the period. The setup's kinds come whole, and names with their void ones."""
    worked_out, setup = _worked_out(project, kind, period, progress), project.setup
    fields = {name: field for name, field in kind.fields().items() if kind.references().get(name) != Load.KIND}
    named = [name for name, target in kind.references().items() if target in NAMED_KINDS]
    columns: dict[str, type] = {"id": str}
    columns |= {f"entered_{name}" if name in worked_out.columns else name: _type(fields[name]) for name in fields}
    columns |= {f"{name}_id": str for name in named} | worked_out.columns | {"in_conflict": bool}
    blank = {name: field.type.blank if _type(field) is bool else None for name, field in fields.items()}
    owners = [*setup.sources.values(), *setup.vehicles.values()]
    spellings = {name: one_spelling(getattr(one, name, "") for one in owners) for name in _GROUPED_BY if name in fields}

    def rows() -> Iterator[list[object]]:
        for saved, more in worked_out.rows:
            given = {name: plain_value(getattr(saved.record, name)) for name in saved.values if name in fields}
            given.update({name: spelled(saved.values[name]) for name, spelled in spellings.items() if name in given})
            ids = [given.get(name) for name in named]
            given.update({name: setup.name(saved.values[name]) for name in named if name in given})
            yield [saved.id, *(blank | given).values(), *ids, *map(plain_value, more), saved.conflict]

    refers = {f"{name}_id": _TABLE_OF[kind.references()[name]] for name in named}
    return PlainRows(columns, rows(), refers | ({"load_id": TABLES[Load]} if kind is Sample else {}))


def frame(project: Project, kind: type[Record], period: Period | str | None) -> "pd.DataFrame":
    import pandas as pd

    if kind not in TABLES:
        raise Refused(f"A frame holds one of these kinds of record: {', '.join(each.__name__ for each in TABLES)}.")
    chosen = Period.parse(period) if isinstance(period, str) else period

    def gather() -> pd.DataFrame:
        columns, rows, _ = record_table(project, kind, chosen)
        dtypes: dict[type, Any] = {str: "str", float: "float64", int: "Int64", bool: "bool", dt.date: "datetime64[s]"}
        made = pd.DataFrame(list(rows), columns=list(columns))
        return made.astype({name: dtypes[type_] for name, type_ in columns.items()})

    return steadily(project, gather)


def plain_value(value: object) -> object:
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, Missing) else str(value) if isinstance(value, dt.date) else value


def _type(field: Field) -> type:
    kinds = ((types.Number, float), (types.Count, int), (types.Flag, bool), (types.Date, dt.date))
    return next((plain for ours, plain in kinds if isinstance(field.type, ours)), str)


def _worked_out(project: Project, kind: type[Record], period: Period | None, progress: Progress) -> _WorkedOut:
    if issubclass(kind, Named):
        return _WorkedOut(
            {"void": bool}, _each(project.find(kind, with_void=True).all(), lambda one: [one.state != LIVE])
        )
    if "date" not in kind.fields():
        return _WorkedOut({}, _each(project.find(kind).all(), lambda _: []))
    period = period or whole_period(project)
    if kind is Load:
        tons = dict.fromkeys(("net_lb", "green_tons", "dry_tons", "moisture_pct"), float)
        marks = dict.fromkeys(("estimated", "delivered", "eligible"), bool)
        return _WorkedOut({"loads": int, **tons, **marks, "missing": str}, _loads(project, period, progress))
    if kind is Sample:
        samples = lines.samples_in(project, period, load_lists.load_ids(project.db, period))
        rows = _each(samples, lambda one: [one.number("moisture"), one.derived["of_load"]])
        return _WorkedOut({"moisture_pct": float, "load_id": str}, rows)
    if issubclass(kind, MeterEntry):
        entries = (
            (saved, [booking.worked, booking.burned, booking.basis == FROM_RATE and bool(booking.burned)])
            for saved, booking in lines.meter_lines(project, kind, period)
        )
        return _WorkedOut({kind.AMOUNT: float, "gallons": float, "gallons_estimated": bool}, entries)
    results = project.find(HeatingValue, period).all()
    return _WorkedOut({"hhv_btu_per_dry_lb": float}, _each(results, lambda one: [one.record.hhv]))


def _each(records: Iterable[Saved[Any]], values: Callable[[Saved[Any]], list[object]]) -> _Rows:
    return ((one, values(one)) for one in records)


def _loads(project: Project, period: Period, progress: Progress) -> _Rows:
    months = period.months
    for done, month in enumerate(months):
        progress(done, len(months))
        for line in lines.loads_in(project, Period.month(month)):
            load = line.saved.record
            tons = load.net_tons * LB_PER_TON or None, line.wet, line.dry, known(line.moisture)
            marks = line.estimated, load.is_delivery, line.eligible and load.is_delivery
            yield line.saved, [load.vans * load.is_delivery, *tons, *marks, " ".join(causes(line.dry)) or None]
