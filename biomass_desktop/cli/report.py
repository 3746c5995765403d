"""The `report` command."""

import json
from pathlib import Path

import click

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.cli import options
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.period import Period

# The methods are named here, so that the protocol's view never has to import them.
VIEWS = ("protocol", "what-if", "cost", "air", "study-2008", "cdm", "landfill", "harvest", "carbon")


@click.command()
@options.project_file
@options.period
@options.as_json
@click.option("--view", type=click.Choice(VIEWS), default="protocol", help="Only the protocol's view is credited.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change an assumption, for this run only.")
def report(file: Path, period: Period, as_json: bool, view: str, settings: tuple[str, ...]) -> None:
    """Print a period's results."""
    if view != "protocol":
        from biomass_desktop.cli.methods import view_text

        click.echo(view_text(file, period, view, settings, as_json=as_json))
        return
    if settings:
        raise Refused("The protocol's view takes no --set. To try other values, add --view what-if.")
    with Project.open(file, read_only=True) as project:
        title, results = project.setup.definition.title, project.report(period)
        unread = [people.UPDATE] if people.needs_update(project, period) else []
    missing = [*results.missing, *unread]
    click.echo(
        json.dumps(_as_json(title, results, missing), indent=1, default=float)
        if as_json
        else _as_text(title, results, missing)
    )


def _as_json(title: str, results: Report, missing: list[str]) -> dict[str, object]:
    factors = {
        key: [
            {**factor._asdict(), "value": known(factor.value), "months": months}
            for factor, months in results.factor(key)
        ]
        for key in ("HHV", *results.months[0].factors.by_key)
    }
    return {
        "project": title,
        "period": str(results.period),
        "view": "protocol",
        "complete": not missing,
        "missing": missing,
        "values": results.values,
        "quantities": {
            each.key: {"name": each.name, "unit": each.unit, "equation": each.equation, "reference": each.reference}
            for each in QUANTITIES.values()
        },
        "factors": factors,
    }


def _as_text(title: str, results: Report, missing: list[str]) -> str:
    lines = [title, results.period.name, ""]
    for each in QUANTITIES.values():
        lines.append(f"{each.name:<36}{each.key:<16}{shown(results[each.key], each.places):>14} {each.unit}")
    if missing:
        lines += ["", "This report is incomplete:", *(f"- {cause}" for cause in missing)]
    if results.why_negative:
        lines += ["", results.why_negative]
    return "\n".join(lines)
