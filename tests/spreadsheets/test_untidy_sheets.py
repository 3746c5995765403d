"""Untidy sheets of each kind give the right total, at once or after the one question that they leave open."""

import datetime as dt
import io

import pytest
import xlsxwriter

from biomass_desktop.project.spreadsheets.importing import import_table
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from tests.spreadsheets.sheets import bring, notes, taken, xlsx

NET = "Date,Ticket,Source,Net"
D1, D2, D3 = "2025-06-02", "2025-06-03", "2025-06-04"
TWO = "2 loads, 46.0 green tons"


def lines(*rows):
    return "\n".join(rows) + "\n"


def with_column(heading, first, second, third=None):
    """The third row, if any, is one that must not count."""
    rows = [f"{NET},{heading}", f"{D1},1,Ridge,48000,{first}", f"{D1},2,Flat,44000,{second}"]
    return lines(*rows, *([] if third is None else [f"{D2},3,Flat,40000,{third}"]))


def book(fill):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for at, row in enumerate([NET.split(","), [D1, 1, "Ridge", 48000], [D1, 2, "Flat", 44000]]):
            sheet.write_row(at, 0, row)
        fill(workbook, sheet)
    return out.getvalue()


def formatted(code, *nets):
    return xlsx({"A": [["Date", "Source", "Net"], *([D1, "Ridge", (net, code)] for net in nets)]})


EXCEL_XML = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="t"><NumberFormat ss:Format="0.0 &quot;tons&quot;"/></Style></Styles>
<Worksheet ss:Name="June"><Table><Row ss:Index="3">{}</Row>
<Row><Cell ss:MergeDown="1"><Data ss:Type="DateTime">2025-06-02T00:00:00.000</Data></Cell>
<Cell><Data ss:Type="String">Ridge</Data></Cell><Cell ss:StyleID="t"><Data ss:Type="Number">24</Data></Cell></Row>
<Row><Cell ss:Index="2"><Data ss:Type="String">Flat</Data></Cell>
<Cell><Data ss:Type="String">22 tons</Data></Cell></Row>
</Table></Worksheet></Workbook>""".format(
    "".join(f'<Cell><Data ss:Type="String">{each}</Data></Cell>' for each in ("Date", "Source", "Net"))
)
PAGE = f"""<html><head><title>Report</title><style>td {{color: red}}</style></head><body><h1>Scale report</h1>
<h2>Supplier: Ridge</h2><table><tr><th>Date<th>Ticket<th>Net<br>(lb)<tr><td rowspan=2>{D1}<td>1<td>24,000
<tr><td>2<td>&nbsp;24,000<tr><td colspan=2>Total<td>48,000</table>
<h2>Supplier: Flat</h2><table><tr><th>Date<th>Ticket<th>Net<br>(lb)<tr><td>{D1}<td>3<td>44,000</table></body></html>"""
RECORDS = f"""<?xml version="1.0"?><Export><Supplier name="Ridge">
<Ticket number="1"><Date>{D1}</Date><Weights><Gross>78000</Gross><Tare>30000</Tare></Weights></Ticket>
<Ticket number="2"><Date>{D1}</Date><Weights><Gross>74000</Gross><Tare>30000</Tare></Weights></Ticket>
</Supplier></Export>"""
ROW_SET = f"""<DataSet><Table><TicketDate>{D1}</TicketDate><Vendor>Ridge</Vendor><NetWt>48000</NetWt></Table>
<Table><TicketDate>{D1}</TicketDate><Vendor>Flat</Vendor><NetWt unit="tons">22</NetWt></Table></DataSet>"""

# The sheet, the answers that it asks for, and the summary of what is new.
LOADS = {
    "# as pounds": (lines("Date,Source,Gross #,Tare #", f"{D1},Ridge,78000,30000", f"{D1},Flat,74000,30000"), {}, TWO),
    "amount beside the net": (with_column("Net $", "720", "660"), {}, TWO),
    "money in the cells": (lines("Date,Source,Tons,Net", f"{D1},Ridge,24,$720.00", f"{D1},Flat,22,$660.00"), {}, TWO),
    "money in the format": (
        xlsx(
            {
                "A": [
                    ["Date", "Source", "Tons", "Net"],
                    [D1, "Ridge", 24, (720, "$#,##0.00")],
                    [D1, "Flat", 22, (660, "[$€-407]0")],
                ]
            }
        ),
        {},
        TWO,
    ),
    "money with no sign": (
        lines("Date,Source,Qty,Net", f"{D1},Ridge,24,720", f"{D1},Flat,22,660"),
        {"columns": {"Net": "ignore", "Qty": "green_tons"}},
        TWO,
    ),
    "tons in the format": (formatted('0.00" tons"', 24, 22), {}, TWO),
    "t in the format": (formatted("0.0\\ \\t", 24, 22), {"units": {"Net": "tons"}}, TWO),
    "a format that only pads": (formatted("#,##0_);[Red](#,##0)", 48000, 44000), {}, TWO),
    "tons with no unit": (formatted("0", 24, 22), {"units": {"Net": "tons"}}, TWO),
    "kg in a footer": (
        lines("Date,Source,Net", f"{D1},Ridge,20000", "", '"Note: weights in kg, not lb, as weighed"'),
        {"units": {"Net": "kg"}},
        "1 load, 22.0 green tons",
    ),
    "metric in the title": (
        lines("Deliveries (metric)", "Date,Source,Tons", f"{D1},Ridge,20"),
        {"units": {"Tons": "tonnes"}},
        "1 load, 22.0 green tons",
    ),
    "kg on the gross only": (
        lines("Date,Source,Gross (kg),Tare", f"{D1},Ridge,34000,14000"),
        {"units": {"Tare": "kg"}},
        "1 load, 22.0 green tons",
    ),
    "kg in the first cell only": (
        lines("Date,Source,Net", f"{D1},Ridge,10000 kg", f"{D2},Ridge,10000"),
        {"units": {"Net": "kg"}},
        "2 loads, 22.0 green tons",
    ),
    "kg in a remark": (
        with_column("Remarks", "200 kg of rock", "weighed in kg").replace("44000", "19958"),
        {"marks": {"weighed in kg": "kg"}},
        TWO,
    ),
    "a unit column with any heading": (with_column("Measure", "lb", "tons").replace("44000", "22"), {}, TWO),
    "dry tons in the title": (
        lines("Deliveries in BDT", "Date,Source,Tons", f"{D1},Ridge,24", f"{D1},Flat,22"),
        {"basis": {"Tons": "wet"}},
        TWO,
    ),
    "ordinary statuses": (with_column("Status", "Closed", "PAID"), {}, TWO),
    "void with a reason": (with_column("Comments", "", "", "VOID - wrong truck"), {}, TWO),
    "void in an unread column": (with_column("Type", "Ticket", "Ticket", "*Cancelled*"), {}, TWO),
    "void in place of the weight": (with_column("Note", "", "", "").replace("40000", "VOID"), {}, TWO),
    "void date": (with_column("Void Date", "", "", D3), {}, TWO),
    "a status code": (with_column("Ticket Status", "", "", "X"), {"marks": {"x": "void"}}, TWO),
    "not valid": (with_column("Valid", "Y", "Y", "N"), {"marks": {"n": "void"}}, TWO),
    "a duplicate": (with_column("Remarks", "", "", "duplicate of 2"), {"marks": {"duplicate of 2": "void"}}, TWO),
    "a mention of a void": (with_column("Notes", "replaces void 7", ""), {"marks": {"replaces void 7": "count"}}, TWO),
    "a section of voids": (
        with_column("Note", "", "") + lines("Voided tickets", f"{D2},3,Flat,40000,"),
        {"marks": {"voided tickets": "void"}},
        TWO,
    ),
    "struck through": (
        book(lambda b, s: s.write_row(3, 0, [D2, 3, "Flat", 40000], b.add_format({"font_strikeout": True}))),
        {"marks": {"struck through": "void"}},
        TWO,
    ),
    "a stray space": (book(lambda _, sheet: sheet.write("AO1048576", " ")), {}, TWO),
    "a stray word": (book(lambda _, sheet: sheet.write("XFD1048576", "x")), {}, TWO),
    "rejected": (with_column("Rejected?", "No", "N", "Yes"), {}, f"{TWO}; and apart from those, 1 rejected load"),
    "outbound": (
        with_column("In/Out", "In", "IN", "Out").replace("3,Flat", "3,Landfill"),
        {},
        f"{TWO}; and apart from those, 1 outbound load of 20.0 tons",
    ),
    "weighed in and out": (
        lines("Date,Source,Type,In,Out", f"{D1},Ridge,Inbound,78000,30000", f"{D1},,Outbound,30000,70000"),
        {},
        "1 load, 24.0 green tons; and apart from those, 1 outbound load of 20.0 tons",
    ),
    "times in and out": (with_column("In,Out", "7:00,7:20", "0800,0815"), {}, TWO),
    "a deduction in percent": (with_column("Deduction %", "", "50").replace("44000", "88000"), {}, TWO),
    "rejected pounds": (
        with_column("Rejected", "0", "1000").replace("44000", "45000"),
        {"columns": {"Rejected": "deduction_lb"}},
        TWO,
    ),
    "split weights": (
        lines("Date,Source,Gross,Tare", f"{D1},Ridge,42000+36000,30000", f"{D1},Flat,74000,30000"),
        {},
        TWO,
    ),
    "a total of a supplier": (
        lines(NET, f"{D1},1,Ridge,48000", f"{D2},2,Ridge,44000", f"{D2},,Ridge Total,92000"),
        {},
        TWO,
    ),
    "a total in the ticket's place": (
        lines(NET, f"{D1},1,Ridge,48000", f"{D1},2,Ridge,44000", f"{D1},Day total,Ridge,92000"),
        {},
        TWO,
    ),
    "a total above its rows": (lines(NET, f"{D1},,Ridge,92000", f"{D1},1,Ridge,48000", f"{D1},2,Ridge,44000"), {}, TWO),
    "totals of days and of the month": (
        lines(
            NET,
            f"{D1},1,Ridge,24000",
            f"{D1},2,Ridge,24000",
            f"{D1},,Ridge,48000",
            f"{D2},3,Ridge,44000",
            f"{D2},,Ridge,44000",
            "2025-06-30,,Ridge,92000",
        ),
        {},
        "3 loads, 46.0 green tons",
    ),
    "a total with no tickets": (
        lines("Date,Source,Tons", f"{D1},Ridge,24", f"{D1},Ridge,22", f"{D1},Ridge,46"),
        {"total_rows": "skip"},
        TWO,
    ),
    "a sum by chance": (
        lines("Date,Source,Tons", f"{D1},Ridge,10", f"{D1},Ridge,13", f"{D1},Ridge,23"),
        {"total_rows": "keep"},
        "3 loads, 46.0 green tons",
    ),
    "a load that lost its ticket": (lines(NET, f"{D1},1,Ridge,48000", f"{D1},,Ridge,44000"), {}, TWO),
    "a running total": (
        lines("Date,Source,Total tons", f"{D1},Ridge,24", f"{D2},Ridge,46", f"{D3},Ridge,69"),
        {"columns": {"Total tons": "green_tons"}},
        "3 loads, 139.0 green tons",
    ),
    "numbered loads": (with_column("Loads No.", "1", "2"), {"columns": {"Loads No.": "ignore"}}, TWO),
    "dittos": (lines(NET, f"{D1},1,Ridge,48000", '",2,",44000'), {}, TWO),
    "dittos side by side": (lines("Date,Source,Net", f"{D1},Ridge,48000", '",",44000'), {}, TWO),
    "inch marks": (with_column("Note", '"4 minus', 'chips 2"'), {}, TWO),
    "a note of two lines": (with_column("Note", '"wet, muddy,\nlate, 12 Jun"', ""), {}, TWO),
    "written once": (
        lines(NET, f"{D1},1,Ridge,24000", ",2,,24000", f"{D2},3,Flat,22000", ",4,,22000"),
        {},
        "4 loads, 46.0 green tons",
    ),
    "written once, on a void row": (
        lines(f"{NET},Status", f"{D1},1,Ridge,30000,VOID", ",2,,48000,", f"{D2},3,Flat,30000,VOID", ",4,,44000,"),
        {},
        TWO,
    ),
    "dates as headings": (
        lines("Ticket,Source,Net", '"Monday, June 2, 2025",,', "1,Ridge,48000", "Date: 2025-06-03", "2,Flat,44000"),
        {},
        TWO,
    ),
    "bare names as headings": (
        lines("Date,Net", "Ridge", f"{D1},48000", "Page 1 of 2", "Flat (continued)", f"{D1},44000"),
        {},
        TWO,
    ),
    "a heading above each header": (
        lines("Vendor:,1042 - Ridge", "Date,Net", f"{D1},48000", "", "Vendor:,Flat", "Date,Net", f"{D1},44000"),
        {},
        TWO,
    ),
    "unknown names as headings": (
        lines("Date,Net", "Hill", f"{D1},48000", "Dale", f"{D1},44000"),
        {"headings": "names", "eligible": {"Hill": "yes", "Dale": "no"}},
        TWO,
    ),
    "unknown headings": (lines("When,Who,Received (tons)", f"{D1},Ridge,24", f"{D1},Flat,22"), {}, TWO),
    "the day of the week": (lines("Day,Trans Dt,Source,Tons", f"Mon,{D1},Ridge,24", f"Tue,{D2},Flat,22"), {}, TWO),
    "two dates": (
        lines("Cut,Hauled,Source,Tons", f"{D1},{D2},Ridge,24", f"{D1},{D2},Flat,22"),
        {"columns": {"Hauled": "date"}},
        TWO,
    ),
    "a site beside the supplier": (
        lines("Date,Site,Customer,Tons", f"{D1},Plant,Ridge,24", f"{D1},Plant,Flat,22"),
        {},
        TWO,
    ),
    "a V among the codes": (with_column("Code", "", "", "V"), {"marks": {"v": "void"}}, TWO),
    "a V after the ticket": (with_column("Note", "", "", "").replace(",3,", ",3V,"), {"marks": {"v": "void"}}, TWO),
    "a return": (with_column("Transaction Type", "Ticket", "Ticket", "Return"), {"marks": {"return": "void"}}, TWO),
    "not eligible": (with_column("Eligible", "Yes", "Yes", "No"), {"marks": {"no": "void"}}, TWO),
    "points between thousands": (lines("Date;Source;Net", f"{D1};Ridge;48.000", f"{D1};Flat;44.000"), {}, TWO),
    "tons that are metric": (lines("Date,Source,Net Tons (metric)", f"{D1},Ridge,20"), {}, "1 load, 22.0 green tons"),
    "pounds headed tons": (
        lines("Date,Source,Tons", f"{D1},Ridge,48000", f"{D1},Flat,44000"),
        {"units": {"Tons": "lb"}},
        TWO,
    ),
    "kg from here on": (
        lines(NET, f"{D1},1,Ridge,48000", "Scale now in kg", f"{D1},2,Flat,19958"),
        {"units": {"Net": "lb"}, "marks": {"scale now in kg": "kg"}},
        TWO,
    ),
    "an average": (with_column("Note", "", "") + f"{D1},,Ridge,46000,Average", {}, TWO),
    "a month's total on its last day": (
        lines("Date,Source,Loads,Tons", f"{D1},Ridge,1,24", f"{D2},Ridge,1,22", "2025-06-30,Ridge,2,46"),
        {"total_rows": "skip"},
        TWO,
    ),
    "days under a month": (lines("Deliveries for June 2025", "Day,Source,Tons", "2,Ridge,24", "6/3,Flat,22"), {}, TWO),
    "Excel's XML": (EXCEL_XML, {}, TWO),
    "a page of tables": (PAGE, {}, "3 loads, 46.0 green tons"),
    "a page in UTF-16": (PAGE.encode("utf-16"), {}, "3 loads, 46.0 green tons"),
    "records in XML": (RECORDS, {}, TWO),
    "a data set in XML": (ROW_SET.replace("48000", "24 tons"), {}, TWO),
}


def log(headings, *rows, name="Grinder"):
    return lines(f"Date,Unit,{headings}", *(f"2025-06-{day:02},{name},{row}" for day, row in enumerate(rows, 2)))


HOURS = {
    "a cost under the fuel": (lines("Date,Unit,Hours,Fuel", ",,,$", f"{D1},Grinder,6,720"), {}, "6.0 hours"),
    "dollars with no sign": (log("Hours,Fuel", "6,720.50", "7,840.10"), {"columns": {"Fuel": "ignore"}}, "13.0 hours"),
    "a meter headed hours": (log("Hours", "1200.5", "1207", "1213.5"), {"columns": {"Hours": "end"}}, "13.0 hours"),
    "the latest first": (
        lines("Date,Unit,Meter", f"{D3},Grinder,113", f"{D2},Grinder,106", f"{D1},Grinder,100"),
        {},
        "13.0 hours",
    ),
    "am and pm": (log("Start,End", "7:00 AM,3:30 PM", "10 pm,2:30 am"), {"start_end": "clock"}, "13.0 hours"),
    "a 12-hour clock": (log("Time In,Time Out", "7:00,3:30", "8:00,12:30"), {"start_end": "clock"}, "13.0 hours"),
    "no leading zero": (log("Start,End", "700,1530", "800,1230"), {"start_end": "clock"}, "13.0 hours"),
    "decimal times": (log("Start,End", "7,15.5", "8,12.5"), {"start_end": "clock"}, "13.0 hours"),
    "a meter that looks like times": (log("Start,End", "1200,1206", "1206,1213"), {}, "13.0 hours"),
    "times beside the hours": (log("Start,End,Hours", "0700,1530,7", "0700,1400,6"), {}, "13.0 hours"),
    "machines as headings": (
        lines("Date,Hours", "Machine: Grinder", f"{D1},6", "Total,6", "Loader", f"{D1},7"),
        {},
        "13.0 hours",
    ),
    "a sheet named for its machine": (xlsx({"Grinder": [["Date", "Hours"], [D1, 6], [D2, 7]]}), {}, "13.0 hours"),
    "hours of other machines that add up": (
        lines("Date,Unit,Hours", f"{D1},Grinder,2", f"{D1},Loader,4", f"{D1},Excavator,6"),
        {},
        "12.0 hours",
    ),
}
MILEAGE = {
    "a trip's number": (log("Trip #,Odometer", "1,41200", "2,41300", name="Van 1"), {}, "100.0 miles"),
    "km in a column": (log("Distance,Units", "160.9344,km", "50,mi", name="Van 1"), {}, "150.0 miles"),
    "miles beside km": (log("Start,End,Distance (km)", "100,200,160.93", name="Van 1"), {}, "100.0 miles"),
    "one reading": (log("Miles", "41210", name="Van 1"), {"columns": {"Miles": "end"}}, "1 mileage entry"),
    "long days": (log("Miles", "410", "430", "470", name="Van 1"), {}, "1,310.0 miles"),
}
SHEETS = {
    (kind, name): case
    for kind, cases in (("loads", LOADS), ("hours", HOURS), ("mileage", MILEAGE))
    for name, case in cases.items()
}


@pytest.mark.parametrize(("kind", "name"), SHEETS)
def test_the_right_total(project, kind, name):
    content, answers, summary = SHEETS[kind, name]
    if answers:
        assert bring(project, content, kind).questions[0].topic == next(iter(answers))
    outcome = bring(project, content, kind, **answers)
    assert outcome.is_ready, [*map(str, [*outcome.questions, *outcome.problems, *outcome.unlikely])]
    assert str(outcome.new).endswith(summary)
    assert str(bring(project, content, kind, **answers).new) == "nothing"


@pytest.mark.parametrize(
    ("content", "answers", "moistures"),
    [
        (lines("Date,Ticket,Pan No.,Wet,Dry", f"{D1},1,41,500,300"), {}, [40]),
        (lines("Date,Ticket,Tin ID,Tin Wt,Wet,Dry", f"{D1},1,41,100,500,300"), {}, [50]),
        (
            lines("Date,Ticket,Tin,Wet,Dry", f"{D1},1,41,500,300", f"{D1},2,42,500,300"),
            {"columns": {"Tin": "ignore"}},
            [40, 40],
        ),
        (lines("Date,Ticket,MC,Basis", f"{D1},1,40,wet", f"{D2},2,100,Dry", f"{D3},3,40,"), {}, [40, 50, 40]),
        (lines("Date,Ticket,MC", f"{D1},1,25", "All results on a dry basis"), {"basis": {"MC": "dry"}}, [20]),
        (lines("Date,Ticket,MC,Remarks", f"{D1},1,25,dry basis"), {"marks": {"dry basis": "dry"}}, [20]),
        (
            lines("Weights exclude the pan", "Date,Ticket,Pan Wt,Wet,Dry", f"{D1},1,41,500,300"),
            {"columns": {"Pan Wt": "ignore"}},
            [40],
        ),
        (lines("Date,Load No,Supplier,MC", f"{D1},1,Somebody new,40"), {}, [40]),
    ],
)
def test_moisture(project, content, answers, moistures):
    assert [each.topic for each in bring(project, content, "moisture", save=False).questions] == list(answers)
    samples = taken(project, content, "moisture", **answers)
    assert [each.moisture for each in samples] == moistures
    assert not any(each.source or each.is_composite for each in samples)


def test_only_a_sample_without_a_ticket_is_a_composite(project):
    table = lines("Date,Ticket,Supplier,From,To,MC", f"{D1},1,Nobody,,,40", f"{D3},,Flat,{D1},{D3},45")
    assert [(each.source, each.is_composite) for each in taken(project, table, "moisture")] == [
        ("", False),
        ("source:flat", True),
    ]


@pytest.mark.parametrize(
    ("content", "answers"),
    [
        (lines("Date,Reported,Moisture,HHV", f"{D1},AR,25,6450", f"{D2},d.b.,,8600"), {}),
        (lines("Results as received", "Date,Moisture,HHV", f"{D1},10,7740"), {"basis": {"HHV": "wet"}}),
        (lines("Date,Moisture,Btu/lb", f"{D1},50,4300"), {"basis": {"Btu/lb": "wet"}}),
        (lines("Date,HHV", f"{D1},20.0036"), {"units": {"HHV": "mj/kg"}}),
        (lines("Date,HHV,Units", f"{D1},20.0036,MJ/kg", f"{D2},8600,Btu/lb"), {}),
    ],
)
def test_heating_values(project, content, answers):
    assert [each.topic for each in bring(project, content, "heating-values", save=False).questions] == list(answers)
    assert {round(each.hhv) for each in taken(project, content, "heating-values", **answers)} == {8600}


def test_a_basis_that_cannot_be_converted_is_a_problem(project):
    assert bring(project, lines("Date,Basis,HHV", f"{D1},Dry,8600", f"{D1},DAF,8900"), "heating-values").bad_rows == {3}
    assert bring(project, lines("Date,Source,Tons,Basis", f"{D1},Ridge,24,Green", f"{D1},Ridge,12,Dry")).bad_rows == {3}


def test_samples_and_heating_values_beside_their_loads(project):
    table = with_column("Wet Wt,Dry Wt,HHV (Btu/lb)", "500,250,8700", ",,")
    assert str(bring(project, table).new) == "2 loads, 1 moisture sample, 1 heating value, 46.0 green tons"
    assert (project.find(Sample).first().record.ticket, project.find(HeatingValue).first().record.hhv) == ("1", 8700)
    assert project.get(Load, "load:2025:1").number("dry") == 12


def test_each_group_goes_to_its_own_source_whatever_is_set(project):
    table = LOADS["a heading above each header"][0]
    assert sorted(each.source for each in taken(project, table, fill={"source": "Ridge"})) == [
        "source:flat",
        "source:ridge",
    ]


@pytest.mark.parametrize(
    "rows",
    [
        ["Customer: Ridge", f"{D1},24", "Customer: Flat", f"{D1},22"],
        ["*** Ridge ***", f"{D1},24", "--- Flat ---", f"{D1},22"],
        ["Ridge,24", f"{D1},24", "Flat,22", f"{D1},22"],
        [f"{D1},24", "Total for Ridge,24", f"{D1},22", "Flat Total,22", "Grand total,46"],
    ],
)
def test_a_group_is_named_above_or_below_its_rows(project, rows):
    loads = taken(project, lines("Date,Tons", *rows))
    assert {each.source: each.wet_tons for each in loads} == {"source:ridge": 24, "source:flat": 22}


def test_a_group_under_an_unknown_heading_never_joins_the_one_before(project):
    table = lines("Date,Tons", "Supplier: Ridge", f"{D1},24", "Hill Logging", f"{D1},22")
    assert [each.topic for each in bring(project, table).questions] == ["headings"]
    assert [each.name for each in bring(project, table, headings="names").unknown] == ["Hill Logging"]


def test_a_title_on_every_page_is_no_heading(project):
    page = ["Scale report", "Date,Tons", f"{D1},24"]
    assert len(taken(project, lines(*page, *page), fill={"source": "Flat"})) == 2


def test_one_blank_may_be_a_slip(project):
    table = lines(NET, f"{D1},1,Ridge,48000", f"{D1},2,,44000")
    outcome = bring(project, table)
    assert (outcome.bad_rows, [each.topic for each in outcome.offers]) == ({3}, ["fill_down"])
    assert {each.source for each in taken(project, table, fill_down=True)} == {"source:ridge"}


def test_dates_that_a_spreadsheet_half_converted(project):
    days = [(dt.date(2025, 3, 6), "m/d/yy"), (dt.date(2025, 12, 6), "m/d/yy"), "13/06/2025"]
    table = xlsx({"A": [["Date", "Source", "Tons"], *([day, "Ridge", 20] for day in days)]})
    assert [each.topic for each in bring(project, table).questions] == ["swapped_dates"]
    assert [str(each.date) for each in taken(project, table, swapped_dates="yes")] == [
        "2025-06-03",
        "2025-06-12",
        "2025-06-13",
    ]


def test_longer_and_later_logs_of_an_odometer_add_only_their_own_miles(project):
    readings = [f"2025-06-0{day},Van 1,{41000 + 100 * day},10" for day in range(1, 7)]
    for first, last, miles in ((0, 3, 200), (1, 5, 400), (0, 6, 500)):
        bring(project, lines("Date,Vehicle,Odometer,Gallons", *readings[first:last]), "mileage")
        assert (project.report("2025-06")["VM"], project.report("2025-06")["V_TRANS"]) == (miles, 10 * last)


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        ("loads", lines(NET, "2095-06-02,1,Ridge,48000"), "in the future"),
        ("loads", lines("Date,Source,Gross,Tare", f"{D1},Ridge,178000,130000"), "road limit"),
        ("loads", lines(NET, f"{D1},1,Ridge,48000", f"{D1},2,Ridge,44000", f"{D1},,Ridge,95000"), "If it is a total"),
        ("loads", lines(NET, f"{D1},1,Ridge,48000", f"{D1},2,Ridge,44000", f"{D1},2 loads,Ridge,92000"), "a total"),
        ("loads", with_column("Product", "Chips", "Fly ash"), "would count as biomass"),
        ("moisture", lines("Date,Ticket,MC", f"{D1},1,88"), "usually 5 to 70%"),
        ("hours", log("Start,End", "100.5,108", "104,110"), "ended at 108"),
        ("mileage", log("Miles", "120", "4100", "90", name="Van 1"), "more than a day's work"),
    ],
)
def test_what_is_unlikely_stops_the_import_until_it_is_accepted(project, kind, content, cause):
    (doubt,) = bring(project, content, kind).unlikely
    assert cause in doubt.cause
    assert project.find(TABLE_KINDS[kind]).count() == 0
    assert taken(project, content, kind, accept_unusual=True)


def test_what_is_unusual_is_pointed_out(project):
    bring(project, lines("Date,Ticket,Source,Net,MC", f"{D1},9,Ridge,48000,45"))
    weights = ["78000,30000,", "78000,30000,", "82000,30100,", "76000,36000,20", "31000,30000,"]
    rows = [f"{D2},{ticket},Ridge,Van 1,{each}" for ticket, each in enumerate(weights, 1)]
    outcome = bring(project, lines("Date,Ticket,Source,Truck,Gross,Tare,MC", *rows))
    assert (outcome.is_ready, [each.row for each in outcome.unusual]) == (True, [3, 4, 5, 5, 6, 6])
    assert "A gross over the road limit of 80,000 lb: row 4." in notes(outcome)


def test_unusual_hours_and_fuel_are_pointed_out(project):
    outcome = bring(project, log("Hours,Gallons", "6,180", "5,150", "6,20", "7,210", "22,660"), "hours")
    assert (outcome.is_ready, [each.row for each in outcome.unusual]) == (True, [4, 6])


def test_a_row_that_the_first_release_imported_without_its_deduction_is_not_added_again(project):
    bring(project, lines("Date,Source,Net", f"{D1},Ridge,48000"))
    outcome = bring(project, lines("Date,Source,Net,Dockage", f"{D1},Ridge,48000,600"))
    assert (str(outcome.new), outcome.unusual_rows) == ("nothing", {2})


def test_converted_figures_are_rounded_in_messages(project):
    (problem,) = bring(project, log("Start (km),End (km),Miles", "100,300,50", name="Van 1"), "mileage").problems
    assert "the readings give 124.27, not 50." in problem.cause


def test_dollars_are_a_number_in_a_field_of_dollars():
    assert Definition.clean({"cost_per_green_ton": "$34.50"}) == {"cost_per_green_ton": "34.50"}


def test_a_stray_cell_costs_no_rows(project):
    file = TableFile("stray.xlsx", LOADS["a stray space"][0])
    assert sum(map(bool, file.sheet("Sheet1").rows())) == 4
    assert import_table(project, Load, file, Choices()).new.loads == 2


def test_an_ods_file_has_its_long_durations_as_text(project):
    table = xlsx({"A": [["Date", "Unit", "Start", "End"], [D1, "Grinder", "PT1206H30M00S", "PT1213H0-1M59.9999999S"]]})
    assert bring(project, table, "hours").new.hours == 6.5
