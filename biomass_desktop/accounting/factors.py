"""The factors in force in a month: the edition's defaults, under whatever the project has set."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from biomass_desktop.accounting.amounts import Amount, needed, shown
from biomass_desktop.files import bundled
from biomass_desktop.records.parameters import Parameters

NO_LANDFILL_IN_3_1 = "Edition 3.1 has no landfill baseline"


class Factor(NamedTuple):
    key: str
    symbol: str
    name: str
    unit: str
    value: Amount
    source: str
    overridden: bool = False  # it departs from the protocol's default
    reason: str = ""


@dataclass(frozen=True)
class Factors:
    edition: str
    by_key: Mapping[str, Factor]
    efficiency_basis: str
    moisture_method: str
    heating_value_method: str
    sampling_place: str

    def __getitem__(self, key: str) -> Amount:
        return self.by_key[key].value


@functools.cache
def _table() -> dict[str, Any]:
    import tomllib

    return tomllib.loads(bundled("resources", "factors", "protocol.toml").read_text("utf-8"))


def gwp_set(name: str) -> tuple[Decimal, Decimal]:
    """The GWPs of CH4 and N2O in "protocol", "AR4", "AR5" or "AR6"."""
    methane, nitrous_oxide = _table()["gwp"][name]["values"]
    return Decimal(methane), Decimal(nitrous_oxide)


def field_of(key: str) -> str:
    """The parameter that sets a factor."""
    return str(_table()["factors"][key]["field"])


def factors_in(month: str, parameters: Sequence[Parameters]) -> Factors:
    return _factors(tuple(each for each in parameters if each.month <= month))


@functools.lru_cache(maxsize=256)
def _factors(sets: tuple[Parameters, ...]) -> Factors:
    def latest(field: str) -> str:
        return next((getattr(each, field) for each in reversed(sets) if getattr(each, field)), "")

    edition = latest("edition") or "6.3"
    factors = {key: _default(key, row, edition) for key, row in _table()["factors"].items()}
    defaults = dict(factors)
    for each in sets:
        for key, value, source in _set_by(each):
            default = defaults[key].value
            departs = isinstance(default, Decimal) and value != default and "own" not in _table()["factors"][key]
            factors[key] = factors[key]._replace(value=value, source=source, overridden=departs, reason=each.reason)
    if edition == "3.1":
        refused = needed(None, f"{NO_LANDFILL_IN_3_1}, but a source has a landfill share.")
        factors["EF_LF_CH4"] = defaults["EF_LF_CH4"]._replace(value=refused, source=NO_LANDFILL_IN_3_1)
    methods = map(latest, ("efficiency_basis", "moisture_method", "heating_value_method", "sampling_place"))
    return Factors(edition, factors, *methods)


def _default(key: str, row: Mapping[str, str], edition: str) -> Factor:
    field = Parameters.fields()[row["field"]]
    text = row.get(edition, row.get("default"))
    value = needed(None if text is None else Decimal(text), f"{field.label} ({field.name}) is not set.")
    source = "Not set" if text is None else row.get("source", f"Protocol {edition} default")
    return Factor(key, row["symbol"], field.label, field.unit, value, source)


def _set_by(parameters: Parameters) -> Iterator[tuple[str, Decimal, str]]:
    source = f"Project parameters from {parameters.month}"
    for key, row in _table()["factors"].items():
        if (value := getattr(parameters, row["field"])) is not None:
            yield key, value, source
    for name in parameters.given("heat_rate_btu_per_kwh", "efficiency_pct"):
        given = f"{shown(getattr(parameters, name), None)} {Parameters.fields()[name].unit}"
        yield "f", parameters.f or Decimal(0), f"{source}, given as {given}"
    if parameters.gwp:
        for key, value in zip(("GWP_CH4", "GWP_N2O"), gwp_set(parameters.gwp), strict=True):
            yield key, value, _table()["gwp"][parameters.gwp]["source"]
