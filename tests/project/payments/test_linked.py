"""A source that earns another project's credits is still paid from the plant's file."""

from biomass_desktop.project.payments.books import Books
from tests.project.links.plants import PLANT, link, opened, project_setup, tickets
from tests.project.payments.paying import amounts, owed, price
from tests.projects import load


def test_a_linked_source_is_paid_by_the_plant_and_its_prices_are_not_passed(tmp_path):
    with (
        opened(tmp_path / "plant.biomass", PLANT) as plant,
        opened(tmp_path / "cedar.biomass", project_setup("Cedar", "Ridge")) as cedar,
    ):
        load(plant, ticket=1, moisture_pct=40)
        price(plant, 40, "dry ton")
        price(plant, 1, "ton-mile", item="Haul")
        link(plant, cedar, "Ridge")
        assert amounts(owed(plant)) == [("1", "600.00"), ("1", "125.00")]
        assert (tickets(cedar), Books(cedar).parties(), Books(cedar).lack) == ({"1": 25}, [], "")
