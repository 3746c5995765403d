import datetime as dt
from decimal import Decimal

from biomass_desktop.project.landing import day_plan
from biomass_desktop.project.landing.day_sheet import sheet_for
from biomass_desktop.records.fleet import Hours
from tests.ui.driving import visible_text


def test_negative_gallons_are_explained(open_window, project):
    project.add(Hours, {"date": "2025-06-09", "machine": "Grinder", "hours": 8})
    project.add(Hours, {"date": "2025-06-10", "machine": "Grinder", "hours": 1, "filled_gallons": 200})
    window = open_window(project)
    for name in ("day", "week"):
        page = window.show_page(name)
        page.turn_to(dt.date(2025, 6, 10))
        assert "a fill's adjustment of earlier estimates" in visible_text(page)
        page.turn_to(dt.date(2025, 6, 2))
        assert "adjustment" not in visible_text(page)


def test_hours_and_minutes_on_a_day_before_the_start(project):
    plan = day_plan.plan(project, sheet_for(project, dt.date(2024, 6, 10)), "", {"machine:grinder": {"hours": "5:30"}})
    assert ["before the project's start" in str(warning) for _, warning in plan.warnings] == [True]
    day_plan.save(project, plan)
    assert project.find(Hours).first().record.hours == Decimal("5.5")


def test_the_machine_called_a_grinder_is_offered_as_the_grinder(open_window, foresthill):
    assert open_window(foresthill).show_page("week").grinder.typed() == "Bandit Beast grinder"
