import contextlib
import datetime as dt
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from biomass_desktop.errors import Refused
from biomass_desktop.records import parsing
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.units import BTU_PER_LB, GALLONS, MILES, POUNDS, TONS


@pytest.mark.parametrize(
    ("number", "spellings"),
    [
        ("78240", ["78240", "78,240", "78 240", "78\xa0240", "78'240", "78.240,0", "7.824E+04", " +78240. "]),
        ("12.5", ["12.5", "12,5", "12,50"]),
        ("0.125", ["0,125", ".125"]),
        ("1234567.5", ["1,234,567.5", "1.234.567,5", "1 234 567,5"]),
        ("-3", ["-3", "−3"]),
    ],
)
def test_numbers(number, spellings):
    assert {parsing.parse_number(each) for each in spellings} == {Decimal(number)}


@pytest.mark.parametrize("text", ["", "abc", "NaN", "inf", "1,23,4", "1.2.3", "12 5", "1_000", "1e999", "9" * 50])
def test_what_is_no_number(text):
    with pytest.raises(Refused, match="not a number"):
        parsing.parse_number(text)


@pytest.mark.parametrize(
    "text",
    ["2025-06-13", "2025/6/13", "20250613", "6/13/25", "13.06.2025", "13-Jun-25", "Fri, June 13th, 2025"],
)
def test_dates(text):
    assert parsing.parse_date(text) == dt.date(2025, 6, 13)


def test_a_date_that_reads_two_ways_needs_an_order():
    with pytest.raises(parsing.AmbiguousDate):
        parsing.parse_date("03/04/25")
    assert [parsing.parse_date("03/04/25", order).month for order in ("mdy", "dmy")] == [3, 4]
    assert parsing.parse_date("4/4/99") == dt.date(1999, 4, 4)


@pytest.mark.parametrize("text", ["2025-02-29", "13/13/25", "1925-06-13", "June 13", "soon"])
def test_what_is_no_date(text):
    with pytest.raises(Refused):
        parsing.parse_date(text)


def test_times():
    times = {"905": "09:05", "9:05 PM": "21:05", "12:00 a.m.": "00:00", "14:05:30": "14:05:30"}
    assert {text: parsing.parse_time(text) for text in times} == times
    with pytest.raises(Refused):
        parsing.parse_time("24:10")


def test_names_and_tickets_that_are_the_same():
    assert parsing.name_key(" PEN\u0303A  flat") == parsing.name_key("Peña Flat")
    assert [parsing.ticket_key(each) for each in ("000981", "981", "000", "a 7")] == ["981", "981", "0", "a7"]


@pytest.mark.parametrize(
    ("units", "name", "size"),
    [
        (POUNDS, "kg", 2.2046226),
        (TONS, "tonnes", 1.1023113),
        (MILES, "km", 0.6213712),
        (GALLONS, "l", 0.2641721),
        (BTU_PER_LB, "mj/kg", 429.92261),
    ],
)
def test_units(units, name, size):
    assert float(units[name]) == pytest.approx(size, rel=1e-6)


@given(st.decimals(0, 10**9, places=2), st.dates(dt.date(1990, 1, 1), dt.date(2089, 12, 31)))
def test_what_is_written_in_a_usual_way_is_read_back(number, day):
    european = f"{number:,}".translate(str.maketrans(",.", ".,"))
    assert parsing.parse_number(f"{number:,}") == parsing.parse_number(european) == number
    assert parsing.parse_date(f"{day:%m/%d/%y}", "mdy") == parsing.parse_date(f"{day:%d.%m.%Y}", "dmy") == day


@given(st.text() | st.text("0123456789-/.,: ²٣eJun"))
def test_any_text_is_read_or_refused(text):
    for parse in (parsing.parse_number, parsing.parse_date, parsing.parse_month, parsing.parse_time):
        with contextlib.suppress(Refused):
            assert parse(text) is not None


def test_hours_are_read_as_a_duration_wherever_they_are_typed(project):
    id_ = project.add(Hours, {"date": "2025-06-10", "machine": "Grinder", "hours": "5:30"})
    assert project.get(Hours, id_).record.hours == Decimal("5.5")


def test_a_month_is_read_as_the_window_shows_it():
    written = ("2025-07", "July 2025", "jul. 2025", "Jul-2025", "7/2025", "07-2025")
    assert set(map(parsing.parse_month, written)) == {"2025-07"}
    for text in ("Ju 2025", "Van 2025", "13/2025", "July 25", "July"):
        with pytest.raises(Refused, match="is not a month"):
            parsing.parse_month(text)
