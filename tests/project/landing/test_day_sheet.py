import datetime as dt
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from biomass_desktop.errors import FieldError
from biomass_desktop.project import Project
from biomass_desktop.project.landing import day_plan
from biomass_desktop.project.landing.day_sheet import sheet_for
from biomass_desktop.project.landing.day_steps import SheetRefused
from biomass_desktop.project.landing.week import week_of
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.fleet import Hours, Mileage, Vehicle
from tests.projects import load, new_project

GRINDER = "machine:grinder"


def june(day):
    return dt.date(2025, 6, day)


def hours(project, day, **typed):
    return project.add(Hours, {"date": june(day), "machine": "Grinder", **typed})


def planned(project, day, key=GRINDER, landing=None, **typed):
    sheet = sheet_for(project, june(day))
    return day_plan.plan(project, sheet, sheet.landing if landing is None else landing, {key: typed})


def save(project, day, key=GRINDER, reason="Misread", **typed):
    day_plan.save(project, made := planned(project, day, key, **typed), reason)
    return said(made.warnings)


def said(remarks):
    return [(remark.field, str(remark).partition(": ")[2]) for _, remark in remarks]


def start(project, day, key=GRINDER):
    return next(row.texts["start"] for row in sheet_for(project, june(day)).rows if row.key == key)


def worked(project):
    return {one.record.date.day: one.number("worked") for one in project.find(Hours).all()}


def test_the_start_is_the_last_end_moved_on_by_any_hours_since(project):
    assert start(project, 2) == ""
    hours(project, 2, start="100", end="106.5")
    hours(project, 3, hours="4")
    hours(project, 4, filled_gallons="300")
    assert [start(project, day) for day in (2, 3, 5)] == ["106.5", "110.5", "110.5"]
    save(project, 5, end="115")
    assert project.report("2025-06")["T_FF"] == 15


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"end": "105"}, "end", "105 is below the start, 106"),
        ({"start": "104", "end": "110"}, "start", "overlaps Mon 2 Jun, which ended at 106"),
        ({"end": "130.1"}, "end", "more than 24 hours a day"),
        ({"hours": "25"}, "hours", "above 24"),
        ({"end": "112", "hours": "5"}, "hours", "the readings give 6, not 5"),
        ({"end": "1,12.0"}, "end", "not a number"),
        ({"hours": "6:75"}, "hours", "not a number"),
        ({"start": "107"}, "end", "needs an end reading"),
        ({"note": "Rain"}, "hours", "give the hours"),
        ({"new_meter": "yes", "start": "", "end": "5"}, "start", "a new meter needs its start"),
    ],
)
def test_an_impossible_row_is_refused_at_its_field(project, typed, field, cause):
    hours(project, 2, start="100", end="106")
    with pytest.raises(SheetRefused) as refusal:
        save(project, 3, **typed)
    ((at, message),) = said(refusal.value.problems)
    assert at == field and cause in message
    assert worked(project) == {2: 6}


def test_the_first_reading_needs_its_start_or_its_hours_and_is_one_days(project):
    assert said(planned(project, 2, end="106").problems)[0][0] == "start"
    assert "24 hours a day" in said(planned(project, 2, start="100", end="160").problems)[0][1]
    save(project, 2, end="106", hours="6")
    assert (worked(project), start(project, 3)) == ({2: 6}, "106")


def test_a_reading_may_span_the_days_since_the_last_even_with_a_fill_between(project):
    hours(project, 2, start="100", end="106")
    hours(project, 5, filled_gallons="200")
    assert save(project, 6, end="136") == []


def test_a_second_entry_may_not_overlap_the_first_or_take_the_day_past_24_hours(project):
    hours(project, 2, start="100", end="114")
    assert "other entry, from 100 to 114" in said(planned(project, 2, start="110", end="116").problems)[0][1]
    assert "25 hours on Grinder" in said(planned(project, 2, hours="11").problems)[0][1]
    with pytest.raises(FieldError, match="25 hours on Grinder on 2025-06-02"):
        hours(project, 2, hours="11")
    assert save(project, 2, hours="2") == []
    assert start(project, 3) == "116"


def test_a_meter_replaced_at_noon_counts_both_meters(project):
    hours(project, 2, start="100", end="103")
    save(project, 2, new_meter="yes", start="0", end="2")
    save(project, 2, end="4.5")
    assert start(project, 3) == "4.5"
    assert save(project, 3, end="10") == []
    assert project.report("2025-06")["T_FF"] == 13


def test_a_day_filled_in_late_takes_its_hours_from_the_next_reading(project):
    hours(project, 2, start="100", end="106")
    save(project, 4, hours="5")
    save(project, 5, end="123")
    assert "runs past Thu 5 Jun, which ends at 123" in said(planned(project, 3, end="119").problems)[0][1]
    assert save(project, 3, end="113") == [
        ("end", "Thu 5 Jun starts at 111. It will start at 118 instead, which leaves it 5 hours.")
    ]
    assert worked(project) == {2: 6, 3: 7, 4: 5, 5: 5}


def test_a_corrected_end_moves_the_next_start_but_not_across_a_gap_or_a_new_meter(project):
    first, second = hours(project, 2, start="100", end="108"), hours(project, 3, start="108", end="112")
    third = hours(project, 4, start="120", end="125")
    hours(project, 5, start="0", end="3", new_meter="yes")
    save(project, 2, first, end="106")
    assert save(project, 3, second, end="111") == save(project, 4, third, end="126") == []
    assert worked(project) == {2: 6, 3: 5, 4: 6, 5: 3}
    assert project.history(second)[1].revision.reason == "Its start follows the entry of 2025-06-02"


def test_adding_to_a_saved_row_needs_no_reason_but_changing_or_clearing_it_does(project):
    hours(project, 2, start="94", end="100")
    entry = hours(project, 3, end="106")
    save(project, 3, entry, reason="", filled_gallons="350")
    assert project.history(entry)[-1].revision.values == {"filled_gallons": "350"}
    for typed in ({"end": "107"}, {"end": "", "filled_gallons": ""}):
        with pytest.raises(FieldError, match="Reason"):
            save(project, 3, entry, reason="", **typed)
    save(project, 3, entry, end="", filled_gallons="")
    assert worked(project) == {2: 6}


@pytest.mark.parametrize(("gallons", "asked"), [("20", True), ("560", False), ("5600", True)])
def test_a_fill_far_from_the_estimate_is_asked_about(project, gallons, asked):
    hours(project, 2, hours="10")
    assert bool(save(project, 3, hours="10", filled_gallons=gallons)) == asked


def test_a_bare_end_is_not_taken_as_miles_after_a_start_in_kilometres(project):
    project.add(Mileage, {"date": june(2), "vehicle": "Van 1", "start": "1000 km", "end": "1100 km"})
    assert "write km after this too" in said(planned(project, 3, "vehicle:van1", end="1200").problems)[0][1]
    assert planned(project, 3, "vehicle:van1", end="1200 km").problems == []


def test_changing_the_landing_corrects_only_the_rows_that_shared_it(project):
    for machine, landing in (("Grinder", "4"), ("Loader", "4"), ("Excavator", "")):
        hours(project, 2, machine=machine, hours="3", landing=landing)
    assert planned(project, 2).steps == []
    save(project, 2, landing="5")
    assert sorted(one.record.landing for one in project.find(Hours).all()) == ["", "5", "5"]
    assert sheet_for(project, june(3)).landing == "5"


def test_retired_machines_and_other_peoples_vans_stay_off_the_sheet(project):
    project.correct("machine:loader", {"retired": "yes"}, "Sold")
    for name in ("Van 2", "Van 3"):
        project.add(Vehicle, {"name": name})
        load(project, truck=name)
    project.add(Mileage, {"date": june(2), "vehicle": "Van 3", "miles": "80"})
    rows = sheet_for(project, june(3)).rows
    assert [row.unit.name for row in rows if row.wanted] == ["Grinder", "Excavator", "Crew truck", "Van 3"]


@settings(max_examples=12)
@given(st.permutations(range(5)), st.lists(st.booleans(), min_size=4, max_size=4))
def test_days_entered_in_any_order_as_readings_or_hours_come_out_the_same(tmp_path_factory, order, as_hours):
    tenths = [31, 47, 0, 55, 42]
    with Project.open(new_project(tmp_path_factory.mktemp("week") / "week.biomass")) as project:
        hours(project, 1, start="95", end="100")
        for place in order:
            if place < 4 and as_hours[place]:
                save(project, 2 + place, hours=str(tenths[place] / 10))
            else:
                save(project, 2 + place, end=str(100 + Decimal(sum(tenths[: place + 1])) / 10))
        assert worked(project) == {1: 5, **{2 + place: Decimal(one) / 10 for place, one in enumerate(tenths)}}


def test_an_entry_on_its_own_is_asked_about_each_overlap_but_not_with_itself(project):
    hours(project, 2, start="100", end="106")
    own = hours(project, 3, start="106", end="110")
    hours(project, 4, start="112", end="118")

    def asked(own_id="", **typed):
        entry = project.parse(Hours, {"date": june(3), "machine": "Grinder", **typed})
        return " ".join(map(str, warnings_for(project, entry, own_id)))

    assert "overlaps Mon 2 Jun" in asked(own, start="105", end="110")
    assert "overlaps the day's other entry" in asked(start="108", end="111")
    assert "overlaps Wed 4 Jun" in asked(end="113")
    assert asked(own, start="106", end="111") == asked(end="112") == ""


def test_a_reading_may_not_strand_a_later_one_that_counts_from_it(project):
    first = hours(project, 2, start="100", end="106")
    hours(project, 3, filled_gallons="180")
    hours(project, 4, end="110")
    with pytest.raises(FieldError, match="110 on 2025-06-04 is below the one before, 111"):
        project.correct(first, {"end": "111"}, "Misread")


def test_missing_days_are_past_weekdays_of_a_working_crew_and_any_day_with_loads(project):
    hours(project, 3, hours="6")
    hours(project, 5, hours="0")
    load(project, date=june(7))
    assert week_of(project, june(4), today=june(30)).missing == [june(4), june(6), june(7)]
    assert week_of(project, june(4), today=june(6)).missing == [june(4)]
    assert week_of(project, june(18), today=june(30)).missing == []
