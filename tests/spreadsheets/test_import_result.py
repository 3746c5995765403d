from biomass_desktop.records.fleet import Machine
from tests.projects import CASES
from tests.spreadsheets.sheets import CLEAN, HEADER, bring, notes


def test_rows_before_the_projects_start_are_pointed_out(project):
    outcome = bring(project, CLEAN.replace("2025-06-02", "2015-06-02"))
    assert (outcome.is_ready, notes(outcome)) == (True, "Dated before the project's start, 2025-01-01: row 2.")


def test_dry_tons_that_cover_only_some_loads_say_so(project):
    table = "date,source,green_tons,moisture_pct\n2025-06-02,Ridge,20,50\n2025-06-03,Ridge,20,40\n"
    assert str(bring(project, table, save=False).new) == "2 loads, 40.0 green tons, 22.0 dry tons"
    some = bring(project, table + "2025-06-04,Ridge,20,\n").new
    assert str(some) == "3 loads, 60.0 green tons, 22.0 dry tons (for only 2 of the loads)"


def test_a_wide_sheet_names_the_machine_that_the_project_lacks(project):
    sheet = (CASES / "foresthill-2008" / "daily-sheet-as-printed.csv").read_bytes()
    project.correct("machine:loader", {"name": "Skidder"}, "Sold")
    (question,) = bring(project, sheet, fill={"source": "Ridge"}).questions
    assert "If “Loader” is a machine, first add it by that name under Setup, Fleet" in question.text
    project.add(Machine, {"name": "Loader"})
    assert bring(project, sheet, fill={"source": "Ridge"}).is_ready


def test_a_second_row_with_an_unknown_name_is_accounted_for(project):
    outcome = bring(project, CLEAN.replace("Van 1", "Mack"))
    assert ([each.row for each in outcome.problems], outcome.bad_rows) == ([2], {2, 3})
    assert "With the same unknown name as an earlier row: row 3." in notes(outcome)


def test_a_repeated_header_is_no_example_of_its_column(project):
    assert bring(project, CLEAN + HEADER.upper()).columns[2].examples == ("Ridge", "Flat")
