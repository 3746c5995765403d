"""An import too large for memory gives the same result, and is still all or nothing."""

import pytest

from biomass_desktop.database import connection, large_dict
from biomass_desktop.project.closing import signing
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.period import Period
from tests.project.closing.conftest import ana, keys, office  # noqa: F401
from tests.projects import load
from tests.spreadsheets.sheets import bring

TICKETS = "date,ticket,source,net\n" + "".join(f"2025-06-20,{number},Ridge,48000\n" for number in range(2, 1502))


@pytest.fixture(autouse=True)
def little_memory(project, monkeypatch):
    monkeypatch.setattr(large_dict, "_MOST_IN_MEMORY", 3)
    monkeypatch.setattr(connection, "_LARGE_CACHE_KB", 20)
    project.db.limit_memory(20)


def test_a_repeat_is_found_however_far_back_it_is(project):
    assert bring(project, TICKETS + "2025-06-20,2,Ridge,48000\n").is_ready
    assert project.report("2025")["BM_T_W"] == 1500 * 24


def test_equal_rows_without_tickets_are_all_counted_once(project):
    table = "date,source,net\n" + "".join(f"2025-06-{day:02},Ridge,48000\n" for day in range(1, 11)) * 2
    for _ in range(2):
        bring(project, table)
        assert project.find(Load).count() == 20


def test_a_bad_last_row_undoes_what_was_written_ahead(project):
    size = project.path.stat().st_size
    (problem,) = bring(project, TICKETS + "2025-06-20,2,Ridge,47000\n").problems
    assert "2 is in row 2 too" in problem.cause
    assert (project.find(Load).count(), project.path.stat().st_size) == (0, size)


def test_a_signed_period_is_still_watched(project, ana):  # noqa: F811
    load(project, ticket=1)
    signing.sign(project, Period.parse("2025-06"), ana, accept_all="Checked")
    heard = []
    project.on_signed_change = heard.append
    bring(project, TICKETS)
    assert "June 2025 is signed, and this moves its net" in str(heard[0])
