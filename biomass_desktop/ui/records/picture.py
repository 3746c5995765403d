"""An attached picture, shown in the program."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPixmap, QResizeEvent, QTransform
from PySide6.QtWidgets import QDialog, QLabel, QWidget

from biomass_desktop.project.photos import Pixels, pixels
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import explaining


class PictureDialog(QDialog):
    def __init__(self, parent: QWidget, name: str, content: bytes, first: Pixels, save: Callable[[], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle(name)
        self._content, self._page, self._pages = content, 0, first.pages
        self.picture = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.picture.setAccessibleName(name)
        self._area = scrolled(column(self.picture))
        self._area.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._area.setAccessibleName("Picture")
        self._zoom = button("Full size", self._draw)
        self._zoom.setCheckable(True)
        self._place = label(role="muted")
        paging = [button("Next page", self._next_page), self._place] if first.pages > 1 else []
        buttons = row(self._zoom, button("Turn", self._turn), *paging, None)
        buttons.addLayout(row(button("Save a copy…", save), button("Close", self.reject)))
        self.setLayout(column((self._area, 1), buttons, margin=MARGIN))
        self._take(first)
        self.resize(QSize(900, 700).boundedTo(self.screen().availableSize() - QSize(40, 70)))

    def _take(self, page: Pixels) -> None:
        self.image = QImage(page.rgb, page.width, page.height, page.width * 3, QImage.Format.Format_RGB888).copy()
        self._place.setText(f"Page {self._page + 1} of {self._pages}")
        self._draw()

    def _next_page(self) -> None:
        self._page = (self._page + 1) % self._pages
        with explaining(self):
            if page := pixels(self._content, self._page):
                self._take(page)

    def _turn(self) -> None:
        self.image = self.image.transformed(QTransform().rotate(90))
        self._draw()

    def _draw(self) -> None:
        sharpness = self.devicePixelRatioF()
        shown = QPixmap.fromImage(self.image)
        if not self._zoom.isChecked():
            room = (self._area.size() * sharpness - QSize(4, 4)).boundedTo(shown.size())
            shown = shown.scaled(room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
        shown.setDevicePixelRatio(sharpness)
        self.picture.setPixmap(shown)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._draw()
