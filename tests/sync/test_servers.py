"""Sync against real WebDAV and S3 servers."""

import contextlib
import http.server
import itertools
import logging
import os
import threading

import keyring
import pytest

from biomass_desktop.database import blobs
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, syncing
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.sync import passwords, stores
from biomass_desktop.sync.address import Login, Place, parse_place
from biomass_desktop.sync.errors import Full, Offline, OtherProject, SyncError, WrongPassword
from tests.projects import load
from tests.sync.computers import Computer, assert_alike, device, exchange
from tests.sync.servers import LOGIN, Line, place_at, rclone

_prefixes = itertools.count()


@pytest.fixture(autouse=True)
def _no_aws_settings(monkeypatch):
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="module", params=["webdav", "s3"])
def server(request, tmp_path_factory):
    with rclone(request.param, tmp_path_factory.mktemp("served")) as port:
        yield request.param, port


@pytest.fixture
def line(server):
    with Line(server[1]) as line:
        yield line


@pytest.fixture
def office(server, line, tmp_path):
    return Computer.founding(tmp_path, place_at(server[0], line.port, f"my projects/{next(_prefixes)}"), LOGIN)


@pytest.mark.parametrize("answer_lost", [False, True])
def test_a_sync_that_is_cut_off_at_any_request_goes_on_later(office, clerk, line, answer_lost, monkeypatch):
    """Each time the clerk has a record and a photo to send, and as much to receive."""
    monkeypatch.setattr(stores, "RETRIES", 0)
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
    monkeypatch.setattr(stores, "RETRIES", 0)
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
    ("statuses", "kind", "cause"),
    [
        ({"PUT": 507, "PROPFIND": 404}, Full, "is full"),
        ({"PROPFIND": 405}, SyncError, "does not answer as a store should (405"),
        ({"PROPFIND": 200}, SyncError, "does not answer as a store should"),
        ({"PROPFIND": 503}, Offline, "cannot be reached"),
    ],
)
def test_a_full_store_and_a_mere_web_site_each_get_their_own_message(tmp_path, statuses, kind, cause):
    class Answering(http.server.BaseHTTPRequestHandler):
        def answer(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_error(statuses[self.command])

        do_PUT = do_PROPFIND = answer

    with http.server.HTTPServer(("127.0.0.1", 0), Answering) as full:
        threading.Thread(target=full.serve_forever, args=[0.01], daemon=True).start()
        office = Computer.founding(tmp_path, parse_place(f"http://127.0.0.1:{full.server_port}/dav"))
        trouble = office.try_sync().trouble
        full.shutdown()
    assert (type(trouble), cause in str(trouble)) == (kind, True)
    assert syncing.status(office.project).last_sync is None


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
