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
from biomass_desktop.project.scale_house import plant_totals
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
        if project.setup.is_plant_only:
            click.echo(_of_plant(project, period, as_json=as_json))
            return
        title, results = project.setup.definition.title, project.report(period)
        unread = [people.UPDATE] if people.needs_update(project, period) else []
    missing = [*results.missing, *unread]
    click.echo(
        json.dumps(_as_json(title, results, missing), indent=1, default=float)
        if as_json
        else _as_text(title, results, missing)
    )


def _of_plant(project: Project, period: Period, *, as_json: bool) -> str:
    """For a file that is no carbon project. Its JSON keeps every key, with no protocol figure."""
    title, whole = project.setup.definition.title, plant_totals.of_period(project, period)
    sources, missing = plant_totals.by_source(project, period), [people.UPDATE] * people.needs_update(project, period)
    if as_json:
        answer = _as_json(title, project.report(period), missing) | {"values": dict.fromkeys(QUANTITIES), "factors": {}}
        rows = [
            {"source": one.name, "loads": one.loads, "green_tons": one.wet, "dry_tons": known(one.dry)}
            for one in sources
        ]
        return json.dumps(answer | {"carbon_project": False, "sources": rows}, indent=1, default=float)
    lines = [title, period.name, "", f"{'Source':<36}{'Loads':>8}{'Green tons':>14}{'Bone dry tons':>16}  Passed on to"]
    for one in (*sources, plant_totals.SourceTotals("Total", whole.loads, whole.wet, whole.dry, whole.estimated, "")):
        dry = "about " * (one.estimated and known(one.dry) is not None) + shown(one.dry)
        lines.append(f"{one.name:<36}{one.loads:>8,}{shown(one.wet):>14}{dry:>16}  {one.linked_to}".rstrip())
    others = [f"Not in these figures: {' and '.join(whole.others)}."] * bool(whole.others)
    return "\n\n".join(["\n".join(lines), *others, *missing])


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
