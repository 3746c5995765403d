"""The columns that a grid shows for each kind of record: its fields, and what the account makes of them."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from biomass_desktop.accounting.lines import LoadLine
from biomass_desktop.accounting.meters import FROM_RATE
from biomass_desktop.project import Project
from biomass_desktop.project.lines import load_lines
from biomass_desktop.records import types
from biomass_desktop.records.base import LIVE, Field, Record, Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.records.wording import STATE_WORDS, value_text
from biomass_desktop.ui.widgets.editors import caption
from biomass_desktop.ui.widgets.table import Cell, Heading, figure


class RecordRow(NamedTuple):
    saved: Saved[Any]
    setup: Setup
    load: LoadLine | None = None


class RecordColumn(NamedTuple):
    heading: Heading
    cell: Callable[[RecordRow], Cell]
    order: str = ""  # the stored column that it sorts by


def rows_of(project: Project, kind: type[Record], records: Sequence[Saved[Any]]) -> list[RecordRow]:
    setup = project.setup
    if kind is Load:
        return [RecordRow(line.saved, setup, line) for line in load_lines(project, records)]
    return [RecordRow(one, setup) for one in records]


def _field_column(field: Field) -> RecordColumn:
    def cell(row: RecordRow) -> Cell:
        value = getattr(row.saved.record, field.name)
        if isinstance(value, bool):
            return Cell("yes" if value else "no")
        text = value_text(field, row.saved.values.get(field.name, ""), row.setup)
        return Cell(text, Decimal(value) if isinstance(value, Decimal | int) else None)

    return RecordColumn(Heading(caption(field), isinstance(field.type, types.Number | types.Count)), cell, field.name)


def _status(row: RecordRow) -> Cell:
    saved = row.saved
    if saved.conflict:
        return Cell("Conflict", style="error")
    if saved.state != LIVE:
        return Cell(STATE_WORDS[saved.state], style="error")
    if saved.provisional:
        return Cell("Provisional", style="warning", tip="It counts on other computers once a developer accepts it")
    if row.load and not row.load.eligible:
        return Cell("Not eligible", style="muted")
    if "of_load" in saved.derived and not saved.derived["of_load"]:
        return Cell("No load yet", style="warning")
    return Cell("In the oven", style="muted") if saved.derived.get("moisture", "") is None else Cell("")


def _of_load(title: str, order: str, cell: Callable[[LoadLine], Cell]) -> RecordColumn:
    return RecordColumn(Heading(title, True), lambda row: cell(row.load) if row.load else Cell(""), order)


def _derived(title: str, name: str, places: int) -> RecordColumn:
    def cell(row: RecordRow) -> Cell:
        estimated = name == "burned" and row.saved.derived["basis"] == FROM_RATE
        return figure(row.saved.number(name), places, estimated=estimated)

    return RecordColumn(Heading(title, True), cell, name)


def _dry(line: LoadLine, moisture: bool) -> Cell:
    if line.saved.state != LIVE and line.estimated:
        return Cell("")
    return figure(line.moisture if moisture else line.dry, 1 if moisture else 2, estimated=line.estimated)


_WORKED_OUT: Mapping[str, RecordColumn] = {
    "status": RecordColumn(Heading("Status"), _status, "state"),
    "net": _of_load("Net (lb)", "wet", lambda line: figure(line.wet * LB_PER_TON, 0)),
    "vans": _of_load("Loads", "loads", lambda line: figure(Decimal(line.saved.record.vans), 0)),
    "wet": _of_load("Green tons", "wet", lambda line: figure(line.wet)),
    "water": _of_load("Moisture (%)", "", lambda line: _dry(line, moisture=True)),
    "dry": _of_load("BDT", "dry", lambda line: _dry(line, moisture=False)),
    "moisture": _derived("Moisture (%)", "moisture", 1),
    "hhv": RecordColumn(
        Heading("HHV (Btu/dry lb)", True), lambda row: figure(row.saved.record.hhv, 0), "hhv_btu_per_dry_lb"
    ),
    "hours_worked": _derived("Hours", "worked", 1),
    "miles_worked": _derived("Miles", "worked", 1),
    "burned": _derived("Fuel booked (gal)", "burned", 1),
}


def columns_of(kind: type[Record], names: str = "") -> list[RecordColumn]:
    """`names` lists fields and worked-out columns, with spaces between. The default suits the kind."""
    chosen = (names or kind.COLUMNS).split() or [*kind.fields(), "status"]
    return [_field_column(kind.fields()[name]) if name in kind.fields() else _WORKED_OUT[name] for name in chosen]
