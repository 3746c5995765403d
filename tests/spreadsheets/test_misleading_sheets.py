"""Figures that are not what they seem are asked about, and no advice leads to a wrong total."""

import pytest

from biomass_desktop.records.deliveries import Sample
from biomass_desktop.records.later_rates import LATER_RATES
from tests.projects import load
from tests.spreadsheets.sheets import bring, notes, taken, xlsx

LOAD, HOURS, MILES = "Date,Ticket,Source,", "Date,Machine,", "Date,Vehicle,"
_STARTS = {LOAD: "2025-06-{day},{day},Ridge,", HOURS: "2025-06-{day},Grinder,", MILES: "2025-06-{day},Van 1,"}
_KINDS = {LOAD: "loads", HOURS: "hours", MILES: "mileage"}


def preview(project, start, headings, *rows, **choices):
    body = [_STARTS[start].format(day=day) + row for day, row in enumerate(rows, 20)]
    return bring(project, "\n".join([start + headings, *body]), _KINDS[start], save=False, **choices)


def total(outcome):
    assert outcome.is_ready, [*map(str, [*outcome.questions, *outcome.problems, *outcome.unlikely])]
    return float(outcome.new.green_tons or outcome.new.hours or outcome.new.miles)


@pytest.mark.parametrize(
    ("table", "right"),
    [
        ((LOAD, "Heavy Weight,Light Weight", "78000,30000"), 24),
        ((LOAD, "1st Weight,2nd Weight", "78000,30000"), 24),
        ((LOAD, "Weight,Tare", "48000,30000"), 24),
        ((LOAD, "Steer,Drive,Trailer Gross,Gross,Tare", "12000,32000,34000,78000,30000"), 24),
        ((MILES, "Trips,Miles", "2,150", "1,75"), 225),
        ((LOAD, "Gross,Net", "4000,4000"), 2),
        ((LOAD, "Est Tons,Actual Tons", "25,24"), 24),
        ((LOAD, "Net,IsDeleted", "48000,0", "44000,1"), 24),
        ((LOAD, "Net,Status", "48000,Paid", "44000,Open"), 46),
        ((LOAD, "Net,Material", "48000,Ash", "44000,Pine"), 46),
        ((LOAD, "Net,Note", "48000,", "44000,replaced 20 teeth"), 46),
        ((LOAD, "Gross,Tare", "128000,42000", "106000,40000"), 76),
        ((HOURS, "Last Hours,Current Hours", "1200,1207.5"), 7.5),
        ((HOURS, "Hours", "7h 30m", "8 1/4"), 15.75),
        ((HOURS, "Hours (h.mm)", "7.30", "6.45"), 14.25),
        ((HOURS, "Hours", "7.30", "8.10", "6.40"), 21.8),
        ((HOURS, "Hours", "7.25", "8.50", "6.25"), 22),
        ((HOURS, "Hours", "7.15", "8.85"), 16),
        ((HOURS, "Hours,DEF gal,Fuel Level %", "7,5,80"), 7),
        ((MILES, "Odo Out,Odo In", "41200,41350"), 150),
        ((MILES, "Total Miles,Empty Miles", "150,75"), 150),
    ],
)
def test_what_can_be_read_in_one_way_needs_no_question(project, table, right):
    assert total(preview(project, *table)) == right


@pytest.mark.parametrize(
    ("table", "answer", "right"),
    [
        ((HOURS, "Hours", "7.30", "8.15", "6.45"), ("units", "Hours", "h.mm"), 22.5),
        ((HOURS, "Hours", "7.30", "8.15", "6.45"), ("units", "Hours", "hours"), 21.9),
        ((HOURS, "Hours", "7.3", "8", "6.3"), ("units", "Hours", "h.mm"), 22),
        ((LOAD, "Weight,Tare", "78000,30000"), ("columns", "Weight", "gross_lb"), 24),
        ((LOAD, "Tons per Load", "24"), ("columns", "Tons per Load", "green_tons"), 24),
        ((LOAD, "Net,Pup Net", "48000,20000"), ("columns", "Pup Net", "ignore"), 24),
        ((LOAD, "Gross Tons", "24"), ("columns", "Gross Tons", "net_lb"), 24),
        ((LOAD, "Net,Less Dirt", "49000,1000"), ("columns", "Less Dirt", "deduction_lb"), 24),
        ((LOAD, "Tons,Rejected Tons", "25,1"), ("columns", "Rejected Tons", "deduction_lb"), 24),
        ((LOAD, "Net,Corrected Net", "48000,46000"), ("columns", "Corrected Net", "ignore"), 24),
        ((MILES, "Loads,Miles", "2,75", "3,75"), ("columns", "Loads", "ignore"), 150),
        ((LOAD, "Tons,Type", "24,Purchase", "22,Sale"), ("marks", "sale", "out"), 24),
        ((LOAD, "Tons,Note", "24,", "22,entered twice"), ("marks", "entered twice", "void"), 24),
        ((LOAD, "Tons,Note", "24,", "22,Diverted"), ("marks", "diverted", "void"), 24),
        ((HOURS, "Hours,OT Hours", "9,1"), ("columns", "OT Hours", "ignore"), 9),
        ((HOURS, "Hours,Minutes", "9,540"), ("columns", "Minutes", "ignore"), 9),
        ((MILES, "Miles,Deadhead Miles", "150,75"), ("columns", "Deadhead Miles", "ignore"), 150),
        ((LOAD, "Tons,Note", "24,", "31,Brought forward"), ("marks", "brought forward", "void"), 24),
        ((LOAD, "Tons,Truck", "24,Van 1", "10,TEST"), ("marks", "test", "void"), 24),
    ],
)
def test_what_can_go_either_way_is_asked(project, table, answer, right):
    topic, key, said = answer
    (question,) = preview(project, *table).questions
    assert (question.topic, question.key) == (topic, key) and f'"{key}={said}"' in question.flag
    assert total(preview(project, *table, **{topic: {key: said}})) == right


def test_a_figure_that_has_no_minutes_is_refused_among_those_that_do(project):
    assert "not hours and minutes" in str(preview(project, HOURS, "Hours (h.mm)", "7.75").problems[0])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ((LOAD, "Tons (OD)", "12"), "dry weight"),
        ((LOAD, "Net Yards", "95"), "volume"),
        ((LOAD, "Net (cwt)", "480"), "Convert it"),
        ((LOAD, "Loads,Tons per Load", "2,24"), "whole amount"),
        ((MILES, "Miles (one way)", "40"), "whole amount"),
        ((MILES, "Trips,Round Trip Miles", "2,80"), "whole amount"),
        ((MILES, "Trips,Miles per Trip", "2,80"), "whole amount"),
    ],
)
def test_another_measure_is_never_offered_as_the_amount(project, table, cause):
    (question,) = preview(project, *table).questions
    assert cause in question.text and "--map" not in str(question)


@pytest.mark.parametrize(
    ("kind", "table"),
    [("moisture", "Ticket,% Solids\n2025-06-10,1,60"), ("heating-values", "HHV (MAF)\n2025-06-10,9100")],
)
def test_nor_is_a_result_on_another_basis(project, kind, table):
    (question,) = bring(project, "Date," + table, kind).questions
    assert "Column" in question.text and "--map" not in str(question)


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("Crucible,Wet,Dry", "20.4,520.4,320.4"),
        ("Residual Moisture %,Total Moisture %", "6.5,40"),
        ("MC % OD basis", "66.667"),
    ],
)
def test_a_laboratorys_headings(project, headings, row):
    bring(project, f"Date,Ticket,{headings}\n2025-06-10,1,{row}", "moisture")
    assert round(project.find(Sample).first().record.moisture, 2) == 40


@pytest.mark.parametrize(
    ("headings", "kg", "lb"),
    [
        ("Net", "22000", "31000"),
        ("Gross,Tare", "36000,13700", "50000,22000"),
        ("Truck,Gross,Tare", "Van 1,25000,13600", "Van 1,36000,30000"),
    ],
)
def test_weights_that_would_be_usual_in_kg_are_asked_about(project, headings, kg, lb):
    assert preview(project, LOAD, headings, kg).is_ready  # nothing shows it yet
    for ticket in (1, 2):
        load(project, ticket=ticket, truck="Van 1")
    assert preview(project, LOAD, headings, lb).is_ready
    (question,) = preview(project, LOAD, headings, kg).questions
    in_lb, in_kg = (total(preview(project, LOAD, headings, kg, units={question.key: unit})) for unit in ("lb", "kg"))
    assert in_kg == pytest.approx(in_lb / 0.45359237, abs=0.01)


@pytest.mark.parametrize(
    ("row", "flagged", "stops"),
    [
        ("7R,,,78000,30000,,,", 3, True),
        ("8,,,77000,0,77000,,", 3, True),
        ("8,,,77000,31000,,Gravel,", 3, True),
        ("8,,,77000,31000,,,Replaces #7", 2, True),
        ("8,9:04,Crew truck,78000,31000,,,", 3, False),
        ("8,9:06,Crew truck,78000,31000,,,", 0, False),
        ("8,,Crew truck,77000,18000,,,", 3, False),
        ("8,,,77000,3100,,,", 3, False),
    ],
)
def test_a_doubtful_load_is_pointed_out_at_the_row_to_leave_out(project, row, flagged, stops):
    header = "Date,Source,Ticket,Time,Truck,Gross,Tare,Net,Material,Note\n"
    table = f"{header}2025-06-02,Ridge,7,9:00,Van 1,78000,30000,,,\n2025-06-02,Ridge,{row}"
    outcome = bring(project, table, save=False)
    assert (outcome.unusual_rows, outcome.is_ready) == ({flagged} - {0}, not stops)
    assert not bring(project, table, save=False, leave_out=frozenset({flagged})).unusual


@pytest.mark.parametrize(
    "table",
    [
        "Year,Month,Day,Source,Net\n2025,6,2,Ridge,48000\n2025,7,13,Flat,44000\nTotal,,,,92000",
        "Deliveries 2025\nDay,Mo,Source,Net\n2,June,Ridge,48000\n13,Jul,Flat,44000",
        "Delivered,,,Load,\nYear,Month,Day,Source,Net\n2025,6,2,Ridge,48000\n2025,7,13,Flat,44000",
        "June 2025\nMonth,Date,Source,Net\n6,2,Ridge,48000\n7,13,Flat,44000",
        "Date,Yr,Month,Day,Source,Net\n2025-06-02,25,5,9,Ridge,48000\n2025-07-13,25,5,9,Flat,44000",
        xlsx(
            {"Log": [["Yr", "Month", "Day", "Source", "Net"], [25, 6, 2, "Ridge", 48000], [25, 7, 13, "Flat", 44000]]}
        ),
    ],
    ids=range(6),
)
def test_a_date_in_several_columns(project, table):
    assert sorted(str(each.date) for each in taken(project, table)) == ["2025-06-02", "2025-07-13"]


def test_fuel_is_compared_with_the_rate_of_its_month(project):
    table = (HOURS, "Hours,Fuel", "5,500")
    assert "If it is litres" in preview(project, *table).questions[0].text
    project.add(LATER_RATES["machine"], {"machine": "Grinder", "month": "2025-06", "gallons_per_hour": 95})
    assert "Fuel" not in notes(outcome := preview(project, *table)) and outcome.is_ready
