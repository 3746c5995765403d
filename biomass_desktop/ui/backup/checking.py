"""Checking the project file from the window, and mending what the check finds."""

from biomass_desktop.project.backup import recovering
from biomass_desktop.ui.backup import replacing
from biomass_desktop.ui.tasks import run_task
from biomass_desktop.ui.widgets.messages import ask, complain, inform
from biomass_desktop.ui.window import MainWindow


def check_file(window: MainWindow) -> None:
    file = window.workspace.project.path

    def rebuild() -> None:
        replacing.with_file_closed(window, "Rebuilding", file, lambda step: recovering.rebuild(file, step), file)

    def done(found: recovering.Inspection) -> None:
        said = "\n".join(found.lines())
        if not found.problems:
            inform(window, said)
        elif window.workspace.read_only:
            complain(window, said)
        elif found.damage:
            offer = "Repair makes the file again from its newest sound backup and all that can still be read."
            ask(
                window, f"{said}\n\n{offer} The damaged file is kept.", "Repair", lambda: replacing.repair(window, file)
            )
        else:
            ask(window, f"{said}\n\nThe journal is sound, so these can be made again with no loss.", "Rebuild", rebuild)

    run_task(window, "Checking the project file", lambda progress: recovering.inspect(file, progress), done)
