"""The ways back when something is lost: the recovery file, a new key, and a successor project."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from biomass_desktop.files import INVITATION_SUFFIX, file_name
from biomass_desktop.project.sync import joining, people
from biomass_desktop.ui.sync.controller import controller_of
from biomass_desktop.ui.sync.join import FILES
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.messages import ask, explaining, file_to_open, file_to_save, inform
from biomass_desktop.ui.window import MainWindow


def choose_file(window: MainWindow, what: str, parent: QWidget | None = None) -> Path | None:
    title = window.workspace.project.setup.definition.title
    return file_to_save(
        parent or window, f"Save the {what}", f"{file_name(f'{title[:60]} - {what}')}{INVITATION_SUFFIX}", FILES
    )


def offer_recovery_file(window: MainWindow) -> None:
    question = (
        "Save this project's recovery file now?\n\nIf this computer is lost, the file makes you the developer again on"
        " another. Whoever has it can do the same, so keep it on a stick in a safe place, not on this computer."
        "\n\nThe file holds no records. To keep those safe, also choose a second place for backups, or set up sync."
        "\n\nYou can also save it later, from the To do page."
    )
    ask(window, question, "Save the recovery file…", lambda: save_recovery_file(window))


def save_recovery_file(window: MainWindow) -> None:
    with explaining(window):
        if path := choose_file(window, "recovery file"):
            joining.save_recovery(window.workspace.project, path)
            window.workspace.changed.emit()
            window.workspace.tell(f"Saved {path.name}. It cannot be saved again, so keep it safe.")


def renew_recovery_file(window: MainWindow) -> None:
    with explaining(window):
        if path := file_to_open(window, "The recovery file", FILES):
            joining.renew_recovery(window.workspace.project, path)
            window.workspace.tell(f"{path.name} now has the project's present key.")


def change_key(window: MainWindow) -> None:
    project = window.workspace.project

    def change() -> None:
        with explaining(window):
            if path := choose_file(window, "key file"):
                joining.change_key(project, path)
                controller_of(window.workspace).sync_now()
                then = f"Hand {path.name} privately to each person who stays, to open in Biomass Desktop."
                if joining.has_unsaved_recovery(project):
                    inform(window, then)
                else:
                    then += "\n\nThe recovery file needs the new key too."
                    ask(window, then, "Update the recovery file…", lambda: renew_recovery_file(window))

    question = (
        "Move the project to a new key?\n\nA removed computer then cannot read anything new. It keeps what it has."
        " The others lose nothing, but each stops syncing until it opens the key file that you save now."
        " Invitations that are not yet used stop working."
    )
    ask(window, question, "Save the key file…", change)


def continue_as_successor(window: MainWindow) -> None:
    workspace = window.workspace

    def done(_: None) -> None:
        controller_of(workspace).sync()
        offer_recovery_file(window)

    work = on_own_connection(workspace.project, lambda own, _: people.continue_as_successor(own))
    question = (
        "Continue as a successor project?\n\nDo this only if no developer's computer and no recovery file is left."
        " This copy keeps the whole history and makes you its developer, and its forms say that it is a successor."
        " It will never sync with the old project again: choose a new store and invite everyone anew."
    )
    ask(window, question, "Continue as a successor", lambda: run_task(window, "Making the successor", work, done))
