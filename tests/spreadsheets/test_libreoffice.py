"""LibreOffice works our workbooks out from their formulas alone, and saves tables for us to import."""

import io
import json
import math
import re
import shutil
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from biomass_desktop.project import Project
from biomass_desktop.project.spreadsheets import exporting
from biomass_desktop.records.deliveries import HeatingValue, Sample
from biomass_desktop.records.fleet import Hours, Machine, Mileage, Vehicle
from biomass_desktop.records.later_rates import FuelEconomy, FuelRate, RoundTrip
from biomass_desktop.records.links import Link
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Shares, Source
from tests.projects import CASES, case_project, load, new_project
from tests.spreadsheets.sheets import bring, libreoffice, taken, xlsx

pytestmark = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")

SHARED = ("foresthill-2008", "mixed-quarter", "plant-quarter")
# A figure that occurs once in the records or the setup -> what an auditor types over it.
EDITS = {"77777": "70000", "333.3": "300", "707": "650", "1213": "1211", "35": "25", "123": "99", "61.5": "55"}
EDITS |= {"26.5": "21", "47.5": "52"}


def every_rule(path, edits):
    """Fill-ups, missing starts, a new meter, dated shares and rates, units, and each kind of estimate."""

    def figure(text):
        return edits.get(text, text)

    project = Project.open(new_project(path))
    project.add(Parameters, {"month": "2025-06", "kwh_per_mmbtu": figure("61.5"), "edition": "3.1"})
    project.add(Parameters, {"month": "2025-08", "gwp": "AR5", "fuel_product_pct": 5, "fuel_product_lb_per_mmbtu": 160})
    project.add(Source, {"name": "R*", "decay_pct": 100, "round_trip_miles": figure("123")})
    project.add(Source, {"name": ">5", "eligible": "no"})
    project.add(
        Shares,
        {"source": "Ridge", "month": "2025-07", "open_burn_pct": figure("35"), "decay_pct": 100 - int(figure("35"))},
    )
    project.add(Machine, {"name": "Chipper", "fuel": "biodiesel", "fuel_lb_per_gallon": 20.8})
    project.add(Vehicle, {"name": "Hired", "fuel": "propane"})
    load(project, ticket="1", gross_lb=figure("77777"), truck="Van 1", moisture_pct=44)
    project.add(Sample, {"date": "2025-07-01", "ticket": "1", "wet_g": 500, "dry_g": figure("333.3"), "pan_g": 12})
    project.add(Sample, {"date": "2025-06-12", "ticket": "1", "wet_g": 500})
    project.add(Sample, {"date": "2025-06-11", "ticket": "99", "moisture_pct": 9})
    project.add(Sample, {"date": "2025-06-11", "load": load(project, net_lb="20000 kg"), "dry_basis_pct": 80})
    load(project, time="09:00", truck="Hired")
    load(project, time="10:00", source="R*", green_tons=70, loads=3)
    load(project, time="11:00", source=">5", dry_tons=5)
    load(project, date="2025-06-20", source="Flat", gross_lb="19000+16000 kg", deduction_lb=900, truck="Hired")
    load(project, date="2025-07-20", source="Flat", rejected="Rocks", moisture_pct=30, truck="Hired")
    load(project, date="2025-07-21", source="", direction="out", material="Ash", truck="Hired")
    for pct, last in ((30, "2025-06-20"), (50, "2025-07-31")):
        covered = {"source": "Flat", "covers_from": "2025-06-01", "covers_to": last}
        project.add(Sample, {"date": last, "moisture_pct": pct, **covered})
    load(project, date="2025-07-10", truck="Van 1")
    load(project, date="2025-08-10", source="Flat", dry_tons=14)
    project.add(HeatingValue, {"date": "2025-05-03", "hhv_btu_per_wet_lb": 5000, "moisture_pct": 42})
    project.add(
        HeatingValue, {"date": "2025-08-03", "lhv_btu_per_wet_lb": "10 MJ/kg", "moisture_pct": 42, "hydrogen_pct": 6}
    )
    project.add(HeatingValue, {"date": "2025-08-04", "lhv_btu_per_dry_lb": 8000, "hydrogen_pct": 6})
    for day, entry in {
        "05-30": {"start": 1200, "end": 1205},
        "06-02": {"end": figure("1213")},
        "06-03": {"hours": 4, "gallons": 0},
        "06-30": {"end": 1220},
        "07-01": {"end": 1224, "filled_gallons": figure("707")},
        "07-02": {"new_meter": "yes", "start": 0, "hours": 3},
        "08-03": {"end": 9},
    }.items():
        project.add(Hours, {"date": f"2025-{day}", "machine": "Grinder", **entry})
    project.add(Hours, {"date": "2025-07-05", "machine": "Chipper", "hours": 2, "gallons": "100 litres"})
    project.add(Mileage, {"date": "2025-06-05", "vehicle": "Van 1", "start": 500, "end": 900})
    project.add(Mileage, {"date": "2025-08-05", "vehicle": "Van 1", "end": 1000, "filled_gallons": 120})
    project.add(FuelRate, {"machine": "Grinder", "month": "2025-07", "gallons_per_hour": figure("26.5")})
    project.add(FuelRate, {"machine": "Grinder", "month": "2025-08", "gallons_per_hour": 24})
    project.add(FuelEconomy, {"vehicle": "Van 1", "month": "2025-07", "mpg": 6})
    project.add(FuelEconomy, {"vehicle": "Hired", "month": "2025-07", "mpg": 3})
    project.add(RoundTrip, {"source": "Flat", "month": "2025-07", "round_trip_miles": figure("47.5")})
    project.add(Source, {"name": "Linked", "open_burn_pct": 100, "round_trip_miles": 30})
    link = {"source": "Linked", "project": "0" * 32, "title": "Cedar", "their_source": "source:a", "their_name": "A"}
    project.add(Link, link | {"month": "2025-07", "until": "2025-07"})
    project.add(Link, link | {"month": "2025-09"})
    for month in ("06", "07", "08", "09"):
        load(project, date=f"2025-{month}-15", source="Linked", truck="Hired", moisture_pct=20)
    return project


def without_results(book, edits):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            xml = re.sub(r'(?: t="\w+")?(><f>[^<]*</f>)<v>[^<]*</v>', r"\1", old.read(name).decode())
            new.writestr(name, re.sub(r"(?<=<v>)[\d.]+(?=</v>)", lambda old: edits.get(old[0], old[0]), xml))
    return out.getvalue()


def cells(book):
    opened = CalamineWorkbook.from_filelike(io.BytesIO(book))
    sheets = {name: opened.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in opened.sheet_names}
    return {
        (name, row, column): cell if isinstance(cell, float) else str(cell)
        for name, rows in sheets.items()
        for row, line in enumerate(rows, 1)
        for column, cell in enumerate(line)
        if cell != ""
    }


def agree(ours, theirs):
    both_figures = isinstance(ours, float) and isinstance(theirs, float)
    return math.isclose(ours, theirs, rel_tol=1e-12, abs_tol=1e-9) if both_figures else ours == theirs


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return tmp_path_factory.mktemp("libreoffice")


@pytest.fixture(scope="module")
def books(tmp_path_factory, profile):
    """Name -> our own figures as a workbook holds them, and what LibreOffice made of the formulas."""
    folder = tmp_path_factory.mktemp("books")
    summer, ours = Period.parse("2025-06..2025-09"), {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BIOMASS_DESKTOP_HOME", str(folder / "home"))
        for case in SHARED:
            with Project.open(case_project(folder / case, case)) as project:
                ours[case] = exporting.workbook(project, project.span())
        for name, edits in (("rules", {}), ("edited", EDITS)):
            with every_rule(folder / name, edits) as project:
                ours[name] = exporting.workbook(project, summer)
        with Project.open(new_project(folder / "small")) as project:
            ours["empty"] = exporting.workbook(project, summer)
            project.add(Source, {"name": "Dump", "landfill_pct": 100})
            load(project, source="Dump")
            ours["incomplete"] = exporting.workbook(project, summer)
    for name, book in ours.items():
        bare = without_results(ours["rules"], {**EDITS, "65": "75"}) if name == "edited" else without_results(book, {})
        (folder / f"{name}.xlsx").write_bytes(bare)
    libreoffice(profile, "xlsx", folder / "out", [folder / f"{name}.xlsx" for name in ours])
    return {name: (cells(book), cells((folder / "out" / f"{name}.xlsx").read_bytes())) for name, book in ours.items()}


def test_every_formula_recalculates_to_our_own_figure(books):
    for name, (ours, theirs) in books.items():
        places = {place for place in ours.keys() | theirs.keys() if not re.match(r"\w+:\w{24}", str(ours.get(place)))}
        pairs = {at: (ours.get(at), theirs.get(at)) for at in sorted(places)}
        assert [(at, pair) for at, pair in pairs.items() if not agree(*pair)] == [], name
    assert books["edited"][1] != books["rules"][1]

    for case in SHARED:
        theirs = books[case][1]
        rows = {cell: row for (sheet, row, column), cell in theirs.items() if (sheet, column) == ("Months", 2)}
        columns = {cell: column for (sheet, row, column), cell in theirs.items() if (sheet, row) == ("Months", 4)}
        months = {
            key: values
            for key, values in json.loads((CASES / case / "expected.json").read_text()).items()
            if len(key) == 7
        }
        for month, expected in months.items():
            found = {key: theirs["Months", rows[key], columns[float(month.replace("-", ""))]] for key in expected}
            assert {key: None if cell == "—" else cell for key, cell in found.items()} == pytest.approx(
                expected, abs=1e-6
            )

    nets = {
        name: next(
            theirs[sheet, row, 3] for (sheet, row, _), cell in theirs.items() if (sheet, cell) == ("Form C", "GHGNET")
        )
        for name, (_, theirs) in books.items()
    }
    assert (round(nets["foresthill-2008"], 2), nets["empty"], nets["incomplete"]) == (1656.71, 0, "incomplete")


@pytest.mark.parametrize("format_", ["xls", "ods"])
def test_older_and_open_workbooks(project, profile, tmp_path, format_):
    rows = [
        ["Moisture bench"],
        [],
        ["", "Date", "Ticket #", "MC"],
        ["", (45810, "m/d/yy"), "000981", (0.41, "0%")],
        ["", (45811, "d mmm yyyy"), 982, (0.41, "0%")],
        ["", "2025-06-04", 983, 38.5],
        ["", "2025-06-05", 984, ("=1/0", "0", "#DIV/0!")],
    ]
    (tmp_path / "bench.xlsx").write_bytes(xlsx({"Notes": [["Read me"]], "Bench": rows}))
    libreoffice(profile, format_, tmp_path, [tmp_path / "bench.xlsx"])
    content = (tmp_path / f"bench.{format_}").read_bytes()

    assert [(each.row, "error" in each.cause) for each in bring(project, content, "moisture").problems] == [(7, True)]
    assert [
        (str(each.date), each.ticket, each.moisture) for each in taken(project, content, "moisture", leave_out={7})
    ] == [
        ("2025-06-02", "000981", 41),
        ("2025-06-03", "982", 41),
        ("2025-06-04", "983", 38.5),
    ]
