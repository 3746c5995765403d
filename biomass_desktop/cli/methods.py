"""`report --view` for the methods beside the protocol, and the `progress` command."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from biomass_desktop.accounting.amounts import known
from biomass_desktop.accounting.methods import METHODS
from biomass_desktop.accounting.methods.view import NOT_CREDITED, Assumed, Column, ResultTable, View, words
from biomass_desktop.cli import options
from biomass_desktop.errors import Refused
from biomass_desktop.files import write_whole
from biomass_desktop.project import Project
from biomass_desktop.project.methods import method_view, progress_report
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.period import Period


@click.command()
@options.project_file
@options.period
@click.option("--out", required=True, type=options.PATH, help="The PDF to write, or a folder for it.")
def progress(file: Path, period: Period, out: Path) -> None:
    """Write a progress report for funders."""
    options.require_pdf(out)
    with Project.open(file, read_only=True) as project:
        pdf = progress_report(project, period)
    out = out / pdf.name if out.is_dir() else out
    write_whole(out, pdf.content)
    click.echo(f"Wrote {out}")


def view_text(file: Path, period: Period, method: str, settings: Sequence[str], *, as_json: bool) -> str:
    typed: dict[str, str] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or name in typed:
            raise Refused(f"--set {quoted(setting)}: give each assumption once, as NAME=VALUE.")
        typed[name] = value
    with Project.open(file, read_only=True) as project:
        title, view = project.setup.definition.title, method_view(project, method, period, typed)
    if as_json:
        return json.dumps(
            {"project": title, "period": str(period), "view": method, **_json(view)}, indent=1, default=float
        )
    return "\n".join([title, f"{METHODS[method].title}, {period.name}", NOT_CREDITED, *_lines(view)])


def _json(view: View) -> dict[str, object]:
    return {
        "credited": False,
        "notice": NOT_CREDITED,
        "complete": not view.missing,
        "missing": view.missing,
        "values": view.values,
        "quantities": {
            key: {"name": each.name, "unit": each.unit, "equation": each.equation} for key, each in view.figures.items()
        },
        "assumptions": {
            each.key: {"name": each.label, "unit": each.unit, "value": each.value, "default": not each.typed}
            for each in view.assumed
        },
        "tables": [
            {
                "title": table.title,
                "columns": [column.title for column in table.columns],
                "rows": [[cell if isinstance(cell, str) else known(cell) for cell in row] for row in table.rows],
            }
            for table in view.tables
        ],
        "warnings": view.warnings,
        "notes": view.notes,
    }


def _lines(view: View) -> Iterator[str]:
    headline = [[each.name, each.text, each.unit] for each in map(view.figures.__getitem__, view.headline)]
    assumed = [[each.key, _assumed(each)] for each in view.assumed]
    for table in (
        ResultTable("", [words(""), Column(""), words("")], headline),
        *view.tables,
        ResultTable("Assumptions (change any of them with --set)", [words("")] * 2, assumed),
    ):
        yield ""
        yield from _table(table)
    if view.missing:
        yield from ("", "This view is incomplete:", *(f"- {cause}" for cause in view.missing))
    for paragraph in (*view.warnings, *view.notes):
        yield from ("", textwrap.fill(paragraph, 100))


def _assumed(assumed: Assumed) -> str:
    return f"{assumed.with_unit}{'' if assumed.typed else ' (default)'}" if assumed.text else "not set"


def _table(table: ResultTable) -> Iterator[str]:
    titles = [column.title for column in table.columns]
    rows = [titles] * any(titles) + table.texts()
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    if table.title:
        yield table.title
    for row in rows:
        laid = zip(row, widths, table.columns, strict=True)
        yield "  ".join(cell.ljust(room) if column.words else cell.rjust(room) for cell, room, column in laid).rstrip()
