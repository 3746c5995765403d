"""Bringing a table of records into a project."""

import csv
from pathlib import Path

from biomass_desktop.project.project import Project
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.kind import Record

TABLE_KINDS: dict[str, type[Record]] = {
    "loads": Load,
    "moisture": Sample,
    "heating-values": HeatingValue,
    "hours": Hours,
    "mileage": Mileage,
}


def import_file(project: Project, kind: str, path: Path) -> None:
    with path.open(encoding="utf-8-sig", newline="") as file, project.changing(f"Import of {path.name}") as change:
        for row in csv.DictReader(file):
            change.add(TABLE_KINDS[kind], row)
