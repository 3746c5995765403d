"""The factors of a period: each value that one had, and where it came from."""

from collections.abc import Collection, Iterator
from decimal import Decimal

from biomass_desktop.accounting.amounts import Amount, known, shown
from biomass_desktop.accounting.factors import Factor, gwp_set
from biomass_desktop.accounting.report import Report
from biomass_desktop.printing.forms.tables import lines, months_text
from biomass_desktop.printing.grid import Row
from biomass_desktop.printing.text import CAUTION, MUTED, Runs, plain, rich
from biomass_desktop.records.fleet import FUELS
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.units import KWH_PER_MMBTU, LB_PER_TON

# Factors that are listed only if they were used: the quantity or factor that then is not zero.
_USED_WITH = {
    "f_HEAT": "f_HEAT",
    "EF_HEAT": "f_HEAT",
    "f_FUEL": "f_FUEL",
    "EF_FUEL": "f_FUEL",
    "EF_CH4_BM": "EF_CH4_BM",
    "EF_N2O_BM": "EF_N2O_BM",
    "EF_LF_CH4": "BM_LF_D",
    "MPG_HAUL": "VM_EST",
    "M_EXPECTED": "BM_EST_D",
}


def factor_cell(report: Report, key: str) -> Runs:
    """Each value of a factor, with its months if it had several."""
    if key == "EF_FF":
        return _fuel_cell(report)
    return lines(*(lines(_value(key, value), _months(report, months)) for value, months in _values(report, key)))


def factor_rows(report: Report, setup: Setup) -> Iterator[Row]:
    unused = {"HHV_DEFAULT", *(f"EF_{fuel}" for fuel in FUELS if fuel not in _fuels(report))}
    unused |= {key for key, needs in _USED_WITH.items() if report.total(needs) == 0}
    for key in ("HHV", *report.months[0].factors.by_key):
        for factor, months in report.factor(key):
            if key not in unused or factor.overridden:
                label = rich(factor.name) + rich(f", {factor.symbol}" if factor.symbol else "", colour=MUTED)
                value = _number(_rounded(key, factor.value), 0 if key == "HHV" else None)
                source = lines(_source(factor), *(_bases(report, months) if key == "f" else ()))
                yield [label, value, rich(factor.unit), months_text(report, months), source]
    for unit_id in dict.fromkeys(line.unit for line in (*report.machines, *report.vehicles)):
        if (unit := setup.unit(unit_id)) and unit.fuel_lb_per_gallon is not None:
            label, value = plain(f"Fuel of {unit.name}"), _number(unit.fuel_lb_per_gallon)
            yield [label, value, rich("lb CO2/gal"), "", f"Set for this {unit.TITLE}"]


def departures(report: Report) -> Iterator[str]:
    """Sentences for the top of a form whose factors are not the protocol's."""
    ours = {(each.factors["GWP_CH4"], each.factors["GWP_N2O"]) for each in report.active_months}
    if ours != {gwp_set("protocol")}:
        methane, nitrous_oxide = gwp_set("protocol")
        yield (
            "This form departs from section 2.3 of the protocol, whose global warming potentials are"
            f" {methane} for CH4 and {nitrous_oxide} for N2O."
        )
    overridden = {
        factor.name: None
        for each in report.active_months
        for factor in each.factors.by_key.values()
        if factor.overridden
    }
    if overridden:
        yield f"Overridden defaults: {', '.join(overridden)}. Values and reasons are with the factors on Form C."


def _values(report: Report, key: str) -> list[tuple[Decimal | None, list[str]]]:
    months: dict[Decimal | None, list[str]] = {}
    for factor, its_months in report.factor(key):
        months.setdefault(known(factor.value), []).extend(its_months)
    return list(months.items())


def _value(key: str, value: Decimal | None) -> Runs:
    if value is not None and key == "f":
        return _number(_rounded(key, value)) + plain(
            f" kWh/MMBtu ({shown(value / KWH_PER_MMBTU * 100, 1)}%)", colour=MUTED
        )
    if value is not None and key == "EF_E":
        return _number(value / LB_PER_TON) + plain(f" tons/MWh ({shown(value, None)} lb/MWh)", colour=MUTED)
    return _number(value)


def _rounded(key: str, value: Amount) -> Amount:
    """An f that was worked out from a heat rate or a percentage has no end. Its source gives what was typed."""
    return round(value, 2) if key == "f" and isinstance(value, Decimal) and value != round(value, 3) else value


def _number(value: Amount | None, places: int | None = None) -> Runs:
    return plain(shown(value, places)) if isinstance(value, Decimal) else plain("not set", colour=MUTED)


def _months(report: Report, months: list[str]) -> Runs:
    text = months_text(report, months)
    return plain(f"in {text}", colour=MUTED) if text else ()


def _fuels(report: Report) -> dict[str, dict[Decimal | None, list[str]]]:
    """Each fuel that was burned, each factor that it had, and in which months."""
    fuels: dict[str, dict[Decimal | None, list[str]]] = {}
    for month in report.months:
        for line in (*month.machines, *month.vehicles):
            fuels.setdefault(line.fuel, {}).setdefault(known(line.lb_per_gallon), []).append(month.month)
    return fuels


def _fuel_cell(report: Report) -> Runs:
    values = [
        lines(
            plain(f"{fuel or 'unnamed fuel'} ", colour=MUTED) + _number(value),
            _months(report, months) if len(factors) > 1 else (),
        )
        for fuel, factors in sorted(_fuels(report).items())
        for value, months in factors.items()
    ]
    return lines(*values) or plain("no fuel burned", colour=MUTED)


def _bases(report: Report, months: Collection[str]) -> Iterator[Runs]:
    """Form C travels without Form B, so it too must show that an efficiency is only a typical one."""
    stated = dict.fromkeys(each.factors.efficiency_basis for each in report.months if each.month in months)
    return (plain(basis) for basis in stated if basis)


def _source(factor: Factor) -> Runs:
    source = plain(factor.source)
    if factor.overridden:
        reason = f"Overrides the default. Reason: {factor.reason or 'none given'}"
        return lines(source, plain(reason, bold=True, colour=CAUTION))
    return lines(source, plain(factor.reason, colour=MUTED) if factor.reason else ())
