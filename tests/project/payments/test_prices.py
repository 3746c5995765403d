"""Which price a record takes, and what it comes to."""

import datetime as dt
import json
from decimal import Decimal

import pytest

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.payments import warnings
from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.records.deliveries import Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.later_rates import LATER_RATES
from biomass_desktop.records.payments import Party, TypedLine
from tests.project.payments.paying import PAYEE, amounts, correct, issue, owed, price
from tests.projects import CASES, load


def test_the_plants_statements_hold_to_the_cent(plant):
    text = (CASES / "plant-quarter" / "expected-statements.json").read_text("utf-8")
    for through, parties in json.loads(text, parse_float=Decimal).items():
        for party, expected in parties.items():
            statement = owed(plant, through, party)
            assert {"total": statement.total, "lines": len(statement.lines), "held": len(statement.held)} == expected


def test_the_published_examples(project):
    project.correct("source:ridge", {"round_trip_miles": 100}, "Measured")
    load(project, ticket=1, source="Flat", green_tons=78)
    load(project, ticket=2)
    price(project, "2.25", source="Flat")
    haul = price(project, "0.25", "ton-mile", source="Ridge")
    assert amounts(owed(project)) == [("1", "175.50"), ("2", "312.50")]
    correct(project, haul, minimum=350)
    assert amounts(owed(project))[1] == ("2", "350.00")


def test_the_quantity_and_then_the_amount_are_rounded_half_up(project):
    load(project, ticket=1, net_lb=44_050)
    price(project, "0.5")
    (line,) = owed(project).lines
    assert (line.now.quantity, line.amount) == (Decimal("22.03"), Decimal("11.02"))


def test_the_most_limits_win_and_then_the_latest(project):
    for ticket, (date, source, truck) in enumerate(
        [
            ("2025-06-10", "Flat", ""),
            ("2025-07-01", "Flat", ""),
            ("2025-07-02", "Ridge", ""),
            ("2025-07-03", "Ridge", "Van 1"),
        ]
    ):
        load(project, ticket=ticket + 1, date=date, source=source, truck=truck)
    price(project, 1, "load")
    price(project, 2, "load", start="2025-07-01")
    price(project, 3, "load", source="Ridge", item="CHIPS.")
    price(project, 4, "load", source="Ridge", truck="Van 1", start="2024-01-01")
    price(project, 5, "load", source="Ridge", truck="Van 1", start="2025-07-04")
    assert [amount for _, amount in amounts(owed(project))] == ["1.00", "2.00", "3.00", "4.00"]


def test_a_tie_holds_the_line_and_a_second_price_for_one_day_is_refused(project):
    load(project, ticket=1, truck="Van 1")
    price(project, 20, source="Ridge")
    other = price(project, 21, truck="Van 1")
    statement = owed(project)
    assert not statement.lines
    assert all(word in statement.held[0].cause for word in ("tie", "$20.00", "$21.00"))
    with pytest.raises(FieldError, match="same limits from 2025-01-01 already"):
        price(project, 22, "load", source="ridge")
    correct(project, other, start="2025-01-02")
    assert amounts(owed(project)) == [("1", "525.00")]


def test_a_price_for_a_supplier_or_a_hauler_follows_their_sources_and_trucks(project):
    project.correct("source:ridge", {"supplier": "Hill & Dale"}, "Known now")
    project.correct("vehicle:van1", {"hauler": "Canyon"}, "Known now")
    load(project, ticket=1)
    load(project, ticket=2, source="Flat", truck="Van 1")
    price(project, 1, "load", supplier="hill & dale")
    price(project, 7, "load", hauler="Canyon", item="Haul")
    assert amounts(issue(project)) == [("1", "1.00"), ("2", "7.00")]
    project.correct("source:flat", {"supplier": "Hill & Dale"}, "Known now")
    project.correct("vehicle:van1", {"hauler": "Other"}, "Misread")
    assert amounts(owed(project)) == [("2", "1.00"), ("2", "-7.00")]
    with pytest.raises(FieldError, match="no source has the supplier"):
        price(project, supplier="Nobody")


def test_daily_totals_deductions_and_loads_that_were_not_delivered(project):
    load(project, ticket=1, green_tons=60, loads=3, dry_tons="33.333", deduction_lb=2000)
    load(project, ticket=2, rejected="Plastic")
    load(project, ticket=3, source="", direction="out")
    price(project, 10, "dry ton", item="A")
    price(project, 1, "green ton", item="B")
    price(project, 10, "load", item="C")
    price(project, 1, "green ton", item="D", minimum=25)
    assert [amount for _, amount in amounts(owed(project))] == ["333.30", "59.00", "30.00", "75.00"]


def test_nothing_is_paid_on_an_estimate_and_a_sample_of_any_date_counts(project):
    load(project, ticket=1)
    price(project, 40, "dry ton")
    assert (owed(project).total, "moisture" in owed(project).held[0].cause) == (0, True)
    project.add(Sample, {"date": "2025-07-20", "ticket": 1, "moisture_pct": 40})
    assert amounts(owed(project, "2025-06-30")) == [("1", "600.00")]


def test_ton_miles_use_the_round_trip_of_the_loads_month(project):
    load(project, ticket=1)
    load(project, ticket=2, date="2025-07-10")
    price(project, 1, "ton-mile")
    issue(project)
    project.add(LATER_RATES["source"], {"source": "Ridge", "month": "2025-07", "round_trip_miles": 100})
    assert amounts(owed(project)) == [("2", "250.00")]
    project.correct("source:ridge", {"round_trip_miles": ""}, "Not known")
    assert amounts(owed(project)) == [("1", "-1000.00"), ("2", "250.00")]
    assert "round trip" in owed(project).held[0].cause


def test_only_a_price_per_hour_fits_hours_and_fuel_alone_is_no_work(project):
    load(project, ticket=1)
    project.add(Hours, {"date": "2025-06-10", "machine": "Grinder", "hours": "5:20"})
    project.add(Hours, {"date": "2025-06-11", "machine": "Grinder", "filled_gallons": 90})
    price(project, 100, "hour", minimum=50)
    price(project, 3, "load")
    assert amounts(owed(project)) == [("", "533.00"), ("1", "3.00")]


def test_a_price_of_zero_ends_an_item(project):
    load(project, ticket=1, moisture_pct=40)
    load(project, ticket=2, date="2025-07-10")
    price(project, 10, "dry ton")
    price(project, 0, "dry ton", start="2025-07-01")
    assert (amounts(owed(project)), owed(project).held) == ([("1", "150.00")], [])


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"per": ""}, "per", "needed"),
        ({"per": "ton"}, "per", "dry ton or a green ton"),
        ({"dollars": "-5"}, "price", "below 0"),
        ({"dollars": "NaN"}, "price", "not a number"),
        ({"minimum": "1.005"}, "minimum", "more than 2 decimals"),
        ({"machine": "Grinder"}, "machine", "per hour"),
        ({"per": "hour", "truck": "Van 1"}, "truck", "machine's hours"),
        ({"source": "Nowhere"}, "source", "no source named"),
    ],
)
def test_a_bad_price_is_refused_and_adds_no_party(project, typed, field, cause):
    with pytest.raises(FieldError, match=cause) as refusal:
        price(project, **typed)
    assert (refusal.value.field, Books(project).parties()) == (field, [])


def test_typed_lines_take_their_sign_from_their_kind(project):
    price(project)
    with changing(project) as books:
        for item, amount in (("Advance", "$1,000"), ("Holdback", 50), ("Extra", "75.25")):
            books.add(TypedLine, {"party": PAYEE, "date": "2025-06-01", "item": item, "amount": amount})
        with pytest.raises(Refused, match="no payee or customer named"):
            books.add(TypedLine, {"party": "Misspelt", "date": "2025-06-01", "item": "Extra", "amount": 1})
    assert (owed(project).total, owed(project, "2025-05-31").total) == (Decimal("-974.75"), 0)


def test_loads_that_no_price_covers_are_reported(project):
    def unpriced():
        return [tuple(one) for one in warnings.unpriced(Books(project), dt.date(2025, 6, 30))]

    project.correct("vehicle:van1", {"hauler": "Canyon"}, "Known now")
    load(project, ticket=1, date="2025-06-01")
    load(project, ticket=2, truck="Van 1")
    load(project, ticket=3, source="Flat", rejected="Rock")
    load(project, ticket=4, source="Flat", date="2025-07-01")
    price(project, source="Ridge", start="2025-06-02")
    early = ("Ridge", "", 1, "2025-06-01", "2025-06-01", "No price pays for them.")
    assert unpriced() == [early]
    with changing(project) as books:
        books.add(Party, {"name": "Canyon"})
        books.add(Party, {"name": "The plant", "customer": "yes"})
    price(project, party="The plant")
    assert unpriced() == [early, ("Ridge", "Van 1", 1, "2025-06-10", "2025-06-10", "Canyon has no price for them.")]


def test_loads_after_a_price_has_ended_are_reported_but_free_ones_are_not(project):
    def unpriced():
        return [one[2:5] for one in warnings.unpriced(Books(project), dt.date(2025, 12, 31))]

    for ticket, day in enumerate(("2025-06-30", "2025-07-01", "2025-08-31", "2025-09-01"), 1):
        load(project, ticket=ticket, date=day)
    load(project, ticket=9, source="Flat")
    price(project, 0, source="Flat")
    price(project, source="Ridge")
    price(project, 0, source="Ridge", start="2025-07-01")
    price(project, 15, start="2025-08-01")  # the ended price has more limits, and so still wins
    assert unpriced() == [(3, "2025-07-01", "2025-09-01")]
    price(project, party="Hill", source="Ridge", start="2025-09-01")
    assert unpriced() == [(2, "2025-07-01", "2025-08-31")]
    price(project, 0, item="Given away", source="Ridge", start="2025-07-01")
    assert unpriced() == []
