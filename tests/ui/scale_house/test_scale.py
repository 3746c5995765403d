"""The window with an indicator on a loopback socket."""

from biomass_desktop.scale import Settings, settings
from biomass_desktop.ui.scale_house.scale_setup import ScaleSetup, set_up_scale
from tests.scale.indicator import frame, toledo
from tests.ui.driving import press, shown_dialog, type_into, visible_text

KG, NET, OVERLOAD = 0x10, 0x01, 0x04


def test_a_repeat_truck_takes_at_most_6_keystrokes_from_save_to_save(scale_clerk):
    clerk = scale_clerk
    for count, keys in enumerate(("1", "2", "12", "7", "12"), 1):
        clerk.drive_on(77000 + 20 * count)
        clerk.keystrokes = 0
        clerk.keys(f"{keys}\n\n")
        assert clerk.keystrokes <= 6
        assert (len(clerk.weighed), clerk.weighed[-1].gross_lb) == (count, 77000 + 20 * count)
    assert {(one.gross_from, one.tare_from) for one in clerk.weighed} == {("scale", "stored")}


def test_a_moving_truck_is_not_weighed_until_the_light_is_green(scale_clerk, qtbot):
    clerk, light = scale_clerk, scale_clerk.page.scale.light
    clerk.drive_on(78240, motion=True)
    qtbot.waitUntil(lambda: "78,240 lb\nIn motion" in visible_text(clerk.page))
    assert light.property("tone") == "warning"
    clerk.keys("12\n\n")
    assert ("In motion" in clerk.message, clerk.weighed) == (True, [])
    clerk.drive_on(78260)
    qtbot.waitUntil(lambda: light.property("tone") == "good")
    assert ("In motion" in clerk.message, clerk.form.notice.property("tone")) == (False, "")
    clerk.keys("\n")
    assert clerk.weighed[0].gross_lb == 78260


def test_a_net_reading_an_empty_deck_and_an_overload_are_not_taken(scale_clerk, qtbot):
    clerk = scale_clerk
    clerk.keys("12\n")
    for data, cause in (
        (toledo(0), "Nothing is on"),
        (toledo(46840, flags=NET), "net"),
        (toledo(1, flags=OVERLOAD), "Overloaded"),
    ):
        clerk.indicator.sending = data
        qtbot.waitUntil(lambda cause=cause: cause in clerk.page.scale.status.text())
        clerk.keys("\n")
        assert (cause in clerk.message, clerk.weighed) == (True, [])


def test_kilograms_are_converted(scale_clerk):
    scale_clerk.drive_on(35490, flags=KG)
    scale_clerk.keys("12\n\n")
    assert scale_clerk.weighed[0].gross_lb == 78242


def test_a_weight_that_is_typed_or_touched_does_not_claim_the_scale(scale_clerk):
    clerk = scale_clerk
    clerk.drive_on(78240)
    clerk.keys("12\n77000\n1\n<F2>")
    assert "from the scale" in visible_text(clerk.form)
    clerk.keys("<End><Backspace>5\n")
    assert [(one.gross_lb, one.gross_from) for one in clerk.weighed] == [(77000, "typed"), (78245, "typed")]


def test_a_truck_still_on_the_scale_is_not_weighed_twice_unasked(scale_clerk):
    scale_clerk.drive_on(78240)
    scale_clerk.keys("12\n\n12\n\n\n")
    assert "still on the scale" in scale_clerk.message
    assert len(scale_clerk.weighed) == 1


def test_a_new_truck_is_weighed_in_and_out_by_the_scale(scale_clerk):
    clerk = scale_clerk
    clerk.drive_on(79000)
    clerk.keys("Mack 3\n\n\nri\n")
    assert ("in the yard" in clerk.message, clerk.weighed) == (True, [])
    clerk.keys("3\n\n")
    assert ("still loaded" in clerk.message, clerk.weighed) == (True, [])
    clerk.drive_on(29500)
    clerk.keys("\n")
    (saved,) = clerk.weighed
    assert (saved.gross_lb, saved.gross_from, saved.tare_lb, saved.tare_from) == (79000, "scale", 29500, "scale")


def test_with_the_indicator_away_the_weight_is_typed(sit_down, indicator, qtbot):
    indicator.sending = b""
    settings.save(Settings(indicator.port))
    clerk = sit_down()
    clerk.keys("12\n\n")
    assert "type the weight" in clerk.message
    clerk.keys("78240\n")
    assert clerk.weighed[0].gross_from == "typed"


def test_damaged_scale_settings_do_not_stop_the_weighing(home, sit_down):
    (home / "scale.json").write_text("{")
    clerk = sit_down()
    assert "Set the scale up again" in clerk.message
    clerk.keys("12\n78240\n")
    assert len(clerk.weighed) == 1


def test_setup_keeps_nothing_until_the_reading_matches_the_display(clerk, indicator, qtbot):
    indicator.sending = toledo(7820, point=1)
    press(clerk.page, "Connect a scale…")
    dialog = shown_dialog(qtbot, ScaleSetup)
    type_into(dialog.port, indicator.port)
    press(dialog, "Connect")
    qtbot.waitUntil(lambda: "7,820 lb" in visible_text(dialog))
    press(dialog, "Use this scale")
    assert "type the weight that it shows" in dialog.notice.text()
    type_into(dialog.display, "78,200 lb")
    press(dialog, "Use this scale")
    assert ("dummy-zero" in dialog.notice.text(), settings.load()) == (True, None)

    dialog.dummy_zero.click()
    qtbot.waitUntil(lambda: "78,200 lb" in visible_text(dialog))
    press(dialog, "Use this scale")
    assert settings.load() == Settings(indicator.port, add_dummy_zero=True)
    qtbot.waitUntil(lambda: "78,200 lb" in visible_text(clerk.page))
    assert clerk.window.focusWidget() is clerk.form.truck


def test_setup_recognises_the_format_and_waits_for_the_truck_to_settle(clerk, indicator, qtbot):
    indicator.sending = frame("cardinal-738", 78240, motion=True)
    set_up_scale(clerk.window)
    dialog = shown_dialog(qtbot, ScaleSetup)
    type_into(dialog.port, indicator.port)
    press(dialog, "Connect")
    qtbot.waitUntil(lambda: "Recognised: Cardinal 738" in visible_text(dialog))
    type_into(dialog.display, "78240 kg")
    press(dialog, "Use this scale")
    assert "In motion" in dialog.notice.text()
    indicator.sending = frame("cardinal-738", 78240)
    qtbot.waitUntil(lambda: not dialog.notice.text())
    press(dialog, "Use this scale")
    assert ("units differ" in dialog.notice.text(), settings.load()) == (True, None)
    type_into(dialog.display, "78240 lb")
    press(dialog, "Use this scale")
    assert settings.load() == Settings(indicator.port, "cardinal-738")


def test_a_cancelled_setup_gives_the_scale_back_and_it_can_be_given_up(scale_clerk, qtbot):
    clerk = scale_clerk
    set_up_scale(clerk.window)
    assert not clerk.page.scale.is_set_up
    press(shown_dialog(qtbot, ScaleSetup), "Cancel")
    clerk.drive_on(78240)
    set_up_scale(clerk.window)
    press(shown_dialog(qtbot, ScaleSetup), "Stop using a scale")
    assert (settings.load(), clerk.page.scale.is_set_up) == (None, False)
