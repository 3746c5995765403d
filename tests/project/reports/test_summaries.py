import csv
import itertools
import json
import subprocess
import sys
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from biomass_desktop.accounting.amounts import Missing, shown
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.reports.groupings import GROUPINGS
from biomass_desktop.project.reports.summaries import MEASURES, Figures, summarize
from biomass_desktop.records.fleet import Hours, Machine
from biomass_desktop.records.links import Link, PlantFile
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Source
from tests.projects import CASES, case_project, load, new_project

LINKED_TO = ("title", "project", "their_source", "their_name")
JUNE = Period.parse("2025-06")
KEYS = {key: each.reported_as for key, each in MEASURES.items()}
KEYS |= {"estimated_dry_tons": "BM_EST_D", "estimated_miles": "VM_EST"}


def printed(figures):
    return {key: shown(figures.value(key), MEASURES[key].places if key in MEASURES else 2) for key in KEYS}


def reported(report):
    return {key: shown(report[KEYS[key]], MEASURES[key].places if key in MEASURES else 2) for key in KEYS}


def rows(summary, measure):
    return {" / ".join(summary.labels(one)): one.figures.value(measure) for one in summary.groups}


@pytest.mark.parametrize("case", ["foresthill-2008", "mixed-quarter", "plant-quarter"])
def test_every_grouping_adds_up_to_the_report_and_each_month_is_that_months(tmp_path, case):
    expected = json.loads((CASES / case / "expected.json").read_text())
    with Project.open(case_project(tmp_path / "case.biomass", case)) as project:
        span = project.span()
        report = project.report(span)
        for by in [*itertools.combinations(GROUPINGS, 1), *itertools.combinations(GROUPINGS, 2)]:
            summary = summarize(project, span, by, eligible_only=True)
            added = Figures.added([one.figures for one in summary.groups])
            assert printed(added) == printed(summary.total) == reported(report), by
            assert [*map(added.is_estimated, MEASURES)] == [*map(summary.total.is_estimated, MEASURES)], by
        for (month,), figures in summarize(project, span, ["month"], eligible_only=True).groups:
            assert printed(figures) == reported(project.report(month))
            if month in expected:
                assert float(figures.dry_tons) == pytest.approx(expected[month]["BM_T_D"], abs=1e-6)
        every = summarize(project, span, ["week", "source"])
        assert printed(Figures.added([one.figures for one in every.groups])) == printed(every.total)
        assert every.total.green_tons == report["BM_T_W"] + report["BM_INELIGIBLE_W"]
        assert every.total.loads == report["loads"] + report["ineligible_loads"]


def test_it_says_which_loads_it_counts(plant):
    every, eligible = (summarize(plant, plant.span(), ["source"], eligible_only=only) for only in (False, True))
    assert rows(every, "loads").keys() - rows(eligible, "loads").keys() == {"Poplar plantation"}
    assert every.title.startswith("All loads") and every.notes[0].startswith("This includes")
    assert eligible.title.startswith("Eligible loads") and eligible.notes[0].startswith("As in the report")
    assert any("rejected load" in note and "outbound load" in note for note in every.notes)


def test_groups_by_hand(project):
    project.correct("source:ridge", {"supplier": "Acme Logging", "material": "Slash"}, "Known now")
    project.correct("source:flat", {"supplier": "ACME  logging"}, "Known now")
    project.correct("vehicle:van1", {"hauler": "Hill Haul"}, "Known now")
    load(project, date="2025-06-01", truck="Van 1", moisture_pct=40)
    load(project, date="2025-06-02", truck="Van 1", material="Bark", deduction_lb=2000)
    load(project, date="2025-06-08", source="Flat", green_tons=60, loads=3, moisture_pct=50)
    load(project, date="2025-06-09", truck="Van 1", rejected="Rocks")
    project.void(load(project, date="2025-06-09", ticket="9"), "Twice")
    project.add(Hours, {"date": "2025-06-03", "machine": "Grinder", "hours": 2})

    def by(measure, *names):
        return rows(summarize(project, JUNE, names), measure)

    assert list(by("green_tons", "supplier").values()) == [109, 0]
    assert by("dry_tons", "material") == {"Bark": Decimal("14.4"), "Slash": 15, "(no material)": 30}
    assert by("loads", "week") == {"2025-05-26": 1, "2025-06-02": 4, "2025-06-09": 0}
    assert by("miles", "hauler") == {"Hill Haul": 240, "(no hauler)": 120}
    assert by("vehicle_gallons", "truck") == {"Grinder": 0, "Van 1": 48, "(no truck)": 30}
    assert by("machine_gallons", "truck", "day")["Grinder / 2025-06-03"] == 60


def test_a_missing_input_is_never_a_zero(tmp_path):
    with Project.open(new_project(tmp_path / "bare.biomass", 'title = "Plant"')) as project:
        project.add(Source, {"name": "Ridge"})
        project.add(Machine, {"name": "Grinder"})
        load(project)
        load(project, date="2025-07-01", moisture_pct=40)
        project.add(Hours, {"date": "2025-07-03", "machine": "Grinder", "hours": 2})
        summary = summarize(project, Period.parse("2025"), ["month"])
        june, july = (one.figures for one in summary.groups)
        assert (june.green_tons, july.dry_tons, july.hours, june.machine_gallons) == (25, 15, 2, 0)
        lacking = june.dry_tons, june.moisture_pct, july.machine_gallons, summary.total.dry_tons
        assert all(isinstance(each, Missing) for each in lacking)
        assert "Grinder has no gallons per hour." in summary.missing


def test_a_plants_own_file_needs_no_round_trips_or_factors(run, tmp_path):
    with Project.open(new_project(tmp_path / "plant.biomass", 'title = "Plant"')) as project:
        project.add(PlantFile, {})
        for name in ("Ridge", "Flat"):
            project.add(Source, {"name": name})
        project.add(Link, {"source": "Flat", "month": "2025-01", **dict.fromkeys(LINKED_TO, "Theirs")})
        load(project, moisture_pct=40)
        load(project, source="Flat")
        summary = summarize(project, JUNE, ["source"])
        assert rows(summary, "dry_tons") == {"Flat": 15, "Ridge": 15}
        assert (summary.total.dry_tons, summary.total.miles, summary.missing, summary.notes) == (30, 0, [], [])
        with pytest.raises(Refused, match="count all loads"):
            summarize(project, JUNE, ["source"], eligible_only=True)
    run("export", project.path, "--out", tmp_path / "plant.db")
    for name in ("conversion", "fuel-origin"):
        run("worksheet", project.path, name, "--period", "2025", "--out", tmp_path)


def test_a_linked_source_is_not_called_ineligible(project):
    project.add(Link, {"source": "Flat", "month": "2025-01", **dict.fromkeys(LINKED_TO, "Theirs")})
    load(project)
    load(project, source="Flat")
    summary = summarize(project, JUNE, ["source"], eligible_only=True)
    assert printed(Figures.added([one.figures for one in summary.groups])) == reported(project.report(JUNE))
    assert summary.notes[0].endswith("1 load of 25.00 green tons from sources that are linked to another project.")


def test_an_empty_period_and_bad_groupings(project):
    assert summarize(project, JUNE, ["day", "truck"]).groups == []
    for by in ([], ["day", "day"], ["day", "week", "month"], ["colour"]):
        with pytest.raises(Refused, match="one or two"):
            summarize(project, JUNE, by)


def test_the_command_prints_and_exports(run, project, tmp_path):
    project.correct("source:ridge", {"supplier": "=1+1"}, "Known now")
    load(project)
    words = "summary", project.path, "--period", "2025-06", "--by", "supplier", "--by", "month"
    assert "~13.75" in run(*words).stdout
    (row,) = json.loads(run(*words, "--json").stdout)["rows"]
    assert (row["supplier"], row["month"], row["dry_tons"], row["estimated_dry_tons"]) == (
        "=1+1",
        "2025-06",
        13.75,
        13.75,
    )

    run(*words, "--out", tmp_path / "out.csv")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert (row["Supplier"], row["Dry tons"], row["Miles"]) == ("'=1+1", "13.75", "80")
    run(*words, "--out", tmp_path / "out.xlsx")
    with CalamineWorkbook.from_path(tmp_path / "out.xlsx") as book:
        cells = book.get_sheet_by_index(0).to_python()
    assert [line[:5] for line in cells[-2:]] == [["=1+1", "2025-06", 1, 25, 13.75], ["Total", "", 1, 25, 13.75]]
    assert ".csv or an .xlsx" in run(*words, "--out", project.path, code=1).output


def test_neither_library_is_loaded_on_the_way_to_the_first_window(mixed):
    script = """
import sys
from PySide6.QtWidgets import QApplication
from biomass_desktop import api, cli

def look(app=None):
    QApplication.processEvents()
    shown = [type(each).__name__ for each in QApplication.topLevelWidgets() if each.isVisible()]
    print(shown, sorted({"pandas", "sqlite_utils"} & sys.modules.keys()))
    QApplication.closeAllWindows()
    return 0

QApplication.exec = look
cli.main()
"""
    done = subprocess.run([sys.executable, "-c", script, mixed.path], capture_output=True, text=True, timeout=60)
    assert done.stdout.strip() == "['MainWindow'] []", done.stderr
