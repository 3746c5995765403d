"""Entering, finding, correcting and voiding in the real window."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from biomass_desktop.records.deliveries import HeatingValue
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Source
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog
from biomass_desktop.ui.records.history import History
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from tests.ui.driving import fill_in, press, shown_dialog, table_text, type_into, visible_text


def on_page(open_window, project, name):
    window = open_window(project)
    window.workspace.set_period(Period.parse("2025-06"))
    return window.show_page(name)


def test_a_record_is_added_corrected_voided_and_restored(qtbot, open_window, project):
    page = on_page(open_window, project, "hours")
    press(page, "Add…")
    dialog = shown_dialog(qtbot, NewRecordDialog)
    fill_in(dialog.form, date="6/10/25", machine="gri", hours="12,5")
    press(dialog, "Save")
    assert [(row["Date"], row["Machine"], row["Hours"]) for row in table_text(page.grid)] == [
        ("2025-06-10", "Grinder", "12.5")
    ]

    page.grid.selectRow(0)
    press(page, "Correct…")
    dialog = shown_dialog(qtbot, RecordDialog)
    fill_in(dialog.form, hours="4")
    press(dialog, "Save correction")
    assert "Reason: say why" in visible_text(dialog)
    type_into(dialog.reason, "Misread")
    press(dialog, "Save correction")
    assert project.report("2025-06")["T_FF"] == 4

    for verb, hours in (("Void", 0), ("Restore", 4)):
        page.with_void.setChecked(True)
        page.grid.selectRow(0)
        press(page, f"{verb}…")
        dialog = shown_dialog(qtbot, ReasonDialog)
        type_into(dialog.reason, f"{verb} it")
        press(dialog, verb)
        assert project.report("2025-06")["T_FF"] == hours

    press(page, "Correct…")
    history = table_text(shown_dialog(qtbot, RecordDialog).findChild(History))
    assert [(row["What"], row["Reason"]) for row in history if row["When"]] == [
        ("Entered", ""),
        ("Hours: 12.5 → 4", "Misread"),
        ("Void", "Void it"),
        ("Restored", "Restore it"),
    ]


def test_an_impossible_value_is_refused_at_its_field_with_the_rest_kept(qtbot, open_window, project):
    press(on_page(open_window, project, "heating-values"), "Add…")
    dialog = shown_dialog(qtbot, NewRecordDialog)
    fill_in(dialog.form, hhv_btu_per_dry_lb="20.1", lab="<b>R&D</b>")
    press(dialog, "Save")
    assert "MJ/kg" in dialog.form.notice.text()
    assert dialog.focusWidget() is dialog.form.editors["hhv_btu_per_dry_lb"]
    assert (dialog.form.typed()["lab"], project.find(HeatingValue).count()) == ("<b>R&D</b>", 0)


def test_an_unusual_value_asks_once(qtbot, open_window, project):
    press(on_page(open_window, project, "hours"), "Add…")
    dialog = shown_dialog(qtbot, NewRecordDialog)
    fill_in(dialog.form, date="2099-01-01", machine="Grinder", hours="4")
    press(dialog, "Save")
    assert ("in the future" in dialog.form.notice.text(), project.find(Hours).count()) == (True, 0)
    press(dialog, "Save")
    assert project.find(Hours).count() == 1


def test_a_half_typed_form_is_there_for_the_next_start(qtbot, open_window, project, home):
    press(on_page(open_window, project, "hours"), "Add…")
    fill_in(shown_dialog(qtbot, NewRecordDialog).form, note="Belt slipping")
    qtbot.waitUntil(lambda: any(b"slipping" in path.read_bytes() for path in home.glob("drafts/*.json")))

    # The first window is never closed, as in a crash.
    page = on_page(open_window, project, "hours")
    press(page, "Add…")
    assert page.findChild(NewRecordDialog).form.typed()["note"] == "Belt slipping"


def test_the_wheel_changes_no_field(qtbot, open_window, project):
    press(on_page(open_window, project, "hours"), "Add…")
    machine = shown_dialog(qtbot, NewRecordDialog).form.editors["machine"]
    type_into(machine, "Excavator")
    place, none = QPointF(5, 5), Qt.KeyboardModifier.NoModifier
    turn = QWheelEvent(
        place, place, QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton, none, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(machine, turn)
    assert machine.typed() == "Excavator"


def test_a_grid_sorts_filters_and_reads_only_the_rows_in_view(open_window, project):
    with project.changing() as change:
        for number in range(2500):
            machine = "Loader" if number == 7 else "Grinder"
            change.add(Hours, {"date": "2025-06-10", "machine": machine, "gallons": number})
    page = on_page(open_window, project, "hours")
    fuel = [heading.title for heading in page.grid.records.headings].index("Fuel booked (gal)")
    statements = []
    page.project.db.connection.set_trace_callback(statements.append)
    page.grid.sortByColumn(fuel, Qt.SortOrder.AscendingOrder)
    page.grid.scrollToBottom()
    page.grid.repaint()
    assert [page.grid.model().index(row, fuel).data() for row in (10, 2499)] == ["10.0", "2,499.0"]
    assert 0 < sum("SELECT one.*" in sql for sql in statements) <= 4

    type_into(page.search, "loader")
    QTest.keyClick(page.search, Qt.Key.Key_Return)
    assert [row["Fuel booked (gal)"] for row in table_text(page.grid)] == ["7.0"]


def test_a_copied_name_is_never_a_formula(open_window, project):
    project.add(Source, {"name": "=1+1", "round_trip_miles": 1200})
    grid = on_page(open_window, project, "sources").sections[Source].grid
    grid.selectRow(0)
    grid.copy()
    headings, row = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    copied = dict(zip(headings, row, strict=True))
    assert (copied["Name"], copied["Round trip (miles)"]) == ("'=1+1", "1200")
