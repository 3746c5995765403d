import math
from decimal import Decimal

import pytest

from biomass_desktop.errors import FieldError
from biomass_desktop.project.methods import adopt, save_assumptions
from biomass_desktop.records.assumptions import Landfill
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.sources import Source
from tests.accounting.methods.viewing import EXERCISE, exactly, pdf_text, rows, view
from tests.projects import load

TONNES_PER_TON = 0.90718474
OUR_LANDFILL = {"docf": "0.1", "climate": "temperate dry", "site": "managed", "captured_pct": 75, "oxidised_pct": 10}
OUR_LANDFILL["correction"] = "0.9"


def test_the_slides_exercise(project):
    result = view(project, "cdm", **EXERCISE, fuel_t_per_t="3.2", truck_kg_per_km=1)
    years = rows(result, "Tonnes")
    methane = [str(round(years[year][0], 2)) for year in ("1", "2", "7", "10")]
    assert methane == ["3727.00", "7325.81", "23546.14", "32000.00"]
    assert years["1"][1:6] == [4872, 320, 500, 0, 0]
    assert result["ER"] == exactly(result["BE_CH4"] + 10 * (4872 - 320 - 500))
    older, newer = rows(result, "The choice of DOCf").values()
    assert older[1] == result["BE_CH4"] == exactly(5 * newer[1])
    assert "DOCf is not chosen" in result.warnings[0]
    assert not view(project, "cdm", **EXERCISE, docf="0.5").warnings


@pytest.mark.parametrize(
    ("waste", "climate", "site", "doc", "k", "mcf"),
    [
        ("wood", "temperate dry", "managed", 0.43, 0.02, 1),
        ("wood", "temperate wet", "semi-aerobic", 0.43, 0.03, 0.5),
        ("wood", "tropical dry", "unmanaged deep", 0.43, 0.025, 0.8),
        ("garden waste", "temperate dry", "unmanaged shallow", 0.2, 0.05, 0.4),
        ("garden waste", "temperate wet", "managed", 0.2, 0.1, 1),
        ("garden waste", "tropical dry", "managed", 0.2, 0.065, 1),
        ("garden waste", "tropical wet", "managed", 0.2, 0.17, 1),
    ],
)
def test_each_waste_climate_and_site(project, waste, climate, site, doc, k, mcf):
    typed = {"waste": waste, "climate": climate, "site": site, "captured_pct": 20, "oxidised_pct": 10, "years": 3}
    third = sum(100_000 * doc * math.exp(-k * (3 - x)) * (1 - math.exp(-k)) for x in (1, 2, 3))
    expected = 0.9 * 0.8 * 21 * 0.9 * 16 / 12 * 0.5 * 0.5 * mcf * third
    assert rows(view(project, "cdm", **EXERCISE, **typed), "Tonnes")["3"][0] == exactly(expected)


def test_every_project_emission_of_the_slides(project):
    ash = {"ash_tonnes": 2000, "ash_truck_tonnes": 20, "ash_km": 30}
    derived = {"rdf_tonnes": 500, "rdf_truck_tonnes": 25, "rdf_km": "100 miles"}
    more = {"fossil_carbon_tonnes": 12, "used_mwh": 100, "diesel_tonnes": 10, "fuel_t_per_t": 3, "truck_kg_per_km": 1}
    result = view(project, "cdm", **EXERCISE, **ash, **derived, **more, years=1)
    assert (result["PE_COMB"], result["PE_POWER"]) == (44 + 300, 58 + 30)
    assert result["PE_TRANSP"] == exactly(500 + 3 + 20 * 160.9344 / 1000)


def test_a_typed_quantity_that_is_missing_is_not_zero(project):
    result = view(project, "cdm", tonnes_per_year=100_000, ash_tonnes=5)
    assert result.values["ER"] is None and result.values["BE_CH4"] > 0
    assert len(result.missing) == 5 and "“Plant capacity” is not set." in result.missing
    with pytest.raises(FieldError, match="Plant capacity"):
        view(project, "cdm", capacity_mw=1)


def test_leakage_and_the_renewable_question(project):
    def leakage(**typed):
        return view(project, "cdm", **EXERCISE, competing_use="yes", **typed).values["LEAKAGE"]

    assert leakage() is None
    assert leakage(available_tonnes=125, used_tonnes=100, leakage_tonnes=7) == 0
    assert leakage(available_tonnes="124.9", used_tonnes=100) is None
    assert leakage(available_tonnes="124.9", used_tonnes=100, leakage_tonnes=7) == leakage(leakage_tonnes=7) == 70
    barred = view(project, "cdm", **EXERCISE, renewable="no")
    assert barred["ER"] is None and "not renewable" in barred.warnings[0]


def test_from_records_only_landfilled_waste_avoids_methane_and_it_goes_on_decaying(project):
    project.add(Source, {"name": "Town", "landfill_pct": 80, "decay_pct": 20, "round_trip_miles": 20})
    load(project, source="Town", date="2025-12-01")
    load(project, source="Ridge", date="2026-01-05")
    project.add(Hours, {"date": "2026-01-05", "machine": "Grinder", "gallons": 100})
    years = rows(view(project, "cdm", "2020..2026"), "Tonnes")
    first = 0.0372700 * 20 * TONNES_PER_TON
    assert list(years) == [*map(str, range(2025, 2035)), "All"]
    assert float(years["2025"][0]) == pytest.approx(first, rel=1e-5)
    assert float(years["2027"][0]) == pytest.approx(first * math.exp(-0.07), rel=1e-5)
    assert years["2025"][1] == exactly(float(project.report("2025")["GHG_E"]) * TONNES_PER_TON)
    assert years["2026"][3:5] == [exactly(80 * 1.609344 * 1.392 / 1000), exactly(2223 * 0.45359237 / 1000)]
    assert view(project, "cdm", "2026")["BE_CH4"] == 0 < view(project, "cdm", "2026", dumped_pct=100)["BE_CH4"]


def test_the_proposed_factor_is_per_dry_ton(project):
    expected = 0.9 * 0.25 * 0.9 * 16 / 12 * 0.5 * 0.1 * 1 * 0.5 * (1 - math.exp(-0.02 * 30))
    assert view(project, "landfill", **OUR_LANDFILL, years=30)["EF_LF_CH4"] == exactly(expected)


def test_adopting_completes_the_report_and_form_c_prints_the_assumptions(run, project, tmp_path):
    project.add(Source, {"name": "Town", "landfill_pct": 100, "round_trip_miles": 20})
    load(project, source="Town", dry_tons=10)
    project.correct("parameters:2025-01", {"reason": "Plant test of 2024."}, "Basis added")
    assert project.report("2025").missing
    adopt(project, "2025-01", OUR_LANDFILL | {"docf": "0.5"})
    adopt(project, "2025-01", {"docf": "0.1"})
    assert project.report("2025")["GHG_LF"] == 10 * Decimal("0.001224") * 21
    reason = project.setup.parameters[0].reason
    assert reason.startswith("Plant test of 2024.") and reason.count("DOCf") == 1
    run("forms", project.path, "--period", "2025-06", "--out", tmp_path)
    form_c = pdf_text((tmp_path / "form-c-2025-06-draft.pdf").read_bytes())
    assert "DOCf: 0.1;" in form_c and "not the Climate Action Reserve" in form_c


def test_nothing_is_adopted_or_saved_on_unseen_defaults_or_under_edition_3_1(project):
    with pytest.raises(FieldError) as refusal:
        adopt(project, "2025-06", OUR_LANDFILL | {"captured_pct": ""})
    assert refusal.value.field == "captured_pct"
    project.add(Parameters, {"month": "2025-05", "edition": "3.1"})
    with pytest.raises(FieldError, match="no landfill baseline"):
        adopt(project, "2025-06", OUR_LANDFILL)
    assert (project.find(Landfill).count(), len(project.setup.parameters)) == (0, 2)
    adopt(project, "2025-03", OUR_LANDFILL)
    assert (project.find(Landfill).count(), len(project.setup.parameters)) == (1, 3)


def test_the_landfill_factor_waits_for_its_site_but_an_earlier_versions_assumptions_keep_their_figure(project):
    chosen = {"docf": "0.1", "climate": "temperate dry", "site": "managed", "captured_pct": 75}
    assert len(view(project, "landfill").missing) == 4
    with pytest.raises(StopIteration), project.db.transaction():
        save_assumptions(project, "landfill", chosen)
        assert view(project, "landfill").values["EF_LF_CH4"] is None
        current = view(project, "landfill", oxidised_pct=10, correction="0.8")["EF_LF_CH4"]
        raise StopIteration
    with project.changing("Assumptions saved") as change:  # as the first release saved them
        change.add(Landfill, chosen)
    kept = view(project, "landfill")
    assert round(kept["EF_LF_CH4"], 5) == Decimal("0.00136") and kept["EF_LF_CH4"] == exactly(current * Decimal("1.25"))
    assert "keep their old defaults" in kept.warnings[-1]
    with pytest.raises(FieldError, match="Oxidised in cover"):
        adopt(project, "2025-01", {})
