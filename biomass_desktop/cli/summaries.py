"""The commands `summary` and `worksheet`."""

import json
from collections.abc import Iterator
from pathlib import Path

import click

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.cli import options
from biomass_desktop.errors import Refused
from biomass_desktop.files import write_whole
from biomass_desktop.project import Project
from biomass_desktop.project.reports.groupings import GROUPINGS
from biomass_desktop.project.reports.summaries import MEASURES, Figures, Summary, summarize
from biomass_desktop.project.reports.summary_files import write_summary
from biomass_desktop.records.period import Period


@click.command()
@options.project_file
@options.period
@click.option("--by", multiple=True, required=True, type=click.Choice(list(GROUPINGS)), help="Give it once or twice.")
@click.option("--eligible", is_flag=True, help="Count only the eligible loads, as `report` does.")
@options.as_json
@click.option("--out", type=options.PATH, help="Write the summary to a .csv or .xlsx file.")
def summary(file: Path, period: Period, by: tuple[str, ...], eligible: bool, as_json: bool, out: Path | None) -> None:
    """Print loads, tons, moisture, hours, miles and fuel, by one or two groupings."""
    with Project.open(file, read_only=True) as project:
        made = summarize(project, period, by, eligible_only=eligible)
    if out:
        write_summary(made, out)
    if as_json:
        click.echo(json.dumps(_as_json(made), indent=1, default=float))
    else:
        click.echo("\n".join([f"Wrote {out}.", *made.notes, *made.missing] if out else _as_text(made)))


def _as_json(made: Summary) -> dict[str, object]:
    def values(figures: Figures) -> dict[str, object]:
        return {key: known(figures.value(key)) for key in (*MEASURES, "estimated_dry_tons", "estimated_miles")}

    return {
        "project": made.project,
        "period": str(made.period),
        "by": made.by,
        "eligible_only": made.eligible_only,
        "rows": [dict(zip(made.by, group.names, strict=True)) | values(group.figures) for group in made.groups],
        "total": values(made.total),
        "notes": made.notes,
        "missing": made.missing,
    }


def _as_text(made: Summary) -> Iterator[str]:
    measures, named = made.measures, len(made.by)

    def cells(figures: Figures) -> list[str]:
        marked = {key: figures.is_estimated(key) and known(figures.value(key)) is not None for key in measures}
        return ["~" * marked[key] + shown(figures.value(key), MEASURES[key].places) for key in measures]

    rows = [
        [*(GROUPINGS[each].title for each in made.by), *(MEASURES[key].title for key in measures)],
        *([*made.labels(group), *cells(group.figures)] for group in made.groups),
        [*("Total", "")[:named], *cells(made.total)],
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield from (made.project, made.title, "")
    for row in rows:
        yield "  ".join((cell.ljust if at < named else cell.rjust)(widths[at]) for at, cell in enumerate(row))
    estimates = ["~ marks a figure that is estimated, in whole or in part."] * any(
        map(made.total.is_estimated, measures)
    )
    yield from ("", *estimates, *made.notes, *(f"Incomplete: {cause}" for cause in made.missing))


@click.command()
@options.project_file
@click.argument("name", type=click.Choice(["conversion", "fuel-origin"]))
@options.period
@click.option("--out", required=True, type=options.PATH, help="The PDF to write, or a folder for it.")
@click.option("--sustainable-pct", metavar="PERCENT", help="The share asked from sustainable forest management.")
@click.option("--hazard-pct", metavar="PERCENT", help="The share asked from hazard tiers 1 and 2.")
@click.option("--hazard-base", type=click.Choice(["all", "sustainable"]), help="The fuel of which that is a share.")
def worksheet(file: Path, name: str, period: Period, out: Path, **settings: str | None) -> None:
    """Write the biomass conversion worksheet (SB 498) or the fuel origin worksheet (BioRAM)."""
    from biomass_desktop.project.reports import worksheets

    typed = {key: text for key, text in settings.items() if text is not None}
    if typed and name == "conversion":
        raise Refused("The shares and their base belong to the fuel-origin worksheet only.")
    options.require_pdf(out)
    with Project.open(file, read_only=True) as project:
        if name == "conversion":
            file_name, pdf = worksheets.conversion_pdf(project, period)
        else:
            file_name, pdf = worksheets.fuel_origin_pdf(project, period, typed)
    out = out / file_name if out.is_dir() else out
    write_whole(out, pdf)
    click.echo(f"Wrote {out}.")
