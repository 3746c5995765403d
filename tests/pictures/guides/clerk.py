"""The clerk's pictures: a morning at the scale house, with an indicator that is played on a loopback socket."""

import contextlib
import datetime as dt
import socket
from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPixmap
from PySide6.QtPdf import QPdfDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from biomass_desktop.project import Project
from biomass_desktop.project.scale_house.tickets import ticket_pdf
from biomass_desktop.records.deliveries import Load
from biomass_desktop.scale import Settings, settings
from biomass_desktop.ui.scale_house.cases import DEDUCTION, TRAILER
from biomass_desktop.ui.scale_house.scale_setup import ScaleSetup, set_up_scale
from biomass_desktop.ui.scale_house.station import Station, set_station
from biomass_desktop.ui.scale_house.weigh import WeighPage
from tests.pictures.studio import Studio

_MORNING = (
    ("07:12", "12", 78_240),
    ("07:41", "14", 77_900),
    ("08:05", "21", 79_160),
    ("09:26", "12", 76_580),
    ("09:58", "14", 78_720),
    ("10:20", "21", 77_340),
)


class _Indicator:
    def __init__(self) -> None:
        self.pounds = 0
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.setblocking(False)
        self.port = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        self._client: socket.socket | None = None
        self._timer = QTimer(interval=40)
        self._timer.timeout.connect(self._send)
        self._timer.start()

    def _send(self) -> None:
        with contextlib.suppress(BlockingIOError):
            self._client = self._server.accept()[0]
        with contextlib.suppress(OSError):
            if self._client:
                self._client.send(f"\x02 {self.pounds:>7}LG \r\n".encode())

    def close(self) -> None:
        self._timer.stop()
        self._server.close()


def _wait(condition: Callable[[], object]) -> None:
    for _ in range(500):
        if condition():
            return
        QTest.qWait(20)
    raise TimeoutError("The window never showed what the picture needs.")


def pictures(studio: Studio) -> None:
    with contextlib.closing(_Indicator()) as indicator:
        settings.save(Settings(indicator.port, "rice-lake"))
        project = studio.example()
        set_station(project, Station("Day shift"))
        window = studio.window(project)
        page = window.show_page("weigh")
        assert isinstance(page, WeighPage)

        def drive_on(time: str, truck: str, pounds: int) -> None:
            for indicator.pounds in (0, pounds):
                _wait(lambda: (reading := page.scale.reading()) and reading.weight == indicator.pounds)
            page.form.editors["time"].fill(time)
            studio.type(f"{truck}\n")

        for arrival in _MORNING:
            drive_on(*arrival)
            studio.type("\n")
        drive_on("10:47", "Kenworth 7", 79_420)
        studio.type("\n\nmill\n")
        drive_on("", "12", 78_060)
        studio.shoot("clerk-weigh", window)

        page.form.start_again()
        drive_on("", "14", 79_020)
        page.form.toggle(TRAILER)
        studio.type("T-48\n")
        page.form.capture()
        studio.type("\t32140")
        page.form.toggle(DEDUCTION)
        studio.type("600\nRock")
        studio.shoot("clerk-cases", page.form.parentWidget() or page)
        page.form.start_again()

        window.show_page("bench")
        studio.type("1\n612.4\n101.2\n2\n598.7\n100.8\n3\n640.1\n101.5\n1\n417.9")
        studio.shoot("clerk-bench", window)

        set_up_scale(window)
        dialog = QApplication.activeModalWidget()
        assert isinstance(dialog, ScaleSetup)
        _wait(dialog.scale.reading)
        dialog.port.fill("COM3")  # in place of a port number that differs on every run
        for editor in dialog.serial.values():
            editor.setEnabled(True)
        dialog.display.fill("79020 lb")
        studio.shoot("clerk-scale", dialog)
        dialog.reject()
        _ticket(studio, project)


def _ticket(studio: Studio, project: Project) -> None:
    load = project.find(Load, days=(dt.date.today(), dt.date.today())).all()[0]
    project.correct(load.id, {"source": "Mill Creek", "landing": "Landing 2"}, "The van changed landings")
    (path := studio.folder / "ticket.pdf").write_bytes(ticket_pdf(project, load.id, "80mm").content)
    document = QPdfDocument()
    document.load(str(path))
    paper = QLabel()
    paper.setStyleSheet("background: white; border: 1px solid gray")
    paper.setPixmap(QPixmap.fromImage(document.render(0, (document.pagePointSize(0) * 1.5).toSize())))
    paper.setFixedSize(paper.sizeHint())
    document.close()
    studio.shoot("clerk-ticket", paper)
