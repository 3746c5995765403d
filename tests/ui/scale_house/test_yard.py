from PySide6.QtWidgets import QMessageBox

from biomass_desktop.project.scale_house import weighing
from biomass_desktop.records.deliveries import Load
from tests.ui.driving import fill_in, press, shown_dialog, table_text


def waiting(clerk):
    clerk.settle()
    return [(row["Truck"], row["Gross (lb)"]) for row in table_text(clerk.page.yard.table)]


def test_trucks_wait_in_the_yard_through_a_restart(clerk, sit_down):
    clerk.keys("12\n78240<F4>7\n79000<F4>")
    clerk.window.close()
    after = sit_down()
    assert (waiting(after), after.weighed) == ([("Van 12", "78,240"), ("Kenworth 7", "79,000")], [])
    after.keys("7\n\n")
    assert after.weighed == []
    after.keys("33100\n<F6>\n<F7>\n")
    assert [(one.gross_lb, one.tare_lb, one.tare_from) for one in after.weighed] == [
        (79000, 33100, "typed"),
        (78240, 31400, "stored"),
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
    clerk.keys("\n")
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


def test_a_truck_that_left_without_a_ticket_is_removed_after_a_question(clerk, qtbot):
    clerk.keys("12\n78240<F4>12\n")
    clerk.settle()
    press(clerk.page, "Remove…")
    press(shown_dialog(qtbot, QMessageBox), "Remove")
    assert (weighing.yard(clerk.project), clerk.form.typed()["gross_lb"], clerk.weighed) == ({}, "", [])
