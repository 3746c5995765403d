"""The sheets of tests/cases/sheets, each of which once gave a wrong total or a useless message."""

import shutil

import pytest

from biomass_desktop.project import Project
from tests.projects import CASES, new_project

SHEETS = CASES / "sheets"

# The kind, the flags that answer its question, and figures of November.
RIGHT = {
    "tin-number.csv": ("moisture", [], {"BM_T_D": 55.2}),
    "fuel-dollars.csv": ("hours", [], {"T_FF": 13, "V_FF": 390}),
    "net-dollars.csv": ("loads", ["--map", "Qty=green_tons"], {"BM_T_W": 46}),
    "stray-quote.csv": ("loads", [], {"BM_T_W": 115}),
    "kg-in-cell-format.xlsx": ("loads", [], {"BM_T_W": 92.59}),
    "mileage-is-odometer.csv": ("mileage", ["--map", "Mileage=end"], {"VM": 181}),
    "clock-times.csv": ("hours", ["--start-end", "clock"], {"T_FF": 15.5}),
    "hhv-basis-column.csv": ("heating-values", [], {"HHV_BM": 8600}),
    "other-void-marks.csv": ("loads", ["--mark", "v=void"], {"BM_T_W": 24}),
    "dated-day-totals.csv": ("loads", [], {"BM_T_W": 69}),
    "supplier-headings.csv": ("loads", [], {"BM_T_W": 46.5}),
    "hidden-rows.xlsx": ("loads", [], {"BM_T_W": 92}),
    "odometer-only.csv": ("mileage", [], {"VM": 790}),
    "merged-cells.xlsx": ("loads", [], {"BM_T_W": 92}),
    "date-heading.csv": ("loads", [], {"BM_T_W": 46.5}),
    "shift-times-and-hours.csv": ("hours", [], {"T_FF": 13.5}),
    "meter-as-duration.xlsx": ("hours", [], {"T_FF": 13}),
    "web-page.xls": ("loads", [], {"BM_T_W": 92}),
    "km-log.csv": ("mileage", ["--unit", "Start=km"], {"VM": 186.41}),
}
SAID = {
    "hidden-rows.xlsx": "hidden in the sheet (2 rows): rows 4-5",
    "supplier-headings.csv": "4 loads, 92.0 green tons",
    "date-heading.csv": "(“Transaction Date”) was read as “Date”",
    "odometer-only.csv": "790.0 miles",
    "other-void-marks.csv": "1 load, 24.0 green tons; and apart from those, 1 rejected load",
}


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    setup = (CASES / "mixed-quarter" / "project.toml").read_text("utf-8")
    return new_project(tmp_path_factory.mktemp("sheets") / "empty.biomass", setup)


@pytest.fixture
def file(empty, tmp_path):
    return shutil.copy(empty, tmp_path / "p.biomass")


@pytest.mark.parametrize("sheet", RIGHT)
def test_each_gives_its_right_result(run, file, sheet):
    kind, flags, figures = RIGHT[sheet]
    if kind in ("moisture", "heating-values"):
        run("import", file, "loads", SHEETS / "base-loads.csv")
    if flags:
        assert " ".join(flags) in run("import", file, kind, SHEETS / sheet, code=1).stderr.replace('"', "")
    assert SAID.get(sheet, "") in run("import", file, kind, SHEETS / sheet, *flags).output
    assert "New: nothing" in run("import", file, "all", SHEETS / sheet, *flags).stdout
    with Project.open(file) as project:
        report = project.report("2025-11")
        assert {key: float(report[key]) for key in figures} == pytest.approx(figures, abs=0.005)


@pytest.mark.parametrize(
    ("sheet", "flags", "message"),
    [
        ("tonnes-message.csv", ["--unit", "Net Weight=tonnes"], "“0.03” is below 0.0454 tonnes, the least possible.\n"),
        ("blank-net.csv", [], "Row 3, column C (“Net”): the cell is blank"),
        ("reversal.csv", [], "Row 4, column D (“Net”): “(45,000)” is negative."),
        ("reversal.csv", [], "--leave-out 3-4"),
    ],
)
def test_the_message_names_the_cause(run, file, sheet, flags, message):
    assert message in run("import", file, "loads", SHEETS / sheet, *flags, code=1).stderr
