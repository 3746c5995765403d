"""Sync against rclone's WebDAV and S3 servers."""

import contextlib
import logging
import os

import keyring
import pytest

from biomass_desktop.database import blobs
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, syncing
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.sync import passwords
from biomass_desktop.sync.address import Login, Place, parse_place
from biomass_desktop.sync.backends import web
from biomass_desktop.sync.errors import Offline, OtherProject, WrongPassword
from tests.projects import load
from tests.sync.computers import Computer, assert_alike, device, exchange
from tests.sync.servers import LOGIN, Line, place_at


@pytest.fixture(params=["webdav", "s3"])
def server(request, rclone):
    return request.param, rclone(request.param)[0]


@pytest.fixture
def line(server):
    with Line(server[1]) as line:
        yield line


@pytest.fixture
def office(server, line, tmp_path, prefix):
    return Computer.founding(tmp_path, place_at(server[0], line.port, f"my projects/{prefix}"), LOGIN)


@pytest.mark.parametrize("answer_lost", [False, True])
def test_a_sync_that_is_cut_off_at_any_request_goes_on_later(office, clerk, line, answer_lost, monkeypatch):
    """Each time the clerk has a record and a photo to send, and as much to receive."""
    monkeypatch.setattr(web, "RETRIES", 0)
    for step in range(1, 30):
        for one in (office, clerk):
            photo = {"name": "a.jpg", "size": 4, "content": blobs.put(one.project.db, os.urandom(4))}
            one.project.add(Attachment, {**photo, "record": load(one.project, ticket=f"{one.id[:4]}-{step}")})
        office.sync()
        line.mend()
        line.cut_at, line.answer_lost = step, answer_lost
        outcome, made = clerk.try_sync(), line.requests
        line.mend()
        assert outcome.trouble is None or isinstance(outcome.trouble, Offline)
        clerk.sync()
        office.sync()
        assert len(office.tickets()) == len(clerk.tickets()) == 2 * step
        assert {one.project.db.value("SELECT count(*) FROM blobs") for one in (office, clerk)} == {2 * step}
        if made < step:
            break
    assert 7 < step < 29
    newcomer = office.invite("Kim", "clerk")
    exchange(office, clerk, newcomer)
    assert_alike(office, clerk, newcomer)


def test_joining_that_is_cut_off_at_any_request_can_be_done_again(office, line, monkeypatch):
    monkeypatch.setattr(web, "RETRIES", 0)
    load(office.project, ticket="1")
    given = office.invitation("Sam", "clerk")
    office.sync()
    path = office.new_file(".biomass")
    for step in range(1, 30):
        line.mend()
        line.cut_at = step
        with contextlib.suppress(Offline):
            joining.join(given, path, office.store, LOGIN, device=device("Sam"))
        if path.exists():
            break
    line.mend()
    clerk = Computer(Project.open(path, device=device("Sam")), office.folder, office.store, LOGIN)
    load(clerk.project, ticket="2")
    exchange(clerk, office)
    assert (step > 4, office.tickets(), clerk.tickets()) == (True, ["1", "2"], ["1", "2"])


def test_a_wrong_password_and_another_project_each_get_their_own_message(office, tmp_path, caplog, home):
    caplog.set_level(logging.DEBUG)
    (outcome,) = syncing.sync(office.project, office.store, Login(LOGIN.user, "guess"))
    assert isinstance(outcome.trouble, WrongPassword)
    assert (syncing.places(office.project), passwords.kept(office.store)) == ([], None)
    office.sync()
    assert isinstance(Computer.founding(tmp_path / "other", office.store, LOGIN).try_sync().trouble, OtherProject)

    assert syncing.sync(office.project)[0].trouble is None
    given = office.invitation("Sam", "clerk")
    assert LOGIN.password not in f"{office.project.path.read_bytes()} {caplog.text} {tuple(given)} {LOGIN}"
    (kept,) = (home / "passwords").iterdir()
    assert os.name == "nt" or kept.stat().st_mode & 0o077 == 0


def test_a_store_with_no_password_given_says_that_it_needs_one(office, line, server):
    (outcome,) = syncing.sync(office.project, office.store)
    assert isinstance(outcome.trouble, WrongPassword)
    assert "needs a" in str(outcome.trouble)
    assert line.requests == (server[0] == "webdav")


def test_the_commands_take_a_login_from_the_environment(server, run, tmp_path, monkeypatch, project):
    protocol, port = server
    store = place_at(protocol, port, "commands")
    names = ["BIOMASS_DESKTOP_STORE_USER", "BIOMASS_DESKTOP_STORE_PASSWORD"]
    if protocol == "s3":
        names = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"]
        monkeypatch.setenv("AWS_ENDPOINT_URL", store.endpoint)
    for name, value in zip(names, LOGIN, strict=True):
        monkeypatch.setenv(name, value)
    load(project)
    run("invite", project.path, "--name", "Sam", "--role", "clerk", "--out", tmp_path / "sam")
    run("sync", project.path, "--store", store.address)
    monkeypatch.setenv("BIOMASS_DESKTOP_HOME", str(tmp_path / "sam's home"))
    run("join", tmp_path / "sam", tmp_path / "sam.biomass", "--store", store.address)
    monkeypatch.delenv("AWS_ENDPOINT_URL", raising=False)
    assert "Sent 0 records" in run("sync", tmp_path / "sam.biomass").output


@pytest.mark.parametrize(
    ("address", "endpoint", "cause"),
    [
        ("http://cloud.example/dav", "", "plain http"),
        ("http://127.0.0.1.example/dav", "", "plain http"),
        ("s3://bucket/x", "http://s3.example", "plain http"),
        ("ftp://cloud.example/dav", "", "give a folder"),
        ("https://", "", "not a web address"),
        ("https://cloud.example/apps/files/?dir=/x", "", "WebDAV address"),
        ("s3://", "", "s3://bucket/prefix"),
        (" ", "", "give a folder"),
    ],
)
def test_an_address_that_will_not_do_is_refused(address, endpoint, cause):
    with pytest.raises(Refused, match=cause):
        parse_place(address, endpoint)


def test_a_password_in_an_address_is_not_kept_with_it():
    assert parse_place("https://dana:pw@cloud.example/dav/") == Place("https://cloud.example/dav")


def test_a_password_goes_into_the_keyring_where_there_is_one(home, monkeypatch):
    ring, place = {}, Place("https://cloud.example/dav")
    monkeypatch.setattr(keyring, "set_password", lambda *what: ring.update({what[:2]: what[2]}))
    monkeypatch.setattr(keyring, "get_password", lambda *what: ring.get(what))
    monkeypatch.setattr(keyring, "delete_password", lambda *what: ring.pop(what))
    passwords.keep(place, LOGIN)
    assert (passwords.kept(place), len(ring), list(home.iterdir())) == (LOGIN, 1, [])
    passwords.forget(place)
    assert passwords.kept(place) is None
