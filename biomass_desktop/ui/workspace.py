"""What the pages of one window share: the project, the chosen period, and word of what changed."""

import contextlib
import datetime as dt
from collections.abc import Iterator

from PySide6.QtCore import QObject, Signal

from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.change import Change
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui.signed_changes import Gate
from biomass_desktop.ui.widgets.layout import NEXT_FRAME_MS, timer


class Workspace(QObject):
    changed = Signal()  # the records changed, here or by sync
    changed_lately = Signal()  # a frame later, for what is around the page and must not keep a save waiting
    saved = Signal()  # this computer changed them
    period_changed = Signal()
    page_wanted = Signal(str, object)  # a page's name, and a Selection for it to show or None
    told = Signal(str)  # a passing message for the status bar

    def __init__(self, project: Project) -> None:
        super().__init__()
        self.project, self.closed = project, False
        project.on_signed_change = Gate()
        self.period = Period.month(self._working_month())
        self._announced = self.version()
        self._soon = timer(self, NEXT_FRAME_MS, self._announce_late, once=True)
        self.changed.connect(self._soon.start)

    def _announce_late(self) -> None:
        if not self.closed:
            self.changed_lately.emit()

    def _working_month(self) -> str:
        """This month, unless the project's records ended long ago."""
        today, span = dt.date.today(), self.project.span()
        if (today - span.last_day).days < 62:
            return month_of(today)
        months = reversed(self.project.report(span).months)
        return next((month.month for month in months if month.sources), span.last)

    @property
    def read_only(self) -> bool:
        return self.project.read_only

    def set_period(self, period: Period) -> None:
        if period != self.period:
            self.period = period
            self.period_changed.emit()

    @contextlib.contextmanager
    def changing(self, note: str = "") -> Iterator[Change]:
        """As `Project.changing`, and then every page hears of it."""
        with self.project.changing(note) as change:
            yield change
        self.announce()

    @contextlib.contextmanager
    def saving(self) -> Iterator[Project]:
        """For a function of `project/` that makes its own change: every page hears of it afterwards."""
        before = self.version()
        try:
            yield self.project
        finally:
            self.announce_since(before, saved=True)

    def version(self) -> int | None:
        """None once the project is closed, or while it cannot be read."""
        with contextlib.suppress(Refused):
            return None if self.closed else self.project.last_commit()
        return None

    def announce_since(self, version: int | None, *, saved: bool = False) -> None:
        """The pages do not hear again of what was saved in the window meanwhile."""
        if (now := self.version()) not in (version, None) and (saved or now != self._announced):
            self.announce(saved=saved)

    def look_for_change(self) -> None:
        """A command run beside the window may have imported or synced."""
        self.announce_since(self._announced)

    def announce(self, *, saved: bool = True) -> None:
        self._announced = self.version()
        self.changed.emit()
        if saved:
            self.saved.emit()

    def go(self, page: str, selection: Selection | None = None) -> None:
        self.page_wanted.emit(page, selection)

    def tell(self, message: str) -> None:
        self.told.emit(message)


def workspace_of(child: QObject | None) -> Workspace | None:
    """That of the main window that a widget belongs to."""
    while child and not isinstance(getattr(child, "workspace", None), Workspace):
        child = child.parent()
    return getattr(child, "workspace", None)
