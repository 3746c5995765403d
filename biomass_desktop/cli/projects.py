"""The commands that make and open a project. Qt is loaded only once one of them needs the window."""

from pathlib import Path

import click

from biomass_desktop.cli import options
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.setup_file import apply_setup, read_setup
from biomass_desktop.ui import launch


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


def _show(file: Path | None) -> None:
    if not launch.has_display():
        raise Refused("There is no display to open the window on. The other commands need none: see --help.")
    launch.show_window(file)


@click.command("open")
@click.argument("file", type=options.PATH, required=False)
def open_window(file: Path | None) -> None:
    """Open the window. The word `open` may be left out."""
    _show(file)


@click.command()
@click.argument("file", type=options.PATH, required=False)
@click.option("--no-window", is_flag=True, help="Only make the project file.")
def demo(file: Path | None, no_window: bool) -> None:
    """Make the Foresthill 2008 example project, and open it."""
    from biomass_desktop.project.demo import make_demo, usual_demo

    if file:
        make_demo(file)
    path = file or usual_demo()
    click.echo(f"The Foresthill example is in {path}")
    if not no_window:
        _show(path)
