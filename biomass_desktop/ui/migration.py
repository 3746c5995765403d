"""The progress of converting a file from an earlier version, which may come before there is any window."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication, QDialog, QProgressBar

from biomass_desktop.progress import Progress
from biomass_desktop.ui.widgets.layout import column, label

_PAINT_EVERY_S = 0.1


class MigrationDialog(QDialog):
    def __init__(self, path: Path) -> None:
        super().__init__(QApplication.activeWindow(), modal=True)
        self.setWindowTitle("Biomass Desktop")
        self.setFixedWidth(440)
        self.bar = QProgressBar(textVisible=False, maximum=1000)
        self.bar.setAccessibleName("Converting")
        words = "It is from an earlier version of the program. Its records and signed forms stay as they are."
        heading = label(f"Converting {path.name}…", "heading", wrap=True)
        self.setLayout(column(heading, label(words, wrap=True), self.bar, margin=16))
        self._painted = 0.0

    def reject(self) -> None:
        """The file is of no use until it is converted, so there is nothing to cancel."""

    def advance(self, done: int, total: int, _step: str = "", /) -> None:
        if time.monotonic() - self._painted > _PAINT_EVERY_S:
            self.bar.setValue(1000 * done // (total or 1))
            # The work holds this thread, so the dialog is painted from here.
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            self._painted = time.monotonic()


@contextlib.contextmanager
def show_migration(path: Path) -> Iterator[Progress]:
    dialog = MigrationDialog(path)
    dialog.show()
    try:
        yield dialog.advance
    finally:
        dialog.hide()  # closing the only window would end the program
        dialog.deleteLater()
