import datetime as dt
import re
from decimal import Decimal

import pytest
from PySide6.QtTest import QTest

from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui.records.dialogs import NewRecordDialog
from tests.projects import load
from tests.ui.driving import fill_in, press, shown_dialog, table_text, visible_text


@pytest.fixture
def bench(sit_down):
    return sit_down("bench")


def rows(table):
    while not table.parentWidget().is_up_to_date:
        QTest.qWait(5)
    return table_text(table)


def tickets(table):
    return [row["Ticket"] for row in rows(table)]


def dry_tons(project, ticket):
    return project.find(Load, search=ticket).first().number("dry")


def test_wet_weight_today_and_dry_weight_tomorrow(bench, sit_down):
    assert tickets(bench.page.unsampled) == ["904", "903", "902", "901"]
    bench.keys("901\n600\n100\n")
    assert "in the oven" in bench.message
    assert "In the oven: 1" in visible_text(bench.page)  # at once, though the lists follow a frame later
    assert re.search(r"no sample since \S+: 3", visible_text(bench.page))
    assert (tickets(bench.page.oven), tickets(bench.page.unsampled)) == (["901"], ["904", "903", "902"])
    assert dry_tons(bench.project, "901") is None

    tomorrow = sit_down("bench")
    tomorrow.keys("901\n400\n\n")
    assert "Moisture 40.0%" in tomorrow.message
    assert (tickets(tomorrow.page.oven), dry_tons(tomorrow.project, "901")) == ([], 15)
    assert tomorrow.project.find(Sample).count() == 1


def test_both_lists_are_worked_from_the_keyboard(bench):
    bench.keys("<F6><Down>\n500\n\n<F6>\n300\n")
    sample = bench.project.find(Sample).first().record
    assert (sample.ticket, sample.moisture) == ("903", 40)


def test_a_meter_reading_is_a_percentage_and_never_a_fraction(bench):
    bench.keys("901\n\n0.41\n")
    assert "write 41" in bench.message
    assert bench.form.typed()["moisture_pct"] == "0.41"
    bench.keys("41\n\n")
    assert float(dry_tons(bench.project, "901")) == 14.75
    assert bench.project.find(Sample).count() == 1


def test_moisture_far_from_the_sources_asks_once(bench):
    bench.keys("901\n\n41\n902\n\n14\n\n")
    assert "Ridge runs near 41%" in bench.message
    assert dry_tons(bench.project, "902") is None
    bench.keys("<Ctrl+Return>")
    assert float(dry_tons(bench.project, "902")) == 21.07


def test_a_dry_weight_above_the_wet_is_refused_and_the_sample_stays_in_the_oven(bench):
    bench.keys("901\n500\n\n901\n\n")
    assert "Type its dry weight" in bench.message
    bench.keys("600\n")
    assert "swapped" in bench.message
    assert tickets(bench.page.oven) == ["901"]


def test_changing_the_ticket_drops_the_oven_samples_weights(bench):
    bench.keys("901\n500\n\n901\n<Shift+Backtab>902\n")
    assert (bench.form.typed()["wet_g"], bench.form.focused()) == ("", "wet_g")


def test_the_digits_of_a_ticket_are_enough(clerk):
    clerk.keys("12\n78240\n")
    page = clerk.window.show_page("bench")
    clerk.keys("1\n")
    assert "Van 12 · Ridge" in visible_text(page.form)
    clerk.keys("\n50\n")
    assert float(dry_tons(clerk.project, clerk.weighed[0].ticket)) == 11.71


def test_a_daily_total_can_be_sampled(regulars, sit_down):
    total = load(regulars, date=dt.date.today(), green_tons=100, loads=4)
    bench = sit_down("bench")
    bench.keys("<F6>\n\n45\n")
    assert bench.project.get(Load, total).number("dry") == 55


def test_a_ticket_that_no_load_has_asks_first(bench):
    bench.keys("777\n\n40\n")
    assert "no load has ticket 777" in bench.message
    bench.keys("<Ctrl+Return>")
    assert bench.project.find(Sample).count() == 1


def test_a_half_typed_sample_survives_a_crash(bench, sit_down, qtbot):
    bench.keys("901\n612.5")
    qtbot.waitUntil(lambda: "612.5" in str(bench.form.draft.kept()))
    after = sit_down("bench")
    after.keys("\n\n\n")
    assert [(row["Ticket"], row["Wet (g)"]) for row in rows(after.page.oven)] == [("901", "612.5")]


def test_a_lab_result_goes_in_here_too(bench, qtbot):
    assert "no lab result of its own" in visible_text(bench.page)
    press(bench.page, "Add a lab result…")
    dialog = shown_dialog(qtbot, NewRecordDialog)
    fill_in(dialog.form, hhv_btu_per_dry_lb="8,720")
    press(dialog, "Save")
    assert bench.project.find(HeatingValue).count() == 1
    assert "In use: 8,720 Btu/dry lb" in visible_text(bench.page)


def test_a_truck_in_the_yard_is_sampled_by_the_number_that_it_got_on_the_way_in(clerk):
    clerk.keys("12\n78240<F4>")
    assert "-0001: Van 12 is in the yard" in clerk.message
    clerk.keys("1\n77000\n")
    form = clerk.window.show_page("bench").form
    clerk.keys("1\n\n50\n")
    assert "Moisture 50.0%" in form.notice.text()
    clerk.window.show_page("weigh")
    clerk.keys("12\n31400\n")
    dry = {one.record.truck: (one.record.ticket[-1], one.number("dry")) for one in clerk.project.find(Load).all()[4:]}
    assert dry == {"vehicle:van12": ("1", Decimal("11.71")), "vehicle:van1": ("2", None)}


def test_a_sample_saved_under_bare_digits_finds_its_load_with_its_dry_weight(clerk):
    clerk.project.add(Sample, {"date": dt.date.today(), "ticket": "1", "wet_g": 500})
    clerk.keys("12\n78240\n")
    clerk.window.show_page("bench")
    clerk.keys("1\n250\n")
    assert (dry_tons(clerk.project, clerk.weighed[0].ticket), clerk.project.find(Sample).count()) == (
        Decimal("11.71"),
        1,
    )


def test_digits_mean_todays_ticket_and_not_last_years_paper_one(clerk):
    load(clerk.project, ticket="1")
    clerk.keys("12\n78240\n")
    form = clerk.window.show_page("bench").form
    clerk.keys("1\n")
    assert form.typed()["ticket"] == clerk.weighed[0].ticket
    clerk.keys("<Esc>#1\n")
    assert "2025-06-10" in form.about.text()


@pytest.mark.parametrize("label", ["901,902,903", "901, 902 and 903", "901 902 903", "901-903"])
def test_a_list_samples_each_ticket_and_any_of_them_takes_the_dry_weight(bench, label):
    bench.keys(f"{label}\n600\n100\n902\n400\n")
    assert [dry_tons(bench.project, str(ticket)) for ticket in range(901, 905)] == [
        15,
        Decimal("14.7"),
        Decimal("14.58"),
        None,
    ]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("901,977\n", "no load has ticket 977"),
        ("901,904\n\n40\n", "come from Flat and Ridge"),
        ("901\n500\n\n901,902\n", "902 is not in its pan"),
        ("901\n\n40\n901\n310\n\n", "measured already"),
        ("<Alt+C>Town\n", "which is “Town”"),
        ("<Alt+C>ri\n1/1/2025\n1/7/2025\n\n40\n", "covers nothing"),
    ],
)
def test_what_would_sample_nothing_or_the_wrong_load_is_stopped(bench, keys, words):
    bench.keys(keys)
    assert words in bench.message
    assert bench.form.notice.property("tone") in ("warning", "error")


def test_a_composite_waits_in_the_oven_and_then_covers_its_sources_loads(bench):
    yesterday = dt.date.today() - dt.timedelta(days=1)
    bench.keys(f"<Alt+C>ri\n{yesterday}\n{yesterday}\n500\n\n")
    assert tickets(bench.page.oven) == [f"Ridge, {yesterday} to {yesterday}"]
    bench.keys("<F6>\n300\n")
    assert (dry_tons(bench.project, "901"), tickets(bench.page.unsampled)) == (15, ["904"])
    page = bench.window.show_page("samples")
    page.show_records(Selection(Sample))
    assert table_text(page.grid)[0]["Status"] == f"Composite: Ridge, {yesterday} to {yesterday}"
