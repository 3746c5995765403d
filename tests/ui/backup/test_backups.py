import os
import sys
import threading

import pytest
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from biomass_desktop.project import Lock, Project
from biomass_desktop.project.backup import locations, recovering
from biomass_desktop.project.backup.backing_up import back_up_if_due
from biomass_desktop.project.change import Change
from biomass_desktop.project.sync import syncing
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui import app, opening
from biomass_desktop.ui.backup.backups import BackupsDialog, RescueDialog, show_backups
from biomass_desktop.ui.backup.repair import check_file
from biomass_desktop.ui.backup.service import BackupService
from biomass_desktop.ui.error_dialog import FaultReporter
from biomass_desktop.ui.records.dialogs import NewRecordDialog
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.window import MainWindow
from tests.project.backup.harm import spoil_commit, spoil_table, sql, tickets
from tests.projects import load, new_project
from tests.ui.driving import fill_in, press, shown_dialog, table_text, visible_text

pytestmark = pytest.mark.usefixtures("open_window")  # it closes every window afterwards


@pytest.fixture
def file(project):
    """Ticket 1 is in a backup, and ticket 2 is not."""
    load(project, ticket=1)
    back_up_if_due(project.path)
    load(project, ticket=2)
    project.close()
    return project.path


def started(qtbot, file):
    app.start(file)
    return shown_dialog(qtbot, MainWindow)


def message(qtbot, words):
    def found():
        boxes = (each for each in QApplication.topLevelWidgets() if isinstance(each, QMessageBox))
        return next((box for box in boxes if box.isVisible() and words in box.text()), None)

    qtbot.waitUntil(lambda: bool(found()), timeout=20_000)
    return found()


def service_of(qtbot, window):
    qtbot.waitUntil(lambda: bool(window.findChild(BackupService)))
    return window.findChild(BackupService)


def test_no_backup_is_made_at_the_start_and_one_is_at_closing(qtbot, project):
    window = started(qtbot, project.path)
    service_of(qtbot, window)
    assert not recovering.backups_of(project.path)
    with window.workspace.changing() as change:
        change.add(Load, {"date": "2025-06-10", "source": "Ridge", "ticket": 1, "net_lb": 50000})
    window.close()
    qtbot.waitUntil(lambda: [tickets(one.path) for one in recovering.backups_of(project.path)] == [[1]])


def test_damage_that_a_backup_meets_is_shown_and_repaired(qtbot, project):
    load(project, ticket=1)
    backup = back_up_if_due(project.path).newest.path
    backup.rename(backup.with_stem("00001 2025-06-10 080000"))
    load(project, ticket=2)
    spoil_commit(project, 1)
    project.close()
    window = started(qtbot, project.path)
    service_of(qtbot, window).look()
    qtbot.waitUntil(lambda: "is damaged" in visible_text(window))
    press(window, "Repair…")
    press(message(qtbot, "hash or signature"), "Repair")
    message(qtbot, "was made again")
    assert tickets(project.path) == [1, 2]


def test_backing_up_to_a_second_place_and_restoring(qtbot, file, tmp_path, choose_file):
    show_backups(started(qtbot, file))
    dialog = shown_dialog(qtbot, BackupsDialog)
    (stick := tmp_path / "stick").mkdir()
    choose_file(stick)
    press(dialog, "Choose a folder…")
    qtbot.waitUntil(lambda: "Backed up and verified" in visible_text(dialog))
    here, there = "On this computer", "In the second place"
    assert [row["Kept"] for row in table_text(dialog.table)] == [here, there, here]

    choose_file(copy := tmp_path / "copy.biomass-backup")
    press(dialog, "Save a copy…")
    qtbot.waitUntil(lambda: "Saved and verified" in visible_text(dialog))
    assert tickets(copy) == [1, 2]

    dialog.table.selectRow(2)
    press(dialog, "Restore…")
    press(message(qtbot, "Go back to"), "Restore")
    window = message(qtbot, "was restored").parent()
    assert len(window.workspace.project.find(Load).all()) == 1
    assert [tickets(aside) for aside in tmp_path.glob("*replaced*")] == [[1, 2]]


def test_a_refused_restore_returns_to_the_project(qtbot, file, tmp_path, choose_file):
    show_backups(started(qtbot, file))
    choose_file(new_project(tmp_path / "other.biomass"))
    press(shown_dialog(qtbot, BackupsDialog), "Restore from a file…")
    press(message(qtbot, "Go back to"), "Restore")
    assert opening.has_open(message(qtbot, "another project").parent(), file)


def test_a_file_that_will_not_open_offers_repair(qtbot, file):
    os.truncate(file, file.stat().st_size - 9)
    app.start(file)
    dialog = shown_dialog(qtbot, RescueDialog)
    assert "small.biomass is damaged" in visible_text(dialog)
    press(dialog, "Repair")
    assert opening.has_open(message(qtbot, "was made again").parent(), file)
    assert tickets(file) == [1, 2]


def test_a_deleted_file_offers_its_backups_at_the_next_start(qtbot, file):
    started(qtbot, file).close()
    file.unlink()
    app.start(None)
    press(shown_dialog(qtbot, RescueDialog), "Restore…")
    press(message(qtbot, "Go back to"), "Restore")
    message(qtbot, "was restored")
    assert tickets(file) == [1]


def test_a_second_window_may_only_read(qtbot, file):
    first = Lock(file)  # as another run of the program holds it
    app.start(file)
    press(message(qtbot, "open in another"), "Open for reading only")
    (second,) = [each for each in QApplication.topLevelWidgets() if isinstance(each, MainWindow)]
    assert second.workspace.read_only
    first.release()
    assert not opening.show_file(opening.Welcome(), file).workspace.read_only


@pytest.mark.parametrize("why", ["is a backup", "is read-only"])
def test_a_file_that_cannot_be_saved_in_offers_a_copy(qtbot, file, tmp_path, choose_file, monkeypatch, why):
    monkeypatch.setattr(locations, "is_read_only", lambda path: path == file)
    window = started(qtbot, file if "read-only" in why else recovering.backups_of(file)[0].path)
    assert window.workspace.read_only and why in visible_text(window)
    choose_file(tmp_path / "mine")
    press(window, "Work on a copy…")
    assert not message(qtbot, "now working in").parent().workspace.read_only
    assert 1 in tickets(tmp_path / "mine.biomass")


def test_a_file_in_onedrive_is_moved_and_syncs_through_it(qtbot, tmp_path, choose_file):
    (cloud := tmp_path / "OneDrive").mkdir()
    window = started(qtbot, new_project(cloud / "plant.biomass"))
    qtbot.waitUntil(lambda: "is in OneDrive" in visible_text(window))
    choose_file(new := tmp_path / "plant.biomass")
    press(window, "Move it…")
    press(message(qtbot, "Move plant.biomass"), "Choose the folder…")
    assert opening.has_open(message(qtbot, "It syncs through").parent(), new)
    with Project.open(new) as project:
        assert syncing.places(project)[0].address == str(cloud / "plant sync")


def test_the_check_rebuilds_a_wrong_sum(qtbot, file):
    sql(file, "UPDATE source_sums SET wet = '999'")
    check_file(started(qtbot, file))
    press(message(qtbot, "source_sums"), "Rebuild")
    box = message(qtbot, "No record was lost")
    window = box.parent()
    box.close()
    assert window.workspace.project.report("2025")["BM_T_W"] == 50
    check_file(window)
    message(qtbot, "The file is sound")


@pytest.fixture
def reporter(qapp, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    reporter = FaultReporter(qapp)
    reporter.install()
    yield reporter
    reporter.deleteLater()


def load_dialog(qtbot, open_window, project):
    window = open_window(project)
    present(dialog := NewRecordDialog(window, window.workspace, Load))
    fill_in(dialog.form, date="2025-06-10", ticket="7", source="Ridge", gross_lb="80000", tare_lb="30000")
    return window, dialog


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_logged_and_shown_with_the_form_kept(qtbot, open_window, project, reporter, home):
    _, dialog = load_dialog(qtbot, open_window, project)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Change, "put", lambda *_, **__: 1 / 0)
        press(dialog, "Save")
    press(message(qtbot, "unexpected error (ZeroDivisionError"), "Close")
    assert "Traceback" in (home / "logs" / "errors.log").read_text("utf-8")
    press(dialog, "Save")
    assert tickets(project.path) == [7]


@pytest.mark.qt_no_exception_capture
def test_an_error_that_repeats_or_is_on_a_thread_is_shown_once(qtbot, open_window, project, reporter, home):
    window = open_window(project)
    for _ in range(5):
        QTimer.singleShot(0, window, lambda: 1 / 0)
    threading.Thread(target=lambda: [][0]).start()
    log = home / "logs" / "errors.log"
    qtbot.waitUntil(lambda: log.exists() and log.read_text("utf-8").count("Traceback") == 2)
    assert len(window.findChildren(QMessageBox)) == 1


def test_a_full_disk_keeps_the_form(qtbot, open_window, project):
    window, dialog = load_dialog(qtbot, open_window, project)
    db = window.workspace.project.db
    db.run(f"PRAGMA max_page_count = {db.value('PRAGMA page_count')}")
    db.run("CREATE TEMP TRIGGER big AFTER INSERT ON load BEGIN INSERT INTO blobs VALUES ('x', zeroblob(99999)); END")
    press(dialog, "Save")
    assert "is full" in visible_text(dialog)
    db.run("PRAGMA max_page_count = 1000000")
    press(dialog, "Save")
    assert tickets(project.path) == [7]


@pytest.mark.qt_no_exception_capture
def test_damage_met_while_the_window_is_built_leaves_no_half_window(qtbot, file, reporter, home):
    first = started(qtbot, file)
    first.show_page("loads")
    first.close()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    spoil_table(file, "load_gone")  # an index that the page counts with
    app.start(file)
    dialog = shown_dialog(qtbot, RescueDialog)
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [each for each in QApplication.topLevelWidgets() if isinstance(each, MainWindow)]
    assert visible_text(dialog).startswith("small.biomass is damaged")
    press(dialog, "Repair")
    message(qtbot, "was made again")
    assert tickets(file) == [1, 2]
    assert not (home / "logs" / "errors.log").exists()


@pytest.mark.qt_no_exception_capture
def test_damage_met_while_a_list_is_painted_is_shown_with_its_repair(qtbot, file, reporter):
    first = started(qtbot, file)
    first.show_page("loads")
    first.close()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    spoil_table(file, "load")
    app.start(file)
    assert "Repair…" in [each.text() for each in message(qtbot, "is damaged").buttons()]
