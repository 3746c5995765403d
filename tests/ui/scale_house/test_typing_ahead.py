"""A clerk whose eyes are on the paper types on, though the form has stopped."""

import pytest

from biomass_desktop.records.deliveries import Sample


@pytest.mark.parametrize("gross", ["81000", "8100"])
def test_the_next_trucks_weight_is_never_saved_on_the_ticket_that_stopped(clerk, gross):
    clerk.keys(f"12\n{gross}\n" + "2\n72600\n" + "7\n75000\n")
    assert clerk.weighed == []
    assert "“2” looks like the next truck" in clerk.message and clerk.form.typed()["gross_lb"] == gross

    clerk.keys("<Backspace>79100\n" + "2\n72600\n")
    assert [(one.truck, one.gross_lb) for one in clerk.weighed] == [("vehicle:van12", 79100), ("vehicle:van2", 72600)]


def test_the_question_that_was_typed_past_can_still_be_answered(clerk):
    clerk.keys("12\n81000\n" + "2\n72600\n" + "<Backspace>\n<Ctrl+Return>")
    assert [(one.truck, one.gross_lb) for one in clerk.weighed] == [("vehicle:van12", 81000)]


def test_a_correction_is_simply_typed_over(clerk):
    clerk.keys("12\n81000\n" + "781\n" + "78100\n")
    assert [one.gross_lb for one in clerk.weighed] == [78100]


@pytest.mark.parametrize("gross", ["78100", "78,100"])
def test_a_weight_never_becomes_the_name_of_a_truck_that_was_not_clear(clerk, gross):
    clerk.keys(f"van\n{gross}\n" + "2\n72600\n")
    assert f"“{gross}” looks like a weight" in clerk.message and clerk.form.typed()["truck"] == "van"

    clerk.keys("<Backspace>\n")
    assert "which is “van”?" in clerk.message
    clerk.keys("12\n78100\n")
    assert [(one.truck, one.gross_lb) for one in clerk.weighed] == [("vehicle:van12", 78100)]


def test_a_new_truck_whose_number_looks_like_a_weight_is_taken_when_typed_again(clerk):
    clerk.keys("van\n10452\n" + "<Backspace>10452\n")
    assert clerk.form.truck.name == "10452" and clerk.form.focused() == "gross_lb"


def test_the_next_truck_never_becomes_the_name_of_a_source(clerk):
    clerk.keys("Mack 5\n78100\n30000\nNew unit\n" + "2\n72600\n")
    assert "“2” looks like the next truck" in clerk.message and clerk.form.typed()["source"] == "New unit"

    clerk.keys("<Backspace>\n<Alt+Y>")
    assert [(one.source, one.gross_lb) for one in clerk.weighed] == [("source:newunit", 78100)]


def test_the_next_tickets_dry_weight_is_never_saved_on_the_sample_that_stopped(sit_down):
    bench = sit_down("bench")

    def dry_weights():
        return {one.record.ticket: one.record.dry_g for one in bench.project.find(Sample).all()}

    bench.keys("901\n1500\n100\n" + "902\n1100\n100\n")
    bench.keys("901\n1700\n" + "902\n700\n")
    assert dry_weights() == {"901": None, "902": None}
    assert "“902” looks like the next ticket" in bench.message

    bench.keys("<Backspace>902\n")  # which this time is meant
    assert dry_weights() == {"901": 902, "902": None}
