"""Tickets and delivery sheets, read back out of their PDFs."""

import datetime as dt
import io

import pytest
from pypdf import PdfReader

from biomass_desktop.project.scale_house.tickets import certificate_lacks, delivery_sheet, note_printed, ticket_pdf
from biomass_desktop.records.sources import Source
from biomass_desktop.records.ticket_settings import TicketSettings
from tests.projects import load

PAPERS = ("half-letter", "80mm")
DAY = dt.date(2025, 6, 10)


def pages(pdf):
    return PdfReader(io.BytesIO(pdf.content)).pages


def text(pdf):
    return " ".join(" ".join(page.extract_text() for page in pages(pdf)).split())


@pytest.fixture
def ticket(project):
    marks = {"gross_from": "scale", "tare_from": "stored", "tare_date": "2025-06-01"}
    weights = {"gross_lb": 78240, "tare_lb": 31400}
    return load(project, ticket="000981", time="9:05", truck="Van 1", weigher="Day shift", **weights, **marks)


@pytest.mark.parametrize("paper", PAPERS)
def test_a_ticket_shows_all_that_a_weighmaster_certifies(project, ticket, paper):
    project.add(TicketSettings, {"place": "Gate 2", "consignee": "The plant", "legend": "Licence 4471"})
    project.correct("source:ridge", {"owner": "R&D <north> Forest"}, "Known now")
    printed = text(ticket_pdf(project, ticket, paper))
    for expected in (
        "Weight ticket 000981",
        "2025-06-10 09:05",
        "Place Gate 2",
        "Commodity Wood chips",
        "Owner R&D <north> Forest",
        "Consignee The plant",
        "Vehicle Van 1",
        "Weigher Day shift",
        "Gross 78,240 lb read from the scale",
        "Tare 31,400 lb stored, weighed 2025-06-01",
        "Net 46,840 lb 23.42 green tons",
        "Licence 4471",
        "no legal-for-trade approval",
    ):
        assert expected in printed


def test_the_papers_are_half_letter_and_80_mm(project, ticket):
    (half,), (roll,) = (pages(ticket_pdf(project, ticket, paper)) for paper in PAPERS)
    assert (half.mediabox.width, half.mediabox.height) == (5.5 * 72, 8.5 * 72)
    assert roll.mediabox.width / 72 * 25.4 == pytest.approx(80, abs=0.01)


def test_each_correction_names_the_ticket_that_it_replaces(project, ticket):
    project.correct(ticket, {"moisture_pct": 41, "note": "Wet day"}, "Sampled")
    assert "Replaces" not in text(ticket_pdf(project, ticket))

    project.correct(ticket, {"gross_lb": 78040}, "The driver was in the cab")
    first = text(ticket_pdf(project, ticket))
    assert "Correction ticket 000981 C1 Replaces ticket 000981. Gross was 78,240 lb, and is 78,040 lb." in first
    assert ("The driver was in the cab" in first, "from the scale" in first) == (True, False)

    project.correct(ticket, {"source": "Flat"}, "Wrong source")
    assert "000981 C2 Replaces ticket 000981 C1. Source was Ridge, and is Flat." in text(ticket_pdf(project, ticket))

    moved = project.correct(ticket, {"ticket": "991"}, "Misread number")
    assert "Correction ticket 991 Replaces ticket 000981 C2." in text(ticket_pdf(project, moved))
    assert "Replaced by ticket 991" in text(ticket_pdf(project, ticket))

    project.correct(moved, {"ticket": "000981"}, "It was right")
    assert "Correction ticket 000981 C3 Replaces ticket 991." in text(ticket_pdf(project, ticket))


def test_a_freed_number_starts_afresh_for_another_load(project, ticket):
    project.correct(ticket, {"ticket": "991"}, "Misread number")
    assert "Weight ticket 981" in text(ticket_pdf(project, load(project, ticket="981")))


def test_a_void_keeps_its_number_and_cannot_be_signed(project, ticket):
    project.void(ticket, "Turned away")
    pdf = ticket_pdf(project, ticket)
    assert ("000981 VOID" in text(pdf), "Turned away" in text(pdf), "signature" in text(pdf)) == (True, True, False)
    assert pdf.name == "ticket-000981-void.pdf"
    project.restore(ticket, "It came back")
    assert "VOID" not in text(ticket_pdf(project, ticket))


def test_a_weight_of_unknown_origin_or_another_unit_says_so(project):
    printed = text(ticket_pdf(project, load(project, gross_lb="35000 kg", gross_from="typed")))
    assert "77,161.79 lb typed as 35000 kg Tare 30,000 lb origin not recorded Net 47,161.79 lb" in printed


@pytest.mark.parametrize("paper", PAPERS)
def test_long_and_odd_text_is_all_printed(project, paper):
    project.add(TicketSettings, {"legend": "line\n" * 390 + "last"})
    pdf = ticket_pdf(project, load(project, ticket="../" + "W" * 37, note="word " * 199 + "end", loads=3), paper)
    assert (text(pdf).count("word"), text(pdf).count("line"), "/" in pdf.name) == (199, 390, False)


def test_the_delivery_sheet_lists_the_day_and_adds_it_up(project, ticket):
    project.add(Source, {"name": "Plantation", "eligible": "no"})
    project.void(load(project, ticket="982"), "Entered twice")
    project.correct(load(project, ticket="983", source="Flat", moisture_pct=40), {"gross_lb": 70000}, "Misread")
    load(project, source="Plantation", green_tons=50, loads=2)
    load(project, ticket="984", date="2025-06-11")
    printed = text(delivery_sheet(project, DAY))
    assert "000981 09:05 Van 1 Ridge 1 78,240 S 31,400 R 46,840 23.42 est. 14.05" in printed
    assert "982 Ridge VOID" in printed
    assert "20.00 12.00 corrected" in printed
    assert "Total 4 186,840 93.42 est. 56.05 Eligible 2 86,840 43.42 est. 26.05" in printed
    assert "984" not in printed


def test_a_day_with_no_loads_says_so(project):
    assert "Nothing was delivered" in text(delivery_sheet(project, DAY))


@pytest.fixture
def licensed(project):
    settings = {"place": "Gate 2", "consignee": "The plant", "owner": "Ridge Timber", "legend": "The legend"}
    project.add(TicketSettings, {"certificate": "yes", "weighmaster": "Example Power LLC", **settings})
    project.correct("vehicle:van1", {"plate": "9ABC123", "hauler": "Example Hauling"}, "Known now")
    load(project, ticket="900", date="2025-06-01", truck="Van 1", tare_lb=31400, weigher="Night shift")


@pytest.mark.parametrize("paper", PAPERS)
def test_a_certificate_names_who_took_each_weight(project, licensed, ticket, paper):
    pdf = ticket_pdf(project, ticket, paper)
    assert (certificate_lacks(project, ticket), len(pages(pdf))) == ([], 1)
    for expected in (
        "WEIGHMASTER CERTIFICATE Example Power LLC",
        "Van 1, plate 9ABC123",
        "read from the scale, weighed by Day shift",
        "stored, weighed 2025-06-01 by Night shift",
        "The legend",
        "no legal-for-trade approval",
    ):
        assert expected in text(pdf)


def test_an_incomplete_certificate_is_a_plain_ticket_that_says_what_it_lacks(project, licensed):
    load_id = load(project, ticket="1", truck="Van 1", trailer="T-40")
    lacks = [each.partition(" (")[0] for each in certificate_lacks(project, load_id)]
    assert lacks == ["who weighed the gross", "who weighed the tare", "the license plate of T-40"]
    printed = text(ticket_pdf(project, load_id))
    assert ("WEIGHMASTER" in printed, "The legend" in printed, "; ".join(lacks) in printed) == (False, False, True)


def test_a_corrected_certificate_comes_with_its_original_marked_incorrect(project, licensed, ticket):
    project.correct(ticket, {"gross_lb": 78040}, "The driver was in the cab")
    new, old = (" ".join(page.extract_text().split()) for page in pages(ticket_pdf(project, ticket)))
    assert ("Replaces ticket 000981." in new, "in the cab" in new, "INCORRECT" in new) == (True, True, False)
    assert (old.count("INCORRECT"), "Replaced by ticket 000981 C1" in old, "Gross 78,240" in old) == (2, True, True)


def test_a_reprint_says_so_and_a_correction_starts_afresh(project, ticket):
    assert "REPRINT" not in text(ticket_pdf(project, ticket))
    note_printed(project, ticket)
    assert "REPRINT" in text(ticket_pdf(project, ticket))
    project.correct(ticket, {"gross_lb": 78040}, "Misread")
    assert "REPRINT" not in text(ticket_pdf(project, ticket))


KINDS = [
    (
        {"rejected": "Metal", "tare_lb": ""},
        "Rejected for Metal Gross 80,000 lb origin not recorded Weigher's",
        "0 80,000 REJECTED: Metal",
    ),
    (
        {"deduction_lb": 1000, "deduction_reason": "Rock"},
        "Gross less tare 50,000 lb Deduction 1,000 lb Rock Net 49,000 lb 24.50 green tons",
        "50,000 24.50 est. 13.48 less 1,000 lb Rock",
    ),
    ({"tare_lb": 60000, "partly_unloaded": "yes"}, "Weight out 60,000 lb", "10.00 est. 5.50 left partly loaded"),
    (
        {"gross_lb": "42000+36500", "gross_from": "scale"},
        "78,500 lb read from the scale as 42,000 + 36,500",
        "78,500 S",
    ),
    (
        {"truck": "Van 1", "trailer": "T-40", "driver": "Relief"},
        "Vehicle Van 1 Trailer T-40 Driver Relief",
        "Van 1 + T-40",
    ),
    (
        {"source": "", "direction": "out", "material": "Ash", "destination": "Landfill"},
        "Commodity Ash Owner — Consignee Landfill",
        "Ash Landfill 80,000 30,000 50,000 25.00 Total Ash 50,000 25.00",
    ),
]


@pytest.mark.parametrize(("typed", "on_ticket", "on_sheet"), KINDS)
def test_every_kind_of_load_prints(project, typed, on_ticket, on_sheet):
    load_id = load(project, ticket="1", **typed)
    assert on_ticket in text(ticket_pdf(project, load_id))
    assert on_sheet in text(delivery_sheet(project, DAY))


def test_the_sheets_totals_are_of_deliveries_alone(project):
    for number, (typed, *_) in enumerate(KINDS, 1):
        load(project, ticket=number, **typed)
    assert "Total 4 168,500 83.75" in text(delivery_sheet(project, DAY))
