import pytest

from biomass_desktop.errors import FieldError
from tests.accounting.methods.viewing import QUARTER, exactly, printed, view

TABLE_2 = {
    "diesel": "2.57e-2",
    "CO": "3.17e-4",
    "SO2": "7.69e-7",
    "dust": "5.97e-4",
    "CO2": "8.08e-2",
    "CH4": "1.16e-5",
    "N2O": "2.05e-6",
    "NOx": "3.66e-5",
    "VOC": "1.71e-5",
}


def test_netls_table_2_for_one_kilogram(project):
    result = view(project, "harvest", green_tons="1 kg")
    assert {flow: result[flow] for flow in TABLE_2} == {flow: printed(text) for flow, text in TABLE_2.items()}
    assert result["litres_per_tonne"] == printed("30.4")


def test_the_exhaust_follows_the_diesel_and_the_dust_follows_the_area(project):
    usual = view(project, "harvest", green_tons=100)
    changed = view(project, "harvest", green_tons=100, horsepower=880, rotation_years=20)
    assert [changed[flow] / usual[flow] for flow in ("diesel", "CO", "CO2")] == [exactly(2)] * 3
    assert changed["dust"] == exactly(usual["dust"] / 4)


def test_the_crop_is_what_is_not_eligible_unless_a_source_is_named(mixed):
    tons = mixed.report(QUARTER)["BM_INELIGIBLE_W"]
    for typed in ({}, {"source": "poplar PLANTATION"}):
        result = view(mixed, "harvest", QUARTER, **typed)
        assert result["tonnes"] == exactly(float(tons) * 0.90718474) and not result.warnings
    assert "marked eligible" in view(mixed, "harvest", QUARTER, source="Cedar Ridge").warnings[0]
    with pytest.raises(FieldError, match="no source named"):
        view(mixed, "harvest", QUARTER, source="Willow")
    with pytest.raises(FieldError, match="not both"):
        view(mixed, "harvest", QUARTER, source="Cedar Ridge", green_tons=5)
