"""Corrections, voids and identity: what the one write path promises."""

import pytest

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.sources import Source
from tests.projects import load


def tons(project, period="2025"):
    return project.report(period)["BM_T_W"]


def test_a_correction_needs_a_reason_and_keeps_what_it_replaced(project):
    ticket = load(project, ticket="1")
    with pytest.raises(FieldError, match="Reason"):
        project.correct(ticket, {"gross_lb": 70000}, " ")
    project.correct(ticket, {"gross_lb": 70000}, "Misread")
    first, second = (version.revision for version in project.history(ticket))
    assert (first.values["gross_lb"], second.values, second.reason) == ("80000", {"gross_lb": "70000"}, "Misread")
    assert tons(project) == 20


def test_a_corrected_date_moves_the_load_between_months(project):
    project.correct(load(project, ticket="1"), {"date": "2025-07-01"}, "Wrong day")
    assert (tons(project, "2025-06"), tons(project, "2025-07"), str(project.span())) == (0, 25, "2025-07")


def test_a_ticket_counts_once_for_each_scale_and_year(project):
    load(project, ticket="000981")
    with pytest.raises(FieldError, match="981 is already recorded in 2025"):
        load(project, ticket="981", date="2025-09-01")
    load(project, ticket="981", date="2026-01-05")
    load(project, ticket="981", scale="North")
    assert project.find(Load, search="981").count() == 3


def test_a_void_keeps_its_number_and_can_be_undone(project):
    ticket = load(project, ticket="1")
    project.void(ticket, "Turned away")
    assert tons(project) == 0
    with pytest.raises(FieldError, match="keeps its number"):
        load(project, ticket="1")
    project.restore(ticket, "It was unloaded after all")
    assert tons(project) == 25


def test_a_corrected_ticket_number_takes_its_samples_along_and_frees_the_old_number(project):
    wrong = load(project, ticket="5", landing="North")
    project.add(Sample, {"date": "2025-06-11", "ticket": "5", "moisture_pct": 20})
    right = project.correct(wrong, {"ticket": "4"}, "Mistyped")
    with pytest.raises(Refused, match="would count twice"):
        project.restore(wrong, "Try")
    load(project, ticket="5", dry_tons=1)
    assert project.get(Load, right).number("dry") == 20
    assert project.get(Load, wrong).record.landing == ""
    assert project.report("2025")["BM_T_D"] == 21


def test_nothing_is_half_saved(project):
    before = project.last_commit()
    with pytest.raises(FieldError, match="no source named “Nowhere”"), project.changing() as change:
        for number in range(2500):
            change.add(Load, {"date": "2025-06-10", "ticket": number, "source": "Ridge", "net_lb": 40000})
        change.add(Load, {"date": "2025-06-10", "source": "Nowhere", "net_lb": 40000})
    assert (project.last_commit(), project.find(Load).count(), tons(project)) == (before, 0, 0)


def test_names_match_in_any_case_and_spacing(project):
    with pytest.raises(FieldError, match="already"):
        project.add(Vehicle, {"name": "VAN1"})
    assert project.get(Load, load(project, truck=" van  1 ")).record.truck == "vehicle:van1"


def test_a_renamed_source_keeps_its_loads_and_frees_its_name(project):
    load(project)
    project.correct("source:ridge", {"name": "Old Ridge"}, "Renamed")
    project.add(Source, {"name": "Ridge", "decay_pct": 100, "round_trip_miles": 1})
    load(project, green_tons=10)
    assert {line.name: line.wet for line in project.report("2025-06").months[0].sources} == {
        "Old Ridge": 25,
        "Ridge": 10,
    }


def test_a_source_in_use_cannot_be_voided(project):
    load(project)
    with pytest.raises(Refused, match="Ridge cannot be voided while a load names it"):
        project.void("source:ridge", "Tidying")


def test_a_second_connection_sees_a_save_in_its_totals(project):
    with project.again() as other:
        assert tons(other) == 0
        load(project)
        assert tons(other) == 25


@pytest.mark.parametrize(
    ("search", "tickets"),
    [
        ("12", ["0012"]),
        ("van 1", ["0012"]),
        ("FLAT", ["A-7"]),
        ("6/11/25", ["A-7"]),
        ("2025-06", ["0012", "A-7"]),
        ("ridge 2025-07", ["300"]),
        ("gate", ["300"]),
        ("%", []),
        ("'; DROP TABLE load; --", []),
    ],
)
def test_a_load_is_found_by_ticket_truck_source_or_date(project, search, tickets):
    load(project, ticket="0012", truck="Van 1")
    load(project, ticket="A-7", source="Flat", date="2025-06-11")
    load(project, ticket="300", date="2025-07-01", note="Left at the gate")
    found = project.find(Load, search=search)
    assert ([one.record.ticket for one in found.all()], found.count()) == (tickets, len(tickets))


def test_a_corrected_gross_drops_a_net_that_only_repeated_it(project):
    ticket = project.add(
        Load, {"date": "2025-06-10", "source": "Ridge", "gross_lb": 76000, "tare_lb": 30000, "green_tons": 23}
    )
    project.correct(ticket, {"gross_lb": 78000}, "Misread")
    assert tons(project) == 24
