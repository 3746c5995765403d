import json
import subprocess
import sys
import zipfile

import pytest

from biomass_desktop.project import Project
from biomass_desktop.project.setup_file import setup_text
from tests.projects import SMALL_SETUP, load, new_project


@pytest.mark.parametrize(
    ("setup", "message"),
    [
        ("title = ", "not valid TOML"),
        ("developer = 'X'", "key title"),
        ("title = 'T'\ncolour = 'red'", "“colour” is not a field"),
        ("title = 'T'\n[sources]\nname = 'A'", "must start with [[sources]]"),
        ("title = 'T'\n[[sources]]\nname = 'A'\nopen_burn_pct = 90", "[[sources]] A, key open_burn_pct"),
        ("title = 'T'\n[[sources]]\nname = 'A'\n[[sources]]\nname = 'a'", "already"),
        ("title = 'T'\n[[parameters]]\nfrom = 'June'", "key from"),
        ("title = 'T'\n[[vehicles]]\nname = 'V'\nmpg = 0", "key mpg"),
    ],
)
def test_a_bad_setup_is_explained_and_makes_no_file(run, tmp_path, setup, message):
    (tmp_path / "project.toml").write_text(setup, encoding="utf-8")
    assert message in run("new", tmp_path / "p.biomass", "--setup", tmp_path / "project.toml", code=1).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["project.toml"]


def test_new_and_demo_never_replace_a_file(run, tmp_path):
    (file := tmp_path / "p.biomass").write_text("mine")
    (tmp_path / "project.toml").write_text(SMALL_SETUP)
    assert "exists already" in run("new", file, "--setup", tmp_path / "project.toml", code=1).stderr
    assert "exists already" in run("demo", file, "--no-window", code=1).stderr
    assert file.read_text() == "mine"


def test_later_shares_list_only_what_changes_and_the_setup_can_be_written_out(tmp_path):
    later = """shares = [
      { source = "Flat", from = "2025-06", decay_pct = 20, landfill_pct = 30 },
      { source = "Flat", from = "2025-09", open_burn_pct = 100 },
    ]"""
    with Project.open(new_project(tmp_path / "a.biomass", SMALL_SETUP + later)) as first:
        shares = [first.setup.shares_in("source:flat", month) for month in ("2025-05", "2025-06", "2025-09")]
        assert shares == [(50, 50, 0), (50, 20, 30), (100, 0, 0)]
        with Project.open(new_project(tmp_path / "b.biomass", setup_text(first))) as second:
            assert second.setup == first.setup


def test_an_incomplete_report_says_so(run, project):
    load(project, date="2024-06-10")
    report = json.loads(run("report", project.path, "--period", "2024", "--json").stdout)
    assert (report["complete"], report["values"]["GHG_NET"], report["values"]["BM_T_W"]) == (False, None, 25)
    assert "kwh_per_mmbtu" in run("report", project.path, "--period", "2024").stdout


def test_a_report_loads_neither_qt_nor_any_other_heavy_library(project):
    command = [sys.executable, "-X", "importtime", "-m", "biomass_desktop", "report", project.path, "--period", "2025"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not [name for name in ("PySide6", "reportlab", "pyhanko", "numpy", "httpx2") if name in imports]


@pytest.mark.parametrize("name", ["loads.csv", "project.toml"])
def test_an_export_replaces_an_earlier_one_but_not_the_users_own_files(run, project, tmp_path, name):
    load(project)
    for _ in range(2):
        run("export", project.path, "--out", tmp_path / "exported")
    (tmp_path / name).write_text("date,source\n")
    assert "not from an earlier export" in run("export", project.path, "--out", tmp_path, code=1).stderr
    assert ((tmp_path / name).read_text(), (tmp_path / "hours.csv").exists()) == ("date,source\n", False)


def test_a_pack_does_not_replace_another_zip(run, project, tmp_path):
    load(project)
    with zipfile.ZipFile(out := tmp_path / "photos.zip", "w") as photos:
        photos.writestr("ticket.jpg", "a photo")
    assert "left as it is" in run("pack", project.path, "--period", "2025-06", "--out", out, code=1).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_window_says_so_when_there_is_no_display(run, project, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert "no display" in run(project.path, code=1).stderr
