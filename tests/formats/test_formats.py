"""What a released format stored opens whole in every later release. Its folder here is never made again."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from biomass_desktop.database.project_file import current_format
from biomass_desktop.project import Project, attachments
from biomass_desktop.project.closing import signed_form_a, signed_reports
from biomass_desktop.project.links import passing
from biomass_desktop.project.spreadsheets.importing import import_file
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import KINDS
from tests.project.links.plants import tickets
from tests.projects import CASES, TABLES
from tests.sync.computers import device

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def written_now(tmp_path_factory):
    folder = tmp_path_factory.mktemp("format") / str(current_format())
    subprocess.run([sys.executable, "-m", "tests.formats.pin", "--into", folder], check=True, cwd=HERE.parents[1])
    return folder


@pytest.fixture(params=[*sorted(path.name for path in HERE.glob("[0-9]*")), "now"])
def stored(request, tmp_path):
    folder = request.getfixturevalue("written_now") if request.param == "now" else HERE / request.param
    return shutil.copytree(folder, tmp_path / "stored")


@pytest.fixture
def expected(stored):
    return json.loads((stored / "expected.json").read_text("utf-8"))


def assert_whole(run, file, expected):
    for period, values in expected["reports"].items():
        now = json.loads(run("report", file, "--period", period, "--json").stdout)["values"]
        assert {key: now[key] for key in values} == values, period
    with Project.open(file) as project:
        (attached,) = attachments.attachments_of(project, "load:2025:a-1")
        assert attachments.content_of(project, attached.record) == b"A paper ticket"
        assert [one.id for one in project.conflicts()] == ["load:2026:1030"]
        assert not signed_reports.report_status(project, Period.parse("2025-12")).changed


def test_the_newest_project_file_has_every_kind_of_record(written_now):
    counts = json.loads((written_now / "expected.json").read_text("utf-8"))["records"]
    assert [kind for kind in KINDS if not counts.get(kind)] == []


def test_a_project_file_opens_with_equal_reports(run, stored, expected):
    file = stored / "project.biomass"
    assert_whole(run, file, expected)
    run("check-file", file)
    with Project.open(file) as project:
        counts = {kind: project.find(KINDS[kind], with_void=True).count() for kind in expected["records"]}
    assert counts == expected["records"]


def test_its_tables_imported_again_add_nothing(stored):
    with Project.open(stored / "project.biomass") as project:
        for kind in TABLES:
            assert str(import_file(project, kind, CASES / "mixed-quarter" / f"{kind}.csv").new) == "nothing"


def test_an_invitation_and_a_stores_packs_bring_the_whole_project(run, stored, expected):
    run("join", stored / "invitation.biomass-invitation", stored / "joined.biomass", "--store", stored / "store")
    assert_whole(run, stored / "joined.biomass", expected)


def test_a_recovery_file_brings_back_what_format_2_added(run, stored, expected):
    if "statement" not in expected:
        pytest.skip("format 1 has no payments, attachments in parts or signed Form A")
    run("join", stored / "recovery.biomass-invitation", file := stored / "new.biomass", "--store", stored / "store")
    assert_whole(run, file, expected)
    now = json.loads(run("statement", file, "--payee", "Grinding", "--number", 1, "--json").stdout)
    assert {key: now[key] for key in expected["statement"]} == expected["statement"]
    with Project.open(file) as project:
        (scan,) = attachments.attachments_of(project, "load:2026:b-1")
        assert attachments.content_of(project, scan.record) == b"x" * 1_000_001
        assert not signed_form_a.latest(project).changed


def test_a_link_still_knows_what_it_passed_and_what_the_project_corrected(stored):
    if not (stored / "linked").exists():
        pytest.skip("format 1 has no links")
    plant, cedar = (
        Project.open(stored / f"linked/{name}.biomass", device=device("Ana")) for name in ("plant", "cedar")
    )
    with plant, cedar:
        before = cedar.last_commit()
        passing.bring_up_to_date(plant)
        assert cedar.last_commit() == before
        for ticket in ("1", "2"):
            plant.correct(f"load:2025:{ticket}", {"green_tons": 21}, "Misread")
        passing.bring_up_to_date(plant)
        assert tickets(cedar) == {"1": 21, "2": 22}


@pytest.mark.parametrize("name", ["form-c.pdf", "pack.zip"])
def test_a_signed_form_and_a_verifiers_pack_still_verify(run, stored, expected, name):
    assert "Signer: confirmed" in run("verify", stored / name, "--expect", expected["fingerprint"]).stdout
