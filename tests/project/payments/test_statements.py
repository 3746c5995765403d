"""Issuing, and what later changes do to the next statement."""

import dataclasses
import datetime as dt
from decimal import Decimal

import pytest

from biomass_desktop.database.derived import payable
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project, to_do
from biomass_desktop.project.backup import backing_up, recovering
from biomass_desktop.project.payments import exporting, statements, warnings
from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.records.deliveries import Sample
from biomass_desktop.records.payments import Price, TypedLine
from tests.project.payments.paying import PAYEE, amounts, correct, issue, owed, price
from tests.projects import load
from tests.sync.computers import exchange

TICKET = "load:2025:1"


@pytest.fixture
def paid(project):
    """Ticket 1 has been paid $600, and ticket 2 is held."""
    load(project, ticket=1, moisture_pct=40)
    load(project, ticket=2, date="2025-06-12")
    price(project, 40, "dry ton")
    return issue(project, "2025-06-30")


def test_what_is_issued_is_not_open_and_what_was_held_stays_held(project, paid):
    after = owed(project)
    assert (paid.number, paid.total, after.number, after.lines, after.held) == (1, 600, 2, [], paid.held)
    with pytest.raises(Refused, match="nothing to be issued"):
        issue(project)


@pytest.mark.parametrize(
    ("change", "ticket", "amount", "cause"),
    [
        (lambda p: p.correct(TICKET, {"gross_lb": 82000}, "Misread"), "1", 24, "25.00 green tons to 26.00"),
        (lambda p: p.void(TICKET, "Copy"), "1", -600, "voided. Statement 1 had 15.00 dry tons × $40.00 = $600.00."),
        (lambda p: p.correct(TICKET, {"rejected": "Rock"}, "Seen"), "1", -600, "rejected"),
        (lambda p: p.correct(TICKET, {"moisture_pct": ""}, "Wrong load"), "1", -600, "held now"),
        (lambda p: p.correct(TICKET, {"date": "2026-01-05"}, "Misread"), "1", -600, "corrected to 2026-01-05"),
        (lambda p: p.correct(TICKET, {"ticket": 7, "gross_lb": 82000}, "Misread"), "7", 24, "It was ticket 1."),
        (lambda p: p.add(Sample, {"date": "2025-07-02", "ticket": 1, "moisture_pct": 50}), "1", -50, "to 45.00%"),
        (lambda p: p.add(Sample, {"date": "2025-07-02", "ticket": 2, "moisture_pct": 50}), "2", 500, "held until"),
        (lambda p: price(p, 42, "dry ton", start="2025-06-01"), "1", 30, "price changed"),
        (lambda p: load(p, ticket=3, dry_tons=10), "3", 400, "no earlier statement"),
    ],
)
def test_a_later_change_is_an_adjustment_that_names_its_ticket(project, paid, change, ticket, amount, cause):
    change(project)
    (entry,) = issue(project).lines
    assert (entry.line.ticket, entry.amount) == (ticket, amount)
    assert cause in entry.cause
    assert owed(project).entries == []
    books = Books(project)
    assert statements.Statements(books).numbered(books.party(PAYEE), 1) == paid


def test_a_renumbered_ticket_is_not_paid_again_though_another_load_takes_its_number(project, paid):
    project.correct(TICKET, {"ticket": 5}, "Misread")
    project.correct("load:2025:5", {"ticket": 6}, "Misread again")
    assert owed(project).lines == []
    load(project, ticket=1, date="2025-07-01", dry_tons=10)
    (entry,) = issue(project).lines
    assert (entry.line.ticket, entry.amount, entry.cause) == ("1", 400, "")
    project.void("load:2025:6", "Copy")
    (entry,) = owed(project).lines
    assert (entry.line.ticket, entry.amount, "Statement 1 had" in entry.cause) == ("6", -600, True)


def test_a_paid_load_that_moves_to_another_month_is_not_paid_again(project, paid):
    project.correct(TICKET, {"date": "2025-05-30"}, "Misread")
    assert owed(project, "2025-05-31").lines == []
    load(project, ticket=3, date="2025-07-01", dry_tons=10)
    issue(project)
    load(project, ticket=4, date="2025-05-01", dry_tons=1)
    assert amounts(owed(project)) == [("4", "40.00")]


def test_a_renamed_party_keeps_its_series_and_an_issued_statement_its_names(project, paid):
    correct(project, paid.party_id, name="Ridge Fuels")
    load(project, ticket=3, date="2025-07-01", dry_tons=10)
    project.correct("source:ridge", {"name": "Upper Ridge"}, "Clearer")
    second = issue(project, party="Ridge Fuels")
    assert (second.number, second.total, second.reference[:-1]) == (2, 400, paid.reference[:-1])
    books = Books(project)
    first = statements.Statements(books).numbered(books.party("Ridge Fuels"), 1)
    assert (first.party.name, first.name("source:ridge")) == (PAYEE, "Ridge")
    price(project, 1, "load")  # the old name is now another party's
    assert owed(project).number == 1


def test_an_issued_statement_and_its_party_cannot_be_changed_away(project, paid):
    with changing(project) as books:
        with pytest.raises(Refused, match="never changes"):
            books.void(f"statement:{paid.party_id}:1")
        with pytest.raises(Refused, match="cannot be removed"):
            books.void(paid.party_id)
        with pytest.raises(Refused, match="statements already"):
            books.correct(paid.party_id, {"customer": "yes"})


def test_what_is_issued_is_what_was_shown(project, paid):
    load(project, ticket=3, dry_tons=10)
    shown = owed(project)
    project.correct("load:2025:3", {"dry_tons": 11}, "Misread")
    with pytest.raises(Refused, match="changed meanwhile"):
        statements.issue(project, [shown])
    shown = owed(project)
    assert dataclasses.replace(statements.issue(project, [shown])[0], issued=None, settled=shown.settled) == shown
    with pytest.raises(Refused, match="changed meanwhile"):
        statements.issue(project, [shown])


def test_months_that_have_not_changed_are_not_read_again(project, paid, monkeypatch):
    load(project, ticket=3, date="2025-07-01", dry_tons=10)
    read, work_in = [], payable.work_in
    monkeypatch.setattr(payable, "work_in", lambda db, month: read.append(month) or work_in(db, month))
    price(project, 50, "dry ton", start="2025-07-01")
    assert (amounts(owed(project)), len(owed(project).held), set(read)) == ([("3", "500.00")], 1, {"2025-07"})


@pytest.mark.parametrize("kept", [0, 1])
def test_two_developers_who_issue_apart_get_a_conflict_and_no_double_payment(office, kept):
    other = office.invite("Lee", "developer")
    load(office.project, ticket=1)
    load(office.project, ticket=2, date="2025-07-10")
    price(office.project, 100, "load")
    exchange(other, office, other)
    issue(office.project, "2025-06-30")
    issue(other.project, "2025-07-31")
    exchange(office, other)
    load(office.project, ticket=3, date="2025-08-10")
    with pytest.raises(Refused, match="issued on two computers"):
        issue(office.project)
    with changing(office.project) as books:
        (conflict,) = books.conflicts()
        side = sorted(books.sides(conflict.id), key=lambda one: one.values["through"])[kept]
        books.settle(conflict.id, side)
    assert side.version.header.author == ("Dana", "Lee")[kept]
    exchange(office, other)
    second = issue(other.project)
    assert (second.number, Decimal(side.values["total"]) + second.total) == (2, 300)


def test_a_price_that_two_developers_changed_holds_its_lines(office):
    other = office.invite("Lee", "developer")
    load(office.project, ticket=1)
    chips = price(office.project)
    exchange(other, office, other)
    correct(office.project, chips, price=21)
    correct(other.project, chips, price=22, minimum=5)
    exchange(office, other)
    assert "two versions" in owed(office.project).held[0].cause
    with changing(office.project) as books:
        books.settle(chips, next(side for side in books.sides(chips) if side.values["price"] == "22"))
    assert owed(office.project).total == 550


def test_a_conflict_ends_though_the_side_that_is_kept_emptied_a_disputed_field(office):
    other = office.invite("Lee", "developer")
    hire = price(office.project, 20, "load", minimum=5)
    exchange(other, office, other)
    for typed in ({"per": "green ton"}, {"price": 21}, {"minimum": ""}):
        correct(office.project, hire, **typed)
    for typed in ({"minimum": 9}, {"per": "hour", "machine": "Grinder"}):
        correct(other.project, hire, **typed)
    exchange(office, other)
    with changing(office.project) as books:
        books.settle(hire, side := next(one for one in books.sides(hire) if "minimum" not in one.values))
    books = Books(office.project)
    assert (books.conflicts(), books.get(Price, hire).values) == ([], side.values)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p: p.correct(TICKET, {"truck": ""}, "Misread"), "It no longer names a truck."),
        (lambda p: p.correct(TICKET, {"source": "Flat"}, "Misread"), "Its source was corrected to Flat."),
        (lambda p: p.correct(TICKET, {"date": "2025-05-10"}, "Misread"), "Its date was corrected to 2025-05-10."),
        (lambda p: p.correct("vehicle:van1", {"hauler": "Other"}, "Sold"), "The price no longer applies to it."),
    ],
)
def test_a_line_that_is_taken_back_says_why(project, change, cause):
    project.correct("vehicle:van1", {"hauler": "Canyon"}, "Known now")
    load(project, ticket=1, truck="Van 1")
    price(project, source="Ridge", hauler="Canyon", start="2025-06-01")
    issue(project)
    change(project)
    assert [one.cause.partition(" Statement 1 had")[0] for one in owed(project).lines] == [cause]


def test_an_item_has_one_subtotal_however_it_is_spelt(project):
    load(project, ticket=1)
    load(project, ticket=2, date="2025-07-01")
    price(project)
    price(project, item="CHIPS", start="2025-07-01")
    assert [(one.item, one.amount) for one in owed(project).subtotals()] == [("Chips", 1000)]


def test_loads_that_may_be_recorded_twice_and_a_credit_are_warned_of(project):
    def said():
        return " ".join(warnings.before_issuing(project, [owed(project)]))

    price(project, source="Ridge")
    for _ in range(2):
        load(project, source="Flat")  # not this party's
    load(project)
    assert said() == ""
    load(project)
    assert "would be paid twice: 25.00 tons twice on 2025-06-10." in said()
    issue(project)
    with changing(project) as books:
        books.add(TypedLine, {"party": PAYEE, "date": "2025-07-01", "item": "Advance", "amount": 100})
    assert "below zero" in said() and "twice" not in said()


def test_a_statement_that_was_issued_twice_is_on_the_to_do_list_and_is_not_exported(office, clerk, tmp_path):
    def titles(computer, today=dt.date(2025, 7, 1)):
        return [task.title for task in to_do.payment_tasks(computer.project, today=today)]

    load(office.project, ticket=1, moisture_pct=40)
    load(office.project, ticket=2)
    price(office.project, 40, "dry ton")
    other = office.invite("Lee", "developer")
    exchange(other)
    assert titles(other) == ["This computer cannot read all the payments"]
    assert titles(office, dt.date(2025, 6, 30)) == []
    exchange(office, other)
    first = issue(office.project)
    issue(other.project)
    exchange(office, other, clerk)
    assert titles(office) == ["1 conflict in payments to settle", "1 line of past months held from statements"]
    assert titles(clerk) == []
    with pytest.raises(Refused, match="issued on two computers"):
        exporting.export(Books(office.project), [first], tmp_path / "bill.iif")


def test_restoring_a_backup_says_that_it_lacks_a_statement(plant, tmp_path):
    backup = backing_up.back_up(plant.path, tmp_path / "before.biomass")
    issue(plant)
    later = backing_up.back_up(plant.path, tmp_path / "after.biomass")
    assert "1 issued statement, whose loads now show as unpaid" in recovering.restore(backup, later)
    with Project.open(later) as restored:
        assert owed(restored).number == 1
