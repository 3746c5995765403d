import pytest

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Source

LOAD = {"date": "2025-06-10", "source": "Ridge", "gross_lb": "78,240", "tare_lb": "31000"}
SAMPLE = {"date": "2025-06-10", "ticket": "1"}
HOURS = {"date": "2025-06-10", "machine": "Grinder"}


@pytest.mark.parametrize(
    ("kind", "typed", "field", "cause"),
    [
        (Load, {**LOAD, "gross_lb": "39.1"}, "gross_lb", "in pounds"),
        (Load, {**LOAD, "gross_lb": "782400"}, "gross_lb", "more than a truck can weigh"),
        (Load, {**LOAD, "gross_lb": "31000", "tare_lb": "78240"}, "gross_lb", "swapped"),
        (Load, {**LOAD, "gross_lb": "NaN"}, "gross_lb", "not a number"),
        (Load, {**LOAD, "tare_lb": ""}, "tare_lb", "gross and tare"),
        (Load, {**LOAD, "net_lb": "40000"}, "net_lb", "not the gross less the tare"),
        (Load, {**LOAD, "moisture_pct": "0.41"}, "moisture_pct", "For 41%, write 41"),
        (Load, {**LOAD, "dry_tons": "30"}, "dry_tons", "more than the 23.62 green tons"),
        (Load, {**LOAD, "loads": "1.5"}, "loads", "whole number"),
        (Load, {**LOAD, "date": "2025-02-30"}, "date", "not a day"),
        (Load, {**LOAD, "source": " "}, "source", "needed"),
        (Load, {**LOAD, "note": "x" * 1001}, "note", "over the limit"),
        (Load, {"date": "2025-06-10", "source": "Ridge", "green_tons": "47240"}, "green_tons", "too much for 1"),
        (Sample, {**SAMPLE, "wet_g": "300", "dry_g": "500"}, "dry_g", "swapped"),
        (Sample, {**SAMPLE, "wet_g": "10", "pan_g": "10"}, "wet_g", "not more than the pan"),
        (Sample, SAMPLE, "wet_g", "wet weight, or a percentage"),
        (HeatingValue, {"date": "2025-06-10", "lhv_btu_per_dry_lb": "8000"}, "hydrogen_pct", "hydrogen"),
        (HeatingValue, {"date": "2025-06-10", "hhv_btu_per_dry_lb": "20.1"}, "hhv_btu_per_dry_lb", "MJ/kg"),
        (Hours, {**HOURS, "hours": "25"}, "hours", "above 24"),
        (Hours, {**HOURS, "start": "10", "end": "9"}, "end", "below the start"),
        (Hours, {**HOURS, "start": "10", "end": "15", "hours": "4"}, "hours", "readings give 5"),
        (Source, {"name": "A", "open_burn_pct": "60", "decay_pct": "30"}, "open_burn_pct", "add up to 90%"),
        (Parameters, {"month": "2025-06", "kwh_per_mmbtu": 60, "efficiency_pct": 22}, "efficiency_pct", "one way"),
    ],
)
def test_a_refusal_names_its_field_and_its_cause(kind, typed, field, cause):
    with pytest.raises(FieldError, match=cause) as refusal:
        kind.parse(**typed)
    assert refusal.value.field == field
    assert str(refusal.value).startswith(kind.fields()[field].label)


@pytest.mark.parametrize("text", ["2008", "2008-06", "2008-04..2008-08", "2008-11..2009-02"])
def test_a_period_reads_back_as_it_is_written(text):
    assert str(Period.parse(text)) == text


@pytest.mark.parametrize("text", ["", "June", "2008-13", "2008-08..2008-04", "2008..", "0001..9999"])
def test_a_bad_period_is_refused(text):
    with pytest.raises(Refused, match="period"):
        Period.parse(text)
