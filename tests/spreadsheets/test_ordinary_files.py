"""However a table was saved or spelled, it gives the same records as a clean one."""

import datetime as dt
from decimal import Decimal

import pytest

from biomass_desktop.project.spreadsheets.importing import import_table
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.sources import Source
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from tests.spreadsheets.sheets import CLEAN, HEADER, bring, notes, taken, xlsx

FIRST, SECOND = CLEAN.splitlines(keepends=True)[1:]
BODY = FIRST + SECOND
DAY = "m/d/yy"
ROWS = [
    HEADER.strip().split(","),
    [(dt.date(2025, 6, 2), DAY), "000981", "Ridge", "Van 1", 78600, 31400],
    [(dt.date(2025, 6, 13), DAY), (982, "000000"), "Flat", "Van 1", ("=74000+300", "#,##0", 74300), 29100],
]


def dated(first, second):
    return CLEAN.replace("2025-06-02", first).replace("2025-06-13", second)


def weighed(heading, *weights, separator=","):
    starts = (line.split(",")[:4] for line in (FIRST, SECOND))
    rows = [[*start, weight] for start, weight in zip(starts, weights, strict=True)]
    return "\n".join(map(separator.join, [["date", "ticket", "source", "truck", heading], *rows]))


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{f"separator {each!r}": CLEAN.replace(",", each) for each in (";", "\t", "|", ", ")},
    **{f"line end {each!r}": CLEAN.replace("\n", each) for each in ("\r\n", "\r", "\n\n", ",\n", "\r\r\n")},
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "quotes": CLEAN.replace("Ridge", '"Ridge" ').replace("78600", '"78,600"'),
    "title": "Scale report, June 2025\nPrinted:,2025-07-01\n\n" + CLEAN,
    "two-row header": "Ticket,,,,Weights (lb),\nDate,Ticket #,Source,Truck,Gross,Tare\n" + BODY,
    "split header": "Ticket,Ticket,Source,Truck,Gross,Tare\nDate,No.,,ID,Weight,Weight\n" + BODY,
    "row of units": "Date,Ticket,Source,Truck,Gross,Tare\nyyyy-mm-dd,,,,lbs,lbs\n" + BODY,
    "page breaks": "June\n" + HEADER + FIRST + "Page 1 of 2\n\nJune\n" + HEADER.upper() + SECOND + "Page 2 of 2\n",
    "totals": HEADER + FIRST + "2025-06-02,Daily total,,,78600,31400\n" + SECOND + ",,Grand Total,,152900,60500\n",
    "unlabelled total": CLEAN + ",,,,152900,60500\n,,,,,\n",
    "blank day": CLEAN + "2025-06-14,,,,,\n",
    "synonyms": "Ticket Date, TKT NO ,Timber Sale,Vehicle,Gross Wt,TareWt\n" + BODY,
    "weighed in and out": "Date,Ticket #,Origin,Truck No.,Weight In (lbs),Weight Out (lbs)\n" + BODY,
    "names": CLEAN.replace("Ridge", " RIDGE ").replace("Van 1", "van\xa01").replace("Flat", "flat."),
    "order": "\n".join(",".join(reversed(line.split(","))) for line in CLEAN.splitlines()),
    "guarded ticket": CLEAN.replace("000981", '"=""000981"""').replace("000982", "'000982"),
    "void row": HEADER[:-1] + ",Status\n" + BODY.replace("\n", ",OK\n") + "2025-06-14,983,Flat,,70000,30000,VOID\n",
    "month first": dated("6/2/25", "6/13/25"),
    "day first": dated("02.06.2025", "13.06.2025"),
    "month names": dated('"June 2, 2025"', "13-Jun-25"),
    "compact dates": dated("20250602", "2025/6/13"),
    "serials": dated("45810", "45821.0"),
    "timestamps": dated("2025-06-02T23:30:00-07:00", "6/13/2025 2:05 PM"),
    "net": weighed("Net", "47200.0", "4.52E+04"),
    "thousands": weighed("Net Wt", "47,200", "45 200", separator="\t"),
    "thousands points": weighed("net_lb", "47.200", "45.200", separator=";"),
    "decimal commas": weighed("Green Tons", "23,600", "22,6", separator=";"),
    "unit in header": weighed("Net (kg)", "21409.559864", "20502.375124"),
    "metric tons": weighed("Net, metric tons", "21.409559864", "20.502375124", separator="\t"),
    "unit in cell": weighed("Net", "23.6 tons", "20502.375124KG"),
    "unit column": weighed("Net,UOM", "23.6,TONS", "45200,lb"),
    "xlsx": xlsx({"Sheet1": ROWS}),
    "xlsx of 1904": xlsx({"Sheet1": ROWS}, date_1904=True),
    "xlsx away from the corner": xlsx({"Notes": [["Read me"]], "June": [[], [], *(["", "", *row] for row in ROWS)]}),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_loads(project, form):
    loads = taken(project, SAME[form])
    assert [(str(each.date), each.ticket, each.source, each.truck, round(each.wet_tons, 6)) for each in loads] == [
        ("2025-06-02", "000981", "source:ridge", "vehicle:van1", Decimal("23.6")),
        ("2025-06-13", "000982", "source:flat", "vehicle:van1", Decimal("22.6")),
    ]


def test_pasted_text(project):
    outcome = import_table(project, Load, TableFile.pasted(CLEAN.replace(",", "\t")), Choices())
    assert str(outcome.new) == "2 loads, 46.2 green tons"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Peña", "cp1252"), ("Peña", "mac-roman"), ("Peña", "cp850"), ("Бор", "cp1251"), ("松林", "gbk"), ("森", "cp932")],
)
def test_a_code_page_is_told_by_the_names_that_it_spells(project, name, encoding):
    source = project.add(Source, {"name": name})
    assert taken(project, CLEAN.replace("Ridge", name).encode(encoding))[0].source == source


def test_western_text_is_read_as_such_with_a_note(project):
    outcome = bring(project, "date,source,landing,tons\n2025-06-02,Ridge,Cañón,20\n".encode("cp1252"))
    assert project.find(Load).first().record.landing == "Cañón"
    assert "cp1252" in notes(outcome)


def test_a_stray_byte_in_utf8(project):
    table = "date,source,landing,tons\n2025-06-02,Ridge,Cañón,20\n".encode() + b"2025-06-03,Ridge,Pe\xf1a,20\n"
    assert [each.landing for each in taken(project, table)] == ["Cañón", "Peña"]


@pytest.mark.parametrize("cell", [41, "41", "41%", "41 %", (0.41, "0%"), (0.41, "0.0%"), (41, '0"%"')])
def test_percentages(project, cell):
    table = xlsx({"Sheet1": [["Sample Date", "Ticket #", "MC%"], ["2025-06-02", 981, cell]]})
    assert [(each.ticket, each.moisture) for each in taken(project, table, "moisture")] == [("981", 41)]


@pytest.mark.parametrize(
    ("cell", "time"),
    [("905", "09:05"), ("905.0", "09:05"), ("2:05 pm", "14:05"), ("0.375", "09:00"), ("9am", "09:00"), ("-", "")],
)
def test_times(project, cell, time):
    assert taken(project, f"date,time,source,tons\n2025-06-02,{cell},Ridge,20")[0].time == time


def test_a_timestamp_gives_the_time_too(project):
    assert [each.time for each in taken(project, SAME["timestamps"])] == ["23:30", "14:05"]


def test_tickets_that_became_floats(project):
    table = CLEAN.replace("000981", "981.0").replace("000982", '"1,982"')
    assert [each.ticket for each in taken(project, table)] == ["981", "1982"]


def test_daily_totals_in_the_trades_words(project):
    (load,) = taken(project, "Day,Job,# of Loads,Net Tons,BDT,Gross,Tare\n2025-06-02,Ridge,3,70.5,40.25,0,0")
    assert (load.vans, load.wet_tons, load.dry_tons, load.gross_lb) == (3, Decimal("70.5"), Decimal("40.25"), None)


def test_metric_mileage(project):
    (entry,) = taken(project, "Date;Truck;Distance (km);Fuel\n2025-06-02;VAN 1;160,9344;37,85411784 L", "mileage")
    assert (round(entry.miles, 9), round(entry.gallons, 9)) == (100, 10)


def test_hours_as_a_duration_and_fuel_that_was_not_measured(project):
    outcome = bring(project, "Date,Equipment,Hrs,Fuel (gal)\n2025-06-02,grinder,6:30,n/a", "hours")
    assert "read as blank" in notes(outcome)
    assert (project.report("2025-06")["T_FF"], project.report("2025-06")["V_FF"]) == (Decimal("6.5"), 195)


def test_heating_values_in_other_units(project):
    (result,) = taken(project, "Date Sampled,HHV (MJ/kg),Lab\n2 Jun 2025,23.26,Acme", "heating-values")
    assert (round(result.hhv, 6), result.lab) == (10_000, "Acme")


def test_a_workbooks_number_is_never_taken_for_thousands(project):
    rows = [["date", "vehicle", "miles"], ["2025-06-02", "Van 1", 1.234], ["2025-06-03", "Van 1", "12,5"]]
    assert [each.miles for each in taken(project, xlsx({"A": rows}), "mileage")] == [Decimal("1.234"), Decimal("12.5")]


def test_one_late_value_decides_its_whole_column(project):
    rows = [f"03/04/25,{ticket},Ridge,20" for ticket in range(1, 1200)]
    loads = taken(project, "\n".join(["date,ticket,source,tons", *rows, "13/04/25,5000,Ridge,20"]))
    assert {each.date for each in loads} == {dt.date(2025, 4, 3), dt.date(2025, 4, 13)}


def test_what_is_skipped_is_said(project):
    assert "Skipped as totals: rows 3, 5." in notes(bring(project, SAME["totals"]))
    assert "Skipped as marked void: row 4." in notes(bring(project, SAME["void row"]))


def test_a_source_called_total_is_no_total(project):
    project.add(Source, {"name": "Total"})
    assert len(taken(project, CLEAN.replace("Ridge", "Total"))) == 2


def test_a_loads_dry_basis_moisture_is_converted(project):
    (load,) = taken(project, "date,source,tons,Moisture % (dry basis)\n2025-06-02,Ridge,20,150")
    assert load.moisture_pct == 60


def test_figures_above_the_header_or_under_no_heading_are_reported(project):
    assert "above the headings, from row 1" in notes(bring(project, FIRST + HEADER + SECOND))
    rows = [["date", "source", "tons"], *[["2025-06-02", "Ridge", 20]] * 120, ["2025-06-02", "Ridge", 20, 7]]
    assert "has figures: column D" in notes(bring(project, xlsx({"A": rows})))


def test_a_new_name_is_made_once_however_it_is_spelled(project):
    table = "date,source,tons\n2025-06-02,Hill.,20\n2025-06-02,HILL,21\n"
    assert len({each.source for each in taken(project, table, create_names=True)}) == 1
