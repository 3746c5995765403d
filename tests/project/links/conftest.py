import pytest

from biomass_desktop.database.connection import Database
from biomass_desktop.project.links import making
from tests.project.links import sites
from tests.project.links.plants import PLANT, opened, project_setup
from tests.sync import computers


@pytest.fixture(autouse=True)
def _no_waiting_for_the_disk(monkeypatch):
    """No test here cuts the power, and passing opens the projects' files for itself."""
    real = Database.__init__

    def unsynced(self, *arguments, **how):
        real(self, *arguments, **how)
        self.run("PRAGMA synchronous = OFF")

    monkeypatch.setattr(Database, "__init__", unsynced)
    yield
    while computers.opened:
        computers.opened.pop().project.close()


@pytest.fixture
def plant(tmp_path):
    with opened(tmp_path / "plant.biomass", PLANT) as project:
        yield project


@pytest.fixture
def unlinked(tmp_path):
    with opened(tmp_path / "cedar.biomass", project_setup("Cedar", "Ridge")) as project:
        yield project


@pytest.fixture
def cedar(plant, unlinked):
    making.make(plant, unlinked, ["Ridge"])
    return unlinked


@pytest.fixture
def oak(plant, tmp_path):
    with opened(tmp_path / "oak.biomass", project_setup("Oak Flat", "Oak")) as project:
        making.make(plant, project, ["Oak"])
        yield project


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BIOMASS_DESKTOP_HOME", str(tmp_path_factory.mktemp("home")))
        return sites.build(tmp_path_factory.mktemp("sites"))
