"""`import … prices` and `statement`, with the files that it writes."""

import csv
import io
import json
from decimal import Decimal

import pytest
import xlsxwriter
from pypdf import PdfReader

from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.records.payments import Party, Price, TypedLine
from tests.project.payments.conftest import plant  # noqa: F401
from tests.project.payments.paying import PAYEE, PRICES, correct, price
from tests.projects import load

HEADINGS = "payee,item,from,per,price,minimum,source,truck\n"
CLEAN = (
    HEADINGS + "Peña Hauling,Haul,2025-03-14,ton-mile,0.875,1150.50,Ridge,Van 1\nHill,Chips,2025-03-04,dry ton,45,,,\n"
)


@pytest.fixture
def imported(run, project, tmp_path):
    def take(content, *flags, code=0):
        (table := tmp_path / "prices.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return run("import", project.path, "prices", table, *flags, code=code).output

    return take


def workbook():
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        book.add_worksheet("Notes").write(0, 0, "Agreed in March")
        sheet = book.add_worksheet("Prices")
        for number, row in enumerate(csv.reader(io.StringIO(CLEAN))):
            sheet.write_row(number, 0, [float(cell) if cell.replace(".", "").isdigit() else cell for cell in row])
    return out.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        "Prices for 2025\n\nPayee ,ITEM,Start date,Unit,Price ($),Min.,Source,Truck,Notes,\n"
        'peña hauling,Haul,3/14/2025,Ton-Miles,$0.875,"$1,150.50",ridge,VAN 1,By phone,\n,,,\n'
        "Hill,Chips,3/4/25,$/BDT,$45.00\n",
        workbook(),
    ],
    ids=["windows", "utf-16", "decimal comma", "typed by hand", "xlsx"],
)
def test_a_table_gives_the_same_prices_however_it_was_saved(imported, content):
    assert "New: 2 prices." in imported(content)
    assert imported(CLEAN).splitlines()[:-1] == ["New: nothing.", "Already in the project: 2 prices."]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN + "Hill,Haul,2025-03-01,,5\n", "Row 4, per: the price has no unit."),
        (CLEAN + "Hill,Haul,2025-03-01,ton,5\n", "Row 4, per: “ton” could be a dry ton or a green ton"),
        (CLEAN + "Hill,Chips,2025-03-04,dry ton,46\n", "Row 4, price: it ties with row 3"),
        (CLEAN + "Hill,Haul,2025-03-01,load,5,,Rigde\n", "Row 4, source: the project has no source named “Rigde”"),
        (CLEAN + ",Haul,2025-03-01,load,5\n", "Row 4, payee: this is needed."),
        (CLEAN + "Hill,Haul,03/04/25,load,5\n", "3 April. Write it as year-month-day. Or give --date-order"),
        (CLEAN + "Hill,Haul,2025-03-01,load,5,,,,Oak\n", "column 9, which has no heading"),
        ("payee,item,from,per,price,until\nHill,Haul,2025-03-01,load,5,2025-04-01\n", "do not have: “until”"),
        ("payee,item,from,price\nHill,Haul,2025-03-01,5\n", "no column for: per"),
        ("payee;item;from;per;price\nHill;Haul;2025-03-01;load;1,250\n", "three decimals, or be in thousands"),
        (HEADINGS, "no prices"),
    ],
)
def test_a_bad_table_is_refused_whole_with_its_cause(imported, project, content, cause):
    before = project.last_commit()
    assert cause in imported(content, code=1)
    assert project.last_commit() == before


def test_a_merged_limit_holds_for_each_row_and_a_struck_row_is_not_taken(imported, project):
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["payee", "item", "from", "per", "price", "source"])
        for number, item in enumerate(("Chips", "Haul", "Old"), 1):
            style = book.add_format({"font_strikeout": item == "Old"})
            sheet.write_row(number, 0, ["Hill", item, "2025-01-01", "load", 5], style)
        sheet.merge_range("F2:F3", "Ridge")
    assert "Row 4, which is struck through" in imported(out.getvalue(), code=1)
    assert "only these options" in imported(out.getvalue(), "--create-names", code=2)
    imported(out.getvalue(), "--leave-out", "4")
    assert [one.record.source for one in Books(project).all(Price)] == ["source:ridge"] * 2


def test_a_dry_run_saves_nothing_and_a_changed_price_is_taken_only_when_asked(imported, project):
    def chips():
        return [one.record.price for one in Books(project).all(Price) if one.record.item == "Chips"]

    assert "New parties: Peña Hauling, Hill." in imported(CLEAN, "--dry-run") and chips() == []
    imported(CLEAN)
    dearer = CLEAN.replace("45", "47")
    assert "is $47.00 per dry ton in the table" in imported(dearer) and chips() == [45]
    imported(dearer, "--apply-changes")
    assert chips() == [47]
    assert "Chip is a new item for Hill, in addition to Chips." in imported(CLEAN.replace("Chips", "Chip"))


def test_a_statement_as_json_then_issued_then_shown_again(run, plant, tmp_path):  # noqa: F811
    words = "statement", plant.path, "--payee", PAYEE, "--json"
    result = run(*words, "--through", "2026-02-28")
    draft = json.loads(result.stdout, parse_float=Decimal)
    assert (draft["total"], len(draft["lines"]), len(draft["held"])) == (Decimal("22455.72"), 35, 3)
    assert sum(line["amount"] for line in draft["lines"]) == draft["total"]
    assert "3 tickets" in result.stderr and draft["unpriced"][0]["source"] == "Town green waste"

    run(*words, "--through", "2026-02-28", "--issue", "--out", tmp_path / "missing" / "a.pdf", code=1)
    run(*words, "--through", "2026-02-28", "--issue", "--out", plant.path, code=1)
    assert "Issue it first" in run(*words, "--through", "2026-02-28", "--out", tmp_path / "a.iif", code=1).output
    issued = json.loads(run(*words, "--through", "2026-02-28", "--issue", "--out", tmp_path / "a.pdf").stdout)
    assert json.loads(run(*words, "--through", "2026-02-28").stdout)["lines"] == []
    assert (issued["number"], json.loads(run(*words, "--number", 1).stdout)["lines"]) == (1, issued["lines"])
    text = " ".join(" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "a.pdf").pages)
    assert "Total to be paid to you: $22,455.72" in text and "DRAFT" not in text
    assert all(line["ticket"] in text for line in (*issued["lines"], *issued["held"]))
    assert "It has: Canyon Hauling" in run("statement", plant.path, "--payee", "X", "--number", 1, code=1).output
    assert "Already in the project: 8 prices." in run("import", plant.path, "prices", PRICES).output


@pytest.mark.parametrize(
    ("customer", "advance", "kind", "total"),
    [("", 100, "BILL", "-411.25"), ("", 600, "BILL REFUND", "88.75"), ("yes", 100, "INVOICE", "411.25")],
)
def test_bills_for_the_accounts_balance_and_keep_text_as_text(run, project, tmp_path, customer, advance, kind, total):
    name = '=Peña "Chips", Inc'
    with changing(project) as books:
        party = books.add(Party, {"name": name, "customer": customer})
        books.add(TypedLine, {"party": name, "date": "2025-06-01", "item": "Advance", "amount": advance})
    load(project, ticket=1)
    price(project, "20.45", party=name)
    words = "statement", project.path, "--payee", name
    run(*words, "--through", "2025-06-30", "--issue", "--out", tmp_path / "lines.csv")
    correct(project, party, account="5000")
    run(*words, "--number", 1, "--out", tmp_path / "bill.iif")
    run(*words, "--number", 1, "--out", tmp_path / "xero.csv", "--xero")

    content = (tmp_path / "bill.iif").read_bytes().decode("cp1252")
    assert content.count("\n") == content.count("\r\n") == 7
    rows = list(csv.reader(io.StringIO(content), delimiter="\t"))
    assert [row[0] for row in rows] == ["!TRNS", "!SPL", "!ENDTRNS", "TRNS", "SPL", "SPL", "ENDTRNS"]
    bill, *splits = (dict(zip(rows[row[0] == "SPL"], row, strict=True)) for row in rows[3:6])
    assert (bill["TRNSTYPE"], bill["AMOUNT"], bill["NAME"]) == (kind, total, "'=Peña 'Chips', Inc")
    assert sum(Decimal(one["AMOUNT"]) for one in (bill, *splits)) == 0 and splits[0]["ACCNT"] == "5000"

    xero, lines = (
        list(csv.DictReader(io.StringIO((tmp_path / file).read_text("utf-8-sig"))))
        for file in ("xero.csv", "lines.csv")
    )
    assert [(row["*Quantity"], row["*UnitAmount"]) for row in xero] == [("1", "511.25"), ("1", f"-{advance}.00")]
    assert [(row["party"], row["amount"]) for row in lines] == [(f"'{name}", f"-{advance}.00"), (f"'{name}", "511.25")]
