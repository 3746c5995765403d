import pytest

from tests.spreadsheets.sheets import bring

LOG = "date,machine,start,end\n2025-06-02,Grinder,,105\n2025-06-03,Grinder,{},112"


@pytest.mark.parametrize(
    ("start", "choices", "ready"), [(105, {}, False), (105, {"accept_unusual": True}, True), ("", {}, True)]
)
def test_a_blank_first_start_is_asked_about_only_among_rows_that_have_one(project, start, choices, ready):
    outcome = bring(project, LOG.format(start), "hours", **choices)
    assert outcome.is_ready == ready
    assert [problem.row for problem in outcome.unlikely] == [2] * (not ready)
    assert project.report("2025-06")["T_FF"] == 7 * ready
