"""Sync through the WebDAV servers that people have."""

import base64
import os
import shutil

import pytest

from biomass_desktop.project.sync import syncing
from biomass_desktop.records.deliveries import Load
from biomass_desktop.sync.address import Login, parse_place
from biomass_desktop.sync.errors import Offline, WrongPassword
from tests.projects import load
from tests.sync.computers import Computer, assert_alike, exchange
from tests.sync.servers import LOGIN, Line, Proxy, place_at
from tests.sync.web_servers import WebServers

SERVERS = ["Apache", "Apache with Digest", "Apache behind nginx with TLS", "sabre", "nginx", "rclone", "rclone S3"]
STRAYS = ["R&D <1>.txt", "Icon\r", "50%\x01", "caf\udce9"]


@pytest.fixture(scope="session")
def web_servers():
    with WebServers() as servers:
        yield servers


@pytest.fixture
def serve(web_servers, rclone, prefix, monkeypatch):
    """Gives a new store on the named server, and the folder that holds it."""
    monkeypatch.setenv("SSL_CERT_FILE", str(web_servers.certificate))

    def store(name, path=prefix):
        if name.startswith("rclone"):
            port, folder = rclone(protocol := "s3" if "S3" in name else "webdav")
            return place_at(protocol, port, path), folder / path
        address, folder = web_servers.address(name)
        return parse_place(f"{address}/{path}"), folder / path

    return store


@pytest.mark.parametrize("name", SERVERS)
def test_each_server_takes_an_invitation_a_joining_records_and_attachments(name, serve, tmp_path, prefix):
    store, folder = serve(name, f"{prefix}//Quotations [2025] + año")
    office = Computer.founding(tmp_path, store, LOGIN)
    assert isinstance(syncing.sync(office.project, store, Login(LOGIN.user, "guess"))[0].trouble, WrongPassword)
    assert office.sync().check.lines() == ["Write: works.", "List: works.", "Read back: works.", "Delete: works."]
    for inside in [folder, *(path for path in folder.iterdir() if path.is_dir())]:
        for stray in STRAYS if os.name != "nt" else []:
            (inside / stray).write_text("stray")

    clerk = office.invite("Sam", "clerk")
    photo, report = clerk.attach(5000), office.attach(1_200_000)  # over nginx's limit
    outcomes = [one.sync() for one in (clerk, office, clerk)]
    assert [(one.notes, one.stuck) for one in outcomes] == [((), ())] * 3
    assert (office.has(photo), clerk.has(report), office.is_all_sent(), clerk.is_all_sent()) == (True,) * 4
    assert clerk.sync(thorough=True).notes == ()
    assert_alike(office, clerk)

    if not name.startswith("rclone"):  # which would not notice for minutes
        shutil.rmtree(folder)
    assert (clerk.sync().stuck, len(list(folder.glob("*/files-*/*")))) == ((), 1 + 3)


@pytest.mark.parametrize("name", ["Apache", "Apache with Digest", "nginx"])
def test_no_file_is_sent_twice_and_an_everyday_sync_makes_four_requests(name, serve, tmp_path):
    address = serve(name)[0].address
    port = address.split(":")[2].partition("/")[0]
    with Line(int(port)) as line:
        office = Computer.founding(tmp_path, parse_place(address.replace(port, str(line.port), 1)), LOGIN)
        office.sync()
        office.attach(200_000)
        office.sync()
        assert line.bytes < 240_000
        load(office.project, ticket="1")
        for expected in (4, 1):
            line.mend()
            office.sync()
            assert line.requests == expected


def test_records_over_the_limit_of_nginx_go_in_several_packs(serve, tmp_path):
    office = Computer.founding(tmp_path, serve("nginx")[0], LOGIN)
    clerk = office.invite("Sam", "clerk")
    longest = Load.fields()["note"].type.longest
    count = 360_000 // longest
    for _ in range(4):
        with office.project.changing() as change:
            for _ in range(count):
                note = base64.b85encode(os.urandom(longest)).decode()[:longest]
                change.add(Load, {"date": "2025-06-10", "source": "Ridge", "green_tons": 1, "note": note})
    exchange(office, clerk)
    assert clerk.tons() == 4 * count


def test_a_certificate_is_accepted_only_if_the_system_trusts_it(serve, tmp_path, monkeypatch):
    office = Computer.founding(tmp_path, serve("Apache behind nginx with TLS")[0], LOGIN)
    office.sync()
    monkeypatch.delenv("SSL_CERT_FILE")
    trouble = office.try_sync().trouble
    assert ("does not trust the certificate" in str(trouble), isinstance(trouble, Offline)) == (True, False)


def test_the_systems_proxy_is_used_and_never_sees_the_password(serve, web_servers, tmp_path, monkeypatch):
    office = Computer.founding(tmp_path, serve("Apache behind nginx with TLS")[0], LOGIN)
    with Proxy(web_servers.ports["tls"]) as proxy:
        for scheme in ("http", "https"):
            monkeypatch.setenv(f"{scheme}_proxy", f"http://127.0.0.1:{proxy.port}")
        office.sync()
        assert proxy.asked == []  # the host is among the exceptions
        monkeypatch.delenv("no_proxy")
        office.sync()
        office.sync(serve("Apache")[0])
        assert [(one.method, "Authorization" in one.headers) for one in proxy.asked] == [("CONNECT", False)]
