"""Sync over a line that is slow, stalls or drops, and past whatever stands between a computer and its store."""

import datetime as dt
import re

import httpx2
import pytest
from requests_aws4auth import AWS4Auth

from biomass_desktop import error_log
from biomass_desktop.project.sync import syncing
from biomass_desktop.sync import exchange, parts, passwords
from biomass_desktop.sync.address import Login, parse_place
from biomass_desktop.sync.backends import s3, web
from biomass_desktop.sync.errors import Busy, Forbidden, Full, Offline, Portal, SyncError, TooLarge, WrongPassword
from biomass_desktop.sync.stores import Store
from tests.projects import load
from tests.sync.computers import Computer
from tests.sync.servers import LOGIN, Answer, Line, Proxy, page, place_at
from tests.sync.web_servers import self_signed

pytestmark = pytest.mark.usefixtures("small_parts")


@pytest.fixture
def protocol():
    return "webdav"


both = pytest.mark.parametrize("protocol", ["webdav", "s3"])


@pytest.fixture
def proxy(rclone, protocol):
    with Proxy(rclone(protocol)[0]) as proxy:
        yield proxy


@pytest.fixture
def line(proxy):
    with Line(proxy.port) as line:
        yield line


@pytest.fixture
def office(line, protocol, prefix, tmp_path):
    return Computer.founding(tmp_path, place_at(protocol, line.port, prefix), LOGIN)


@pytest.fixture
def store(proxy, protocol, prefix):
    return Store(place_at(protocol, proxy.port, prefix), LOGIN)


def is_file(asked, method):
    return asked.method == method and re.search(r"/files-./\w", asked.path)


def test_a_slow_line_is_waited_for_long_past_the_time_out(store, line, prefix, monkeypatch):
    monkeypatch.setattr(web, "STALL_S", 1)
    store.put("heads/first", b"1")
    slow, content, heard = Store(place_at("webdav", line.port, prefix), LOGIN), bytes(400_000), []
    line.bytes_a_second = 250_000
    slow.put("heads/slow", content, heard.append)
    assert (slow.get("heads/slow", 2**20), len(heard) > 20, heard[-1]) == (content, True, 400_000)


@pytest.mark.parametrize(("protocol", "stalls"), [("webdav", False), ("s3", False), ("webdav", True)])
def test_a_large_attachment_resumes_in_both_directions(office, clerk, line, stalls, monkeypatch):
    blob = office.attach(400_000)
    for computer in (office, clerk):
        line.mend()
        line.last_byte, line.stalls = 300_000, stalls
        with monkeypatch.context() as patch:
            patch.setattr(web, "STALL_S", 1 if stalls else 60)
            patch.setattr(web, "SLOWEST", 10**9)
            trouble = computer.try_sync().trouble
        assert (type(trouble), "stopped moving" if stalls else "dropped") == (
            Offline,
            str(trouble).split(" ", 4)[4][:-1],
        )
        assert (len(computer.tickets()), office.is_all_sent(), clerk.has(blob)) == (1, computer is clerk, False)
        line.mend()
        assert computer.sync().stuck == ()
        assert line.bytes < 200_000
    assert clerk.has(blob)


@pytest.mark.parametrize("knows_ranges", [True, False])
def test_an_attachment_that_is_stored_whole_resumes_too(office, clerk, line, proxy, monkeypatch, knows_ranges):
    blob = office.attach(400_000)
    with monkeypatch.context() as patch:
        patch.setattr(parts, "LARGEST_WHOLE", 10**9)  # as format 1 or a folder has it
        office.sync()
    proxy.meddle = lambda asked: None if knows_ranges else asked.headers.pop("Range", None) and None
    line.mend()
    line.last_byte = 300_000
    assert isinstance(clerk.try_sync().trouble, Offline)
    line.mend()
    clerk.sync()
    assert (clerk.has(blob), line.bytes < 200_000) == (True, knows_ranges)


def test_progress_is_told_in_bytes(office):
    told = []
    office.attach(100_000)
    office.sync(progress=lambda done, total, step="": step == "Sending attachments" and told.append((done, total)))
    assert (told == sorted(told), told[0], told[-1], len(set(told)) > 5) == (True, (0, 100_000), (100_000,) * 2, True)


@pytest.mark.parametrize("status", [413, 507, 423, 500, 504])
def test_one_attachment_that_cannot_go_is_named_and_holds_up_nothing_else(office, clerk, proxy, status):
    theirs = clerk.attach(500)
    clerk.sync()
    refused, other = office.attach(900, "permit.pdf"), office.attach(1500)
    proxy.meddle = lambda asked: page(status) if is_file(asked, "PUT") and len(asked.body) < 1000 else None
    (stuck,) = office.sync().stuck
    assert str(stuck).startswith("The attachment “permit.pdf” was not sent.")
    assert "1 attachment not yet sent" in syncing.status(office.project).line(dt.date.today())
    clerk.sync()
    assert (office.has(theirs), clerk.has(other), len(clerk.tickets())) == (True, True, 3)

    # By itself, the window soon tries again only if the line was at fault.
    proxy.meddle = lambda _: None
    (outcome,) = syncing.sync_with(office.project, [office.store], patient=True)
    assert len(outcome.stuck) == (status not in (423, 504))
    assert (office.sync().stuck, clerk.sync().files, clerk.has(refused)) == ((), 1, True)


def test_one_attachment_that_cannot_come_is_named_and_holds_up_nothing_else(office, clerk, proxy):
    office.attach(100, "permit.pdf")
    other = office.attach(200)
    office.sync()
    answers = iter([page(500)])
    proxy.meddle = lambda asked: next(answers, None) if is_file(asked, "GET") else None
    (stuck,) = clerk.sync().stuck
    assert (str(stuck).startswith("The attachment “permit.pdf” was not received."), clerk.has(other)) == (True, True)


def test_records_pass_while_a_large_attachment_is_on_its_way(office, clerk, monkeypatch):
    blob, seen = office.attach(200_000), []

    def meanwhile(done, _total, step=""):
        if step == "Sending attachments" and not seen and done > 40_000:
            seen.append(load(office.project, ticket="1"))
        elif len(seen) == 1 and done > 100_000:
            load(clerk.project, ticket="2")
            clerk.sync()
            seen.append("1" in clerk.tickets())
            monkeypatch.setattr(exchange, "LOOK_AGAIN_S", -1)
        elif len(seen) == 2 and done > 160_000:
            seen.append("2" in office.tickets())

    office.sync(progress=meanwhile)
    clerk.sync()
    assert (seen[1:], clerk.has(blob)) == ([True, True], True)


@pytest.mark.parametrize("harm", ["lost", "cut short", "altered"])
def test_a_bad_part_is_sent_again_with_none_before_it(office, clerk, proxy, store, rclone, prefix, harm):
    blob = office.attach(100_000)
    office.sync()
    (part,) = (rclone("webdav")[1] / prefix).glob("*/files-*/*.3")
    path, content = "/".join(part.parts[-3:]), part.read_bytes()
    store.delete(path) if harm == "lost" else store.put(path, content[:99] if harm == "cut short" else content[::-1])
    assert clerk.sync().files == 0
    proxy.asked.clear()
    office.sync()
    assert [asked.path[-2:] for asked in proxy.asked if is_file(asked, "PUT")] == [".3", ".4"]
    assert (clerk.sync().files, clerk.has(blob)) == (1, True)


def test_parts_that_the_store_lost_are_not_counted_as_sent(office, clerk, line, store, rclone, prefix):
    blob = office.attach(200_000)
    line.mend()
    line.last_byte = 150_000
    office.try_sync()
    line.mend()
    for path in (rclone("webdav")[1] / prefix).iterdir():
        store.delete(path.name)
    office.sync()
    clerk.sync()
    assert clerk.has(blob)


def test_attachments_can_be_held_back_while_records_and_a_stick_go_on(office, clerk, proxy, tmp_path):
    theirs, ours = clerk.attach(100), office.attach(100)
    clerk.sync()
    syncing.set_attachment_setting(office.project, syncing.WHEN_ASKED)
    proxy.asked.clear()
    office.sync()
    assert ([asked for asked in proxy.asked if "files-" in asked.path], len(office.tickets())) == ([], 2)
    assert (office.is_all_sent(), syncing.waiting_attachments(office.project)) == (False, 2)
    office.sync(parse_place(str(tmp_path / "stick")))
    assert len(list(tmp_path.glob("stick/*/files-*/*"))) == 1
    office.sync(attachments=True)
    clerk.sync()
    assert (office.has(theirs), clerk.has(ours)) == (True, True)


def test_an_attachment_that_is_slow_to_come_costs_no_further_packs(office, clerk, proxy):
    office.attach(100)
    office.sync(attachments=False)
    clerk.sync()
    load(clerk.project, ticket="1")
    proxy.asked.clear()
    clerk.sync()
    assert [asked.method for asked in proxy.asked] == ["PROPFIND", "PUT", "PUT", "DELETE", "GET"]


@both
@pytest.mark.parametrize("methods", ["PUT", "PUT GET", "PUT GET PROPFIND MKCOL DELETE"])
def test_a_portal_that_answers_with_its_page_is_never_taken_for_the_store(office, proxy, methods):
    office.sync()
    load(office.project, ticket="1")
    proxy.meddle = lambda asked: page() if asked.method in methods else None
    assert (type(office.try_sync().trouble), office.is_all_sent()) == (Portal, False)
    proxy.meddle = lambda _: None
    assert (office.sync().sent, office.is_all_sent()) == (1, True)


def test_a_server_that_answers_an_upload_with_200_is_believed_once_it_gives_the_file_back(store, proxy):
    proxy.meddle = lambda asked: proxy.forward(asked)._replace(status=200) if asked.method == "PUT" else None
    store.put("heads/a", b"content")
    assert [asked.method for asked in proxy.asked][-2:] == ["PUT", "GET"]


def s3_error(status, code, **headers):
    return Answer(status, headers, f"<Error><Code>{code}</Code><Message>quota timed out</Message></Error>".encode())


DATES = {"Date": "Tue, 10 Jun 2025 14:00:00 GMT", "Retry-After": "Tue, 10 Jun 2025 14:01:30 GMT"}


@pytest.mark.parametrize(
    ("protocol", "answer", "kind", "words", "seconds"),
    [
        ("webdav", Answer(401, body=b"quota"), WrongPassword, "did not accept", 0),
        ("webdav", Answer(401, {"WWW-Authenticate": "Negotiate, NTLM"}), WrongPassword, "NEGOTIATE or NTLM", 0),
        ("webdav", page(403), Forbidden, "sign-in page", 0),
        ("webdav", page(405), SyncError, "does not answer as a store should (405", 0),
        ("webdav", Answer(200, body=b"<ok/>"), SyncError, "does not answer as a store should", 0),
        ("webdav", page(407), SyncError, "proxy", 0),
        ("webdav", page(413), TooLarge, "upload limit", 0),
        ("webdav", page(423), Busy, "locked", 0),
        ("webdav", Answer(429, {"Retry-After": "120"}), Busy, "busy", 120),
        ("webdav", Answer(429, {"Retry-After": "soon"}), Busy, "busy", 0),
        ("webdav", Answer(503, DATES), Busy, "maintenance", 90),
        ("webdav", page(502), Offline, "cannot be reached", 0),
        ("webdav", page(507), Full, "is full", 0),
        ("webdav", page(511), Portal, "sign in", 0),
        ("s3", page(403), Forbidden, "sign-in page", 0),
        ("s3", s3_error(403, "AccessDenied"), Forbidden, "permission to list", 0),
        ("s3", s3_error(403, "RequestTimeTooSkewed"), SyncError, "clock", 0),
        ("s3", s3_error(404, "NoSuchBucket"), SyncError, "does not exist", 0),
        ("s3", s3_error(301, "PermanentRedirect", **{"x-amz-bucket-region": "us-west-2"}), SyncError, "us-west-2", 0),
        ("s3", s3_error(503, "SlowDown"), Busy, "busy", 0),
    ],
)
def test_each_answer_has_its_own_meaning_and_is_not_tried_again(store, proxy, answer, kind, words, seconds):
    proxy.meddle = lambda _: answer
    with pytest.raises(SyncError, match=re.escape(words)) as raised:
        store.list("heads")
    assert (raised.type, getattr(raised.value, "seconds", 0), len(proxy.asked)) == (kind, seconds, 1)


def test_the_cause_goes_in_the_log_once_and_the_password_never(office, proxy):
    office.sync()
    proxy.meddle = lambda _: page(511)
    office.try_sync()
    office.try_sync()
    log = error_log.log_file().read_text("utf-8")
    assert (log.count("/heads/: 511, text/html"), LOGIN.password in log) == (1, False)


def test_a_listing_may_come_in_several_groups_and_hold_any_name(store, proxy):
    def entry(href, *groups):
        stats = (f"<propstat><prop>{prop}</prop><status>HTTP/1.1 {code} X</status></propstat>" for code, prop in groups)
        return f"<response><href>{href}</href>{''.join(stats)}</response>"

    folder = (404, "<getcontentlength/>"), (200, "<resourcetype><collection/></resourcetype>")
    file = (404, "<quota/>"), (200, "<resourcetype/>"), (200, "<getcontentlength>7</getcontentlength>")
    entries = [entry("/inner/heads", *folder), entry("http://inner/heads/a%20b/", *folder)]
    entries += [entry(f"/inner/heads/{name}", *file) for name in ("one", "Icon%0D", "x\x01", "y&#2;", "it&#39;s")]
    proxy.meddle = lambda _: Answer(207, body=f'<multistatus xmlns="DAV:">{"".join(entries)}</multistatus>'.encode())
    assert store.list("heads") == ({"one": 7, "it's": 7}, ["a b"])


@pytest.mark.parametrize("protocol", ["s3"])
def test_a_long_listing_of_a_bucket_is_read_to_its_end(store, proxy):
    def listing(asked):
        is_last = "continuation-token=a%2Fb%3D" in asked.path
        more = "" if is_last else "<NextContinuationToken>a/b=</NextContinuationToken>"
        body = f"<ListBucketResult><Contents><Key>p/{is_last}</Key><Size>1</Size></Contents>{more}</ListBucketResult>"
        return Answer(200, body=body.encode())

    proxy.meddle = listing
    assert store.list("p").sizes == {"False": 1, "True": 1}


def test_a_request_is_signed_as_in_amazons_own_example():
    request = httpx2.Request("GET", "https://examplebucket.s3.amazonaws.com?max-keys=2&prefix=J")
    auth = AWS4Auth("AKIAIOSFODNN7EXAMPLE", "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY", "us-east-1", "s3")
    s3.sign(request, b"", auth, dt.datetime(2013, 5, 24))
    assert request.headers["Authorization"].endswith("34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed5711ef69dc6f7")


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_within_the_server_is_followed_with_the_same_request(proxy, prefix, status):
    store = Store(parse_place(f"http://127.0.0.1:{proxy.port}/old/{prefix}"), LOGIN)
    proxy.meddle = lambda asked: "/old/" in asked.path and Answer(status, {"Location": f"/bucket{asked.path[4:]}"})
    store.put("heads/a", b"content")
    assert (store.list("heads").sizes, store.get("heads/a", 99)) == ({"a": 7}, b"content")


def test_a_redirect_never_takes_the_password_to_another_host_or_over_http(rclone, proxy, prefix, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(self_signed(tmp_path)))
    with Proxy(rclone("webdav")[0], tmp_path) as front, Proxy(0, tmp_path) as other:
        store = Store(parse_place(f"https://127.0.0.1:{front.port}/bucket/{prefix}"), LOGIN)
        other.meddle = lambda _: Answer(200, body=b"content")
        for status, kind, words in ((307, SyncError, "not given your password"), (302, Portal, "to localhost")):
            front.meddle = lambda _, status=status: Answer(status, {"Location": f"https://localhost:{other.port}/a"})
            with pytest.raises(kind, match=words):
                store.put("heads/a", b"content")
        assert (store.get("heads/a", 99), other.asked[0].headers.get("Authorization")) == (b"content", None)

        front.meddle = lambda _: Answer(301, {"Location": f"http://localhost:{proxy.port}/a"})
        with pytest.raises(SyncError, match="not given your password"):
            store.get("heads/a", 99)
        plain = Answer(301, {"Location": f"http://127.0.0.1:{proxy.port}/bucket/"})
        front.meddle = lambda asked: plain if "heads" in asked.path else None
        assert store.list("heads").sizes == {}
        assert (front.asked[-1].path, proxy.asked, len(other.asked)) == ("/bucket/", [], 1)
        front.meddle = lambda _: plain
        with pytest.raises(SyncError, match="in a circle"):
            store.list("heads")


@pytest.mark.parametrize(
    ("method", "answer", "verdicts"),
    [
        ("PUT", page(403), ["failed", "not tried", "not tried", "not tried"]),
        ("PUT", Answer(201), ["works", "failed", "not tried", "not tried"]),
        ("GET", Answer(200, body=b"other"), ["works", "works", "failed", "not tried"]),
        ("DELETE", page(403), ["works", "works", "works", "failed"]),
    ],
)
def test_connecting_gives_a_verdict_on_each_step_and_keeps_only_a_store_that_works(
    office, proxy, method, answer, verdicts
):
    proxy.meddle = lambda asked: answer if asked.method == method else None
    check = syncing.add_store(office.project, office.store, LOGIN)
    assert [re.search(r": ([^.]+)", line)[1] for line in check.lines()] == verdicts
    assert syncing.places(office.project) == [office.store] * (method == "DELETE")
    proxy.meddle = lambda _: None
    assert len(Store(office.store, LOGIN).list("heads").sizes) == (method == "DELETE")


def test_the_command_checks_a_store_and_names_an_attachment_that_did_not_go(office, proxy, run):
    office.sync()
    office.attach(100, "permit.pdf")
    assert "  Read back: works.\n" in run("sync", office.project.path, "--check", "--no-attachments").stdout
    proxy.meddle = lambda asked: page(413) if is_file(asked, "PUT") else None
    assert "“permit.pdf” was not sent" in run("sync", office.project.path, code=1).stderr


def test_a_new_password_is_kept_though_the_store_is_full(office, proxy):
    office.sync()
    passwords.keep(office.store, Login(LOGIN.user, "the old one"))
    proxy.meddle = lambda asked: page(507) if asked.method == "PUT" else None
    assert isinstance(syncing.add_store(office.project, office.store, LOGIN).trouble, Full)
    assert passwords.kept(office.store) == LOGIN


def test_a_server_that_says_not_found_for_a_while_is_not_sent_the_attachments_again(office, proxy):
    office.attach(100_000)
    office.sync()
    proxy.meddle = lambda _: page(404)
    assert (bool(office.try_sync().trouble), bool(office.try_sync().trouble)) == (True, True)
    proxy.meddle = lambda _: None
    proxy.asked.clear()
    assert (office.sync().sent, office.is_all_sent()) == (0, True)
    assert [asked.path for asked in proxy.asked if is_file(asked, "PUT")] == []


def test_the_command_says_what_went_and_what_is_left(office, line, proxy, run, monkeypatch):
    monkeypatch.setattr("biomass_desktop.project.project.this_device", lambda *_: office.project.device)
    clerk = office.invite("Sam", "clerk")
    clerk.attach(100)
    clerk.sync(attachments=False)
    office.attach(100_000)
    line.mend()
    line.last_byte = 60_000
    dropped = run("sync", office.project.path, code=1)
    assert "Sent 2 records, received 2." in dropped.stdout
    assert "Not yet sent: 1 attachment.\nNot yet received: 1 attachment." in dropped.stderr
    line.mend()
    assert "Not yet sent: 1 attachment." in run("sync", office.project.path, "--no-attachments").stderr
    clerk.sync()
    done = run("sync", office.project.path)
    assert ("Sent 0 records and 1 attachment, received 0 and 1 attachment." in done.stdout, done.stderr) == (True, "")
    proxy.meddle = lambda _: Answer(401)
    assert "--user together with --store" in run("sync", office.project.path, code=1).stderr
