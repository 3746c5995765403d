"""A method's working: its assumptions, and each figure with the equation that gave it."""

import functools
import tomllib
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from biomass_desktop.accounting.amounts import Amount, Missing, needed, shown
from biomass_desktop.accounting.formulas import evaluate, names_in, readable
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Assumed, Chart, Figure, ResultTable, View
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.files import bundled
from biomass_desktop.records.assumptions import Assumptions


@functools.cache
def published(method: str) -> dict[str, Any]:
    """A method's file of factors."""
    return tomllib.loads(bundled("resources", "factors", f"{method}.toml").read_text("utf-8"), parse_float=Decimal)


def ratio(dividend: Amount | None, divisor: Amount | None) -> Amount | None:
    if dividend is None or divisor is None or divisor == 0:
        return None
    return evaluate("a / b", {"a": dividend, "b": divisor})


def if_positive(amount: Amount | None) -> Amount | None:
    return None if isinstance(amount, Decimal) and amount <= 0 else amount


class Worksheet:
    """Assumptions and figures share one set of names, which equations use."""

    def __init__(self, inputs: Inputs, *kinds: type[Assumptions]) -> None:
        self._inputs = inputs
        self._values: dict[str, Amount | None] = {}
        self._names: dict[str, str] = {}
        self._assumed: dict[str, Assumed] = {}
        self._figures: dict[str, Figure] = {}
        self.warnings: list[str] = []
        self.from_records = True
        for kind in kinds:
            record, defaults = inputs.assumed(kind), published(kind.METHOD)["defaults"]
            for key, field in kind.fields().items():
                value = getattr(record, key)
                value = Decimal(value) if isinstance(value, int) else None if value == "" else value
                value = inputs.setup.name(str(value)) if value and key in kind.references() else value
                self._assumed[key] = Assumed(key, field.label, field.unit, value, "", value is not None)
                self._names[key] = field.label
                self.default(key, defaults.get(key))

    def default(self, key: str, default: Amount | int | str | None, places: int | None = None) -> None:
        """Say what a blank assumption stands for."""
        default = Decimal(default) if isinstance(default, int) else default
        assumed = self._assumed[key]
        value = assumed.value if assumed.typed else default
        text = shown(default, places) if isinstance(default, Decimal) else default if isinstance(default, str) else ""
        self._assumed[key] = assumed._replace(value=None if isinstance(value, Missing) else value, default=text)
        if not isinstance(value, str):
            self._values[key] = needed(None, f"“{assumed.label}” is not set.") if value is None else value

    def typed(self, key: str) -> bool:
        return self._assumed[key].typed

    def choice(self, key: str) -> str:
        return self._assumed[key].text

    def __getitem__(self, key: str) -> Amount | None:
        return self._values[key]

    def amount(self, key: str) -> Amount:
        """For arithmetic on a figure that is not a ratio."""
        value = self._values[key]
        return needed(None, f"“{self._names[key]}” has no value.") if value is None else value

    def factor(self, key: str, name: str, value: Amount | int | None) -> None:
        """A number for equations to use, which is not a result."""
        self._values[key], self._names[key] = Decimal(value) if isinstance(value, int) else value, name

    def take(self, *keys: str) -> None:
        """Quantities of the protocol's account, under their own keys."""
        for quantity in map(QUANTITIES.__getitem__, keys):
            self.put(quantity.key, quantity.name, quantity.unit, self._inputs.report[quantity.key], quantity.places)

    def take_factors(self, *keys: str) -> None:
        for key in keys:
            self.factor(key, self._inputs.report.months[-1].factor(key).name, self._inputs.mean(key))

    def put(self, key: str, name: str, unit: str, value: Amount | None, places: int | None = 2, how: str = "") -> None:
        self.factor(key, name, value)
        self._figures[key] = Figure(key, name, unit, value, places, how)

    def work(self, key: str, name: str, unit: str, equation: str, places: int | None = 2) -> None:
        """A figure from others. It has no value if one of those has none, or if a divisor is zero."""
        used = {each: value for each in names_in(equation) if (value := self._values[each]) is not None}
        try:
            value = evaluate(equation, used) if len(used) == len(names_in(equation)) else None
        except ZeroDivisionError:
            value = None
        in_words, worked = readable(equation, self._names.__getitem__), readable(equation, self._number)
        self.factor(key, name, value)
        self._figures[key] = Figure(key, name, unit, value, places, in_words, worked)

    def _number(self, key: str) -> str:
        value = self._values[key]
        if not isinstance(value, Decimal):
            return shown(value)
        text = shown(value, max(0, 5 - value.adjusted()))  # six digits, enough to check the sum by
        return text.rstrip("0").rstrip(".") if "." in text else text

    def view(
        self, headline: Sequence[str], tables: Sequence[ResultTable], charts: Sequence[Chart], notes: Sequence[str]
    ) -> View:
        charts = [chart for chart in charts if not chart.is_empty]
        tables = [table for table in tables if table.rows]
        notes = list(filter(None, notes))
        assumed = list(self._assumed.values())
        return View(self._figures, headline, assumed, tables, charts, notes, self.warnings, self.from_records)

    def estimates(self) -> str:
        """A note of how much of the period's tons and miles was not measured, or nothing."""
        shares = {"dry tons": self._inputs.report["X_EST_TONS"], "miles": self._inputs.report["X_EST_MILES"]}
        parts = [f"{shown(x, 1)}% of the {what}" for what, x in shares.items() if isinstance(x, Decimal) and x]
        return f"Estimated, not measured: {' and '.join(parts)}." if parts else ""
