import datetime as dt
import io

import pytest
from pypdf import PdfReader

from biomass_desktop.project.landing.day_sheet import LAST_LANDING
from biomass_desktop.project.landing.week import landings_in_week, own_landing, week_of
from biomass_desktop.project.landing.week_report import week_pdf
from biomass_desktop.records.fleet import Hours, Mileage
from tests.projects import load


def june(day):
    return dt.date(2025, 6, day)


def printed(project, landing, *unsaved):
    pdf = week_pdf(project, week_of(project, june(9), june(16), landing, unsaved))
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf.content)).pages).split())


@pytest.fixture
def two_crews(project):
    for kind, day, unit, landing, typed in (
        (Hours, 9, "Grinder", "4", {"start": 2140, "end": 2146, "note": "<b>R&D</b>"}),
        (Hours, 10, "Grinder", "4", {"end": 2150, "filled_gallons": 310}),
        (Hours, 13, "Grinder", "7", {"end": 2151}),
        (Mileage, 9, "Crew truck", "4", {"miles": 70}),
        (Mileage, 10, "Van 1", "", {"miles": 80}),
        (Hours, 11, "Loader", "7", {"hours": 3}),
    ):
        project.add(kind, {"date": june(day), kind.UNIT: unit, "landing": landing, **typed})
    for day, landing in ((9, "Landing 4"), (9, "landing #4"), (10, "Landing 7"), (10, "")):
        load(project, date=june(day), landing=landing, moisture_pct=40 if landing == "Landing 4" else "")
    load(project, date=june(9), landing="4", rejected="Metal")
    return project


def test_a_landings_week_holds_only_its_own_work_and_marks_each_unsaved_day(two_crews):
    assert landings_in_week(two_crews, june(12)) == ["4", "7"]
    text = printed(two_crews, "4", june(10), june(12))
    for line in (
        "No sheet was saved for Wed 11 Jun.",
        "Figures were typed for Tue 10 Jun, Thu 12 Jun but not saved.",
        "Not included: 1 load and 1 day-sheet row with no landing named.",
        "Mon 9 Jun Saved 6.0 70 est. 185.0 2 50.00 8.3",
        "Tue 10 Jun Changes not saved 4.0 130.0 Wed 11 Jun Missing Thu 12 Jun Not saved Fri 13 Jun At another landing",
        "Week 10.0 70 est. 315.0 2 50.00 5.0",
        "Mon 9 Jun Grinder 2,140 2,146 6.0 est. 180.0 <b>R&D</b>",
        "Tue 10 Jun Grinder 2,146 2,150 4.0 310.0 130.0",
    ):
        assert line in text
    assert "Loader" not in text


def test_a_week_is_narrowed_only_if_it_is_shared_with_another_landing(two_crews):
    two_crews.remember(LAST_LANDING, "4")
    assert own_landing(two_crews, june(9), ["4", "7"]) == "4"
    assert own_landing(two_crews, june(9), ["Landing 4"]) == ""
    assert own_landing(two_crews, june(16), ["7"]) == "4"  # the other crew's sheets must not pass for this one's
    assert own_landing(two_crews, june(2), ["3"]) == ""  # before the crew came to it


def test_all_landings_add_up_and_an_empty_week_prints(two_crews):
    assert "Week 14.0 150 est. 368.8 4 100.00 9.1" in printed(two_crews, "")
    assert "No hours, miles or fuel were saved" in printed(two_crews, "9")
    own, whole = (week_of(two_crews, june(9), june(16), landing).days[june(9)] for landing in ("4", ""))
    assert own.dry_tons == whole.dry_tons == 30
