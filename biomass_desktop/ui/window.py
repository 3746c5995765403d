"""The main window: a sidebar of desks, the project and period at the top, and the status bar."""

import contextlib
import datetime as dt
import gc

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QListWidget,
    QListWidgetItem,
    QMainWindow,
    QSizePolicy,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.setup import Setup
from biomass_desktop.ui import desks, menus, theme
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.period_picker import PeriodPicker
from biomass_desktop.ui.preferences import prefer, preference, preferences
from biomass_desktop.ui.widgets.layout import MARGIN, column, label, row, scrolled, timer
from biomass_desktop.ui.workspace import Workspace

# What runs beside the window. Each takes the window, and starts once the first page is ready for typing.
SERVICES = ("sync.controller:start", "backup.service:start", "links.service:start")

_OUTSIDE_CHANGE_MS = 1500
_SERVICES_MS = 400
_MESSAGE_MS = 9000
_TITLE_BAR = 32
_OFFICE_DESKS = ("Reports", "Setup", "Payments")


class MainWindow(QMainWindow):
    """It owns its project, and closes it."""

    closing = Signal()  # services stop their threads now

    def __init__(self, project: Project, *, services: bool = True) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(project)
        workspace.setParent(self)
        self._pages: dict[str, Page] = {}
        self._place = f"place-{project.id}"
        self._arrived_at = ""
        self._shown_for: tuple[bool, bool] | None = None  # whether the file is a plant's own, and has links
        with contextlib.suppress(Refused):
            workspace.period = Period.parse(preference(f"{self._place}/period"))

        self._title = label(role="title")
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.period_picker = PeriodPicker(workspace)
        top = QFrame()
        top.setObjectName("top")
        top.setLayout(top_row := row((self._title, 1), self.period_picker))
        top_row.setContentsMargins(MARGIN, 7, MARGIN, 7)
        # Warnings that concern the whole project go here, above the desk.
        self.banners = column(gap=0)
        self.sidebar, self._desks = self._make_desks()
        self.setCentralWidget(centre := QWidget())
        centre.setLayout(row(self.sidebar, (column(top, self.banners, (self._desks, 1), gap=0), 1), gap=0))

        self.status = label("Open for reading only" if workspace.read_only else "Saved on this computer")
        self.message = label(role="muted")
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.statusBar().addWidget(self.status)
        self.statusBar().addWidget(self.message, 1)
        self._message_timer = timer(self, _MESSAGE_MS, self.message.clear, once=True)
        self.closing.connect(self._stop_timers)
        menus.build(self, workspace, self.show_desk, self.turn_page, self.period_picker.step)

        workspace.changed.connect(self._project_changed)
        workspace.page_wanted.connect(self.show_page)
        workspace.told.connect(self._tell)
        self.setWindowTitle(f"{project.path.name.replace('[*]', '[*][*]')} – Biomass Desktop")
        self._project_changed()
        timer(self, _OUTSIDE_CHANGE_MS, workspace.look_for_change).start()
        self._restore_place()
        # As it was last time, until the role is looked up, which a clerk need not wait for.
        self._show_developers_desks(bool(preference(f"{self._place}/developer")))
        workspace.changed_lately.connect(self._follow_role)
        timer(self, 0 if self.desk.title in _OFFICE_DESKS else _SERVICES_MS, self._follow_role, once=True).start()
        if services and not workspace.read_only:
            timer(self, _SERVICES_MS, self._start_services, once=True).start()

    def _stop_timers(self) -> None:
        for each in self.findChildren(QTimer, options=Qt.FindChildOption.FindDirectChildrenOnly):
            each.stop()

    def _make_desks(self) -> tuple[QListWidget, QStackedWidget]:
        sidebar, stack = QListWidget(), QStackedWidget()
        sidebar.setObjectName("desks")
        sidebar.setAccessibleName("Desks")
        sidebar.setIconSize(QSize(22, 22))
        sidebar.setFixedWidth(self.fontMetrics().horizontalAdvance("Scale house") + 72)
        sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._tabs: list[QTabWidget] = []
        for desk in desks.DESKS:
            sidebar.addItem(QListWidgetItem(theme.icon(desk.icon), desk.title))
            tabs = QTabWidget()
            tabs.tabBar().setAccessibleName(f"{desk.title} pages")
            for entry in desk.pages:
                tabs.addTab(QWidget(), entry.title)
            tabs.currentChanged.connect(self._arrive)
            tabs.tabBarClicked.connect(self._focus_page, Qt.ConnectionType.QueuedConnection)
            self._tabs.append(tabs)
            stack.addWidget(tabs)
        sidebar.currentRowChanged.connect(self._arrive)
        sidebar.itemClicked.connect(self._focus_page)
        return sidebar, stack

    def _restore_place(self) -> None:
        geometry = preferences().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(QSize(1366, 730).boundedTo(self.screen().availableSize() - QSize(0, _TITLE_BAR)))
        name = preference(f"{self._place}/page")
        # Forgotten until it has opened, so that a fault in that page cannot lock the user out at every start.
        preferences().remove(f"{self._place}/page")
        self.show_page(self._first_page(name if name in desks.PAGES else ""))

    def _first_page(self, last: str) -> str:
        """Whoever was entering records goes on where they were. Otherwise a developer starts with what is due."""
        workspace = self.workspace
        if any(page.name == last for desk in desks.DESKS if desk.title not in _OFFICE_DESKS for page in desk.pages):
            return last
        from biomass_desktop.project.sync import people  # it loads this computer's key, which a clerk need not wait for

        if workspace.read_only or workspace.project.recall("example"):
            return last or "totals"
        if people.role(workspace.project) == DEVELOPER:
            return "to-do"
        return last or ("weigh" if dt.date.today() in workspace.period else "totals")

    def _follow_role(self) -> None:
        from biomass_desktop.project.sync import people

        with contextlib.suppress(Refused):
            is_developer = people.role(self.workspace.project) == DEVELOPER
            if is_developer != self._is_developer:
                prefer(f"{self._place}/developer", "yes" * is_developer)
                self._show_developers_desks(is_developer)
            if self.desk.for_developers and not is_developer:
                self.show_page("totals")

    def _show_developers_desks(self, shown: bool) -> None:
        self._is_developer = shown
        for number, desk in enumerate(desks.DESKS):
            if desk.for_developers:
                self.sidebar.setRowHidden(number, not shown)
                for action in self.menuBar().findChildren(QAction, desk.title):
                    action.setVisible(shown)

    def _start_services(self) -> None:
        for service in SERVICES:
            desks.load(service)(self)
        self.style()  # PySide takes some milliseconds to wrap it, which the first save would otherwise wait for
        # What has been made so far stays for good. Left among the rest, it makes each collection a felt pause.
        gc.freeze()

    @property
    def desk(self) -> desks.Desk:
        return desks.DESKS[self.sidebar.currentRow()]

    @property
    def entry(self) -> desks.PageEntry:
        """The page in view."""
        return self.desk.pages[self._tabs[self.sidebar.currentRow()].currentIndex()]

    def show_desk(self, number: int) -> None:
        self.show_page(desks.DESKS[number].pages[self._tabs[number].currentIndex()].name)

    def turn_page(self, direction: int) -> None:
        setup = self.workspace.project.setup
        pages = [page for page in self.desk.pages if page == self.entry or page.is_shown(setup)]
        self.show_page(pages[(pages.index(self.entry) + direction) % len(pages)].name)

    def show_page(self, name: str, selection: Selection | None = None) -> Page:
        entry = desks.PAGES[name]
        if entry.carbon and self.workspace.project.setup.is_plant_only:
            entry, selection = desks.PAGES["plant-totals"], None
        number = next(number for number, desk in enumerate(desks.DESKS) if entry in desk.pages)
        self._tabs[number].blockSignals(True)
        self._tabs[number].setCurrentIndex(desks.DESKS[number].pages.index(entry))
        self._tabs[number].blockSignals(False)
        self.sidebar.setCurrentRow(number)
        page = self._arrive()
        page.focus_first()
        if selection:
            page.show_records(selection)
        return page

    def _focus_page(self) -> None:
        """After a click. The arrow keys leave the keyboard on the tabs, so that they can go on."""
        self._arrive().focus_first()

    def _arrive(self) -> Page:
        tabs, entry = self._tabs[self.sidebar.currentRow()], self.entry
        self._desks.setCurrentWidget(tabs)
        if entry.name not in self._pages:
            self._pages[entry.name] = entry.make(self.workspace)
            tab = tabs.currentWidget()
            tab.setLayout(column(area := scrolled(self._pages[entry.name], tab)))
            area.show()
        if entry.name != self._arrived_at:
            self._arrived_at = entry.name
            prefer(f"{self._place}/page", entry.name)
        return self._pages[entry.name]

    def _project_changed(self) -> None:
        self._title.setText((setup := self.workspace.project.setup).definition.title)
        if self._shown_for != (now := (setup.is_plant_only, bool(setup.links))):
            self._shown_for = now
            self._show_pages_of(setup)

    def _show_pages_of(self, setup: Setup) -> None:
        for desk, tabs in zip(desks.DESKS, self._tabs, strict=True):
            tabs.blockSignals(True)
            for place, entry in enumerate(desk.pages):
                tabs.setTabVisible(place, entry.is_shown(setup))
            tabs.blockSignals(False)
        if self._arrived_at:
            self._arrive()

    def _tell(self, message: str) -> None:
        self.message.setText(message)
        self._message_timer.start()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.workspace.closed:
            self.workspace.closed = True
            # Someone working in the present month expects the present month next time too.
            period = self.workspace.period
            prefer(f"{self._place}/period", "" if period == Period.month(month_of(dt.date.today())) else str(period))
            prefer("geometry", self.saveGeometry())
            for page in self._pages.values():
                page.shut()
            self.closing.emit()
            for window in (*self.findChildren(QDialog), self):
                window.hide()
            self.workspace.project.close()
        event.accept()
