"""Only developers can read prices and statements, and they are never lost."""

import base64
import contextlib
import json
import re
import shutil
import zipfile
import zlib

import pytest

from biomass_desktop.database import journal
from biomass_desktop.database.commits import Revision
from biomass_desktop.database.device import Device
from biomass_desktop.database.private import encryption
from biomass_desktop.database.private.keys import Keys
from biomass_desktop.database.private.store import PrivateStore
from biomass_desktop.errors import Refused
from biomass_desktop.printing.signing.identity import create_identity
from biomass_desktop.project import Project
from biomass_desktop.project.closing import signed_reports
from biomass_desktop.project.payments.books import LOST, NOT_SHARED, Books, changing
from biomass_desktop.project.sync import joining, people
from biomass_desktop.records.payments import PRIVATE_KINDS, Price, TypedLine
from biomass_desktop.records.period import Period
from biomass_desktop.sync import invitations
from biomass_desktop.sync.address import parse_place
from tests.formats.releases import ROOT, Laptop, install_release
from tests.project.payments.paying import PAYEE, correct, issue, owed, price
from tests.projects import SMALL_SETUP, load
from tests.sync.computers import Computer, exchange

# A price, the line and total that it gives, an advance, and names. Each is too long to turn up in a cipher by chance.
SECRETS = ("4517.6843", "112942.11", "112,942.11", "105164.34", "7777.77", PAYEE, "ridgegrinding", "Stumpage")


def pay(project):
    load(project, ticket=1)
    price(project, "4517.6843", item="Stumpage")
    with changing(project) as books:
        books.add(TypedLine, {"party": PAYEE, "date": "2025-06-01", "item": "Advance", "amount": "7777.77"})
    assert str(issue(project).total) == "105164.34"


def revealed(*contents):
    """The secrets that are there, plainly or under base 64 or compression."""
    layers = list(contents)
    for content in layers:
        for text in re.findall(rb"[A-Za-z0-9+/]{200,}={0,2}", content):
            with contextlib.suppress(ValueError):
                layers.append(base64.b64decode(text))
        with contextlib.suppress(zlib.error):
            layers.append(zlib.decompressobj().decompress(content))
    return [secret for secret in SECRETS if any(secret.encode() in content for content in layers)]


def readable(project, device=None):
    """The private records that this computer's key opens, with no regard to its role."""
    return PrivateStore(project.db, device or project.device, PRIVATE_KINDS).records


def prices(project):
    return sorted(str(one.record.price) for one in Books(project).all(Price))


def assert_private(computer):
    project = computer.project
    assert revealed(project.path.read_bytes(), *(body for body, _ in computer.signed())) == []
    assert project.db.value("SELECT count(*) FROM private_change") == 3
    assert (readable(project), project.db.value("SELECT count(*) FROM blobs")) == ({}, 0)
    with pytest.raises(Refused, match="Only a developer"):
        Books(project)


def test_the_search_for_secrets_finds_them():
    hidden = base64.b64encode(zlib.compress(bytes(range(256)) + b"7777.77"))
    assert revealed(b'{"text":"' + hidden + b'"}') == ["7777.77"]


@pytest.mark.parametrize("role", ["clerk", "contractor", "verifier"])
def test_other_roles_learn_nothing_from_their_file_the_store_or_their_invitation(office, role):
    pay(office.project)
    given = office.invitation("Sam", role)
    office.sync()
    other = office.joined(given, "Sam")
    exchange(office, other)
    assert set(other.signed()) == set(office.signed())  # so it has read all that the store holds
    assert not list((office.folder / "store").rglob("files-*/*"))
    assert_private(other)
    assert readable(other.project, Device(given.secret)) == {}
    assert people.attention(other.project).remarks() == []
    notes = {one.header.note for _, one, _ in journal.commits(other.project.db) if b"private_change" in one.body}
    assert notes == {"Payments"}


def test_the_length_of_a_change_does_not_tell_a_price(project):
    for item, dollars in (("A", 1), ("B", "99999.123456")):
        price(project, dollars, item=item)
    assert len(set(project.db.column("SELECT length(revisions) FROM private_change"))) == 1


def test_a_signed_month_and_its_pack_are_untouched_and_show_nothing(project, run, tmp_path):
    key = tmp_path / "key.p12"
    create_identity(key, "Dana", "a passphrase for tests")
    pay(project)
    words = project.path, "--period", "2025-06", "--sign", key
    run("forms", *words, "--out", tmp_path / "forms", "--accept", "Seen")
    price(project, 1, "load", item="Haul")
    issue(project)
    assert signed_reports.report_status(project, Period.month("2025-06")).state == "signed"
    run("pack", *words, "--out", tmp_path / "pack.zip")
    run("verify", tmp_path / "pack.zip")
    with zipfile.ZipFile(tmp_path / "pack.zip") as pack:
        contents = [pack.read(name) for name in pack.namelist()]
        with zipfile.ZipFile(pack.open("workbook.xlsx")) as book:
            contents += map(book.read, book.namelist())
    assert any(b"private_change" in content for content in contents)
    assert revealed(*contents) == []


def test_conflicts_and_held_changes_in_payments_do_not_block_signing(office, run):
    other = office.invite("Lee", "developer")
    load(office.project, ticket=1)
    chips = price(office.project)
    exchange(other, office, other)

    def findings():
        return json.loads(run("check", office.project.path, "--period", "2025-06", "--json").stdout)

    before = findings()
    correct(office.project, chips, price=21)
    correct(other.project, chips, price=22)
    exchange(office, other)
    price(other.project, 1, "load", item="Haul")
    people.remove(office.project, other.id)
    exchange(other, office)
    assert Books(office.project).conflicts() and people.held(office.project)
    assert findings() == before


def test_prices_reach_a_new_developer_through_a_clerk(office, clerk):
    pay(office.project)
    other = office.invite("Lee", "developer")
    assert Books(other.project).lack == NOT_SHARED
    load(other.project, ticket=2)
    price(other.project, 1, "load")
    with pytest.raises(Refused, match="not been shared"):
        issue(other.project)
    stick = parse_place(str(office.folder / "stick"))
    for computer, store in ((office, None), (clerk, None), (clerk, stick), (other, stick)):
        computer.sync(store)
    assert (Books(other.project).lack, prices(other.project), owed(other.project).number) == ("", ["1", "4517.6843"], 2)


def test_two_first_prices_made_apart_are_both_kept(office):
    invited = office.invitation("Lee", "developer")
    office.sync()
    other = office.joined(invited, "Lee")
    for computer, item in ((office, "Chips"), (other, "Haul")):
        price(computer.project, 5, item="Stumpage")
        price(computer.project, len(item), item=item)
    exchange(office, other)
    for computer in (office, other):
        books = Books(computer.project)
        assert (prices(computer.project), len(books.parties()), books.conflicts()) == (["4", "5", "5"], 1, [])


@pytest.mark.parametrize("demoted", [False, True])
def test_a_removed_developer_cannot_read_later_prices(office, demoted):
    leaving, staying = office.invite("Lee", "developer"), office.invite("Pat", "developer")
    price(office.project, 1, item="A")
    price(staying.project, 2, item="B")
    exchange(office, leaving, staying, office)
    known = readable(leaving.project).keys()
    assert len(known) == 3
    if demoted:
        people.give_role(office.project, leaving.id, "Lee", "clerk")
    else:
        people.remove(office.project, leaving.id)
    price(office.project, 3, item="C")
    exchange(office, staying)
    price(staying.project, 4, item="D")
    exchange(staying, office, leaving)
    assert set(leaving.signed()) == set(office.signed())
    assert readable(leaving.project).keys() == known
    assert prices(office.project) == prices(staying.project) == ["1", "2", "3", "4"]


def test_a_key_that_was_passed_on_unseen_is_given_up_at_the_removal(office):
    staying = office.invite("Pat", "developer")
    price(office.project, 1, item="A")
    exchange(office, staying)
    leaving = office.invite("Lee", "developer")
    office.receive(leaving.signed())
    exchange(staying, leaving)
    people.remove(office.project, leaving.id)
    price(office.project, 2, item="B")
    exchange(office, leaving)
    assert [now.values["price"] for now in readable(leaving.project).values() if "price" in now.values] == ["1"]


def test_a_removed_developers_statement_must_be_ruled_on_before_another_is_issued(office):
    other = office.invite("Lee", "developer")
    load(office.project, ticket=1)
    price(office.project)
    exchange(other, office, other)
    issue(other.project)
    people.remove(office.project, other.id)
    exchange(other, office)
    with pytest.raises(Refused, match="is held"):
        issue(office.project)
    assert revealed(" ".join(people.contents(office.project, people.held(office.project))).encode()) == []
    people.rule(office.project, people.held(office.project), accept=True)
    assert (owed(office.project).number, owed(office.project).lines) == (2, [])


def test_a_copy_on_another_computer_shows_nothing_until_the_recovery_file_is_opened(office):
    recovery = office.recovery()
    pay(office.project)
    copy = office.copy("Another")
    assert_private(copy)
    joining.use(copy.project, recovery)
    assert (prices(copy.project), owed(copy.project).number) == (["4517.6843"], 2)


def test_a_copy_that_goes_on_as_a_successor_gains_no_prices_and_can_have_its_own(office):
    pay(office.project)
    copy = office.copy("Another")
    people.continue_as_successor(copy.project)
    assert (readable(copy.project), Books(copy.project).lack) == ({}, LOST)
    price(copy.project, 2)
    assert issue(copy.project).total == 50
    people.continue_as_successor(office.project)
    assert len(readable(office.project, Device(office.recovery().secret))) == 4


def test_the_recovery_file_brings_back_every_key_from_the_store(office, clerk):
    recovery = office.recovery()
    pay(office.project)
    people.remove(office.project, clerk.id)
    price(office.project, 2, item="Haul")
    office.sync()
    new = office.joined(recovery, "New")
    assert len(Keys(new.project.db, new.project.device).known) == 2
    assert (prices(new.project), owed(new.project).total) == (["2", "4517.6843"], 50)


def test_prices_that_are_newer_than_the_backup_come_back_with_the_next_sync(office):
    recovery, backup = office.recovery(), office.copy("New")
    pay(office.project)
    office.sync()
    joining.use(backup.project, recovery)
    backup.sync()
    assert prices(backup.project) == ["4517.6843"]


def test_backups_checks_and_repair_keep_the_payments(project, run, tmp_path):
    pay(project)
    run("check-file", project.path)
    run("backup", project.path, backup := tmp_path / "copy.biomass-backup")
    assert revealed(backup.read_bytes()) == []
    run("restore", backup, restored := tmp_path / "restored.biomass")
    with Project.open(restored) as copy:
        copy.db.run("DELETE FROM private_change")
    run("check-file", restored, code=1)
    run("check-file", restored, "--repair")
    with Project.open(restored) as copy:
        assert (prices(copy), owed(copy).number) == (["4517.6843"], 2)


def test_what_cannot_be_read_is_refused_and_never_skipped(project):
    pay(project)
    Books(project).store.write([Revision("price:later", {"until": "2025-06-30"})])
    with pytest.raises(Refused, match="newer Biomass Desktop"):
        Books(project)
    key = bytes(encryption.KEY_SIZE)
    with pytest.raises(ValueError, match="not encrypted"):
        encryption.decrypt(key, "another name", encryption.encrypt(key, "a name", []))


def test_the_release_relays_prices_and_its_recovery_file_opens_them(tmp_path):
    released = install_release(1, tmp_path / "released")
    office, clerk = Laptop(tmp_path / "office", released), Laptop(tmp_path / "clerk", released)
    office.found(SMALL_SETUP, tmp_path / "store")
    office.do(
        "from pathlib import Path; from biomass_desktop.project.sharing.joining import save_recovery\n"
        "save_recovery(project, Path('recovery.biomass-invitation'))"
    )
    office.invite(clerk, "clerk", tmp_path / "store")
    office.program = ROOT
    (office.folder / "prices.csv").write_text(
        "payee,item,from,per,price\nRidge Grinding,Chips,2025-01-01,load,311.09\n"
    )
    office.run("import", office.file, "prices", "prices.csv")
    office.sync()
    assert "Update this one" in clerk.sync()
    shutil.rmtree(tmp_path / "store")
    clerk.run("sync", clerk.file, "--store", tmp_path / "stick")

    recovery = invitations.read(office.folder / "recovery.biomass-invitation")
    new = Computer.founding(tmp_path / "new")
    recovered = new.joined(recovery, "New", parse_place(str(tmp_path / "stick")))
    assert prices(recovered.project) == ["311.09"]
