import contextlib
import functools
import itertools
import os

import pytest

from biomass_desktop.sync import parts
from tests.sync import computers, servers

_prefixes = itertools.count()


@pytest.fixture(autouse=True)
def _close_projects(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    yield
    while computers.opened:
        computers.opened.pop().project.close()


@pytest.fixture(autouse=True)
def _no_network_settings(monkeypatch):
    """No test may be led away from its own servers."""
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(scope="session")
def rclone(tmp_path_factory):
    """Gives the port and the folder of a protocol's server, which is started when first asked for."""
    with contextlib.ExitStack() as stack:

        @functools.cache
        def serve(protocol):
            folder = tmp_path_factory.mktemp("served")
            return stack.enter_context(servers.rclone(protocol, folder)), folder / "bucket"

        yield serve


@pytest.fixture
def prefix():
    return f"project-{next(_prefixes)}"


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr(parts, "PART", 20_000)
    monkeypatch.setattr(parts, "LARGEST_WHOLE", 30_000)


@pytest.fixture
def office(tmp_path):
    return computers.Computer.founding(tmp_path)


@pytest.fixture
def clerk(office):
    joined = office.invite("Sam", "clerk")
    computers.exchange(office, joined)
    return joined
