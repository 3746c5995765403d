from biomass_desktop.project.spreadsheets.past_imports import past_imports, withdraw
from tests.spreadsheets.sheets import CLEAN, bring
from tests.sync.computers import assert_alike, exchange

TABLE = CLEAN + "2025-06-14,,Ridge,,70000,30000\n" * 2


def test_one_table_imported_on_two_computers_counts_once(office, clerk):
    bring(office.project, TABLE)
    bring(clerk.project, TABLE.replace(",", ";").replace("Ridge", "RIDGE"))
    exchange(office, clerk)
    assert_alike(office, clerk)
    assert (office.project.report("2025")["loads"], office.project.conflicts()) == (4, [])


def test_an_import_is_withdrawn_from_another_computer(office, clerk):
    bring(clerk.project, TABLE)
    exchange(office, clerk)
    withdraw(office.project, past_imports(office.project)[0].id, "Another plant's file")
    exchange(office, clerk)
    assert (clerk.project.report("2025")["loads"], past_imports(clerk.project)[0].withdrawn) == (0, True)
