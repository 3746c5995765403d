"""Every way of saving in the window asks before it alters a signed period."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from biomass_desktop.errors import Refused
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Machine
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui.records.dialogs import RecordDialog, void_or_restore
from biomass_desktop.ui.spreadsheets.actions import import_file
from biomass_desktop.ui.spreadsheets.import_dialog import ImportDialog
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from tests.project.test_signed_changes import JUNE, TICKET, ana, keys, signed  # noqa: F401
from tests.projects import load
from tests.ui.driving import fill_in, press, shown_dialog, type_into
from tests.ui.scale_house.clerk import Clerk


@pytest.fixture
def window(signed, open_window):  # noqa: F811
    return open_window(signed)


@pytest.fixture
def asks_first(qtbot, window):
    """Saves twice. The first time Enter answers the question, which must leave the project as it was."""

    def check(save, *, quiet=False):
        project = window.workspace.project
        before = project.last_commit()
        save()
        QTest.keyClick(shown_dialog(qtbot, QMessageBox), Qt.Key.Key_Return)
        save()
        box = shown_dialog(qtbot, QMessageBox)
        assert "June 2025 is signed" in box.text() and project.last_commit() == before
        box.checkBox().setChecked(quiet)
        press(box, "Save the change")
        qtbot.waitUntil(lambda: project.last_commit() > before)

    return check


def test_the_scale_house_asks_and_can_be_told_not_to_for_a_pile_of_tickets(qtbot, window, asks_first):
    form = Clerk(qtbot, window).form
    ticket = {"truck": "Van 1", "source": "Ridge", "date": "2025-06-12", "tare_lb": "30000", "gross_lb": "78000"}

    def save():
        form.attempt(form.save)
        if form.confirm_button.isVisible():
            form.confirm_button.click()

    fill_in(form, **ticket, ticket="3")
    asks_first(save, quiet=True)
    fill_in(form, **{**ticket, "gross_lb": "77000"}, ticket="4")
    save()
    assert window.workspace.project.find(Load, JUNE).count() == 3


def test_the_day_sheet_asks(window, asks_first):
    sheet = window.show_page("day", Selection(Load, days=(JUNE.last_day, JUNE.last_day)))
    grinder = next(each for each in sheet.rows.editors.values() if each.row.unit.name == "Grinder")
    type_into(grinder.editors["hours"], "5")
    asks_first(lambda: press(sheet, "Save the day"))


def test_a_correction_of_the_setup_a_void_and_a_restore_ask(qtbot, window, asks_first):
    workspace = window.workspace
    (dialog := RecordDialog(window, workspace, workspace.project.get(Machine, "machine:grinder"))).show()
    fill_in(dialog.form, fuel="gasoline")
    type_into(dialog.reason, "Wrong fuel")
    asks_first(lambda: press(dialog, "Save correction"))
    for verb in ("Void", "Restore"):
        void_or_restore(window, workspace, workspace.project.get(Load, TICKET))
        type_into((why := shown_dialog(qtbot, ReasonDialog)).reason, "A slip")
        asks_first(lambda why=why, verb=verb: press(why, verb))


def test_an_import_asks_when_it_saves_and_not_in_its_preview(qtbot, window, asks_first, choose_file, tmp_path):
    (table := tmp_path / "hours.csv").write_text("date,machine,hours\n2025-06-20,Loader,4\n")
    choose_file(table)
    import_file(window)
    dialog = shown_dialog(qtbot, ImportDialog)
    qtbot.waitUntil(lambda: "Ready to import" in dialog.verdict.text())
    asks_first(lambda: press(dialog, "Import"))


def test_any_other_page_is_refused_once_and_says_how_to_go_on(window):
    with pytest.raises(Refused, match=r"Not saved yet\. June 2025 is signed.* save again"):
        load(window.workspace.project, ticket=3)
    load(window.workspace.project, ticket=3)
    with pytest.raises(Refused, match="June 2025 is signed"):
        load(window.workspace.project, ticket=4)
