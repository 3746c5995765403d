"""A preview says what an import would do to a signed period."""

import pytest

from biomass_desktop.project.closing import signing
from biomass_desktop.records.period import Period
from tests.project.closing.conftest import ana, keys, office  # noqa: F401
from tests.projects import load
from tests.spreadsheets.sheets import bring


@pytest.mark.parametrize(
    ("kind", "table", "choices", "alters"),
    [
        ("loads", "date,source,net\n2025-06-20,Ridge,48000", {}, True),
        ("loads", "date,source,net\n2025-07-20,Ridge,48000", {}, False),
        ("loads", "date,ticket,source,gross,tare\n2025-07-01,1,Ridge,80000,30000", {"apply_changes": True}, True),
        ("moisture", "date,ticket,moisture\n2025-07-02,1,30", {}, True),
        ("hours", "date,machine,hours\n2025-06-20,Grinder,7", {}, True),
        ("hours", "date,machine,hours\n2025-07-20,Grinder,7", {}, False),
    ],
)
def test_a_preview_names_the_signed_period_and_saves_nothing(project, ana, kind, table, choices, alters):  # noqa: F811
    load(project, ticket=1)
    signing.sign(project, Period.parse("2025-06"), ana, accept_all="Checked")
    net = project.report("2025")["GHG_NET"]
    summary = dict(bring(project, table, kind, save=False, **choices).summary(applied=False))
    assert ("June 2025 is signed, and this moves its net" in summary.get("Signed forms", "")) == alters
    assert project.report("2025")["GHG_NET"] == net
