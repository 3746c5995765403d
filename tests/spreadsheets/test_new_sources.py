"""`--create-names` makes a plainly named source eligible, as scripts expect, and asks about any other."""

import pytest

from biomass_desktop.records.sources import Source
from tests.spreadsheets.sheets import bring

PLAIN = "Date,Source,Net\n2025-06-02,Hill,48000\n"


def with_column(heading, cell):
    return f"Date,Source,Net,{heading}\n2025-06-02,Hill,48000,{cell}\n"


@pytest.mark.parametrize(
    ("table", "choices"),
    [(PLAIN, {}), (with_column("Eligible", "Yes"), {}), ("Date,Net\n2025-06-02,48000", {"fill": {"source": "Hill"}})],
)
def test_a_plainly_named_source_earns_credit_and_that_is_said(project, table, choices):
    outcome = bring(project, table, create_names=True, **choices)
    assert dict(outcome.summary(applied=False))["Eligible"].startswith("Hill, whose loads earn credit")
    assert project.report("2025-06")["BM_T_W"] == 24


@pytest.mark.parametrize(
    ("table", "choices"),
    [
        ("Date,Net\nSupplier: Hill,\n2025-06-02,48000\n", {}),
        ("Date,Who,Net\n2025-06-02,Ridge,44000\n2025-06-02,Hill,48000\n", {}),
        (with_column("Eligible", "No"), {"marks": {"no": "count"}}),
        (with_column("Qualifies?", "N"), {}),
        (with_column("Note", "not eligible"), {"marks": {"not eligible": "count"}}),
        (with_column("Class", "Non-project"), {}),
        ("Ineligible deliveries\n" + PLAIN, {}),
        (PLAIN.replace("Hill", "Hill (non-qualifying)"), {}),
        (PLAIN.replace("Hill", "Poplar plantaton"), {}),
    ],
)
def test_any_other_is_asked_about(project, table, choices):
    project.add(Source, {"name": "Poplar plantation", "eligible": "no"})
    outcome = bring(project, table, create_names=True, **choices)
    assert [each.topic for each in outcome.questions] == ["eligible"] and len(project.setup.sources) == 3
