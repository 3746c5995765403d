import pytest

from biomass_desktop.project import Project
from biomass_desktop.project.demo import make_demo


@pytest.fixture
def demo(tmp_path):
    """Foresthill with the rates of the 2008 report's Table 2."""
    make_demo(tmp_path / "demo.biomass")
    with Project.open(tmp_path / "demo.biomass") as opened:
        yield opened
