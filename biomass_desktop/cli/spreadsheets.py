"""The commands `import`, `imports` and `export`."""

import contextlib
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from biomass_desktop.cli import options
from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.spreadsheets import importing
from biomass_desktop.project.spreadsheets.past_imports import past_imports, withdraw
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.import_result import ImportResult, row_list
from biomass_desktop.spreadsheets.readers.sheet import MOST_ROWS, letter
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.targets import Targets

_MOST_PRINTED = 50

_Command = Callable[..., None]


def _pairs(_context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    pairs = [text.partition("=") if option.name == "fill" else text.rpartition("=") for text in texts]
    for text, (key, _, value) in zip(texts, pairs, strict=True):
        if not key.strip() or not value.strip():
            raise Refused(f"{option.opts[0]} takes {option.metavar}, not {quoted(text)}.")
    return {key.strip(): value.strip() for key, _, value in pairs}


def _rows(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> frozenset[int]:
    rows: set[int] = set()
    for part in filter(None, ",".join(texts).replace(" ", "").split(",")):
        run = re.fullmatch(r"(\d{1,7})(?:-(\d{1,7}))?", part)
        if not run or not 1 <= int(run[1]) <= int(run[2] or run[1]) <= MOST_ROWS:
            raise Refused(f"--leave-out takes row numbers such as 5,9-12, not {quoted(part)}.")
        rows.update(range(int(run[1]), int(run[2] or run[1]) + 1))
    return frozenset(rows)


def _pair_option(flag: str, name: str, metavar: str, meaning: str) -> Callable[[_Command], _Command]:
    return click.option(flag, name, multiple=True, metavar=metavar, callback=_pairs, help=meaning)


@click.command("import")
@options.changed_file
@click.argument("kind", type=click.Choice(list(TABLE_KINDS)))
@click.argument("table", type=options.PATH)
@click.option("--dry-run", is_flag=True, help="Show what would be imported, and save nothing.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1251.")
@click.option("--date-order", type=click.Choice(["mdy", "dmy", "ymd"]), help="How to read 03/04/25.")
@click.option("--decimal", "decimal_mark", type=click.Choice(["point", "comma"]), help="How to read 1.234.")
@click.option("--fractions", is_flag=True, help="A moisture of 0.41 means 41%.")
@click.option("--zero-moisture", type=click.Choice(["blank", "measured"]), help="What a moisture of 0 means.")
@_pair_option("--map", "columns", "COLUMN=FIELD", "What a column holds, or COLUMN=ignore.")
@_pair_option("--unit", "units", "COLUMN=UNIT", "The unit of a column's figures.")
@_pair_option("--set", "fill", "FIELD=VALUE", "A value for the rows that give none.")
@_pair_option("--match", "matches", "NAME=NAME", "A name in the table, and the project's name for it.")
@click.option("--create-names", is_flag=True, help="Create the sources, machines and vehicles that are not matched.")
@click.option("--leave-out", multiple=True, metavar="ROWS", callback=_rows, help="Rows to leave out: 5,9-12.")
@click.option("--apply-changes", is_flag=True, help="Correct the tickets whose values differ in the table.")
def import_table(file: Path, kind: str, table: Path, dry_run: bool, fractions: bool, **chosen: Any) -> None:
    """Add the records of a CSV, TSV, xlsx, xls or ods file. If any row is refused, nothing is saved."""
    choices = Choices(fractions=fractions, **{name: value for name, value in chosen.items() if value})
    with Project.open(file) as project, _progress_bar() as progress:
        content = TableFile.open(table)
        outcome = importing.import_table(
            project, TABLE_KINDS[kind], content, choices, save=not dry_run, progress=progress
        )
        targets = Targets(TABLE_KINDS[kind], project.setup)
    for column in outcome.columns:
        held = targets.spelled(column.target) + (f" ({column.unit or column.field.unit})" if column.field.unit else "")
        if dry_run or outcome.questions or (column.is_read and column.heading.label != column.target.field):
            click.echo(f"{letter(column.place):>3}  {column.heading.label} -> {held}")
    for note in outcome.all_notes():
        click.echo(note, err=True)
    if outcome.is_ready or (dry_run and not outcome.questions):
        _print_summary(outcome, choices)
    if not outcome.is_ready:
        raise Refused("\n".join([f"{table.name} was not imported.", *_obstacles(outcome)]))
    click.echo("This was a dry run: nothing was saved." if dry_run else f"Imported {table.name}.")


@contextlib.contextmanager
def _progress_bar() -> Iterator[Progress]:
    """Only on a terminal, and gone when the work ends."""

    def show(done: int, total: int, _step: str = "") -> None:
        if sys.stderr.isatty():
            click.echo(f"\r{done / total:4.0%}" if done < total else "\r    \r", nl=False, err=True)

    try:
        yield show
    finally:
        show(1, 1)


def _print_summary(outcome: ImportResult, choices: Choices) -> None:
    for changed in outcome.changed:
        click.echo(f"Row {changed.row}: {changed.what} has changed: {changed.how}.")
    for label, text in outcome.summary(applied=choices.apply_changes):
        click.echo(f"{label}: {text}.")
    if outcome.changed and not choices.apply_changes:
        click.echo("To take the table's values for the changed rows, import it with --apply-changes.")


def _obstacles(outcome: ImportResult) -> Iterator[str]:
    yield from map(str, outcome.questions)
    yield from map(str, outcome.problems[:_MOST_PRINTED])
    if any(each.answer is None for each in outcome.unknown):
        yield 'Match a name with --match "NAME IN THE TABLE=NAME IN THE PROJECT", or add --create-names.'
    if rows := outcome.bad_rows:
        runs = row_list(rows, 30)
        listed = runs.replace(" ", "") if " and " not in runs else "ROWS"
        yield f"Correct {counted(len(rows), 'row')}, or import the rest with --leave-out {listed}"


@click.command()
@options.project_file
@click.option("--withdraw", "import_id", metavar="ID", help="Take this import's records out of the totals.")
@click.option("--reason", default="", help="Why it is withdrawn.")
def imports(file: Path, import_id: str | None, reason: str) -> None:
    """List a project's imports, or withdraw one."""
    with Project.open(file, read_only=import_id is None) as project:
        if import_id is not None:
            if not reason.strip():
                raise Refused("Say why the import is withdrawn, with --reason.")
            with _progress_bar() as progress:
                done = withdraw(project, import_id, reason, progress)
            click.echo(str(done))
            return
        for each in past_imports(project):
            state = " (withdrawn)" if each.withdrawn else ""
            click.echo(f"{each.id}  {each.time:%Y-%m-%d %H:%M}  {each.author}  {each.title}: {each.contents}{state}")


@click.command()
@options.project_file
@click.option("--period", metavar="P", help="A month, a year or a range of months. The default is the whole project.")
@click.option("--out", required=True, type=options.PATH, help="BOOK.xlsx, a folder for CSV files, or SETUP.toml.")
@click.option("--templates", is_flag=True, help="Write blank tables to fill in, instead of the records.")
def export(file: Path, period: str | None, out: Path, templates: bool) -> None:
    """Write a workbook with live formulas, CSV files, blank templates or the setup."""
    from biomass_desktop.project.spreadsheets import exporting

    with Project.open(file, read_only=True) as project, _progress_bar() as progress:
        if templates:
            written = exporting.export_templates(project, out)
        else:
            written = exporting.export(project, None if period is None else Period.parse(period), out, progress)
    for path in written:
        click.echo(f"Wrote {path}.")
