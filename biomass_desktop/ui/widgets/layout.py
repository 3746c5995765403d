"""Short ways to lay out a page, with the program's spacing. Labels show users' text as text."""

import html
import re
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

GAP, MARGIN = 8, 14
NEXT_FRAME_MS = 33  # lists and rows are drawn this long after a save, so that its totals come first

# A widget or layout; the same with its share of the spare room; or None for a stretch.
Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
Box = TypeVar("Box", bound=QBoxLayout)


def row(*items: Item, margin: int = 0, gap: int = GAP) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, margin, gap)


def column(*items: Item, margin: int = 0, gap: int = GAP) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin, gap)


def _filled(box: Box, items: tuple[Item, ...], margin: int, gap: int) -> Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(gap)
    for item in items:
        part, share = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QWidget):
            box.addWidget(part, share)
        else:
            box.addLayout(part, share)
    return box


def card(title: str, *items: Item) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    frame.setLayout(column(*([label(title, "heading")] if title else []), *items, margin=12))
    return frame


def scrolled(content: QWidget | QLayout, parent: QWidget | None = None) -> QScrollArea:
    """Giving the parent here spares Qt from styling all the content a second time."""
    if isinstance(content, QLayout):
        layout, content = content, QWidget()
        content.setLayout(layout)
    content.setObjectName("scrolled")
    area = QScrollArea(parent, widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Roles: title, heading, figure, muted, caption."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def button(text: str, action: Callable[[], object], *, primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.setProperty("role", "primary" if primary else "")
    made.clicked.connect(lambda: action())
    return made


def captioned(text: str, editor: QWidget, *beside: QWidget) -> QVBoxLayout:
    """An editor under its caption, which also names it for screen readers."""
    editor.setAccessibleName(text)
    return column(label(text, "caption"), row((editor, 1), *beside), gap=1)


def set_tone(widget: QWidget, tone: str) -> None:
    """Tones: good, warning, error, or none."""
    if (widget.property("tone") or "") != tone:
        widget.setProperty("tone", tone)
        widget.style().polish(widget)  # a style sheet needs no `unpolish` first


def tooltip(text: str) -> str:
    """Qt takes a tooltip for markup if it looks like any."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def with_subscripts(text: str) -> str:
    """Text as markup, with the subscripts of symbols such as BM_{T,W} lowered."""
    return re.sub(r"_\{([^}]*)\}", r"<sub>\1</sub>", html.escape(text))


class Notice(QLabel):
    """A line of feedback that takes no room while it has nothing to say."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setProperty("role", "notice")
        self.hide()

    def say(self, text: str, tone: str = "") -> None:
        self.setText(text)
        set_tone(self, tone)
        self.setVisible(bool(text))


def timer(parent: QObject, interval: int, action: Callable[[], object], *, once: bool = False) -> QTimer:
    """It has yet to be started. `interval` is in milliseconds."""
    made = QTimer(parent, interval=interval, singleShot=once)
    made.timeout.connect(action)
    return made
