"""One computer, with the plant's file and the projects'."""

import pytest

from biomass_desktop.database import blobs, journal
from biomass_desktop.project import attachments
from biomass_desktop.project.links import making, passing
from biomass_desktop.project.links.passing import bring_up_to_date
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import MOVED, VOID, WITHDRAWN
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.sources import Source
from tests.project.links.plants import PLANT, journal_text, link, opened, remarks, tickets
from tests.projects import load


def sample(project, ticket, pct=40, **more):
    return project.add(Sample, {"date": "2025-06-10", "ticket": ticket, "moisture_pct": pct, **more})


def attach(project, record, content):
    return attachments.attach(project, record, attachments.prepare_content("scan.txt", content))


def dry(project):
    return project.report("2025")["BM_T_D"]


def settles(plant, *projects):
    """Passes, and sees that passing again changes nothing."""
    outcome = bring_up_to_date(plant)
    before = [each.last_commit() for each in (plant, *projects)]
    assert bring_up_to_date(plant).notes == outcome.notes
    plant.remember(f"links.{plant.device.id}", {"plant": None, "links": {}, "projects": {}})
    assert bring_up_to_date(plant).notes == outcome.notes
    assert [each.last_commit() for each in (plant, *projects)] == before
    return remarks(outcome)


def test_a_sources_records_are_passed_and_nothing_of_any_other(plant, cedar):
    ours = load(plant, ticket="1", truck="Van 7")
    other = load(plant, ticket="777001", source="Orchard", truck="Orchard hauler")
    load(plant, ticket="777002", source="", direction="out", material="Ash")
    attach(plant, sample(plant, "1", source="Orchard"), b"lab sheet")
    sample(plant, "777001", 55)
    attach(plant, ours, b"our ticket")
    attach(plant, other, b"their ticket")
    attach(plant, "source:ridge", b"the contract")
    attach(plant, plant.add(HeatingValue, {"date": "2025-06-01", "hhv_btu_per_dry_lb": 9000}), b"every supplier's")

    assert settles(plant, cedar) == []
    assert (tickets(cedar), dry(cedar)) == ({"1": 25}, 15)
    assert cedar.report("2025-06").months[0].hhv.value == 9000
    assert cedar.report("2025")["VM"] == 80  # the project's own round trip
    assert list(cedar.setup.names("vehicle").values()) == ["Van 7"]
    assert {blobs.get(cedar.db, name) for name in blobs.sizes(cedar.db)} == {b"our ticket", b"lab sheet"}
    assert not [word for word in ("orchard", "777001", "777002", "secret") if word in journal_text(cedar)]


def test_corrections_and_voids_follow_with_their_reasons(plant, cedar):
    first, second, third = (load(plant, ticket=number) for number in "123")
    plant.void(third, "Left without unloading")
    bring_up_to_date(plant)
    plant.correct(first, {"gross_lb": 82000}, "Misread")
    plant.void(second, "Entered twice")

    assert settles(plant, cedar) == []
    assert tickets(cedar) == {"1": 26}
    reasons = [cedar.history(each)[-1].revision.reason for each in (first, second, third)]
    assert reasons == [f"At the plant: {why}" for why in ("Misread", "Entered twice", "Left without unloading")]
    plant.restore(second, "It was another load")
    assert settles(plant, cedar) == []
    assert tickets(cedar) == {"1": 26, "2": 25}


def test_a_ticket_corrected_to_another_source_changes_projects_and_returns(plant, cedar, oak):
    ticket = load(plant, ticket="1")
    sample(plant, "1")
    attach(plant, ticket, b"photo")
    bring_up_to_date(plant)
    cedar.correct(ticket, {"tare_lb": 32000}, "The paper says so")
    plant.correct(ticket, {"source": "Oak"}, "It was Oak's, not Ridge's")

    assert settles(plant, cedar, oak) == []
    assert (tickets(cedar), tickets(oak), dry(oak)) == ({}, {"1": 25}, 15)
    assert [cedar.find(kind).count() for kind in (Sample, Attachment)] == [0, 0]
    assert "oak" not in journal_text(cedar)
    assert "ridge" not in journal_text(oak)

    plant.correct(ticket, {"source": "Ridge"}, "Not Oak's after all")
    assert settles(plant, cedar, oak) == ["Differs: Tare is 32,000 in the project and 30,000 at the plant."]
    assert (tickets(cedar), tickets(oak)) == ({"1": 24}, {})
    assert [cedar.find(kind).count() for kind in (Sample, Attachment)] == [1, 1]
    assert "oak" not in journal_text(cedar)


@pytest.mark.parametrize("there", ["renumbered", "restored", "imported again"])
def test_it_is_withdrawn_whatever_was_done_to_it_there(plant, cedar, oak, there):
    ticket = load(plant, ticket="1")
    bring_up_to_date(plant)
    if there == "renumbered":
        cedar.correct(cedar.correct(ticket, {"ticket": "A1"}, "Ours"), {"ticket": "B1", "gross_lb": 70000}, "Again")
    plant.correct(ticket, {"source": "Oak"}, "Wrong source")
    bring_up_to_date(plant)
    if there == "restored":
        cedar.restore(ticket, "We want it")
        cedar.correct(ticket, {"ticket": "A1", "gross_lb": 70000, "date": "2025-06-11"}, "As we have it")
    elif there == "imported again":
        load(cedar, ticket="1", gross_lb=78000)

    assert settles(plant, cedar, oak) == []
    assert (tickets(cedar), tickets(oak)) == ({}, {"1": 25})


def test_a_withdrawn_number_may_be_given_to_a_ticket_of_the_projects_own(plant, cedar, oak):
    ticket = load(plant, ticket="1")
    bring_up_to_date(plant)
    plant.correct(ticket, {"source": "Oak"}, "Wrong source")
    bring_up_to_date(plant)
    load(cedar, ticket="1", date="2025-08-01", gross_lb=60000)

    assert settles(plant, cedar, oak) == []
    assert (tickets(cedar), tickets(oak)) == ({"1": 15}, {"1": 25})
    plant.correct(ticket, {"source": "Ridge"}, "It was right")
    (waits,) = settles(plant, cedar, oak)
    assert "has another ticket with this number" in waits
    cedar.correct(ticket, {"ticket": "C1"}, "The plant uses that number")
    assert (settles(plant, cedar, oak), tickets(cedar)) == ([], {"C1": 15, "1": 25})


def test_an_import_that_the_project_took_back_leaves_no_mark_on_the_plants_ticket(plant, cedar):
    with cedar.changing() as change:
        mistake = change.add(Load, {"date": "2025-03-03", "ticket": "1", "source": "Ridge", "green_tons": 12})
        change.void(mistake, "The wrong file", state=WITHDRAWN)
    load(plant, ticket="1")
    assert (settles(plant, cedar), tickets(cedar)) == ([], {"1": 25})


def test_what_the_developer_corrected_stays_and_the_rest_follows(plant, cedar):
    ticket, voided = load(plant, ticket="1"), load(plant, ticket="2")
    bring_up_to_date(plant)
    cedar.correct(ticket, {"tare_lb": 32000}, "The paper says so")
    cedar.void(voided, "Not from our unit")
    for each in (ticket, voided):
        plant.correct(each, {"gross_lb": 90000, "tare_lb": 31000}, "Misread")

    assert settles(plant, cedar) == [
        "Differs: Tare is 32,000 in the project and 31,000 at the plant.",
        "Differs: Void in the project, but not at the plant.",
    ]
    assert tickets(cedar) == {"1": 29}
    cedar.correct(ticket, {"tare_lb": 31000}, "The plant was right")
    cedar.restore(voided, "It was ours")
    assert settles(plant, cedar) == []
    assert tickets(cedar) == {"1": 29.5, "2": 29.5}


def test_a_correction_that_was_put_back_no_longer_stays(plant, cedar):
    ticket = load(plant, ticket="1")
    bring_up_to_date(plant)
    cedar.correct(ticket, {"tare_lb": 32000}, "The paper says so")
    cedar.correct(ticket, {"tare_lb": 30000}, "Wrong paper")
    plant.correct(ticket, {"tare_lb": 28000}, "Misread")
    assert (settles(plant, cedar), tickets(cedar)) == ([], {"1": 26})


def test_corrections_that_make_nonsense_together_leave_the_projects_version(plant, cedar):
    ticket = load(plant, ticket="1")
    bring_up_to_date(plant)
    cedar.correct(ticket, {"tare_lb": 50000}, "Left half full")
    plant.correct(ticket, {"gross_lb": 48000}, "Misread")
    (difference,) = settles(plant, cedar)
    assert "Gross is 80,000 in the project and 48,000 at the plant." in difference
    assert tickets(cedar) == {"1": 15}


def test_a_renumbered_ticket_takes_along_all_that_the_project_added(plant, cedar):
    old = load(plant, ticket="1")
    sample(plant, "1", 40)
    attach(plant, old, b"the plant's photo")
    bring_up_to_date(plant)
    cedar.correct(old, {"tare_lb": 40000}, "The paper says so")
    sample(cedar, "1", 60)
    attach(cedar, old, b"our photo")
    new = plant.correct(old, {"ticket": "11"}, "Wrong number")
    load(plant, ticket="1", gross_lb=70000)

    assert settles(plant, cedar) == ["Differs: Tare is 40,000 in the project and 30,000 at the plant."]
    assert tickets(cedar) == {"11": 20, "1": 20}
    assert cedar.get(Load, old).record.tare_lb == 30000
    assert cedar.get(Load, new).number("dry") == 10
    assert [one.record.record for one in cedar.find(Attachment).all()] == [new, new]


def test_two_tickets_may_swap_numbers(plant, cedar):
    one, two = load(plant, ticket="1"), load(plant, ticket="2", gross_lb=70000)
    bring_up_to_date(plant)
    cedar.correct(one, {"landing": "Deck 4"}, "Known")
    aside = plant.correct(one, {"ticket": "9"}, "Swapped")
    plant.correct(two, {"ticket": "1"}, "Swapped")
    plant.correct(aside, {"ticket": "2"}, "Swapped")

    settles(plant, cedar)
    assert tickets(cedar) == {"1": 20, "2": 25}
    assert [cedar.get(Load, each).record.landing for each in (one, two)] == ["", "Deck 4"]


def test_renumbered_and_resourced_at_once(plant, cedar, oak):
    ticket = load(plant, ticket="1")
    bring_up_to_date(plant)
    plant.correct(ticket, {"ticket": "777001", "source": "Oak"}, "Ridge's by mistake")
    assert settles(plant, cedar, oak) == []
    assert (tickets(cedar), tickets(oak)) == ({}, {"777001": 25})
    assert "777001" not in journal_text(cedar)
    assert "ridge" not in journal_text(oak)


def test_a_ticket_that_the_project_renumbered_is_still_followed(plant, cedar):
    ticket = load(plant, ticket="1")
    bring_up_to_date(plant)
    cedar.correct(ticket, {"ticket": "10"}, "A zero was lost")
    plant.correct(ticket, {"gross_lb": 90000}, "Misread")
    sample(plant, "1")
    assert settles(plant, cedar) == ["Differs: Ticket is 10 in the project and 1 at the plant."]
    assert (tickets(cedar), dry(cedar)) == ({"10": 30}, 18)

    plant.correct(ticket, {"ticket": "10"}, "A zero was lost")
    load(plant, ticket="1")
    assert settles(plant, cedar) == []
    assert tickets(cedar) == {"10": 30, "1": 25}


def test_a_ticket_that_the_project_had_imported_counts_once_and_follows(plant, unlinked):
    ticket = load(plant, ticket="000981")
    renumbered = load(plant, ticket="5", gross_lb=70000)
    load(unlinked, ticket="981", green_tons=25, landing="Deck 4")
    load(unlinked, ticket="5", green_tons=20)
    plant.correct(ticket, {"gross_lb": 82000}, "Misread")
    plant.correct(renumbered, {"ticket": "6"}, "Wrong number")

    assert remarks(link(plant, unlinked, "Ridge")) == []
    assert tickets(unlinked) == {"000981": 26, "6": 20}
    assert unlinked.get(Load, ticket).record.landing == "Deck 4"
    plant.correct(ticket, {"source": "Orchard"}, "Wrong source")
    assert settles(plant, unlinked) == []
    assert tickets(unlinked) == {"6": 20}


def test_another_ticket_with_the_same_number_is_never_overwritten_or_hidden(plant, cedar):
    own = load(cedar, ticket="1", date="2025-03-03", gross_lb=60000)
    load(plant, ticket="1")
    (waits,) = settles(plant, cedar)
    assert waits.startswith("To be passed: That project has another ticket with this number.")
    assert tickets(cedar) == {"1": 15}
    cedar.correct(own, {"ticket": "C1"}, "The plant uses that number")
    assert (settles(plant, cedar), tickets(cedar)) == ([], {"C1": 15, "1": 25})


def test_a_ticket_that_another_project_had_imported_waits(plant, cedar, oak):
    load(plant, ticket="1", source="Oak")
    theirs = load(cedar, ticket="1", gross_lb=78000)
    assert [each.partition(".")[0].partition(",")[0] for each in settles(plant, cedar, oak)] == [
        "To be withdrawn: That project entered or imported this ticket itself",
        "To be passed: It must first be withdrawn from Cedar",
    ]
    cedar.void(theirs, "Not ours")
    assert (settles(plant, cedar, oak), tickets(oak)) == ([], {"1": 25})


def test_records_with_no_ticket_count_once(plant, cedar, oak):
    total = {"green_tons": 75, "loads": 3}
    first, _ = load(plant, **total), load(plant, **total)
    plant.add(Sample, {"date": "2025-06-10", "load": first, "moisture_pct": 40})
    cedar.add(Sample, {"date": "2025-06-10", "load": load(cedar, **total), "moisture_pct": 40})
    for project in (plant, cedar):
        project.add(HeatingValue, {"date": "2025-06-01", "hhv_btu_per_dry_lb": 9000})

    assert settles(plant, cedar, oak) == []
    assert (cedar.report("2025")["loads"], cedar.find(HeatingValue).count()) == (6, 1)
    assert all(one.derived["of_load"] for one in cedar.find(Sample).all())
    plant.correct(plant.correct(first, {"ticket": "4"}, "Found the ticket"), {"source": "Oak"}, "Wrong source")
    assert settles(plant, cedar, oak) == []
    assert (cedar.report("2025")["loads"], dry(oak)) == (3, 45)


def test_a_sample_goes_where_its_load_goes(plant, cedar, oak):
    early = sample(plant, "1")
    bring_up_to_date(plant)
    assert cedar.find(Sample).count() == 0
    load(plant, ticket="1")
    load(plant, ticket="2", source="Oak")
    assert (settles(plant, cedar, oak), dry(cedar)) == ([], 15)
    plant.correct(early, {"ticket": "2"}, "Wrong bag")
    assert (settles(plant, cedar, oak), cedar.get(Sample, early).state, dry(oak)) == ([], WITHDRAWN, 15)
    plant.void(early, "Spilled")
    assert (settles(plant, cedar, oak), oak.get(Sample, early).state) == ([], VOID)


def test_a_link_passes_its_own_months_only(plant, cedar, oak):
    making.end(plant, making.links(plant, cedar.id)[0], "2025-06")
    making.make(plant, oak, ["Ridge"])
    for number, month in enumerate(("06", "07"), 1):
        load(plant, ticket=number, date=f"2025-{month}-15")
        plant.add(HeatingValue, {"date": f"2025-{month}-01", "hhv_btu_per_dry_lb": 9000})
    covers = {"source": "Ridge", "covers_from": "2025-06-10", "covers_to": "2025-07-20"}
    sample(plant, "", 20, **covers)
    sample(plant, "", 77, **covers | {"source": "Orchard"})

    assert settles(plant, cedar, oak) == []
    assert (tickets(cedar), tickets(oak), dry(cedar), dry(oak)) == ({"1": 25}, {"2": 25}, 20, 20)
    assert [each.find(kind).count() for each in (cedar, oak) for kind in (Sample, HeatingValue)] == [1, 1, 1, 2]
    plant.correct("load:2025:1", {"date": "2025-07-01"}, "Wrong day")
    assert (settles(plant, cedar, oak), tickets(cedar), tickets(oak)) == ([], {}, {"1": 25, "2": 25})


def test_removing_a_link_withdraws_all_but_what_the_project_had_imported(plant, cedar):
    for project in (cedar, plant):
        load(project, ticket="1")
        sample(project, "1")
        load(project, green_tons=50, loads=2)
        project.add(HeatingValue, {"date": "2025-06-01", "hhv_btu_per_dry_lb": 9000})
    before = cedar.report("2025").values
    load(plant, ticket="2")
    sample(plant, "2", 20)
    plant.add(HeatingValue, {"date": "2025-06-02", "hhv_btu_per_dry_lb": 8000})
    bring_up_to_date(plant)
    making.remove(plant, making.links(plant)[0], "Wrong project")
    assert (settles(plant, cedar), cedar.report("2025").values) == ([], before)
    assert remarks(link(plant, cedar, "Ridge")) == []
    assert tickets(cedar) == {"1": 25, "2": 25, "": 50}


def test_a_link_made_again_under_a_scales_name_leaves_nothing_behind(plant, cedar):
    load(plant, ticket="1")
    sample(plant, "1")
    bring_up_to_date(plant)
    making.remove(plant, making.links(plant)[0], "It needs a name")
    making.make(plant, cedar, ["Ridge"], scale="Valley")
    assert settles(plant, cedar) == []
    assert ([one.id for one in cedar.find(Load).all()], dry(cedar)) == (["load:2025:1 valley"], 15)


def test_renaming_sources_and_trucks_on_either_side_changes_no_ton(plant, cedar):
    cedar.add(Vehicle, {"name": "Blue van", "fuel": "diesel", "mpg": 8})
    plant.correct("vehicle:van7", {"name": "Van 70"}, "Repainted")
    plant.add(Vehicle, {"name": "blue van", "mpg": 2})
    load(plant, ticket="1", truck="Van 70")
    load(plant, ticket="2", truck="blue van")
    assert settles(plant, cedar) == []
    assert list(cedar.setup.names("vehicle").values()) == ["Blue van", "Van 70"]

    plant.correct("source:ridge", {"name": "Upper Ridge"}, "Clearer")
    cedar.correct("source:ridge", {"name": "Unit 4"}, "As in the permit")
    cedar.correct("vehicle:bluevan", {"name": "Old blue"}, "Clearer")
    plant.correct("vehicle:van7", {"name": "Van 71", "mpg": 4}, "Again")
    plant.add(Vehicle, {"name": "Van 7", "fuel": "diesel", "mpg": 10})
    for number, truck in enumerate(("Van 71", "Van 7", "blue van"), 3):
        load(plant, ticket=number, source="Upper Ridge", truck=truck)
    assert settles(plant, cedar) == []
    assert list(cedar.setup.names("source").values()) == ["Unit 4"]
    gallons = {line.name: line.gallons for line in cedar.report("2025").vehicles}
    assert gallons == {"Old blue": 20, "Van 7": 8, "Van 71": 40}


def test_a_source_that_is_new_to_the_project_gets_only_its_name(plant, cedar):
    load(plant, ticket="1", source="Orchard")
    link(plant, cedar, "Orchard", their_name="Unit 9")
    assert cedar.get(Source, "source:unit9").values == {"name": "Unit 9"}
    assert "Unit 9 has no disposal shares." in cedar.report("2025").missing


def test_a_file_that_shows_another_suppliers_ticket_too_is_not_passed(plant, cedar):
    for each in (load(plant, ticket="1"), load(plant, ticket="2", source="Orchard")):
        attach(plant, each, b"all of Tuesday's tickets")
    (remark,) = settles(plant, cedar)
    assert remark.startswith("Differs: It is not passed, as it is also attached")
    assert blobs.sizes(cedar.db) == {}


def test_two_plants_keep_their_tickets_apart(plant, cedar, tmp_path):
    with opened(tmp_path / "second.biomass", PLANT) as second:
        for each, pct in ((plant, 40), (second, 20)):
            attach(each, load(each, ticket="1"), b"photo")
            sample(each, "1", pct)
        link(second, cedar, "Ridge", scale="East")
        assert settles(plant, cedar) == settles(second, cedar) == []
        assert (cedar.find(Load).count(), dry(cedar), cedar.find(Attachment).count()) == (2, 35, 2)
        second.correct("load:2025:1", {"ticket": "2"}, "Wrong number")
        assert settles(second, cedar) == settles(plant, cedar) == []
        assert (cedar.get(Load, "load:2025:1 east").state, dry(cedar)) == (MOVED, 35)


def test_while_a_projects_file_is_away_its_tickets_wait_and_are_listed(plant, cedar, oak, tmp_path):
    ticket = load(plant, ticket="1")
    bring_up_to_date(plant)
    cedar.close()
    cedar.path.rename(tmp_path / "away")
    plant.correct(ticket, {"source": "Oak"}, "Wrong source")
    load(plant, ticket="2")

    outcome = bring_up_to_date(plant)
    assert not outcome.is_finished
    assert sorted((note.state, note.record) for note in outcome.notes) == [
        ("To be passed", ticket),
        ("To be passed", "load:2025:2"),
        ("To be withdrawn", ticket),
    ]
    assert tickets(oak) == {}
    (tmp_path / "away").rename(cedar.path)
    assert bring_up_to_date(plant, unasked=True).is_finished
    with cedar.again() as back:
        assert (tickets(back), tickets(oak)) == ({"2": 25}, {"1": 25})


def test_a_survey_lists_what_is_to_be_done_and_writes_nothing(plant, cedar):
    load(plant, ticket="1")
    before = plant.path.read_bytes(), cedar.path.read_bytes()
    assert [(note.state, note.record) for note in passing.survey(plant).notes] == [("To be passed", "load:2025:1")]
    assert (plant.path.read_bytes(), cedar.path.read_bytes()) == before


def test_a_restored_project_gets_its_tickets_again(plant, cedar):
    backup = cedar.path.read_bytes()
    load(plant, ticket="1")
    bring_up_to_date(plant)
    cedar.close()
    cedar.path.write_bytes(backup)
    bring_up_to_date(plant)
    with cedar.again() as back:
        assert tickets(back) == {"1": 25}


def test_a_pass_reads_only_what_is_new(plant, cedar, monkeypatch):
    with plant.changing() as change:
        for number in range(120):
            change.add(Load, {"date": "2025-06-10", "ticket": number + 10, "source": "Ridge", "green_tons": 25})
    bring_up_to_date(plant)
    load(plant, ticket="1")
    read, real = [], journal.histories
    monkeypatch.setattr(journal, "histories", lambda db, ids: read.extend(ids) or real(db, ids))
    bring_up_to_date(plant, unasked=True)
    assert {id_ for id_ in read if id_.startswith("load:")} == {"load:2025:1"}
    assert len(tickets(cedar)) == 121
