"""What was delivered and how quickly, by day, by landing and by month. It counts every load, eligible or not."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeVar

from biomass_desktop.accounting.amounts import ZERO, Amount, needed, total
from biomass_desktop.accounting.methods.inputs import DayLoads, DayWork, Inputs
from biomass_desktop.accounting.methods.view import Cell, Chart, Column, ResultTable, View, plotted, words
from biomass_desktop.accounting.methods.worksheet import Worksheet, ratio
from biomass_desktop.records.fleet import Machine
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.period import month_of

K = TypeVar("K", bound=Hashable)

_MOST_DAILY_BARS = 190
_PER_HOUR = Column("Green tons per grinder hour", 1)


@dataclass
class Output:
    loads: Decimal = ZERO
    wet: Decimal = ZERO
    dry: Amount = ZERO
    grinder_hours: Amount = ZERO
    gallons: Amount = ZERO
    delivery_days: set[dt.date] = field(default_factory=set)
    landings: dict[str, str] = field(default_factory=dict)  # each as it was first spelled

    @property
    def days(self) -> Decimal:
        return Decimal(len(self.delivery_days))

    @property
    def per_hour(self) -> Amount | None:
        return ratio(self.wet, self.grinder_hours)

    @property
    def where(self) -> str:
        return "; ".join(filter(None, self.landings.values()))


def _grinds(machine: Machine) -> bool:
    if machine.use:
        return machine.use == "grinder"
    return any(word in name_key(machine.name) for word in ("grinder", "chipper"))


def _by(inputs: Inputs, group: Callable[[DayLoads | DayWork], K]) -> dict[K, Output]:
    fraction = {(m.month, line.source): line.dry_fraction for m in inputs.report.months for line in m.sources}
    grinders = {id_ for id_, machine in inputs.setup.machines.items() if _grinds(machine)}
    outputs: dict[K, Output] = defaultdict(Output)
    lines: list[DayLoads | DayWork] = [*inputs.days.loads, *inputs.days.work]
    for line in lines:
        output = outputs[group(line)]
        output.landings.setdefault(name_key(line.landing), line.landing)
        if isinstance(line, DayLoads):
            output.loads += line.loads
            output.wet += line.wet
            output.dry += line.measured_dry + line.unmeasured_wet * fraction[month_of(line.date), line.source]
            output.delivery_days.add(line.date)
        else:
            output.gallons += needed(line.gallons, f"{inputs.setup.name(line.machine)} has an entry with no gallons.")
            if line.machine in grinders:
                output.grinder_hours += needed(line.hours, "A grinder has an end reading with no start.")
    return outputs


def whole(inputs: Inputs) -> Output:
    return _by(inputs, lambda _: None)[None]


def put_figures(sheet: Worksheet, output: Output) -> None:
    sheet.put("all_loads", "Loads", "loads", output.loads, 0)
    sheet.put("green_tons", "Green tons", "tons", output.wet, 1)
    sheet.put("dry_tons", "Dry tons", "BDT", output.dry, 1)
    sheet.put("delivery_days", "Days with deliveries", "days", output.days, 0)
    sheet.put("grinder_hours", "Grinder hours", "hours", output.grinder_hours, 1)
    sheet.work("loads_per_day", "Loads per day", "loads/day", "all_loads / delivery_days", 1)
    sheet.work("green_tons_per_grinder_hour", _PER_HOUR.title, "tons/hour", "green_tons / grinder_hours", 1)


def by_landing(inputs: Inputs, output: Output) -> ResultTable:
    def row(name: str, one: Output) -> list[Cell]:
        return [name, one.days, one.loads, ratio(one.loads, one.days), one.wet, one.grinder_hours, one.per_hour]

    landings = _by(inputs, lambda line: name_key(line.landing)).values()
    rows = [row(one.where or "Not named", one) for one in landings if one.loads or one.grinder_hours]
    columns = [words("Landing"), Column("Days", 0), Column("Loads", 0), Column("Loads per day", 1)]
    columns += [Column("Green tons", 1), Column("Grinder hours", 1), _PER_HOUR]
    return ResultTable("Production by landing", columns, [*rows, row("All", output)] if rows else [], [-1])


def _daily(days: dict[dt.date, Output], output: Output) -> ResultTable:
    def row(day: str, where: str, one: Output) -> list[Cell]:
        return [day, where, one.loads, one.wet, one.dry, one.grinder_hours, one.gallons, one.per_hour]

    rows = [row(str(day), one.where, one) for day, one in days.items()]
    columns = [words("Date"), words("Landing"), Column("Loads", 0), Column("Green tons", 1), Column("Dry tons", 1)]
    columns += [Column("Grinder hours", 1), Column("Machine fuel, gal", 1), _PER_HOUR]
    return ResultTable("Day by day", columns, [*rows, row("All", "", output)] if rows else [], [-1])


def _chart(inputs: Inputs, days: dict[dt.date, Output]) -> Chart:
    if days and (length := (max(days) - min(days)).days + 1) <= _MOST_DAILY_BARS:
        dates = [min(days) + dt.timedelta(number) for number in range(length)]
        tons = [days.get(day, Output()).dry for day in dates]
        return Chart("bars", "Dry tons by day", "BDT", plotted({"Dry tons": tons}), list(map(str, dates)))
    months = inputs.report.months
    tons = [total(line.dry for line in month.sources) for month in months]
    return Chart("bars", "Dry tons by month", "BDT", plotted({"Dry tons": tons}), [month.month for month in months])


def view(inputs: Inputs) -> View:
    """For the progress report. Its last table is the daily one."""
    sheet, output = Worksheet(inputs), whole(inputs)
    put_figures(sheet, output)
    sheet.work("moisture", "Moisture", "%", "(1 - dry_tons / green_tons) * 100", 1)
    sheet.work("green_tons_per_load", "Green tons per load", "tons", "green_tons / all_loads", 1)
    days = dict(sorted(_by(inputs, lambda line: line.date).items()))
    return sheet.view(
        ("all_loads", "green_tons", "dry_tons", "moisture", "green_tons_per_load"),
        [by_landing(inputs, output), _daily(days, output)],
        [_chart(inputs, days)],
        [ineligible_note(inputs), sheet.estimates()],
    )


def ineligible_note(inputs: Inputs) -> str:
    if not inputs.report["ineligible_loads"]:
        return ""
    return "Production and cost include the loads that are not eligible. Energy and emissions do not."
