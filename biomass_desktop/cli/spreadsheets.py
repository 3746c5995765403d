"""The commands `import`, `imports` and `export`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from biomass_desktop.cli import options
from biomass_desktop.cli.progress import progress_bar
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.spreadsheets.past_imports import past_imports, withdraw
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import TABLE_KINDS

_ALL = "all"

_Command = Callable[..., None]


def _pairs(_context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    pairs = [text.partition("=") if option.name == "fill" else text.rpartition("=") for text in texts]
    for text, (key, _, value) in zip(texts, pairs, strict=True):
        if not key.strip() or not value.strip():
            raise Refused(f"{option.opts[0]} takes {option.metavar}, not {quoted(text)}.")
    return {key.strip(): value.strip() for key, _, value in pairs}


def _pair_option(flag: str, name: str, metavar: str, meaning: str) -> Callable[[_Command], _Command]:
    return click.option(flag, name, multiple=True, metavar=metavar, callback=_pairs, help=meaning)


@click.command("import")
@options.changed_file
@click.argument("kind", type=click.Choice([*TABLE_KINDS, _ALL, "prices"]))
@click.argument("table", type=options.PATH)
@click.option("--dry-run", is_flag=True, help="Show what would be imported, and save nothing.")
@click.option("--sheet", metavar="NAME", help="The one sheet of a workbook to import.")
@click.option("--skip-sheet", multiple=True, metavar="NAME", help="A sheet not to import.")
@click.option("--all-sheets", is_flag=True, help="Sheets that cover the same days each have records of their own.")
@click.option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1251.")
@click.option("--date-order", type=click.Choice(["mdy", "dmy", "ymd"]), help="How to read 03/04/25.")
@click.option("--decimal", "decimal_mark", type=click.Choice(["point", "comma"]), help="How to read 1.234.")
@click.option("--fractions", is_flag=True, help="A moisture of 0.41 means 41%.")
@click.option("--zero-moisture", type=click.Choice(["blank", "measured"]), help="What a moisture of 0 means.")
@click.option("--swapped-dates", type=click.Choice(["yes", "no"]), help="Whether a spreadsheet swapped day and month.")
@click.option("--start-end", type=click.Choice(["clock", "meter"]), help="What a machine's start and end are.")
@click.option("--total-rows", type=click.Choice(["skip", "keep"]), help="What to do with a row that equals a sum.")
@click.option("--headings", type=click.Choice(["names", "remarks"]), help="What a row of mere text above others is.")
@click.option("--fill-down", is_flag=True, help="A blank date or name means the same as the row above.")
@_pair_option("--mark", "marks", "TEXT=MEANING", "What a status or remark means: void, rejected, out or count.")
@_pair_option("--basis", "basis", "COLUMN=BASIS", "Whether a column is on a wet or a dry basis.")
@_pair_option("--map", "columns", "COLUMN=FIELD", "What a column holds, or COLUMN=ignore.")
@_pair_option("--unit", "units", "COLUMN=UNIT", "The unit of a column's figures.")
@_pair_option("--set", "fill", "FIELD=VALUE", "A value for the rows that give none.")
@_pair_option("--match", "matches", "NAME=NAME", "A name in the table, and the project's name for it.")
@click.option("--create-names", is_flag=True, help="Create the names that are not matched. See also --eligible.")
@_pair_option("--eligible", "eligible", "SOURCE=yes|no", "Create a source, and say whether it is eligible.")
@click.option("--leave-out", multiple=True, metavar="ROWS", help="Rows to leave out: 5,9-12.")
@click.option("--set-aside", type=options.PATH, metavar="CSV", help="Leave out the rows with problems; save them here.")
@click.option("--accept-unusual", is_flag=True, help="The figures that import found unlikely are right.")
@click.option("--apply-changes", is_flag=True, help="Correct the tickets whose values differ in the table.")
def import_table(
    file: Path,
    kind: str,
    table: Path,
    dry_run: bool,
    skip_sheet: tuple[str, ...],
    set_aside: Path | None,
    **chosen: Any,
) -> None:
    """Add the records of a CSV, TSV, xlsx, xls, ods, HTML or XML file. If any row is refused, nothing is saved.

    The kind "all" takes every sheet as the kind that it is. SHEET!COLUMN and SHEET!ROWS speak of one sheet only.
    """
    if kind == "prices":
        from biomass_desktop.cli.payments import import_prices

        import_prices(file, table, {**chosen, "skip_sheet": skip_sheet, "set_aside": set_aside}, dry_run=dry_run)
        return
    from biomass_desktop.cli.import_run import ImportRun

    with Project.open(file) as project, progress_bar() as progress:
        project.limit_memory()
        run = ImportRun(project, table, TABLE_KINDS.get(kind), skip_sheet, chosen)
        run.run(dry_run, set_aside, progress)
    run.report()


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
            with progress_bar() as progress:
                done = withdraw(project, import_id, reason, progress)
            click.echo(str(done))
            return
        for each in past_imports(project):
            state = " (withdrawn)" if each.withdrawn else ""
            click.echo(f"{each.id}  {each.time:%Y-%m-%d %H:%M}  {each.author}  {each.title}: {each.contents}{state}")


@click.command()
@options.project_file
@click.option("--period", metavar="P", help="A month, a year or a range of months. The default is the whole project.")
@click.option("--out", required=True, type=options.PATH, help="A folder for CSV, BOOK.xlsx, SETUP.toml or DATA.db")
@click.option("--templates", is_flag=True, help="Write blank tables to fill in, instead of the records.")
def export(file: Path, period: str | None, out: Path, templates: bool) -> None:
    """Write a workbook with live formulas, a database, CSV files, blank templates or the setup."""
    from biomass_desktop.project.spreadsheets import exporting

    with Project.open(file, read_only=True) as project, progress_bar() as progress:
        if templates:
            written = exporting.export_templates(project, out)
        else:
            written = exporting.export(project, None if period is None else Period.parse(period), out, progress)
    for path in written:
        click.echo(f"Wrote {path}.")
