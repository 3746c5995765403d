"""An untidy morning of 30 trucks, through the real window and an indicator on a loopback socket."""

import datetime as dt
import types
from decimal import Decimal

import pytest

from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.project.scale_house import ticket_numbers, yard
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.ui.scale_house import weigh_form
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from tests.ui.driving import shown_dialog, type_into

TODAY = dt.date.today()


class Morning:
    """Each step says what the desk must ask, so a needless question fails the test as a missing one does."""

    def __init__(self, clerk, monkeypatch):
        self.clerk, self.now = clerk, dt.datetime.combine(TODAY, dt.time(5))
        clock = types.SimpleNamespace(date=dt.date, datetime=types.SimpleNamespace(now=lambda: self.now))
        monkeypatch.setattr(weigh_form, "dt", clock)

    def truck(self, pounds, keys, asks=""):
        self.now += dt.timedelta(minutes=7)
        self.clerk.drive_on(pounds)
        self.clerk.keystrokes = 0
        self.keys(keys, asks)

    def keys(self, keys, asks=""):
        self.clerk.keys(keys)
        tone = self.clerk.form.notice.property("tone")
        assert asks in self.clerk.message and (tone != "good") == bool(asks), self.clerk.message


@pytest.fixture
def morning(scale_clerk, monkeypatch):
    return Morning(scale_clerk, monkeypatch)


def at_the_scale(morning, qtbot):
    """Returns the pounds that each ticket must credit to the plant, in the order of their numbers."""
    clerk, truck, keys = morning.clerk, morning.truck, morning.keys
    truck(78240, "12\n\n")
    assert clerk.keystrokes == 4
    truck(0, "12\n77900\n")
    assert clerk.keystrokes == 9
    pounds = [78240 - 31400, 77900 - 31400]

    # The next truck is typed while the first still stands on the scale.
    truck(78420, "1\n\n")
    keys("2\n\n\n", asks="not been back to zero since Van 1 weighed 78,420")
    truck(77160, "<F2>\n")
    pounds += 78420 - 30000, 77160 - 31000

    # A van leaves part full, and its next load still has its true tare.
    truck(79000, "12\n<F4>")
    truck(58400, "12\n\n", asks="usually weighs 31,400")
    keys("<Alt+L>\n")
    truck(78400, "12\n\n")
    pounds += 79000 - 58400, 47000

    # A new van's first tare is part full, and the clerk confirms it without a look. It is still not used again.
    truck(79200, "Mack 3\n\n\nri\n")
    truck(52000, "3\n\n", asks="first tare of Mack 3")
    keys("<Ctrl+Return>")
    truck(78800, "3\n\n", asks="must be weighed empty again")
    keys("\n")
    truck(30200, "3\n\n", asks="usually weighs 52,000")
    keys("<Ctrl+Return>")
    pounds += 79200 - 52000, 78800 - 30200

    # A tractor swaps trailers. From then on, the desk asks which it has.
    truck(78000, "7<Alt+T>T-40\n\n\n")
    truck(33020, "7\n\n")
    truck(79600, "7\n<Alt+T>T-48\n\n\n")
    truck(37420, "7\n\n", asks="first tare of Kenworth 7 with T-48")
    keys("<Ctrl+Return>")
    truck(77500, "7\n\n", asks="changes trailers")
    keys("40\n\n")
    truck(79900, "7\n48\n\n")
    pounds += 78000 - 33020, 79600 - 37420, 77500 - 33020, 79900 - 37420

    # Two new suppliers, one of them outside the project.
    truck(76000, "2\n<F2>\t\tOrchard\n\n<Ctrl+Return>", asks="“Orchard” is new")
    keys("<Alt+N><Alt+N>")
    truck(76500, "2\n\n")
    truck(77020, "2\n<F2>\t\tSaddle\n", asks="“Saddle” is new")
    keys("<Alt+Y>")
    pounds += 76000 - 31000, 76500 - 31000, 77020 - 31000

    # One load is rejected at the gate and one at the tipper, and one has rock in it.
    truck(78100, "1<Alt+R>Metal\n\n")
    truck(78700, "12\n<F4>")
    truck(78680, "12\n\n", asks="still loaded")
    keys("<Alt+R>Painted wood\n")
    truck(79100, "1<Alt+D>1200\n\n\n\n", asks="Deducted for")
    keys("Rock\n")
    pounds += 0, 0, 79100 - 30000 - 1200

    # Ash goes out: on a new truck that comes in empty, on it again, and on a chip van.
    truck(28000, "Dump 9<Alt+O>Ash\nLandfill\n\n\n")
    truck(52000, "9\n\n")
    truck(51000, "9\n\n")
    truck(60000, "1<Alt+O>Ash\n\n\n")
    truck(78300, "1\n\n")
    pounds += 0, 0, 0, 78300 - 30000

    # A truck is longer than the scale: read in two parts, typed in two, and first read as if it were whole.
    truck(42000, "12\n+", asks="Move the truck")
    clerk.move_to(36500)
    keys("\n")
    truck(0, "12\n41000+36800\n")
    truck(41500, "12\n\n", asks="usually carries")
    keys("<End>+", asks="Move the truck")
    clerk.move_to(37100)
    keys("\n")
    pounds += 78500 - 31400, 77800 - 31400, 78600 - 31400

    # A truck leaves the yard with its load still on.
    truck(77700, "2\n<F4>")
    clerk.settle()
    clerk.keys("<F6><Del>")
    dialog = shown_dialog(qtbot, ReasonDialog)
    type_into(dialog.reason, "The tipper broke\r")
    with qtbot.waitActive(clerk.window):
        clerk.window.activateWindow()
    pounds.append(None)

    # An overweight truck; and after all that, the regulars take no more keys than before.
    truck(80400, "1\n\n", asks="over the road limit")
    keys("<Ctrl+Return>")
    truck(78620, "12\n\n")
    assert clerk.keystrokes == 4
    truck(0, "12\n78060\n")
    assert clerk.keystrokes == 9
    truck(77340, "2\n\n")
    return [*pounds, 80400 - 30000, 78620 - 31400, 78060 - 31400, 77340 - 31000]


def test_thirty_trucks(morning, qtbot):
    clerk, project = morning.clerk, morning.clerk.project
    code = ticket_numbers.series(project)

    # A bag reaches the bench before its ticket exists.
    bench = clerk.window.show_page("bench").form
    clerk.keys("11\n600\n100\n")
    assert f"no load has ticket {code}-0011 yet" in bench.notice.text()
    clerk.keys("<Ctrl+Return>")
    clerk.window.show_page("weigh")

    pounds = at_the_scale(morning, qtbot)
    tickets = [project.get(Load, f"load:{TODAY.year}:{code.lower()}-{count:04}") for count in range(1, 31)]
    assert [one.number("wet") * 2000 if one.state == "live" else None for one in tickets] == pounds
    assert (len(clerk.weighed), yard.waiting(project)) == (29, {})
    assert [one.record.net_tons * 2000 for one in tickets if one.record.direction] == [24000, 23000, 30000]
    assert (tickets[22].values["gross_lb"], tickets[22].record.gross_from) == ("42000+36500", "scale")
    assert (tickets[4].record.time, tickets[4].record.tare_time) == ("05:35", "05:42")
    assert not tickets[0].values.keys() & {name for name, field in Load.fields().items() if field.rare}

    plant, outside = Decimal(sum(filter(None, pounds))) / 2000, Decimal(45000 + 45500) / 2000
    assert [clerk.total("day", key) for key in ("loads", "BM_T_W")] == ["22", f"{plant - outside:.2f}"]
    assert [clerk.total("plant day", key) for key in ("loads", "BM_T_W")] == ["24", f"{plant:.2f}"]
    assert clerk.total("plant day", "GHG_NET") == "2 rejected, 3 outbound"
    statuses = {int(row["Ticket"][-2:]): row["Status"] for row in clerk.listed() if row["Status"]}
    assert statuses == {
        **{5: "Part load", 13: "Not eligible", 14: "Not eligible", 16: "Rejected", 17: "Rejected"},
        **{18: "Deduction", 19: "Outbound", 20: "Outbound", 21: "Outbound", 26: "Void"},
    }

    clerk.window.show_page("bench")
    clerk.keys("11\n400\n")
    clerk.keys("5,6,7\n700\n100\n5,6,7\n430\n")
    clerk.keys(f"<Alt+C>sad\n{TODAY}\n{TODAY}\n\n42\n")
    dry = {count: project.get(Load, one.id).number("dry") for count, one in enumerate(tickets, 1)}
    fractions = {count: tons * 2000 / pounds[count - 1] for count, tons in dry.items() if tons and pounds[count - 1]}
    assert {count: float(each) for count, each in fractions.items()} == {
        **{5: 0.55, 6: 0.55, 7: 0.55, 11: 0.6, 15: 0.58, 30: 0.58}
    }

    # The month's check names the one tare that the clerk confirmed wrongly, and no other weighing.
    found = {each.rule.code: each for each in findings_in(project, Period.month(month_of(TODAY)))}
    assert not found.keys() & {"one-reading", "doubtful-tare", "stray-sample", "duplicate-ticket", "ticket-gap"}
    assert [case.records for case in found["outlying-weight"].cases] == [(tickets[6].id,)]
