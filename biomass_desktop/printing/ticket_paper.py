"""A narrow slip of paper, written from the top down in black, as a thermal printer needs."""

import math
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import zip_longest
from typing import NamedTuple

from reportlab.pdfgen.canvas import Canvas

from biomass_desktop.printing.document import ONE_AT_A_TIME, PROGRAM
from biomass_desktop.printing.text import REGULAR, Pen, Runs, plain, printable, width, wrap

_BLACK = "#000000"
_LEADING = 1.3
_LABEL_EMS = 6.8
_SMALLEST = 0.8  # of the usual line spacing


class _Line(NamedTuple):
    height: float
    size: float = 0
    pieces: tuple[tuple[float, Runs], ...] = ()  # each with its distance from the margin
    rules: tuple[tuple[float, float], ...] = ()  # where each starts and ends


class Slip:
    """Without a `height` it is a roll. `scale` is a line's size against the paper's usual one."""

    def __init__(self, title: str, width: float, margin: float, size: float, height: float = 0) -> None:
        self.title = title
        self.across = ""  # a word to be stamped from corner to corner
        self._width, self._height, self._margin, self._size = width, height, margin, size
        self._room = width - 2 * margin
        self._lines: list[_Line] = []

    def _wrapped(self, text: str, room: float, size: float, bold: bool = False) -> list[Runs]:
        return wrap(plain(text, bold=bold, colour=_BLACK), room, size) if text else []

    def _add(self, size: float, *pieces: tuple[float, Runs]) -> None:
        self._lines.append(_Line(size * _LEADING, size, pieces))

    def text(self, text: str, scale: float = 1, *, bold: bool = False) -> None:
        for line in self._wrapped(text, self._room, size := self._size * scale, bold):
            self._add(size, (0, line))

    def fact(self, label: str, text: str) -> None:
        indent, size = self._size * _LABEL_EMS, self._size
        labels, lines = self._wrapped(label, indent, size), self._wrapped(text, self._room - indent, size, True)
        for left, right in zip_longest(labels, lines, fillvalue=()):
            self._add(size, (0, left), (indent, right))

    def pair(self, left: str, right: str, scale: float, *, bold: bool = False) -> None:
        """At the two ends of a line, or of two lines if they would touch."""
        size = self._size * scale
        start = plain(left, bold=bold, colour=_BLACK)
        if left and width(start + plain(f"  {right}", bold=bold), size) > self._room:
            self._add(size, (0, start))
            start = ()
        for line in self._wrapped(right, self._room, size, bold) or [()]:
            self._add(size, (0, start), (self._room - width(line, size), line))
            start = ()

    def banner(self, word: str) -> None:
        self.rule()
        line, size = plain(word, bold=True, colour=_BLACK), self._size * 3
        self._add(size, ((self._room - width(line, size)) / 2, line))

    def rule(self) -> None:
        self._lines.append(_Line(self._size * 0.8, rules=((0, self._room),)))

    def signatures(self, left: str, right: str) -> None:
        """Side by side on a sheet, and one under the other on a roll."""
        size, middle = self._size * 0.85, self._room / 2 + self._size / 2
        rows = [((0.0, left), (middle, right))] if self._height else [((0.0, left),), ((0.0, right),)]
        length = self._room - middle if self._height else self._room
        for labels in rows:
            rules = tuple((start, start + length) for start, _ in labels)
            self._lines += [_Line(self._size * 2), _Line(self._size * 0.3, rules=rules)]
            self._add(size, *((start, plain(label, colour=_BLACK)) for start, label in labels))
            self._lines.append(_Line(self._size * 0.4))

    def _pages(self, room: float) -> Iterator[list[_Line]]:
        page: list[_Line] = []
        used = 0.0
        for line in self._lines:
            if page and used + line.height > room + 0.01:
                yield page
                page, used = [], 0
            page.append(line)
            used += line.height
        yield page

    def draw(self, canvas: Canvas) -> None:
        needed = sum(line.height for line in self._lines)
        height = self._height or needed + 2 * self._margin
        room = height - 2 * self._margin
        if _SMALLEST <= (fit := room / needed) < 1:  # a full ticket is set a little closer, rather than on two sheets
            self._lines = [line._replace(height=line.height * fit) for line in self._lines]
        pages = list(self._pages(room))
        for number, page in enumerate(pages, 1):
            canvas.setPageSize((self._width, height))
            self._draw_page(canvas, page, height, f"{self.title}, page {number} of {len(pages)}" if pages[1:] else "")

    def _draw_page(self, canvas: Canvas, page: list[_Line], height: float, footer: str) -> None:
        top, left = height - self._margin, self._margin
        canvas.setLineWidth(0.7)
        with Pen(canvas) as pen:
            for line in page:
                for start, end in line.rules:
                    canvas.line(left + start, top - line.height / 2, left + end, top - line.height / 2)
                for indent, runs in line.pieces:
                    pen.write(left + indent, top - line.size, runs, line.size)
                top -= line.height
            pen.write(left, self._margin * 0.6, plain(footer, colour=_BLACK), self._size * 0.75)
        if self.across:
            self._stamp(canvas, height)
        canvas.showPage()

    def _stamp(self, canvas: Canvas, height: float) -> None:
        """In outline, so that the ticket can still be read."""
        word = plain(self.across, bold=True)
        size = 0.7 * math.hypot(self._width, height) / width(word, 1)
        canvas.translate(self._width / 2, height / 2)
        canvas.rotate(math.degrees(math.atan2(height, self._width)))
        canvas.setFont(word[0].font, size)
        canvas.drawCentredString(0, -size / 3, self.across, mode=1)


def pdf_of(slips: Sequence[Slip]) -> bytes:
    out = BytesIO()
    with ONE_AT_A_TIME:
        # The stubs take the font's name for a number.
        canvas = Canvas(out, initialFontName=REGULAR)  # type: ignore[arg-type]
        canvas.setTitle(printable(slips[0].title))
        canvas.setCreator(PROGRAM)
        canvas.setAuthor("")
        canvas.setSubject("")
        for slip in slips:
            slip.draw(canvas)
        canvas.save()
    return out.getvalue()
