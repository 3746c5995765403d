"""Forms B and C, with the rows of the printed forms and a formula for each value."""

import math
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from biomass_desktop.accounting.amounts import Missing, known, shown
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.files import bundled
from biomass_desktop.records.fleet import FUELS
from biomass_desktop.spreadsheets.export_contents import ExportContents
from biomass_desktop.spreadsheets.workbook.months_sheet import NO_VALUE, total_cell
from biomass_desktop.spreadsheets.workbook.setup_sheets import Lists, factor_cell
from biomass_desktop.spreadsheets.workbook.sheet_writer import AS_TYPED, NOT_SET, Formula, SheetWriter, Symbol, places

_INCOMPLETE = "incomplete"
_WIDTHS = {"description": 44, "unit": 25, "how": 30, "frequency": 22}
_ESTIMATED = {"X_EST_TONS", "X_EST_MILES"}


class _Value(NamedTuple):
    symbol: str
    cell: Formula
    number: str
    remark: str = ""


def write_form(writer: SheetWriter, letter: str, contents: ExportContents, lists: Lists) -> None:
    form = tomllib.loads(bundled("forms", f"form-{letter.lower()}.toml").read_text("utf-8"))
    report, definition = contents.report, contents.setup.definition
    words = [key for key in _WIDTHS if key in form["rows"][0]]
    sheet = writer.sheet(f"Form {letter}", [13, *map(_WIDTHS.__getitem__, words), 16, 30], landscape=len(words) > 2)
    sheet.hide_gridlines(2)
    note = "This is a working copy, calculated from the sheets that follow. The signed form is the PDF."
    asked = " The PDF says how each value was measured; this sheet says what the protocol asks for." * ("how" in words)
    writer.title(sheet, form["name"], note + asked)
    facts = {"Project": definition.title, "Developer": definition.developer, "Period": report.period.name}
    facts["Protocol"] = "Edition " + ", then ".join(
        dict.fromkeys(each.factors.edition for each in report.active_months)
    )
    for row, (label, text) in enumerate(facts.items(), 3):
        writer.write(sheet, row, 0, label, writer.look("left", "note"))
        writer.write(sheet, row, 1, text, writer.look("left", "bold"))
    estimates = [
        {"key": key, "description": QUANTITIES[key].name, "unit": "%"} for key in sorted(_ESTIMATED, reverse=True)
    ]
    parts = [(form["tables"]["parameters"]["heading"], form["rows"])]
    parts.append((form["tables"]["added"]["heading"], form["added"]) if "added" in form else ("Estimates", estimates))
    headings = [*(column["title"] for column in form["tables"]["parameters"]["columns"]), "Remark"]
    row = len(facts) + 4
    for title, rows in parts:
        writer.write(sheet, row, 0, title, writer.look("section"))
        sheet.set_row(row + 1, 28 if len(words) > 2 else 18)
        for place, heading in enumerate(headings):
            writer.write(
                sheet, row + 1, place, heading, writer.look("heading", "right" if place == len(words) + 1 else "left")
            )
        row = _write_rows(writer, sheet, row + 2, rows, words, contents, lists) + 1
    for place, cause in enumerate(report.missing, row):
        writer.write(sheet, place, 0, f"Missing when this workbook was made: {cause}", writer.look("note"))


def _write_rows(
    writer: SheetWriter,
    sheet: Any,
    row: int,
    rows: Sequence[Mapping[str, Any]],
    words: list[str],
    contents: ExportContents,
    lists: Lists,
) -> int:
    report = contents.report
    for described in rows:
        if "when" in described and not any(month.values[key] for key in described["when"] for month in report.months):
            continue
        weight = ("bold", "worked") if described["key"] == "GHG_NET" else ()
        text = writer.look("left", "ruled", "wrapped", *weight)
        for value in _values(described["key"], contents, lists):
            texts = [described.get(key, "") for key in words]
            pairs = zip([*texts, value.remark], [*map(_WIDTHS.__getitem__, words), 30], strict=True)
            sheet.set_row(row, 4 + 13 * max(math.ceil(len(each) / (width * 1.08)) for each, width in pairs))
            for place, cell in enumerate([Symbol(value.symbol), *texts]):
                writer.write(sheet, row, place, cell, text)
            writer.write(
                sheet, row, len(words) + 1, value.cell, writer.look("right", "ruled", *weight, number=value.number)
            )
            writer.write(
                sheet, row, len(words) + 2, value.remark, writer.look("left", "ruled", "wrapped", "note", *weight)
            )
            row += 1
    return row


def _values(key: str, contents: ExportContents, lists: Lists) -> Iterator[_Value]:
    report = contents.report
    if quantity := QUANTITIES.get(key):
        value, cell = report[key], total_cell(key)
        cached = _INCOMPLETE if isinstance(value, Missing) else NO_VALUE if value is None else value
        remark = "The period's total" if key in ("BM_T_W", "BM_T_D") else ""
        formula = Formula(f'=IF(ISNA({cell}),"{_INCOMPLETE}",{cell})', cached)
        yield _Value(quantity.symbol, formula, places(quantity.places), remark)
    elif key == "EF_FF":
        yield from _fuels(contents, lists)
    else:
        yield from _factor(report, key)


def _factor(report: Report, key: str, name: str = "") -> Iterator[_Value]:
    """A row for each value that the factor had."""
    found = report.factor(key)
    for factor, months in found:
        value = factor.value if isinstance(factor.value, Decimal) else NOT_SET
        unit = factor.unit if key in ("f", "EF_E") else ""
        remark = ", ".join(filter(None, [name, unit, f"from {months[0]}" if len(found) > 1 else ""]))
        number = AS_TYPED if known(factor.value) is None or len(shown(factor.value, None)) < 9 else places(4)
        yield _Value(factor.symbol, Formula(f"={factor_cell(report, key, months[0])}", value), number, remark)


def _fuels(contents: ExportContents, lists: Lists) -> Iterator[_Value]:
    report = contents.report
    lines = [*report.machines, *report.vehicles]
    own = {line.unit: getattr(contents.setup.unit(line.unit), "fuel_lb_per_gallon", None) for line in lines}
    for fuel in [each for each in FUELS if any(line.fuel == each for line in lines)] or FUELS[:1]:
        yield from _factor(report, f"EF_{fuel}", fuel)
    for unit, factor in own.items():
        if factor is not None:
            cell = f"=INDEX({'Machines' if unit in lists.machines else 'Vehicles'}_factor,{lists.numbers[unit]})"
            yield _Value("EF_{FF}", Formula(cell, factor), AS_TYPED, lists.names[unit])
