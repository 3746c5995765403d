"""The picture of the Links page: a plant with two linked projects."""

import datetime as dt
import tomllib

from PySide6.QtTest import QTest

from biomass_desktop.project import Project
from biomass_desktop.project.links import making, passing
from biomass_desktop.project.setup_file import apply_setup
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui.links.service import service_of
from tests.pictures.studio import Studio

_PROJECTS = {"Cedar Ridge": "Cedar Ridge fuel break", "Mill Creek": "Mill Creek thinning"}


def _project(studio: Studio, title: str, setup: str) -> Project:
    with Project.creating(path := studio.folder / f"{title}.biomass") as project:
        apply_setup(project, tomllib.loads(f'title = "{title}"\n{setup}'))
    return Project.open(path)


def pictures(studio: Studio) -> None:
    sources = [*_PROJECTS, "Valley orchards"]
    listed = ", ".join(f'{{ name = "{name}" }}' for name in sources)
    plant = _project(studio, "Valley Power", f"carbon_project = false\nsources = [{listed}]")
    for number in range(12):
        weights = {"gross_lb": 77_000 + 240 * number, "tare_lb": 31_020, "moisture_pct": 36 + number % 7}
        plant.add(Load, {"date": dt.date.today(), "ticket": 4801 + number, "source": sources[number % 3], **weights})
    for source, title in _PROJECTS.items():
        with _project(studio, title, "") as project:
            making.make(plant, project, [source])
            passing.bring_up_to_date(plant)
            if source == "Cedar Ridge":
                project.correct(project.find(Load).all()[1].id, {"tare_lb": 31_200}, "As on the paper ticket")
    window = studio.window(plant)
    window.show_page("links")
    while service_of(window.workspace).is_running:
        QTest.qWait(20)
    studio.shoot("links", window)
