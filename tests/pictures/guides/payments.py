"""The picture of the Payments desk: last month's statements, with a load that waits for its sample."""

import datetime as dt

from PySide6.QtTest import QTest

from biomass_desktop.project.payments.books import changing
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.payments import Party, Price
from biomass_desktop.records.period import month_of
from biomass_desktop.ui.payments.statements import StatementsPage
from tests.pictures import example
from tests.pictures.studio import Studio

_PRICES = (
    {"party": "Canyon Hauling", "item": "Haul", "price": "0.32", "per": "ton-mile", "minimum": 200},
    {"party": "Ridge Grinding", "item": "Chips", "price": 31, "per": "dry ton"},
    {"party": "Mill Creek Timber", "item": "Stumpage", "price": 1, "per": "green ton", "source": "Mill Creek"},
    {"party": "Valley Power", "item": "Fuel", "price": 62, "per": "dry ton"},
)


def pictures(studio: Studio) -> None:
    days = example.weekdays_before(dt.date.today().replace(day=1), 10)
    project = studio.example(days)
    project.add(Load, {"date": days[-1], "ticket": 1100, "source": "Cedar Ridge", "truck": "Van 12", "net_lb": 46_200})
    with changing(project) as books:
        books.add(Party, {"name": "Valley Power", "customer": "yes"})
        for typed in _PRICES:
            books.add(Price, {**typed, "start": days[0]})
    window = studio.window(project, month_of(days[-1]))
    page = window.show_page("statements")
    assert isinstance(page, StatementsPage)
    while page.worker or not page.totals.text():
        QTest.qWait(20)
    studio.shoot("payments", window)
