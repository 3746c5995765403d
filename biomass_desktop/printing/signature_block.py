"""The end of a form: the visible digital signature, a line for an ink one, and the signing itself."""

import math
from collections.abc import Sequence
from datetime import datetime

from reportlab.lib.colors import HexColor
from reportlab.platypus import CondPageBreak, Flowable

from biomass_desktop.printing.document import WIDTH, Running, heading, note, render
from biomass_desktop.printing.grid import Grid
from biomass_desktop.printing.signing.identity import Identity, Signer, grouped
from biomass_desktop.printing.text import ACCENT, CAUTION, MUTED, RULE, Pen, Runs, plain, width, wrap

_BOX = 290
_INSET = 9
_LEAST_HEIGHT = 92
_SHORT_SECTION = 220


def publish(
    story: Sequence[Flowable],
    running: Running,
    statement: str,
    identity: Identity | None,
    when: datetime,
    *,
    beneath: Sequence[Flowable] = (),
    after: Sequence[Flowable] = (),
) -> bytes:
    """`story`, the signature block, then `after`: signed by `identity`, or without one a draft.

    The block shares its page with the end of the story, and with whatever is `beneath` it.
    """
    block = _Block(identity.signer if identity else None, when)
    closing = [*heading("Signature", room=0)[1:], note(statement), block, *beneath]
    pdf = render([*_kept_with(story, _height(closing)), *closing, *after], running, draft=identity is None)
    if identity is None:
        return pdf
    from biomass_desktop.printing.signing.sign import sign_pdf

    return sign_pdf(pdf, identity, page=block.page, box=block.box, when=when)


def _height(flowables: Sequence[Flowable]) -> float:
    """Exact up to a page."""
    return sum(each.wrap(WIDTH, 800)[1] + each.getSpaceBefore() + each.getSpaceAfter() for each in flowables)


def _kept_with(story: Sequence[Flowable], room: float) -> list[Flowable]:
    """A short last section moves whole to the signature's page. Of a long one, the last rows do."""
    start = max((at for at, each in enumerate(story) if isinstance(each, CondPageBreak)), default=None)
    if start is not None and (height := _height(story[start + 1 :])) < _SHORT_SECTION:
        return [*story[:start], CondPageBreak(height + room), *story[start + 1 :]]
    if isinstance(last := story[-1], Grid):
        last.room_after = room + last.getSpaceAfter()
    return list(story)


class _Block(Flowable):
    """It is part of the page, so that it shows in every viewer; the signature field lies over it."""

    def __init__(self, signer: Signer | None, when: datetime) -> None:
        super().__init__()
        self._lines = _signed(signer, when) if signer else _unsigned()
        self.width = WIDTH
        self.height = max(_LEAST_HEIGHT, 2 * _INSET + sum(size * 1.3 for _, size in self._lines))
        self.spaceBefore = 6
        self.page, self.box = 0, (0, 0, 0, 0)

    def draw(self) -> None:
        canvas = self.canv
        left, bottom = canvas.absolutePosition(0, 0)
        self.page = canvas.getPageNumber() - 1
        self.box = (round(left), round(bottom), round(left + _BOX), round(bottom + self.height))
        canvas.setStrokeColor(HexColor(RULE))
        canvas.rect(0, 0, _BOX, self.height)
        canvas.setStrokeColor(HexColor(MUTED))
        canvas.setLineWidth(0.5)
        with Pen(canvas) as pen:
            y = self.height - _INSET + 3
            for line, size in self._lines:
                y -= size * 1.3
                pen.write(_INSET, y, line, size)
            for y, label in ((52, "Signature in ink"), (12, "Printed name and date")):
                canvas.line(_BOX + 20, y, WIDTH, y)
                pen.write(_BOX + 20, y - 10, plain(label, colour=MUTED), 8)


class InkLines(Flowable):
    """Lines to write on, two across."""

    def __init__(self, labels: Sequence[str]) -> None:
        super().__init__()
        self._labels = labels
        self.width, self.height = WIDTH, 38 * math.ceil(len(labels) / 2)

    def draw(self) -> None:
        self.canv.setStrokeColor(HexColor(MUTED))
        self.canv.setLineWidth(0.5)
        with Pen(self.canv) as pen:
            for at, label in enumerate(self._labels):
                (left, right), y = ((0, _BOX), (_BOX + 20, WIDTH))[at % 2], self.height - 26 - 38 * (at // 2)
                self.canv.line(left, y, right, y)
                pen.write(left, y - 10, plain(label, colour=MUTED), 8)


def _unsigned() -> list[tuple[Runs, float]]:
    return [(plain("Digital signature", colour=MUTED), 8), (plain("DRAFT: not signed", bold=True, colour=CAUTION), 12)]


def _signed(signer: Signer, when: datetime) -> list[tuple[Runs, float]]:
    fingerprint = plain(grouped(signer.fingerprint))
    texts: list[tuple[Runs, float]] = [
        (plain("Digitally signed by", colour=MUTED), 8),
        (plain(signer.name[:128], bold=True, colour=ACCENT), 12),
        (plain(signer.title[:128]), 9),
        (plain(f"{when:%Y-%m-%d %H:%M} UTC{when:%z}"), 9),
        (plain("Certificate fingerprint (SHA-256)", colour=MUTED), 8),
        # Sized to stay on one line, so that it can be copied in one piece.
        (fingerprint, (_BOX - 2 * _INSET - 1) / width(fingerprint, 1)),
    ]
    return [(line, size) for text, size in texts if text[0].text for line in wrap(text, _BOX - 2 * _INSET, size)]
