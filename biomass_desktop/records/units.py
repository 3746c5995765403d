"""Units of measure. A table maps each spelling to the size of that unit in the table's own unit."""

from collections.abc import Mapping
from decimal import Decimal

Units = Mapping[str, Decimal]

ONE = Decimal(1)
LB_PER_TON = Decimal(2000)
KG_PER_LB = Decimal("0.45359237")
KM_PER_MILE = Decimal("1.609344")
LITRES_PER_GALLON = Decimal("3.785411784")
MJ_PER_KG_PER_BTU_PER_LB = Decimal("0.002326")
KWH_PER_MMBTU = Decimal("293.07107017")


def _spelled(size: Decimal, spellings: str) -> dict[str, Decimal]:
    return dict.fromkeys(spellings.split(), size)


# A bare "t" is left out: it is a short ton to some writers and a tonne to others.
POUNDS: Units = {
    **_spelled(ONE, "lb lbs pound pounds #"),
    **_spelled(1 / KG_PER_LB, "kg kgs kilogram kilograms"),
    **_spelled(LB_PER_TON, "tons ton tn shorttons shortton"),
    **_spelled(1000 / KG_PER_LB, "tonnes tonne mt metrictons metricton"),
}
TONS: Units = {name: size / LB_PER_TON for name, size in POUNDS.items()}
GRAMS: Units = {**_spelled(ONE, "g gram grams"), "kg": Decimal(1000), "lb": KG_PER_LB * 1000}
MILES: Units = {**_spelled(ONE, "miles mile mi"), **_spelled(1 / KM_PER_MILE, "km kms kilometres kilometers")}
GALLONS: Units = {
    **_spelled(ONE, "gal gals gallon gallons"),
    **_spelled(1 / LITRES_PER_GALLON, "litres litre liters liter l"),
}
HOURS: Units = _spelled(ONE, "hours hour h hr hrs")
PERCENT: Units = _spelled(ONE, "% pct percent")
BTU_PER_LB: Units = {
    **_spelled(ONE, "btu/lb btu"),
    "mj/kg": 1 / MJ_PER_KG_PER_BTU_PER_LB,
    "kj/kg": 1 / MJ_PER_KG_PER_BTU_PER_LB / 1000,
}
