"""What a record's dialog and its list say of drafts, corrections and replaced records."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from biomass_desktop.records.base import MOVED
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Machine
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog
from biomass_desktop.ui.records.history import History
from tests.projects import load
from tests.ui.driving import fill_in, press, shown_dialog, table_text, type_into, visible_text


def opened(window, load_id):
    dialog = RecordDialog(window, window.workspace, window.workspace.project.get(Load, load_id))
    dialog.show()
    return dialog


def test_a_draft_that_is_put_back_says_that_it_is_not_saved(open_window, project):
    window, load_id = open_window(project), load(project, ticket=981)
    first = opened(window, load_id)
    assert "not saved" not in visible_text(first)
    fill_in(first.form, gross_lb="79000")
    first.hide()  # as a crash leaves it: neither saved nor closed
    second = opened(window, load_id)
    assert "Typed last time, and not saved yet: Gross." in visible_text(second)
    second.form.reset()
    assert "not saved" not in visible_text(second)


def test_a_renumbered_ticket_keeps_its_history_and_the_old_row_cannot_be_restored(open_window, project):
    first = project.correct(load(project, ticket=981), {"gross_lb": 79000}, "Misread")
    back = project.correct(project.correct(first, {"ticket": 982}, "Next one"), {"ticket": 981}, "No, it was right")
    window = open_window(project)
    rows = [row for row in table_text(History(project, back)) if row["When"]]
    assert [row["Reason"] for row in rows] == ["", "Misread", *["Next one"] * 2, *["No, it was right"] * 2]
    assert [row["What"] for row in rows[3::2]] == ["Ticket: 981 → 982", "Ticket: 982 → 981"]
    assert len([row for row in table_text(History(project, "load:2025:982")) if row["When"]]) == 5

    window.workspace.set_period(Period.parse("2025-06"))
    page = window.show_page("loads")
    page.with_void.setChecked(True)
    page.grid.selectRow(next(row for row in range(2) if page.grid.records.record(row).state == MOVED))
    assert (page.void_button.text(), page.void_button.isEnabled()) == ("Void…", False)


def test_a_corrected_gross_drops_the_net_that_repeated_the_old_one(open_window, project):
    load_id = load(project, ticket=981, gross_lb=80000, tare_lb=30000, net_lb=50000, green_tons=25)
    dialog = opened(open_window(project), load_id)
    fill_in(dialog.form, gross_lb="78000", net_lb="49000")
    type_into(dialog.reason, "Misread")
    press(dialog, "Save correction")
    assert "is not the gross less the tare" in visible_text(dialog)
    fill_in(dialog.form, net_lb="50000")
    press(dialog, "Save correction")
    now = project.get(Load, load_id).record
    assert (now.wet_tons, now.net_lb, now.green_tons) == (24, None, None)


def test_a_fuel_with_no_factor_is_asked_about_once(open_window, project):
    window = open_window(project)
    (dialog := NewRecordDialog(window, window.workspace, Machine)).show()
    fill_in(dialog.form, name="Chipper", fuel="30")
    press(dialog, "Save")
    assert "“30” is not in the list" in visible_text(dialog)
    press(dialog, "Save")
    assert project.setup.id_of("machine", "Chipper")


def test_chosen_records_give_way_to_all_on_leaving_or_in_another_period(open_window, project):
    load(project, ticket=1), load(project, ticket=2, source="Flat")
    window, flat = open_window(project), Selection(Load, where={"source": "source:flat"})
    window.workspace.set_period(Period.parse("2025-06"))
    page = window.show_page("loads", flat)
    assert page.count.text() == "1 record chosen"
    window.show_page("hours")
    assert window.show_page("loads").grid.records.size == 2
    window.show_page("loads", flat)
    window.workspace.set_period(Period.parse("2025"))
    assert page.grid.records.size == 2


def test_esc_asks_before_it_drops_a_typed_correction(qtbot, open_window, project):
    window, load_id = open_window(project), load(project, ticket=981)
    QTest.keyClick(untouched := opened(window, load_id), Qt.Key.Key_Escape)
    assert not untouched.isVisible()
    fill_in((dialog := opened(window, load_id)).form, gross_lb="79000")
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    QTest.keyClick(shown_dialog(qtbot, QMessageBox), Qt.Key.Key_Escape)
    assert dialog.isVisible() and dialog.form.typed()["gross_lb"] == "79000"
    dialog.close()
    press(shown_dialog(qtbot, QMessageBox), "Throw away")
    assert not dialog.isVisible() and opened(window, load_id).form.typed()["gross_lb"] == "80000"


def test_filling_in_a_blank_is_no_correction_and_no_form_has_two_reasons(open_window, project):
    window = open_window(project)
    (dialog := RecordDialog(window, window.workspace, project.find(Parameters).first())).show()
    fill_in(dialog.form, sampling_place="Truck dump")
    assert "Reason" not in visible_text(dialog)
    fill_in(dialog.form, haul_mpg="5")
    assert visible_text(dialog).count("Reason") == 1
    press(dialog, "Save correction")
    assert dialog.focusWidget() is dialog.reason and "say why" in visible_text(dialog)
    fill_in(dialog.form, haul_mpg="4")
    press(dialog, "Save")
    assert project.setup.parameters[0].sampling_place == "Truck dump"
