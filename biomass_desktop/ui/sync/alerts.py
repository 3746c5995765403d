"""Banners for what sync has left for a person to see to. Being offline is not among them."""

import functools

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMessageBox

from biomass_desktop.project.sync import own_key, people
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.widgets.banner import Banner
from biomass_desktop.ui.widgets.layout import timer
from biomass_desktop.ui.widgets.messages import explaining, present
from biomass_desktop.ui.window import MainWindow


class Alerts(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._banners: dict[str, Banner] = {}
        self._trouble = ""
        # A moment later, so that a save is not kept waiting for the counts.
        self._timer = timer(self, 200, self._show, once=True)

    def show_soon(self, trouble: str) -> None:
        self._trouble = trouble
        self._timer.start()

    def _show(self) -> None:
        project = self._window.workspace.project
        attention = people.attention(project)
        conflicts = f"Two people changed {counted(attention.conflicts, 'record')} at once. Choose a version to keep."
        held = f"The totals leave out {counted(attention.held, 'held change')}. Accept or reject each one."
        # Only the most pressing, as each takes room from the desk.
        pressing = [
            ("sync", "Open Sync", self._trouble),
            ("", "Give it its own key…", own_key.CLONED if own_key.is_cloned(project) else ""),
            ("people", "Get a role…", "" if attention.has_role else people.NO_ROLE),
            ("people", "Show them", people.UPDATE if attention.newer else ""),
            ("conflicts", "Settle…", conflicts if attention.conflicts else ""),
            ("people", "Review…", held if attention.held and people.role(project) == DEVELOPER else ""),
        ]
        is_taken = False
        for page, verb, text in pressing:
            if text and verb not in self._banners:
                action = functools.partial(MainWindow.show_page, name=page) if page else offer_own_key
                self._banners[verb] = Banner(self._window, verb, action)
            if banner := self._banners.get(verb):
                banner.say("" if is_taken else text)
                is_taken = is_taken or not banner.isHidden()


def offer_own_key(window: MainWindow) -> None:
    workspace = window.workspace
    role = "" if people.role(workspace.project) == DEVELOPER else " A developer must then give it its role again."
    question = (
        f"Give this computer a key of its own? Do so on only one of the two computers. No record is lost.{role}\n\n"
        "Keep this key if the other computer takes a new one, or is no longer used."
    )

    def take() -> None:
        with explaining(window):
            workspace.tell(own_key.take(workspace.project))
            workspace.announce()

    def keep() -> None:
        with explaining(window):
            own_key.dismiss(workspace.project)
            workspace.announce(saved=False)

    box = QMessageBox(QMessageBox.Icon.Question, "Biomass Desktop", question, parent=window)
    box.addButton("Take a new key", QMessageBox.ButtonRole.AcceptRole).clicked.connect(take)
    box.addButton("Keep this key", QMessageBox.ButtonRole.ActionRole).clicked.connect(keep)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    present(box)
