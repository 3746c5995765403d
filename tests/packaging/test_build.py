"""The parts of the build that are quick to test. `run.py drive` tests what it builds."""

import configparser
import importlib
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from biomass_desktop.files import BACKUP_SUFFIX, INVITATION_SUFFIX, SUFFIX

PACKAGING = Path(__file__).parents[2] / "packaging"


@pytest.fixture
def deb(monkeypatch):
    monkeypatch.syspath_prepend(PACKAGING)
    return importlib.import_module("deb")


@pytest.mark.skipif(not (shutil.which("dpkg-deb") and shutil.which("objdump")), reason="needs Debian's tools")
def test_the_deb_has_a_command_a_menu_entry_an_icon_and_the_file_type(deb, tmp_path, project):
    (built := tmp_path / "built").mkdir()
    shutil.copy(shutil.which("true"), built / "biomass-desktop")
    (built / "biomass-desktop-window").symlink_to("biomass-desktop")
    (icon := tmp_path / "icon.png").touch()
    package = deb.make(built, icon, "1.2.3", tmp_path, tmp_path)
    assert "libc6 (>= " in subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    subprocess.run(["dpkg-deb", "--extract", package, root := tmp_path / "root"], check=True)
    subprocess.run([root / "usr/bin/biomass-desktop"], check=True)

    menu = configparser.ConfigParser(interpolation=None)
    menu.read(root / "usr/share/applications/biomass-desktop.desktop", "utf-8")
    entry = menu["Desktop Entry"]
    assert (root / entry["Exec"].split()[0].lstrip("/")).is_file()
    assert (root / f"usr/share/icons/hicolor/scalable/apps/{entry['Icon']}.svg").is_file()

    kind, invitation = ElementTree.parse(root / "usr/share/mime/packages/biomass-desktop.xml").getroot()
    assert entry["MimeType"] == f"{kind.get('type')};{invitation.get('type')};"
    assert invitation.find("{*}glob").get("pattern") == f"*{INVITATION_SUFFIX}"
    assert [each.get("pattern") for each in kind.findall("{*}glob")] == [f"*{SUFFIX}", f"*{BACKUP_SUFFIX}"]
    content = project.path.read_bytes()
    marks = kind.findall(".//{*}match")
    assert marks and all(content.startswith(mark.get("value").encode(), int(mark.get("offset"))) for mark in marks)


def test_a_library_that_no_package_is_known_for_stops_the_build(deb):
    assert "libegl1" in deb.depends(["libEGL.so.1", "libc.so.6"])
    with pytest.raises(SystemExit, match=r"libnew\.so\.1"):
        deb.depends(["libnew.so.1"])


def test_the_self_test_passes_and_leaves_the_users_folder_alone(home):
    result = subprocess.run([sys.executable, "-m", "biomass_desktop", "self-test"], capture_output=True, text=True)
    assert "The installation is whole." in result.stdout, result.stderr
    assert not list(home.iterdir())
