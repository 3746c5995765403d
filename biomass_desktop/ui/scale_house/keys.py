"""The keys that take a clerk from a page's form to its lists, and back."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QTableView

from biomass_desktop.ui.page import Page


def key_in(view: QTableView, key: QKeySequence.StandardKey, action: Callable[[], object]) -> None:
    QShortcut(key, view, action).setContext(Qt.ShortcutContext.WidgetShortcut)


def link_lists(page: Page, views: Sequence[QTableView]) -> None:
    """F6 goes to the next list that has rows, and Esc back to the form."""

    def to_next() -> None:
        filled = [view for view in views if view.model().rowCount()]
        at = next((place for place, view in enumerate(filled, 1) if view.hasFocus()), 0)
        if at < len(filled):
            filled[at].setFocus()
            filled[at].selectRow(0)
        else:
            page.focus_first()

    QShortcut(QKeySequence("F6"), page, to_next)
    for view in views:
        key_in(view, QKeySequence.StandardKey.Cancel, page.focus_first)
