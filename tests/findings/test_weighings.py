"""Which tickets the month's check names, when a reading or a stored tare is wrong."""

import pytest

from biomass_desktop.accounting.trace import trace
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.project.closing.verification import population
from biomass_desktop.records.period import Period
from tests.projects import load

JUNE = Period.parse("2025-06")


def named(project, code):
    cases = [case for each in findings_in(project, JUNE) if each.rule.code == code for case in each.cases]
    return [[int(id_.split(":")[-1]) for id_ in case.records] for case in cases]


def trip(project, day, **typed):
    return load(project, **{"ticket": day, "date": f"2025-06-{day:02}", "truck": "Van 1", "gross_lb": 78000, **typed})


def stored(pounds, day):
    return {"tare_lb": pounds, "tare_from": "stored", "tare_date": f"2025-06-{day:02}"}


@pytest.mark.parametrize(
    ("second", "found"),
    [
        ({"time": "9:03"}, True),
        ({"time": "9:03", "gross_lb": "42000+36420", "gross_from": ""}, True),
        ({"time": "9:01", "gross_lb": 78440}, True),
        ({"time": "9:02", "rejected": "Metal", "tare_lb": ""}, True),
        ({"time": "9:03", "gross_lb": 78440}, False),
        ({"time": "9:30"}, False),
    ],
)
def test_one_reading_on_two_trucks_tickets(project, second, found):
    read = {"gross_lb": 78420, "gross_from": "scale"}
    load(project, ticket=1, truck="Van 1", time="9:00", **read)
    load(project, ticket=2, truck="Crew truck", **{"source": "Flat", "tare_lb": 31000, **read, **second})
    assert named(project, "one-reading") == [[1, 2]] * found


def test_one_reading_as_two_trucks_tares(project):
    out = {"tare_from": "scale", "tare_time": "9:40"}
    load(project, ticket=1, truck="Van 1", time="9:00", **out)
    load(project, ticket=2, truck="Crew truck", time="9:10", gross_lb=77000, **out)
    assert named(project, "one-reading") == [[1, 2]]


def test_the_copies_of_a_tare_are_blamed_and_not_the_weighing_that_shows_them_up(project):
    trip(project, 1, tare_lb=31400)
    for day in range(2, 8):
        trip(project, day, **stored(31400, 1))
    trip(project, 8, tare_lb=35800, tare_from="scale")
    assert named(project, "outlying-weight") == []
    assert named(project, "doubtful-tare") == [[day] for day in range(2, 8)]


def test_each_trailer_has_its_own_usual_tare(project):
    for day in range(1, 7):
        trip(project, day, trailer="T-40", tare_lb=31400)
    trip(project, 7, trailer="t-40", **stored(31400, 6))
    trip(project, 8, trailer="T-48", tare_lb=35800)
    assert named(project, "outlying-weight") + named(project, "doubtful-tare") == []


@pytest.mark.parametrize("marked", [True, False])
def test_a_part_full_weight_that_was_used_as_a_tare(project, marked):
    trip(project, 1, tare_lb=31400)
    trip(project, 2, **stored(31400, 1))
    trip(project, 3, tare_lb=58400, partly_unloaded=marked)
    trip(project, 4, **stored(58400, 3))
    assert (named(project, "doubtful-tare"), named(project, "outlying-weight")) == ([[4]], [[3]] * (not marked))


def test_a_true_tare_is_not_blamed_for_a_part_load_mark_on_the_same_weight(project):
    trip(project, 1, tare_lb=31400)
    trip(project, 2, **stored(31400, 1))
    trip(project, 3, date="2025-06-01", tare_lb=31400, partly_unloaded="yes")
    assert named(project, "doubtful-tare") == []


def test_rejected_outbound_and_part_loads_are_not_outliers_and_only_deliveries_are_traced(project):
    for day in range(1, 7):
        trip(project, day)
    trip(project, 7, tare_lb=58400, partly_unloaded="yes")
    trip(project, 8, tare_lb=77000, rejected="Metal")
    trip(project, 9, source="", direction="out", gross_lb=45000)
    assert named(project, "outlying-weight") == []
    assert len(population(project, JUNE)) == 7

    def listed(traced):
        own = [project.select(traced.records).count()] if traced.records else []
        return own or [count for part in traced.inputs for count in listed(part)]

    report = project.report(JUNE)
    assert (listed(trace(report, "loads")), listed(trace(report, "VM"))) == ([7], [8])
