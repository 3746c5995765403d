"""Works the real window in a process of its own, and prints what it measured as JSON.

at_the_window.py JOB STARTED [FILE [LOADS]], where STARTED is the clock time at which the process was launched.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

if sys.argv[1:2] != ["empty"]:
    from biomass_desktop.__main__ import launch

    launch.load_qt()  # as a real start does

from PySide6.QtCore import QEvent, QEventLoop, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QWidget

SAVES = 300  # a very busy day
_BETWEEN_SAVES_MS = 50

_tickets: list[str] = []  # weighed, and not yet sampled


def _press(text: str) -> None:
    for character in text:
        key = Qt.Key.Key_Return if character == "\r" else Qt.Key(ord(character.upper()))
        focused = QApplication.focusWidget()
        assert focused
        QApplication.sendEvent(focused, QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier, character))


def _idle(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def _until_a_key_shows(window: QWidget) -> None:
    while not (window.windowHandle().isExposed() and QApplication.focusWidget()):
        window.activateWindow()
        QApplication.processEvents()
    _press("1")
    QApplication.processEvents()
    field = QApplication.focusWidget()
    assert isinstance(field, QLineEdit) and field.text() == "1"
    field.clear()


def _peak_megabytes() -> float | None:
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith("VmHWM")), None)


def _empty_window() -> QWidget:
    QApplication([])
    window = QMainWindow()
    window.setCentralWidget(QLineEdit())
    window.resize(1366, 730)
    window.show()
    return window


def _our_window(file: str) -> Any:
    from biomass_desktop.ui import app

    app.application()
    app.start(Path(file))
    return next(each for each in QApplication.topLevelWidgets() if each.isVisible())


def _enter() -> float:
    """From Enter until the new totals have been painted."""
    _idle(_BETWEEN_SAVES_MS)
    began = time.perf_counter()
    _press("\r")
    QApplication.processEvents()
    return time.perf_counter() - began


def _weigh(window: Any, _number: int) -> float:
    form = window.show_page("weigh").form
    _tickets.append(form.editors["ticket"].typed())
    count = int(_tickets[-1].partition("-")[2])
    _press(f"{10 + count % 20}\r{75_000 + count % 4999}")  # the same weight twice would be asked about
    seconds = _enter()
    assert form.editors["ticket"].typed() != _tickets[-1], form.notice.text()
    return seconds


def _bench(window: Any, number: int) -> float:
    """A meter's reading for one of the loads that were weighed, all of which start out on the bench's list."""
    form = window.show_page("bench").form
    _press(f"{_tickets.pop()}\r\r{38 + number % 6}")
    seconds = _enter()
    assert "Saved" in form.notice.text(), form.notice.text()
    return seconds


def _day_sheet(window: Any, number: int) -> float:
    """Today's end readings of three machines and a truck. They are voided afterwards, to be entered again."""
    page = window.show_page("day")
    for editor in list(page.rows.editors.values())[:4]:
        editor.focus("end")
        _press(str(int(editor.editors["start"].typed()) + 5 + number % 3))
    page.foot.take_keyboard()
    page.scroll_area.ensureWidgetVisible(page.totals)
    seconds = _enter()
    assert "Saved 4 rows" in page.foot.notice.text(), page.foot.notice.text()
    _idle(_BETWEEN_SAVES_MS)
    with window.workspace.changing() as change:
        for row in page.sheet.rows:
            if row.saved:
                change.void(row.saved.id, "To be entered again")
    return seconds


_SAVES = {"save": _weigh, "bench": _bench, "day": _day_sheet}  # by the key of its figure


def _search(window: Any) -> float:
    """The slowest of a search by ticket, truck, source and day."""
    page, times = window.show_page("loads"), []
    for text in ("4242", "Van 17", "Unit C", str(window.workspace.project.span().first_day)):
        page.focus_first()
        _press(text)
        QApplication.processEvents()
        began = time.perf_counter()
        _press("\r")
        QApplication.processEvents()
        times.append(time.perf_counter() - began)
        assert page.grid.records.size, text
    return max(times)


def _percentile(times: list[float], share: float) -> float:
    return sorted(times)[int(share * (len(times) - 1) + 0.5)]


def _work(window: Any) -> dict[str, object]:
    _idle(1000)
    figures: dict[str, object] = {}
    for key, save in _SAVES.items():
        times = [save(window, number) for number in range(SAVES)]
        figures.update({f"{key}_median": _percentile(times, 0.5), key: _percentile(times, 0.99)})
    figures["search"] = _search(window)
    window.show_page("totals")
    _idle(300)
    window.show_page("weigh")  # where the next start opens
    return figures


def _work_during_sync(window: Any, last_ticket: str) -> dict[str, object]:
    """Saves one load after another until the window's own sync has brought that ticket."""
    from biomass_desktop.records.deliveries import Load

    _idle(500)  # the sync starts meanwhile
    times: list[float] = []
    while not window.workspace.project.find(Load, where={"number": last_ticket}).count():
        times.append(_weigh(window, len(times)))
        assert len(times) < 20_000, "the sync never ended"
    return {"save": _percentile(times, 0.99), "saves": len(times)}


def main(job: str, started: str, file: str = "", last_ticket: str = "") -> None:
    window = _empty_window() if job == "empty" else _our_window(file)
    _until_a_key_shows(window)
    results: dict[str, object] = {"start": time.time() - float(started)}
    if job == "work":
        results.update(_work(window))
    elif job == "sync":
        results.update(_work_during_sync(window, last_ticket))
    print(json.dumps({**results, "memory": _peak_megabytes()}))
    window.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
