"""Rates that change from a month."""

import tomllib
from decimal import Decimal

import pytest

from biomass_desktop.project import Project
from biomass_desktop.project.backup import recovering
from biomass_desktop.project.closing import signing
from biomass_desktop.project.closing.signed_form_a import content_hash
from biomass_desktop.project.closing.signed_reports import report_status
from biomass_desktop.project.setup_file import setup_text
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.later_rates import FuelEconomy, FuelRate, RoundTrip
from biomass_desktop.records.period import Period
from tests.project.closing.conftest import ana, keys  # noqa: F401
from tests.projects import load, new_project
from tests.ui.closing.signing import pdf_text

JUNE = Period.parse("2025-06")


@pytest.fixture
def worked(project):
    for month in ("06", "07", "08"):
        load(project, date=f"2025-{month}-10", truck="Van 1")
        project.add(Hours, {"date": f"2025-{month}-10", "machine": "Grinder", "hours": 10})
        project.add(Mileage, {"date": f"2025-{month}-10", "vehicle": "Crew truck", "miles": 140})
    return project


def change_from_july(project):
    project.add(FuelEconomy, {"vehicle": "Van 1", "month": "2025-07", "mpg": 4})
    project.add(FuelEconomy, {"vehicle": "Crew truck", "month": "2025-08", "mpg": 20})
    project.add(RoundTrip, {"source": "Ridge", "month": "2025-07", "round_trip_miles": 100})
    return project.add(FuelRate, {"machine": "Grinder", "month": "2025-07", "gallons_per_hour": 25})


def monthly(project, key):
    return [project.report(f"2025-{month}")[key] for month in ("06", "07", "08")]


def test_a_new_rate_moves_no_signed_month_and_the_next_verifies(worked, ana, run, tmp_path):  # noqa: F811
    signing.sign(worked, JUNE, ana, accept_all="Checked")
    change_from_july(worked)
    assert monthly(worked, "V_FF") == [300, 250, 250]
    assert monthly(worked, "VM") == [220, 240, 240]
    assert monthly(worked, "V_TRANS") == [80 / 5 + 10, 100 / 4 + 10, 100 / 4 + 7]
    assert not report_status(worked, JUNE).changed

    form_b = pdf_text(signing.sign(worked, Period.parse("2025"), ana, accept_all="Checked").pdfs[0].content)
    assert "Grinder is rated at 25 gal/hour from July 2025." in form_b
    assert "Van 1 is rated at 4 miles/gal from July 2025." in form_b
    run("pack", worked.path, "--period", "2025", "--out", tmp_path / "pack.zip")
    run("verify", tmp_path / "pack.zip")


def test_the_bookings_follow_a_rate_that_is_moved_corrected_or_voided(worked):
    worked.add(Hours, {"date": "2025-08-20", "machine": "Grinder", "filled_gallons": 900})
    rate = change_from_july(worked)
    assert monthly(worked, "V_FF") == [300, 250, 350]  # the fill makes up the difference
    rate = worked.correct(rate, {"month": "2025-06", "gallons_per_hour": 20}, "Rebuilt in May")
    assert monthly(worked, "V_FF") == [200, 200, 500]
    rate = worked.correct(rate, {"month": "2025-07"}, "No, in June")
    assert monthly(worked, "V_FF") == [300, 200, 400]
    assert recovering.inspect(worked.path).problems == []
    worked.void(rate, "Another machine")
    assert monthly(worked, "V_FF") == [300, 300, 300]


def test_the_setup_file_carries_them(worked, tmp_path):
    change_from_july(worked)
    text = setup_text(worked)
    expected = [{"source": "Ridge", "from": "2025-07", "round_trip_miles": 100}]
    assert tomllib.loads(text, parse_float=Decimal)["round_trips"] == expected
    with Project.open(new_project(tmp_path / "again.biomass", text)) as again:
        assert again.setup.later_rates == worked.setup.later_rates


def test_form_a_lists_a_later_round_trip_and_so_changes_with_it(worked):
    before = content_hash(worked.setup)
    worked.add(FuelRate, {"machine": "Grinder", "month": "2025-07", "gallons_per_hour": 25})
    assert content_hash(worked.setup) == before
    worked.add(RoundTrip, {"source": "Ridge", "month": "2025-07", "round_trip_miles": 123})
    assert content_hash(worked.setup) != before
    assert "2025-07 100 0 0 123" in pdf_text(signing.form_a(worked).content)
