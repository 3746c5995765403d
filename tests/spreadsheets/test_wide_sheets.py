import json
from decimal import Decimal

import pytest

from biomass_desktop.project import Project
from biomass_desktop.project.spreadsheets.importing import import_file
from tests.projects import CASES
from tests.spreadsheets.sheets import bring, taken

CASE = CASES / "foresthill-2008"
DAILY = "Date,Source,Tons,Hours,Fuel,Grinder gal,Loader gal\n"


def test_the_foresthill_sheet_as_printed_comes_in_one_go(run, tmp_path):
    file = tmp_path / "foresthill.biomass"
    run("new", file, "--setup", CASE / "project.toml")
    printed = run("import", file, "loads", CASE / "daily-sheet-as-printed.csv", "--set", "source=SSO").stdout
    assert all(figure in printed for figure in ("297 loads", "4,191.7 dry tons", "6,622.5 gallons"))

    for period, expected in json.loads((CASE / "expected.json").read_text()).items():
        values = json.loads(run("report", file, "--period", period, "--json").stdout)["values"]
        assert {key: values[key] for key in expected} == pytest.approx(expected, abs=1e-6)
    with Project.open(file) as project:
        assert [str(import_file(project, kind, CASE / f"{kind}.csv").new) for kind in ("loads", "hours")] == [
            "nothing"
        ] * 2


def test_a_total_of_fuel_that_the_machines_do_not_add_up_to(project):
    (problem,) = bring(project, DAILY + "2025-06-02,Ridge,20,3,95,,\n2025-06-03,Ridge,20,3,95,88,7").problems
    assert (problem.row, problem.column) == (2, "column E (“Fuel”)")


def test_machines_as_groups_over_their_columns(project):
    table = ",Grinder,,Loader,\nDate,Hours,Gallons,Start,End\n2025-06-02,5,160,100,102.5\n"
    assert [(each.machine, each.hours, each.gallons, each.end) for each in taken(project, table, "hours")] == [
        ("machine:grinder", 5, 160, None),
        ("machine:loader", None, None, Decimal("102.5")),
    ]


def test_a_column_for_each_vehicle(project):
    taken(project, "Date,Van 1,Crew truck\n2025-06-02,100,28\n2025-06-03,,14", "mileage")
    assert (project.report("2025-06")["VM"], project.report("2025-06")["V_TRANS"]) == (142, 23)


def test_columns_that_the_user_maps_to_machines(project):
    columns = {"Beast": "Grinder:gallons", "Run": "*:hours", "Pickup": "Crew truck:miles"}
    outcome = bring(project, "Date,Source,Tons,Run,Beast,Pickup\n2025-06-02,Ridge,20,3,95,40", columns=columns)
    assert (outcome.new.loads, outcome.new.hours, outcome.new.gallons, outcome.new.miles) == (1, 3, 95, 40)
