"""Checking, repairing and restoring the project file from the window."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project.backup import recovering
from biomass_desktop.ui import opening
from biomass_desktop.ui.backup.service import BackupService
from biomass_desktop.ui.tasks import Cancelled, run_task
from biomass_desktop.ui.widgets.messages import ask, complain, explaining, inform
from biomass_desktop.ui.window import MainWindow


def with_file_closed(window: QWidget, title: str, file: Path, work: Callable[[Progress], str], then: Path) -> None:
    """`work` returns a message for the user, and `then` is the file to open after it."""
    was_open = opening.has_open(window, file)
    if was_open:
        for service in window.findChildren(BackupService):
            service.stop()
        old, window = window, opening.Welcome(lists_projects=False)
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


def check_file(window: MainWindow) -> None:
    file = window.workspace.project.path

    def rebuild() -> None:
        with_file_closed(window, "Rebuilding", file, lambda step: recovering.rebuild(file, step), file)

    def done(found: recovering.Inspection) -> None:
        said = "\n".join(found.lines())
        if not found.problems:
            inform(window, said)
        elif window.workspace.read_only:
            complain(window, said)
        elif found.damage:
            offer = "Repair rebuilds the file from its newest good backup and whatever can still be read."
            ask(window, f"{said}\n\n{offer} The damaged file is kept.", "Repair", lambda: repair(window, file))
        else:
            ask(window, f"{said}\n\nYour records are undamaged, so rebuilding loses nothing.", "Rebuild", rebuild)

    run_task(window, "Checking the project file", lambda progress: recovering.inspect(file, progress), done)
