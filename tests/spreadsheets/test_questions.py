"""What a table leaves in doubt is asked, and what is wrong with it is named. Neither saves anything."""

import datetime as dt
import io
import zipfile
from decimal import Decimal

import pytest

from biomass_desktop.errors import Refused
from biomass_desktop.records.deliveries import Load
from biomass_desktop.spreadsheets.readers import cell_formats, sheet, workbooks
from tests.spreadsheets.sheets import CLEAN, HEADER, bring, notes, taken, xlsx

ONE = "date,source,{}\n2025-06-02,Ridge,{}\n"
TWO_WAYS = "date,source,tons\n03/04/25,Ridge,20\n"
TWO_SHEETS = {name: [["date", "source", "tons"], ["2025-06-02", "Ridge", tons]] for name, tons in (("A", 1), ("B", 2))}

# The table, the flags that settle it, and a field of the load that results.
DOUBTS = {
    "date": (TWO_WAYS, ["--date-order", "dmy"], "date", dt.date(2025, 4, 3)),
    "year first": (
        "date,source,tons\n25/03/04,Ridge,20\n25/03/20,Ridge,20",
        ["--date-order", "ymd"],
        "date",
        dt.date(2025, 3, 4),
    ),
    "fraction": (ONE.format("tons,MC", "20,0.41"), ["--fractions"], "moisture_pct", 41),
    "zero": (ONE.format("tons,MC", "20,0"), ["--zero-moisture", "blank"], "moisture_pct", None),
    "decimal": ("date;source;tons\n2025-06-02;Ridge;23,450", ["--decimal", "comma"], "wet_tons", Decimal("23.45")),
    "t in heading": (ONE.format("Net (t)", "20"), ["--unit", "Net (t)=tons"], "wet_tons", 20),
    "t in cell": (ONE.format("Net", "20 t"), ["--unit", "Net=tons"], "wet_tons", 20),
    "unit in title": ("Weights in kg\n" + ONE.format("Net", "20000"), ["--unit", "Net=lb"], "wet_tons", 10),
    "strange unit": ("date,source,Net\n,,cwt\n2025-06-02,Ridge,400", ["--unit", "Net cwt=lb"], "net_lb", 400),
    "misspelt": (ONE.format("tons,Moisure", "20,41"), ["--map", "Moisure=moisture_pct"], "moisture_pct", 41),
    "twice": (ONE.format("Net lb,Net kg", "40000,18144"), ["--map", "Net kg=ignore"], "wet_tons", 20),
    "no source": ("date,tons\n2025-06-02,20", ["--set", "source=flat"], "source", "source:flat"),
    "no header": (
        "2025-06-02,Ridge,20",
        ["--map", "A=date", "--map", "B=source", "--map", "C=green_tons"],
        "wet_tons",
        20,
    ),
    "sheet": (xlsx(TWO_SHEETS), ["--sheet", "b"], "wet_tons", 2),
    "encoding": (ONE.format("tons,landing", "20,Сосна").encode("cp1251"), ["--encoding", "cp1251"], "landing", "Сосна"),
    "unknown name": (ONE.format("tons,truck", "20,Van #1"), ["--match", "van #1=Van 1"], "truck", "vehicle:van1"),
    "new name": (ONE.format("tons,truck", "20,Van 7"), ["--create-names"], "truck", "vehicle:van7"),
    "bad row": (ONE.format("tons", "20") + "2025-06-03,Ridge,lots", ["--leave-out", "3"], "wet_tons", 20),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_the_message_names_the_flag_that_settles_it(run, project, tmp_path, doubt):
    content, flags, field, value = DOUBTS[doubt]
    table = tmp_path / "table"
    table.write_bytes(content.encode() if isinstance(content, str) else content)
    before = project.last_commit()

    assert flags[0] in run("import", project.path, "loads", table, code=1).stderr
    assert "nothing was saved" in run("import", project.path, "loads", table, *flags, "--dry-run").stdout
    assert project.last_commit() == before

    run("import", project.path, "loads", table, *flags)
    assert getattr(project.find(Load).first().record, field) == value


def test_the_projects_date_order_settles_only_what_the_column_does_not(project):
    project.correct("definition:project", {"date_order": "mdy"}, "As we write them")
    assert bring(project, TWO_WAYS, save=False).days[0] == "2025-03-04"
    assert bring(project, TWO_WAYS + "14/04/25,Ridge,20", save=False).days[0] == "2025-04-03"
    assert bring(project, TWO_WAYS.replace("date", "Date (dd/mm/yy)"), save=False).days[0] == "2025-04-03"


def test_a_column_with_dates_in_both_orders(project):
    table = TWO_WAYS + "14/04/25,Ridge,20\n04/15/25,Ridge,20\n"
    assert [each.topic for each in bring(project, table).questions] == ["date_order"]
    assert bring(project, table, date_order="mdy").bad_rows == {3}


def test_an_unread_column_of_figures_is_reported(project):
    outcome = bring(project, ONE.format("tons,Price,Driver", "20,31.50,Lee"))
    assert outcome.is_ready
    assert "though it has figures: column D (“Price”)" in notes(outcome)


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("2025-06-31,7,Ridge,,78600,31400", "Row 4, column A (“date”): “2025-06-31” is not a day"),
        (",7,Ridge,,78600,31400", "Row 4, column A (“date”): Date: this is needed"),
        (",,,,78600,31400", "Row 4, column A"),
        ("2025-06-20,7,Ridge,,,31400", "Row 4, column E (“gross_lb”)"),
        ("2025-06-20,7,Ridge,,0,0", "Row 4, column E (“gross_lb”)"),
        ("2025-06-20,7,Ridge,,31400,78600", "swapped"),
        ("2025-06-20,7,Ridge,,39.3,15.7", "for tons, write the unit"),
        ("2025-06-20,7,Ridge,,NaN,31400", "“NaN” is not a number"),
        ("2025-06-20,7,Ridge,,#REF!,31400", "spreadsheet's error"),
        ("2025-06-20,7,Ridge,,78,600,31400", "more cells than the header"),
        ("2025-06-20,1.23457E+11,Ridge,,78600,31400", "lost digits"),
        ("2025-06-20,981,Ridge,,78600,31400", "is in row 2 too"),
        ("2025-06-20,7,Rigde,,78600,31400", "no source named “Rigde”. Is it “Ridge”?"),
        ("2025-06-20;7;Ridge;;78600;31400", "Row 4, column A"),
    ],
)
def test_one_bad_row_stops_the_whole_import(project, row, problem):
    outcome = bring(project, CLEAN + row)
    assert outcome.bad_rows == {4}
    assert problem in str(outcome.problems[0])
    assert project.find(Load).count() == 0
    assert len(taken(project, CLEAN + row, leave_out={4})) == 2


def test_fractions_among_percentages_are_problems(project):
    table = "date,ticket,mc\n2025-06-02,1,41\n2025-06-02,2,0.41\n"
    assert bring(project, table, "moisture", fractions=True).bad_rows == {3}


@pytest.mark.parametrize("save", [True, False])
def test_a_rule_across_rows_is_reported_at_its_row(project, save):
    table = "date,machine,start,end\n2025-06-02,Grinder,100,105\n2025-06-03,Grinder,,104\n"
    (problem,) = bring(project, table, "hours", save=save).problems
    assert str(problem).startswith("Row 3, column D (“end”)")
    assert project.report("2025-06")["T_FF"] == 0


@pytest.mark.parametrize(("cached", "shown"), [("#DIV/0!", "#DIV/0!"), ("", "never calculated")])
def test_a_workbooks_failed_formula_is_not_a_blank(project, cached, shown):
    rows = [["date", "machine", "hours", "gallons"], ["2025-06-02", "Grinder", 5, ("=1/0", "0", cached)]]
    (problem,) = bring(project, xlsx({"A": rows}), "hours").problems
    assert (problem.row, problem.column) == (2, "column D (“gallons”)")
    assert shown in problem.cause


def zipped(**parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "choices", "cause"),
    [
        (" \n", {}, "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x01\x02", {}, "is not a table"),
        ("<html><table>", {}, "web page"),
        (zipped(photo="x"), {}, "not an xlsx"),
        (xlsx(TWO_SHEETS)[:900], {}, "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), {}, "damaged"),
        (CLEAN.replace("Ridge", '"Ridge'), {}, "row 2: a quotation mark"),
        (CLEAN + HEADER.replace("gross_lb,tare_lb", "tare_lb,gross_lb"), {}, "Row 4 starts a table with other"),
        (xlsx(TWO_SHEETS), {"sheet": "C"}, "It has: A, B"),
        (CLEAN, {"encoding": "rot13"}, "not an encoding"),
        (CLEAN, {"columns": {"Weight": "net_lb"}}, "no column “Weight”"),
        (CLEAN, {"columns": {"truck": "lorry"}}, "cannot hold “lorry”"),
        (CLEAN, {"units": {"gross_lb": "gal"}}, "cannot be in “gal”"),
        (CLEAN, {"fill": {"colour": "red"}}, "not a field"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(project, content, choices, cause):
    with pytest.raises(Refused, match=cause):
        bring(project, content, **choices)


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (sheet, "LARGEST_FILE", CLEAN),
        (sheet, "MOST_ROWS", CLEAN),
        (sheet, "MOST_ROWS", xlsx(TWO_SHEETS)),
        (workbooks, "LARGEST_UNPACKED", xlsx(TWO_SHEETS)),
        (cell_formats, "MOST_CELLS", xlsx(TWO_SHEETS)),
    ],
    ids=["file", "rows", "sheet rows", "unpacked", "cells"],
)
def test_limits(project, monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(Refused, match="the limit of"):
        bring(project, content)
