"""`invite`, `join` and `sync`, with one machine acting as several."""

import json
import shutil

import pytest

from biomass_desktop.project import Project
from biomass_desktop.project.sync import people
from tests.projects import CASES

CASE = CASES / "mixed-quarter"


@pytest.fixture
def at(run, tmp_path, monkeypatch):
    def command(computer, *words, code=0):
        monkeypatch.setenv("BIOMASS_DESKTOP_HOME", str(tmp_path / computer))
        return run(*words, code=code).output

    monkeypatch.chdir(tmp_path)
    command("office", "new", "office.biomass", "--setup", CASE / "project.toml")
    command("office", "sync", "office.biomass", "--store", "store")
    return command


def join(at, name, role):
    at("office", "invite", "office.biomass", "--name", name, "--role", role, "--out", f"{name}.invitation")
    return at(name, "join", f"{name}.invitation", f"{name}.biomass", "--store", "store")


def test_three_computers_each_import_their_part_and_all_report_the_expected_values(at):
    assert "as a clerk" in join(at, "scale", "clerk")
    join(at, "landing", "contractor")
    parts = {
        "scale": ["loads", "heating-values"],
        "landing": ["hours", "mileage"],
        "office": ["moisture", "loads", "hours"],
    }
    for name, kinds in parts.items():
        for kind in kinds:
            at(name, "import", f"{name}.biomass", kind, CASE / f"{kind}.csv")
    assert "as a contractor" in at("landing", "import", "landing.biomass", "loads", CASE / "loads.csv", code=1)
    for name in [*parts, *parts]:
        at(name, "sync", f"{name}.biomass")
    reports = {at(name, "report", f"{name}.biomass", "--period", "2025", "--json") for name in parts}
    (report,) = reports
    expected = json.loads((CASE / "expected.json").read_text("utf-8"))["2025"]
    assert {key: json.loads(report)["values"][key] for key in expected} == pytest.approx(expected, abs=1e-6)


def test_the_recovery_file_gives_a_copy_on_a_new_computer_its_role(at):
    at("office", "invite", "office.biomass", "--recovery", "--out", "recovery")
    shutil.copy("office.biomass", "copy.biomass")
    assert "provisional" in at("new", "sync", "copy.biomass")
    assert "no role" in at("new", "invite", "copy.biomass", "--name", "X", "--role", "clerk", "--out", "x", code=1)
    assert "as a developer" in at("new", "join", "recovery", "copy.biomass", "--name", "Dana Lee")
    with Project.open("copy.biomass") as copy:
        assert "Dana Lee" in [member.name for member in people.members(copy)]


def test_slips_get_a_message_and_harm_nothing(at, tmp_path):
    invite = "invite", "office.biomass", "--role", "clerk", "--name"
    at("office", "invite", "office.biomass", "--recovery", "--out", "recovery")
    at("office", *invite, "Sam", "--out", "sam")
    (tmp_path / "half").write_bytes((tmp_path / "sam").read_bytes()[:300])
    at("other", "new", "other.biomass", "--setup", CASE / "project.toml")
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
    for words, cause in (
        ((*invite, "Lee", "--out", "office.biomass"), "exists already"),
        ((*invite, "Lee", "--out", "recovery"), "exists already"),
        ((*invite, " ", "--out", "lee"), "Name"),
        ((*invite, "Lee", "--out", "nowhere/lee"), "nowhere"),
        (("join", "half", "sam.biomass", "--store", "store"), "not an invitation"),
        (("join", "office.biomass", "sam.biomass", "--store", "store"), "not an invitation"),
        (("join", "sam", "sam.biomass", "--store", "elsewhere"), "is not there. Connect its stick or network"),
        (("join", "sam", "other.biomass", "--store", "store"), "another project"),
        (("sync", "other.biomass"), "Give --store"),
        (("sync", "other.biomass", "--store", "store"), "holds another project"),
        (("sync", "other.biomass", "--store", "half"), "is a file"),
    ):
        assert cause in at("office", *words, code=1)
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()} == before


def test_an_unplugged_stick_is_mentioned_but_is_no_failure_while_another_store_is_reached(at):
    at("office", "sync", "office.biomass", "--store", "stick")
    shutil.rmtree("stick")
    assert "is not there" in at("office", "sync", "office.biomass")
    at("office", "sync", "office.biomass", "--store", "store", "--forget")
    assert "is not there" in at("office", "sync", "office.biomass", code=1)
