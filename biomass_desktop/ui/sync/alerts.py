"""Banners for what sync has left for a person to see to. Being offline is not among them."""

from PySide6.QtCore import QObject, QTimer

from biomass_desktop.project import people
from biomass_desktop.project.syncing import counted
from biomass_desktop.records.kind import DEVELOPER
from biomass_desktop.ui.safety.banner import Banner
from biomass_desktop.ui.window import MainWindow


class Alerts(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._banners: dict[str, Banner] = {}
        self._trouble = ""
        # A moment later, so that a save is not kept waiting for the counts.
        self._timer = QTimer(self, interval=200, singleShot=True)
        self._timer.timeout.connect(self._show)

    def show_soon(self, trouble: str) -> None:
        self._trouble = trouble
        self._timer.start()

    def _show(self) -> None:
        project = self._window.workspace.project
        attention = people.attention(project)
        conflicts = f"Two people changed {counted(attention.conflicts, 'record')} at once. Choose which version stands."
        held = f"The totals leave out {counted(attention.held, 'held change')}, for you to accept or reject."
        self._say("sync", "Open Sync", self._trouble)
        self._say("conflicts", "Settle…", conflicts if attention.conflicts else "")
        self._say("people", "Get a role…", "" if attention.has_role else people.NO_ROLE)
        self._say("people", "Show them", people.UPDATE if attention.newer else "")
        self._say("people", "Review…", held if attention.held and people.role(project) == DEVELOPER else "")

    def _say(self, page: str, verb: str, text: str) -> None:
        if text and verb not in self._banners:
            self._banners[verb] = Banner(self._window, verb, lambda window: window.show_page(page))
        if verb in self._banners:
            self._banners[verb].say(text)
