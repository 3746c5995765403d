import pytest

from biomass_desktop.project.scale_house import yard
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from tests.ui.driving import fill_in, press, shown_dialog, table_text, type_into


def waiting(clerk):
    clerk.settle()
    return [(row["Truck"], row["Weight (lb)"]) for row in table_text(clerk.page.yard.table)]


def test_trucks_wait_in_the_yard_through_a_restart(clerk, sit_down):
    clerk.keys("12\n78240<F4>7\n79000<F4>")
    clerk.window.close()
    after = sit_down()
    assert (waiting(after), after.weighed) == ([("Van 12", "78,240"), ("Kenworth 7", "79,000")], [])
    after.keys("7\n\n")
    assert after.weighed == []
    after.keys("33100\n")
    after.settle()
    after.keys("<F6>\n<F7>\n")
    assert sorted((one.ticket[-1], one.gross_lb, one.tare_lb, one.tare_from) for one in after.weighed) == [
        ("1", 78240, 31400, "stored"),
        ("2", 79000, 33100, "typed"),
    ]
    assert (waiting(after), after.page.yard.isVisible()) == ([], False)


def test_an_overweight_truck_is_asked_about_on_the_way_in_only(clerk):
    clerk.keys("12\n81000<F4>")
    assert waiting(clerk) == []
    clerk.keys("<Ctrl+Return>12\n31400\n")
    assert clerk.weighed[0].gross_lb == 81000


def test_a_refused_weigh_out_leaves_the_truck_in_the_yard(clerk):
    clerk.keys("12\n78240<F4>12\n81400\n")
    assert ("not more than the tare" in clerk.message, clerk.form.focused()) == (True, "tare_lb")
    clerk.keys("31400")
    fill_in(clerk.form, ticket="901", date=str(clerk.project.find(Load).first().record.date))
    clerk.keys("\n<Ctrl+Return>")
    assert "already recorded" in clerk.message
    assert waiting(clerk) == [("Van 12", "78,240")]


def test_a_truck_is_not_weighed_in_twice_or_without_a_gross(clerk):
    clerk.keys("12\n<F4>")
    assert (waiting(clerk), clerk.form.focused()) == ([], "gross_lb")
    clerk.keys("78240<F4>12\n<F4>")
    assert "in the yard already" in clerk.message


def test_another_truck_does_not_inherit_the_gross_of_one_in_the_yard(clerk):
    clerk.keys("12\n78240<F4>12\n")
    fill_in(clerk.form, truck="7")
    clerk.keys("\n")
    assert [clerk.form.typed()[name] for name in ("gross_lb", "tare_lb", "source")] == ["", "33,000", "Flat"]


@pytest.mark.parametrize(
    ("keys", "weights"), [("12\n78240<F4>", (78240, None)), ("12<Alt+O>Ash\n\n\t31000<F4>", (None, 31000))]
)
def test_a_truck_that_leaves_without_a_load_is_a_void_ticket_with_a_reason(clerk, qtbot, keys, weights):
    clerk.keys(f"{keys}12\n")
    clerk.settle()
    (number,) = (row["Ticket"] for row in table_text(clerk.page.yard.table))
    press(clerk.page, "Void…")
    dialog = shown_dialog(qtbot, ReasonDialog)
    press(dialog, "Void")
    assert len(yard.waiting(clerk.project)) == 1
    type_into(dialog.reason, "The tipper broke")
    press(dialog, "Void")
    assert (yard.waiting(clerk.project), clerk.form.typed()["gross_lb"], clerk.weighed) == ({}, "", [])
    void = clerk.project.find(Load, search=number, with_void=True).first()
    assert (void.state, void.record.gross_lb, void.record.tare_lb) == ("void", *weights)
    assert clerk.project.history(void.id)[-1].revision.reason == "The tipper broke"
    clerk.project.restore(void.id, "To see what it would add")
    assert clerk.project.get(Load, void.id).number("wet") == 0
