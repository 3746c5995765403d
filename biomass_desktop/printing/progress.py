"""A progress report for funders: production, cost, energy, air pollutants and greenhouse gases."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

from reportlab.graphics.charts.barcharts import VerticalBarChart
from reportlab.graphics.charts.lineplots import LinePlot
from reportlab.graphics.shapes import Drawing, Rect, String
from reportlab.lib.colors import HexColor
from reportlab.platypus import CondPageBreak, Flowable

from biomass_desktop.accounting.methods import air, cost, energy, production, study
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Chart, Figure, ResultTable, View, lowered
from biomass_desktop.accounting.report import Report
from biomass_desktop.printing.document import WIDTH, Running, facts, heading, note, paragraph, render, title
from biomass_desktop.printing.forms.tables import result
from biomass_desktop.printing.grid import Grid, GridColumn, Shaded
from biomass_desktop.printing.text import (
    ACCENT,
    BOLD,
    CAUTION,
    INK,
    MUTED,
    REGULAR,
    RULE,
    Runs,
    plain,
    printable,
    rich,
    width,
)

_HEIGHT, _LEFT, _BOTTOM, _TOP = 178, 44, 30, 30
_COLOURS = [HexColor(colour) for colour in ("#c9822b", ACCENT)]
_MOST_LABELS = 9
_NETS = ("GHG_NET_PROTOCOL", "GHG_NET", "GHG_NET_PER_DRY_TON")


def drawing(chart: Chart) -> Drawing:
    """Of bars, lines or a waterfall."""
    page = Drawing(WIDTH, _HEIGHT, initialFontName=REGULAR)
    plot: Any = {"bars": _bars, "lines": _lines, "waterfall": _waterfall}[chart.kind](chart)
    plot.x, plot.y, plot.width, plot.height = _LEFT, _BOTTOM, WIDTH - _LEFT - 14, _HEIGHT - _BOTTOM - _TOP
    page.add(plot)
    _write(page, 0, _HEIGHT - 12, f"{chart.title}, {chart.unit}", BOLD, 9.5)
    _write(page, _LEFT + plot.width / 2, 3, chart.x_unit, anchor="middle")
    right = WIDTH
    for name, colour in (
        reversed(list(zip(chart.series, _colours(chart), strict=True))) if len(chart.series) > 1 else ()
    ):
        right -= width(plain(name), 8.5) + 22
        page.add(Rect(right + 10, _HEIGHT - 12, 7, 7, fillColor=colour, strokeColor=colour))
        _write(page, right + 20, _HEIGHT - 11.5, name)
    return page


def _write(
    page: Drawing,
    x: float,
    y: float,
    text: str,
    font: str = REGULAR,
    size: float = 8.5,
    anchor: Literal["start", "middle"] = "start",
) -> None:
    text = printable(lowered(text))
    page.add(String(x, y, text, fontName=font, fontSize=size, fillColor=HexColor(INK), textAnchor=anchor))


def _colours(chart: Chart) -> list[Any]:
    return _COLOURS[-len(chart.series) :]


def _style(across: Any, up: Any) -> None:
    for axis in (across, up):
        axis.labels.fontName, axis.labels.fontSize, axis.labels.fillColor = REGULAR, 8, HexColor(MUTED)
        axis.strokeColor, axis.strokeWidth, axis.visibleTicks = HexColor(MUTED), 0.5, False
    up.visibleAxis, up.visibleGrid, up.gridStrokeColor, up.gridStrokeWidth = False, True, HexColor(RULE), 0.4
    up.forceZero, up.rangeRound, up.labelTextFormat = True, "both", _number


def _number(value: float) -> str:
    return f"{value:,.10g}".replace("-", "−")


def _label_bars(plot: Any, texts: list[list[str]]) -> None:
    plot.barLabelFormat, plot.barLabelArray = "values", texts
    plot.barLabels.fontName, plot.barLabels.fontSize, plot.barLabels.nudge = REGULAR, 8, 6


def _bar_chart(chart: Chart, data: list[list[float]]) -> Any:
    plot: Any = VerticalBarChart()
    every = math.ceil(len(chart.labels) / _MOST_LABELS) if chart.kind == "bars" else 1
    names = map(lowered, chart.labels)
    plot.data, plot.bars.strokeColor = data, None
    plot.categoryAxis.categoryNames = [printable(name) * (at % every == 0) for at, name in enumerate(names)]
    plot.categoryAxis.labelAxisMode, plot.categoryAxis.labels.textAnchor = "low", "middle"
    plot.barLabels.fontName = REGULAR
    _style(plot.categoryAxis, plot.valueAxis)
    return plot


def _bars(chart: Chart) -> Any:
    plot = _bar_chart(chart, [list(values) for values in chart.series.values()])
    for index, colour in enumerate(_colours(chart)):
        plot.bars[index].fillColor = colour
    if len(chart.labels) <= _MOST_LABELS:
        _label_bars(plot, [[_number(round(value, 1)) for value in values] for values in plot.data])
    return plot


def _waterfall(chart: Chart) -> Any:
    """Each step floats on a clear bar. One that crosses zero is drawn in two parts, as stacks grow from zero."""
    (heights,) = chart.series.values()
    parts = []
    for low, high in map(sorted, chart.spans()):
        clear = max(low, 0) + min(high, 0)
        parts.append((clear, max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)))
    plot = _bar_chart(chart, [list(column) for column in zip(*parts, strict=True)])
    plot.categoryAxis.style = "stacked"
    plot.categoryAxis.categoryNames = [
        f"{name}\n{_number(round(height))}"
        for name, height in zip(plot.categoryAxis.categoryNames, heights, strict=True)
    ]
    plot.bars[0].fillColor = None
    for index, height in enumerate(heights):
        is_total = index in (0, len(heights) - 1)
        colour = HexColor(MUTED) if is_total else _COLOURS[height > 0]
        plot.bars[1, index].fillColor = plot.bars[2, index].fillColor = colour
    return plot


def _lines(chart: Chart) -> Any:
    plot: Any = LinePlot()
    plot.data = [list(zip(chart.x, values, strict=True)) for values in chart.series.values()]
    for index, colour in enumerate(_colours(chart)):
        plot.lines[index].strokeColor, plot.lines[index].strokeWidth = colour, 1.6
    plot.lineLabels.fontName = REGULAR
    plot.xValueAxis.labelTextFormat, plot.xValueAxis.joinAxisMode = _number, "bottom"
    _style(plot.xValueAxis, plot.yValueAxis)
    return plot


def progress_pdf(inputs: Inputs, today: dt.date) -> bytes:
    definition, period = inputs.setup.definition, inputs.report.period
    made, costs, power = production.view(inputs), cost.view(inputs), energy.view(inputs)
    pollutants, gases = air.view(inputs), study.view(inputs)
    about = {
        "Project": definition.title,
        "Developer": definition.developer,
        "Place": definition.address,
        "Energy plant": definition.facility,
        "Period": period.name,
        "Prepared on": str(today),
    }
    summary = [
        *(made.figures[key] for key in ("all_loads", "dry_tons")),
        costs.figures["cost_per_dry_ton"],
        power.figures["MWH"],
        *(pollutants.figures[key] for key in air.POLLUTANTS),
        gases.figures["GHG_NET"],
    ]
    story = [
        title("Progress report"),
        facts((label, text) for label, text in about.items() if text),
        *_net(inputs.report),
        *heading("In brief"),
        _figures(summary),
        *_section("Production", made, made.tables[:1], ()),
        *_section("Cost", costs, costs.tables[:1], [*made.notes, cost.ABOUT_2008]),
        *_section("Energy", power, power.tables, made.notes),
        *_section("Air pollutants", pollutants, pollutants.tables, made.notes),
        *_section("Greenhouse gases", replace(gases, headline=_NETS), gases.tables, made.notes),
    ]
    for table in made.tables[1:]:
        story += [*heading(table.title, room=300), _grid(table)]
    footer = "Not the credited figures: see Forms B and C"
    return render(story, Running("Progress report", f"{definition.title} · {period.name}", footer))


def _net(report: Report) -> Iterator[Flowable]:
    net = result(report, "GHG_NET", bold=True) + rich(" tons CO2e" * (not report.missing), bold=True)
    yield Grid(
        [GridColumn(), GridColumn()], [Shaded([plain("Net reduction by the protocol", bold=True), net])], size=13
    )
    yield note(
        "It is worked out as on Form C, from the records as they are today. Until that form is signed and verified, it"
        " is not the credited figure. The other figures in this report are never credited."
    )


def _section(name: str, view: View, tables: Sequence[ResultTable], said: Sequence[str]) -> Iterator[Flowable]:
    """`said` holds the notes to leave out."""
    yield from heading(name, room=320 if view.charts else 150)
    yield _figures(view.figures[key] for key in view.headline)
    if view.missing:
        yield paragraph(plain(f"Incomplete. {' '.join(view.missing)}", colour=CAUTION))
    for warning in view.warnings:
        yield paragraph(plain(warning, colour=CAUTION))
    yield from map(drawing, view.charts)
    for table in tables:
        yield from (CondPageBreak(min(60 + 16 * len(table.rows), 230)), paragraph(rich(table.title, bold=True)))
        yield _grid(table)
    yield from (note(each) for each in view.notes if each not in said)
    assumed: Runs = ()
    for each in (each for each in view.assumed if each.text):
        assumed += rich(f"{'; ' if assumed else 'Assumed. '}{each.label}: ", colour=MUTED)
        assumed += plain(each.with_unit, colour=MUTED)
    if assumed:
        yield paragraph(assumed + plain(".", colour=MUTED), size=8.5)


def _figures(figures: Iterable[Figure]) -> Flowable:
    rows = [(rich(each.name), plain(each.text, bold=True), rich(each.unit, colour=MUTED)) for each in figures]
    return Grid([GridColumn(share=5), GridColumn(share=2, right=True), GridColumn(share=3)], rows, size=9.5)


def _grid(table: ResultTable) -> Flowable:
    texts = table.texts()

    def share(index: int) -> int:
        longest_word = max(map(len, table.columns[index].title.split()))
        return 3 + min(max(8, longest_word, *(len(row[index]) for row in texts)), 40)

    columns = [GridColumn(each.title, share(index), not each.words) for index, each in enumerate(table.columns)]
    style = rich if table.ours else plain
    rows = [
        Shaded([style(cell, bold=True) for cell in row]) if table.is_total(index) else list(map(style, row))
        for index, row in enumerate(texts)
    ]
    return Grid(columns, rows)
