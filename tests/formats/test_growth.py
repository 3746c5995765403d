"""The format grows: laptops of different releases share a project, and agree once they are all updated."""

import csv
import zipfile

import pytest
from pypdf import PdfReader

from tests.formats.releases import ROOT, Laptop, install_edited, install_release
from tests.projects import SMALL_SETUP

A_LOAD = "{'date': '2025-06-10', 'source': 'Ridge', 'net_lb': 50000, 'ticket': %s}"
NEW_KIND = """class Inspection(Record):
    KIND, TITLE = "inspection", "scale inspection"
    TABLE, SHEET = "inspections", "Inspections"
    WRITERS = (CLERK,)

    date: dt.date = entry(Date(), "Date", required=True)
    inspector: str = entry(Text(), "Inspector", names="sealer")


class HeatingValue("""


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return install_release(1, tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    """A later release, made as docs/architecture.md says: a new field, a new kind, and contractors may add loads."""
    edits = [
        ("records/deliveries.py", "    weigher: str =", '    seal: str = entry(Text(), "Seal")\n    weigher: str ='),
        ("records/deliveries.py", "WRITERS = (CLERK,)", 'WRITERS = (CLERK, "contractor")'),
        ("records/deliveries.py", "class HeatingValue(", NEW_KIND),
        ("database/project_file.py", "def current_format", "MIGRATIONS.append(lambda _: None)\n\n\ndef current_format"),
    ]
    return install_edited(tmp_path_factory.mktemp("later"), edits)


def pair(tmp_path, office_has, other_has, role="clerk"):
    office, other = Laptop(tmp_path / "office", office_has), Laptop(tmp_path / "other", other_has)
    office.found(SMALL_SETUP, tmp_path / "store")
    office.invite(other, role, tmp_path / "store")
    return office, other


def exchange(*laptops):
    for laptop in (*laptops, laptops[0]):
        laptop.sync()


@pytest.mark.parametrize("founder_is_updated", [False, True])
def test_the_release_and_todays_code_sync_in_both_directions(tmp_path, released, founder_is_updated):
    office, clerk = pair(tmp_path, *((ROOT, released) if founder_is_updated else (released, ROOT)))
    old, new = (clerk, office) if founder_is_updated else (office, clerk)
    old.do(f"project.add(Load, {A_LOAD % 1}); project.add(Load, {A_LOAD % 2})")
    new.do(f"project.add(Load, {A_LOAD % 3})")
    exchange(old, new)
    new.do(
        "project.correct('load:2025:1', {'net_lb': 40000}, 'Misread'); project.void('load:2025:2', 'Copy')\n"
        "project.add(Sample, {'date': '2025-06-11', 'ticket': 1, 'moisture_pct': 40})\n"
        "project.add(Hours, {'date': '2025-06-10', 'machine': 'Grinder', 'hours': '5:30'})"
    )
    old.do("project.correct('load:2025:3', {'ticket': 4}, 'Misread')")
    exchange(old, new)
    theirs, ours = old.report()["values"], new.report()["values"]
    assert (theirs["BM_T_W"], theirs["BM_T_D"], theirs["T_FF"]) == (45, 27, 5.5)
    assert {key: ours[key] for key in theirs} == theirs

    old.program = ROOT
    assert old.report()["values"] == ours
    old.run("check-file", old.file)


def test_what_is_new_is_kept_until_the_update_and_the_totals_say_so(tmp_path, released, later):
    office, clerk = pair(tmp_path, later, released)
    office.do(f"project.add(Load, {A_LOAD % 1}); project.add(Load, {A_LOAD % 2} | {{'seal': 'S-7'}})")
    office.sync()
    assert "Update this one" in clerk.sync()
    assert clerk.report()["values"]["BM_T_W"] == 25

    clerk.program = ROOT
    june, july = clerk.report("2025-06"), clerk.report("2025-07")
    assert (june["complete"], july["complete"]) == (False, True)
    assert "Update this one" in june["missing"][0]

    clerk.program = later
    assert clerk.report() == office.report()
    assert clerk.report()["values"]["BM_T_W"] == 50


def test_a_change_that_was_held_counts_after_an_update_that_allows_it(tmp_path, later):
    office, contractor = pair(tmp_path, ROOT, later, "contractor")
    contractor.do(f"project.add(Load, {A_LOAD % 1})")
    exchange(contractor, office)
    assert office.report()["values"]["BM_T_W"] == 0
    office.program = later
    assert office.report()["values"]["BM_T_W"] == contractor.report()["values"]["BM_T_W"] == 25


def test_a_field_and_a_kind_are_each_declared_in_one_place(tmp_path, later):
    office, clerk = pair(tmp_path, later, later)
    (clerk.folder / "loads.csv").write_text("Date,Ticket,Source,Net lb,Seal\n2025-06-10,1,Ridge,50000,S-7\n")
    (clerk.folder / "visits.csv").write_text("Date,Sealer\n2025-06-12,The county\n")
    clerk.run("import", clerk.file, "loads", "loads.csv")
    clerk.run("import", clerk.file, "inspections", "visits.csv")
    shown = clerk.do("""
from pathlib import Path
from biomass_desktop.project.scale_house.tickets import ticket_pdf
from biomass_desktop.records.deliveries import Inspection
from biomass_desktop.ui.app import application
from biomass_desktop.ui.records.columns import columns_of
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace
project.correct("load:2025:1", {"seal": "S-8"}, "Misread")
Path("ticket.pdf").write_bytes(ticket_pdf(project, "load:2025:1").content)
application()
print(list(RecordForm(Workspace(project), Load).editors), [each.order for each in columns_of(Inspection)])
""")
    assert "'seal'" in shown and "['date', 'inspector', 'state']" in shown
    ticket = " ".join(PdfReader(clerk.folder / "ticket.pdf").pages[0].extract_text().split())
    assert "Correction ticket" in ticket and "Seal was S-7, and is S-8." in ticket and "Seal S-8" in ticket

    exchange(clerk, office)
    office.run("export", office.file, "--out", "tables")
    office.run("export", office.file, "--out", "book.xlsx")
    for table, column, text in (("loads", "seal", "S-8"), ("inspections", "inspector", "The county")):
        with (office.folder / "tables" / f"{table}.csv").open(encoding="utf-8-sig") as file:
            assert [row[column] for row in csv.DictReader(file)] == [text]
    with zipfile.ZipFile(office.folder / "book.xlsx") as book:
        cells = b"".join(map(book.read, book.namelist()))
    assert b"S-8" in cells and b"The county" in cells


def test_the_release_holds_and_passes_on_the_records_of_the_plants_reports(tmp_path, released):
    office, old = pair(tmp_path, ROOT, released, "developer")
    (office.folder / "list.csv").write_text("Ticket,Date,Net lb\n1,2025-06-10,50000\n")
    office.do(f"""
from biomass_desktop.project.reports.worksheets import save_settings
project.add(Load, {A_LOAD % 1})
project.correct('source:ridge', {{'sustainable_forestry': 'yes'}}, 'Known now')
save_settings(project, {{'hazard_pct': '75'}})
""")
    office.run("reconcile", office.file, "list.csv", "--attach")
    office.sync()
    assert "Update this one" in old.sync()
    assert old.report()["values"]["BM_T_W"] == 25
    old.do(f"project.add(Load, {A_LOAD % 2})")
    exchange(old, office)

    old.program = ROOT
    kept = """
from biomass_desktop.project.reports.worksheets import saved_settings
from biomass_desktop.records.reconciliation import Reconciliation
print(project.get(Source, 'source:ridge').record.sustainable_forestry, saved_settings(project)['hazard_pct'])
print([one.record.list_name for one in project.find(Reconciliation).all()])
print(project.report('2025').values['BM_T_W'] == 50)
"""
    assert old.do(kept).split() == office.do(kept).split() == ["yes", "75", "['list.csv']", "True"]
    old.run("check-file", old.file)
