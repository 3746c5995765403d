"""The three plots of the running totals."""

from collections import defaultdict
from typing import NamedTuple

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.accounting.month import SourceLine
from biomass_desktop.accounting.report import Report
from biomass_desktop.project import Project
from biomass_desktop.project.lines import day_lines
from biomass_desktop.records.period import Period, month_name
from biomass_desktop.ui.theme import colours
from biomass_desktop.ui.widgets.plots import Plot

_MOST_MONTHS_BY_DAY = 5

# Each step of the waterfall, and whether it adds to the net.
_STEPS = (
    ("GHG_OB", "Burning", 1),
    ("GHG_DD", "Decay", 1),
    ("GHG_LF", "Landfill", 1),
    ("GHG_E", "Energy", 1),
    ("GHG_BCOM", "Boiler", -1),
    ("GHG_TRANS", "Transport", -1),
    ("GHG_PROC", "Machines", -1),
)


class Timeline(NamedTuple):
    step: str  # "day" or "month"
    labels: list[str]
    lines: list[tuple[int, SourceLine]]  # each with its place along the axis
    colours: dict[str, str]  # by the name of the source


def timeline(project: Project, report: Report) -> Timeline:
    active = Period(report.active_months[0].month, report.active_months[-1].month)
    if len(active.months) <= _MOST_MONTHS_BY_DAY:
        first, last = active.first_day, active.last_day
        days = [first.fromordinal(number) for number in range(first.toordinal(), last.toordinal() + 1)]
        step, labels = "day", [f"{month_name(str(day)[:7])[:3]} {day.day}" for day in days]
        lines = [((day - first).days, line) for day, line in day_lines(project, first, last)]
    else:
        months = [month for month in report.months if active.first <= month.month <= active.last]
        step, labels = "month", [f"{month_name(month.month)[:3]} {month.month[:4]}" for month in months]
        lines = [(place, line) for place, month in enumerate(months) for line in month.sources if line.eligible]
    series = colours().series
    names = sorted({line.name for _, line in lines})
    return Timeline(step, labels, lines, {name: series[index % len(series)] for index, name in enumerate(names)})


def _start(plot: Plot, timeline: Timeline, most_labels: int) -> None:
    plot.start()
    every = -(-len(timeline.labels) // most_labels)
    plot.name_ticks(list(enumerate(timeline.labels))[every // 2 :: every])
    plot.setXRange(-0.7, len(timeline.labels) - 0.3, padding=0)


def draw_tons(plot: Plot, timeline: Timeline) -> None:
    _start(plot, timeline, 11)
    heights: dict[int, float] = defaultdict(float)
    for name, colour in timeline.colours.items():
        for estimated in (False, True):
            tons = {
                place: float(amount)
                for place, line in timeline.lines
                if line.name == name and (amount := known(line.estimated_dry if estimated else line.measured_dry))
            }
            bases = [heights[place] for place in tons]
            for place, amount_ in tons.items():
                heights[place] += amount_
            plot.bars(list(tons), bases, [heights[place] for place in tons], colour, estimated=estimated)
    plot.setYRange(0, max(heights.values(), default=10) * 1.08, padding=0.02)


def draw_moisture(plot: Plot, timeline: Timeline) -> None:
    _start(plot, timeline, 5)
    highest = 60.0
    for name, colour in timeline.colours.items():
        for estimated in (False, True):
            points = {
                place: float(100 * (1 - dry / line.wet))
                for place, line in timeline.lines
                if line.name == name and bool(line.unmeasured_wet) == estimated and (dry := known(line.dry))
            }
            plot.dots(list(points), list(points.values()), colour, estimated=estimated)
            highest = max([highest, *points.values()])
    plot.setYRange(0, highest + 5, padding=0.02)


def draw_waterfall(plot: Plot, report: Report) -> None:
    plot.start()
    net = known(report["GHG_NET"])
    steps = [(name, sign * value, key) for key, name, sign in _STEPS if (value := known(report[key]))]
    if net is None or not steps:
        plot.name_ticks([])
        return
    green, blue, _, _, red, *_ = colours().series
    tons_share = float(known(report["X_EST_TONS"]) or 0) / 100
    shares = {"GHG_TRANS": float(known(report["X_EST_MILES"]) or 0) / 100, "GHG_PROC": _fuel_share(report)}
    level, levels = 0.0, [0.0]
    ticks = []
    for place, (name, value, key) in enumerate([*steps, ("Net", net, "")]):
        base = level if key else 0.0
        end = base + float(value)
        measured = base + float(value) * (1 - shares.get(key, tons_share) if key else 1)
        colour = blue if not key else green if value > 0 else red
        plot.bars([place], [base], [measured], colour)
        if measured != end:
            plot.bars([place], [measured], [end], colour, estimated=True)
        ticks.append((place, f"{'+' if key and value > 0 else ''}{shown(value, 1)}\n{name}"))
        level = end
        levels.append(end)
    plot.name_ticks(ticks)
    plot.getAxis("bottom").setHeight(2.3 * plot.fontMetrics().height())
    plot.setXRange(-0.6, len(steps) + 0.6, padding=0)
    plot.setYRange(min(levels), max(levels), padding=0.06)


def _fuel_share(report: Report) -> float:
    gallons = known(report["V_FF"])
    estimated = sum(known(line.estimated_gallons) or 0 for line in report.machines)
    return min(1.0, float(estimated / gallons)) if gallons and gallons > 0 else 0.0
