"""Dry tons, estimates, heating values and the baseline, as small projects."""

from decimal import Decimal as D

import pytest

from biomass_desktop.accounting.amounts import Missing, shown
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.trace import trace
from biomass_desktop.errors import Refused
from biomass_desktop.records.deliveries import HeatingValue, Sample
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.sources import Shares, Source
from tests.projects import load

JUNE = "2025-06"


def sample(project, **typed):
    return project.add(Sample, {"date": "2025-06-11", **typed})


def test_dry_tons_use_the_plain_mean_of_a_loads_samples(project):
    load(project, ticket="7", moisture_pct=30, dry_tons=1)
    sample(project, ticket="007", wet_g=510, dry_g=310, pan_g=10)  # 40%
    sample(project, ticket="7", dry_basis_pct=100)  # 50%
    sample(project, ticket="7", wet_g=500)  # still in the oven
    report = project.report(JUNE)
    assert (report["BM_T_D"], report["BM_EST_D"]) == (15, 0)


def test_an_unsampled_load_is_estimated_from_its_source_then_the_month_then_the_expectation(project):
    load(project)
    assert project.report(JUNE)["BM_EST_D"] == D("13.75")
    load(project, source="Flat", moisture_pct=20)
    assert project.report(JUNE)["BM_EST_D"] == 20
    load(project, green_tons=10, moisture_pct=50)
    load(project, green_tons=30, moisture_pct=30)
    assert project.report(JUNE)["BM_EST_D"] == 25 * D("0.65")


def test_a_sample_goes_with_its_load_across_new_year_and_may_come_first(project):
    sample(project, date="2026-01-02", ticket="5", moisture_pct=20)
    load(project, date="2025-12-31", ticket="5")
    load(project, date="2026-11-01", ticket="5")
    assert project.report("2025-12")["BM_T_D"] == 20
    assert project.report("2026")["X_EST_TONS"] == 100


def test_voiding_a_sample_turns_its_load_back_into_an_estimate(project):
    load(project, ticket="1")
    project.void(sample(project, ticket="1", moisture_pct=20), "Spilled")
    assert project.report(JUNE)["BM_EST_D"] == D("13.75")


def test_an_ineligible_load_is_shown_and_adds_nothing(project):
    project.add(Source, {"name": "Poplar", "eligible": False})
    load(project, source="Poplar")
    report = project.report(JUNE)
    assert [report[key] for key in ("loads", "BM_T_W", "VM", "GHG_NET")] == [0, 0, 0, 0]
    assert (report["ineligible_loads"], report["BM_INELIGIBLE_W"], report.missing) == (1, 25, ())


def test_a_heating_value_carries_forward_until_the_next(project):
    for month in (5, 6, 7, 8):
        load(project, date=f"2025-0{month}-10")
    for date, hhv in (("2025-06-01", 8000), ("2025-06-30", 8400), ("2025-08-31", 9000)):
        project.add(HeatingValue, {"date": date, "hhv_btu_per_dry_lb": hhv})
    assert [project.report(f"2025-0{month}")["HHV_BM"] for month in (5, 6, 7, 8)] == [8500, 8200, 8200, 9000]


@pytest.mark.parametrize(
    ("typed", "hhv"),
    [
        ({"hhv_btu_per_dry_lb": "20 MJ/kg"}, 8598.452),
        ({"hhv_btu_per_wet_lb": 4300, "moisture_pct": 50}, 8600),
        ({"lhv_btu_per_dry_lb": 8000, "hydrogen_pct": 6}, 8556.2),
        ({"lhv_btu_per_wet_lb": 3485, "moisture_pct": 50, "hydrogen_pct": 6}, 8556.2),
    ],
)
def test_lab_results_become_btu_per_dry_pound(typed, hhv):
    assert float(HeatingValue.parse(date="2025-06-01", **typed).hhv) == pytest.approx(hhv, abs=1e-3)


@pytest.mark.parametrize(("typed", "mwh"), [({"efficiency_pct": 22}, 4703), ({"heat_rate_btu_per_kwh": 16145}, 4518)])
def test_f_may_be_a_percentage_or_a_heat_rate(foresthill, typed, mwh):
    foresthill.correct("parameters:2008-04", {"kwh_per_mmbtu": "", **typed}, "As the report states it")
    assert round(foresthill.report("2008")["E_BM"] / 1000) == mwh


def test_heat_and_fuel_products_displace_emissions_by_their_own_factors(project):
    load(project, dry_tons=10)  # 170 MMBtu
    plant = {"kwh_per_mmbtu": 0, "useful_heat_pct": 50, "heat_lb_per_mmbtu": 140, "fuel_product_pct": 10}
    parameters = project.add(Parameters, {"month": JUNE, **plant})
    assert "fuel_product_lb_per_mmbtu" in project.report(JUNE).missing[0]
    project.correct(parameters, {"fuel_product_lb_per_mmbtu": 160}, "Known now")
    assert project.report(JUNE)["GHG_E"] == (85 * 140 + 17 * 160) / D(2000)


def test_edition_3_1_has_its_own_pile_factors(project):
    load(project, dry_tons=10)
    assert project.report(JUNE)["GHG_OB"] == D("17.8975")
    project.add(Parameters, {"month": JUNE, "edition": "3.1"})
    assert project.report(JUNE)["GHG_OB"] == D("18.363")


def test_edition_3_1_refuses_a_landfill_share_whichever_comes_first(project):
    town = project.add(Source, {"name": "Town", "landfill_pct": 100})
    with pytest.raises(Refused, match="no landfill baseline, but Town"):
        project.add(Parameters, {"month": JUNE, "edition": "3.1"})
    project.void(town, "Not ours")
    project.add(Parameters, {"month": JUNE, "edition": "3.1"})
    with pytest.raises(Refused, match="no landfill baseline, but Ridge"):
        project.add(Shares, {"source": "Ridge", "month": "2025-09", "landfill_pct": 100})


def test_other_gwps_are_marked_as_a_departure(project):
    load(project, source="Flat", dry_tons=10)
    project.add(Parameters, {"month": JUNE, "gwp": "AR5", "reason": "The buyer asks for it"})
    report = project.report(JUNE)
    ((factor, _),) = report.factor("GWP_CH4")
    assert (report["GHG_DD"], factor.overridden, factor.reason) == (7, True, "The buyer asks for it")


def test_shares_take_effect_from_their_month(project):
    load(project, dry_tons=10)
    load(project, date="2025-07-01", dry_tons=10)
    project.add(Shares, {"source": "Ridge", "month": "2025-07", "open_burn_pct": 25, "decay_pct": 75})
    assert [project.report(period)["BM_OB_D"] for period in (JUNE, "2025-07", "2025")] == [10, D("2.5"), D("12.5")]


def test_a_missing_input_is_named_and_never_taken_as_zero(project):
    town = project.add(Source, {"name": "Town"})
    load(project, source="Town", dry_tons=10)
    report = project.report(JUNE)
    assert report.missing == ("Town has no disposal shares.", "Town has no round trip.")
    assert (report.values["GHG_NET"], report.values["BM_T_D"], shown(report["GHG_NET"])) == (None, 10, "incomplete")

    project.correct(town, {"landfill_pct": 100, "round_trip_miles": 10}, "Set")
    assert project.report(JUNE).missing == ("Landfill CH4 (landfill_ch4_per_dry_ton) is not set.",)
    assert project.report("2025-05").missing == ()


def test_a_load_before_the_first_parameters_is_incomplete(project):
    load(project, date="2024-12-31", dry_tons=10)
    assert isinstance(project.report("2024")["GHG_NET"], Missing)


def test_a_decay_project_is_negative_and_says_why(project):
    project.correct("source:ridge", {"open_burn_pct": 0, "decay_pct": 100}, "Left in the field")
    load(project, dry_tons=10)
    report = project.report(JUNE)
    assert report["GHG_NET"] < 0
    assert "boiler's CO2" in report.why_negative


def test_every_figure_opens_down_to_its_records(mixed):
    report = mixed.report("2025")
    for key in QUANTITIES:
        assert trace(report, key).value == report[key]

    november = trace(report, "GHG_OB").inputs[0]
    assert november.working == "166.89 × ((1.73 + 0.005 × 21) × 95 ÷ 100 + 0.00015 × 310)"
    assert (november.reference, november.estimated) == ("Eq. 13", True)
    by_source = trace(mixed.report("2025-11"), "BM_T_W").inputs
    assert len(by_source) == 3
    for source in by_source:
        assert sum(one.record.wet_tons for one in mixed.select(source.records).all()) == source.value


@pytest.mark.parametrize(("value", "text"), [("0.125", "0.13"), ("-0.001", "0.00"), ("-1234.5", "−1,234.50")])
def test_figures_are_rounded_half_up_for_display(value, text):
    assert shown(D(value)) == text


def test_a_sample_goes_with_the_load_before_it_when_numbers_restart(project):
    load(project, date="2025-12-20", ticket="1")
    load(project, date="2026-01-02", ticket="1")
    sample(project, date="2025-12-29", ticket="1", moisture_pct=20)
    assert [project.report(year)["X_EST_TONS"] for year in ("2025", "2026")] == [0, 100]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"kwh_per_mmbtu": "0.22"}, "another unit"),
        ({"grid_lb_per_mwh": "0.4"}, "another unit"),
        ({"useful_heat_pct": "0.12"}, "fraction"),
        ({"useful_heat_pct": "95"}, "115% of the energy"),
    ],
)
def test_energy_in_the_wrong_unit_or_beyond_the_fuel_is_refused(project, typed, cause):
    with pytest.raises(Refused, match=cause):
        project.add(Parameters, {"month": JUNE, **typed})
