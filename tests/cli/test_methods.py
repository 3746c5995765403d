"""What holds for every method: through `report --view`, its saved assumptions, and the progress report."""

import json
import subprocess
import sys
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from biomass_desktop.accounting.methods import METHODS
from biomass_desktop.cli.report import VIEWS
from biomass_desktop.errors import FieldError
from biomass_desktop.project import Project
from biomass_desktop.project.methods import save_assumptions
from biomass_desktop.records.assumptions import Air
from biomass_desktop.records.fleet import Hours, Machine
from biomass_desktop.records.sources import Source
from biomass_desktop.records.types import Choice, Number
from tests.accounting.methods.viewing import EXERCISE, QUARTER, pdf_text, view
from tests.projects import load, new_project


def report(run, project, period, method, *more):
    return json.loads(run("report", project.path, "--period", period, "--view", method, "--json", *more).stdout)


def test_the_command_offers_every_method():
    assert list(VIEWS) == ["protocol", *METHODS]


def test_every_view_says_that_it_is_not_credited_in_full_and_empty_periods(run, demo):
    save_assumptions(
        demo, "landfill", {"climate": "temperate dry", "site": "managed", "oxidised_pct": 10, "correction": 0.8}
    )
    for method in METHODS:
        for period in ("2008", "2008-08", "2030"):
            answer = report(run, demo, period, method)
            assert (answer["view"], answer["credited"], answer["missing"]) == (method, False, [])
            assert answer["values"].keys() == answer["quantities"].keys()
            assert "not the credited figure" in run("report", demo.path, "--period", period, "--view", method).stdout
        full = view(demo, method, "2008")
        assert full.tables and full.charts


def test_the_keys_that_scripts_rely_on(run, foresthill):
    assert round(report(run, foresthill, "2008", "study-2008")["values"]["GHG_NET"]) == 2206
    air = report(run, foresthill, "2008", "air")["values"]
    assert [round(air[gas], 1) for gas in ("PM10", "NOx", "CO", "NMOC")] == [51.7, 8.6, 523.3, 53.0]


def test_a_project_with_nothing_set_is_incomplete_in_every_view_and_never_zero(run, tmp_path):
    with Project.open(new_project(tmp_path / "bare.biomass", 'title = "Bare"')) as bare:
        bare.add(Source, {"name": "Ridge"})
        bare.add(Machine, {"name": "Grinder"})
        bare.add(Hours, {"date": "2025-06-10", "machine": "Grinder", "hours": 2})
        load(bare)
        for method in METHODS.keys() - {"harvest", "landfill"}:
            result = view(bare, method)
            assert result.missing and result.values[result.headline[0]] is None, method
            assert "incomplete" in run("report", bare.path, "--period", 2025, "--view", method).stdout
        run("progress", bare.path, "--period", 2025, "--out", tmp_path)
    assert "Ridge has no disposal shares" in pdf_text((tmp_path / "progress-report-2025.pdf").read_bytes())


def _extremes(field):
    if isinstance(field.type, Number):
        return st.sampled_from([field.type.low, field.type.high, Decimal(1)])
    return st.sampled_from(field.type.choices if isinstance(field.type, Choice) else [""])


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_assumptions_at_their_limits_give_a_view_or_a_refusal_at_a_field(mixed, method, data):
    fields = {name: field for kind in METHODS[method].kinds for name, field in kind.fields().items()}
    typed = data.draw(st.fixed_dictionaries({}, optional={name: _extremes(field) for name, field in fields.items()}))
    try:
        result = view(mixed, method, data.draw(st.sampled_from([QUARTER, "2030"])), **typed)
    except FieldError as refusal:
        assert refusal.field in fields
    else:
        assert all(len(row) == len(table.columns) for table in result.tables for row in table.texts())


def test_saved_assumptions_hold_until_blanked_and_never_move_the_protocol(run, foresthill):
    before = foresthill.report("2008").values
    save_assumptions(foresthill, "air", {"boiler": "Loyalton", "sprayed_pct": "80%"})
    assumed = report(run, foresthill, "2008", "air", "--set", "sprayed_pct=10")["assumptions"]
    assert [(assumed[key]["value"], assumed[key]["default"]) for key in ("boiler", "sprayed_pct", "boiler_co")] == [
        ("Loyalton", False),
        (10, False),
        (9.359, True),
    ]
    assert foresthill.find(Air).first().values == {"boiler": "Loyalton", "sprayed_pct": "80"}
    assert foresthill.report("2008").values == before
    save_assumptions(foresthill, "air", {"boiler": "", "sprayed_pct": ""})
    assert round(view(foresthill, "air", "2008")["CO"], 1) == Decimal("523.3")


def test_typed_quantities_for_a_project_not_yet_started(run, project):
    sets = [word for name, value in EXERCISE.items() for word in ("--set", f"{name}={value}")]
    assert report(run, project, "2025", "cdm", *sets)["values"]["BE_POWER"] == 48_720
    assert report(run, project, "2025", "harvest", "--set", "green_tons = 1,000 tonnes")["values"][
        "CO2"
    ] == pytest.approx(80_800)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--view air --set sprayed_pct=120", "Ground under spray: “120” is above 100"),
        ("--view air --set sprayed_pct=0.5", "looks like a fraction"),
        ("--view air --set boiler=Auburn", "not one of: Lincoln, Rocklin, Loyalton"),
        ("--view air --set docf=0.5", "It has: boiler, engine_tier"),
        ("--view air --set boiler", "NAME=VALUE"),
        ("--view air --set boiler=Lincoln --set boiler=Rocklin", "once"),
        ("--view what-if --set open_burn_pct=70", "add up to 70%"),
        ("--set moisture_pct=30", "--view what-if"),
    ],
)
def test_a_bad_assumption_is_named(run, project, words, message):
    assert message in run("report", project.path, "--period", 2025, *words.split(), code=1).stderr


def test_the_protocols_view_does_not_load_the_methods(project):
    code = (
        "import sys; from biomass_desktop.cli import program;"
        "program(['report', sys.argv[1], '--period', '2025'], standalone_mode=False);"
        "sys.exit(any('.methods' in name for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code, project.path], capture_output=True).returncode == 0


def test_the_progress_report_has_every_part_and_every_day(run, demo, tmp_path):
    run("progress", demo.path, "--period", 2008, "--out", tmp_path / "grant.pdf")
    text = pdf_text((tmp_path / "grant.pdf").read_bytes())
    for part in ("Production", "Cost by equipment", "Energy by month", "Air pollutants", "Greenhouse gases"):
        assert part in text
    for figure in ("not the credited figure", "4,191.7", "58.42", "4,653.3", "523.3", "2,206.0", "1,656.7", "Table 2"):
        assert figure in text
    assert text.index("by the protocol est. 1,656.71 tons") < text.index("In brief") < text.index("2,206.0")
    assert "Dry tons by day" in text and "against fuel value" in text
    assert "2008-04-14 2 2 43.3 23.5 2.5 93.5 17.3" in text and "2008-08-06" in text


def test_the_progress_report_keeps_users_text_and_takes_any_period(run, project, tmp_path):
    load(project, landing="<b>CO2_X</b> & co", date="2025-01-02")
    load(project, source="Flat", date="2025-12-30")
    for period in ("2025", "2030-01..2030-02"):
        run("progress", project.path, "--period", period, "--out", tmp_path)
    text = pdf_text((tmp_path / "progress-report-2025.pdf").read_bytes())
    assert "<b>CO2_X</b> & co" in text and "Dry tons by month" in text
    assert "Loads 0 loads" in pdf_text((tmp_path / "progress-report-2030-01-to-2030-02.pdf").read_bytes())
    assert ".pdf" in run("progress", project.path, "--period", 2025, "--out", project.path, code=1).stderr
