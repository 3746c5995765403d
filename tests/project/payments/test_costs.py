"""The Cost view at the payees' prices."""

from decimal import Decimal

from biomass_desktop.project.methods import method_view
from biomass_desktop.project.payments.books import changing
from biomass_desktop.records.assumptions import Rate
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.payments import Party
from biomass_desktop.records.period import Period
from tests.project.payments.paying import price
from tests.projects import load
from tests.sync.computers import exchange


def cost(project):
    return method_view(project, "cost", Period.month("2025-06"))["cost"]


def work(project):
    """Two loads of 25 tons and 80 miles, the second with no sample, and two days of 5 hours."""
    for ticket, date, moisture in ((1, "2025-06-10", 40), (2, "2025-06-20", "")):
        load(project, ticket=ticket, date=date, truck="Van 1", moisture_pct=moisture)
        project.add(Hours, {"date": date, "machine": "Grinder", "hours": 5})


def test_prices_need_no_rates(project):
    work(project)
    price(project, 100, "hour")
    assert not isinstance(cost(project), Decimal)
    price(project, "0.25", "ton-mile", item="Carriage")
    assert cost(project) == 1000 + 500
    price(project, 2, "dry ton", item="Stumpage")
    with changing(project) as books:
        books.add(Party, {"name": "The plant", "customer": "yes"})
    price(project, 50, party="The plant")
    assert cost(project) == 1500 + 2 * 15 * 2
    price(project, 1, item="Stumpage", source="Ridge")
    price(project, 3, item="Stumpage", truck="Van 1")
    assert "tie" in " ".join(cost(project).causes)


def test_a_rate_covers_only_what_no_price_does_and_is_all_that_a_clerk_sees(office, clerk):
    project = office.project
    work(project)
    project.add(Rate, {"name": "Grinder", "machine": "Grinder", "dollars_per_hour": 400})
    project.add(Rate, {"name": "Vans", "haul": "yes", "dollars_per_mile": 3})
    price(project, 100, "hour", start="2025-06-15")
    price(project, 311, "load", item="Haul", start="2025-06-15")
    exchange(office, clerk)
    assert (cost(project), cost(clerk.project)) == (5 * 400 + 500 + 80 * 3 + 311, 10 * 400 + 160 * 3)
