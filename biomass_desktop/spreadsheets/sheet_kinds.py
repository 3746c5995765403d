"""Which kind of record each sheet of a file holds."""

import dataclasses
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import Record
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.cell_shapes import is_date
from biomass_desktop.spreadsheets.choices import Choices, Unsettled
from biomass_desktop.spreadsheets.inference import figures_of, is_amount
from biomass_desktop.spreadsheets.layout import Layout, lay_out
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.price_table import holds_prices
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.targets import ID, Targets

# Without one of these, the other figures make no record.
_MAIN = {Load: ("gross_lb", "net_lb", "green_tons"), Sample: ("wet_g", "moisture_pct", "dry_basis_pct")}


class Part(NamedTuple):
    """One sheet to import, which its choices name."""

    kind: type[Record]
    choices: Choices


class SheetKind(NamedTuple):
    kind: type[Record]  # the one that fits best
    fits: bool
    is_titled: bool = False  # it is named as our own workbooks name that kind's sheet
    is_export: bool = False
    headings: tuple[str, ...] = ()


def sheet_kinds(file: TableFile, kinds: Sequence[type[Record]], setup: Setup) -> dict[str, SheetKind]:
    names = [record.name for record in setup.named.values()]
    found = {}
    for name in file.sheet_names():
        try:
            sheet = file.sheet(name, "", names)
        except Unsettled:  # its encoding, which the preview asks for
            return {name: SheetKind(kinds[0], True)}
        found[name] = max((_rated(lay_out(sheet, kind), kind, setup) for kind in kinds), key=lambda pair: pair[0])[1]
    if any(each.is_export for each in found.values()):
        return {name: each._replace(fits=each.fits and each.is_titled) for name, each in found.items()}
    return found


def is_table_of_prices(file: TableFile, found: dict[str, SheetKind], setup: Setup) -> bool:
    """Whether the file has prices, and no sheet of other records."""
    names = [record.name for record in setup.named.values()]
    try:
        prices = {
            name for name, each in found.items() if holds_prices(file.sheet(name, "", names), nothing_else=each.fits)
        }
    except Unsettled:
        return False
    return bool(prices) and not any(each.fits for name, each in found.items() if name not in prices)


def _rated(layout: Layout, kind: type[Record], setup: Setup) -> tuple[tuple[bool, bool, int], SheetKind]:
    columns = Columns(layout, Targets(kind, setup), setup, Choices())
    read = {column.target.field: column for column in columns.read if not column.target.of}
    figures = [column for column in columns.read if column.is_figure]
    if kind in _MAIN:
        figures = [column for name, column in read.items() if name in _MAIN[kind]]
    elif kind is HeatingValue:
        figures = [column for column in figures if "_btu_" in column.field.name]
    score = len(columns.read) - sum(field.expected and name not in read for name, field in kind.fields().items())
    for name, named in kind.references().items():
        if kind.fields()[name].expected and name in read:
            score += 2 * any(setup.id_of(named, cell) for cell in read[name].examples)
    if "green_tons" in read and "loads" not in read and statistics.median(figures_of(read["green_tons"]) or [0]) > 150:
        score -= 5  # "Wet Wt" of a sample, in grams
    is_dated = "date" in read or any(is_date(cell) for row in (*layout.title, *layout.first_rows[:9]) for cell in row)
    # Figures under a heading that is unknown are asked about, and never passed over.
    may_fit = "date" in read and read.keys() & {"ticket", *kind.references()} and any(map(is_amount, columns.all))
    is_price_list = "ticket" not in read and any("price" in column.said for column in columns.all)
    has_rows = any(column.examples for column in columns.all)
    is_titled = name_key(layout.sheet.name) in (name_key(kind.SHEET), name_key(kind.TABLE)) and bool(figures)
    fits = has_rows and bool((is_dated and figures) or (may_fit and not is_price_list))
    headings = tuple(name_key(heading.label) for heading in layout.headings if heading.parts)
    return (is_titled, bool(figures), score), SheetKind(kind, fits, is_titled, ID in read, headings)


def parts_of(file: TableFile, found: dict[str, SheetKind], kind: type[Record] | None, choices: Choices) -> list[Part]:
    """The sheets of one kind, or of all, with the loads first so that their samples find them."""
    if kind is None:
        kinds = {name: each.kind for name, each in found.items() if each.fits or len(found) == 1}
        if choices.sheet:
            kinds = {name: each.kind for name, each in found.items() if name_key(name) == name_key(choices.sheet)}
        if not kinds:
            raise Refused(f"{file.name} has no sheet with a table that import knows. It has: {', '.join(found)}.")
    else:
        own = {name: each for name, each in found.items() if each.kind is kind and (each.fits or each.is_titled)}
        titled = [each.headings for each in own.values() if each.is_titled]
        kinds = {name: kind for name, each in own.items() if not titled or each.headings in titled}
        if choices.sheet or not kinds:
            return [Part(kind, choices)]
    parts = [Part(kind, dataclasses.replace(choices, sheet=name)) for name, kind in kinds.items()]
    return sorted(parts, key=lambda part: part.kind is not Load)
