"""A page of a desk. It refreshes when it is in view and out of date, and otherwise costs nothing."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from biomass_desktop.project import Project
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui.theme import colours
from biomass_desktop.ui.widgets.layout import NEXT_FRAME_MS, timer
from biomass_desktop.ui.workspace import Workspace


class Page(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._stale = True
        self._colours = colours()
        workspace.changed.connect(self.invalidate)
        workspace.period_changed.connect(self.invalidate)

    @property
    def project(self) -> Project:
        return self.workspace.project

    def refresh(self) -> None:
        """Show the project as it now is. What the user is typing stays."""

    def show_records(self, selection: Selection) -> None:
        """Point at these records, if this page lists any."""

    def focus_first(self) -> None:
        """Put the keyboard where work on this page starts."""

    def shut(self) -> None:
        """The window is closing: stop any thread."""

    def heightForWidth(self, width: int) -> int:
        """A page scrolls only when it cannot fit, not whenever it would like more room."""
        layout = self.layout()
        return layout.minimumHeightForWidth(width) if layout else -1

    def invalidate(self) -> None:
        self._stale = not self.isVisible()
        if not self._stale:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._stale = False
            self.refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and colours() != self._colours:
            self._colours = colours()
            self.invalidate()


class EntryPage(Page):
    """After a save it paints its totals first, and its rows follow a frame later."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._soon = timer(self, NEXT_FRAME_MS, self.show_rows, once=True)

    def show_rows(self) -> None:
        raise NotImplementedError

    def refresh_rows(self, *, later: bool = False) -> None:
        if later:
            self._soon.start()
        else:
            self._soon.stop()
            self.show_rows()

    @property
    def is_up_to_date(self) -> bool:
        return not self._soon.isActive()

    def catch_up(self) -> None:
        """For keys that were typed ahead, which must not act on the rows as they were before the save."""
        if not self.is_up_to_date:
            self.refresh_rows()

    def shut(self) -> None:
        self._soon.stop()
