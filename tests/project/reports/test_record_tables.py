import contextlib
import sqlite3

import pytest

from biomass_desktop import api
from biomass_desktop.project.reports.record_tables import TABLES
from biomass_desktop.records.assumptions import Rate
from tests.projects import load


def query(path, sql):
    with contextlib.closing(sqlite3.connect(path)) as db:
        return db.execute(sql).fetchall()


def test_a_frame_adds_up_to_the_report(plant):
    with api.Project.open(plant.path, read_only=True) as project:
        values = {key: float(value or 0) for key, value in project.report("2025-12").values.items()}
        loads, hours = project.frame(api.Load, "2025-12"), project.frame(api.Hours, api.Period.parse("2025-12"))
        assert len(project.frame(api.Load)) == 46
        assert project.frame(api.Sample, "2025-12").load_id.dropna().isin(loads.id).all()
    counted = loads[loads.eligible]
    sums = [*counted[["loads", "green_tons", "dry_tons"]].sum(), counted[counted.estimated].dry_tons.sum()]
    assert sums == pytest.approx([values[key] for key in ("loads", "BM_T_W", "BM_T_D", "BM_EST_D")])
    assert [hours.hours.sum(), hours.gallons.sum()] == pytest.approx([values["T_FF"], values["V_FF"]])
    assert set(loads.date.dt.month) == {12} and "Peña Flat" in set(loads.source)


def test_a_frame_has_the_same_columns_and_types_when_empty(project):
    with api.Project.open(project.path) as opened:
        load(opened, ticket="007", net_lb="20000 kg")
        for kind in TABLES:
            assert dict(opened.frame(kind, "2030").dtypes) == dict(opened.frame(kind).dtypes)
        (row,) = opened.frame(api.Load).to_dict("records")
        assert (row["ticket"], round(row["net_lb"]), row["partly_unloaded"]) == ("007", 44092, False)
        for kind in (Rate, "loads"):
            with pytest.raises(api.Refused, match="Load, Sample"):
                opened.frame(kind)


def test_the_database_has_keys_and_worked_out_tons(run, plant, tmp_path):
    run("export", plant.path, "--out", out := tmp_path / "new" / "records.db")
    report = plant.report(plant.span())
    assert query(out, "PRAGMA foreign_key_check") == []
    assert {row[2:4] for row in query(out, "PRAGMA foreign_key_list(loads)")} == {
        ("sources", "source_id"),
        ("vehicles", "truck_id"),
    }
    sums = {
        "BM_T_D": "SELECT sum(dry_tons) FROM loads JOIN sources ON source_id = sources.id WHERE sources.eligible",
        "BM_T_W": "SELECT sum(green_tons) FROM loads WHERE eligible",
        "V_FF": "SELECT sum(gallons) FROM hours",
        "VM": "SELECT (SELECT sum(miles) FROM mileage) + (SELECT sum(miles) FROM estimated_hauls)",
        "GHG_NET": "SELECT sum(value) FROM results WHERE key = 'GHG_NET'",
    }
    for key, sql in sums.items():
        assert query(out, sql)[0][0] == pytest.approx(float(report[key])), key
    assert query(out, "SELECT ticket, date FROM loads LIMIT 1") == [("000981", "2025-11-01")]

    run("export", plant.path, "--period", "2025-12", "--out", out)
    assert query(out, "SELECT DISTINCT substr(date, 1, 7) FROM loads") == [("2025-12",)]
    assert query(out, "PRAGMA foreign_key_check") == []


def test_the_database_holds_no_money_and_no_keys(run, project, tmp_path):
    project.add(Rate, {"name": "Secret haul", "dollars_per_mile": 3, "haul": "yes"})
    run("export", project.path, "--out", out := tmp_path / "records.sqlite")
    names = {name for (name,) in query(out, "SELECT name FROM sqlite_master WHERE type = 'table'")}
    assert names == {*TABLES.values(), "estimated_hauls", "results", "about"}
    kept = [value for (value,) in project.db.rows("SELECT value FROM meta") if len(value) > 20]
    assert kept and not any(text.strip('"').encode() in out.read_bytes() for text in ["Secret haul", *kept])


def test_a_load_whose_source_has_not_arrived_keeps_its_key(run, project, tmp_path):
    load(project)
    project.db.run("DELETE FROM source WHERE id = 'source:ridge'")
    run("export", project.path, "--out", out := tmp_path / "records.db")
    assert query(out, "SELECT name, green_tons FROM loads JOIN sources ON source_id = sources.id") == [("ridge", 25)]


def test_only_an_earlier_export_is_replaced(run, project, tmp_path):
    query(theirs := tmp_path / "theirs.db", "CREATE TABLE loads (id)")
    (copy := tmp_path / "copy.db").write_bytes(project.path.read_bytes())
    (text := tmp_path / "notes.db").write_text("Mine")
    for path in (theirs, copy, text):
        before = path.read_bytes()
        assert "not from an earlier export" in run("export", project.path, "--out", path, code=1).output
        assert path.read_bytes() == before

    run("export", project.path, "--out", out := tmp_path / "records.db")
    with contextlib.closing(sqlite3.connect(out)) as db:
        db.executescript("PRAGMA journal_mode = WAL; CREATE TABLE mine (id)")
        assert "another program" in run("export", project.path, "--out", out, code=1).output
    run("export", project.path, "--templates", "--out", tmp_path / "blank.db", code=1)


def test_two_spellings_of_a_name_are_one_group(run, project, tmp_path):
    project.correct("source:ridge", {"supplier": "Muñoz", "material": "Slash"}, "Known")
    project.correct("source:flat", {"supplier": "MUÑOZ"}, "Known")
    load(project)
    load(project, source="Flat", material="slash")
    run("export", project.path, "--out", out := tmp_path / "records.db")
    sums = """SELECT coalesce(loads.material, sources.material), sum(green_tons)
        FROM loads JOIN sources ON sources.id = source_id GROUP BY supplier, 1"""
    assert query(out, sums) == [("Slash", 50)]
