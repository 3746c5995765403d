"""Slips that would make a wrong ticket, or leave a wrong one on show."""

import datetime as dt

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar

from biomass_desktop.project.scale_house import weighing, yard
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.period import Period
from biomass_desktop.ui.records import grid
from tests.projects import load
from tests.ui.driving import fill_in, table_text

YESTERDAY = dt.date.today() - dt.timedelta(days=1)


@pytest.mark.parametrize("tare", ["31400", "31500"])
def test_a_weigh_in_makes_one_ticket_whichever_window_has_it(clerk, tare):
    clerk.keys("12\n78240<F4>12\n")
    with clerk.project.changing() as change:
        (weighed_in,) = yard.waiting(clerk.project).values()
        typed = {**weighed_in, "truck": "Van 12", "source": "Ridge", "tare_lb": "31400"}
        weighing.issue(clerk.project, change, typed, weighed_in)
    clerk.keys(f"{tare}\n")
    assert ("in another window" in clerk.message, len(clerk.weighed)) == (True, 1)


def test_a_day_with_no_stored_tare_stops_at_the_tare(clerk):
    day = dt.date.today() - dt.timedelta(days=5)
    clerk.keys("12\n78240")
    fill_in(clerk.form, date=str(day))
    clerk.keys("\n")
    assert f"no stored tare for {day}" in clerk.message
    assert (clerk.form.focused(), yard.waiting(clerk.project)) == ("tare_lb", {})
    clerk.keys("31400\n")
    assert [(one.date, one.tare_from) for one in clerk.weighed] == [(day, "typed")]
    assert clerk.form.other_day.text() == f"Dated {day}, not today."
    clerk.keys("<Esc>")
    assert not clerk.form.other_day.isVisible()


def test_the_same_typed_weights_again_are_asked_about(clerk):
    clerk.keys("12\n78240\n12\n78240\n")
    assert ("this very gross and tare" in clerk.message, len(clerk.weighed)) == (True, 1)
    clerk.keys("<Ctrl+Return>")
    assert len(clerk.weighed) == 2


def test_the_same_weights_on_a_later_trip_are_not(project):
    load(project, ticket=1, truck="Van 1", time="9:00")
    again = {"date": "2025-06-10", "source": "Ridge", "truck": "Van 1", "gross_lb": 80000, "tare_lb": 30000}
    asked = [bool(warnings_for(project, project.parse(Load, {**again, "time": time}))) for time in ("9:05", "11:00")]
    assert asked == [True, False]


def test_a_date_before_the_projects_start_is_asked_about(project):
    def asked(date):
        return list(
            map(str, warnings_for(project, project.parse(Load, {"date": date, "source": "Ridge", "net_lb": 40000})))
        )

    assert asked("2024-12-31") == ["Date: 2024-12-31 is before the project's start, 2025-01-01."]
    assert asked("2025-01-01") == []


def test_the_news_of_a_ticket_goes_when_it_is_voided(clerk):
    clerk.keys("12\n78240\n")
    clerk.window.workspace.announce()
    assert "Saved" in clerk.message
    with clerk.window.workspace.changing() as change:
        change.void(clerk.project.find(Load, descending=True).first().id, "Wrong truck")
    assert clerk.message == "Type the truck, then Enter."


def test_enter_leaves_a_question_on_show_so_that_f2_reads_the_weight_in_question(scale_clerk):
    clerk = scale_clerk
    clerk.drive_on(78420)
    clerk.keys("12\n\nMack 3\n\n\nri\n\n")
    assert ("back to zero" in clerk.message, clerk.form.focused()) == (True, "gross_lb")
    clerk.drive_on(76000)
    clerk.keys("<F2>")
    assert [clerk.form.typed()[name] for name in ("gross_lb", "tare_lb")] == ["76,000", ""]


def test_a_weight_that_is_no_number_is_refused_at_once(clerk):
    clerk.keys("Mack 3\n78o40\n")
    assert (clerk.form.notice.property("tone"), clerk.form.focused()) == ("error", "gross_lb")


def test_enter_goes_from_a_deduction_to_its_reason_and_then_to_the_gross(clerk):
    clerk.keys("12\n<Alt+D>1500\nrock\n78400\n")
    assert [(one.deduction_reason, one.wet_tons) for one in clerk.weighed] == [("rock", 22.75)]


def test_the_date_of_paper_tickets_does_not_pass_unasked_to_a_truck_on_the_scale(scale_clerk):
    clerk = scale_clerk
    fill_in(clerk.form, date=str(YESTERDAY))
    clerk.form.focus("truck")
    clerk.drive_on(77000)
    clerk.keys("12\n78240\n1\n\n")
    assert ("the scale was read just now" in clerk.message, len(clerk.weighed)) == (True, 1)
    clerk.keys("<Del>\n")
    assert [one.date for one in clerk.weighed] == [YESTERDAY, dt.date.today()]


def test_nor_to_a_truck_in_the_yard(clerk):
    clerk.keys("1\n77000<F4>")
    fill_in(clerk.form, date=str(YESTERDAY))
    clerk.form.focus("truck")
    clerk.keys("12\n78240\n1\n30000\n")
    assert ("Van 1 weighed in on" in clerk.message, len(clerk.weighed)) == (True, 1)


@pytest.mark.parametrize("pounds", [74000, 79000])
def test_a_truck_that_never_weighed_out_comes_back_with_its_next_load(scale_clerk, pounds):
    clerk = scale_clerk
    clerk.drive_on(77700)
    clerk.keys("12\n<F4>")
    clerk.drive_on(pounds)
    clerk.keys("12\n\n")
    assert ("back with another load" in clerk.message, clerk.form.typed()["gross_lb"]) == (True, "77,700")
    clerk.keys("<F7>\n12\n\n")
    assert [(one.gross_lb, one.tare_lb) for one in clerk.weighed] == [(77700, 31400), (pounds, 31400)]


def test_a_truck_keeps_its_source_after_it_has_taken_ash_away(clerk):
    clerk.keys("12\n<Alt+O>Ash\nFarm\n70000\n12\n78240\n")
    assert [(one.direction, one.landing) for one in clerk.weighed] == [("out", ""), ("", "Landing 4")]


def test_a_ticket_that_is_marked_as_part_full_afterwards_needs_its_weight_out(clerk):
    clerk.keys("12\n78240\n")
    saved = clerk.project.find(Load, descending=True).first()

    def asked(**changes):
        now = clerk.project.parse(Load, {**saved.values, "partly_unloaded": "yes", **changes})
        return [each.field for each in warnings_for(clerk.project, now, saved.id)]

    assert (asked(), asked(tare_lb="58400")) == (["tare_lb"], [])


def test_a_sample_follows_its_ticket_when_that_is_renumbered_at_weigh_out(clerk):
    clerk.keys("12\n78400<F4>")
    (weighed_in,) = yard.waiting(clerk.project).values()
    clerk.project.add(Sample, {"date": weighed_in["date"], "ticket": weighed_in["ticket"], "moisture_pct": 40})
    clerk.keys("12\n31400")
    fill_in(clerk.form, ticket="4100")
    clerk.keys("\n")
    (sample,) = clerk.project.find(Sample).all()
    saved = clerk.project.get(Load, sample.derived["of_load"])
    assert (sample.record.ticket, saved.record.ticket, float(saved.number("dry"))) == ("4100", "4100", 14.1)


def test_a_click_on_the_bench_finds_the_new_months_load_and_puts_the_keyboard_in_the_form(clerk, qtbot):
    clerk.window.workspace.set_period(Period.parse("2025-06"))
    clerk.keys("12\n78240\n")
    tabs = next(each for each in clerk.window.findChildren(QTabBar) if each.isVisible())
    QTest.mouseClick(tabs, Qt.MouseButton.LeftButton, pos=tabs.tabRect(1).center())
    qtbot.waitUntil(lambda: clerk.window.focusWidget().accessibleName() == "Ticket")
    bench = clerk.window.show_page("bench")
    assert table_text(bench.unsampled)[0]["Ticket"] == clerk.weighed[0].ticket


def test_a_list_that_cannot_be_read_is_reported_and_the_desk_goes_on(clerk, qtbot, monkeypatch):
    with qtbot.captureExceptions() as reported, monkeypatch.context() as patch:
        patch.setattr(grid, "rows_of", lambda *_: 1 / 0)
        clerk.keys("12\n78240\n")
        clerk.settle()
        clerk.window.repaint()
        qtbot.waitUntil(lambda: bool(reported))
    clerk.keys("1\n77000\n")
    assert ({kind for kind, *_ in reported}, len(clerk.listed())) == ({ZeroDivisionError}, 2)
