"""A method's results, top to bottom: headline figures, plots, tables, notes and the working."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QSizePolicy, QVBoxLayout, QWidget

from biomass_desktop.accounting.methods import view as shapes
from biomass_desktop.accounting.methods.view import Chart, View, lowered
from biomass_desktop.accounting.report import Report
from biomass_desktop.ui.methods import charts
from biomass_desktop.ui.widgets.layout import GAP, Notice, column, label, row
from biomass_desktop.ui.widgets.plots import Plot, key_markup
from biomass_desktop.ui.widgets.table import Cell, ColumnHeader, Table, figure
from biomass_desktop.ui.widgets.tile import Tile

W = TypeVar("W", bound=QWidget)

_MOST_ROWS_UNSCROLLED = 25
_MOST_CAUSES = 6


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
        self._key.setText(key_markup(charts.key(chart)) if len(chart.series) > 1 or chart.kind == "lines" else "")
        charts.draw(self.plot, chart)


class TableCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title, self.table = label(role="heading", wrap=True), Table("Table")
        self.table.setSortingEnabled(False)
        self.table.horizontalHeader().setStretchLastSection(False)
        self.setLayout(column(self.title, self.table, margin=12, gap=4))

    def show_table(self, table: shapes.ResultTable) -> None:
        def cell(value: shapes.Cell, of: shapes.ResultColumn, style: str) -> Cell:
            if isinstance(value, str):
                return Cell(lowered(value) if table.ours else value, style=style)
            return Cell("—") if value is None else figure(value, of.places, style=style)

        rows = [
            [cell(value, of, "bold" * table.is_total(index)) for value, of in zip(values, table.columns, strict=True)]
            for index, values in enumerate(table.rows)
        ]
        self.title.setText(lowered(table.title))
        self.table.setAccessibleName(table.title)
        self.table.show_rows(rows, [ColumnHeader(lowered(of.title), not of.words) for of in table.columns])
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
        if missing:
            rates = " Enter rates under Cost, with Rates." * any("cost rate" in cause for cause in missing)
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
