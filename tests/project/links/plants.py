"""A plant and the projects that it is linked to."""

from biomass_desktop.database import journal
from biomass_desktop.project import Project
from biomass_desktop.project.links import making, passing
from biomass_desktop.records.base import LIVE
from biomass_desktop.records.deliveries import Load
from tests.projects import new_project

PLANT = """
title = "Valley Power"
start = 2025-01-01
parameters = [
  { from = "2025-01", kwh_per_mmbtu = 60, default_hhv_btu_per_dry_lb = 8500, expected_moisture_pct = 45, haul_mpg = 4 },
]
sources = [
  { name = "Ridge", open_burn_pct = 100, round_trip_miles = 10, supplier = "Secret Timber" },
  { name = "Oak", open_burn_pct = 100, round_trip_miles = 20 },
  { name = "Orchard", open_burn_pct = 100, round_trip_miles = 30 },
]
vehicles = [{ name = "Van 7", fuel = "diesel", mpg = 5 }, { name = "Orchard hauler" }]
"""


def project_setup(title, source):
    sources = f'sources = [{{ name = "{source}", open_burn_pct = 100, round_trip_miles = 80 }}]'
    return PLANT.replace("Valley Power", title).partition("sources =")[0] + sources


def opened(path, setup, device=None):
    project = Project.open(new_project(path, setup, device), device=device)
    project.db.run("PRAGMA synchronous = OFF")
    return project


def link(plant, project, source, **how):
    making.make(plant, project, [source], **how)
    return passing.bring_up_to_date(plant)


def tickets(project):
    """Ticket -> green tons."""
    return {one.record.ticket: one.record.wet_tons for one in project.find(Load).all() if one.state == LIVE}


def remarks(outcome):
    return [f"{note.state}: {note.why}" for note in outcome.notes]


def journal_text(project):
    return b" ".join(commit.body for _, commit, _ in journal.commits(project.db)).decode().casefold()
