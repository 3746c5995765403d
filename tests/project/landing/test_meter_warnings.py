"""The day sheet, the record form and the month's findings agree on what is unusual."""

import datetime as dt

import pytest

from biomass_desktop.project.closing import findings
from biomass_desktop.project.landing import day_plan
from biomass_desktop.project.landing.day_sheet import sheet_for
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.fleet import Hours, Machine, Mileage
from biomass_desktop.records.period import Period

TRUCK, GRINDER = "vehicle:crewtruck", "machine:grinder"
WEEKDAYS = (2, 3, 4, 5, 6)  # of June 2025, Monday to Friday
MONDAYS = (2, 9, 16)


def kind_of(unit):
    return Mileage if unit.startswith("vehicle") else Hours


def log(project, unit, days, amounts, **first):
    """The readings end at 88,120."""
    kind, end = kind_of(unit), 88_120 - sum(amounts)
    with project.changing() as change:
        for day, amount in zip(days, amounts, strict=True):
            start, end = end, end + amount
            name = project.setup.name(unit)
            change.add(kind, {"date": dt.date(2025, 6, day), kind.UNIT: name, "start": start, "end": end, **first})
            first = {name: value for name, value in first.items() if name == "gallons"}


def asked(project, unit, day, **typed):
    """What the day sheet asks, which must be what the record form asks. The entry is then saved."""
    kind, date, typed = kind_of(unit), dt.date(2025, 6, day), {name: str(value) for name, value in typed.items()}
    plan = day_plan.plan(project, sheet_for(project, date), "", {unit: typed})
    in_form = warnings_for(project, kind.read(kind.clean({"date": str(date), **typed}) | {kind.UNIT: unit}))
    said = [str(warning) for _, warning in plan.warnings]
    assert said == list(map(str, in_form))
    day_plan.save(project, plan)
    return " ".join(said)


def is_found(project, code, day):
    found = [each for each in findings.findings_in(project, Period.month("2025-06")) if each.rule.code == code]
    return any(f"2025-06-{day:02}" in case.detail for each in found for case in each.cases)


def test_two_swapped_digits_are_asked_about(project):
    log(project, TRUCK, WEEKDAYS, (60, 55, 72, 60, 58))
    assert "690 miles, but Crew truck usually logs about 60." in asked(project, TRUCK, 9, end=88810)


@pytest.mark.parametrize(
    ("unit", "days", "amounts", "day", "amount", "unusual"),
    [
        (TRUCK, WEEKDAYS, [60] * 5, 9, 190, False),  # a trip to town
        (TRUCK, WEEKDAYS, [60] * 5, 9, 240, True),
        (TRUCK, WEEKDAYS, [60, 250, 60, 240, 60], 9, 260, False),  # which it has made before
        (TRUCK, WEEKDAYS, [60, 690, 60, 60, 60], 9, 690, True),
        (TRUCK, WEEKDAYS, [60] * 5, 13, 330, False),  # a week caught up at once
        (TRUCK, WEEKDAYS, [60] * 5, 13, 930, True),
        (TRUCK, [6], [60], 9, 690, True),
        (TRUCK, [6], [5], 9, 250, False),
        (TRUCK, MONDAYS, [300] * 3, 23, 520, False),
        (TRUCK, MONDAYS, [300] * 3, 23, 1200, True),
        (TRUCK, MONDAYS, [900] * 3, 23, 1400, False),
        (GRINDER, WEEKDAYS, [4] * 5, 9, 12, False),
        (GRINDER, WEEKDAYS, [6] * 5, 9, 16, True),
        (GRINDER, WEEKDAYS, [14, 16, 15, 0, 16], 9, 18, False),  # two shifts
        (GRINDER, [2], [0], 9, 38, False),  # the first weekly reading
        (GRINDER, MONDAYS, [20, 35, 30], 23, 45, False),
        (GRINDER, MONDAYS, [20, 35, 30], 23, 130, True),
        (GRINDER, MONDAYS, [14, 16, 15], 23, 55, False),  # a heavy week after light ones
        (GRINDER, MONDAYS, [14, 16, 15], 23, 65, True),
        (GRINDER, WEEKDAYS, [3] * 5, 13, 50, False),  # and after light days
    ],
)
def test_work_is_held_against_the_units_own_history(project, unit, days, amounts, day, amount, unusual):
    log(project, unit, days, amounts)
    assert bool(asked(project, unit, day, end=88_120 + amount)) == unusual
    assert is_found(project, "work-above-usual", day) == unusual


@pytest.mark.parametrize(("gallons", "unusual"), [(8, True), (0, True), (9, False), (30, False), (40, True)])
def test_a_pickups_fill_is_judged_like_a_grinders(project, gallons, unusual):
    log(project, TRUCK, WEEKDAYS[:4], [60] * 4, filled_gallons=4)
    assert bool(asked(project, TRUCK, 6, miles=60, filled_gallons=gallons)) == unusual  # 17 gallons at 14 mpg
    assert is_found(project, "fuel-off-rate", 6) == unusual


@pytest.mark.parametrize(
    ("hours", "gallons", "unusual"), [(0, 300, False), (2, 300, False), (2, 3000, True), (10, 30, True)]
)
def test_a_first_fill_may_be_a_tankful_more_but_not_less(project, hours, gallons, unusual):
    assert bool(asked(project, GRINDER, 2, hours=hours, filled_gallons=gallons)) == unusual


@pytest.mark.parametrize(("gallons", "words"), [(0, "far more"), (18, "far more"), (150, ""), (1800, "far less")])
@pytest.mark.parametrize("has_rate", [True, False])
def test_measured_fuel_is_held_against_the_rate_or_earlier_measurements(project, has_rate, gallons, words):
    unit = GRINDER if has_rate else project.add(Machine, {"name": "Chipper"})
    log(project, unit, WEEKDAYS, [6] * 5, gallons=180)
    said = asked(project, unit, 9, hours=6, gallons=gallons)
    assert bool(said) == bool(words) and words in said


def test_gallons_added_to_a_saved_row_are_asked_about(project):
    entry = project.add(Hours, {"date": "2025-06-02", "machine": "Grinder", "hours": 6})
    plan = day_plan.plan(project, sheet_for(project, dt.date(2025, 6, 2)), "", {entry: {"gallons": "18"}})
    assert [warning.field for _, warning in plan.warnings] == ["gallons"]
