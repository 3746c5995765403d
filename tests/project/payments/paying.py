"""Short ways to enter prices and make statements."""

import datetime as dt

from biomass_desktop.project import Project
from biomass_desktop.project.payments import statements
from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.project.payments.importing import import_prices
from biomass_desktop.records.payments import Price
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from tests.projects import CASES, case_project

PRICES = CASES / "plant-quarter" / "prices.csv"
PAYEE = "Ridge Grinding"


def priced_plant(path):
    with Project.open(case_project(path, "plant-quarter")) as project:
        import_prices(project, TableFile.open(PRICES))
    return path


def price(project, dollars=20, per="green ton", **typed):
    with changing(project) as books:
        usual = {"party": PAYEE, "item": "Chips", "start": "2025-01-01"}
        return books.add(Price, {**usual, "price": dollars, "per": per, **typed})


def correct(project, record_id, **typed):
    with changing(project) as books:
        books.correct(record_id, typed)


def owed(project, through="2025-12-31", party=PAYEE):
    books = Books(project)
    return statements.Statements(books).open(books.party(party), dt.date.fromisoformat(through))


def issue(project, through="2025-12-31", party=PAYEE):
    return statements.issue(project, [owed(project, through, party)])[0]


def amounts(statement):
    return [(one.line.ticket, str(one.amount)) for one in statement.lines]
