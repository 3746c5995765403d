"""A letter-size document: running header, "Page x of y", the DRAFT mark, headings and paragraphs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from io import BytesIO
from threading import Lock

from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import LETTER
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, CondPageBreak, Flowable, Frame, PageTemplate

from biomass_desktop import __version__
from biomass_desktop.printing.grid import Grid, GridColumn
from biomass_desktop.printing.text import ACCENT, BOLD, CAUTION, MUTED, REGULAR, Pen, Text, clip, plain, printable, rich

PROGRAM = f"Biomass Desktop {__version__}"
MARGIN = 48.0
WIDTH = LETTER[0] - 2 * MARGIN
_BOTTOM, _TOP = 54.0, LETTER[1] - 60

# Encoding every stream as ASCII, in pure Python, only makes a file slower and larger.
rl_config.useA85 = 0
# reportlab's fonts keep a read position, so two threads must not embed one at the same time.
ONE_AT_A_TIME = Lock()


@dataclass(frozen=True)
class Running:
    """What every page of a document carries."""

    name: str  # top left, and the PDF's title
    subject: str = ""  # top right: the project and the period
    footer: str = ""


def paragraph(text: Text, *, size: float = 9.5) -> Flowable:
    """Text of any length, across the page."""
    flowable = Grid([GridColumn()], [[text]], size=size, padding=0, ruled=False)
    flowable.spaceAfter = 4
    return flowable


def title(wording: str) -> Flowable:
    return paragraph(rich(wording, bold=True, colour=ACCENT), size=19)


def heading(wording: str, *, room: float = 96) -> list[Flowable]:
    """A heading, which moves to the next page unless there is `room` for it and a few rows."""
    line = paragraph(rich(wording, bold=True, colour=ACCENT), size=12)
    line.spaceBefore = 13
    return [CondPageBreak(room), line]


def note(wording: str) -> Flowable:
    """Small print, in our own wording."""
    return paragraph(rich(wording, colour=MUTED), size=8.5)


def facts(pairs: Iterable[tuple[str, Text]], *, label_share: float = 0.3) -> Flowable:
    """Our labels down the left, with what the user gave beside them."""
    rows = [(rich(label, colour=MUTED), value) for label, value in pairs]
    return Grid([GridColumn(share=label_share), GridColumn(share=1 - label_share)], rows, size=9.5)


class Keywords(Flowable):
    """Sets the PDF's keywords, and prints nothing."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def draw(self) -> None:
        self.canv.setKeywords(self._text)


def render(story: Sequence[Flowable], running: Running, *, draft: bool = False) -> bytes:
    out = BytesIO()
    document = BaseDocTemplate(
        out,
        pagesize=LETTER,
        title=printable(" · ".join(filter(None, [running.name, running.subject[:200]]))),
        author="",
        subject="",
        creator=PROGRAM,
        lang="en-US",
        initialFontName=REGULAR,
    )
    frame = Frame(MARGIN, _BOTTOM, WIDTH, _TOP - _BOTTOM, 0, 0, 0, 0)
    document.addPageTemplates(
        PageTemplate(frames=[frame], onPageEnd=lambda canvas, _: _decorate(canvas, running, draft))
    )
    with ONE_AT_A_TIME:
        document.build(list(story), canvasmaker=_Numbered)
    return out.getvalue()


class _Numbered(Canvas):
    """Each page points to its number, which is drawn once the count is known."""

    def showPage(self) -> None:
        self.doForm(f"page{self.getPageNumber()}")
        super().showPage()

    def save(self) -> None:
        count = self.getPageNumber() - 1
        for page in range(1, count + 1):
            self.beginForm(f"page{page}")
            with Pen(self) as pen:
                pen.write(MARGIN + WIDTH, 34, plain(f"Page {page} of {count}", colour=MUTED), 8.5, right=True)
            self.endForm()
        super().save()


def _decorate(canvas: Canvas, running: Running, draft: bool) -> None:
    canvas.saveState()
    canvas.setStrokeColor(HexColor(ACCENT))
    canvas.setLineWidth(0.8)
    canvas.line(MARGIN, _TOP + 12, MARGIN + WIDTH, _TOP + 12)
    name = clip(running.name, WIDTH * 0.45, 8.5, bold=True, colour=ACCENT)
    with Pen(canvas) as pen:
        pen.write(MARGIN, _TOP + 18, name + plain(" · DRAFT" * draft, bold=True, colour=CAUTION), 8.5)
        subject = clip(running.subject, WIDTH * 0.55, 8.5, colour=MUTED)
        pen.write(MARGIN + WIDTH, _TOP + 18, subject, 8.5, right=True)
        pen.write(MARGIN, 34, clip(running.footer or PROGRAM, WIDTH - 80, 8.5, colour=MUTED), 8.5)
    if draft:
        canvas.translate(LETTER[0] / 2, LETTER[1] / 2)
        canvas.rotate(50)
        canvas.setFillColor(HexColor("#000000"), alpha=0.06)
        canvas.setFont(BOLD, 170)
        canvas.drawCentredString(0, -55, "DRAFT")
    canvas.restoreState()
