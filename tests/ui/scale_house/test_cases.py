"""Trailers, rejected and outbound loads, and weights in parts, beyond what the morning's test plays."""

import datetime as dt

import pytest

from biomass_desktop.project.scale_house import yard
from tests.projects import load
from tests.ui.driving import fill_in

YESTERDAY = dt.date.today() - dt.timedelta(days=1)


def in_view(form):
    return {name for name, editor in form.editors.items() if editor.isVisible()}


def test_a_case_shows_its_fields_and_leaves_nothing_behind(clerk):
    usual = in_view(clerk.form)
    assert len(usual) == 10
    clerk.keys("12\n<F3><Down><Down>")
    assert clerk.form.case_menu.isVisible()
    clerk.form.case_menu.close()
    clerk.keys("<Alt+D>500")
    assert in_view(clerk.form) - usual == {"deduction_lb", "deduction_reason"}
    fill_in(clerk.form, gross_lb="42000+36000")
    assert clerk.form.net.text() == "Net 46,100 lb"
    clerk.keys("<Alt+R>Metal<Alt+R>78240\n")
    (saved,) = clerk.weighed
    assert (saved.rejected, saved.deduction_lb, saved.tare_lb, in_view(clerk.form)) == ("", None, 31400, usual)


@pytest.mark.parametrize("reason", ["", "no"])
def test_a_rejected_load_is_never_saved_as_a_delivery_for_want_of_a_reason(clerk, reason):
    clerk.keys(f"12\n78240<Alt+R>{reason}\n")
    assert ("Rejected for: this is needed" in clerk.message, clerk.weighed) == (True, [])


def test_a_tractor_with_one_trailer_takes_no_more_keys_until_another_tractor_pulls_it(clerk):
    clerk.project.correct(f"load:{YESTERDAY.year}:903", {"trailer": "T-40"}, "Named")
    clerk.keys("12\n78240\n")
    assert [(one.trailer, one.tare_lb) for one in clerk.weighed] == [("T-40", 31400)]
    clerk.keys("1<Alt+T>40\n77000\n30500\n12\n")
    assert (clerk.form.focused(), clerk.form.typed()["tare_lb"]) == ("trailer", "")
    clerk.keys("<F4>")
    assert "changes trailers" in clerk.message


def test_a_tare_that_differs_is_stored_only_once_a_second_weighing_agrees(clerk):
    clerk.keys("12\n78240\t35800\n<Ctrl+Return>12\n")
    assert ("31,400 and 35,800" in clerk.message, clerk.form.typed()["tare_lb"]) == (True, "")
    clerk.keys("79000\n35820\n12\n")
    assert clerk.form.typed()["tare_lb"] == "35,820"


def test_a_tare_that_is_later_marked_as_part_full_stops_being_used(clerk):
    part = load(clerk.project, date=YESTERDAY, truck="Van 12", tare_lb=33000)
    clerk.keys("12\n78240\n")
    clerk.project.correct(part, {"partly_unloaded": "yes"}, "Chips froze in")
    clerk.keys("12\n")
    assert clerk.form.typed()["tare_lb"] == "31,400"


def test_one_weight_typed_for_two_trucks_is_asked_about(clerk):
    clerk.keys("12\n78420<F4>1\n78420\n")
    assert ("Van 12 had this very gross" in clerk.message, clerk.weighed) == (True, [])


def test_equal_weights_are_not_asked_about_if_the_scale_emptied_between_them(scale_clerk):
    for keys in ("12\n\n", "1\n\n"):
        scale_clerk.drive_on(78420)
        scale_clerk.keys(keys)
    assert len(scale_clerk.weighed) == 2


def test_one_reading_is_not_two_trucks_tares_but_a_truck_may_be_tipped_on_the_scale(scale_clerk):
    clerk = scale_clerk
    for pounds, keys in ((78000, "2\n<F4>"), (77000, "12\n<F4>")):
        clerk.drive_on(pounds)
        clerk.keys(keys)
    clerk.move_to(31380)
    clerk.keys("12\n\n2\n\n")
    assert ("back to zero since Van 12" in clerk.message, len(clerk.weighed)) == (True, 1)


def test_one_part_read_twice_is_asked_about(scale_clerk):
    scale_clerk.drive_on(39000)
    scale_clerk.keys("12\n+\n")
    assert ("Did the truck move" in scale_clerk.message, scale_clerk.weighed) == (True, [])


def test_a_number_that_is_held_in_the_yard_is_given_to_no_other_truck(clerk):
    clerk.keys("12\n78240")
    fill_in(clerk.form, ticket="4100")
    clerk.keys("<F4>1\n77000\n2\n76000")
    fill_in(clerk.form, ticket="4100")
    clerk.keys("\n")
    assert "belongs to Van 12" in clerk.message
    clerk.keys("<Esc>12\n31400\n2\n76000\n")
    assert {one.truck[8:]: one.ticket for one in clerk.weighed} == {"van12": "4100", "van1": "4101", "van2": "4102"}


def test_the_prompt_in_source_is_about_the_source(clerk):
    clerk.keys("Mack 3\n79000\n\nri")
    assert clerk.message == "Type the source. Enter then weighs the truck in."


def test_an_outbound_load_survives_a_crash_and_the_yard(clerk, sit_down):
    clerk.keys("Dump 9<Alt+O>Ash\nLandfill\n28000")
    clerk.form.draft.flush()
    after = sit_down()
    after.keys("<F4>")
    assert [one["direction"] for one in yard.waiting(after.project).values()] == ["out"]
    after.keys("9\n<Alt+O>")
    assert "weighed in as an outbound load" in after.message
    after.keys("52000\n")
    assert [(one.direction, one.destination, one.net_tons) for one in after.weighed] == [("out", "Landfill", 12)]
