"""The `new` command."""

from pathlib import Path

import click

from biomass_desktop.cli import options
from biomass_desktop.project import Project
from biomass_desktop.project.setup_file import apply_setup, read_setup


@click.command()
@options.project_file
@click.option("--setup", required=True, type=options.PATH, help="The project's setup, as a TOML file.")
def new(file: Path, setup: Path) -> None:
    """Make a project from a setup file."""
    content = read_setup(setup)
    with Project.creating(file) as project:
        apply_setup(project, content)
    click.echo(f"Made {file}.")
    click.echo(f'To save its recovery file: biomass-desktop invite "{file}" --recovery --out FILE')
