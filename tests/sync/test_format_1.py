"""A laptop with the release of format 1 shares a store with an updated one."""

import contextlib
import random
import sqlite3

import pytest

from biomass_desktop.database import blobs
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, syncing
from tests.formats.releases import Laptop, install_release
from tests.projects import SMALL_SETUP, load
from tests.sync.computers import Computer
from tests.sync.servers import LOGIN, place_at

_OLD_SENDS = """
import random
from biomass_desktop.project import attachments
from biomass_desktop.project.sharing import syncing
record = project.add(Load, {"date": "2025-06-10", "source": "Ridge", "ticket": "OLD", "green_tons": 20})
attachments.attach(project, record, attachments.Prepared("old.pdf", random.Random(-1).randbytes(1_100_000)))
print([(one.notes, one.trouble) for one in syncing.sync(project, thorough=True)])
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return install_release(1, tmp_path_factory.mktemp("release"))


def kept_by(laptop):
    with contextlib.closing(sqlite3.connect(laptop.file)) as db:
        return {name for (name,) in db.execute("SELECT hash FROM blobs")}


@pytest.mark.parametrize("protocol", ["webdav", "s3"])
def test_records_and_large_attachments_go_both_ways(protocol, release, rclone, prefix, tmp_path, monkeypatch):
    port, served = rclone(protocol)
    office = Computer.founding(tmp_path, place_at(protocol, port, f"{prefix}/año 2025~R&D"), LOGIN)
    old = Laptop(tmp_path / "old", release)
    joining.invite(office.project, "Sam", "clerk", invitation := tmp_path / "invitation")
    load(office.project, ticket="NEW")
    small, large = office.attach(900), office.attach(1_200_000)
    office.sync()
    assert len(list((served / prefix).rglob("files-*/*"))) == 1 + 3

    monkeypatch.setenv("BIOMASS_DESKTOP_STORE_PASSWORD", LOGIN.password)
    where = ["--store", office.store.address, "--endpoint", office.store.endpoint, "--user", LOGIN.user]
    old.run("join", invitation, old.file, *where)
    assert kept_by(old) == {small}
    assert office.sync().stuck == ()
    assert old.do(_OLD_SENDS).strip() == "[((), None)]"
    office.sync()
    (theirs,) = kept_by(old) - {small, large}
    assert blobs.get(office.project.db, theirs) == random.Random(-1).randbytes(1_100_000)
    assert (len(kept_by(old)), "OLD" in office.tickets(), office.is_all_sent()) == (3, True, True)
    assert len(list((served / prefix).rglob("files-*/*"))) == 3


def test_a_bucket_set_up_by_variables_in_the_release_keeps_working(release, rclone, prefix, tmp_path, monkeypatch):
    variables = {
        "AWS_ACCESS_KEY_ID": LOGIN.user,
        "AWS_SECRET_ACCESS_KEY": LOGIN.password,
        "AWS_REGION": "eu-west-2",
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{rclone('s3')[0]}/bucket",
        "AWS_VIRTUAL_HOSTED_STYLE_REQUEST": "true",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    old = Laptop(tmp_path / "old", release)
    old.found(SMALL_SETUP, f"s3://named.in.the.endpoint/{prefix}/a+b %41 [x];é=")
    monkeypatch.setenv("BIOMASS_DESKTOP_HOME", str(old.folder / "home"))
    with Project.open(old.file) as project:
        load(project)
        (outcome,) = syncing.sync(project, thorough=True, check=True)
    assert (outcome.trouble, outcome.check.error, outcome.sent, outcome.notes) == (None, None, 1, ())
