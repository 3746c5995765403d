"""What every page, menu item and manual page must do."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from biomass_desktop.files import bundled
from biomass_desktop.records.period import Period
from biomass_desktop.ui import desks, menus, theme
from biomass_desktop.ui.manual import Manual
from tests.ui.driving import shown_dialog

# What is left for a page on a 1366 × 768 screen, at 100% and at 150%.
ROOM_HEIGHT, ROOM_WIDTH_AT_150 = 585, 750


def unnamed_controls(page):
    controls = (QAbstractButton, QAbstractItemView, QComboBox, QLineEdit, QPlainTextEdit)
    for each in page.findChildren(QWidget):
        part = isinstance(each, QHeaderView) or isinstance(each.parent(), controls)
        if isinstance(each, controls) and each.isVisible() and not part:
            text = each.text() if isinstance(each, QAbstractButton) else ""
            if not (each.accessibleName() or re.search(r"\w", text)):
                yield each


@pytest.mark.parametrize("case", ["project", "mixed"])
def test_every_page_fits_a_small_screen_and_names_its_controls(open_window, request, case):
    window = open_window(request.getfixturevalue(case))
    window.workspace.set_period(Period.parse("2025-12"))
    for name in desks.PAGES:
        page = window.show_page(name)
        window.repaint()
        assert list(unnamed_controls(page)) == [], name
        assert page.minimumSizeHint().width() <= ROOM_WIDTH_AT_150, name
        assert page.minimumSizeHint().height() <= ROOM_HEIGHT, name


def test_every_menu_item_leads_somewhere():
    assert all(callable(desks.load(item.action)) for items in menus.MENUS.values() for item in items if item)


def test_f1_opens_the_desks_page_of_the_manual(qtbot, open_window, project):
    window = open_window(project)
    window.show_page("hours")
    QTest.keyClick(window, Qt.Key.Key_F1)
    reader = shown_dialog(qtbot, Manual).reader
    assert reader.source().fileName() == "contractor.md"
    assert "day sheet" in reader.toPlainText().lower()
    for desk in desks.DESKS:
        assert all(bundled("docs", page.manual or desk.manual).is_file() for page in desk.pages)


@pytest.mark.parametrize("colours", [theme.LIGHT, theme.DARK])
def test_text_is_readable_in_sunlight(colours):
    def luminance(colour):
        parts = [int(colour[index : index + 2], 16) / 255 for index in (1, 3, 5)]
        linear = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    for ink in (colours.text, colours.muted, colours.good, colours.warning, colours.error):
        for paper in (colours.window, colours.surface, colours.stripe, colours.chosen):
            darker, lighter = sorted((luminance(ink), luminance(paper)))
            assert lighter / darker >= 4.5, (ink, paper)
