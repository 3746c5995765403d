"""What counts as unusual. The desk's warnings and the month's findings both go by these."""

from decimal import Decimal

LEGAL_GROSS_LB = 80_000
EMPTY_SCALE_LB = 1000  # or less: mud, snow or a driver on the deck
LOADED_SCALE_LB = 2000  # or more: a vehicle
LEAST_NET_LB = 2000
HEAVIEST_NET_TONS = 40
NET_OFF_SHARE = 0.35  # from the truck's usual net
TARE_OFF_LB = 2000  # from the truck's usual tare
HEAVIEST_TARE_LB = 40_000  # half of the road limit: a van that weighs more is seldom empty
ONE_READING_MINUTES = 5  # within which two trucks' equal weights are taken for one reading
REPEAT_MINUTES = 15  # within which equal weights are taken for one weighing
MOISTURE_OFF_POINTS = 15  # from the source's usual moisture
DRIEST_PCT, WETTEST_PCT = 5, 70

# A day's hours or miles, against that machine's or vehicle's own earlier days.
LONG_DAY = {"hours": 12, "miles": 200}  # up to this is never unusual
LONG_WEEK = {"hours": 60, "miles": 600}  # nor is this, a week after the last entry
WORK_OFF_TIMES = {"hours": Decimal("1.75"), "miles": Decimal(3)}  # the usual amount
DONE_BEFORE_TIMES = Decimal("1.25")  # an amount that was reached twice
WORK_LEEWAY = Decimal("1.5")  # times the usual for each day skipped, and times the limit if few days are logged
FEW_WORK_DAYS, WORK_HISTORY_DAYS = 3, 20

_GALLONS_SHORT, _GALLONS_OVER = 2, 10  # too little fuel overstates the credits, so it has less slack


def is_fuel_off(gallons: Decimal, expected: Decimal) -> bool:
    """Under half or over twice what the rate gives, by more than a few gallons."""
    return gallons < min(expected / 2, expected - _GALLONS_SHORT) or gallons > max(
        expected * 2, expected + _GALLONS_OVER
    )
