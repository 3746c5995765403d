import datetime as dt

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from biomass_desktop.project.landing.day_sheet import LAST_LANDING
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.period import Period
from biomass_desktop.ui.widgets.pdf_preview import PreviewDialog
from tests.projects import load
from tests.ui.driving import press, shown_dialog, table_text, type_into, visible_text


def test_a_missing_day_is_one_click_from_its_sheet_and_the_rate_follows(project, open_window):
    for day in (9, 10, 12, 13):
        project.add(Hours, {"date": f"2025-06-{day}", "machine": "Grinder", "hours": "1"})
    for day in range(9, 14):
        load(project, date=f"2025-06-{day}", moisture_pct="40")
    window = open_window(project)
    week = window.show_page("week")
    assert [line["Sheet"] for line in table_text(week.table)[:6]] == [*["✓ Saved"] * 2, "Missing", *["✓ Saved"] * 2, ""]
    assert (week.rate.value.text(), week.rate.note.text()) == ("31.3", "18.8 BDT per hour; hours are missing")

    wednesday = week.table.visualRect(week.table.model().index(2, 0)).center()
    QTest.mouseClick(week.table.viewport(), Qt.MouseButton.LeftButton, pos=wednesday)
    assert window.entry.name == "day"
    sheet = window.show_page("day")
    assert sheet.day == dt.date(2025, 6, 11)
    type_into(sheet.rows.editors["machine:grinder"].editors["hours"], "1")
    press(sheet, "Save the day")

    window.show_page("week")
    assert (week.rate.value.text(), week.rate.note.text()) == ("25.0", "15.0 BDT per hour")
    assert "missing" not in visible_text(week)


def test_with_no_grinder_marked_each_machine_has_a_rate_and_one_can_be_marked(foresthill, open_window):
    window = open_window(foresthill)
    window.workspace.set_period(Period.month("2008-07"))
    week = window.show_page("week")
    assert week.title.text() == "21 Jul to 27 Jul 2008"
    assert list(table_text(week.table)[-1].values())[:5] == ["Tons per hour", "", "53.4", "53.4", "53.4"]
    assert week.rate.value.text() == "—"
    type_into(week.grinder, "B")
    press(week, "That one")
    assert week.rate.value.text() == "53.4"  # 251.2 green tons in 4.7 hours
    assert "Which machine" not in visible_text(week)


def test_the_week_is_this_crews_landing_and_marks_what_is_typed_but_not_saved(project, open_window, qtbot):
    for day in (9, 10, 11):
        project.add(Hours, {"date": f"2025-06-{day}", "machine": "Loader", "hours": "2", "landing": "7"})
    project.add(Hours, {"date": "2025-06-09", "machine": "Grinder", "hours": "6", "landing": "4"})
    project.remember(LAST_LANDING, "4")
    window = open_window(project)
    week, sheet = window.show_page("week"), window.show_page("day")
    sheet.turn_to(dt.date(2025, 6, 10))
    type_into(sheet.rows.editors["machine:grinder"].editors["hours"], "5")
    window.show_page("week").turn_to(dt.date(2025, 6, 9))
    assert week.landing.typed() == "4"
    assert [line["Sheet"] for line in table_text(week.table)[:3]] == ["✓ Saved", "Not saved", "Missing"]
    assert "Loader" not in str(table_text(week.table))

    type_into(week.landing, "All landings")
    assert [line["Sheet"] for line in table_text(week.table)[:3]] == ["✓ Saved", "Changes not saved", "✓ Saved"]
    press(week, "Print…")
    shown_dialog(qtbot, PreviewDialog).close()
