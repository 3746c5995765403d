"""Long work, off the window's thread, with progress and a way to cancel."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import explain
from biomass_desktop.project import Project
from biomass_desktop.ui.widgets.layout import button, column, label, row
from biomass_desktop.ui.widgets.messages import complain

T = TypeVar("T")

# Work calls this now and then with how much of how much is done. It raises once the user has cancelled.
Progress = Callable[[int, int], None]

_SHOW_AFTER_S = 0.25


class Cancelled(Exception):
    pass


class Task(QDialog, Generic[T]):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        refused: Callable[[Refused], object] | None,
    ) -> None:
        super().__init__(parent)
        self._done, self._refused = done, refused or (lambda refusal: complain(parent, str(refusal)))
        self._cancelled = False
        self._progress = (0, 0)
        self._result: list[T] = []
        self._error: BaseException | None = None
        self._started = time.monotonic()

        self.setWindowTitle(title)
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setMinimumWidth(380)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName(title)
        self._cancel = button("Cancel", self.reject)
        self.setLayout(column(label(f"{title}…"), self._bar, row(None, self._cancel), margin=16))
        # Modal from the first moment, so that nothing is started twice; but quick work shows no flash.
        self.setWindowOpacity(0)

        self._thread = threading.Thread(target=self._run, args=(work,), name=title)
        self._thread.start()
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._watch)
        self._timer.start()
        self.show()

    def _run(self, work: Callable[[Progress], T]) -> None:
        try:
            self._result.append(work(self._report))
        except BaseException as error:
            self._error = error

    def _report(self, done: int, of: int) -> None:
        if self._cancelled:
            raise Cancelled
        self._progress = done, of

    def reject(self) -> None:
        self._cancelled = True
        self._cancel.setEnabled(False)

    def _watch(self) -> None:
        if self._thread.is_alive():
            done, of = self._progress
            self._bar.setRange(0, 1000 if of else 0)
            self._bar.setValue(1000 * done // (of or 1))
            if time.monotonic() - self._started > _SHOW_AFTER_S:
                self.setWindowOpacity(1)
            return
        self._timer.stop()
        self.accept()
        self.deleteLater()
        error = self._error
        if error is None:
            self._done(self._result[0])
        elif isinstance(error, Refused | OSError):
            self._refused(error if isinstance(error, Refused) else Refused(explain(error)))
        elif not isinstance(error, Cancelled):
            raise error


def run_task(
    parent: QWidget,
    title: str,
    work: Callable[[Progress], T],
    done: Callable[[T], object],
    refused: Callable[[Refused], object] | None = None,
) -> None:
    """`done` or `refused` then runs on the window's thread. A refusal is shown unless `refused` takes it."""
    Task(parent, title, work, done, refused)


def on_own_connection(project: Project, work: Callable[[Project, Progress], T]) -> Callable[[Progress], T]:
    """Work on the project for `run_task`: a connection cannot be shared between threads."""

    def run(progress: Progress) -> T:
        with project.again() as own:
            return work(own, progress)

    return run
