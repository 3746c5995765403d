"""Any result opened up: its equation with the numbers filled in, its inputs, and the records behind it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from biomass_desktop.accounting import month as monthly
from biomass_desktop.accounting.amounts import Amount, shown
from biomass_desktop.accounting.formulas import names_in, readable
from biomass_desktop.accounting.month import MonthAccount, SourceLine, UnitLine
from biomass_desktop.accounting.quantities import QUANTITIES, RATIOS, Quantity
from biomass_desktop.accounting.report import Report
from biomass_desktop.records.deliveries import HeatingValue, Load
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.period import Period, month_name
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.wording import counted

_FATES = {"OB": 0, "DD": 1, "LF": 2}


@dataclass(frozen=True)
class Traced:
    key: str
    symbol: str
    name: str
    unit: str
    value: Amount | None
    places: int | None = 2
    equation: str = ""  # in symbols or words
    working: str = ""  # the same with the numbers filled in
    reference: str = ""  # the protocol's equation, or a factor's source
    estimated: bool = False  # some of it rests on an estimate
    inputs: tuple["Traced", ...] = ()
    records: Selection | None = None

    @property
    def text(self) -> str:
        return shown(self.value, self.places)


def trace(report: Report, key: str) -> Traced:
    quantity = QUANTITIES[key]
    if quantity in RATIOS:
        ratio = _worked_out(quantity, report[key], [trace(report, name) for name in names_in(quantity.equation)])
        return replace(ratio, estimated=ratio.estimated and not _estimate_cancels(report, key))
    if len(report.active_months) == 1:
        return _in_month(report.active_months[0], key)
    months = [replace(_in_month(each, key), name=month_name(each.month), symbol="") for each in report.active_months]
    return _sum(quantity, report[key], "the sum of the months", months)


def is_estimated(report: Report, key: str) -> bool:
    """What `trace` would say of a quantity that adds up over months, without writing out its working."""
    months = report.active_months
    return (len(months) == 1 or report[key] != 0) and any(_is_estimated_in(month, key) for month in months)


def _is_estimated_in(month: MonthAccount, key: str) -> bool:
    if key not in QUANTITIES:
        return _factor(month, key).estimated
    if month.values[key] == 0:
        return False
    if equation := QUANTITIES[key].equation:
        return any(_is_estimated_in(month, name) for name in names_in(equation))
    if key in monthly.MACHINE_TERMS or key in monthly.VEHICLE_TERMS:
        lines = month.machines if key in monthly.MACHINE_TERMS else month.vehicles
        return any(_is_unit_estimated(key, line) for line in lines)
    return any(_is_source_estimated(key, line) for line in month.sources if line.eligible)


def _is_source_estimated(key: str, line: SourceLine) -> bool:
    return key.endswith("_D") and bool(line.unmeasured_wet and monthly.SOURCE_TERMS[key](line))


def _is_unit_estimated(key: str, line: UnitLine) -> bool:
    return line.estimated_gallons != 0 if key.startswith(("GHG", "V_")) else line.estimated_haul


def _estimate_cancels(report: Report, key: str) -> bool:
    """Estimated dry tons only weight these means, so they do not make an estimate of a value that was given."""
    if key == "HHV_BM":
        return all(each.hhv_month for each in report.months if each.values["loads"] != 0)
    if key in ("X_OB_D", "X_DD_D", "X_LF_D"):
        lines = (line for each in report.months for line in each.sources if line.eligible)
        return len({line.shares[_FATES[key[2:4]]] for line in lines}) == 1
    return False


def _in_month(month: MonthAccount, key: str) -> Traced:
    if key not in QUANTITIES:
        return _factor(month, key)
    quantity, value = QUANTITIES[key], month.values[key]
    if quantity.equation:
        return _worked_out(quantity, value, [_in_month(month, name) for name in names_in(quantity.equation)])
    if key in monthly.MACHINE_TERMS:
        return _sum(quantity, value, "the sum over machines", list(_units(month, quantity, month.machines)))
    if key in monthly.VEHICLE_TERMS:
        return _sum(quantity, value, "the sum over vehicles", list(_units(month, quantity, month.vehicles)))
    eligible = key in monthly.SOURCE_TERMS
    lines = [_source(month, quantity, line) for line in month.sources if line.eligible == eligible]
    return _sum(quantity, value, "the sum over sources", lines)


def _figure(quantity: Quantity, value: Amount | None, equation: str, working: str, inputs: list[Traced]) -> Traced:
    key, symbol, name, unit, _, reference, places = quantity
    estimated = any(each.estimated for each in inputs) and value != 0
    return Traced(key, symbol, name, unit, value, places, equation, working, reference, estimated, tuple(inputs))


def _worked_out(quantity: Quantity, value: Amount | None, inputs: list[Traced]) -> Traced:
    by_key = {each.key: each for each in inputs}

    def number(key: str) -> str:
        each = by_key[key]
        if not isinstance(each.value, Decimal):
            return "?"
        return f"({each.text})" if each.value < 0 else each.text

    symbols = readable(quantity.equation, lambda key: by_key[key].symbol or by_key[key].name.lower())
    return _figure(quantity, value, symbols, readable(quantity.equation, number), inputs)


def _sum(quantity: Quantity, value: Amount | None, words: str, terms: list[Traced]) -> Traced:
    return _figure(quantity, value, words, " + ".join(term.text for term in terms).replace("+ −", "− ") or "0", terms)


def _factor(month: MonthAccount, key: str) -> Traced:
    factor = month.factor(key)
    reference = f"{factor.source}: {factor.reason}" if factor.reason else factor.source
    figure = Traced(key, factor.symbol, factor.name, factor.unit, factor.value, None, reference=reference)
    if key != "HHV":
        return figure
    results = Selection(HeatingValue, Period.month(month.hhv_month)) if month.hhv_month else None
    return replace(figure, estimated=not month.hhv_month, records=results)


def _term(quantity: Quantity, name: str, value: Amount, working: str, estimated: bool, of: Selection) -> Traced:
    return Traced(quantity.key, "", name, quantity.unit, value, quantity.places, "", working, "", estimated, records=of)


def _source(month: MonthAccount, quantity: Quantity, line: SourceLine) -> Traced:
    key = quantity.key
    value = {**monthly.SOURCE_TERMS, **monthly.INELIGIBLE_TERMS}[key](line)
    dry = key.endswith("_D")
    estimate = (
        f"{shown(line.unmeasured_wet)} green tons × {shown(line.dry_fraction, 4)}, estimated from {line.estimate_basis}"
    )
    working = counted(line.loads, "load")
    if key[3:5] in _FATES:
        working = f"{shown(line.dry if dry else line.wet)} × {shown(line.shares[_FATES[key[3:5]]], None)}%"
    elif key == "BM_T_D":
        working = f"{shown(line.measured_dry)} sampled or given" + (f" + {estimate}" if line.unmeasured_wet else "")
    elif key == "BM_EST_D":
        working = estimate
    loads = Selection(Load, Period.month(month.month), where={"source": line.source, "rejected": ""})
    return _term(quantity, line.name, value, working, _is_source_estimated(key, line), loads)


def _units(month: MonthAccount, quantity: Quantity, lines: tuple[UnitLine, ...]) -> Iterator[Traced]:
    key, period = quantity.key, Period.month(month.month)
    is_machine = key in monthly.MACHINE_TERMS
    for line in lines:
        value = {**monthly.MACHINE_TERMS, **monthly.VEHICLE_TERMS}[key](line)
        kind = Hours if is_machine else Mileage
        records = Selection(kind, period, where={kind.UNIT: line.unit})
        working, estimated = "as logged", _is_unit_estimated(key, line)
        if line.estimated_haul:
            records = Selection(Load, period, where={"truck": line.unit, "direction": ""})
            working = "loads × their sources' round trips"
        if key.startswith("GHG"):
            working = f"{shown(line.gallons, 1)} gal {line.fuel} × {shown(line.lb_per_gallon, None)} lb ÷ 2000"
        elif key.startswith("V_"):
            working = f"for {shown(line.worked, 1)} {kind.AMOUNT}"
            if estimated:
                working += f"; {shown(line.estimated_gallons, 1)} gal estimated from its rate"
        yield _term(quantity, line.name, value, working, estimated, records)
