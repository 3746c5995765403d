"""Arguments that several commands share."""

from pathlib import Path

import click

from biomass_desktop.records.period import Period

PATH = click.Path(path_type=Path, readable=False)

# The commands that bring in records. The automatic backup is made before them.
_CHANGING = ("import", "sync")


def _guarded(context: click.Context, _argument: click.Parameter, file: Path) -> Path:
    if context.info_name in _CHANGING:
        from biomass_desktop.cli.backup import before_changing

        before_changing(file)
    return file


project_file = click.argument("file", type=PATH, callback=_guarded)
period = click.option(
    "--period",
    required=True,
    metavar="P",
    callback=lambda _context, _option, text: Period.parse(text),
    help="A month (2008-06), a year (2008) or a run of months (2008-04..2008-08).",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
