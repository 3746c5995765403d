"""The `report` command."""

import json
from pathlib import Path

import click

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.cli import options
from biomass_desktop.project import Project
from biomass_desktop.records.period import Period


@click.command()
@options.project_file
@options.period
@options.as_json
def report(file: Path, period: Period, as_json: bool) -> None:
    """Print a period's results."""
    with Project.open(file, read_only=True) as project:
        title, results = project.setup.definition.title, project.report(period)
    click.echo(json.dumps(_as_json(title, results), indent=1, default=float) if as_json else _as_text(title, results))


def _as_json(title: str, results: Report) -> dict[str, object]:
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
        "complete": not results.missing,
        "missing": results.missing,
        "values": results.values,
        "quantities": {
            each.key: {"name": each.name, "unit": each.unit, "equation": each.equation, "reference": each.reference}
            for each in QUANTITIES.values()
        },
        "factors": factors,
    }


def _as_text(title: str, results: Report) -> str:
    lines = [title, results.period.name, ""]
    for each in QUANTITIES.values():
        lines.append(f"{each.name:<36}{each.key:<16}{shown(results[each.key], each.places):>14} {each.unit}")
    if results.missing:
        lines += ["", "This report is incomplete:", *(f"- {cause}" for cause in results.missing)]
    if results.why_negative:
        lines += ["", results.why_negative]
    return "\n".join(lines)
