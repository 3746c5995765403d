import datetime as dt
from decimal import Decimal

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from biomass_desktop.project import Project
from biomass_desktop.project.scale_house import ticket_numbers
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.ticket_settings import TicketSettings
from tests.projects import load
from tests.ui.driving import fill_in, visible_text
from tests.ui.scale_house.clerk import TARES, Clerk

TODAY = dt.date.today()
YESTERDAY = TODAY - dt.timedelta(days=1)
SHORT = {"1": "Van 1", "2": "Van 2", "12": "Van 12", "7": "Kenworth 7", "k": "Kenworth 7", "van 1": "Van 1"}


def test_a_repeat_truck_takes_at_most_12_keystrokes_from_save_to_save(clerk):
    for count, (keys, truck) in enumerate(SHORT.items(), 1):
        clerk.keystrokes = 0
        clerk.keys(f"{keys}\n{78000 + count}\n")
        assert clerk.keystrokes <= 12
        assert len(clerk.weighed) == count
        last = clerk.weighed[-1]
        assert (clerk.project.setup.name(last.truck), last.gross_lb, last.tare_lb) == (
            truck,
            78000 + count,
            TARES[truck],
        )
        assert clerk.form.truck.hasFocus()


def test_picking_a_truck_fills_in_its_last_trip_and_its_dated_tare(clerk):
    clerk.keys("7\n")
    typed = clerk.form.typed()
    assert [typed[name] for name in ("truck", "source", "landing", "tare_lb")] == [
        "Kenworth 7",
        "Flat",
        "Landing 2",
        "33,000",
    ]
    assert f"stored {YESTERDAY:%b} {YESTERDAY.day}" in visible_text(clerk.form)
    assert clerk.form.focused() == "gross_lb"


def test_enter_saves_shows_the_net_and_moves_every_total(clerk):
    code = ticket_numbers.series(clerk.project)
    clerk.keys("12\n78,240\n")
    (saved,) = clerk.weighed
    assert (saved.ticket, saved.date, saved.gross_from) == (f"{code}-0001", TODAY, "typed")
    assert (saved.tare_from, saved.tare_date, saved.landing) == ("stored", YESTERDAY, "Landing 4")
    assert saved.time
    assert "Net 46,840 lb, 23.42 green tons" in clerk.message
    assert clerk.form.typed()["ticket"] == f"{code}-0002"
    assert [clerk.total("day", key) for key in ("loads", "BM_T_W", "BM_T_D")] == ["1", "23.42", "≈ 12.88"]
    assert [clerk.total("project", key) for key in ("loads", "BM_T_W")] == ["5", "120.72"]
    assert clerk.total("month", "loads") == ("1" if TODAY.day == 1 else "5")
    assert [(row["Truck"], row["Net (lb)"]) for row in clerk.listed()] == [("Van 12", "46,840")]


def test_another_truck_never_inherits_the_first_ones_tare_or_source(clerk):
    clerk.keys("7\n<Shift+Backtab>12\t78240\n")
    (saved,) = clerk.weighed
    assert (saved.truck, saved.source, saved.landing, saved.tare_lb) == (
        "vehicle:van12",
        "source:ridge",
        "Landing 4",
        31400,
    )


def test_a_truck_that_could_be_two_is_never_picked_for_the_clerk(clerk):
    clerk.project.add(Vehicle, {"name": "Van 7"})
    clerk.keys("7\n\n")
    assert "which is “7”?" in clerk.message
    assert (clerk.form.focused(), clerk.form.typed()["tare_lb"]) == ("truck", "")
    clerk.keys("\t78240\t30000\n")
    assert (clerk.weighed, clerk.form.focused()) == ([], "truck")
    clerk.keys("<Down><Down>\n")
    assert clerk.form.truck.text() == "Van 7"


def test_a_crew_truck_is_picked_only_by_its_whole_name(clerk):
    clerk.keys("cr")
    assert clerk.form.truck.list.item(0).text() == "Add “cr” as a new truck"
    clerk.keys("ew truck\n")
    assert clerk.form.truck.text() == "Crew truck"


def test_a_name_can_be_clicked_in_the_list(clerk):
    clerk.keys("van")
    picks = clerk.form.truck.list
    QTest.mouseClick(picks.viewport(), Qt.MouseButton.LeftButton, pos=picks.visualItemRect(picks.item(2)).center())
    assert (clerk.form.truck.text(), clerk.form.typed()["tare_lb"], picks.isVisible()) == ("Van 12", "31,400", False)


def test_a_new_truck_and_source_are_added_with_their_first_ticket(clerk):
    clerk.keys("Mack 3\n")
    assert "New truck" in visible_text(clerk.form)
    clerk.keys("77000\n29000\nTown yard\n")
    assert "“Town yard” is new" in clerk.message
    assert clerk.project.setup.id_of("vehicle", "Mack 3") is None
    clerk.keys("\n<Ctrl+Return>")
    assert clerk.weighed == []
    clerk.keys("<Alt+Y>")
    (saved,) = clerk.weighed
    assert clerk.project.setup.sources[saved.source].eligible
    assert (saved.truck, saved.source, saved.tare_from) == ("vehicle:mack3", "source:townyard", "typed")
    clerk.keys("3\n76000\n")
    assert (clerk.weighed[-1].tare_lb, clerk.weighed[-1].tare_date) == (29000, TODAY)


def test_another_source_brings_its_own_landing(clerk):
    clerk.keys("12\n78240\t\tfl\n")
    assert (clerk.weighed[0].source, clerk.weighed[0].landing) == ("source:flat", "Landing 2")


def test_enter_pressed_twice_saves_once_and_leaves_the_net_on_show(clerk):
    clerk.keys("12\n78240\n\n\n")
    assert len(clerk.weighed) == 1
    assert "Net 46,840 lb" in clerk.message


@pytest.mark.parametrize(
    ("keys", "question"),
    [
        ("12\n80020", "over the road limit"),
        ("12\n78240\t36000", "Van 12 usually weighs 31,400 lb empty"),
        ("12\n31900", "a net of only 500 lb"),
    ],
)
def test_an_unusual_value_asks_once_and_enter_alone_never_answers(clerk, keys, question):
    clerk.keys(f"{keys}\n\n\n")
    assert question in clerk.message
    assert clerk.weighed == []
    clerk.keys("<Ctrl+Return>")
    assert len(clerk.weighed) == 1


def test_confirming_one_value_does_not_confirm_the_next(clerk):
    clerk.keys("12\n80020\n98240<Ctrl+Return>")
    assert clerk.weighed == []
    clerk.keys("\n")
    assert "98,240 lb is over" in clerk.message
    clerk.keys("<Ctrl+Return>12\n98240\n")
    assert len(clerk.weighed) == 1


def test_a_held_enter_key_does_nothing(clerk):
    clerk.keys("12\n78240")
    held = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, Qt.KeyboardModifier.NoModifier, autorep=True)
    QApplication.sendEvent(QApplication.focusWidget(), held)
    assert clerk.weighed == []


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [
        ("gross_lb", "39.1", "for tons, write the unit"),
        ("gross_lb", "12,5", "below 500"),
        ("gross_lb", "7824O", "not a number"),
        ("gross_lb", "782400", "more than a truck can weigh"),
        ("gross_lb", "21400", "swapped"),
        ("moisture_pct", "0.41", "write 41"),
        ("date", "2025-02-30", "not a day of the calendar"),
        ("time", "25:00", "not a time"),
    ],
)
def test_an_impossible_value_is_refused_at_its_field_and_kept(clerk, field, text, cause):
    clerk.keys("12\n78240")
    fill_in(clerk.form, **{field: text})
    clerk.keys("\n<Ctrl+Return>")
    assert cause in clerk.message
    assert (clerk.weighed, clerk.form.focused(), clerk.form.typed()[field]) == ([], field, text)
    assert clerk.form.editors[field].property("tone") == "error"


@pytest.mark.parametrize("gross", ["78240", "78,240", "78 240", "78240 lb", "39.12 tons"])
def test_a_weight_is_the_same_however_it_is_written(clerk, gross):
    clerk.keys(f"12\n{gross}\n")
    assert clerk.weighed[0].wet_tons == Decimal("23.42")


def test_an_expired_tare_is_shown_but_not_used(clerk):
    clerk.project.add(TicketSettings, {"tare_days": 5})
    weighed = TODAY - dt.timedelta(days=6)
    clerk.project.correct(f"load:{YESTERDAY.year}:903", {"tare_date": weighed}, "Weighed earlier")
    clerk.keys("12\n78240\n")
    assert f"expired: {weighed:%b} {weighed.day}" in visible_text(clerk.form)
    assert (clerk.weighed, clerk.form.focused(), clerk.form.typed()["tare_lb"]) == ([], "tare_lb", "")


def test_a_stored_tare_that_was_corrected_meanwhile_is_not_saved(clerk):
    clerk.keys("12\n78240")
    clerk.project.correct(f"load:{YESTERDAY.year}:903", {"tare_lb": 31040}, "Misread")
    clerk.keys("\n")
    assert (clerk.weighed, clerk.form.typed()["tare_lb"]) == ([], "31,040")


def test_a_paper_ticket_book_is_counted_on_until_the_number_is_cleared(clerk):
    clerk.keys("12\n78240")
    fill_in(clerk.form, ticket="004099")
    clerk.keys("\n1\n77000\n2\n76000")
    fill_in(clerk.form, ticket="4099")
    clerk.keys("\n")
    assert "already recorded" in clerk.message
    fill_in(clerk.form, ticket="")
    clerk.keys("\n")
    assert [one.ticket for one in clerk.weighed] == ["004099", "004100", f"{ticket_numbers.series(clerk.project)}-0001"]


def test_an_earlier_day_stays_for_a_pile_of_paper_tickets(clerk):
    fill_in(clerk.form, date=f"{YESTERDAY:%m/%d/%y}", truck="12")
    clerk.keys("\n78240\n1\n77000\n")
    assert [(one.date, one.time) for one in clerk.weighed] == [(YESTERDAY, "")] * 2
    assert f"Tickets of {YESTERDAY}" in visible_text(clerk.page)
    clerk.keys("<Esc>")
    assert "Today's tickets" in visible_text(clerk.page)


def test_the_page_turns_with_the_day_at_midnight(clerk, midnight):
    clerk.keys("12\n78240\n1\n77000<F4>2\n76000")
    tomorrow = midnight()
    clerk.keys("\n")
    assert [one.date for one in clerk.weighed] == [TODAY, tomorrow]
    assert [row["Truck"] for row in clerk.listed()] == ["Van 2"]
    assert clerk.total("day", "loads") == "1"
    clerk.keys("1\n30100\n")
    overnight = clerk.project.find(Load, where={"gross_lb": "77000"}).first().record
    assert (overnight.date, overnight.tare_date, overnight.tare_time) == (TODAY, tomorrow, "00:01")
    assert [row["Truck"] for row in clerk.listed()] == ["Van 2", "Van 1"]


def test_a_half_typed_form_survives_a_crash(clerk, sit_down, qtbot):
    clerk.keys("12\n782")
    qtbot.waitUntil(lambda: "782" in str(clerk.form.draft.kept()))
    after = sit_down()
    assert after.form.typed() == clerk.form.typed()
    after.keys("\n<End>40\n")
    assert [(one.gross_lb, one.tare_from) for one in after.weighed] == [(78240, "stored")]


def test_a_crash_just_after_a_save_does_not_offer_the_ticket_again(clerk, sit_down, monkeypatch):
    clerk.keys("12\n78240")
    clerk.form.draft.flush()
    monkeypatch.setattr(clerk.form.draft, "discard", lambda: None)
    clerk.keys("\n")
    assert sit_down().form.typed()["gross_lb"] == ""


def test_a_load_saved_elsewhere_moves_the_totals_and_leaves_the_typing_alone(clerk):
    clerk.keys("12\n782")
    load(clerk.project, date=TODAY)
    clerk.window.workspace.changed.emit()
    assert (clerk.total("day", "BM_T_W"), clerk.form.typed()["gross_lb"]) == ("25.00", "782")


def test_a_project_open_for_reading_shows_its_totals_and_takes_no_typing(regulars, open_window, qtbot):
    with Project.open(regulars.path, read_only=True) as read_only:
        reader = Clerk(qtbot, open_window(read_only))
    assert (reader.form.isEnabled(), reader.total("project", "loads")) == (False, "4")


def test_the_page_fits_a_small_screen(scale_clerk):
    scale_clerk.keys("1\n77000<F4>")
    size = scale_clerk.page.minimumSizeHint()
    assert size.width() < 740
    assert size.height() < 590
