"""Plots in the program's look. pyqtgraph is slow to load, so only pages with plots import this."""

import html
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor

from biomass_desktop.ui.theme import colours


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """Call `start`, then draw. It neither pans nor zooms, so the wheel scrolls the page."""

    def __init__(self, name: str) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMouseEnabled(False, False)
        self.setAntialiasing(True)
        self.hideButtons()
        self.setMinimumHeight(120)

    def start(self, x_label: str = "", y_label: str = "") -> None:
        self.clear()
        self.setBackground(colours().surface)
        self.showGrid(x=False, y=True, alpha=0.25)
        self.enableAutoRange()
        for side, text in (("bottom", x_label), ("left", y_label)):
            axis = self.getAxis(side)
            axis.setPen(colours().edge)
            axis.setTextPen(colours().muted)
            axis.setTicks(None)
            axis.setZValue(-1000)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=0)
            axis.setLabel(html.escape(text), color=colours().muted)
            axis.showLabel(bool(text))
        self.getAxis("left").tickStrings = lambda values, *_: [f"{value:,.10g}" for value in values]

    def name_ticks(self, ticks: Sequence[tuple[float, str]], side: str = "bottom") -> None:
        self.getAxis(side).setTicks([list(ticks)])

    def bars(
        self,
        places: Sequence[float],
        bases: Sequence[float],
        ends: Sequence[float],
        colour: str,
        *,
        estimated: bool = False,
        sideways: bool = False,
        thickness: float = 0.75,
    ) -> None:
        """Estimates are hatched."""
        if places:
            brush = QBrush(QColor(colour), Qt.BrushStyle.BDiagPattern if estimated else Qt.BrushStyle.SolidPattern)
            along = {"y": places, "height": thickness} if sideways else {"x": places, "width": thickness}
            across = {"x0": bases, "x1": ends} if sideways else {"y0": bases, "y1": ends}
            self.addItem(pg.BarGraphItem(**along, **across, brush=brush, pen=pg.mkPen(colour if estimated else None)))

    def line(self, xs: Sequence[float], ys: Sequence[float], colour: str, *, dashed: bool = False) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self.plot(list(xs), list(ys), pen=pg.mkPen(colour, width=2, style=style), antialias=True)

    def dots(self, xs: Sequence[float], ys: Sequence[float], colour: str, *, estimated: bool = False) -> None:
        """Estimates are hollow."""
        brush = pg.mkBrush(None if estimated else colour)
        self.addItem(pg.ScatterPlotItem(list(xs), list(ys), size=7, pen=pg.mkPen(colour), brush=brush, antialias=True))

    def write(self, x: float, y: float, text: str, anchor: tuple[float, float] = (0.5, 1)) -> None:
        note = pg.TextItem(text, colours().text, anchor=anchor)
        note.setPos(x, y)
        self.addItem(note)

    def wheelEvent(self, event: pg.QtGui.QWheelEvent) -> None:
        event.ignore()


def key_markup(series: Sequence[tuple[str, str]]) -> str:
    """A legend, as rich text for a label: each name beside its colour."""
    return " &nbsp; ".join(f'<span style="color:{colour}">■</span>&nbsp;{html.escape(name)}' for name, colour in series)
