"""Banners for what sync has left for a person to see to. Being offline is not among them."""

import functools

from PySide6.QtCore import QObject

from biomass_desktop.project.sync import people
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.widgets.banner import Banner
from biomass_desktop.ui.widgets.layout import timer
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
            ("people", "Get a role…", "" if attention.has_role else people.NO_ROLE),
            ("people", "Show them", people.UPDATE if attention.newer else ""),
            ("conflicts", "Settle…", conflicts if attention.conflicts else ""),
            ("people", "Review…", held if attention.held and people.role(project) == DEVELOPER else ""),
        ]
        is_taken = False
        for page, verb, text in pressing:
            if text and verb not in self._banners:
                self._banners[verb] = Banner(self._window, verb, functools.partial(MainWindow.show_page, name=page))
            if banner := self._banners.get(verb):
                banner.say("" if is_taken else text)
                is_taken = is_taken or not banner.isHidden()
