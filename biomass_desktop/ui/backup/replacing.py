"""Work that needs the project's file closed: its window goes, and comes back on the result."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project.backup import recovering
from biomass_desktop.ui import opening
from biomass_desktop.ui.backup.service import BackupService
from biomass_desktop.ui.tasks import Cancelled, Progress, run_task
from biomass_desktop.ui.widgets.messages import complain, explaining, inform


def with_file_closed(window: QWidget, title: str, file: Path, work: Callable[[Progress], str], then: Path) -> None:
    """`work` returns a message for the user, and `then` is the file to open after it."""
    was_open = opening.has_open(window, file)
    if was_open:
        for service in window.findChildren(BackupService):
            service.stop()
        old, window = window, opening.Welcome()
        window.show()
        old.close()

    def attempt(progress: Progress) -> str:
        try:
            return work(progress)
        except Cancelled:
            raise Refused("That was cancelled, and nothing was changed.") from None

    def done(message: str) -> None:
        with explaining(window):
            inform(opening.show_file(window, then), message)

    def refused(refusal: Refused) -> None:
        parent = window
        if was_open:
            with contextlib.suppress(Refused):
                parent = opening.show_file(window, file)
        complain(parent, str(refusal))

    run_task(window, title, attempt, done, refused)


def restore(window: QWidget, backup: Path, file: Path) -> None:
    with_file_closed(window, "Restoring", file, lambda progress: recovering.restore(backup, file, progress), file)


def repair(window: QWidget, file: Path) -> None:
    with_file_closed(window, "Repairing", file, lambda progress: recovering.repair(file, progress), file)
