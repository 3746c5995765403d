from decimal import Decimal

import pytest

from biomass_desktop.records.assumptions import Rate
from biomass_desktop.records.fleet import Mileage
from biomass_desktop.records.sources import Source
from tests.accounting.methods.viewing import QUARTER, exactly, rows, view
from tests.projects import load


def test_with_nothing_typed_it_is_the_protocol_and_the_cost_view(demo, mixed):
    assert view(mixed, "what-if", QUARTER)["net"] == exactly(mixed.report(QUARTER)["GHG_NET"])
    assert view(demo, "what-if", "2008")["cost_per_ton"] == exactly(view(demo, "cost", "2008")["cost_per_ton_protocol"])


@pytest.mark.parametrize(
    ("trial", "record", "correction"),
    [
        ({"round_trip_miles": 200}, "source:ridge", {"round_trip_miles": 200}),
        ({"open_burn_pct": 60, "decay_pct": 40}, "source:ridge", {"open_burn_pct": 60, "decay_pct": 40}),
        ({"moisture_pct": 30}, "parameters:2025-01", {"expected_moisture_pct": 30}),
        ({"grid_lb_per_mwh": 500}, "parameters:2025-01", {"grid_lb_per_mwh": 500}),
        ({"gwp": "AR6"}, "parameters:2025-01", {"gwp": "AR6"}),
        ({"pile_ch4": 20}, "parameters:2025-01", {"open_burn_ch4_per_dry_ton": "0.01"}),
    ],
)
def test_a_trial_gives_what_the_same_records_would(project, trial, record, correction):
    load(project, truck="Van 1")
    load(project, date="2025-07-01")
    project.add(Mileage, {"date": "2025-06-10", "vehicle": "Crew truck", "miles": 70})
    before = project.last_commit()
    result = view(project, "what-if", **trial)
    assert project.last_commit() == before and result["net_change"] != 0
    project.correct(record, correction, "To compare")
    assert result["net"] == exactly(project.report("2025")["GHG_NET"])


def test_the_break_even_round_trip_uses_up_the_net(demo):
    miles = view(demo, "what-if", "2008")["break_even_round_trip"]
    assert round(miles) == 2378
    assert abs(view(demo, "what-if", "2008", round_trip_miles=round(miles, 12))["net"]) < Decimal("1e-9")


def test_only_the_hauls_cost_follows_the_distance(project):
    load(project, dry_tons=15)
    project.add(Rate, {"name": "Vans", "haul": "yes", "dollars_per_mile": 2})
    project.add(Rate, {"name": "Crew", "dollars_per_hour": 50, "hours_per_day": 2})
    result = view(project, "what-if", round_trip_miles=40, fuel_value=20)
    assert (result["cost"], result["fuel_sales"], result["paying_round_trip"]) == (180, 300, 100)
    assert result["cost_per_ton"] == exactly(-120 / result["net"])


def test_the_tornado_is_widest_first_over_the_stated_ranges(demo):
    result = view(demo, "what-if", "2008", round_trip_miles=400)
    table = rows(result, "One input")
    assert table["Pile CH4"][0] == "1.7 to 21.7 lb/dry ton" and table["Round trip"][0] == "20 to 400 miles"
    assert table["Pile CH4"][2] - table["Pile CH4"][1] == exactly(4191.7 * 20 / 2000 * 21 * 0.95)
    net, cost, _ = result.charts
    widths = [abs(high - low) for low, high in zip(*net.series.values(), strict=True)]
    assert widths == sorted(widths, reverse=True) and net.base == float(result["net"])
    assert (len(net.labels), len(cost.labels)) == (6, 7)  # the fuel's value moves only the cost


def test_a_net_that_is_negative_with_no_haul_has_no_break_even(project):
    load(project)
    result = view(project, "what-if", decay_pct=100)
    assert result["net"] < 0 and result["break_even_round_trip"] is None and result["cost_per_ton"] is None


def test_a_trial_can_supply_what_the_records_lack(project):
    project.add(Source, {"name": "New"})
    load(project, source="New", dry_tons=10)
    assert view(project, "what-if", landfill_pct=100, round_trip_miles=0).values["net"] is None
    result = view(project, "what-if", landfill_pct=100, round_trip_miles=40, landfill_ch4_per_dry_ton="0.1")
    assert result["net"] == exactly(21 - 18 + 10 * 17 * 60 * 0.4 / 1000 - 10 * 22.23 / 2000)
