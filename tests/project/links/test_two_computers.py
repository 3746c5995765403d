"""Ana and Bo both pass tickets on, and Dev is the projects' developer."""

import contextlib

import pytest

from biomass_desktop.errors import Refused
from biomass_desktop.printing.signing.identity import create_identity
from biomass_desktop.project.closing import signed_reports, signing
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.project.links import making
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import CONTRACTOR, DEVELOPER
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.period import Period
from tests.project.links.plants import remarks, tickets
from tests.project.links.sites import Sites
from tests.projects import load

JUNE = Period.month("2025-06")


@pytest.fixture
def sites(template, tmp_path, request):
    with contextlib.closing(Sites(template, tmp_path / "sites", lacking=getattr(request, "param", ()))) as made:
        yield made


def test_both_passing_make_one_record_even_from_different_versions(sites):
    ana, bo, dev = sites.all
    ticket, total = load(ana["plant"], ticket="1", truck="Van 7"), load(ana["plant"], green_tons=50, loads=2)
    ana["plant"].add(Sample, {"date": "2025-06-10", "load": total, "moisture_pct": 40})
    sites.sync("plant")
    ana["plant"].correct(ticket, {"gross_lb": 90000}, "Misread")
    ana.passes()
    bo.passes()
    sites.sync("cedar")

    # Bo lacks the correction, and must not undo it.
    assert remarks(bo.passes()) == [
        "To be passed: Another computer passed a later version of it. Sync the plant's file."
    ]
    assert all(outcome.is_finished for outcome in sites.settle())
    assert (tickets(dev["cedar"]), dev["cedar"].conflicts()) == ({"1": 30, "": 50}, [])
    assert [dev["cedar"].find(kind).count() for kind in (Load, Sample)] == [2, 1]


def test_a_computer_that_lags_does_not_bring_a_withdrawn_ticket_back(sites):
    ana, bo, _ = sites.all
    ticket = load(ana["plant"], ticket="1")
    load(ana["plant"], ticket="2", date="2025-07-01")
    sites.settle()
    ana["plant"].correct(ticket, {"source": "Oak"}, "Wrong source")
    making.end(ana["plant"], making.links(ana["plant"], ana["cedar"].id)[0], "2025-06")
    ana.passes()
    sites.sync("cedar", "oak")
    bo.passes()
    assert (tickets(bo["cedar"]), tickets(bo["oak"])) == ({}, {"1": 25})


def test_a_correction_that_crosses_the_developers_leaves_no_conflict(sites):
    ana, _, dev = sites.all
    ticket = load(ana["plant"], ticket="1")
    sites.settle()
    dev["cedar"].correct(ticket, {"gross_lb": 70000}, "The paper says so")
    ana["plant"].correct(ticket, {"gross_lb": 90000}, "Misread")
    ana.passes()
    assert remarks(sites.settle()[1]) == ["Differs: Gross is 70,000 in the project and 90,000 at the plant."]
    assert (tickets(dev["cedar"]), dev["cedar"].conflicts()) == ({"1": 20}, [])


def test_a_void_that_the_developer_kept_in_a_conflict_is_still_the_plants_to_undo(sites):
    ana, _, dev = sites.all
    ticket = load(ana["plant"], ticket="1")
    sites.settle()
    dev["cedar"].correct(ticket, {"ticket": "P1"}, "Our own number")
    ana["plant"].void(ticket, "Entered twice")
    ana.passes()
    sites.sync("cedar")
    with dev["cedar"].changing() as change:
        change.settle(ticket, next(side for side in dev["cedar"].merged(ticket).sides if side.state == "void"))
    sites.sync("cedar")
    ana["plant"].restore(ticket, "It was another load")
    assert remarks(sites.settle()[0]) == []
    assert tickets(dev["cedar"]) == {"1": 25}


@pytest.mark.parametrize("sites", [["cedar"]], indirect=True)
@pytest.mark.parametrize("change", ["source", "link"])
def test_a_computer_that_has_not_joined_the_first_project_waits_for_word(sites, change):
    ana, bo, dev = sites.all
    ticket = load(bo["plant"], ticket="1")
    sites.settle()
    if change == "source":
        bo["plant"].correct(ticket, {"source": "Oak"}, "Wrong source")
    else:
        making.end(ana["plant"], making.links(ana["plant"], ana["cedar"].id)[0], "2025-05")
        making.make(ana["plant"], ana["oak"], ["Ridge"], their_name="Oak")
        sites.sync("plant")

    assert [note.state for note in bo.passes().notes] == ["To be withdrawn", "To be passed"]
    assert tickets(bo["oak"]) == {}
    sites.sync("plant")
    ana.passes()
    sites.sync("plant")
    assert bo.passes(unasked=True).is_finished
    assert tickets(bo["oak"]) == {"1": 25}
    sites.settle()
    assert (tickets(dev["cedar"]), tickets(dev["oak"])) == ({}, {"1": 25})


def test_a_ticket_in_conflict_at_the_plant_waits(sites):
    ana, bo, dev = sites.all
    ticket = load(ana["plant"], ticket="1", source="Orchard")
    sites.sync("plant")
    for site, source in ((ana, "Ridge"), (bo, "Oak")):
        site["plant"].correct(ticket, {"source": source}, "Wrong source")
    assert remarks(sites.settle()[0]) == ["To be passed: Two people changed it at once. Settle that conflict first."]
    assert (tickets(dev["cedar"]), tickets(dev["oak"])) == ({}, {})


def test_two_links_for_one_source_pass_nothing_until_one_is_removed(sites):
    ana, bo, dev = sites.all
    with pytest.raises(Refused, match="Only a developer"):
        making.make(bo["plant"], bo["oak"], ["Orchard"])
    people.give_role(ana["plant"], bo["plant"].device.id, "Bo", DEVELOPER)
    sites.sync("plant")
    making.make(ana["plant"], ana["cedar"], ["Orchard"])
    making.make(bo["plant"], bo["oak"], ["Orchard"], month="2025-06")
    sites.sync("plant")
    load(ana["plant"], ticket="1", source="Orchard", date="2025-05-31")
    load(ana["plant"], ticket="2", source="Orchard")

    assert all("two links in June 2025, a conflict" in each for each in remarks(sites.settle()[0]))
    assert (tickets(dev["cedar"]), tickets(dev["oak"]), ana["plant"].report(JUNE)["loads"]) == ({"1": 25}, {}, 0)
    assert "link-conflict" in [each.rule.code for each in findings_in(ana["plant"], JUNE)]
    first, _ = (one for one in making.links(ana["plant"]) if making.is_in_conflict(ana["plant"], one))
    making.end(ana["plant"], first, "2025-05")
    assert all(outcome.is_finished for outcome in sites.settle())
    assert (tickets(dev["cedar"]), tickets(dev["oak"])) == ({"1": 25}, {"2": 25})


def test_a_month_that_was_signed_without_word_of_the_link_is_not_passed(sites, tmp_path):
    ana, bo, dev = sites.all
    people.give_role(ana["plant"], bo["plant"].device.id, "Bo", DEVELOPER)
    load(ana["plant"], ticket="1", source="Orchard")
    sites.sync("plant")
    key = create_identity(tmp_path / "key.p12", "Ana", "a passphrase for tests")
    signing.sign(ana["plant"], JUNE, key, accept_all="For a test")
    making.make(bo["plant"], bo["oak"], ["Orchard"])

    assert "were signed without this link" in remarks(sites.settle()[1])[0]
    assert tickets(dev["oak"]) == {}
    assert signed_reports.report_status(ana["plant"], JUNE).changed
    signing.sign(ana["plant"], JUNE, key, accept_all="It is linked")
    assert all(outcome.is_finished for outcome in sites.settle())
    assert tickets(dev["oak"]) == {"1": 25}


def test_a_computer_that_is_no_clerk_in_the_project_writes_nothing_there(sites):
    ana, bo, dev = sites.all
    sites.settle()
    people.remove(dev["cedar"], ana["cedar"].device.id)
    people.give_role(dev["cedar"], bo["cedar"].device.id, "Bo", CONTRACTOR)
    sites.sync("cedar")
    load(ana["plant"], ticket="1")
    load(ana["plant"], ticket="2", source="Oak")

    first, second = map(remarks, sites.settle())
    assert "This computer has no role in cedar.biomass" in first[0]
    assert "belongs to cedar.biomass as a contractor" in second[0]
    assert (tickets(ana["cedar"]), tickets(bo["cedar"]), tickets(dev["oak"])) == ({}, {}, {"2": 25})
    people.give_role(dev["cedar"], bo["cedar"].device.id, "Bo", "clerk")
    sites.settle()
    assert tickets(dev["cedar"]) == {"1": 25}


def test_a_ticket_that_the_plants_developer_never_accepted_is_withdrawn(sites):
    ana, bo, dev = sites.all
    load(bo["plant"], ticket="1")
    bo.passes()
    people.remove(ana["plant"], bo["plant"].device.id)
    sites.sync("plant", "cedar")
    ana.passes()
    sites.settle()
    assert (tickets(ana["plant"]), tickets(dev["cedar"])) == ({}, {})


@pytest.mark.parametrize(("winner", "expected"), [("", {"1": 30, "2": 15}), ("load:2025:2", {"3": 30, "2": 15})])
def test_settling_a_renumbering_finds_the_ticket_though_its_number_was_used_again(sites, winner, expected):
    ana, bo, dev = sites.all
    ticket = load(ana["plant"], ticket="1")
    sites.settle()
    ana["plant"].correct(ticket, {"gross_lb": 90000}, "Misread")
    bo["plant"].correct(bo["plant"].correct(ticket, {"ticket": "2"}, "Wrong number"), {"ticket": "3"}, "Wrong again")
    load(bo["plant"], ticket="2", gross_lb=60000)
    bo.passes()
    sites.settle()
    (side,) = (each for each in ana["plant"].merged(ticket).sides if each.version.revision.moved_to == winner)
    with ana["plant"].changing() as change:
        change.settle(ticket, side)
    assert all(outcome.is_finished for outcome in sites.settle())
    assert tickets(ana["plant"]) == tickets(dev["cedar"]) == expected


def test_a_sample_that_another_computer_passed_is_never_taken_for_the_projects_own(sites):
    ana, bo, dev = sites.all
    ticket = load(ana["plant"], ticket="1")
    sites.sync("plant")
    sample = ana["plant"].add(Sample, {"date": "2025-06-10", "ticket": "1", "moisture_pct": 40})
    ana.passes()
    sites.sync("cedar")
    bo["plant"].correct(ticket, {"ticket": "2"}, "Wrong number")
    bo.passes()
    load(bo["plant"], ticket="1", gross_lb=60000)
    assert remarks(sites.settle()[0]) == []
    assert dev["cedar"].get(Sample, sample).derived == ana["plant"].get(Sample, sample).derived


def test_a_ticket_that_both_sides_renumber_at_once_counts_once_though_its_number_is_used_again(sites):
    ana, _, dev = sites.all
    ticket = load(ana["plant"], ticket="1")
    sites.settle()
    theirs = dev["cedar"].correct(ticket, {"ticket": "P1"}, "Our own series")
    sites.sync("cedar")
    ana["plant"].correct(ticket, {"ticket": "2"}, "Wrong number")
    load(ana["plant"], ticket="1", gross_lb=60000)
    ana.passes()
    dev["cedar"].correct(theirs, {"ticket": "P2"}, "Our own series")
    sites.settle()
    assert tickets(dev["cedar"]) == {"1": 15, "2": 25}
