"""A clerk with no mouse, whose every keystroke is counted."""

import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from biomass_desktop.records.deliveries import Load
from tests.scale.indicator import toledo
from tests.ui.driving import table_text

TARES = {"Van 1": 30000, "Van 2": 31000, "Van 12": 31400, "Kenworth 7": 33000}


class Clerk:
    def __init__(self, qtbot, window, page="weigh"):
        self.qtbot, self.window, self.project = qtbot, window, window.workspace.project
        self.page = window.show_page(page)
        self.form = self.page.form
        self.keystrokes = 0
        if page == "weigh":
            self.settle()

    def keys(self, keys):
        r"""Type wherever the keyboard is. \n is Enter, \t is Tab, and any other key is named: <F4>."""
        for key in re.findall(r"<[\w+]+>|.", keys.replace("\n", "<Return>").replace("\t", "<Tab>")):
            target = QApplication.focusWidget()
            if len(key) == 1:
                QTest.keyClicks(target, key)
                self.keystrokes += 1 + key.isupper()
            else:
                both = QKeySequence(key[1:-1])[0]
                QTest.keyClick(target, both.key(), both.keyboardModifiers())
                self.keystrokes += 1 + (both.keyboardModifiers() != Qt.KeyboardModifier.NoModifier)
            QApplication.processEvents()

    def drive_on(self, pounds, **flags):
        """The truck before drives off first."""
        self.move_to(0)
        self.move_to(pounds, **flags)

    def move_to(self, pounds, **flags):
        self.indicator.sending = toledo(pounds, **flags)

        def arrived():
            reading = self.page.scale.reading()
            return bool(reading) and reading.weight == pounds and reading.stable != flags.get("motion", False)

        self.qtbot.waitUntil(arrived)

    @property
    def message(self):
        return self.form.notice.text()

    @property
    def weighed(self):
        """The loads saved at this desk, in order."""
        return [one.record for one in self.project.find(Load).all() if one.record.weigher]

    def settle(self):
        self.qtbot.waitUntil(lambda: self.page.is_up_to_date)

    def listed(self):
        self.settle()
        return table_text(self.page.tickets)

    def total(self, row, key):
        return self.page.totals.figures[row, key].text()
