import os

import pytest

from tests.sync import fleet


@pytest.fixture(autouse=True)
def _close_projects(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    yield
    while fleet.opened:
        fleet.opened.pop().project.close()


@pytest.fixture
def office(tmp_path):
    return fleet.Computer.founding(tmp_path)


@pytest.fixture
def clerk(office):
    joined = office.invite("Sam", "clerk")
    fleet.exchange(office, joined)
    return joined
