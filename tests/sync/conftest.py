import os

import pytest

from tests.sync import computers


@pytest.fixture(autouse=True)
def _close_projects(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    yield
    while computers.opened:
        computers.opened.pop().project.close()


@pytest.fixture
def office(tmp_path):
    return computers.Computer.founding(tmp_path)


@pytest.fixture
def clerk(office):
    joined = office.invite("Sam", "clerk")
    computers.exchange(office, joined)
    return joined
