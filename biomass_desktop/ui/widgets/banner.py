"""A warning about the project's file, above the desk. It takes no focus from a clerk who is typing."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, row
from biomass_desktop.ui.widgets.messages import explaining
from biomass_desktop.ui.window import MainWindow


class Banner(QWidget):
    def __init__(self, window: MainWindow, verb: str, action: Callable[[MainWindow], object]) -> None:
        super().__init__()
        self._notice = Notice()

        def act() -> None:
            with explaining(window):
                action(window)

        buttons = button(verb, act), button("Not now", self.hide)
        for each in buttons:
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setLayout(layout := row((self._notice, 1), *buttons))
        layout.setContentsMargins(MARGIN, 6, MARGIN, 2)
        self.hide()
        window.banners.addWidget(self)

    def say(self, text: str, tone: str = "warning") -> None:
        """A warning that was put away comes back only when it has something else to say."""
        if text != self._notice.text():
            self._notice.say(text, tone)
            self.setVisible(bool(text))
