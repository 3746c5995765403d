"""The command `statement`, and `import` for prices."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from biomass_desktop.accounting.payments.money import dollars
from biomass_desktop.accounting.payments.pricing import HeldLine, Line
from biomass_desktop.accounting.payments.statement import Statement, working
from biomass_desktop.cli import options
from biomass_desktop.errors import Refused
from biomass_desktop.files import explain
from biomass_desktop.project import Project
from biomass_desktop.project.payments import exporting, importing, warnings
from biomass_desktop.project.payments.books import NOT_SHARED, Books
from biomass_desktop.project.payments.statements import Statements, issue
from biomass_desktop.records.parsing import AmbiguousDate, parse_date
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.readers.table_file import TableFile

_MOST_UNPRICED = 10
_IMPORT_FLAGS = {
    "sheet": "--sheet",
    "encoding": "--encoding",
    "date_order": "--date-order",
    "decimal_mark": "--decimal",
    "columns": "--map",
    "fill": "--set",
    "matches": "--match",
    "leave_out": "--leave-out",
    "apply_changes": "--apply-changes",
}


def import_prices(file: Path, table: Path, flags: dict[str, Any], *, dry_run: bool) -> None:
    from biomass_desktop.cli.import_run import row_numbers

    given = {name: value for name, value in flags.items() if value}
    if given.keys() - _IMPORT_FLAGS.keys():
        raise click.UsageError(f"Prices take only these options: --dry-run, {', '.join(_IMPORT_FLAGS.values())}.")
    choices = Choices(**{**given, "leave_out": row_numbers(flags["leave_out"])})
    with Project.open(file) as project:
        try:
            result = importing.import_prices(project, TableFile.open(table), choices, save=not dry_run)
        except AmbiguousDate as error:
            raise Refused(f"{error} Or give --date-order mdy or --date-order dmy.") from error
    for line in result.summary():
        click.echo(line)
    if result.changed and not choices.apply_changes:
        click.echo("To take the table's values for the changed rows, import it with --apply-changes.")
    click.echo("This was a dry run: nothing was saved." if dry_run else f"Imported {table.name}.")


@click.command()
@options.project_file
@click.option("--payee", required=True, metavar="NAME", help="The payee, or the customer.")
@click.option("--through", metavar="DATE", help="The last day of work that the statement holds.")
@click.option("--number", type=int, metavar="N", help="Show an issued statement again, instead of what is open.")
@options.as_json
@click.option("--out", type=options.PATH, help="Write it to a .pdf, a .csv, or an .iif for QuickBooks Desktop.")
@click.option("--xero", is_flag=True, help="Write the .csv as a bill for Xero.")
@click.option("--issue", "issuing", is_flag=True, help="Number the statement. It never changes after that.")
def statement(
    file: Path,
    payee: str,
    through: str | None,
    number: int | None,
    as_json: bool,
    out: Path | None,
    xero: bool,
    issuing: bool,
) -> None:
    """What is owed to a payee, or by a customer, and is on no issued statement. Only for developers."""
    if (through is None) == (number is None) or (issuing and through is None):
        raise click.UsageError("Give --through for what is open, or --number alone for an issued statement.")
    if xero and not out:
        raise click.UsageError("--xero needs --out.")
    format_ = exporting.format_for(out, "xero" if xero else None) if out else None
    with Project.open(file, read_only=not issuing) as project:
        books = Books(project)
        statements, party = Statements(books), books.party(payee)
        unpriced: list[warnings.Unpriced] = []
        if through is None:
            exporting.require_settled(books, [shown := statements.numbered(party, number or 0)])
        else:
            if books.lack == NOT_SHARED:
                raise Refused(NOT_SHARED)
            shown = statements.open(party, parse_date(through, project.setup.definition.date_order))
            unpriced = warnings.unpriced(books, shown.through)
            obstacle = "" if issuing else statements.obstacle(party.id)
            said = [obstacle, *warnings.about_records(books), *warnings.before_issuing(project, [shown])]
            for warning in filter(None, [*said, *_unpriced_lines(unpriced)]):
                click.echo(f"Warning: {warning}", err=True)
        if issuing:
            (shown,) = issue(project, [shown])
        if out:
            try:
                exporting.export(books, [shown], out, format_)
            except OSError as error:
                done = f" Statement {shown.number} was issued. Write it again with --number {shown.number}." * issuing
                raise Refused(explain(error) + done) from error
    if as_json:
        content = {**exporting.as_json(shown), "unpriced": [one._asdict() for one in unpriced]}
        click.echo(json.dumps(content, indent=1, default=float))
    else:
        click.echo("\n".join(_text(shown)))
    if out:
        click.echo(f"Wrote {out}.", err=as_json)


def _unpriced_lines(unpriced: Sequence[warnings.Unpriced]) -> Iterator[str]:
    for one in unpriced[:_MOST_UNPRICED]:
        days = f"on {one.first}" if one.first == one.last else f"from {one.first} to {one.last}"
        yield f"{one.source}, {one.truck or 'no truck named'}: {counted(one.tickets, 'ticket')} {days}. {one.cause}"
    if rest := unpriced[_MOST_UNPRICED:]:
        yield f"Other tickets with no price: {sum(one.tickets for one in rest):,}. Use --json to list them."


def _row(shown: Statement, line: Line | HeldLine, amount: str, remark: str) -> str:
    return f"{line.date}  {line.ticket or shown.name(line.unit):<10} {line.item:<16} {amount:>12}  {remark}"


def _text(shown: Statement) -> Iterator[str]:
    state = f"Statement {shown.number}, issued {shown.issued}," if shown.issued else "Open, not issued,"
    yield f"{shown.party.name}. {state} through {shown.through}."
    for entry in shown.lines:
        line = entry.line
        now = working(entry.now) if entry.now and line.per else ""
        how = " ".join(filter(None, [line.description, entry.cause, "It is now" * bool(now and entry.before), now]))
        yield _row(shown, line, dollars(entry.amount), how)
    for held in shown.held:
        yield _row(shown, held, "held", held.cause)
    yield f"Total: {dollars(shown.total)} on {counted(len(shown.lines), 'line')}. Held: {len(shown.held):,}."
