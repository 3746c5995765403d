"""Importing twice, importing over corrections, and withdrawing."""

from decimal import Decimal

import pytest

from biomass_desktop.errors import Refused
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.project.spreadsheets.importing import import_table
from biomass_desktop.project.spreadsheets.past_imports import past_imports, withdraw
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.period import Period
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from tests.projects import load
from tests.spreadsheets.sheets import CLEAN, HEADER, bring, notes, taken, xlsx

TOTALS = "date,source,loads,green_tons\n2025-06-02,Ridge,2,50\n2025-06-02,Ridge,2,50\n2025-06-03,Flat,1,20.5\n"
LATER = CLEAN.replace("78600", "78800") + "2025-06-20,983,Ridge,,70000,30000\n"


def tons(project):
    return project.report("2025..2026")["BM_T_W"]


@pytest.mark.parametrize("table", [CLEAN, TOTALS])
def test_the_same_file_again_writes_nothing(project, table):
    first = bring(project, table)
    before = project.last_commit()
    again = bring(project, table)
    assert (str(again.new), str(again.known)) == ("nothing", str(first.new))
    assert project.last_commit() == before


def test_a_row_without_a_ticket_is_known_in_any_spelling_and_format(project):
    bring(project, TOTALS)
    rows = [["Net lb", "Vans", "Job", "Day"], *[[100_000, 2, "RIDGE", "2 Jun 2025"]] * 3, [41_000, "", "flat", 45811]]
    assert str(bring(project, xlsx({"A": rows})).new) == "2 loads, 50.0 green tons"


def test_its_id_is_the_same_on_every_computer_and_in_every_version(project):
    bring(project, TOTALS)
    assert [one.id for one in project.find(Load).all()][:2] == [
        f"load:2679091b73024ca25697-{place}" for place in (1, 2)
    ]


def test_an_overlapping_export_adds_what_is_new_and_shows_what_changed(run, project, tmp_path):
    bring(project, CLEAN)
    (tmp_path / "later.csv").write_text(LATER)
    printed = run("import", project.path, "loads", tmp_path / "later.csv").stdout
    assert "Row 2: Ticket 000981 has changed: gross is 78600 in the project and 78800 in the table." in printed
    assert "--apply-changes" in printed
    assert tons(project) == Decimal("66.2")

    run("import", project.path, "loads", tmp_path / "later.csv", "--apply-changes")
    assert tons(project) == Decimal("66.3")
    assert project.history("load:2025:981")[-1].revision.reason == "Import of later.csv"


def test_a_net_weight_is_compared_with_gross_less_tare(project):
    bring(project, CLEAN)
    table = "date,ticket,source,net\n2025-06-02,981,Ridge,47200\n2025-06-13,982,Flat,45000\n"
    assert [each.what for each in bring(project, table, apply_changes=True).changed] == ["Ticket 982"]
    assert tons(project) == Decimal("46.1")


def test_a_ticket_of_another_year_is_another_load_and_an_exact_repeat_is_not(project):
    outcome = bring(project, CLEAN + CLEAN.splitlines()[1] + "\n2026-06-02,981,Ridge,,70000,30000")
    assert outcome.new.loads == 3
    assert "exact repeat of an earlier row: row 4" in notes(outcome)


def test_samples_may_come_before_their_load(project):
    assert "once their ticket" in notes(bring(project, "date,ticket,mc\n2025-06-03,981,50", "moisture"))
    bring(project, CLEAN)
    assert project.get(Load, "load:2025:981").number("dry") == Decimal("11.8")


@pytest.mark.parametrize("table", [CLEAN, TOTALS])
@pytest.mark.parametrize("since", [{"landing": "North", "date": "2025-06-05"}, {"ticket": "77"}, None])
def test_what_somebody_has_corrected_or_voided_does_not_come_back(project, table, since):
    bring(project, table)
    first = project.find(Load).first().id
    project.correct(first, since, "Mended") if since else project.void(first, "Never came")
    before = project.last_commit()
    outcome = bring(project, table, apply_changes=True)
    assert project.last_commit() == before
    assert "in the project" in notes(outcome)


def test_the_true_owner_of_a_freed_number_is_added_only_when_asked(project):
    bring(project, CLEAN)
    project.correct("load:2025:981", {"ticket": "891"}, "Mistyped")
    table = HEADER + "2025-06-25,981,Flat,,70000,30000"
    assert "another number" in bring(project, table).changed[0].how
    assert (project.find(Load).count(), len(taken(project, table, apply_changes=True))) == (2, 3)


def test_a_typed_record_answers_for_one_equal_row(project):
    load(project, date="2025-06-02", loads=2, green_tons=50)
    assert bring(project, TOTALS).new.loads == 3
    assert bring(project, TOTALS).new.loads == 0


def test_an_edited_row_without_a_ticket_is_pointed_out(project):
    bring(project, TOTALS)
    assert "double count" in notes(bring(project, TOTALS.replace("20.5", "21.5"), save=False))
    assert "double count" not in notes(bring(project, TOTALS + "2025-06-03,Flat,1,21.5", save=False))


def test_an_import_is_withdrawn_whole_and_can_be_imported_again(run, project):
    load(project, ticket="5")
    table = CLEAN.replace("Van 1", "Van 9") + "2025-06-14,,Ridge,,70000,30000"
    bring(project, table, create_names=True)
    project.correct("load:2025:981", {"landing": "North"}, "Added")
    id_ = run("imports", project.path).stdout.split()[0]

    assert "--reason" in run("imports", project.path, "--withdraw", id_, code=1).stderr
    assert "Withdrew 3 records" in run("imports", project.path, "--withdraw", id_, "--reason", "Wrong file").stdout
    assert (tons(project), project.setup.id_of("vehicle", "Van 9")) == (25, None)

    assert bring(project, table, create_names=True).new.loads == 3
    assert [each.withdrawn for each in past_imports(project)] == [False, True]
    with pytest.raises(Refused, match="withdrawn already"):
        withdraw(project, id_, "Again")
    assert withdraw(project, past_imports(project)[0].id, "Wrong again").withdrawn == 3


def test_withdrawing_puts_back_what_the_import_corrected(project):
    bring(project, CLEAN)
    bring(project, LATER, apply_changes=True)
    assert withdraw(project, past_imports(project)[0].id, "Wrong file") == (1, 1, 0)
    assert tons(project) == Decimal("46.2")


def test_a_cancelled_import_leaves_nothing(project):
    rows = "".join(f"2025-06-02,{ticket},Ridge,,70000,30000\n" for ticket in range(1, 2500))
    shares = []

    def progress(done, total):
        shares.append(share := done / total)
        if share > 0.7:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        import_table(project, Load, TableFile("big.csv", (HEADER + rows).encode()), Choices(), progress=progress)
    assert shares == sorted(shares)
    assert (tons(project), past_imports(project)) == (0, [])


def test_a_later_export_that_fills_in_a_blank_is_pointed_out(project):
    bring(project, "date,source,net_lb\n2025-06-02,Ridge,40000\n")
    later = bring(project, "date,source,truck,net_lb\n2025-06-02,Ridge,Van 1,40000\n")
    assert "Check for a double count" in notes(later)
    assert "duplicate-ticket" in {each.rule.code for each in findings_in(project, Period.parse("2025-06"))}


def test_what_was_recorded_before_is_given_as_the_project_has_it(project):
    first = bring(project, CLEAN)
    assert str(bring(project, LATER).known) == str(first.new)


def test_a_recurring_ticket_of_zero_is_no_ticket_and_an_idle_day_is_skipped(project):
    rows = ["2025-06-02,0,Ridge,1,20", "2025-06-02,0,Ridge,1,20", "2025-06-03,,Ridge,0,0.0"]
    outcome = bring(project, "\n".join(["date,ticket,source,loads,green_tons", *rows]))
    assert tons(project) == 40
    assert "read as no ticket" in notes(outcome) and "Skipped, with nothing delivered: row 4." in notes(outcome)


def test_no_loads_with_a_weight_is_refused(project):
    (problem,) = bring(project, "date,source,loads,green_tons\n2025-06-02,Ridge,0,20\n").problems
    assert "it is 0, but the row has a weight" in problem.cause


def test_the_summary_counts_a_bare_reading_from_the_one_before(project):
    outcome = bring(project, "date,machine,start,end\n2025-06-02,Grinder,100,108\n2025-06-03,Grinder,,115\n", "hours")
    assert str(outcome.new).endswith("15.0 hours")
