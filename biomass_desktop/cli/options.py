"""Arguments that several commands share."""

from pathlib import Path

import click

from biomass_desktop.cli.progress import show_migration
from biomass_desktop.errors import Refused
from biomass_desktop.files import explain
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.period import Period

PATH = click.Path(path_type=Path, readable=False)


def _prepare_to_open(context: click.Context, _argument: click.Parameter, file: Path) -> Path:
    from biomass_desktop.project import migration_display
    from biomass_desktop.project.signed_changes import listening

    migration_display.set(show_migration)
    context.with_resource(listening(lambda change: click.echo(f"Warning: {change}", err=True)))
    return file


def _prepare_to_change(context: click.Context, argument: click.Parameter, file: Path) -> Path:
    """What the window does beside its work, for those who only ever use commands."""
    from biomass_desktop.project.backup import backing_up, locations

    _prepare_to_open(context, argument, file)
    backing_up.require_project(file)
    if place := locations.shared_place(file):
        warning = locations.warning(file, place)
        click.echo(f"Warning: {warning} Move it to this computer's own disk, and sync through that folder.", err=True)
    try:
        backing_up.back_up_if_due(file)
    except (Refused, OSError) as error:
        click.echo(f"Warning: no automatic backup was made. {explain(error)}", err=True)
    return file


def require_pdf(out: Path) -> None:
    if not out.is_dir() and out.suffix.lower() != ".pdf":
        raise Refused(f"--out must be a folder that exists, or a name ending in .pdf, not {quoted(out.name)}.")


project_file = click.argument("file", type=PATH, callback=_prepare_to_open)
changed_file = click.argument("file", type=PATH, callback=_prepare_to_change)  # for commands that bring in records
period = click.option(
    "--period",
    required=True,
    metavar="P",
    callback=lambda _context, _option, text: Period.parse(text),
    help="A month (2008-06), a year (2008) or a range of months (2008-04..2008-08).",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
