from decimal import Decimal

import pytest

from biomass_desktop.errors import Refused
from biomass_desktop.scale.display import check_against_display
from biomass_desktop.scale.reading import STABLE, Reading


@pytest.mark.parametrize(
    ("weight", "unit", "right", "wrong"),
    [
        ("30000", "kg", "30,000 KG", {"30000 lb": "units differ", "66139 lb": "units differ", "30000": "lb, kg"}),
        ("78240", "lb", "78240lbs", {"78240 kg": "units differ", "78260 lb": "not moved", "782400 lb": "not moved"}),
        ("39.12", "ton", "39.120 tn", {"39.12 tonnes": "units differ", "39.12 t": "either", "39.12 oz": "lb, kg"}),
        ("35.49", "tonne", "35.49 metric tons", {"35.49 tons": "units differ", "": "type the weight"}),
    ],
)
def test_both_the_figure_and_the_unit_must_agree(weight, unit, right, wrong):
    reading = Reading(STABLE, Decimal(weight), unit)
    check_against_display(reading, right)
    for typed, words in wrong.items():
        with pytest.raises(Refused, match=words):
            check_against_display(reading, typed)
