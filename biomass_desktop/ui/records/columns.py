"""The columns that a grid shows for each kind of record: its fields, and what the account makes of them."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from biomass_desktop.accounting.lines import LoadLine
from biomass_desktop.accounting.meters import FROM_RATE
from biomass_desktop.project import Project
from biomass_desktop.project.lines import load_lines
from biomass_desktop.project.scale_house.corrections import corrected
from biomass_desktop.records import types
from biomass_desktop.records.base import LIVE, Field, Record, Saved
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.records.wording import STATE_WORDS, value_text
from biomass_desktop.ui.widgets.editors import caption
from biomass_desktop.ui.widgets.table import Cell, Heading, figure


class RecordRow(NamedTuple):
    saved: Saved[Any]
    setup: Setup
    load: LoadLine | None = None
    corrected: bool = False  # a load that has a correction ticket


class RecordColumn(NamedTuple):
    heading: Heading
    cell: Callable[[RecordRow], Cell]
    order: str = ""  # the stored column that it sorts by


def rows_of(project: Project, kind: type[Record], records: Sequence[Saved[Any]]) -> list[RecordRow]:
    setup = project.setup
    if kind is Load:
        ids = corrected(project, records)
        return [RecordRow(line.saved, setup, line, line.saved.id in ids) for line in load_lines(project, records)]
    return [RecordRow(one, setup) for one in records]


def _field_column(field: Field) -> RecordColumn:
    def cell(row: RecordRow) -> Cell:
        value = getattr(row.saved.record, field.name)
        if isinstance(value, bool):
            return Cell("yes" if value else "no")
        text = value_text(field, row.saved.values.get(field.name, ""), row.setup)
        if isinstance(field.type, types.Weighing) and "+" in text:
            return figure(value, None)._replace(tip=f"Weighed in parts: {text}")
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
    if row.load:
        return _load_status(row.load, row.corrected)
    if isinstance(sample := saved.record, Sample) and sample.is_composite:
        cover = f"{row.setup.name(sample.source)}, {sample.covers_from} to {sample.covers_to}"
        return Cell(f"Composite{' in the oven' * (sample.moisture is None)}: {cover}", style="muted")
    if "of_load" in saved.derived and not saved.derived["of_load"]:
        return Cell("No load yet", style="warning")
    return Cell("In the oven", style="muted") if saved.derived.get("moisture", "") is None else Cell("")


def _load_status(line: LoadLine, is_corrected: bool) -> Cell:
    load = line.saved.record
    marks = {
        "rejected": load.rejected,
        "outbound": load.direction and " to ".join(filter(None, (load.material or "A load", load.destination))),
        "corrected": is_corrected and "It has a correction ticket",
        "linked": line.linked and "It is passed on to another project",
        "not eligible": load.is_delivery and not (line.eligible or line.linked) and "It is not in the project's totals",
        "deduction": load.deduction_lb and f"Less {load.deduction_lb:,.0f} lb {load.deduction_reason}".strip(),
        "part load": load.partly_unloaded and "It left with part of its load",
        "composite": line.saved.derived["composite"] and "Its dry tons come from a composite sample",
    }
    tips = {word: f"{tip}." for word, tip in marks.items() if tip}
    style = "warning" if load.rejected or is_corrected else "muted"
    return Cell(", ".join(tips).capitalize(), style=style, tip=" ".join(tips.values())) if tips else Cell("")


def _net(line: LoadLine) -> Cell:
    """An outbound load's is in grey, as it is in no total of deliveries."""
    load = line.saved.record
    if load.direction and not load.rejected:
        return figure(load.net_tons * LB_PER_TON, 0, style="muted")
    return _delivered(line, line.wet * LB_PER_TON, 0)


def _delivered(line: LoadLine, amount: Decimal, places: int) -> Cell:
    return figure(amount if line.saved.record.is_delivery else None, places)


def _of_load(title: str, order: str, cell: Callable[[LoadLine], Cell]) -> RecordColumn:
    return RecordColumn(Heading(title, True), lambda row: cell(row.load) if row.load else Cell(""), order)


def _derived(title: str, name: str, places: int) -> RecordColumn:
    def cell(row: RecordRow) -> Cell:
        estimated = name == "burned" and row.saved.derived["basis"] == FROM_RATE
        return figure(row.saved.number(name), places, estimated=estimated)

    return RecordColumn(Heading(title, True), cell, name)


def _dry(line: LoadLine, moisture: bool) -> Cell:
    if not line.saved.record.is_delivery or (line.saved.state != LIVE and line.estimated):
        return Cell("")
    return figure(line.moisture if moisture else line.dry, 1 if moisture else 2, estimated=line.estimated)


_WORKED_OUT: Mapping[str, RecordColumn] = {
    "status": RecordColumn(Heading("Status"), _status, "state"),
    "net": _of_load("Net (lb)", "wet", _net),
    "vans": _of_load("Loads", "loads", lambda line: _delivered(line, Decimal(line.saved.record.vans), 0)),
    "wet": _of_load("Green tons", "wet", lambda line: _delivered(line, line.wet, 2)),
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
