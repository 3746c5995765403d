import datetime as dt

import pytest

from biomass_desktop.errors import FieldError
from biomass_desktop.project.scale_house import trips, weighing, yard
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.ticket_settings import TicketSettings
from tests.projects import load
from tests.sync.computers import Computer, exchange

VAN = "vehicle:van1"
TYPED = {"date": "2025-06-10", "truck": "Van 1", "source": "Ridge", "gross_lb": "78000", "gross_from": "scale"}
MARKED = {"truck": "Van 1", "gross_from": "scale", "tare_from": "stored", "tare_date": "2025-06-01"}


@pytest.mark.parametrize(("days", "on", "expired"), [(None, 30, False), (None, 31, True), (3, 4, True), (0, 9, True)])
def test_using_a_stored_tare_does_not_make_it_younger(project, days, on, expired):
    project.add(TicketSettings, {"tare_days": days})
    weighed = dt.date(2025, 6, 1)
    load(project, truck="Van 1", date=weighed)
    load(project, **MARKED, date="2025-06-03")
    assert trips.stored_tare(project, VAN, "", weighed + dt.timedelta(days=on)) == (30000, weighed, expired, "")


def test_a_void_ticket_a_daily_total_and_a_later_day_give_no_tare(project):
    load(project, truck="Van 1", date="2025-06-01")
    project.void(load(project, truck="Van 1", date="2025-06-02", tare_lb=31000), "Wrong truck")
    load(project, truck="Van 1", date="2025-06-03", loads=2, gross_lb=160000, tare_lb=60000)
    load(project, truck="Van 1", date="2025-06-20", tare_lb=32000)
    assert trips.stored_tare(project, VAN, "", dt.date(2025, 6, 10)) == (30000, dt.date(2025, 6, 1), False, "")


def test_a_ticket_and_leaving_the_yard_are_one_transaction(project):
    with project.changing() as change:
        weighing.weigh_in(project, change, TYPED)
    with pytest.raises(KeyboardInterrupt), project.changing() as change:
        weighing.issue(project, change, {**TYPED, "tare_lb": "30000", "source": "Town"}, eligible=True)
        assert yard.waiting(project) == {}
        raise KeyboardInterrupt
    assert (list(yard.waiting(project)), project.find(Load).count()) == ([VAN], 0)
    assert project.setup.id_of("source", "Town") is None


def test_a_clerk_may_add_a_truck_and_a_source(project, tmp_path):
    office = Computer.of(project, tmp_path)
    gate = office.invite("Gate", "clerk")
    with gate.project.changing() as change:
        weighing.issue(
            gate.project, change, {**TYPED, "tare_lb": "30000", "truck": "Mack 3", "source": "Town"}, eligible=True
        )
    exchange(office, gate)
    assert project.report("2025")["BM_T_W"] == 24
    assert "Town has no disposal shares." in project.report("2025").missing


def test_a_name_that_cannot_be_added_is_refused_at_its_own_field(project):
    with pytest.raises(FieldError, match="Truck: 81 characters") as refusal:
        weighing.proposed(project, {**TYPED, "truck": "x" * 81}, weighing_in=True)
    assert refusal.value.field == "truck"


@pytest.mark.parametrize(
    ("correction", "marks"),
    [
        ({"gross_lb": 79000}, ("typed", "stored", "2025-06-01")),
        ({"gross_lb": 79000, "ticket": "2", "gross_from": "scale"}, ("typed", "stored", "2025-06-01")),
        ({"tare_lb": 31000}, ("scale", "typed", None)),
        ({"truck": "Crew truck"}, ("scale", "typed", None)),
        ({"gross_lb": "", "tare_lb": "", "net_lb": 50000}, (None, None, None)),
        ({"gross_lb": "40 tons", "landing": "North"}, ("scale", "stored", "2025-06-01")),
    ],
)
def test_a_corrected_weight_no_longer_claims_the_scale_or_the_store(project, correction, marks):
    values = project.get(Load, project.correct(load(project, **MARKED, ticket="1"), correction, "Misread")).values
    assert tuple(map(values.get, ("gross_from", "tare_from", "tare_date"))) == marks


def test_a_new_trailers_tare_is_asked_about_only_the_first_time(project):
    for _ in range(4):
        load(project, truck="Van 1")
    heavier = {**TYPED, "tare_lb": "34000", "gross_from": "typed"}
    assert [each.field for each in warnings_for(project, project.parse(Load, heavier))] == ["tare_lb"]
    project.add(Load, heavier)
    assert warnings_for(project, project.parse(Load, {**heavier, "gross_lb": "77000"})) == []


@pytest.mark.parametrize(("percent", "asked"), [(4, True), (40, False), (85, True)])
def test_a_sources_first_sample_is_held_against_what_chips_can_be(project, percent, asked):
    load(project, ticket="1")
    sample = project.parse(Sample, {"date": "2025-06-10", "ticket": "1", "moisture_pct": percent})
    assert bool(warnings_for(project, sample)) == asked


@pytest.mark.parametrize(("change", "asked"), [({"trailer": "T-48"}, ["trailer"]), ({"trailer": "t-40"}, [])])
def test_correcting_the_trailer_asks_about_the_other_trailers_stored_tare(project, change, asked):
    saved = project.get(Load, load(project, **MARKED, trailer="T-40"))
    corrected = project.parse(Load, {**saved.values, **change})
    assert [each.field for each in warnings_for(project, corrected, saved.id)] == asked


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"tare_lb": 3140}, "light for this load"),
        ({"tare_lb": 58400}, "heavy for an empty van"),
        ({"tare_lb": 31400, "deduction_lb": 1.5}, "write the unit: 1.5 tons"),
        ({"tare_lb": 31400, "deduction_lb": 20000}, "43% of the load"),
    ],
)
def test_a_first_tare_or_a_deduction_that_is_out_of_the_way_is_asked_about(project, typed, words):
    (warning,) = warnings_for(project, project.parse(Load, {**TYPED, **typed}))
    assert words in str(warning)
