"""Ways for tests to work the real window as a user does."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel

from biomass_desktop.ui import opening


def type_into(editor, text):
    """Replace an editor's text, key by key."""
    editor.setFocus()
    if not isinstance(editor, QComboBox) or editor.isEditable():
        QTest.keyClick(editor, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(editor, Qt.Key.Key_Delete)
    QTest.keyClicks(editor, text)


def fill_in(form, **texts):
    for name, text in texts.items():
        type_into(form.editors[name], text)


def press(parent, text):
    """Click the one visible button that has this text."""
    (found,) = [
        each
        for each in parent.findChildren(QAbstractButton)
        if each.isVisible() and each.text().replace("&", "") == text
    ]
    assert found.isEnabled(), f"{text} is greyed out"
    QTest.mouseClick(found, Qt.MouseButton.LeftButton)


def shown_dialog(qtbot, kind):
    """Wait for a dialog of this class to be on screen."""

    def found():
        return [each for each in QApplication.topLevelWidgets() if isinstance(each, kind) and each.isVisible()]

    qtbot.waitUntil(lambda: bool(found()), timeout=20_000)
    opened = list(map(id, opening._open_windows.values()))  # of several projects' windows, the latest
    return sorted(found(), key=lambda each: opened.index(id(each)) if id(each) in opened else -1)[-1]


def visible_text(parent):
    return "\n".join(each.text() for each in parent.findChildren(QLabel) if each.isVisible())


def table_text(view):
    """Each row of a table as a dictionary by heading."""
    model = view.model()
    headings = [model.headerData(column, Qt.Orientation.Horizontal) for column in range(model.columnCount())]
    return [
        {heading: model.index(row, column).data() for column, heading in enumerate(headings)}
        for row in range(model.rowCount())
    ]
