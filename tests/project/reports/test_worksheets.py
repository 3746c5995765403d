import io
from decimal import Decimal

import pytest
from pypdf import PdfReader

from biomass_desktop.accounting.fuel_origin import origin
from biomass_desktop.project.reports import worksheets
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fuel_origin import FuelOriginSettings
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Source
from tests.projects import load

YEAR = Period.parse("2025")


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def deliver(project, *sources, date="2025-06-10"):
    """Each is its dry tons, whether it is sustainable, and its tier."""
    for tons, sustainable, tier in sources:
        name = f"Unit {len(project.setup.sources)}"
        project.add(Source, {"name": name, "sustainable_forestry": sustainable, "hazard_tier": tier, "eligible": "no"})
        load(project, date=date, source=name, green_tons=2 * Decimal(tons), loads=10, moisture_pct=50)


def shares(project, **settings):
    lines = [line for month in project.report(YEAR).months for line in month.sources]
    found = origin(lines, project.setup.sources, FuelOriginSettings.parse(**settings))
    return [(share.pct, share.verdict) for share in (found.sustainable, found.hazard)]


def test_the_shares_and_their_settings(project):
    deliver(project, (30, "yes", "1"), (20, "yes", "2"), (30, "yes", "none"), (5, "no", "1"), (15, "no", "none"))
    assert shares(project) == [(80, "met"), (55, "not met")]
    assert shares(project, hazard_base="sustainable")[1] == (62.5, "met")
    assert shares(project, sustainable_pct=85, hazard_pct=0) == [(80, "not met"), (55, "met")]


@pytest.mark.parametrize(
    ("silent", "base", "verdicts"),
    [(5, "all", ["met", "met"]), (60, "all", ["undecided"] * 2), (60, "sustainable", ["undecided"] * 2)],
)
def test_a_source_with_no_answer_is_never_guessed(project, silent, base, verdicts):
    deliver(project, (70, "yes", "1"), (silent, "", ""))
    assert [verdict for _, verdict in shares(project, hazard_base=base)] == verdicts
    text = text_of(worksheets.fuel_origin_pdf(project, YEAR)[1])
    assert f"not given for 1 source, with {silent}.00 dry tons" in text


def test_fuel_origin_by_month_and_to_date(run, project, tmp_path):
    deliver(project, (100, "yes", "1"), date="2024-12-31")
    deliver(project, ("79.99", "yes", "1"), date="2025-01-10")
    deliver(project, ("20.01", "no", "none"), date="2025-02-10")
    deliver(project, (100, "yes", "1"), date="2025-03-01")
    worksheets.save_settings(project, {"hazard_pct": "70"})
    worksheets.save_settings(project, {"hazard_pct": "75"})
    words = "worksheet", project.path, "fuel-origin", "--period", "2025-02", "--out"
    run(*words, tmp_path)
    text = text_of((tmp_path / "fuel-origin-2025-01-to-2025-02.pdf").read_bytes())
    assert "79.9% 80% Not met" in text and "79.9% 75% Met" in text
    assert "February 2025 20.01 0.00 0.00 0.0% 0.0% 79.9% 79.9%" in text
    run(*words, out := tmp_path / "other.pdf", "--hazard-pct", "90", "--hazard-base", "sustainable")
    assert "100.0% 90% Met" in text_of(out.read_bytes())
    assert "fraction" in run(*words, out, "--hazard-pct", "0.6", code=1).output
    assert worksheets.saved_settings(project) == {"hazard_pct": "75"}


def test_conversion_counts_what_was_accepted_rejected_and_sent_out(run, project, tmp_path):
    project.correct("source:ridge", {"material": "Slash", "address": "1 <north> Road", "eligible": "no"}, "Known")
    load(project, date="2025-06-01", truck="Van 1", moisture_pct=40, deduction_lb=2000, deduction_reason="Snow")
    load(project, source="Flat", moisture_pct=50)
    load(project, date="2026-01-01")
    load(project, truck="Van 1", rejected="Rocks", gross_lb=70000, tare_lb="")
    load(project, truck="Van 1", rejected="rocks", gross_lb=60000, tare_lb=59980)
    load(project, truck="Van 1", rejected="Rocks", gross_lb=50000, tare_lb=40000, partly_unloaded="yes")
    load(project, source="Flat", rejected="Metal", tare_lb="")
    load(project, source="Flat", rejected="Metal", green_tons=7)
    for tons in (10, 12):
        ash = {"direction": "out", "material": "Ash", "destination": "Valley Farm"}
        project.add(Load, {"date": "2025-07-01", "green_tons": tons, **ash})

    year = worksheets.conversion_figures(project, YEAR)
    assert [(one.material, one.address, one.wet, one.dry) for one in year.accepted] == [
        ("Slash", "1 <north> Road", 24, Decimal("14.4")),
        ("", "", 25, Decimal("12.5")),
    ]
    assert [(one.names[-1], *one[1:]) for one in year.rejected] == [
        ("Metal", 2, 7, False, 1),
        ("Rocks", 3, 45, True, 0),
    ]
    assert [one[:3] for one in (*year.deducted, *year.outbound)] == [
        (("Ridge", "Snow"), 1, 1),
        (("Valley Farm", "Ash"), 2, 22),
    ]
    words = "worksheet", project.path, "conversion", "--out", tmp_path / "year.pdf", "--period"
    run(*words, "2025")
    text = text_of((tmp_path / "year.pdf").read_bytes())
    for said in (
        "not CalRecycle's form",
        "April 1, 2026",
        "<north>",
        "Total 2 49.00 26.90",
        "1 load of unknown weight",
    ):
        assert said in text
    assert "one calendar year" in run(*words, "2025-06", code=1).output


def test_a_year_with_nothing_says_so(project):
    for make in (worksheets.conversion_pdf, worksheets.fuel_origin_pdf):
        assert "No load was accepted" in text_of(make(project, YEAR)[1])


def test_conversion_lists_what_stayed_on_a_partly_unloaded_truck(project):
    load(project, date="2025-06-01", truck="Van 1", gross_lb=80000, tare_lb=30000)
    load(project, truck="Van 1", gross_lb=80000, tare_lb=50000, partly_unloaded="yes")
    load(project, gross_lb=80000, tare_lb=50000, partly_unloaded="yes")
    year = worksheets.conversion_figures(project, YEAR)
    assert ([one.wet for one in year.accepted], year.rejected) == ([25 + 15 + 15], [])
    assert [one[1:] for one in year.deducted] == [(2, 10, True, 1)]
