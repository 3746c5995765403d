"""Drawing lines of styled text straight onto a page."""

from reportlab.lib.colors import HexColor
from reportlab.pdfgen.canvas import Canvas

from biomass_desktop.printing.text import SUBSCRIPT_DROP, SUBSCRIPT_SCALE, Text, runs, width


class Pen:
    """Collects lines in one PDF text object, which is several times quicker than one each."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._text = canvas.beginText()
        self._font = ("", 0.0)
        self._colour = ""

    def __enter__(self) -> "Pen":
        return self

    def __exit__(self, *_: object) -> None:
        self._canvas.saveState()
        self._canvas.drawText(self._text)
        self._canvas.restoreState()

    def write(self, x: float, y: float, line: Text, size: float, *, right: bool = False) -> None:
        """One line, with no line ends in it, that starts at `x` or, with `right`, ends there."""
        pieces = [run for run in runs(line) if run.text]
        if not pieces:
            return
        self._text.setTextOrigin(x - width(pieces, size) if right else x, y)
        for run in pieces:
            font = (run.font, size * SUBSCRIPT_SCALE if run.subscript else size)
            if font != self._font:
                self._text.setFont(*font)
                self._font = font
            if run.colour != self._colour:
                self._text.setFillColor(HexColor(run.colour))
                self._colour = run.colour
            if run.subscript:
                self._text.setRise(-size * SUBSCRIPT_DROP)
            self._text.textOut(run.text)
            if run.subscript:
                self._text.setRise(0)
