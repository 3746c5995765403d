import io
import json

import pytest
from python_calamine import CalamineWorkbook

from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining
from tests.formats.releases import Laptop, install_release
from tests.project.links.plants import PLANT, project_setup, tickets
from tests.project.payments import paying
from tests.projects import CASES, case_project, load, new_project


@pytest.fixture
def files(tmp_path):
    plant = new_project(tmp_path / "plant.biomass", PLANT)
    with Project.open(plant) as project:
        for number, (source, month) in enumerate((("Ridge", "06"), ("Ridge", "07"), ("Oak", "07")), 1):
            load(project, ticket=number, source=source, date=f"2025-{month}-10")
    return plant, new_project(tmp_path / "cedar.biomass", project_setup("Cedar", "Ridge"))


def tickets_in(path):
    with Project.open(path) as project:
        return sorted(tickets(project))


def test_a_link_is_made_kept_up_to_date_ended_and_removed(run, files):
    plant, cedar = files
    made = run("link", plant, cedar, "--source", "ridge").stdout
    assert made == "Cedar: Passed 2 records.\n  Link: Ridge, from January 2025\n"
    assert run("link", plant, cedar, "--source", "Ridge").stdout.startswith("Cedar: Up to date.")
    with Project.open(plant) as project:
        project.correct("load:2025:3", {"source": "Ridge"}, "Wrong source")
    listed = json.loads(run("link", plant, "--list", "--json").stdout)
    assert [(each["record"], each["state"]) for each in listed["records"]] == [("load:2025:3", "to be passed")]
    run("link", plant)
    assert tickets_in(cedar) == ["1", "2", "3"]

    assert "Withdrew 2 records" in run("link", plant, "--source", "Ridge", "--until", "2025-06").stdout
    assert "from January 2025 to June 2025" in run("link", plant, cedar).stdout
    assert "Link: Ridge, from July 2025" in run("link", plant, cedar, "--source", "Ridge").stdout
    assert tickets_in(cedar) == ["1", "2", "3"]
    run("link", plant, cedar, "--source", "Ridge", "--remove", "A mistake")
    assert tickets_in(cedar) == ["1"]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("", 1, "has no links"),
        ("CEDAR", 1, "has no link to cedar.biomass"),
        ("--source Ridge", 2, "give the project's file and --source"),
        ("--until 2025-06", 2, "Say which link"),
        ("--source Ridge --until 2025-06", 1, "has no such link"),
        ("CEDAR --source Pine", 1, "no source named “Pine”. It has: Oak, Orchard, Ridge."),
        ("CEDAR --source Ridge --from soon", 1, "(--from)"),
        ("CEDAR --source Ridge --from 2025-06 --until 2025-05", 1, "the link begins later, in June 2025"),
        ("PLANT --source Ridge", 1, "the plant's own file"),
        ("nowhere.biomass --source Ridge", 1, "nowhere.biomass"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(run, files, words, code, message):
    named, before = dict(zip(("PLANT", "CEDAR"), files, strict=True)), files[1].read_bytes()
    assert message in run("link", files[0], *(named.get(word, word) for word in words.split()), code=code).output
    assert files[1].read_bytes() == before


def test_a_project_whose_file_is_gone_is_told_of_until_it_is_found(run, files, tmp_path):
    plant, cedar = files
    run("link", plant, cedar, "--source", "Ridge")
    moved = cedar.rename(tmp_path / "renamed.biomass")
    with Project.open(plant) as project:
        load(project, ticket="4")
    told = run("link", plant, code=1).stdout
    assert "1 still to be passed. The project's file," in told
    assert "To be passed. Load: 4, Ridge, 2025-06-10." in told
    run("link", plant, moved)
    assert tickets_in(moved) == ["1", "2", "4"]


def test_sync_passes_tickets_on_and_sends_them_to_the_projects_store(run, files, tmp_path, monkeypatch):
    plant, cedar = files
    run("link", plant, cedar, "--source", "Ridge")
    with Project.open(cedar) as project:
        joining.invite(project, "Kim", "contractor", invitation := tmp_path / "kim.biomass-invitation")
    run("sync", cedar, "--store", tmp_path / "cedar store")
    with Project.open(plant) as project:
        load(project, ticket="4")
    assert "Link to Cedar: Passed 1 record." in run("sync", plant, "--store", tmp_path / "plant store").stdout

    monkeypatch.setenv("BIOMASS_DESKTOP_HOME", str(tmp_path / "kim"))
    run("join", invitation, theirs := tmp_path / "kims.biomass", "--store", tmp_path / "cedar store")
    assert tickets_in(theirs) == ["1", "2", "4"]


def test_the_plant_quarter_gives_its_figures_in_a_linked_project(run, tmp_path):
    """Every case of that quarter crosses the link: rejects, deductions, trailers and composite samples."""
    plant = case_project(tmp_path / "plant.biomass", "plant-quarter")
    project = new_project(tmp_path / "project.biomass", (CASES / "plant-quarter" / "project.toml").read_text("utf-8"))
    for table in ("hours", "mileage"):
        run("import", project, table, CASES / "plant-quarter" / f"{table}.csv")
    with Project.open(plant) as opened:
        names, period = opened.setup.names("source").values(), opened.span()
        expected = opened.report(period).values
    run("link", plant, project, *(word for name in names for word in ("--source", name)))
    with Project.open(plant) as opened, Project.open(project) as linked:
        assert (linked.report(period).values, opened.report(period)["BM_T_W"]) == (expected, 0)


def test_a_plants_own_file_has_no_forms_no_co2e_and_nothing_incomplete(run, tmp_path):
    setup = 'title = "Valley Power"\ncarbon_project = false\nsources = [{ name = "Ridge" }, { name = "Oak" }]'
    plant = new_project(tmp_path / "plant.biomass", setup)
    with Project.open(plant) as project:
        load(project, ticket="1", moisture_pct=40)
        load(project, ticket="2", source="Oak", date="2025-07-01")
    year = "--period", "2025"
    said = run("report", plant, *year).stdout + run("check", plant, *year).stdout
    assert [line.split() for line in said.splitlines()[4:6]] == [
        ["Oak", "1", "25.00", "not", "sampled"],
        ["Ridge", "1", "25.00", "15.00"],
    ]
    answer = json.loads(run("report", plant, *year, "--json").stdout)
    assert (answer["complete"], answer["values"]["GHG_NET"], answer["sources"][1]["dry_tons"]) == (True, None, 15)
    run("export", plant, *year, "--out", book := tmp_path / "book.xlsx")
    sheets = CalamineWorkbook.from_filelike(io.BytesIO(book.read_bytes()))
    said += str([sheets.get_sheet_by_name(name).to_python() for name in sheets.sheet_names])
    assert sheets.sheet_names[:3] == ["Loads", "Moisture", "Heating values"]
    assert [word for word in ("incomplete", "CO2", "Form ", "signed") if word in said] == []
    run("import", plant, "loads", book)
    assert tickets_in(plant) == ["1", "2"]
    for command, more in {"forms": "--out out", "pack": "--out out", "report": "--view air"}.items():
        words = more.replace(" out", f" {tmp_path / 'out'}").split(" ", 1)
        assert "no carbon project" in run(command, plant, *year, *words, code=1).output


def test_a_laptop_with_the_release_of_format_1_counts_what_a_link_passed(run, files, tmp_path):
    plant, cedar = files
    run("link", plant, cedar, "--source", "Ridge")
    with Project.open(plant) as project, Project.open(cedar) as linked:
        project.correct("load:2025:1", {"ticket": "11", "gross_lb": 90000}, "Misread")
        project.correct("load:2025:2", {"source": "Oak"}, "Wrong source")
        joining.invite(linked, "Kim", "contractor", invitation := tmp_path / "kim.biomass-invitation")
    run("link", plant)
    run("sync", cedar, "--store", tmp_path / "store")
    old = Laptop(tmp_path / "old", install_release(1, tmp_path / "release"))
    old.run("join", invitation, old.file, "--store", tmp_path / "store")
    answer = json.loads(old.run("report", old.file, "--period", "2025", "--json"))
    assert (answer["missing"], answer["values"]["BM_T_W"]) == ([], 30)


def test_the_plant_pays_for_a_source_whether_or_not_it_is_linked(run, tmp_path):
    plant, project = paying.priced_plant(tmp_path / "plant.biomass"), new_project(tmp_path / "project.biomass")
    with Project.open(plant) as opened:
        before, names = paying.owed(opened, "2026-12-31").total, opened.setup.names("source").values()
        run("link", plant, project, *(word for name in names for word in ("--source", name)))
        assert paying.owed(opened, "2026-12-31").total == before > 0
