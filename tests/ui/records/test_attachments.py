import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from biomass_desktop.project import Project
from biomass_desktop.project.attachments import attach, attachments_of, prepare_content
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui.records.attachments import Attachments, PictureDialog
from biomass_desktop.ui.records.dialogs import RecordDialog
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from tests.projects import load
from tests.ui.driving import press, shown_dialog, table_text, type_into, visible_text


@pytest.fixture
def ticket(project):
    return load(project, ticket="981")


@pytest.fixture
def open_files(project, ticket, open_window):
    def open_(project=project):
        window = open_window(project)
        present(dialog := RecordDialog(window, window.workspace, project.get(Load, ticket)))
        files = dialog.findChild(Attachments)
        dialog.tabs.setCurrentWidget(files)
        return files

    return open_


def names(files):
    return [line["File"] for line in table_text(files.table)]


def test_a_photo_is_attached_viewed_copied_and_removed(qtbot, project, ticket, open_files, choose_file, tmp_path):
    Image.new("RGB", (300, 200), "white").save(photo := tmp_path / "ticket.png")
    files = open_files()
    choose_file(photo)
    press(files, "Attach…")
    qtbot.waitUntil(lambda: names(files) == ["ticket.png"])

    press(files, "View")
    viewer = shown_dialog(qtbot, PictureDialog)
    press(viewer, "Turn")
    assert viewer.picture.pixmap().size().toTuple() == (200, 300)
    choose_file(copy := tmp_path / "copy.png")
    press(viewer, "Save a copy…")
    press(viewer, "Close")
    assert copy.read_bytes() == photo.read_bytes()

    press(files, "Remove…")
    press(why := shown_dialog(qtbot, ReasonDialog), "Remove")
    assert "say why" in visible_text(why)
    type_into(why.reason, "Another ticket")
    press(why, "Remove")
    assert names(files) == attachments_of(project, ticket) == []
    press(files, "Show removed")
    assert table_text(files.table)[0]["Remark"] == "Removed: Another ticket"


def test_dropped_files_are_copied_and_a_bad_one_is_named(qtbot, open_files, tmp_path):
    (tmp_path / "lab.csv").write_bytes(b"8600")
    (tmp_path / "empty.txt").touch()
    files, dragged = open_files(), QMimeData()
    dragged.setUrls([QUrl.fromLocalFile(tmp_path / name) for name in ("empty.txt", "lab.csv")])
    either = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(QPointF(9, 9), either, dragged, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
        QApplication.sendEvent(files, event)
        assert event.dropAction() == Qt.DropAction.CopyAction
    qtbot.waitUntil(lambda: names(files) == ["lab.csv"])
    assert files.notice.text() == "Attached “lab.csv”.\n“empty.txt” is empty."


def test_a_pdf_is_shown_in_the_program(qtbot, project, ticket, open_files, tmp_path):
    Image.new("RGB", (85, 110), "white").save(permit := tmp_path / "permit.pdf")
    attach(project, ticket, permit)
    files = open_files()
    files.table.setFocus()
    QTest.keyClick(files.table, Qt.Key.Key_Return)
    assert files.isVisible()
    assert files.findChild(QPdfView).document().pageCount() == 1


def test_a_program_is_never_opened_whatever_it_is_called(project, ticket, open_files):
    attach(project, ticket, prepare_content("photo.jpg", b"MZ a program"))
    press(files := open_files(), "View")
    assert "Only pictures and PDFs" in files.notice.text()
    assert not files.findChildren(QDialog)


def test_a_file_that_sync_has_not_brought_is_explained(project, ticket, open_files):
    project.add(Attachment, {"record": ticket, "name": "lab.pdf", "content": "a" * 64, "size": 1200})
    files = open_files()
    assert table_text(files.table)[0]["Remark"] == "Not on this computer yet"
    for action in ("View", "Save a copy…"):
        press(files, action)
        assert "has not arrived yet" in files.notice.text()


def test_a_reader_can_look_but_not_change(project, ticket, open_files):
    attach(project, ticket, prepare_content("note.txt", b"text"))
    with Project.open(project.path, read_only=True) as reading:
        files = open_files(reading)
    assert names(files) == ["note.txt"]
    assert not files.acceptDrops()
    for action in ("Attach…", "Remove…"):
        with pytest.raises(AssertionError, match="greyed out"):
            press(files, action)
