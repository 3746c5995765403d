"""A folder as a store: sticks that are out, disks that are full, and files that are not ours."""

import errno
import os
import shutil
from pathlib import Path

import pytest

from biomass_desktop.project.sync import syncing
from biomass_desktop.sync.address import parse_place
from biomass_desktop.sync.backends import folder
from biomass_desktop.sync.errors import Full, Offline, SyncError, TooLarge, Unplugged
from tests.projects import load
from tests.sync.computers import Computer, requests


def test_a_stray_file_of_any_name_is_ignored(office, clerk):
    blob = clerk.attach(100)
    clerk.sync()
    top = Path(office.store.address)
    for inside in [top, *(path for path in top.rglob("*") if path.is_dir())]:
        for name in ["notes.txt", "._x", "50% #1", "~$Book1.xlsx", *["Icon\r", "a\\b", "a\nb"] * (os.name != "nt")]:
            (inside / name).write_text("stray")
        (inside / "@eaDir" / "more").mkdir(parents=True)
        if os.name != "nt":
            (inside / "loop").symlink_to("loop")
    assert (office.sync(thorough=True).notes, office.has(blob), requests(office.sync)) == ((), True, ["list"])


def test_naming_a_known_store_whose_stick_is_out_makes_no_folder(office, run):
    office.sync()
    shutil.rmtree(office.store.address)
    load(office.project, ticket="1")
    assert "is not there" in run("sync", office.project.path, "--store", office.store.address, code=1).stderr
    assert (Path(office.store.address).exists(), office.is_all_sent()) == (False, False)
    syncing.drop_store(office.project, office.store)
    assert (office.sync().trouble, office.is_all_sent()) == (None, True)


def test_the_empty_folder_that_a_stick_leaves_behind_is_not_taken_for_it(tmp_path, monkeypatch):
    mounted = {mount := tmp_path / "stick"}
    mount.mkdir()
    monkeypatch.setattr(os.path, "ismount", lambda path: Path(path) in mounted)
    office = Computer.founding(tmp_path, parse_place(str(mount)))
    office.sync()
    mounted.clear()
    mount.rename(tmp_path / "in a pocket")
    mount.mkdir()
    load(office.project, ticket="1")
    trouble = office.try_sync().trouble
    assert (type(trouble), trouble.is_back(), list(mount.iterdir()), office.is_all_sent()) == (
        Unplugged,
        False,
        [],
        False,
    )
    mounted.add(mount)
    assert trouble.is_back()


def test_a_new_store_is_not_made_where_a_stick_should_be_mounted(tmp_path, monkeypatch):
    (mount := tmp_path / "media" / "stick").mkdir(parents=True)
    monkeypatch.setattr(folder, "_MOUNTS_ARE_IN", [str(mount.parent)])
    office = Computer.founding(tmp_path, parse_place(str(mount / "cedar")))
    assert ("Nothing is mounted" in str(office.try_sync().trouble), list(mount.iterdir())) == (True, [])
    monkeypatch.setattr(os.path, "ismount", lambda path: Path(path) == mount)
    assert office.try_sync().trouble is None


@pytest.mark.parametrize(
    ("code", "kind"),
    [(errno.ENOSPC, Full), (errno.EFBIG, TooLarge), (errno.ETIMEDOUT, Offline), (errno.EROFS, SyncError)],
)
def test_a_folders_failure_is_told_by_its_code_and_not_by_its_name(tmp_path, monkeypatch, code, kind):
    def fail(path, _):
        raise OSError(code, os.strerror(code), str(path))

    office = Computer.founding(tmp_path, parse_place(str(tmp_path / "Quotations")))
    monkeypatch.setattr(folder, "write_whole", fail)
    assert (type(office.try_sync().trouble), syncing.places(office.project)) == (kind, [])


def test_every_store_has_the_records_before_any_gets_an_attachment(office, tmp_path):
    office.sync()
    office.sync(stick := parse_place(str(tmp_path / "stick")))
    office.attach(100)
    packs = []

    def count(_done, _total, step=""):
        if step == "Sending attachments":
            packs.append(len(list(Path(stick.address).glob("*/*-00000/*"))))

    syncing.sync(office.project, progress=count)
    assert set(packs) == {2}
