"""Getting a project to a folder of the user's own: out of a cloud folder, a read-only one, or the backups."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from biomass_desktop.files import SUFFIX, file_name, free_name
from biomass_desktop.project.backup import moving
from biomass_desktop.ui import opening
from biomass_desktop.ui.backup.repair import with_file_closed
from biomass_desktop.ui.widgets.messages import ask, explaining
from biomass_desktop.ui.window import MainWindow


def _new_place(window: QWidget, name: str) -> Path | None:
    # The user's own folder, not Documents: Windows often keeps that in OneDrive.
    suggested = free_name(Path.home() / f"{name}{SUFFIX}")
    chosen = QFileDialog.getSaveFileName(window, "Keep the project in", str(suggested), opening.PROJECT_FILES)[0]
    return Path(chosen if chosen.endswith(SUFFIX) else chosen + SUFFIX) if chosen else None


def move_out(window: MainWindow) -> None:
    file = window.workspace.project.path

    def move() -> None:
        with explaining(window):
            if new := _new_place(window, file.stem):
                with_file_closed(window, "Moving", file, lambda progress: moving.move_out(file, new, progress), new)

    ask(
        window,
        f"Move {file.name} to a folder that is not shared or synced?\n\nThe project will then sync through"
        f" {moving.store_beside(file)}, which is safe to share. Anyone else who opened the old file will need an"
        " invitation.",
        "Choose the folder…",
        move,
    )


def work_on_a_copy(window: MainWindow) -> None:
    file = window.workspace.project.path
    if new := _new_place(window, file_name(window.workspace.project.setup.definition.title)):
        with_file_closed(window, "Copying", file, lambda progress: moving.copy_out(file, new, progress), new)
