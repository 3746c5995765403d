"""The manual, read from the pages that ship with the program."""

from PySide6.QtCore import Qt, QUrl, qVersion
from PySide6.QtGui import QImage, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from biomass_desktop import __version__
from biomass_desktop.files import bundled
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, row
from biomass_desktop.ui.widgets.messages import inform
from biomass_desktop.ui.window import MainWindow

_CONTENTS = "index.md"
_PICTURE_WIDTH = 780


class _Reader(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Manual")
        self.setOpenExternalLinks(True)
        self.document().setDocumentMargin(20)
        self.sourceChanged.connect(self._tidy)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture = QImage(bundled("docs", "images", QUrl(name).fileName()))
        sharpness = self.devicePixelRatioF()
        width = min(picture.width(), _PICTURE_WIDTH)
        picture = picture.scaledToWidth(int(width * sharpness), Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(sharpness)
        return picture

    def _tidy(self) -> None:
        """Qt sets Markdown with no room around headings or inside table cells, and never wraps a command."""
        block = self.document().begin()
        while block.isValid():
            shape = block.blockFormat()
            if shape.headingLevel():
                shape.setTopMargin(16)
                shape.setBottomMargin(6)
            shape.setNonBreakableLines(False)
            QTextCursor(block).setBlockFormat(shape)
            block = block.next()
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(4)
                frame.setFormat(look)


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Biomass Desktop manual")
        self.reader = _Reader()
        back = button("Back", self.reader.backward)
        back.setEnabled(False)
        self.reader.backwardAvailable.connect(back.setEnabled)
        buttons = row(back, button("Contents", lambda: self.turn_to(_CONTENTS)), None, button("Close", self.close))
        self.setLayout(column((self.reader, 1), buttons, margin=MARGIN))
        room = self.screen().availableSize()
        self.resize(min(880, room.width() - 40), min(700, room.height() - 70))

    def turn_to(self, page: str) -> None:
        self.reader.setSource(QUrl.fromLocalFile(bundled("docs", page)))
        self.show()
        self.raise_()


def _manual(window: QWidget) -> Manual:
    return window.findChild(Manual) or Manual(window)


def open_for_page(window: MainWindow) -> None:
    _manual(window).turn_to(window.entry.manual or window.desk.manual)


def open_contents(window: QWidget) -> None:
    _manual(window).turn_to(_CONTENTS)


def about(window: QWidget) -> None:
    inform(
        window,
        f"Biomass Desktop {__version__}\n\nRecords and reports for Placer County's Biomass Waste for Energy protocol."
        f" Free software under the MIT licence; it uses Qt {qVersion()} under the LGPL. See Help › Licences.",
    )
