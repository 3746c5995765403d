"""Sync through a folder, and all that can befall the folder."""

import datetime as dt
import os
import shutil
import threading
import zlib
from pathlib import Path

import pytest

from biomass_desktop.database import blobs, write_priority, writing
from biomass_desktop.database.authorization import founding, standing
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, people, syncing
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.deliveries import Load
from biomass_desktop.sync import bundles
from biomass_desktop.sync.address import parse_place
from biomass_desktop.sync.encryption import Encryption
from biomass_desktop.sync.errors import Offline, OtherProject
from tests.projects import load
from tests.sync.computers import Computer, assert_alike, exchange, requests


def files(computer):
    return sorted(path for path in Path(computer.store.address).rglob("*") if path.is_file())


def sent_pack(computer, ticket):
    before = files(computer)
    load(computer.project, ticket=ticket)
    computer.sync()
    (pack,) = (path for path in files(computer) if path not in before and path.parent.name != "heads")
    return pack


def attach(computer, record, content):
    blob = blobs.put(computer.project.db, content)
    computer.project.add(Attachment, {"record": record, "name": "ticket.jpg", "content": blob, "size": len(content)})
    return blob


def add_loads(project, count):
    with project.changing("Import") as change:
        for number in range(count):
            change.add(Load, {"date": "2025-06-10", "source": "Ridge", "ticket": 1000 + number, "green_tons": 1})


def test_records_go_both_ways_and_a_repeat_changes_nothing(office, clerk):
    load(office.project, ticket="1")
    load(clerk.project, ticket="2")
    assert [(one.sent, one.received) for one in (office.sync(), clerk.sync(), office.sync())] == [
        (1, 0),
        (1, 1),
        (0, 1),
    ]
    before = files(office)
    exchange(office, clerk)
    assert (files(office), office.tickets()) == (before, ["1", "2"])
    assert_alike(office, clerk)


def test_an_everyday_sync_costs_the_same_however_much_came_before(office, clerk):
    def cost(ticket):
        load(clerk.project, ticket=ticket)
        return [requests(one.sync) for one in (clerk, office, office)]

    first = cost("1")
    add_loads(office.project, 300)
    for number in range(10, 45):
        sent_pack(clerk, number)
    exchange(office, clerk)
    assert cost("2") == first == [["list", "put", "put", "delete"], ["list", "get"], ["list"]]
    assert len(office.tickets()) == 337


def test_the_store_shows_no_text_of_the_project(office, clerk):
    attach(clerk, load(clerk.project, ticket="TK-4471", landing="Bear Wallow"), b"a photo of the ticket")
    clerk.sync()
    words = [
        "Ridge",
        "Bear Wallow",
        "TK-4471",
        "Sam",
        "80000",
        "ticket",
        "load:",
        "2025-06",
        office.project.id,
        clerk.id,
    ]
    for path in files(office):
        content = str(path.relative_to(office.store.address)).encode() + path.read_bytes()
        assert not [word for word in words if len(word) > 3 and word.encode() in content]
        assert len(zlib.compress(path.read_bytes())) > path.stat().st_size


def test_a_stick_carried_between_computers_relays_everyone(office, clerk, tmp_path):
    landing, stick = office.invite("Lee", "clerk"), parse_place(str(tmp_path / "stick"))
    blob = attach(landing, load(landing.project, ticket="1"), b"photo")
    landing.sync(stick)
    syncing.add_store(clerk.project, stick)
    assert [one.place for one in syncing.sync(clerk.project)] == [office.store, stick]
    office.sync()
    assert (office.tickets(), blobs.get(office.project.db, blob)) == (["1"], b"photo")


def test_an_unplugged_stick_is_offline_and_is_not_made_anew(office, tmp_path):
    office.sync()
    shutil.move(office.store.address, tmp_path / "in a pocket")
    load(office.project, ticket="1")
    (outcome,) = syncing.sync(office.project)
    assert isinstance(outcome.trouble, Offline)
    assert not Path(office.store.address).exists()
    assert syncing.status(office.project).unsent_records == 1


def test_the_status_line_tells_the_truth(office, monkeypatch):
    def line(day=10):
        return syncing.status(office.project).line(dt.date(2025, 6, day))

    monkeypatch.setattr(writing, "now", lambda: dt.datetime(2025, 6, 10, 14, 5).astimezone())
    assert line() == "Saved on this computer · sync is not set up"
    office.sync()
    ids = [load(office.project, ticket=number) for number in range(3)]
    assert line() == "Saved on this computer · 3 records not yet sent · last sync 14:05"
    attach(office, ids[0], b"photo")

    def stop_at_attachments(_done, _total, step=""):
        if step == "Sending attachments":
            raise Offline("cut")

    office.try_sync(progress=stop_at_attachments)
    assert "1 attachment not yet sent" in line()
    office.sync()
    assert line(11) == "Saved on this computer · all sent · last sync 2025-06-10 14:05"


def test_a_computer_with_nothing_to_send_is_still_heard_from_daily(office, clerk, monkeypatch):
    later = writing.now().replace(microsecond=0) + dt.timedelta(days=3)
    monkeypatch.setattr(writing, "now", lambda: later)
    exchange(clerk, office)
    assert [one.last_contact for one in people.members(office.project)] == [later, later]


@pytest.mark.parametrize("part", ["*", "heads", "*-1"])
def test_an_emptied_store_is_refilled_and_nothing_is_deleted(office, clerk, part):
    blob = attach(clerk, load(clerk.project, ticket="1"), b"photo")
    exchange(clerk, office)
    for folder in Path(office.store.address).glob(part):
        shutil.rmtree(folder)
    office.sync()
    newcomer = office.invite("Kim", "clerk")
    exchange(office, newcomer)
    assert (office.tickets(), newcomer.tickets(), blobs.get(newcomer.project.db, blob)) == (["1"], ["1"], b"photo")


def test_a_rolled_back_store_is_refilled_by_whoever_has_the_rest(office, clerk, tmp_path):
    late = office.invite("Kim", "clerk")
    shutil.copytree(office.store.address, tmp_path / "last week")
    sent_pack(clerk, "1")
    office.sync()
    shutil.rmtree(office.store.address)
    shutil.move(tmp_path / "last week", office.store.address)
    exchange(office, late)
    assert late.tickets() == ["1"]


def test_a_restored_backup_gets_back_what_came_after_and_loses_nothing_new(office, clerk):
    restored = clerk.copy()
    sent_pack(clerk, "1")
    sent_pack(restored, "2")
    sent_pack(clerk, "3")
    exchange(office, clerk, restored)
    assert office.tickets() == ["1", "2", "3"]
    assert_alike(office, clerk, restored)


def test_a_store_of_another_project_is_refused_untouched(office, tmp_path):
    office.sync()
    before = files(office)
    other = Computer.founding(tmp_path / "other", office.store)
    assert isinstance(other.try_sync().trouble, OtherProject)
    assert (files(office), syncing.places(other.project)) == (before, [])


def test_joining_an_empty_store_makes_no_file_and_writes_nothing(office, tmp_path):
    (tmp_path / "store").mkdir()
    with pytest.raises(Refused, match="does not hold “Cedar Ridge”"):
        joining.join(office.invitation("Sam", "clerk"), tmp_path / "mine.biomass", office.store)
    assert (files(office), list(tmp_path.glob("*mine*"))) == ([], [])


def _bomb(computer, path):
    encryption = Encryption(computer.project.id, founding.project_key(computer.project.db))
    return encryption.seal(path.name, zlib.compress(b"{}\n" + bytes(2**20)))


SPOILED = {
    "is damaged": lambda _, path: bytes([*path.read_bytes()[:-1], path.read_bytes()[-1] ^ 1]),
    "is damaged, or is not from this project": lambda _, path: path.read_bytes()[:40],
    "is damaged, or": lambda _, path: next(one for one in path.parent.iterdir() if one != path).read_bytes(),
    "MB unpacked": _bomb,
    "is over the limit": lambda *_: bytes(2**20),
}


@pytest.mark.parametrize("cause", SPOILED)
def test_a_bad_pack_is_skipped_reported_and_replaced_by_any_computer_that_has_it(office, clerk, cause, monkeypatch):
    monkeypatch.setattr(bundles, "LARGEST", 2**19)
    third = office.invite("Kim", "clerk")
    pack = sent_pack(clerk, "1")
    sent_pack(clerk, "2")
    third.sync()
    pack.write_bytes(SPOILED[cause](clerk, pack))
    (note,) = office.sync().notes
    assert (pack.name in note, cause in note, office.tickets()) == (True, True, ["2"])
    assert "was replaced" in third.sync().notes[0]
    assert (office.sync().notes, office.tickets()) == ((), ["1", "2"])


def test_the_monthly_audit_finds_damage_that_nobody_has_met(office, clerk, monkeypatch):
    pack = sent_pack(clerk, "1")
    sent_pack(clerk, "2")
    pack.write_bytes(os.urandom(pack.stat().st_size))
    assert clerk.sync().notes == ()
    later = writing.now() + dt.timedelta(days=31)
    monkeypatch.setattr(writing, "now", lambda: later)
    assert "was replaced" in clerk.sync().notes[0]
    assert (office.sync().notes, office.tickets()) == ((), ["1", "2"])


def test_files_that_come_late_or_renamed_are_taken_in(office, clerk, tmp_path):
    first = sent_pack(clerk, "1")
    clerk.project.correct("load:2025:1", {"gross_lb": 70000}, "misread")
    second = sent_pack(clerk, "2")
    shutil.move(first, tmp_path / "on its way")
    second.rename(second.with_name(f"{second.name} (Sam's conflicted copy)"))
    for head in first.parents[2].glob("heads/*"):
        head.rename(head.with_name(f"{head.name} (1)"))
    (second.parent / "desktop.ini").write_text("")
    (missing,) = (note for note in office.sync().notes if "not arrived" in note)
    assert (first.name in missing, office.tickets()) == (True, ["2"])
    shutil.move(tmp_path / "on its way", first)
    assert (office.sync().notes, office.tons()) == ((), 45)
    assert requests(office.sync) == ["list"]


def test_attachments_follow_their_records_and_a_damaged_one_is_replaced(office, clerk):
    blob = attach(clerk, load(clerk.project, ticket="1"), b"photo")
    clerk.sync()
    (stored,) = Path(office.store.address).glob("*/files-*/*")
    stored.write_bytes(os.urandom(stored.stat().st_size))
    assert "attachment" in office.sync().notes[0]
    assert (office.tickets(), blobs.get(office.project.db, blob)) == (["1"], None)
    clerk.sync()
    assert (office.sync().files, blobs.get(office.project.db, blob)) == (1, b"photo")


def test_a_large_import_counts_only_once_all_of_it_has_arrived(office, clerk, monkeypatch):
    monkeypatch.setattr(writing, "MOST_REVISIONS", 10)
    before = len(clerk.signed())
    add_loads(clerk.project, 35)
    batch = clerk.signed()[before:]
    for one in (batch[3], batch[0], batch[2]):
        office.receive([one])
        assert (office.tons(), people.held(office.project)[0].cause) == (0, "Only part of it has arrived.")
    office.receive([batch[1]])
    assert (office.tons(), people.held(office.project)) == (35, [])


def test_a_large_import_that_was_cut_short_while_taken_in_is_whole_when_the_project_opens(office, clerk, monkeypatch):
    def die(_done, _total, step=""):
        if step == "Taking in":
            raise KeyboardInterrupt

    monkeypatch.setattr(standing, "_LONGEST_TRANSACTION", 0)
    add_loads(clerk.project, 450)
    clerk.sync()
    with pytest.raises(KeyboardInterrupt):
        office.sync(progress=die)
    with Project.open(office.project.path, read_only=True) as reopened:
        assert reopened.report("2025")["BM_T_W"] == 450


def test_a_waiting_save_ends_the_transaction_of_a_sync(office, clerk, monkeypatch):
    """The sync would otherwise keep the file to itself until it had taken in all."""
    monkeypatch.setattr(standing, "_LONGEST_TRANSACTION", 60)
    add_loads(clerk.project, 900)
    clerk.sync()
    seen, inside, slices = [], threading.Event(), standing.slices

    def slices_with_a_save(*what):
        for number, parts in enumerate(slices(*what)):
            if number == 1:
                inside.set()
                while not write_priority.is_wanted():
                    saver.join(0.001)
            yield parts

    def save():
        inside.wait(30)
        with office.project.again() as own, own.changing() as change:
            change.add(Load, {"date": "2025-06-10", "source": "Ridge", "green_tons": 5})
            seen.append(own.find(Load).count())

    monkeypatch.setattr(standing, "slices", slices_with_a_save)
    (saver := threading.Thread(target=save)).start()
    office.sync()
    saver.join()
    assert (seen, office.tons()) == ([100], 905)


def test_settling_a_conflict_blanks_a_disputed_field_that_the_chosen_side_left_blank(office, clerk):
    id_ = load(office.project, ticket="1", net_lb=40000, landing="L")
    exchange(office, clerk)
    for computer, edits in (
        (office, [{"landing": "M"}, {"net_lb": 50000, "dry_tons": 19}]),
        (clerk, [{"net_lb": 30000}, {"landing": ""}]),
    ):
        for edit in edits:
            computer.project.correct(id_, edit, "Misread")
    exchange(office, clerk)
    *_, side = (each for each in office.project.merged(id_).sides if each.values["net_lb"] == "30000")
    with office.project.changing() as change:
        change.settle(id_, side)
    assert (office.project.conflicts(), office.tons()) == ([], 15)
