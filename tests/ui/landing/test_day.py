import datetime as dt
from decimal import Decimal

import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox, QScrollArea

from biomass_desktop.project import Project
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.period import Period
from biomass_desktop.ui.records.dialogs import NewRecordDialog
from tests.ui.driving import fill_in, press, shown_dialog, type_into, visible_text

TODAY = dt.date.today()
YESTERDAY = TODAY - dt.timedelta(days=1)
SPECIAL = {"\n": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab, "↓": Qt.Key.Key_Down, "⇞": Qt.Key.Key_PageUp}


def keys(text):
    for key in text:
        QTest.keyClick(QApplication.focusWidget(), SPECIAL.get(key, key))


def entries(project, day=TODAY):
    found = [one for kind in (Hours, Mileage) for one in project.find(kind, days=(day, day)).all()]
    return {project.setup.name(one.record.unit): one for one in found}


def row(page, name):
    return [one for one in page.rows.editors.values() if one.row.unit.name == name][-1]


@pytest.fixture
def page(crew, open_window):
    return open_window(crew).show_page("day")


def test_three_machines_and_two_vehicles_take_one_screen_and_one_save(crew, page):
    commits = crew.last_commit()
    QApplication.processEvents()
    for area in page.window().findChildren(QScrollArea):
        assert not area.isVisible() or area.verticalScrollBar().maximum() == area.horizontalScrollBar().maximum() == 0
    assert page.minimumSizeHint().width() < 740

    keys("2146.4\n330\n" + "\n7,5\n\n" + "880\n\n" + "88,472\n\n" + "\n240\n\n")
    assert entries(crew) == {}
    keys("\n\n")  # Enter, pressed twice

    saved = entries(crew)
    assert {name: one.number("worked") for name, one in saved.items()} == {
        "Grinder": Decimal("6.4"),
        "Excavator": Decimal("7.5"),
        "Loader": 3,
        "Crew truck": 62,
        "Van 1": 240,
    }
    assert (saved["Grinder"].record.filled_gallons, saved["Van 1"].record.landing) == (330, "4")
    assert crew.last_commit() == commits + 1
    assert (page.totals.hours.value.text(), page.totals.miles.value.text()) == ("16.9", "302")
    assert visible_text(page).count("✓ Saved") == 5


def test_the_rows_follow_a_save_and_keys_typed_ahead_of_them_save_nothing_twice(qtbot, crew, page):
    keys("2146.4")
    page.save()
    assert page.totals.hours.value.text() == "6.4" and not page.is_up_to_date
    row(page, "Excavator").focus("hours")
    keys("12")
    page.save()
    page.save()
    assert page.foot.notice.text() == "This day is saved already."
    assert sorted(one.number("worked") for one in crew.find(Hours, days=(TODAY, TODAY)).all()) == [Decimal("6.4"), 12]

    row(page, "Loader").focus("end")
    keys("880")
    page.save()
    qtbot.waitUntil(lambda: visible_text(page).count("✓ Saved") == 3)


def test_hours_that_arrive_while_the_same_machines_are_typed_are_asked_about(crew, page, open_window):
    row(page, "Loader").focus("hours")
    keys("5.5")
    with Project.open(crew.path) as beside:
        beside.add(Hours, {"date": TODAY, "machine": "Loader", "hours": 5})
    page.save()
    assert "changed from nothing to 5 hours. Is your row still right?" in visible_text(page)

    page.window().close()
    again = open_window(project := Project.open(crew.path)).show_page("day")
    again.save()
    assert "changed from nothing to 5 hours" in visible_text(again)
    assert project.find(Hours, days=(TODAY, TODAY)).count() == 1
    again.save()
    assert again.totals.hours.value.text() == "10.5"


def test_a_correction_that_arrives_in_the_box_being_corrected_is_asked_about(crew, page):
    page.turn_to(YESTERDAY)
    row(page, "Grinder").focus("end")
    keys("2141")
    crew.correct(entries(crew, YESTERDAY)["Grinder"].id, {"end": 2136}, "Misread")
    type_into(page.foot.reason, "Typing slip")
    page.save()
    assert "from 5 hours (ending at 2,140) to 1 hour (ending at 2,136)" in visible_text(page)
    assert entries(crew, YESTERDAY)["Grinder"].record.end == 2136


def test_ctrl_s_struck_twice_does_not_answer_a_question(qtbot, crew, page):
    def save():
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
        return entries(crew)

    QApplication.processEvents()
    row(page, "Crew truck").focus("miles")
    keys("751")
    assert not save() and "save again" in page.foot.notice.text()
    assert not save()
    qtbot.wait(QApplication.doubleClickInterval() + 50)
    assert save()


def test_every_problem_shows_at_its_own_field_and_nothing_is_saved(crew, page):
    keys("2146↓5300↓990↓88472\nlots")
    press(page, "Save the day")
    marked = [
        (one.row.unit.name, name)
        for one in page.rows.editors.values()
        for name, editor in one.editors.items()
        if editor.property("tone") == "error"
    ]
    assert marked == [("Excavator", "end"), ("Loader", "end"), ("Crew truck", "filled_gallons")]
    assert "below the start" in row(page, "Excavator").notice.text()
    assert "24 hours" in row(page, "Loader").notice.text()
    assert entries(crew) == {}
    keys("5318↓881↓\n4")
    press(page, "Save the day")
    assert len(entries(crew)) == 4


def test_an_unusual_value_is_asked_about_once_and_a_double_click_is_no_answer(crew, page):
    keys("↓↓↓98472")
    press(page, "Save the day")
    left, place = Qt.MouseButton.LeftButton, QPointF(9, 9)
    second = QMouseEvent(QEvent.Type.MouseButtonDblClick, place, place, left, left, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(page.foot.save, second)
    QTest.mouseRelease(page.foot.save, left)
    keys("\n")
    assert "10,062 miles" in row(page, "Crew truck").notice.text()
    assert entries(crew) == {}
    press(page, "Save the day")
    assert entries(crew).keys() == {"Crew truck"}


def test_a_saved_day_is_corrected_with_a_reason(crew, page):
    keys("⇞")
    grinder = row(page, "Grinder")
    type_into(grinder.editors["hours"], "6")
    assert grinder.editors["end"].text() == ""
    press(page, "Save the day")
    assert "say why" in page.foot.notice.text()
    keys("Mis\n")
    saved = entries(crew, YESTERDAY)["Grinder"]
    assert (saved.number("worked"), crew.history(saved.id)[-1].revision.reason) == (6, "Misread the meter")
    press(page, "Today")
    assert row(page, "Grinder").editors["start"].text() == "2141"


def test_a_saved_day_is_added_to_and_taken_from(crew, page):
    keys("⇞")
    press(row(page, "Grinder"), "More")
    press(page, "Second entry")
    keys("2142")
    press(row(page, "Loader"), "More")
    press(row(page, "Loader"), "Remove")
    type_into(page.foot.reason, "It stood idle")
    press(page, "Save the day")
    assert page.totals.hours.value.text() == "12.0"
    assert "Loader" not in entries(crew, YESTERDAY)


def test_a_replaced_meter(crew, page):
    press(row(page, "Grinder"), "More")
    row(page, "Grinder").new_meter.click()
    keys("0\n5.5")
    QTest.keyClick(page, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    assert entries(crew)["Grinder"].number("worked") == Decimal("5.5")


def test_a_new_machine_is_added_in_place_and_what_was_typed_stays(qtbot, crew, page):
    keys("2146")
    press(page, "New machine…")
    dialog = shown_dialog(qtbot, NewRecordDialog)
    fill_in(dialog.form, name="<b>Skidder", gallons_per_hour="4")
    press(dialog, "Save")
    with qtbot.waitActive(page.window()):
        page.window().activateWindow()
    qtbot.waitUntil(row(page, "<b>Skidder").editors["start"].hasFocus)
    keys("12\n15")
    press(page, "Save the day")
    assert {name: one.number("burned") for name, one in entries(crew).items()} == {"Grinder": 180, "<b>Skidder": 12}


def test_typing_survives_a_change_of_day_and_a_crash(qtbot, crew, page, open_window, home):
    keys("2146\n200⇞")
    press(page, f"Finish {TODAY:%a} {TODAY.day} {TODAY:%b}: not saved")
    assert row(page, "Grinder").edits() == {"end": "2146", "filled_gallons": "200"}
    qtbot.waitUntil(lambda: any("200" in draft.read_text() for draft in home.glob("drafts/*.json")))

    again = open_window(crew).show_page("day")  # while the first has had no chance to tidy up
    assert "not saved yet" in again.foot.notice.text()
    press(again, "Save the day")
    assert entries(crew)["Grinder"].record.filled_gallons == 200
    assert open_window(crew).show_page("day").rows.edits() == {}


def test_typing_can_be_thrown_away(qtbot, page):
    keys("2146")
    press(page, "Undo typing")
    press(shown_dialog(qtbot, QMessageBox), "Throw away")
    assert page.rows.edits() == {}


def test_a_reading_that_arrives_while_typing_moves_the_start_and_not_the_keyboard(crew, page):
    keys("21")
    crew.add(Hours, {"date": YESTERDAY, "machine": "Grinder", "end": "2142"})
    page.workspace.changed.emit()
    keys("46")
    assert [row(page, "Grinder").editors[name].text() for name in ("start", "end")] == ["2142", "2146"]


def test_a_typed_date_turns_the_sheet_and_a_bad_one_stops_the_save(crew, page):
    keys("2146")
    type_into(page.bar.date, "31/31/25\r")
    press(page, "Save the day")
    assert "not a day of the calendar" in page.foot.notice.text()
    assert entries(crew) == {}
    type_into(page.bar.date, "6/10/25")
    keys("↓")
    assert page.day == dt.date(2025, 6, 9)


def test_a_month_chosen_on_another_desk_leaves_the_day_alone(page):
    page.window().show_page("hours")
    page.workspace.set_period(Period.month("2025-03"))
    assert page.window().show_page("day").day == TODAY


@pytest.mark.parametrize(("typed", "day"), [("", TODAY), ("5", YESTERDAY)])
def test_a_sheet_left_open_overnight_turns_unless_it_is_half_typed(page, typed, day):
    page._today = YESTERDAY
    keys(f"⇞{typed}")
    page.follow_the_calendar()
    assert page.day == day


def test_tab_goes_along_a_row_and_then_to_the_next(page):
    names = []
    for _ in range(4):
        keys("\t")
        names.append(QApplication.focusWidget().accessibleName())
    assert names == [
        "Grinder: Hours",
        "Grinder: Tank filled (gal)",
        "Grinder: more",
        "Excavator: Start reading (hours)",
    ]


def test_a_reader_sees_the_sheet_and_cannot_type_in_it(crew, open_window):
    with Project.open(crew.path, read_only=True) as reading:
        page = open_window(reading).show_page("day")
    page.turn_to(YESTERDAY)
    end = row(page, "Grinder").editors["end"]
    assert (end.text(), end.isEnabled(), page.foot.save.isEnabled()) == ("2140", False, False)
