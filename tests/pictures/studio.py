"""What a guide's module works with: projects to show, the real window, and a camera."""

import datetime as dt
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PIL import Image
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from biomass_desktop.project import Project
from biomass_desktop.project.demo import make_demo
from biomass_desktop.records.period import Period
from biomass_desktop.ui.window import MainWindow
from tests.pictures import example

_SETTLE_MS = 350


class Studio:
    """Each guide gets its own, which stands for a computer that has never run the program."""

    def __init__(self, folder: Path, into: Path) -> None:
        self.folder, self._into = folder, into
        folder.mkdir()
        self._faults: list[BaseException] = []
        os.environ["BIOMASS_DESKTOP_HOME"] = str(folder / "home")
        os.environ["LOGNAME"] = "Office"  # the author of each record, until a project is told another
        sys.excepthook = self._note_fault  # Qt would print a slot's error and carry on

    def _note_fault(self, _: type[BaseException], fault: BaseException, __: TracebackType | None) -> None:
        self._faults.append(fault)

    def example(self, days: Sequence[dt.date] | None = None) -> Project:
        """The invented project, worked on those days: by default each weekday of the ten weeks before today."""
        path = self.folder / "Cedar Ridge.biomass"
        example.make(path, example.weekdays_before(dt.date.today(), 50) if days is None else days)
        return Project.open(path)

    def foresthill(self) -> Project:
        make_demo(path := self.folder / "Foresthill example.biomass")
        return Project.open(path)

    def window(self, project: Project, period: str = "") -> MainWindow:
        window = MainWindow(project, services=False)
        window.resize(1366, 768)
        window.show()
        window.activateWindow()
        if period:
            window.workspace.set_period(Period.parse(period))
        QTest.qWaitForWindowActive(window)
        return window

    def type(self, keys: str) -> None:
        r"""Type wherever the keyboard is. \t is Tab and \n is Enter."""
        for key in keys:
            QApplication.processEvents()
            target = QApplication.focusWidget()
            assert target, "nothing has the keyboard"
            if key in "\t\n":
                QTest.keyClick(target, Qt.Key.Key_Tab if key == "\t" else Qt.Key.Key_Return)
            else:
                QTest.keyClicks(target, key)

    def shoot(self, name: str, widget: QWidget) -> None:
        """Save a window, with any dialog that is over it, or one widget alone, as `name`.png."""
        QTest.qWait(_SETTLE_MS)
        if self._faults:
            raise self._faults[0]
        picture = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
        if isinstance(widget, MainWindow) and (dialog := QApplication.activeModalWidget()):
            with QPainter(picture) as painter:
                painter.fillRect(picture.rect(), QColor(0, 0, 0, 70))
                corner = picture.rect().center() - QPoint(dialog.width() // 2, dialog.height() // 2)
                painter.drawPixmap(corner, dialog.grab())
        size = picture.width(), picture.height()
        whole = Image.frombytes("RGB", size, bytes(picture.constBits()), "raw", "RGB", picture.bytesPerLine())
        few_colours = whole.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
        few_colours.save(path := self._into / f"{name}.png", optimize=True)
        print(f"{path.name}: {path.stat().st_size // 1000} kB")

    def close(self) -> None:
        for window in QApplication.topLevelWidgets():
            if window.parent() is None and (window.isVisible() or isinstance(window, MainWindow)):
                window.close()
                window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        sys.excepthook = sys.__excepthook__
