"""The welcome screen's list of this user's projects, each with its totals and what it needs doing."""

import functools
from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFrame, QWidget

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.errors import Refused
from biomass_desktop.project.to_do import Summary, summary
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.preferences import forget_project
from biomass_desktop.ui.tasks import Worker
from biomass_desktop.ui.widgets.layout import button, column, label, row, set_tone, tooltip

_MOST_TASKS = 4


class ProjectCard(QFrame):
    def __init__(self, path: Path, open_file: Callable[[Path], object]) -> None:
        super().__init__()
        self.path = path
        self.setProperty("role", "card")
        self._title, self._figures = label(path.stem, "heading", wrap=True), label("Reading…", "muted", wrap=True)
        self._title.setToolTip(tooltip(str(path)))
        self._tasks = column(gap=1)
        buttons = button("Take off the list", self._forget), button("Open", functools.partial(open_file, path))
        buttons[0].setToolTip("The project's file stays where it is")
        for each in buttons:
            each.setAccessibleDescription(path.stem)
        words = column(self._title, self._figures, gap=0)
        self.setLayout(column(row((words, 1), *buttons), self._tasks, margin=12, gap=6))

    def _forget(self) -> None:
        forget_project(self.path)
        self.hide()

    def show_summary(self, found: Summary) -> None:
        net = (
            f"{'≈ ' * found.is_estimated}{shown(found.net)} tons CO₂e" if known(found.net) is not None else "incomplete"
        )
        figures = f"{shown(found.green_tons)} green tons{f' · net {net}' * (found.net is not None)} · {found.span.name}"
        self._title.setText(found.title)
        self._figures.setText(figures if known(found.green_tons) else "No loads yet")
        named = found.tasks if len(found.tasks) <= _MOST_TASKS + 1 else found.tasks[:_MOST_TASKS]
        for task in named:
            self._say(f"• {task.title}", "error" if task.urgent else "")
        if more := len(found.tasks) - len(named):
            self._say(f"• {counted(more, 'more thing')} to do", "")
        if not found.tasks:
            self._say("Nothing needs doing.", "good")

    def show_trouble(self, refusal: Refused) -> None:
        self._figures.setText(str(refusal))
        set_tone(self._figures, "error")

    def _say(self, text: str, tone: str) -> None:
        set_tone(line := label(text, wrap=True), tone)
        self._tasks.addWidget(line)


class ProjectList(QWidget):
    """The files are read one after another, off the window's thread, as one may be large or on a share that is gone."""

    def __init__(self, paths: list[Path], open_file: Callable[[Path], object]) -> None:
        super().__init__()
        self.cards = [ProjectCard(path, open_file) for path in paths]
        self.setLayout(column(*self.cards, None))
        self._unread = list(self.cards)
        self._worker: Worker[Summary] | None = None
        self._read_next()

    def _read_next(self) -> None:
        self._worker = None
        if self._unread:
            card = self._unread.pop(0)
            work = functools.partial(summary, card.path)
            self._worker = Worker(self, work, card.show_summary, card.show_trouble, daemon=True)
            self._worker.ended.connect(self._read_next)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous() and self._worker:
            self._unread.clear()
            self._worker.cancel()
            self._worker.wait(1)
