"""The developer's first page: the whole project's totals, and what needs doing in any period."""

import functools

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QDialog, QLayout, QVBoxLayout, QWidget

from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.trace import is_estimated
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project, to_do
from biomass_desktop.project.closing.signed_reports import signings
from biomass_desktop.project.to_do import Step, Task
from biomass_desktop.records.period import Period
from biomass_desktop.ui import desks
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.tasks import Worker, on_own_connection
from biomass_desktop.ui.widgets.layout import MARGIN, button, card, column, label, row, scrolled, set_tone
from biomass_desktop.ui.widgets.messages import explaining
from biomass_desktop.ui.widgets.tile import Tile
from biomass_desktop.ui.workspace import Workspace

_TILES = {"loads": "Loads", "BM_T_W": "Green tons", "BM_T_D": "Bone dry tons", "GHG_NET": "Net reduction, tons CO₂e"}
_ACTIONS = {
    to_do.IMPORT: "spreadsheets.actions:import_file",
    to_do.BACKUPS: "backup.backups:show_backups",
    to_do.RECOVERY_FILE: "sync.recovery:save_recovery_file",
}
_BUTTON_WIDTH = 136
_Checked = tuple[list[Period], list[Task]]


def _slow_checks(project: Project, progress: Progress) -> _Checked:
    return to_do.changed_since_signed(project, progress), to_do.payment_tasks(project, progress)


class ToDoPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tiles = {key: Tile(title) for key, title in _TILES.items()}
        self.tasks: list[Task] = []
        self._changed: list[Period] = []
        self._payments: list[Task] = []
        self._checked: int | None = None  # the version of the project for which those two hold
        self._trouble = ""
        self._worker: Worker[_Checked] | None = None
        self._lists = scrolled(QWidget())
        self.setLayout(column(row(*((tile, 1) for tile in self.tiles.values())), (self._lists, 1), margin=MARGIN))

    @property
    def is_up_to_date(self) -> bool:
        return self._checked == self.workspace.version()

    def refresh(self) -> None:
        report = self.project.report(self.project.span())
        for key, tile in self.tiles.items():
            estimated = key in ("BM_T_D", "GHG_NET") and is_estimated(report, key)
            note = report.period.name if key == "loads" else "Whole project"
            tile.show_amount(report[key], QUANTITIES[key].places, note, estimated)
            tile.setVisible(not self.project.setup.is_plant_only)
        self._check()
        self._show_lists()

    def _check(self) -> None:
        version = self.workspace.version()

        def found(checked: _Checked, trouble: str = "") -> None:
            (self._changed, self._payments), self._checked, self._trouble = checked, version, trouble
            if not self.workspace.closed:
                self.invalidate()

        def ended() -> None:
            self._worker = None

        if not signings(self.project) and not to_do.has_payments(self.project):
            self._changed, self._payments, self._checked = [], [], version
        elif self._checked != version and not self._worker:
            work = on_own_connection(self.project, _slow_checks)
            self._worker = Worker(self, work, found, lambda refusal: found(([], []), str(refusal)))
            self._worker.ended.connect(ended)

    def _show_lists(self) -> None:
        steps = to_do.checklist(self.project)
        self.tasks = to_do.tasks(self.project, self._changed, payments=self._payments)
        on_checklist = {step.task.place for step in steps if not step.done} & {"eligibility", "form-a"}
        rows: list[QLayout | QWidget] = [
            self._task_row(task) for task in self.tasks if task.urgent or task.place not in on_checklist
        ]
        if self._trouble or not self.is_up_to_date:
            looking = "Looking for changes to signed periods…" if signings(self.project) else "Looking at payments…"
            rows.append(label(self._trouble or looking, "muted", wrap=True))
        cards = [(_list_card("Needs doing", rows or [label("Nothing needs doing.", "muted")]), 3)]
        if steps:
            title = f"Getting started: {sum(step.done for step in steps)} of {len(steps)} done"
            cards.insert(0, (_list_card(title, list(map(self._step_row, steps))), 2))
        place = self._lists.verticalScrollBar().value()
        if old := self._lists.takeWidget():
            old.deleteLater()  # one of its buttons may have led here
        (content := QWidget()).setObjectName("scrolled")
        content.setLayout(column(row(*cards), None))
        self._lists.setWidget(content)
        content.show()
        self._lists.verticalScrollBar().setValue(place)

    def _task_row(self, task: Task) -> QLayout:
        set_tone(title := label(task.title, "strong", wrap=True), "error" if task.urgent else "")
        return row((column(title, label(task.advice, "muted", wrap=True), gap=0), 1), self._button(task))

    def _step_row(self, step: Step) -> QLayout:
        set_tone(mark := label("✓" if step.done else "○", "strong"), "good" if step.done else "")
        mark.setAccessibleName("Done" if step.done else "Not done")
        mark.setFixedWidth(16)
        text = label(step.task.title, "muted" if step.done else "", wrap=True)
        return row(mark, (text, 1), *([] if step.done else [self._button(step.task)]))

    def _button(self, task: Task) -> QWidget:
        made = button(task.verb, functools.partial(self._do, task))
        made.setAccessibleDescription(task.title)
        made.setMinimumWidth(_BUTTON_WIDTH)
        made.setEnabled(task.place not in _ACTIONS or not self.workspace.read_only)
        return made

    def _do(self, task: Task) -> None:
        if task.place not in _ACTIONS:
            self.workspace.set_period(task.period or self.workspace.period)
            self.workspace.go(task.place)
            return
        with explaining(self):
            desks.load(_ACTIONS[task.place])(window := self.window())
            for dialog in window.findChildren(QDialog):  # choosing a second place changes no record
                dialog.finished.connect(self.invalidate)

    def showEvent(self, event: QShowEvent) -> None:
        self._stale = True  # the date, the stores and the backups change unannounced
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if self._worker:
            self._worker.cancel()  # a clerk's save would wait for it
            self._worker.ended.connect(self.invalidate)

    def shut(self) -> None:
        if self._worker:
            self._worker.cancel()
            self._worker.wait()


def _list_card(title: str, rows: list[QLayout | QWidget]) -> QWidget:
    made = card(title, *rows, None)
    layout = made.layout()
    assert isinstance(layout, QVBoxLayout)
    layout.setSpacing(12)
    return made
