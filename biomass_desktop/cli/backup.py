"""The commands that back a project file up, restore it, and check and repair it."""

import os
import sys
import tempfile
import traceback
from pathlib import Path

import click

from biomass_desktop.cli import options
from biomass_desktop.errors import Refused
from biomass_desktop.project.backup import backing_up, recovering, rotation


@click.command()
@options.project_file
@click.argument("out", type=options.PATH)
def backup(file: Path, out: Path) -> None:
    """Make a verified copy of a project file.

    OUT is a new file, a folder, or an earlier backup of the same project.
    """
    click.echo(f"Backed up to {backing_up.back_up(file, out)}, and verified.")


@click.command()
@click.argument("backup", type=options.PATH)
@options.project_file
def restore(backup: Path, file: Path) -> None:
    """Restore a backup, keeping the file that it replaces."""
    click.echo(recovering.restore(backup, file))


@click.command("backups")
@options.project_file
@click.option("--second-place", type=options.PATH, metavar="FOLDER", help="From now on, copy each backup there too.")
def list_backups(file: Path, second_place: Path | None) -> None:
    """List a project file's automatic backups, newest first."""
    if second_place:
        rotation.choose_second_place(second_place)
        if trouble := backing_up.back_up_if_due(file, backing_up.AT_ONCE).second_trouble:
            raise Refused(trouble)
    found = recovering.backups_of(file)
    for one in found:
        click.echo(f"{one.time:%Y-%m-%d %H:%M}  {one.size / 1e6:8,.1f} MB  {one.path}")
    if not found:
        click.echo(f"This computer has no automatic backup of {file.name}.")


@click.command("check-file")
@options.project_file
@click.option("--repair", is_flag=True, help="Repair the file. The damaged one is kept beside the new one.")
def check_file(file: Path, repair: bool) -> None:
    """Check every signature, table and sum against the journal."""
    found = recovering.inspect(file)
    click.echo("\n".join(found.lines()))
    if found.problems and not repair:
        click.echo(f"{file.name} failed its check. Run this command again with --repair.", err=True)
        sys.exit(1)
    if found.problems:
        click.echo(recovering.repair(file) if found.damage else recovering.rebuild(file))


@click.command("self-test")
def self_test() -> None:
    """Check this installation, by opening every page on the example."""
    from biomass_desktop.ui.self_test import steps

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["BIOMASS_DESKTOP_HOME"] = folder
        try:
            for step in steps(Path(folder)):
                click.echo(step)
        except Exception as error:  # The usual log would vanish with the folder.
            raise click.ClickException("".join(traceback.format_exception(error))) from error
    click.echo("The installation is whole.")
