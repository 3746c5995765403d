"""The command `reconcile`."""

import dataclasses
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.reconciling import OUTCOMES, Side
from biomass_desktop.cli import options, spreadsheets
from biomass_desktop.cli.import_run import row_numbers
from biomass_desktop.errors import Refused
from biomass_desktop.files import write_whole
from biomass_desktop.progress import no_progress
from biomass_desktop.project import Project
from biomass_desktop.project.reconciling import evidence
from biomass_desktop.project.reconciling.comparing import PARTIES, Comparison, Scope, compare
from biomass_desktop.project.reconciling.reading import read_list
from biomass_desktop.project.reconciling.wording import differences
from biomass_desktop.records.period import Period
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.import_result import ImportResult, row_list
from biomass_desktop.spreadsheets.readers.table_file import TableFile

# The options of `import` that say how a table is read.
_READING = {field.name for field in dataclasses.fields(Choices)} - {
    "create_names",
    "eligible",
    "apply_changes",
    "accept_unusual",
    "all_sheets",
    "start_end",
}
_MOST_PRINTED = 50


@click.command(params=[each for each in spreadsheets.import_table.params if each.name in _READING])
@options.project_file
@click.argument("table", type=options.PATH)
@click.option(
    "--period", metavar="P", help="Compare these whole months. The default is the list's first day to its last."
)
@click.option("--hauler", metavar="NAME", help="The list is this hauler's, so only its trucks' loads belong on it.")
@click.option("--supplier", metavar="NAME", help="The list is this supplier's.")
@click.option("--source", metavar="NAME", help="The list is of this source.")
@options.as_json
@click.option("--out", type=options.PATH, help="Also write the result as a PDF, or into a folder.")
@click.option("--attach", is_flag=True, help="Keep the result with its months, for the verifier's pack.")
@click.option("--attach-list", is_flag=True, help="Keep the table too. Everyone in the project can then read it.")
def reconcile(
    file: Path,
    table: Path,
    period: str | None,
    as_json: bool,
    out: Path | None,
    attach: bool,
    attach_list: bool,
    **chosen: Any,
) -> None:
    """Compare the plant's or a hauler's own list of tickets with the project's loads. No load is changed."""
    named = [(role, name) for role in PARTIES if (name := chosen.pop(role)) is not None]
    if named[1:]:
        raise Refused("Give only one of --hauler, --supplier and --source.")
    if out:
        options.require_pdf(out)
    scope = Scope(None if period is None else Period.parse(period), next(iter(named), None))
    chosen["leave_out"] = row_numbers(chosen["leave_out"])
    choices = Choices(**{name: value for name, value in chosen.items() if value})
    with Project.open(file, read_only=not (attach or attach_list)) as project:
        content = TableFile.open(table)
        theirs = read_list(content, project.setup, choices, no_progress)
        if not theirs.is_read:
            raise Refused("\n".join([f"{table.name} was not compared.", *_obstacles(theirs.reading, choices)]))
        comparison = compare(project, content.name, theirs, scope)
        click.echo(
            json.dumps(_as_json(comparison), indent=1, default=float) if as_json else "\n".join(_text(comparison))
        )
        if out:
            name, pdf = evidence.result_pdf(comparison, content)
            write_whole(out := out / name if out.is_dir() else out, pdf)
            click.echo(f"Wrote {out}.", err=as_json)
        if attach or attach_list:
            evidence.attach(project, comparison, content, with_list=attach_list)
            click.echo(f"Attached to {comparison.period.name}.", err=as_json)


def _obstacles(reading: ImportResult, choices: Choices) -> Iterator[str]:
    yield from map(str, [*reading.questions, *reading.problems[:_MOST_PRINTED]])
    if reading.bad_rows:
        runs = row_list(reading.bad_rows | choices.leave_out, 30)
        listed = "ROWS" if " and " in runs else runs.replace(" ", "")
        yield f"Correct the table, or compare the rest with --leave-out {listed}"


def _as_json(comparison: Comparison) -> dict[str, object]:
    def totals(side: Side) -> dict[str, object]:
        return {"loads": side.loads, "green_tons": side.tons, "dry_tons": side.dry, "estimated": side.estimated}

    def one(side: Side, **more: object) -> dict[str, object] | None:
        named = {"date": str(side.date), "ticket": side.ticket, "moisture_pct": side.moisture}
        return {**named, **totals(side), **more} if side else None

    return {
        "project": comparison.project,
        "list": comparison.list_name,
        "from": str(comparison.first),
        "to": str(comparison.last),
        "agrees": not comparison.differing,
        "not_compared": {"there": comparison.rows_left, "here": comparison.loads_left},
        "there": totals(comparison.there),
        "here": totals(comparison.here),
        "outcomes": {outcome: each._asdict() for outcome, each in comparison.sums.items()},
        "differences": [
            {
                "differs": pair.differences,
                "there": one(pair.there, rows=[each.row for each in pair.there]),
                "here": one(pair.here, ids=[each.id for each in pair.here]),
                "green_at_stake": pair.green_at_stake,
                "dry_at_stake": pair.dry_at_stake,
                "detail": worded.detail,
            }
            for pair, worded in zip(comparison.differing, differences(comparison), strict=True)
        ],
        "notes": comparison.notes,
    }


def _text(comparison: Comparison) -> Iterator[str]:
    yield from (f"{comparison.list_name}, compared with: {comparison.compared_with}", comparison.verdict)
    listed = differences(comparison)
    for outcome, (count, green, dry) in comparison.sums.items():
        if some := [one for one in listed if one.outcome == OUTCOMES[outcome]]:
            dry_tons = "" if dry is None else f" and {shown(dry)} dry"
            yield f"\n{OUTCOMES[outcome]}: {count:,}, with {shown(green)} green tons{dry_tons} at stake"
        for one in some:
            names = [one.date, one.ticket and f"ticket {one.ticket}", one.truck, one.rows and f"row {one.rows}"]
            sides = ((one.there, "on the list"), (one.here, "here"))
            tons = ", ".join(f"{shown(tons)} tons {where}" for tons, where in sides if tons is not None)
            yield f"  {', '.join(filter(None, names))}: {'; '.join(filter(None, [tons, one.detail]))}"
    yield from ["", *comparison.notes] * bool(comparison.notes)
