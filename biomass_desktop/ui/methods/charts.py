"""A method's chart on screen."""

import math
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.methods.view import Chart, lowered
from biomass_desktop.ui.theme import colours
from biomass_desktop.ui.widgets.plots import Plot

_MOST_LABELS = 12
_MOST_BARS_WITH_FIGURES = 16


def key(chart: Chart) -> list[tuple[str, str]]:
    """Each series with its colour."""
    green, blue, amber, *_ = colours().series
    return list(zip(chart.series, (amber, green, blue) if len(chart.series) > 1 else (green,), strict=False))


def draw(plot: Plot, chart: Chart) -> None:
    plot.start(chart.x_unit)
    plot.getAxis("bottom").tickStrings = plot.getAxis("left").tickStrings
    # pyqtgraph finds the width that labels need only after it has painted once without them.
    largest = max(abs(value) for values in chart.series.values() for value in values)
    widest = map(lowered, chart.labels) if chart.kind == "tornado" else [f"−{largest * 2:,.0f}", "−0.005"]
    plot.getAxis("left").setWidth(max(map(plot.fontMetrics().horizontalAdvance, widest)) + 16)
    {"bars": _bars, "lines": _lines, "waterfall": _waterfall, "tornado": _tornado}[chart.kind](plot, chart)


def _figure(value: float) -> str:
    """Three digits or so."""
    return shown(Decimal(value), min(4, max(0, 2 - math.floor(math.log10(abs(value)))))) if value else "0"


def _frame(plot: Plot, chart: Chart, levels: list[float]) -> None:
    every = math.ceil(len(chart.labels) / _MOST_LABELS)
    plot.name_ticks(list(enumerate(map(lowered, chart.labels)))[::every])
    plot.setXRange(-0.6, len(chart.labels) - 0.4, padding=0)
    low, high = min(0, *levels), max(0, *levels)
    room = 0.14 * (high - low)
    plot.setYRange(low - room * (low < 0), high + room, padding=0.01)


def _bars(plot: Plot, chart: Chart) -> None:
    thickness = 0.8 / len(chart.series)
    levels = [value for values in chart.series.values() for value in values]
    for index, (name, colour) in enumerate(key(chart)):
        values = chart.series[name]
        places = [place - 0.4 + thickness * (index + 0.5) for place in range(len(values))]
        plot.bars(places, [0] * len(values), values, colour, thickness=thickness * 0.92)
        for place, value in zip(places, values, strict=True) if len(levels) <= _MOST_BARS_WITH_FIGURES else ():
            plot.write(place, value, _figure(value), (0.5, 0 if value < 0 else 1))
    _frame(plot, chart, levels)


def _waterfall(plot: Plot, chart: Chart) -> None:
    green, blue, _, _, red, *_ = colours().series
    spans = chart.spans()
    for place, (start, end) in enumerate(spans):
        is_total = place in (0, len(spans) - 1)
        plot.bars([place], [start], [end], blue if is_total else green if end > start else red)
        plot.write(place, max(start, end), "+" * (end > start and not is_total) + _figure(end - start))
    _frame(plot, chart, [end for _, end in spans])


def _lines(plot: Plot, chart: Chart) -> None:
    plot.plot([chart.x[0], chart.x[-1]], [0, 0], pen=colours().edge)
    for name, colour in key(chart):
        plot.line(chart.x, chart.series[name], colour)


def _tornado(plot: Plot, chart: Chart) -> None:
    places = [-place for place in range(len(chart.labels))]
    for name, colour in key(chart):
        plot.bars(places, [chart.base] * len(places), chart.series[name], colour, sideways=True, thickness=0.65)
    for place, *ends in zip(places, *chart.series.values(), strict=True):
        plot.write(min(ends), place, _figure(min(ends)), (1, 0.5))
        plot.write(max(ends), place, _figure(max(ends)), (0, 0.5))
    plot.line([chart.base] * 2, [0.5, places[-1] - 0.5], colours().muted)
    plot.name_ticks(list(zip(places, map(lowered, chart.labels), strict=True)), "left")
    plot.showGrid(x=True, y=False, alpha=0.25)
    levels = [chart.base, *(value for values in chart.series.values() for value in values)]
    plot.setXRange(min(levels), max(levels), padding=0.13)
    plot.setYRange(places[-1] - 0.5, 0.5, padding=0)
