import tomllib
from decimal import Decimal

import pytest

from biomass_desktop.errors import FieldError
from biomass_desktop.project import Project
from biomass_desktop.project.setup_file import setup_text
from biomass_desktop.records.assumptions import Rate
from biomass_desktop.records.fleet import Hours, Mileage
from tests.accounting.methods.viewing import QUARTER, exactly, printed, rows, view
from tests.projects import load, new_project

TABLE_2 = {
    "Grinder": "17.19",
    "Linkbelt 135": "4.97",
    "Linkbelt 290": "5.96",
    "Chip trucks": "27.13",
    "Water truck": "1.93",
    "Service truck": "0.54",
    "Crew truck": "0.43",
    "Low-bed": "0.29",
    "All": "58.43",
}


@pytest.mark.parametrize("days", [{}, {"dry_tons_per_day": "", "working_days": 45}])
def test_table_2(demo, days):
    result = view(demo, "cost", "2008", **days)
    per_ton = {name: row[-1] for name, row in rows(result, "Cost by equipment").items()}
    assert per_ton == {name: printed(text) for name, text in TABLE_2.items()}
    assert result["cost_per_mmbtu"] == printed("3.25")
    assert result["burning_avoided"] == printed("8,000")
    assert bool(result.warnings) == bool(days)


def test_the_reports_38_dollars_is_explained_and_not_forced(demo):
    result = view(demo, "cost", "2008")
    assert round(result["cost_per_ton_study"]) == 54
    assert any("$38" in note for note in result.notes)
    assert round(view(demo, "cost", "2008", fuel_value="38.43")["cost_per_ton_study"]) == 38
    (chart,) = result.charts
    curve = dict(zip(chart.x, chart.series["By the 2008 study's method"], strict=True))
    assert curve[0] == pytest.approx(58.42 / 0.5263, rel=1e-3) and curve[70] < 0


def test_production_by_landing(foresthill):
    landings = rows(view(foresthill, "cost", "2008"), "Production by landing")
    assert landings["BFP"] == [12, 84, 7, Decimal("2110.8"), Decimal("31.5"), exactly(2110.8 / 31.5)]
    assert landings["All"][:2] == [49, 297]


def test_a_landing_is_one_however_it_is_spelled_and_void_loads_are_left_out(project):
    load(project, landing="North 2")
    load(project, landing="north  2", date="2025-06-11")
    project.void(load(project, landing="North 2"), "Entered twice")
    for machine in ("Grinder", "Excavator"):
        project.add(Hours, {"date": "2025-06-10", "machine": machine, "hours": 2, "landing": "NORTH 2"})
    assert rows(view(project, "cost"), "Production")["North 2"] == [2, 2, 1, 50, 2, 25]


def test_a_live_project_prices_what_was_logged(project):
    load(project, truck="Van 1", dry_tons=15)
    load(project, date="2025-06-11", dry_tons=15)
    project.add(Hours, {"date": "2025-06-10", "machine": "Grinder", "hours": 3})
    for vehicle, miles in (("Van 1", 90), ("Crew truck", 40)):
        project.add(Mileage, {"date": "2025-06-10", "vehicle": vehicle, "miles": miles})
    unpriced = view(project, "cost")
    assert unpriced.values["cost"] is None and not unpriced.charts
    assert unpriced.missing == [
        *(f"{name} has no cost rate." for name in ("Crew truck", "Grinder")),
        "The chip vans have no cost rate.",
        "Van 1 has no cost rate.",
    ]
    for rate in (
        {"name": "Grinding", "machine": "Grinder", "dollars_per_hour": 400, "hours_per_day": 8},
        {"name": "Own van", "vehicle": "Van 1", "dollars_per_mile": 2},
        {"name": "Hired vans", "haul": "yes", "dollars_per_mile": 3},
        {"name": "Crew", "vehicle": "Crew truck", "dollars_per_hour": 20, "hours_per_day": 2},
    ):
        project.add(Rate, rate)
    result = view(project, "cost")
    dollars = {name: row[-2] for name, row in rows(result, "Cost by equipment").items()}
    assert dollars == {"Grinding": 1200, "Own van": 180, "Hired vans": 240, "Crew": 80, "All": 1700}
    assert result["cost_per_ton_protocol"] == exactly((1700 - 30 * 30) / project.report("2025")["GHG_NET"])
    assert view(project, "cost", machine_hours="typical day")["cost"] == 400 * 8 * 2 + 500


def test_a_negative_net_has_no_cost_per_ton_and_every_load_shares_the_cost(mixed):
    result, report = view(mixed, "cost", QUARTER), mixed.report(QUARTER)
    assert report["GHG_NET"] < 0 and result["cost_per_ton_protocol"] is None
    assert result["green_tons"] == report["BM_T_W"] + report["BM_INELIGIBLE_W"]
    assert result["dry_tons"] == exactly(sum(line.dry for month in report.months for line in month.sources))


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({}, "dollars_per_hour"),
        ({"dollars_per_hour": 1, "dollars_per_mile": 1}, "dollars_per_hour"),
        ({"dollars_per_hour": 50}, "hours_per_day"),
        ({"dollars_per_mile": 2, "machine": "Grinder"}, "vehicle"),
        ({"dollars_per_mile": 2, "vehicle": "Van 1", "haul": "yes"}, "haul"),
    ],
)
def test_a_rate_that_cannot_be_applied_is_refused(project, typed, field):
    with pytest.raises(FieldError) as refusal:
        project.add(Rate, {"name": "Work", **typed})
    assert refusal.value.field == field


def test_rates_and_assumptions_go_with_the_setup_file(demo, tmp_path):
    text = setup_text(demo)
    assert len(tomllib.loads(text)["rates"]) == 8
    with Project.open(new_project(tmp_path / "again.biomass", text)) as again:
        assert setup_text(again) == text
