from pathlib import PurePosixPath, PureWindowsPath

import pytest

from biomass_desktop import files
from biomass_desktop.database.connection import address
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.backup import locations, moving
from biomass_desktop.project.sync import syncing
from tests.project.backup.harm import tickets
from tests.projects import new_project


@pytest.mark.parametrize(
    ("folder", "place"),
    [
        (r"C:\Users\sam\OneDrive - Acme\Documents", "in OneDrive"),
        (r"C:\Users\sam\Dropbox (Personal)", "in Dropbox"),
        (r"G:\My Drive", "in Google Drive"),
        (r"D:\Synced\Plant", "in OneDrive"),
        (r"\\server\plant\scale", "on a network share"),
        (r"\\?\UNC\server\plant", "on a network share"),
        ("/Users/sam/Library/CloudStorage/GoogleDrive-sam@example.org", "in Google Drive"),
        ("/Users/sam/Library/Mobile Documents/com~apple~CloudDocs", "in iCloud Drive"),
        ("/home/sam/Nextcloud2", "in Nextcloud"),
        (r"\\?\C:\Plant", ""),
        (r"C:\Users\sam\Documents\Dropbox Creek", ""),
    ],
)
def test_cloud_folders_and_shares_are_known_by_their_paths(folder, place, monkeypatch):
    monkeypatch.setenv("OneDrive", r"D:\Synced")
    assert locations.named_place(PureWindowsPath(folder, "Dropbox.biomass")) == place


@pytest.mark.parametrize(
    "mounts",
    [
        "/dev/sda1 / ext4 rw 0 0\n//nas/plant /mnt/the\\040plant cifs rw 0 0\n",
        "/dev/disk3 on / (ext4, local)\n//sam@nas/plant on /mnt/the plant (cifs, nodev)\n",
    ],
)
def test_a_mounted_share_is_known_by_its_file_system(mounts):
    assert locations.file_system(PurePosixPath("/mnt/the plant/a.biomass"), mounts) == "cifs"
    assert locations.file_system(PurePosixPath("/mnt/the plantation/a.biomass"), mounts) == "ext4"


def test_a_file_in_dropbox_gets_a_warning_and_can_sync_through_it_instead(run, tmp_path):
    (dropbox := tmp_path / "Dropbox").mkdir()
    file = new_project(dropbox / "plant.biomass")
    (table := tmp_path / "loads.csv").write_text("date,ticket,source,net_lb\n2025-06-11,4,Ridge,50000\n")
    assert "is in Dropbox" in run("import", file, "loads", table).stderr
    with pytest.raises(Refused, match="on this computer alone"):
        moving.move_out(file, dropbox / "other.biomass")

    moving.move_out(file, new := tmp_path / "plant.biomass")
    assert not file.exists()
    assert tickets(new) == tickets(next(dropbox.glob("*.biomass-backup"))) == [4]
    with Project.open(new) as project:
        assert [place.address for place in syncing.places(project)] == [str(dropbox / "plant sync")]
        assert syncing.status(project).unsent_records == 0


def test_a_move_whose_sync_fails_says_so(file, tmp_path):
    moving.store_beside(file).touch()
    assert "could not sync" in moving.move_out(file, new := tmp_path / "new.biomass")
    assert tickets(new) == [1, 2, 3]


def test_windows_paths_become_addresses_that_sqlite_takes():
    assert address(PureWindowsPath(r"C:\My files\a#1?.biomass"), "x") == "file:///C:/My%20files/a%231%3F.biomass?x"
    assert address(PureWindowsPath(r"\\server\plant\a.biomass"), "x") == "file:////server/plant/a.biomass?x"


def test_on_windows_a_file_is_replaced_once_a_virus_scanner_lets_go(tmp_path, monkeypatch):
    refusals, real = [PermissionError(13, "Access is denied")] * 2, type(tmp_path).replace

    def held(old, new):
        if refusals:
            raise refusals.pop()
        real(old, new)

    monkeypatch.setattr(type(tmp_path), "replace", held)
    monkeypatch.setattr(files.sys, "platform", "win32")
    files.write_whole(tmp_path / "form.pdf", b"whole")
    assert (tmp_path / "form.pdf").read_bytes() == b"whole"
