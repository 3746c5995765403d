import csv
import datetime as dt
import io
import itertools
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from biomass_desktop.project import Project
from biomass_desktop.project.setup_file import setup_text
from biomass_desktop.project.spreadsheets import exporting
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.parsing import parse_text
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.records.sources import Source
from biomass_desktop.spreadsheets.escaping import as_text, clipboard_text, from_text
from biomass_desktop.spreadsheets.headings import Heading, meaning_of
from biomass_desktop.spreadsheets.workbook.list_sheet import heading_of
from tests.projects import load, new_project
from tests.spreadsheets.sheets import bring, taken

AWKWARD = ["=1+1", "+A1", "-", "@SUM(A1)", "'=x", "Total", "n/a", '"a", b;c', "1.0", "#N/A", "{=1}", "<r>x</r>", "007"]
texts = st.sampled_from(AWKWARD) | st.text(max_size=12).filter(parse_text)
days = st.dates(dt.date(2025, 5, 20), dt.date(2025, 7, 10))
weights = st.sampled_from(
    [
        {"gross_lb": "35000 kg", "tare_lb": 30000},
        {"net_lb": 40000},
        {"green_tons": "21.345"},
        {"green_tons": 60, "loads": 3},
    ]
)
percentages = st.sampled_from([None, 0, "41.125", 55])
loads = st.tuples(days, st.booleans(), weights, percentages, texts, st.lists(percentages, max_size=2))
work = st.tuples(
    days, st.sampled_from(["amount", "readings", "end"]), st.sampled_from(["", "gallons", "filled_gallons"])
)


def fill(project, source, loads, work, results):
    project.add(Source, {"name": source, "open_burn_pct": 100, "round_trip_miles": 10})
    with project.changing() as change:
        for number, (day, has_ticket, weight, moisture, text, samples) in enumerate(loads):
            ticket = f"{number:03}{text}" if has_ticket else ""
            typed = {"date": day, "ticket": ticket, "source": source, "landing": text, "note": text, **weight}
            id_ = change.add(Load, {**typed, "moisture_pct": moisture})
            for result in samples:
                link = {"ticket": ticket} if ticket else {"load": id_}
                change.add(Sample, {"date": day + dt.timedelta(9), "wet_g": 500, "moisture_pct": result, **link})
        for kind, unit in ((Hours, "Grinder"), (Mileage, "Van 1")):
            for number, (day, how, fuel) in enumerate([(dt.date(2025, 5, 1), "readings", ""), *sorted(work)]):
                readings = {"start": number * 2, "end": number * 2 + 1}
                typed = {"amount": {kind.AMOUNT: 2}, "readings": readings, "end": {"end": readings["end"]}}[how]
                change.add(kind, {"date": day, kind.UNIT: unit, **typed, **({fuel: "300 litres"} if fuel else {})})
        for number, day in enumerate(results):
            change.add(HeatingValue, {"date": day, "hhv_btu_per_dry_lb": f"{19 + number} MJ/kg"})


@pytest.fixture
def fresh(tmp_path):
    numbers = itertools.count()
    return lambda *setup: Project.open(new_project(tmp_path / f"{next(numbers)}.biomass", *setup))


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(
    source=texts,
    loads=st.lists(loads, max_size=6),
    work=st.lists(work, max_size=8),
    results=st.lists(days, max_size=3),
    period=st.sampled_from(["2025", "2025-06", "2025-07"]),
)
def test_csv_files_import_back_to_the_same_totals(fresh, source, loads, work, results, period):
    with fresh() as project:
        fill(project, source, loads, work, results)
        files, before = exporting.csv_files(project, Period.parse(period)), project.last_commit()
        with fresh(files["project.toml"].decode()) as copy:
            for kind in TABLE_KINDS:
                again = bring(project, files[f"{kind}.csv"], kind)
                assert (again.is_ready, again.changed, project.last_commit()) == (True, [], before)
                records = taken(copy, files[f"{kind}.csv"], kind)
                if period == "2025":
                    assert sorted(map(repr, records)) == sorted(
                        repr(one.record) for one in project.find(TABLE_KINDS[kind]).all()
                    )
            assert copy.report(period).values == project.report(period).values


def test_the_commands_take_a_project_out_and_back(run, mixed, tmp_path):
    run("export", mixed.path, "--period", "2025-11..2026-02", "--out", tmp_path / "out")
    run("new", tmp_path / "copy.biomass", "--setup", tmp_path / "out" / "project.toml")
    for kind in TABLE_KINDS:
        run("import", tmp_path / "copy.biomass", kind, tmp_path / "out" / f"{kind}.csv")
    reports = [
        run("report", file, "--period", "2026", "--json").stdout for file in (mixed.path, tmp_path / "copy.biomass")
    ]
    assert reports[0] == reports[1]


def test_the_workbooks_own_sheets_import_back(mixed, fresh):
    book = exporting.workbook(mixed, mixed.span())
    with fresh(setup_text(mixed)) as copy:
        for kind in TABLE_KINDS:
            taken(copy, book, kind)
        assert copy.report(mixed.span()).values == mixed.report(mixed.span()).values


def test_an_exported_row_can_be_edited_but_not_copied_with_its_id(project):
    load(project, green_tons=20)
    header, row = exporting.csv_files(project, Period.parse("2025"))["loads.csv"].decode().splitlines()
    edited = row.replace(",20,", ",21,")
    assert bring(project, "\n".join([header, row, edited])).bad_rows == {3}
    assert [each.wet_tons for each in taken(project, f"{header}\n{edited}", apply_changes=True)] == [21]


@given(st.text() | st.text("'=+-@ \ta"))
def test_guarded_text_is_never_a_formula_and_comes_back_as_it_was(text):
    assert not as_text(text).lstrip().startswith(("=", "+", "-", "@"))
    assert from_text(as_text(text)) == text


def test_the_clipboard_keeps_text_as_text_and_numbers_as_numbers():
    assert clipboard_text([["=1+1", -2, None, "a\tb"]]) == '\'=1+1\t-2\t\t"a\tb"\n'


def test_users_text_stays_text_in_every_export(project):
    project.correct("definition:project", {"title": "=1+1"}, "Renamed")
    for name in AWKWARD:
        project.add(Source, {"name": name, "open_burn_pct": 100})
        load(project, source=name, ticket=name, note=name)
    period = Period.parse("2025-06")

    rows = csv.reader(io.StringIO(exporting.csv_files(project, period)["loads.csv"].decode()))
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]

    book = exporting.workbook(project, period)
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_name("Loads").to_python()
    assert {row[sheet[3].index("Source")] for row in sheet[4:]} == set(AWKWARD)
    with zipfile.ZipFile(io.BytesIO(book)) as parts:
        assert not any(b"<f>1+1" in parts.read(name) or b"<f>SUM(A1)" in parts.read(name) for name in parts.namelist())


@pytest.mark.parametrize("out", ["blank.xlsx", "blank"])
def test_templates_are_empty_tables_that_never_replace_a_file(run, project, tmp_path, out):
    run("export", project.path, "--templates", "--out", tmp_path / out)
    for kind in TABLE_KINDS:
        table = tmp_path / out if out.endswith("xlsx") else tmp_path / out / f"{kind}.csv"
        outcome = bring(project, table.read_bytes(), kind)
        assert outcome.is_ready
        assert all(column.is_read for column in outcome.columns)
    assert "exists already" in run("export", project.path, "--templates", "--out", tmp_path / out, code=1).stderr


@pytest.mark.parametrize("kind", TABLE_KINDS.values())
def test_every_heading_that_we_write_is_read_as_its_field(kind):
    for name, field in kind.fields().items():
        assert [meaning_of(kind, Heading(0, (each,))).field for each in (name, heading_of(field))] == [name, name]


def test_the_setup_alone_and_a_name_that_is_none_of_ours(run, project, tmp_path):
    run("export", project.path, "--out", tmp_path / "setup.toml")
    assert (tmp_path / "setup.toml").read_text("utf-8") == setup_text(project)
    assert "folder" in run("export", project.path, "--out", tmp_path / "loads.csv", code=1).stderr
    assert "folder" in run("export", project.path, "--out", project.path, code=1).stderr
