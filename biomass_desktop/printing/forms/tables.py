"""The tables that a form's description lays out, and the figures and remarks in their cells."""

import functools
import tomllib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any

from reportlab.platypus import Flowable

from biomass_desktop.accounting.amounts import Amount, Missing, shown
from biomass_desktop.accounting.report import Report
from biomass_desktop.accounting.trace import trace
from biomass_desktop.files import bundled
from biomass_desktop.printing.document import heading, note, paragraph
from biomass_desktop.printing.grid import Grid, GridColumn, Row, Shaded, cells_of
from biomass_desktop.printing.text import CAUTION, INK, MUTED, Runs, Text, plain
from biomass_desktop.records.base import Record, Saved

Layout = Mapping[str, Any]
NOT_GIVEN = plain("Not given", colour=MUTED)
NOT_ELIGIBLE = "not eligible"


@functools.cache
def layout(name: str) -> Layout:
    return tomllib.loads(bundled("forms", f"form-{name}.toml").read_text("utf-8"))


def table(form: str, name: str, rows: Sequence[Row], *, size: float = 8.5) -> list[Flowable]:
    """A table under its heading. A column with nothing in it is left out, to give the others room."""
    described = layout(form)["tables"][name]
    if not rows:
        return [*heading(described["heading"], room=45), paragraph(described["empty"])] if "empty" in described else []
    used = [at for at in range(len(described["columns"])) if any(cells_of(row)[at] for row in rows)]

    def narrowed(row: Row) -> Row:
        cells = [cells_of(row)[at] for at in used]
        return Shaded(cells) if isinstance(row, Shaded) else cells

    columns = [GridColumn(**described["columns"][at]) for at in used]
    return [
        *heading(described["heading"], room=120),
        *([note(described["note"])] if "note" in described else []),
        Grid(columns, [narrowed(row) for row in rows], size=size, padding=size / 4),
    ]


def figure(value: Amount | None, places: int | None = 2, *, estimated: bool = False, bold: bool = False) -> Runs:
    """The mark of an estimate goes first, so that a column's digits stay in line."""
    mark = plain("est.\xa0", colour=CAUTION) if estimated and isinstance(value, Decimal) else ()
    return mark + plain(shown(value, places), bold=bold, colour=CAUTION if isinstance(value, Missing) else INK)


def result(report: Report, key: str, *, bold: bool = False) -> Runs:
    traced = trace(report, key)
    return figure(traced.value, traced.places, estimated=traced.estimated, bold=bold)


def optional(value: Decimal | None, places: int | None = None) -> str:
    return "" if value is None else shown(value, places)


def ratio(dividend: Amount, divisor: Amount) -> Amount | None:
    return None if divisor == 0 else divisor if isinstance(divisor, Missing) else dividend / divisor


def remark(*remarks: str) -> Text:
    """What the reader should not miss about a line."""
    return plain("; ".join(filter(None, remarks)), bold=True, colour=CAUTION) if any(remarks) else ""


def unsettled(saved: Saved[Record]) -> str:
    return "in conflict" if saved.conflict else "provisional" if saved.provisional else ""


def lines(*parts: Runs) -> Runs:
    """One under another."""
    return tuple(run for part in parts if part for run in plain("\n") + part)[1:]


def months_text(report: Report, months: Sequence[str]) -> str:
    """Some of a period's months, as runs. Nothing, if they are all that have records."""
    active = [each.month for each in report.active_months]
    if set(active) <= set(months):
        return ""
    runs = [list(run) for chosen, run in groupby(active, months.__contains__) if chosen]
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
