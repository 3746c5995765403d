"""Whatever two developers do, in whatever order, issued plus open equals a fresh calculation."""

import datetime as dt
import functools
import os
import random
from collections import Counter
from fractions import Fraction

import pytest

from biomass_desktop.errors import Refused
from biomass_desktop.project.payments import statements
from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.payments import UNITS, Issued, Party, Price, TypedLine
from tests.projects import load
from tests.sync.computers import exchange

END = dt.date(2026, 12, 31)
PARTIES = ("Ridge Grinding", "Canyon Hauling")


def half_up(number):
    return Fraction(int(number * 100 + Fraction(1, 2)), 100)


def fresh(project, books, party):
    """Record -> dollars, by the manual's rules, in fractions and with none of the program's pricing."""
    prices = [one for one in books.all(Price) if one.record.party == party]
    owed = Counter()
    for saved in (*project.find(Load).all(), *project.find(Hours).all()):
        record, is_load = saved.record, isinstance(saved.record, Load)
        if is_load and record.rejected:
            continue
        for item in {one.record.item for one in prices}:
            ranked = [
                ((bool(p.source) + bool(p.truck), p.start), one)
                for one in prices
                if (p := one.record).item == item and p.start <= record.date and (p.per != "hour") == is_load
                if not is_load or (p.source in ("", record.source) and p.truck in ("", record.truck))
            ]
            best = [one for rank, one in ranked if rank == max(rank for rank, _ in ranked)]
            if len(best) != 1 or best[0].conflict:
                continue
            price, vans = best[0].record, record.vans if is_load else 1
            if is_load:
                trip = project.setup.sources[record.source].round_trip_miles
                ton_miles = trip and Fraction(record.wet_tons) * Fraction(trip) / 2
                quantity = dict(zip(UNITS, (saved.number("dry"), record.wet_tons, vans, ton_miles), strict=False))[
                    price.per
                ]
            else:
                quantity = record.hours
            if quantity is not None:
                amount = half_up(half_up(Fraction(quantity)) * Fraction(price.price))
                owed[saved.id] += max(amount, Fraction(price.minimum or 0) * vans)
    for one in books.all(TypedLine):
        if one.record.party == party and not one.conflict:
            owed[one.id] -= Fraction(one.record.amount)
    return owed


class Developers:
    def __init__(self, office, seed):
        self.computers = office, office.invite("Lee", "developer")
        exchange(*self.computers)
        self.pick = random.Random(seed)
        self.as_issued = {}
        self.seen = Counter()

    def day(self):
        return dt.date(2025, 11, 1) + dt.timedelta(self.pick.randrange(110))

    def some(self, found):
        if not found:
            raise Refused("There is none.")
        return self.pick.choice(sorted(found, key=lambda one: (sorted(one.values.items()), one.id)))

    def load_values(self):
        pick = self.pick
        return {
            "ticket": pick.randrange(1, 30),
            "date": self.day(),
            "source": pick.choice(["Ridge", "Flat"]),
            "truck": pick.choice(["Van 1", ""]),
            "net_lb": pick.randrange(30_000, 50_000, 10),
            "loads": pick.choice(["", "", 2]),
            "deduction_lb": pick.choice(["", 610]),
            "rejected": pick.choice(["Rock", *[""] * 7]),
        }

    def add_load(self, project):
        load(project, **self.load_values())

    def add_hours(self, project):
        project.add(Hours, {"date": self.day(), "machine": "Grinder", "hours": self.pick.randrange(10, 99) / 10})

    def add_sample(self, project):
        ticket = self.some(project.find(Load).all()).record.ticket
        project.add(Sample, {"date": self.day(), "ticket": ticket, "moisture_pct": self.pick.randrange(300, 500) / 10})

    def correct_load(self, project):
        values = self.load_values()
        name = self.pick.choice([*values, "ticket", "date"])
        project.correct(self.some(project.find(Load).all()).id, {name: values[name]}, "Misread")

    def void_or_restore(self, project):
        one = self.some(project.find(self.pick.choice([Load, Load, Sample, Hours]), with_void=True).all())
        (project.void if one.state == "live" else project.restore)(one.id, "Looked again")

    def change_round_trip(self, project):
        project.correct("source:flat", {"round_trip_miles": self.pick.choice(["", 40, 55])}, "Measured")

    def add_price(self, project):
        pick = self.pick
        typed = {
            "party": pick.choice(PARTIES),
            "item": pick.choice(["Chips", "Haul"]),
            "start": pick.choice(["2025-11-01", "2025-11-01", self.day()]),
            "per": (per := pick.choice(UNITS)),
            "price": pick.randrange(100, 9000) / 1000,
            "minimum": pick.choice(["", "", 120]),
        }
        if per != "hour":
            typed |= {"source": pick.choice(["", "Ridge"]), "truck": pick.choice(["", "", "Van 1"])}
        with changing(project) as books:
            books.add(Price, typed)

    def add_advance(self, project):
        with changing(project) as books:
            books.add(
                TypedLine, {"party": self.pick.choice(PARTIES), "date": self.day(), "item": "Advance", "amount": 50}
            )

    def change_price_or_advance(self, project):
        with changing(project) as books:
            one = self.some([*books.all(Price), *books.all(TypedLine)])
            if self.pick.random() < 0.3:
                books.void(one.id)
            else:
                books.correct(one.id, {"price" if "price" in one.values else "amount": self.pick.randrange(1, 60)})

    def issue(self, project):
        books = Books(project)
        through = self.pick.choice([self.day(), dt.date(2025, 12, 31), dt.date(2026, 2, 28)])
        draft = statements.Statements(books).open(self.some(books.all(Party)), through)
        (issued,) = statements.issue(project, [draft])
        self.as_issued[Books(project).get(Issued, f"statement:{issued.party_id}:{issued.number}").record.lines] = issued
        self.seen["adjustments"] += sum(bool(one.before) for one in issued.lines)

    def settle(self, project):
        with changing(project) as books:
            conflict = self.some(books.conflicts())
            books.settle(
                conflict.id, self.pick.choice(sorted(books.sides(conflict.id), key=lambda x: x.version.header.author))
            )

    def step(self):
        computer = self.pick.choice(self.computers)
        moves = {self.add_load: 5, self.add_price: 3, self.issue: 7, self.correct_load: 4, self.add_sample: 3}
        moves |= {self.void_or_restore: 2, self.change_price_or_advance: 2, self.settle: 4, None: 5}
        moves |= {self.add_hours: 1, self.add_advance: 1, self.change_round_trip: 1}
        (move,) = self.pick.choices(list(moves), list(moves.values()))
        try:
            move(computer.project) if move else computer.sync()
        except Refused:
            return
        self.seen[move.__name__ if move else "sync"] += 1
        self.check(computer.project)

    def check(self, project):
        books, totals = Books(project), {}
        made = statements.Statements(books)
        for party in books.parties():
            issued = [made.read(one.record) for one in made.issued(party.id)]
            assert issued == [self.as_issued[one.record.lines] for one in made.issued(party.id)]
            assert [one.total for one in issued] == [one.record.total for one in made.issued(party.id)]
            assert [one.number for one in issued] == list(range(1, len(issued) + 1))
            open_, by_record = made.open(party, END), Counter()
            for now, before, _ in (entry for one in (*issued, open_) for entry in one.entries):
                for line, sign in ((now, 1), (before, -1)):
                    if line:
                        by_record[line.record] += sign * Fraction(line.amount)
            expected = fresh(project, books, party.id)
            assert by_record == expected
            assert sum(entry.amount for one in (*issued, open_) for entry in one.lines) == expected.total()
            months = [f"{2025 + month // 12}-{month % 12 + 1:02}" for month in range(10, 14)]
            assert set(open_.held) == {one for one in made.fresh(party.id, months) if hasattr(one, "cause")}
            totals[party.id] = [one.total for one in issued], open_.entries
        return totals


@pytest.mark.parametrize("seed", range(int(os.environ.get("PAYMENT_HISTORIES", "2"))))
def test_issued_plus_open_always_equals_a_fresh_calculation(office, seed, monkeypatch):
    # Ids and keys follow from the seed too. Only the ciphers' nonces do not.
    monkeypatch.setattr(os, "urandom", functools.partial(random.Random.randbytes, random.Random(seed)))
    developers = Developers(office, seed)
    for _ in range(170):
        developers.step()
    exchange(*developers.computers)
    first, second = (developers.check(computer.project) for computer in developers.computers)
    assert first == second
    assert developers.seen["issue"] >= 3 and developers.seen["adjustments"], developers.seen
