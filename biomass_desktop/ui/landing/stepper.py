"""Choosing a day or a week with buttons that a gloved finger can hit."""

import datetime as dt
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton

from biomass_desktop.records.parsing import FIRST_YEAR, LAST_YEAR
from biomass_desktop.ui.widgets.layout import button


def step_buttons(name: str, step: Callable[[int], object]) -> tuple[QPushButton, QPushButton]:
    """For the day or week before and the one after."""
    earlier, later = button("‹", lambda: step(-1)), button("›", lambda: step(1))
    for made, which, key in ((earlier, "Previous", Qt.Key.Key_PageUp), (later, "Next", Qt.Key.Key_PageDown)):
        made.setAccessibleName(f"{which} {name}")
        QShortcut(keys := QKeySequence(key), made, made.click)  # a button's own shortcut drops quick repeats
        made.setToolTip(f"{which} {name} ({keys.toString(QKeySequence.SequenceFormat.NativeText)})")
        made.setMinimumWidth(48)
        made.setProperty("role", "reading")
    return earlier, later


def within_calendar(day: dt.date) -> dt.date:
    return min(max(day, dt.date(FIRST_YEAR, 1, 1)), dt.date(LAST_YEAR, 12, 31))
