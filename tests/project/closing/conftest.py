import pytest

from biomass_desktop.printing.signing.identity import create_identity
from tests.sync import computers


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    return tmp_path_factory.mktemp("keys")


@pytest.fixture(scope="session")
def ana(keys):
    return create_identity(keys / "ana.p12", "Ana Peña", "a passphrase for tests")


@pytest.fixture(scope="session")
def impostor(keys):
    return create_identity(keys / "impostor.p12", "Ana Peña", "a passphrase for tests")


@pytest.fixture
def office(project, tmp_path):
    yield computers.Computer.of(project, tmp_path)
    while computers.opened:
        computers.opened.pop().project.close()
