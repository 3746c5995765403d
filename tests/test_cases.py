import json

import pytest

from tests.projects import CASES, TABLES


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


def test_the_demo_is_foresthill(run, tmp_path):
    run("demo", tmp_path / "demo.biomass", "--no-window")
    text = run("report", tmp_path / "demo.biomass", "--period", "2008").stdout
    assert all(figure in text for figure in ("297 loads", "4,191.70 BDT", "1,656.71 tons CO2e"))
