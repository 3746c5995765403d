"""Slips that would make a wrong ticket, or leave a wrong one on show."""

import datetime as dt

import pytest

from biomass_desktop.project.scale_house import weighing, yard
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.deliveries import Load
from tests.projects import load
from tests.ui.driving import fill_in


@pytest.mark.parametrize("tare", ["31400", "31500"])
def test_a_weigh_in_makes_one_ticket_whichever_window_has_it(clerk, tare):
    clerk.keys("12\n78240<F4>12\n")
    with clerk.project.changing() as change:
        (weighed_in,) = yard.waiting(clerk.project).values()
        typed = {**weighed_in, "truck": "Van 12", "source": "Ridge", "tare_lb": "31400"}
        weighing.issue(clerk.project, change, typed, weighed_in)
    clerk.keys(f"{tare}\n")
    assert ("in another window" in clerk.message, len(clerk.weighed)) == (True, 1)


def test_a_day_with_no_stored_tare_stops_at_the_tare(clerk):
    day = dt.date.today() - dt.timedelta(days=5)
    clerk.keys("12\n78240")
    fill_in(clerk.form, date=str(day))
    clerk.keys("\n")
    assert f"no stored tare for {day}" in clerk.message
    assert (clerk.form.focused(), yard.waiting(clerk.project)) == ("tare_lb", {})
    clerk.keys("31400\n")
    assert [(one.date, one.tare_from) for one in clerk.weighed] == [(day, "typed")]
    assert clerk.form.other_day.text() == f"Dated {day}, not today."
    clerk.keys("<Esc>")
    assert not clerk.form.other_day.isVisible()


def test_the_same_typed_weights_again_are_asked_about(clerk):
    clerk.keys("12\n78240\n12\n78240\n")
    assert ("this very gross and tare" in clerk.message, len(clerk.weighed)) == (True, 1)
    clerk.keys("<Ctrl+Return>")
    assert len(clerk.weighed) == 2


def test_the_same_weights_on_a_later_trip_are_not(project):
    load(project, ticket=1, truck="Van 1", time="9:00")
    again = {"date": "2025-06-10", "source": "Ridge", "truck": "Van 1", "gross_lb": 80000, "tare_lb": 30000}
    asked = [bool(warnings_for(project, project.parse(Load, {**again, "time": time}))) for time in ("9:05", "11:00")]
    assert asked == [True, False]


def test_a_date_before_the_projects_start_is_asked_about(project):
    def asked(date):
        return list(
            map(str, warnings_for(project, project.parse(Load, {"date": date, "source": "Ridge", "net_lb": 40000})))
        )

    assert asked("2024-12-31") == ["Date: 2024-12-31 is before the project's start, 2025-01-01."]
    assert asked("2025-01-01") == []


def test_the_news_of_a_ticket_goes_when_it_is_voided(clerk):
    clerk.keys("12\n78240\n")
    clerk.window.workspace.announce()
    assert "Saved" in clerk.message
    with clerk.window.workspace.changing() as change:
        change.void(clerk.project.find(Load, descending=True).first().id, "Wrong truck")
    assert clerk.message == "Type the truck, then Enter."
