"""Finding, correcting, voiding and printing tickets from the window."""

import datetime as dt

from PySide6.QtWidgets import QApplication, QMessageBox

from biomass_desktop.project.scale_house import trips
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.ticket_settings import TicketSettings
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog
from biomass_desktop.ui.scale_house.settings import TicketSettingsDialog, ticket_settings
from biomass_desktop.ui.scale_house.station import Station, set_station, station
from biomass_desktop.ui.widgets.pdf_preview import PreviewDialog
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from tests.ui.driving import fill_in, press, shown_dialog, table_text, type_into


def previewed(qtbot):
    """The text and the width in points of the PDF on show, which is then closed."""
    dialog = shown_dialog(qtbot, PreviewDialog)
    document = dialog.pdf_view.document
    seen = " ".join(document.getAllText(0).text().split()), round(document.pagePointSize(0).width())
    dialog.reject()
    return seen


def test_a_ticket_is_found_by_its_digits_truck_source_or_date(clerk):
    clerk.keys("12\n78240\n7\n77000\n")
    first, second = (one.ticket for one in clerk.weighed)
    page = clerk.window.show_page("loads")
    today = f"{dt.date.today():%m/%d/%Y}"
    searches = {"2": [second], first.lower(): [first], "kenworth": [second, "904"], today: [second, first]}
    for search, expected in {**searches, "Flat": [second, "904"], "0903": ["903"]}.items():
        type_into(page.search, search)
        clerk.keys("\n")
        assert [row["Ticket"] for row in table_text(page.grid)] == expected


def test_a_corrected_scale_weight_is_typed_and_prints_as_a_correction(scale_clerk, qtbot):
    clerk = scale_clerk
    clerk.drive_on(78240)
    clerk.keys("12\n\n")
    set_station(clerk.project, Station(prints_each=True))
    press(clerk.page, "Correct…")
    dialog = shown_dialog(qtbot, RecordDialog)
    assert not dialog.form.editors["gross_from"].isEnabled()
    fill_in(dialog.form, gross_lb="78040")
    type_into(dialog.reason, "The driver was in the cab")
    press(dialog, "Save correction")
    (saved,) = clerk.weighed
    assert (saved.gross_lb, saved.gross_from, saved.tare_from) == (78040, "typed", "stored")
    text, _ = previewed(qtbot)
    assert f"Replaces ticket {saved.ticket}." in text
    assert clerk.total("day", "BM_T_W") == "23.32"


def test_a_void_keeps_its_number_and_prints_as_void(clerk, qtbot):
    clerk.keys("12\n78240\n")
    (number,) = (row["Ticket"] for row in clerk.listed())
    clerk.keys("<F6><Del>")
    dialog = shown_dialog(qtbot, ReasonDialog)
    type_into(dialog.reason, "Turned away")
    press(dialog, "Void")
    assert ([row["Status"] for row in clerk.listed()], clerk.total("day", "loads")) == (["Void"], "0")
    assert clerk.form.typed()["ticket"] == number[:-1] + "2"
    press(clerk.page, "Print")
    assert f"{number} VOID" in previewed(qtbot)[0]
    press(clerk.page, "Sheet…")
    assert "VOID" in previewed(qtbot)[0]


def test_a_daily_total_is_added_on_the_loads_page(clerk, qtbot):
    page = clerk.window.show_page("loads")
    for typed in ({"loads": "6", "green_tons": "140.5"}, {"gross_lb": "78000", "tare_lb": "30000"}):
        press(page, "Add…")
        dialog = shown_dialog(qtbot, NewRecordDialog)
        fill_in(dialog.form, source="Ridge", **typed)
        press(dialog, "Save")
    today = clerk.project.find(Load, days=(dt.date.today(),) * 2).all()
    assert [one.record.gross_from for one in today] == ["", "typed"]
    clerk.window.show_page("weigh")
    assert (clerk.total("day", "loads"), clerk.total("day", "BM_T_W")) == ("7", "164.50")


def test_enter_pressed_twice_in_a_dialog_does_not_pass_an_unusual_value(clerk, qtbot):
    press(clerk.window.show_page("loads"), "Add…")
    dialog = shown_dialog(qtbot, NewRecordDialog)
    qtbot.waitUntil(dialog.isActiveWindow)
    fill_in(dialog.form, source="Ridge", gross_lb="87000", tare_lb="30000")
    clerk.keys("\n\n")
    assert ("over the road limit" in dialog.form.notice.text(), clerk.project.find(Load).count()) == (True, 4)
    clerk.keys("<Ctrl+Return>")
    assert clerk.project.find(Load).count() == 5


def test_the_settings_reach_the_next_ticket(clerk, qtbot):
    ticket_settings(clerk.window)
    dialog = shown_dialog(qtbot, TicketSettingsDialog)
    type_into(dialog.weigher, "Day shift")
    dialog.paper.fill("80 mm roll")
    dialog.prints_each.click()
    fill_in(dialog.form, place="Gate 2", tare_days="soon")
    press(dialog, "Save")
    assert ("not a number" in dialog.form.notice.text(), station(clerk.project)) == (True, Station())
    fill_in(dialog.form, tare_days="7")
    press(dialog, "Save")
    assert trips.ticket_settings(clerk.project).tare_life == 7

    with qtbot.waitActive(clerk.window):
        clerk.window.activateWindow()
    clerk.keys("12\n78240\n")
    text, width = previewed(qtbot)
    assert ("Gate 2" in text, "Day shift" in text, width) == (True, True, 227)


def test_a_missing_printer_is_named_and_the_ticket_is_still_saved(clerk, qtbot):
    set_station(clerk.project, Station(printer="Gone", prints_each=True))
    clerk.keys("12\n78240\n")
    assert "“Gone” was not found" in shown_dialog(qtbot, QMessageBox).text()
    assert len(clerk.weighed) == 1


def test_what_a_certificate_lacks_is_said_before_it_prints_and_a_second_print_is_a_reprint(clerk, qtbot):
    clerk.project.add(TicketSettings, {"certificate": "yes"})
    clerk.keys("12\n78240\t31400\n")
    for is_reprint in (False, True):
        press(clerk.page, "Print")
        question = shown_dialog(qtbot, QMessageBox)
        assert "the license plate of Van 12 (Setup › Fleet)" in question.text()
        press(question, "Print a plain ticket")
        assert ("REPRINT" in previewed(qtbot)[0]) == is_reprint


def test_corrected_tickets_are_marked_and_long_names_give_way_to_the_status(clerk):
    clerk.project.correct("source:ridge", {"name": "Ridge Road Shaded Fuel Break, Phase Two, North Unit"}, "In full")
    clerk.keys("12\n78240\n1\n77000\n2\n76000\n7\n75000\n")
    first, second, third, _ = (one.id for one in clerk.project.find(Load).all()[4:])
    with clerk.window.workspace.changing() as change:
        change.correct(first, {"deduction_lb": 500}, "Rock")
        change.correct(second, {"note": "Wet day"}, "Noted")
        change.correct(third, {"ticket": "4100"}, "From the book")
    assert sorted(row["Status"] for row in clerk.listed()) == ["", "", "Corrected", "Corrected, deduction", "Replaced"]
    for grid in (lambda: clerk.page.tickets, lambda: clerk.window.show_page("loads").grid):
        view = grid()
        QApplication.processEvents()
        assert view.horizontalScrollBar().maximum() == 0
        assert view.columnWidth(0) >= view.fitting_widths(9)[0]
