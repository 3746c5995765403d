"""The font, and the one way that text is styled, wrapped and drawn on a page.

A plain `str` is always printed as it was typed. Only `rich`, which is for our own wording, reads
anything into a string. reportlab's `Paragraph` is never used: it obeys tags such as <img> in its text.
"""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from biomass_desktop.files import bundled
from biomass_desktop.printing import system_fonts

REGULAR = "SourceSans3-Regular"
BOLD = "SourceSans3-Bold"
INK = "#1b2420"
MUTED = "#56615b"
ACCENT = "#1f5c3d"
CAUTION = "#9a4a00"
RULE = "#c3cbc6"
TINT = "#edf2ee"

SUBSCRIPT_SCALE = 0.74
SUBSCRIPT_DROP = 0.18


def _register(name: str) -> dict[str, float]:
    font = TTFont(name, str(bundled("resources", "fonts", f"{name}.ttf")))
    pdfmetrics.registerFont(font)
    # reportlab cannot map a character past U+FFFF back to text.
    return {chr(code): em / 1000 for code, em in font.face.charWidths.items() if code <= 0xFFFF}


_WIDTHS = {name: _register(name) for name in (REGULAR, BOLD)}
_DRAWN = _WIDTHS[REGULAR].keys() & _WIDTHS[BOLD].keys()
_SUBSCRIPT = re.compile(r"_\{([^}]*)\}|(?<=[A-Z])_([A-Z0-9_]+)\b|((?<=\bCO)2|(?<=\bCH)4|(?<=\bN)2(?=O))")


class Run(NamedTuple):
    """A stretch of printable text in one style."""

    text: str
    bold: bool = False
    colour: str = INK
    subscript: bool = False

    @property
    def font(self) -> str:
        return BOLD if self.bold else REGULAR

    def width(self, size: float) -> float:
        try:
            ems = sum(map(_WIDTHS[self.font].__getitem__, self.text))
        except KeyError:
            ems = sum(ems for _, _, ems in self.by_font())
        return ems * size * (SUBSCRIPT_SCALE if self.subscript else 1)

    def by_font(self) -> Iterator[tuple[str, str, float]]:
        """The font of each stretch, what to draw in it, and its width in ems."""
        own = _WIDTHS[self.font]
        for font, letters in itertools.groupby(self.text, lambda each: each not in own and system_fonts.font_for(each)):
            text = "".join(letters)
            yield (
                (font, *system_fonts.shaped(text, font)) if font else (self.font, text, sum(map(own.__getitem__, text)))
            )


Runs = tuple[Run, ...]
Text = str | Runs


def printable(text: str) -> str:
    """`text` in characters that our font or the system's has. Any other shows its code point, as [U+677E]."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(map(_character, unicodedata.normalize("NFC", text.replace("\r\n", "\n"))))


@lru_cache(maxsize=4096)
def _character(character: str) -> str:
    if character in "\n\xa0":
        return character
    if character.isspace():
        return " "
    if character in _DRAWN and character.isprintable():
        return character
    plainer = unicodedata.normalize("NFKC", character)
    if plainer.isprintable() and _DRAWN.issuperset(plainer):
        return plainer
    return character if system_fonts.font_for(character) else f"[U+{ord(character):04X}]"


def plain(text: str, *, bold: bool = False, colour: str = INK) -> Runs:
    """Users' text in a style. Join pieces with `+`."""
    return (Run(printable(text), bold, colour),)


def rich(wording: str, *, bold: bool = False, colour: str = INK) -> Runs:
    """Our own wording, with subscripts in symbols (BM_{T,D} or its key, BM_T_D) and gases (CO2, CH4, N2O)."""
    wording = printable(wording)
    pieces, done = [], 0
    for found in _SUBSCRIPT.finditer(wording):
        pieces.append(Run(wording[done : found.start()], bold, colour))
        pieces.append(Run("".join(found.groups("")).replace("_", ","), bold, colour, subscript=True))
        done = found.end()
    return (*pieces, Run(wording[done:], bold, colour))


def runs(text: Text) -> Runs:
    return plain(text) if isinstance(text, str) else text


def width(line: Sequence[Run], size: float) -> float:
    return sum(run.width(size) for run in line)


def widest_word(text: Text, size: float) -> float:
    whole = runs(text)
    if not any(" " in run.text or "\n" in run.text for run in whole):
        return width(whole, size)
    return max((width(word, size) for word in _words(whole) if word[0].text != "\n"), default=0)


def wrap(text: Text, room: float, size: float) -> list[Runs]:
    """`text` as lines no wider than `room`. A word that is wider than that is broken."""
    whole = runs(text)
    if not any("\n" in run.text for run in whole) and width(whole, size) <= room:
        return [whole]
    lines: list[list[Run]] = [[]]
    used = 0.0
    for word in _words(whole):
        if word[0].text == "\n":
            lines.append([])
            used = 0
        elif word[0].text == " ":
            if used:
                _extend(lines[-1], word[0])
                used += word[0].width(size)
        else:
            letters = (run._replace(text=letter) for run in word for letter in run.text)
            for piece in [word] if width(word, size) <= room else ([each] for each in letters):
                needed = width(piece, size)
                if used and used + needed > room:
                    lines.append([])
                    used = 0
                for run in piece:
                    _extend(lines[-1], run)
                used += needed
    return [(*line[:-1], line[-1]._replace(text=line[-1].text.rstrip(" "))) if line else () for line in lines]


def clip(text: str, room: float, size: float, *, bold: bool = False, colour: str = INK) -> Runs:
    """One line of users' text, ending in an ellipsis if there is more. For headers, not records."""
    lines = wrap(plain(" ".join(text[:400].split()), bold=bold, colour=colour), room - size, size)
    return lines[0] + plain("…" if lines[1:] else "", bold=bold, colour=colour)


def _words(text: Runs) -> list[list[Run]]:
    """Words, spaces and line ends. A symbol and its subscript are one word."""
    words: list[list[Run]] = []
    in_word = False
    for run in text:
        for piece in re.findall(r"[ \n]|[^ \n]+", run.text):
            gap = piece in " \n"
            if gap or not in_word:
                words.append([])
            words[-1].append(run._replace(text=piece))
            in_word = not gap
    return words


def _extend(line: list[Run], run: Run) -> None:
    if line and line[-1][1:] == run[1:]:
        line[-1] = run._replace(text=line[-1].text + run.text)
    else:
        line.append(run)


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
            if run.colour != self._colour:
                self._text.setFillColor(HexColor(run.colour))
                self._colour = run.colour
            if run.subscript:
                self._text.setRise(-size * SUBSCRIPT_DROP)
            for name, text, _ in [(run.font, run.text, 0.0)] if run.text.isascii() else run.by_font():
                if (font := (name, size * SUBSCRIPT_SCALE if run.subscript else size)) != self._font:
                    self._text.setFont(*font)
                    self._font = font
                self._text.textOut(text)
            if run.subscript:
                self._text.setRise(0)
