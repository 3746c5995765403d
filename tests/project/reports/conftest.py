import pytest

from biomass_desktop.project import Project
from tests.projects import case_project


@pytest.fixture
def plant(tmp_path):
    with Project.open(case_project(tmp_path / "plant.biomass", "plant-quarter")) as opened:
        yield opened
