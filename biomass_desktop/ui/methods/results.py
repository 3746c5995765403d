"""A method's results, top to bottom: headline figures, plots, tables, notes and the working."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QSizePolicy, QVBoxLayout, QWidget

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.methods import view as shapes
from biomass_desktop.accounting.methods.view import Chart, View, lowered
from biomass_desktop.accounting.report import Report
from biomass_desktop.ui.theme import colours
from biomass_desktop.ui.widgets.layout import GAP, Notice, column, label, row
from biomass_desktop.ui.widgets.plots import Plot, key_markup
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.widgets.tile import Tile

_MOST_LABELS = 12
_MOST_BARS_WITH_FIGURES = 16
W = TypeVar("W", bound=QWidget)

_MOST_ROWS_UNSCROLLED = 25
_MOST_CAUSES = 6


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


class ChartCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title, self._key = label(role="heading", wrap=True), label(role="caption")
        self._key.setTextFormat(Qt.TextFormat.RichText)
        self.plot = Plot("Plot")
        self.plot.setFixedHeight(13 * self.fontMetrics().height())
        self.setLayout(column(row((self.title, 1), self._key), self.plot, margin=12, gap=2))

    def show_chart(self, chart: Chart) -> None:
        self.title.setText(lowered(f"{chart.title}, {chart.unit}"))
        self.plot.setAccessibleName(chart.title)
        self._key.setText(key_markup(key(chart)) if len(chart.series) > 1 or chart.kind == "lines" else "")
        draw(self.plot, chart)


class TableCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title, self.table = label(role="heading", wrap=True), Table("Table")
        self.table.setSortingEnabled(False)
        self.table.horizontalHeader().setStretchLastSection(False)
        self.setLayout(column(self.title, self.table, margin=12, gap=4))

    def show_table(self, table: shapes.ResultTable) -> None:
        def cell(value: shapes.Cell, of: shapes.Column, style: str) -> Cell:
            if isinstance(value, str):
                return Cell(lowered(value) if table.ours else value, style=style)
            return Cell("—") if value is None else figure(value, of.places, style=style)

        rows = [
            [cell(value, of, "bold" * table.is_total(index)) for value, of in zip(values, table.columns, strict=True)]
            for index, values in enumerate(table.rows)
        ]
        self.title.setText(lowered(table.title))
        self.table.setAccessibleName(table.title)
        self.table.show_rows(rows, [Heading(lowered(of.title), not of.words) for of in table.columns])
        lines = min(len(rows), _MOST_ROWS_UNSCROLLED) * self.table.verticalHeader().defaultSectionSize()
        around = (
            self.table.horizontalHeader().sizeHint().height() + self.table.horizontalScrollBar().sizeHint().height()
        )
        self.table.setFixedHeight(lines + around + 2)
        self._spread()

    def _spread(self) -> None:
        """Share the spare width among the columns, so that no figure strays far from its row's name."""
        self.table.fit_columns()
        header = self.table.horizontalHeader()
        spare = self.table.width() - self.table.verticalScrollBar().sizeHint().width() - 2 - header.length()
        for index in range(header.count()) if spare > 0 else ():
            header.resizeSection(index, header.sectionSize(index) + spare // header.count())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._spread()


class Results(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.tiles: dict[str, Tile] = {}
        self.charts: list[ChartCard] = []
        self.tables: list[TableCard] = []
        self._tile_grid, self._chart_box, self._table_box = QGridLayout(), column(), column()
        self._tile_grid.setSpacing(GAP)
        self.problem, self.warning = Notice(), Notice()
        self._notes, self._working = label(role="muted", wrap=True), label(wrap=True)
        self._working.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._working.hide()
        self.show_working = QCheckBox("Show the working")
        self.show_working.toggled.connect(self._working.setVisible)
        self._body = QWidget()
        parts = self._tile_grid, self.warning, self._chart_box, self._table_box, self._notes
        self._body.setLayout(column(*parts, self.show_working, self._working))
        self.setLayout(column(self.problem, self._body, None))
        # The tiles make room by wrapping, so they must not set the least width.
        self._body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def withdraw(self, why: str) -> None:
        self.problem.say(why, "error")
        self._body.hide()

    def show_view(self, view: View, report: Report) -> None:
        self.setEnabled(True)
        self._body.show()
        missing = view.missing[:_MOST_CAUSES] + ["…"] * (len(view.missing) > _MOST_CAUSES)
        if missing and not view.from_records and all(cause.endswith("” is not set.") for cause in view.missing):
            self.problem.say(f"Fill in the assumptions at the left to see a result. {' '.join(missing)}")
        elif missing:
            rates = " To enter rates, open Cost and choose Rates." * any("cost rate" in cause for cause in missing)
            self.problem.say(f"Incomplete. {' '.join(missing)}{rates}", "error")
        elif view.from_records and not any(month.has_records for month in report.months):
            self.problem.say(f"Nothing is recorded in {report.period.name}. Choose another period at the top.")
        else:
            self.problem.say("")
        self.warning.say(" ".join(view.warnings), "warning")
        self._show_tiles(view)
        for card, chart in zip(
            _cards(self.charts, ChartCard, self._chart_box, len(view.charts)), view.charts, strict=True
        ):
            card.show_chart(chart)
        for box, table in zip(
            _cards(self.tables, TableCard, self._table_box, len(view.tables)), view.tables, strict=True
        ):
            box.show_table(table)
        self._notes.setText("\n".join(f"• {lowered(note)}" for note in view.notes))
        self._working.setText(lowered("\n\n".join(_working(view))))

    def _show_tiles(self, view: View) -> None:
        for tile in self.tiles.values():
            self._tile_grid.removeWidget(tile)
            tile.hide()
            tile.deleteLater()
        self.tiles = {key: Tile(lowered(view.figures[key].name)) for key in view.headline}
        for key, tile in self.tiles.items():
            tile.show_amount(view[key], view.figures[key].places, lowered(view.figures[key].unit))
        self._wrap_tiles()

    def _wrap_tiles(self) -> None:
        tiles = list(self.tiles.values())
        across = len(tiles)
        if sum(tile.minimumSizeHint().width() + GAP for tile in tiles) > self.width():
            across = max(1, self.width() // (max(tile.minimumSizeHint().width() for tile in tiles) + GAP))
        for index, tile in enumerate(tiles):
            self._tile_grid.addWidget(tile, *divmod(index, across))
            self._tile_grid.setColumnStretch(index, int(index < across))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._wrap_tiles()


def _cards(cards: list[W], make: Callable[[], W], box: QVBoxLayout, count: int) -> list[W]:
    """The first `count` cards, shown. They are reused, as a plot is slow to make."""
    while len(cards) < count:
        cards.append(make())
        box.addWidget(cards[-1])
    for index, card in enumerate(cards):
        card.setVisible(index < count)
    return cards[:count]


def _working(view: View) -> Iterator[str]:
    for each in view.figures.values():
        steps = [f"{each.name}: {each.text} {each.unit}", each.equation, each.worked]
        yield "\n= ".join(filter(None, steps))
