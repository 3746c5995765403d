"""A period's results: the sum of its months, and the ratios of those sums."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import Amount, causes, known, total
from biomass_desktop.accounting.factors import Factor
from biomass_desktop.accounting.formulas import evaluate, names_in
from biomass_desktop.accounting.month import MonthAccount, UnitLine
from biomass_desktop.accounting.quantities import QUANTITIES, RATIOS
from biomass_desktop.records.period import Period

_RATIOS = {quantity.key: quantity for quantity in RATIOS}


class Report:
    def __init__(self, period: Period, months: Sequence[MonthAccount]) -> None:
        self.period = period
        self.months = tuple(months)

    def __getitem__(self, key: str) -> Amount | None:
        """A quantity's value: Missing if an input is, and None for a ratio with no divisor."""
        if key not in _RATIOS:
            return self.total(key)
        equation = _RATIOS[key].equation
        try:
            return evaluate(equation, {name: self.total(name) for name in names_in(equation)})
        except ZeroDivisionError:
            return None

    def total(self, key: str) -> Amount:
        """The value of a quantity that adds up over months."""
        return total(month.values[key] for month in self.months)

    @property
    def values(self) -> dict[str, Decimal | None]:
        """Every quantity, with None for those that have no value."""
        return {key: known(self[key]) for key in QUANTITIES}

    @property
    def missing(self) -> tuple[str, ...]:
        """The inputs without which the report is incomplete."""
        return causes(total(map(self.total, ("GHG_NET", "T_FF", "VM"))))

    @property
    def active_months(self) -> tuple[MonthAccount, ...]:
        """The months that have records, or else the last one."""
        return tuple(month for month in self.months if month.has_records) or self.months[-1:]

    def factor(self, key: str) -> list[tuple[Factor, list[str]]]:
        """Each value that a factor had, with the months in which it had it."""
        months: dict[Factor, list[str]] = {}
        for month in self.active_months:
            months.setdefault(month.factor(key), []).append(month.month)
        return list(months.items())

    @property
    def machines(self) -> list[UnitLine]:
        return _combined(line for month in self.months for line in month.machines)

    @property
    def vehicles(self) -> list[UnitLine]:
        return _combined(line for month in self.months for line in month.vehicles)

    @property
    def why_negative(self) -> str:
        """An explanation of a net below zero, or nothing."""
        net = known(self["GHG_NET"])
        if net is None or net >= 0:
            return ""
        if not self["loads"]:
            return "The net is negative because fuel was burned in a period with no eligible deliveries."
        if self["BM_DD_D"] or self["BM_LF_D"]:
            return (
                "The net is negative because the protocol charges all of the boiler's CO2 to the project,"
                " while its baselines for field decay and landfill count methane and no CO2."
            )
        return "The net is negative because the project emitted more than the piles and the displaced energy."


def _combined(lines: Iterable[UnitLine]) -> list[UnitLine]:
    """One line for each machine or vehicle; more if it was both logged and estimated, or its factor changed."""
    combined: dict[tuple[object, ...], UnitLine] = {}
    for line in lines:
        key = (line.unit, line.estimated_haul, line.fuel, line.lb_per_gallon)
        if earlier := combined.get(key):
            line = line._replace(
                worked=earlier.worked + line.worked,
                gallons=earlier.gallons + line.gallons,
                estimated_gallons=earlier.estimated_gallons + line.estimated_gallons,
            )
        combined[key] = line
    return sorted(combined.values(), key=lambda line: (line.name.casefold(), line.estimated_haul))
