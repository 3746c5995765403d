"""A workbook comes in at one go, and the advice that the command prints works."""

import shlex

import pytest

from biomass_desktop.project.spreadsheets.past_imports import past_imports, withdraw
from biomass_desktop.records.deliveries import Load
from tests.spreadsheets.sheets import CLEAN, HEADER, xlsx


def month(number, *nets, heading="Net"):
    rows = [[f"2025-{number:02}-1{day}", number * 10 + day, "Ridge", net] for day, net in enumerate(nets)]
    return [["Transaction Date", "Ticket", "Source", heading], *rows]


YEAR = {
    "Read me": [["Ask the scale house"]],
    "Rates": [["From", "Source", "Price", "Minimum"], ["2025-01-01", "Ridge", 45, 20]],
    "Lab": [["Date", "Ticket", "Source", "Wet Wt", "Dry Wt"], ["2025-06-10", 60, "Ridge", 500, 250]],
    "June": month(6, 48000),
    "May": month(5, 44000),
    "Fuel tests": [["Sampled", "GCV"], ["2025-06-10", 8800]],
    "Machines": [["Date", "Unit", "Start", "End"], ["2025-06-10", "Grinder", 100.5, 106.5]],
    "Odometers June": [["Date", "Unit", "Odometer"], ["2025-06-10", "Van 1", 41300]],
    "Odometers May": [["Date", "Unit", "Odometer"], ["2025-05-10", "Van 1", 41200]],
}


@pytest.fixture
def bring(run, project, tmp_path):
    def invoke(content, kind, *flags, code=0):
        table = tmp_path / "table"
        table.write_bytes(content.encode() if isinstance(content, str) else xlsx(content))
        return run("import", project.path, kind, table, *flags, code=code).output

    return invoke


def figures(project, *keys):
    return [project.report("2025")[key] for key in keys]


def test_every_sheet_comes_in_as_its_kind_and_is_withdrawn_as_one(bring, project):
    assert "not read: Read me, Rates." in bring(YEAR, "all")
    assert figures(project, "BM_T_W", "T_FF", "VM") == [46, 6, 100 + 2 * 80]  # with two hauls
    assert [project.report("2025-06")[key] for key in ("BM_T_D", "HHV_BM")] == [12, 8800]
    assert bring(YEAR, "all").count("New: nothing") == 7
    (done,) = past_imports(project)
    assert withdraw(project, done.id, "Wrong year").withdrawn == 7


def test_one_kind_takes_its_sheets_and_names_the_others(bring, project):
    assert "Lab (moisture)" in bring(YEAR, "loads")
    assert figures(project, "BM_T_W", "T_FF") == [46, 0]


def test_a_bad_row_in_one_sheet_stops_all(bring, project):
    book = {**YEAR, "May": month(5, 44000, "lots")}
    assert '--leave-out "May!3"' in bring(book, "all", code=1)
    assert project.find(Load).count() == 0
    assert "Say which sheet" in bring(book, "all", "--leave-out", "3", code=1)
    bring(book, "all", "--leave-out", "May!3")
    assert figures(project, "BM_T_W") == [46]


def test_an_answer_names_its_sheet_unless_all_ask(bring, project):
    assert '--unit "Net=tons"' in bring({"May": month(5, 22), "June": month(6, 24)}, "loads", code=1)
    book = {"May": month(5, 22), "June": month(6, 48000)}
    assert '--unit "May!Net=tons"' in bring(book, "loads", code=1)
    assert "No sheet" in bring(book, "loads", "--unit", "Nett=tons", code=1)
    bring(book, "loads", "--unit", "May!Net=tons")
    assert figures(project, "BM_T_W") == [46]


def test_a_sheet_whose_weight_has_an_unknown_heading_is_not_passed_over(bring):
    assert '--map "Qty=green_tons"' in bring(
        {"May": month(5, 44000), "June": month(6, 24, heading="Qty")}, "loads", code=1
    )


def test_a_summary_is_not_added_to_its_tickets(bring, project):
    book = {"June": month(6, 48000, 44000), "Summary": [["Date", "Source", "Tons"], ["2025-06-30", "Ridge", 46]]}
    assert '--skip-sheet "Summary"' in bring(book, "all", code=1)
    bring(book, "all", "--skip-sheet", "Summary")
    assert figures(project, "BM_T_W") == [46]


def test_a_ticket_in_two_sheets_counts_once_and_must_agree(bring, project):
    assert "sheet “A”, row 2 too" in bring({"A": month(6, 48000), "B": month(6, 47000)}, "loads", code=1)
    bring({"A": month(6, 48000), "B": month(6, 48000, 44000)}, "loads")
    assert figures(project, "BM_T_W") == [46]


def test_the_projects_own_workbook_adds_nothing(bring, run, project, tmp_path):
    bring(YEAR, "all")
    run("export", project.path, "--out", tmp_path / "own.xlsx")
    before = project.last_commit()
    run("import", project.path, "all", tmp_path / "own.xlsx")
    assert project.last_commit() == before


def test_bad_rows_are_set_aside_with_what_they_took_from_above(bring, run, project, tmp_path):
    table = "Date,Net (kg)\nSupplier: Flat\n2025-06-02,20000\n2025-06-03,2OOOO\n"
    aside = tmp_path / "mend.csv"
    assert "--set-aside FILE.csv" in bring(table, "loads", code=1)
    bring(table, "loads", "--set-aside", aside)
    assert "exists already" in bring(table, "loads", "--set-aside", aside, code=1)
    aside.write_bytes(aside.read_bytes().replace(b",2OOOO,", b",20000,"))
    run("import", project.path, "loads", aside)
    assert [(one.record.source, one.values["net_lb"]) for one in project.find(Load).all()] == [
        ("source:flat", "20000 kg")
    ] * 2


def test_the_rows_of_one_problem_can_be_left_out_together(bring):
    rows = [f"2025-06-20,{ticket},Ridge,,{'x' if ticket < 4 else 20000},30000\n" for ticket in range(1, 5)]
    (advice,) = [line for line in bring(CLEAN + "".join(rows), "loads", code=1).splitlines() if "those" in line]
    flags = shlex.split(advice.partition("those: ")[2])
    assert "Correct 1 row" in bring(CLEAN + "".join(rows), "loads", *flags, code=1)


def test_a_table_with_no_rows_is_not_imported(bring):
    assert "Imported" not in (said := bring(HEADER, "loads")) and "has no rows" in said


@pytest.mark.parametrize(
    ("flags", "tons"),
    [(["--create-names"], 46.2), (["--eligible", "hill=no"], 22.6), (["--eligible", "Hill=yes"], 46.2)],
)
def test_a_new_source_is_eligible_as_the_flags_say(bring, project, flags, tons):
    table = CLEAN.replace("Ridge", "Hill")
    advice = bring(table.replace("Van 1", "Van 9"), "loads", code=1)
    assert '--eligible "Hill=yes"' in advice and "--create-names" not in advice
    assert ("Not eligible: Hill" in bring(table, "loads", *flags)) == (tons < 46)
    assert float(figures(project, "BM_T_W")[0]) == tons
