import pytest

from biomass_desktop.project import Project
from tests.project.payments.paying import priced_plant
from tests.sync.conftest import _close_projects, clerk, office  # noqa: F401


@pytest.fixture
def plant(tmp_path):
    with Project.open(priced_plant(tmp_path / "plant.biomass")) as opened:
        yield opened
