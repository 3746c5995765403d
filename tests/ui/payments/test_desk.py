"""The Payments desk, worked as a developer would."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox, QPushButton

from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.records.payments import Price, TypedLine
from biomass_desktop.records.period import Period
from biomass_desktop.ui.payments.conflicts import ConflictDialog
from biomass_desktop.ui.payments.forms import PartyForm, PriceForm, TypedLineForm
from biomass_desktop.ui.payments.statements import StatementsPage
from biomass_desktop.ui.spreadsheets.actions import import_file
from biomass_desktop.ui.spreadsheets.import_dialog import ImportDialog
from biomass_desktop.ui.widgets.pdf_preview import PreviewDialog
from tests.project.payments.conftest import _close_projects, clerk, office  # noqa: F401
from tests.project.payments.paying import PAYEE, amounts, issue, owed, price
from tests.projects import load
from tests.sync.computers import exchange
from tests.ui.driving import fill_in, press, shown_dialog, table_text, type_into, visible_text


@pytest.fixture
def open_page(open_window, qtbot):
    def open_(project, name):
        window = open_window(project)
        window.workspace.set_period(Period.parse("2025-06"))
        page = window.show_page(name)
        qtbot.waitUntil(lambda: not getattr(page, "worker", None))
        return window, page

    return open_


def test_from_a_first_price_to_a_bill(qtbot, open_page, project, choose_file, tmp_path):
    project.correct("source:ridge", {"supplier": "Hill"}, "Known now")
    load(project, ticket=1, moisture_pct=40)
    load(project, ticket=2)
    load(project, ticket=3, source="Flat", moisture_pct=40)
    window, page = open_page(project, "statements")
    press(page, "Add a price…")
    form = shown_dialog(qtbot, PriceForm)
    fill_in(form, party="Hill", item="Chips", price="$45", start="3/1/2025")
    press(form, "Save")
    assert "Per: this is needed." in visible_text(form)
    assert form.editors["source"].currentText() == "All sources of Hill"
    fill_in(form, per="dry")
    press(form, "Save")
    qtbot.waitUntil(lambda: page.totals.text() == "We owe $675.00")
    assert "moisture" in table_text(page.held)[0]["Why"]
    assert [(row["Source"], row["Tickets"]) for row in table_text(page.unpriced)] == [("Flat", "1")]

    press(page, "Add a line…")
    fill_in(form := shown_dialog(qtbot, TypedLineForm), item="Adv", amount="100")
    assert "taken off" in visible_text(form)
    press(form, "Save")
    qtbot.waitUntil(lambda: page.totals.text() == "We owe $575.00")
    press(page, "Issue…")
    question = shown_dialog(qtbot, QMessageBox)
    assert "statement 1 for Hill, through 2025-06-30? We owe $575.00" in question.text()
    press(question, "Issue")
    preview = shown_dialog(qtbot, PreviewDialog)
    assert [name for name, _ in preview.pdf_view.pdfs] == ["Hill statement 1.pdf"]
    preview.close()
    qtbot.waitUntil(lambda: page.totals.text() == "We owe $0.00")
    assert not page.issue.isEnabled()

    issued = window.show_page("issued")
    choose_file(tmp_path / "bill.iif")
    issued.export.menu().actions()[1].trigger()
    assert "\tHill\t-575.00\t" in (tmp_path / "bill.iif").read_text("cp1252")


def test_the_day_can_be_typed(qtbot, open_page, project):
    load(project, ticket=1)
    price(project)
    _, page = open_page(project, "statements")
    for day, shown in (("2025-06-09", "We owe $0.00"), ("6/10/2025", "We owe $500.00"), ("soon", "not a date")):
        type_into(page.through, day)
        QTest.keyClick(page.through, Qt.Key.Key_Return)
        qtbot.waitUntil(lambda shown=shown: shown in visible_text(page))


def test_prices_are_imported_followed_corrected_and_removed(qtbot, open_page, project, choose_file, tmp_path):
    load(project, ticket=1, truck="Van 1")
    load(project, ticket=2, truck="Van 1", date="2025-07-01")
    (table := tmp_path / "prices.csv").write_text(
        f"payee,item,from,per,price,truck\n{PAYEE},Haul,2025-01-01,load,300,Van 1"
    )
    window, page = open_page(project, "prices")
    choose_file(table)
    press(page, "Import…")
    press(shown_dialog(qtbot, QMessageBox), "Import")
    for action, typed in (
        ("New price from a day…", {"price": "320", "start": "2025-07-01"}),
        ("Correct…", {"price": "310"}),
    ):
        page.table.choose(0)
        press(page, action)
        fill_in(form := shown_dialog(qtbot, PriceForm), **typed)
        press(form, "Save")
    assert amounts(owed(project)) == [("1", "310.00"), ("2", "320.00")]
    assert {one.record.truck for one in Books(project).all(Price)} == {"vehicle:van1"}
    assert table_text(page.table)[0]["Remark"] == "Replaced from 2025-07-01"
    page.table.choose(1)
    press(page, "Remove")
    press(shown_dialog(qtbot, QMessageBox), "Remove")
    assert owed(project).total == 620

    parties = window.show_page("parties").parties
    parties.table.choose(0)
    press(parties, "Correct…")
    fill_in(form := shown_dialog(qtbot, PartyForm), name="Canyon", terms="15")
    press(form, "Save")
    assert owed(project, party="Canyon").party.terms == 15


def test_a_statement_that_was_issued_twice_is_settled(qtbot, open_page, office):  # noqa: F811
    other = office.invite("Lee", "developer")
    load(office.project, ticket=1)
    price(office.project)
    exchange(other, office, other)
    for computer in (office, other):
        issue(computer.project)
    exchange(office, other)
    window, to_do = open_page(office.project, "to-do")
    qtbot.waitUntil(lambda: f"Statement 1 for {PAYEE} was issued on two computers." in visible_text(to_do))
    press(to_do, "Settle")
    page = window.findChild(StatementsPage)
    qtbot.waitUntil(page.settle.isVisible)
    press(page, "Settle…")
    dialog = shown_dialog(qtbot, ConflictDialog)
    assert all(word in visible_text(dialog) for word in ("Dana", "Lee", "$500.00"))
    dialog.findChildren(QPushButton)[0].click()
    qtbot.waitUntil(page.settle.isHidden)
    assert Books(office.project).conflicts() == []


def test_only_a_developer_has_the_desk(qtbot, open_window, office, clerk):  # noqa: F811
    price(office.project, "4517.68")
    exchange(office, clerk)
    developers = open_window(office.project)
    qtbot.waitUntil(lambda: not developers.sidebar.isRowHidden(4))
    clerks = open_window(clerk.project)
    qtbot.waitUntil(lambda: clerks.sidebar.isRowHidden(4))
    assert [window.findChild(QAction, "Payments").isVisible() for window in (developers, clerks)] == [True, False]
    page = clerks.show_page("prices")
    assert "Only a developer" in visible_text(page) and table_text(page.table) == []


def test_the_file_menu_takes_prices_and_asks_which_way_their_dates_go(qtbot, open_page, project, choose_file, tmp_path):
    window, _ = open_page(project, "statements")
    (table := tmp_path / "rates.csv").write_text("Vendor,Item,Date,Unit,Rate,Source\nHill,Chips,3/1/2025,BDT,45,Ridge")
    choose_file(table)
    import_file(window)
    question = shown_dialog(qtbot, QMessageBox)
    assert "March 1 or 3 January. How" in question.text()
    press(question, "Month first")
    press(shown_dialog(qtbot, QMessageBox), "Import")
    assert [str(one.record.start) for one in Books(project).all(Price)] == ["2025-03-01"]

    table.write_text("Vendor,Item,Date,Unit,Rate,Source,Green tons\nHill,Chips,3/14/2025,BDT,45,Ridge,25")
    import_file(window)
    assert shown_dialog(qtbot, ImportDialog).kind.currentText() == "Loads"


def test_issuing_all_leaves_a_credit_open(qtbot, open_page, project):
    load(project, ticket=1)
    price(project)
    price(project, 1, party="Hill")
    with changing(project) as books:
        books.add(TypedLine, {"party": "Hill", "date": "2025-06-01", "item": "Advance", "amount": 100})
    _, page = open_page(project, "statements")
    press(page, "Issue all…")
    question = shown_dialog(qtbot, QMessageBox)
    assert "Left out: The total for Hill is below zero" in question.text()
    press(question, "Issue")
    shown_dialog(qtbot, PreviewDialog).close()
    assert (owed(project).number, owed(project, party="Hill").total) == (2, -75)
