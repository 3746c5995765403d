"""The two ways to work off the window's thread. After either, the pages hear of whatever it changed.

`run_task` is for work that the user waits for, with a progress bar and Cancel. A `Worker` runs unseen.
"""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import explain
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.ui.signed_changes import AltersSigned, ask_to_change
from biomass_desktop.ui.widgets.layout import button, column, label, row, timer
from biomass_desktop.ui.widgets.messages import complain
from biomass_desktop.ui.workspace import workspace_of

T = TypeVar("T")

_SHOW_AFTER_S = 0.25


class Cancelled(Exception):
    pass


class Worker(QObject, Generic[T]):
    """Starts at once. `done` or `refused` then runs on the window's thread, unless the work was cancelled."""

    progressed = Signal(object, object, str)  # as `Progress`; a count may outgrow Qt's int
    ended = Signal()  # however it went, and before `done` or `refused`

    def __init__(
        self,
        parent: QObject,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        refused: Callable[[Refused], object] = lambda _: None,
        *,
        daemon: bool = False,
        for_user: bool = False,
    ) -> None:
        """The program does not wait for a `daemon` to end. What is changed `for_user` counts as a save."""
        super().__init__(parent)
        self._done, self._refused, self._for_user = done, refused, for_user
        self._workspace = workspace_of(parent)
        self._before = self._workspace.version() if self._workspace else None
        self._cancelled = False
        self._progress = 0, 0, ""
        self._result: list[T] = []
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=daemon)
        self._thread.start()
        self._timer = timer(self, 20, self._watch)
        self._timer.start()

    def cancel(self) -> None:
        self._cancelled = True

    def wait(self, seconds: float | None = None) -> bool:
        """Returns whether the work has ended."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _run(self, work: Callable[[Progress], T]) -> None:
        try:
            self._result.append(work(self._report))
        except BaseException as error:
            self._error = error

    def _report(self, done: int, total: int, step: str = "", /) -> None:
        if self._cancelled:
            raise Cancelled
        self._progress = done, total, step

    def _watch(self) -> None:
        if self._thread.is_alive():
            self.progressed.emit(*self._progress)
            return
        self._timer.stop()
        self.deleteLater()
        self.ended.emit()
        if self._workspace:
            self._workspace.announce_since(self._before, saved=self._for_user)
        error = self._error
        if error is None:
            self._done(self._result[0])
        elif isinstance(error, Refused | OSError):
            self._refused(error if isinstance(error, Refused) else Refused(explain(error)))
        elif not isinstance(error, Cancelled):
            raise error


class Task(QDialog):
    """The progress bar of `run_task`."""

    def __init__(self, parent: QWidget, title: str, worker: Worker[T]) -> None:
        super().__init__(parent)
        self._stop, self._started = worker.cancel, time.monotonic()
        self.setWindowTitle(title)
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setMinimumWidth(380)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName(title)
        self._cancel = button("Cancel", self.reject)
        self.setLayout(column(label(f"{title}…"), self._bar, row(None, self._cancel), margin=16))
        worker.progressed.connect(self._show_progress)
        worker.ended.connect(self.accept)
        worker.ended.connect(self.deleteLater)
        # Modal from the first moment, so that nothing is started twice; but quick work shows no flash.
        self.setWindowOpacity(0)
        self.show()

    def reject(self) -> None:
        self._stop()
        self._cancel.setEnabled(False)

    def _show_progress(self, done: int, total: int) -> None:
        self._bar.setRange(0, 1000 if total else 0)
        self._bar.setValue(1000 * done // (total or 1))
        if time.monotonic() - self._started > _SHOW_AFTER_S:
            self.setWindowOpacity(1)


def run_task(
    parent: QWidget,
    title: str,
    work: Callable[[Progress], T],
    done: Callable[[T], object],
    refused: Callable[[Refused], object] | None = None,
) -> None:
    """A refusal is shown unless `refused` takes it."""

    def stopped(refusal: Refused) -> None:
        if isinstance(refusal, AltersSigned):
            ask_to_change(parent, refusal, lambda: run_task(parent, title, work, done, refused))
        elif refused:
            refused(refusal)
        else:
            complain(parent, str(refusal))

    Task(parent, title, Worker(parent, work, done, stopped, for_user=True))


def on_own_connection(project: Project, work: Callable[[Project, Progress], T]) -> Callable[[Progress], T]:
    """Work on the project for another thread, which cannot share the window's connection."""

    def run(progress: Progress) -> T:
        with project.again() as own:
            own.on_signed_change = project.on_signed_change
            return work(own, progress)

    return run
