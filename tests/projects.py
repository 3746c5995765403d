"""Small projects for tests to write in."""

import tomllib
from decimal import Decimal
from pathlib import Path

from biomass_desktop.project import Project
from biomass_desktop.project.setup_file import apply_setup
from biomass_desktop.project.spreadsheets.importing import import_file
from biomass_desktop.records.deliveries import Load

CASES = Path(__file__).parent / "cases"
TABLES = ("loads", "moisture", "heating-values", "hours", "mileage")

SMALL_SETUP = """
title = "Cedar Ridge"
developer = "Example Biomass LLC"
start = 2025-01-01
parameters = [
  { from = "2025-01", kwh_per_mmbtu = 60, default_hhv_btu_per_dry_lb = 8500, expected_moisture_pct = 45, haul_mpg = 4 },
]
sources = [
  { name = "Ridge", open_burn_pct = 100, round_trip_miles = 80 },
  { name = "Flat", open_burn_pct = 50, decay_pct = 50, round_trip_miles = 40 },
]
machines = [
  { name = "Grinder", fuel = "diesel", gallons_per_hour = 30, use = "grinder" },
  { name = "Excavator", fuel = "diesel", gallons_per_hour = 5 },
  { name = "Loader", fuel = "gasoline", gallons_per_hour = 2.6 },
]
vehicles = [
  { name = "Van 1", fuel = "diesel", mpg = 5, use = "chip van" },
  { name = "Crew truck", fuel = "gasoline", mpg = 14, use = "crew" },
]
"""


def new_project(path, setup=SMALL_SETUP, device=None):
    with Project.creating(path, device=device) as project:
        apply_setup(project, tomllib.loads(setup, parse_float=Decimal))
    return path


def case_project(path, case):
    new_project(path, (CASES / case / "project.toml").read_text("utf-8"))
    with Project.open(path) as project:
        for kind in TABLES:
            if (table := CASES / case / f"{kind}.csv").exists():
                import_file(project, kind, table)
    return path


def load(project, **typed):
    """Add a load: 25 green tons from Ridge on 10 June 2025, unless told otherwise."""
    weight = {} if {"net_lb", "green_tons"} & typed.keys() else {"gross_lb": 80000, "tare_lb": 30000}
    return project.add(Load, {"date": "2025-06-10", "source": "Ridge", **weight, **typed})
