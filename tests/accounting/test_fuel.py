"""Hours, miles, fill-ups and estimated haul, as small projects."""

from decimal import Decimal as D

import pytest

from biomass_desktop.errors import FieldError
from biomass_desktop.records.fleet import Hours, Machine, Mileage, Vehicle
from tests.projects import load


def grind(project, date, **typed):
    return project.add(Hours, {"date": f"2025-{date}", "machine": "Grinder", **typed})


def drive(project, date, **typed):
    return project.add(Mileage, {"date": f"2025-{date}", "vehicle": "Van 1", **typed})


def test_zero_gallons_is_a_measurement_and_blank_is_not(project):
    grind(project, "06-02", hours=5, gallons=0)
    grind(project, "06-03", hours=2)
    assert project.report("2025-06")["V_FF"] == 60


def test_a_fill_books_what_the_estimates_left_over(project):
    for day in range(2, 6):
        grind(project, f"06-0{day}", hours=5)
    grind(project, "06-06", hours=5, filled_gallons=700)
    assert project.report("2025-06")["V_FF"] == 700


def test_a_fill_never_moves_an_earlier_month(project):
    grind(project, "05-30", hours=5)
    grind(project, "06-02", filled_gallons=250)
    grind(project, "06-02", hours=5)
    grind(project, "06-09", hours=1, filled_gallons=40)
    assert [project.report(month)["V_FF"] for month in ("2025-05", "2025-06")] == [150, 140]


def test_a_late_entry_is_taken_off_the_fill_that_follows_it(project):
    grind(project, "06-02", filled_gallons=250)
    grind(project, "05-30", hours=5)
    assert [project.report(month)["V_FF"] for month in ("2025-05", "2025-06")] == [150, 100]


def test_a_missing_start_is_the_previous_end_and_a_gap_is_someone_elses_work(project):
    drive(project, "05-30", start=1000, end=1100)
    middle = drive(project, "06-02", end=1250)
    drive(project, "06-03", end=1300)
    drive(project, "06-09", start=2000, end=2050)
    assert project.report("2025-06")["VM"] == 250
    project.void(middle, "Typed twice")
    assert project.report("2025-06")["VM"] == 250


def test_a_first_reading_needs_its_start(project):
    with pytest.raises(FieldError, match="Van 1 has no reading before 2025-06-02") as refusal:
        drive(project, "06-02", end=1250)
    assert (refusal.value.field, project.find(Mileage).count()) == ("start", 0)


def test_a_reading_may_run_backwards_only_on_a_new_meter(project):
    grind(project, "06-02", start=1200, end=1205)
    with pytest.raises(FieldError, match="below the one before"):
        grind(project, "06-03", end=4)
    grind(project, "06-03", start=0, end=4, new_meter=True)
    grind(project, "06-04", end=10)
    assert project.report("2025-06")["T_FF"] == 15


def test_a_meter_cannot_run_more_than_24_hours_a_day(project):
    grind(project, "06-02", start=1200, end=1205)
    with pytest.raises(FieldError, match="more than 24 hours a day"):
        grind(project, "06-03", end=1235)
    grind(project, "06-09", end=1235)


def test_losing_the_only_start_makes_the_month_incomplete(project):
    first = grind(project, "06-02", start=1200, end=1205)
    grind(project, "06-03", end=1210)
    project.void(first, "Another job")
    assert "the reading before it is higher or missing" in project.report("2025-06").missing[0]


def test_metric_entries_are_converted_and_kept_as_typed(project):
    entry = drive(project, "06-02", miles="160.9344 km", gallons="37.85411784 L")
    report = project.report("2025-06")
    assert (float(report["VM"]), float(report["V_TRANS"])) == pytest.approx((100, 10), abs=1e-12)
    assert project.get(Mileage, entry).values["miles"] == "160.9344 km"


def test_haul_is_estimated_only_for_trucks_with_no_entry_that_month(project):
    project.add(Vehicle, {"name": "Borrowed", "fuel": "gasoline"})
    load(project, truck="Van 1")  # 80 miles at its own 5 mpg
    load(project, truck="Borrowed")  # no mpg of its own: the haul's 4 mpg, on diesel
    load(project, source="Flat", green_tons=70, loads=3)  # 3 × 40 miles at 4 mpg
    report = project.report("2025-06")
    assert (report["VM"], report["VM_EST"], report["GHG_TRANS"]) == (280, 280, 66 * D("22.23") / 2000)

    drive(project, "06-30", miles=100)
    report = project.report("2025-06")
    assert (report["VM"], report["VM_EST"]) == (300, 200)


def test_each_fuel_has_its_own_factor_and_an_unknown_one_is_missing(project):
    project.add(Machine, {"name": "Forklift", "fuel": "Propane"})
    other = project.add(Machine, {"name": "Chipper", "fuel": "B20"})
    for name in ("Forklift", "Chipper"):
        project.add(Hours, {"date": "2025-06-02", "machine": name, "hours": 1, "gallons": 100})
    assert project.report("2025-06").missing == ("Chipper has no factor for its fuel, b20.",)
    project.correct(other, {"fuel_lb_per_gallon": 18}, "From the supplier")
    assert project.report("2025-06")["GHG_PROC"] == (1261 + 1800) / D(2000)


def test_a_machines_rate_is_needed_only_for_unmeasured_fuel(project):
    chipper = project.add(Machine, {"name": "Chipper", "fuel": "diesel"})
    project.add(Hours, {"date": "2025-06-02", "machine": "Chipper", "hours": 2})
    assert project.report("2025-06").missing == ("Chipper has no gallons per hour.",)
    project.correct(chipper, {"gallons_per_hour": 10}, "From the manual")
    assert project.report("2025-06")["V_FF"] == 20
