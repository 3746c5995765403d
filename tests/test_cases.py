import json
import zipfile

import pytest

from tests.projects import CASES, TABLES, case_project


@pytest.mark.parametrize("case", ["foresthill-2008", "mixed-quarter", "plant-quarter"])
def test_a_case_gives_every_expected_value_through_the_commands(run, tmp_path, case):
    file = tmp_path / "case.biomass"
    run("new", file, "--setup", CASES / case / "project.toml")
    for kind in TABLES:
        if (table := CASES / case / f"{kind}.csv").exists():
            run("import", file, kind, table)

    for period, expected in json.loads((CASES / case / "expected.json").read_text()).items():
        values = json.loads(run("report", file, "--period", period, "--json").stdout)["values"]
        assert {key: values[key] for key in expected} == pytest.approx(expected, abs=1e-6), period


def test_a_plants_pack_verifies_and_its_records_give_every_expected_value(run, tmp_path):
    file, pack, again = (
        case_project(tmp_path / "plant.biomass", "plant-quarter"),
        tmp_path / "p.zip",
        tmp_path / "a.biomass",
    )
    run("pack", file, "--period", "2025-11..2026-02", "--out", pack)
    assert "Content: unchanged." in run("verify", pack).stdout
    with zipfile.ZipFile(pack) as opened:
        opened.extractall(tmp_path)
    run("new", again, "--setup", tmp_path / "records" / "project.toml")
    for kind in TABLES:
        run("import", again, kind, tmp_path / "records" / f"{kind}.csv")

    for period, expected in json.loads((CASES / "plant-quarter" / "expected.json").read_text()).items():
        values = json.loads(run("report", again, "--period", period, "--json").stdout)["values"]
        assert {key: values[key] for key in expected} == pytest.approx(expected, abs=1e-6), period


def test_the_demo_is_foresthill(run, tmp_path):
    run("demo", tmp_path / "demo.biomass", "--no-window")
    text = run("report", tmp_path / "demo.biomass", "--period", "2008").stdout
    assert all(figure in text for figure in ("297 loads", "4,191.70 BDT", "1,656.71 tons CO2e"))
