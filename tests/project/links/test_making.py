"""Making and ending links, and what they do to the plant's own forms."""

import zipfile

import pytest

from biomass_desktop.errors import Refused
from biomass_desktop.printing.signing.identity import create_identity
from biomass_desktop.project.closing import signed_reports, signing, verification
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.project.links import making
from biomass_desktop.project.links.passing import bring_up_to_date
from biomass_desktop.records.period import Period
from tests.project.links.plants import PLANT, link, opened, tickets
from tests.projects import load

JUNE, JULY = Period.month("2025-06"), Period.month("2025-07")


def sign(project, period, tmp_path):
    key = create_identity(tmp_path / f"{len(list(tmp_path.iterdir()))}.p12", "Dana", "a passphrase for tests")
    return signing.sign(project, period, key, accept_all="For a test")


def codes(project, period=JUNE):
    return {finding.rule.code: finding for finding in findings_in(project, period)}


def test_a_linked_source_adds_nothing_to_the_plants_own_figures(plant, unlinked, tmp_path):
    with opened(tmp_path / "without.biomass", PLANT) as without:
        for project in (plant, without):
            load(project, ticket="1", moisture_pct=30)
            load(project, ticket="2", source="Oak", date="2025-07-02")
        load(plant, ticket="3", date="2025-07-03", moisture_pct=10, truck="Van 7")
        link(plant, unlinked, "Ridge", month="2025-07")

        ours, expected = plant.report("2025").values, without.report("2025").values
        assert ours == expected | {"ineligible_loads": 1, "BM_INELIGIBLE_W": 25}
        assert codes(plant, JULY).keys() == codes(without, JULY).keys()
    assert verification.population(plant, Period.parse("2025")) == ["load:2025:1", "load:2025:2"]
    assert tickets(unlinked) == {"3": 25}


def test_a_link_begins_after_what_is_signed_and_leaves_that_as_it_is(plant, unlinked, tmp_path):
    load(plant, ticket="1")
    load(plant, ticket="2", date="2025-07-02")
    load(plant, ticket="3", date="2025-07-02", source="Oak")
    sign(plant, JUNE, tmp_path)
    with pytest.raises(Refused, match=r"June 2025 is signed in plant\.biomass"):
        making.make(plant, unlinked, ["Ridge"], month="2025-05")
    with pytest.raises(Refused, match="stays a carbon project"):
        making.set_plant_only(plant, True)

    link(plant, unlinked, "Ridge")
    (made,) = making.links(plant)
    assert (made.record.month, tickets(unlinked)) == ("2025-07", {"2": 25})
    assert signed_reports.report_status(plant, JUNE).state == "signed"

    sign(plant, JULY, tmp_path)
    load(plant, ticket="4", date="2025-08-02")
    assert bring_up_to_date(plant).is_finished
    with pytest.raises(Refused, match="July 2025 is signed"):
        making.remove(plant, made, "A mistake")
    making.end(plant, made, "2025-07")
    assert bring_up_to_date(plant).is_finished
    assert (tickets(unlinked), plant.report("2025-08")["loads"]) == ({"2": 25}, 1)
    assert signed_reports.report_status(plant, JULY).state == "signed"


def test_the_plants_pack_verifies_and_its_form_says_why_a_load_is_left_out(plant, cedar, tmp_path, run):
    from pypdf import PdfReader

    load(plant, ticket="1")
    load(plant, ticket="2", source="Oak")
    bring_up_to_date(plant)
    sign(plant, JUNE, tmp_path)
    run("pack", plant.path, "--period", JUNE, "--out", pack := tmp_path / "pack.zip")
    run("verify", pack)
    with zipfile.ZipFile(pack) as archive, archive.open("forms/form-b-2025-06.pdf") as form:
        text = " ".join(" ".join(page.extract_text() for page in PdfReader(form).pages).split())
    assert "linked to another project" in text


def test_a_source_has_one_link_in_a_month(plant, cedar, oak):
    with pytest.raises(Refused, match=r"Ridge is linked to Cedar from January 2025\. A ton is credited once"):
        making.make(plant, oak, ["Orchard", "Ridge"], month="2025-09")
    assert making.make(plant, cedar, ["ridge"]) == []
    assert len(making.links(plant)) == 2

    (ridge,) = making.links(plant, cedar.id)
    making.end(plant, ridge, "2025-08")
    assert [link.month for link in making.make(plant, oak, ["Ridge"])] == ["2025-09"]
    with pytest.raises(Refused, match="Ridge is linked to Oak Flat from September 2025"):
        making.end(plant, making.links(plant, cedar.id)[0], "")


def test_a_second_plant_must_name_its_scale(plant, cedar, tmp_path):
    with opened(tmp_path / "second.biomass", PLANT) as second, opened(tmp_path / "third.biomass", PLANT) as third:
        with pytest.raises(Refused, match="Give this plant's scale a name"):
            making.make(second, cedar, ["Ridge"])
        making.make(second, cedar, ["Ridge"], scale="East")
        assert [link.scale for link in making.make(second, cedar, ["Oak"])] == ["East"]
        with pytest.raises(Refused, match="Another plant's scale is named “east”"):
            making.make(third, cedar, ["Ridge"], scale="east")
    assert [link.scale for link in making.make(plant, cedar, ["Oak"])] == [""]
    with pytest.raises(Refused, match="linked to that project with no name"):
        making.make(plant, cedar, ["Orchard"], scale="West")


def test_a_link_cannot_lead_back_to_the_plant(plant, cedar):
    with pytest.raises(Refused, match="the plant's own file"):
        making.open_project(plant, plant.path)
    with pytest.raises(Refused, match="cannot run both ways"):
        making.make(cedar, plant, ["Ridge"])


def test_the_plant_cannot_sign_a_ton_that_a_project_still_counts(plant, cedar, tmp_path):
    ticket = load(plant, ticket="1")
    assert codes(plant)["link-waiting"].line.endswith("ticket 1 on 2025-06-10, to be passed to Cedar.")
    bring_up_to_date(plant)
    plant.correct(ticket, {"source": "Oak", "ticket": "2"}, "Wrong source")
    with pytest.raises(Refused, match="ticket 2 on 2025-06-10, to be withdrawn from Cedar"):
        sign(plant, JUNE, tmp_path)
    bring_up_to_date(plant)
    assert not codes(plant).keys() & {"credited-elsewhere", "link-waiting"}


def test_other_suppliers_tickets_are_no_gap_in_the_project(plant, cedar):
    for number, source in enumerate(("Ridge", "Oak", "Ridge"), 1):
        load(plant, ticket=number, source=source)
    bring_up_to_date(plant)
    assert "ticket-gap" not in codes(cedar)
    for number in ("C1", "C3"):
        load(cedar, ticket=number)
    assert len(codes(cedar)["ticket-gap"].cases) == 1


def test_a_project_is_asked_about_a_weight_of_the_plants_that_it_never_had(plant, unlinked):
    def asked():
        bring_up_to_date(plant)
        before = unlinked.last_commit()
        bring_up_to_date(plant)
        assert unlinked.last_commit() == before
        return [case.detail for case in getattr(codes(unlinked).get("plant-weight"), "open", ())]

    imported, corrected = load(plant, ticket="1"), load(plant, ticket="2")
    load(unlinked, ticket="1", green_tons=23)
    link(plant, unlinked, "Ridge")
    unlinked.correct(corrected, {"gross_lb": 78000}, "The paper says so")
    assert asked() == ["ticket 1 on 2025-06-10, 23.00 tons here and 25.00 at the plant"]

    unlinked.correct(imported, {"green_tons": 25}, "Mistyped")
    assert "plant-weight" not in codes(unlinked)
    plant.correct(corrected, {"tare_lb": 32000}, "Misread")
    assert (asked(), tickets(unlinked)) == ([], {"1": 25, "2": 23})

    plant.correct(corrected, {"gross_lb": 62000}, "Another truck's weight")
    assert asked() == ["ticket 2 on 2025-06-10, 23.00 tons here and 15.00 at the plant"]
    corrected = plant.correct(corrected, {"ticket": "3"}, "Wrong number")
    assert asked() == ["ticket 3 on 2025-06-10, 23.00 tons here and 15.00 at the plant"]
    plant.correct(corrected, {"gross_lb": 78000}, "The paper says so")
    assert (asked(), tickets(unlinked)) == ([], {"1": 25, "3": 23})


def test_word_of_the_plants_weight_leaves_a_signed_month_as_it_is(plant, cedar, tmp_path, run):
    ticket = load(plant, ticket="1")
    bring_up_to_date(plant)
    cedar.correct(ticket, {"gross_lb": 78000}, "The paper says so")
    sign(cedar, JUNE, tmp_path)
    plant.correct(ticket, {"gross_lb": 60000}, "Misread")
    bring_up_to_date(plant)
    said = run("check", cedar.path, "--period", "2025-06").output
    assert "24.00 tons here and 15.00 at the plant" in said
    assert "Changed since signed" not in said


def test_the_plant_is_asked_about_loads_that_a_project_has_outside_its_link(plant, unlinked):
    for project in (plant, unlinked):
        load(project, ticket="1")
        load(project, ticket="2", date="2025-07-02")
    load(plant, ticket="3")
    link(plant, unlinked, "Ridge", month="2025-07")
    assert codes(plant)["also-in-project"].line.endswith(": ticket 1 on 2025-06-10, in Cedar.")
    assert "also-in-project" not in codes(plant, JULY)

    making.remove(plant, making.links(plant)[0], "A mistake")
    bring_up_to_date(plant)
    assert codes(plant, JULY)["also-in-project"].line.endswith(": ticket 2 on 2025-07-02, in Cedar.")
    unlinked.void("load:2025:2", "It is the plant's")
    assert "also-in-project" not in codes(plant, JULY)


def test_a_ticket_whose_scale_has_a_name_in_use_is_passed_once_that_is_corrected(plant, cedar):
    load(cedar, ticket="1", scale="Main", date="2025-03-03", gross_lb=60000)
    ticket = load(plant, ticket="1", scale="Main")
    assert "correct the Scale of this ticket" in bring_up_to_date(plant).notes[0].why
    plant.correct(ticket, {"scale": "Valley main"}, "Another plant has that name")
    assert bring_up_to_date(plant).notes == []
    assert cedar.report("2025")["BM_T_W"] == 40
