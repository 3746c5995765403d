"""The `import` command."""

from pathlib import Path

import click

from biomass_desktop.cli import options
from biomass_desktop.project import Project
from biomass_desktop.project.importing import TABLE_KINDS, import_file


@click.command("import")
@options.project_file
@click.argument("kind", type=click.Choice(list(TABLE_KINDS)))
@click.argument("table", type=options.PATH)
def import_table(file: Path, kind: str, table: Path) -> None:
    """Add the records of a table."""
    with Project.open(file) as project:
        import_file(project, kind, table)
