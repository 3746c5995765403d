"""Sync, people and conflicts, through the real window."""

import shutil

import pytest
from PySide6.QtWidgets import QMessageBox, QPushButton

from biomass_desktop.files import INVITATION_SUFFIX
from biomass_desktop.project.sync import joining, people, syncing
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui import opening
from biomass_desktop.ui.sync import controller, recovery
from biomass_desktop.ui.sync.join import JoinDialog
from biomass_desktop.ui.sync.people import RoleDialog
from biomass_desktop.ui.sync.recover import LostComputerDialog, NameDialog
from biomass_desktop.ui.window import MainWindow
from tests.projects import load
from tests.sync import computers
from tests.sync.conftest import _close_projects, clerk, office  # noqa: F401
from tests.ui.driving import press, shown_dialog, table_text, type_into, visible_text

# ruff: noqa: F811

WAIT = {"timeout": 20_000}


@pytest.fixture(autouse=True)
def _quick_timers(monkeypatch):
    monkeypatch.setattr(controller, "AFTER_SAVE_MS", 10)
    monkeypatch.setattr(controller, "LOOK_FOR_STICK_MS", 10)


def save_load(window, ticket):
    with window.workspace.changing() as change:
        change.add(Load, {"date": "2025-06-10", "source": "Ridge", "green_tons": 20, "ticket": ticket})


def answer(qtbot, verb):
    box = shown_dialog(qtbot, QMessageBox)
    text = box.text()
    press(box, verb)
    return text


def test_one_screen_sets_up_sync_and_a_save_is_then_sent_by_itself(qtbot, open_window, office, choose_file, tmp_path):
    window = open_window(office.project)
    page = window.show_page("sync")
    assert window.status.text() == "Saved on this computer · sync is not set up"
    type_into(page.form.editors["address"], "http://cloud.example/dav")
    press(page, "Connect and sync")
    assert "plain http" in visible_text(page)

    page.form.kind.setCurrentIndex(0)
    choose_file(tmp_path)
    press(page, "Choose…")
    press(page, "Connect and sync")
    qtbot.waitUntil(lambda: [row["State"] for row in table_text(page.table)] == ["Up to date"], **WAIT)
    assert table_text(page.table)[0]["Store"] == str(tmp_path / "Cedar Ridge")
    save_load(window, "1")
    qtbot.waitUntil(lambda: "1 record not yet sent · last sync" in window.status.text())
    qtbot.waitUntil(lambda: "all sent" in window.status.text(), **WAIT)


def test_offline_is_no_error_and_the_stick_coming_back_syncs(qtbot, open_window, office, clerk, tmp_path):
    load(office.project, ticket="1")
    office.sync()
    shutil.move(office.store.address, tmp_path / "pocket")
    window = open_window(clerk.project, services=True)
    page = window.show_page("loads")
    save_load(window, "2")
    qtbot.waitUntil(lambda: window.status.text().endswith("offline"), **WAIT)
    assert "1 record not yet sent" in window.status.text()
    assert not window.findChildren(QMessageBox)
    with qtbot.waitSignal(window.workspace.changed, **WAIT):
        shutil.move(tmp_path / "pocket", office.store.address)
    assert (page.project.find(Load).count(), "all sent" in window.status.text()) == (2, True)


def test_tries_grow_rarer_while_offline_and_start_again_with_the_network(qtbot, open_window, office, monkeypatch):
    office.sync()
    shutil.rmtree(office.store.address)
    syncer = controller.controller_of(open_window(office.project).workspace)
    waits = []
    for start in [syncer.sync] * 7 + [syncer.network_changed]:
        with qtbot.waitSignal(syncer.moved, check_params_cb=lambda: not syncer.is_running, **WAIT):
            start()
        waits.append(syncer.next_try.interval() // 1000)
    assert waits == [15, 30, 60, 120, 240, 480, 600, 15]


def test_a_store_of_another_project_shows_a_banner(qtbot, open_window, office, tmp_path):
    office.sync()
    shutil.rmtree(office.store.address)
    computers.Computer.founding(tmp_path / "other", office.store).sync()
    window = open_window(office.project)
    controller.start(window)
    qtbot.waitUntil(lambda: "Give each project its own folder" in visible_text(window), **WAIT)
    assert window.status.text().endswith("the store holds another project")


def test_closing_sends_the_last_save(open_window, office, clerk, monkeypatch):
    monkeypatch.setattr(controller, "AFTER_SAVE_MS", 60_000)
    monkeypatch.setattr(controller, "_LAST_SYNC_S", 60)
    window = open_window(clerk.project)
    controller.controller_of(window.workspace)
    save_load(window, "1")
    window.close()
    assert office.sync().received == 1


def test_an_invitation_is_made_on_the_page_and_joining_is_opening_it(
    qtbot, open_window, office, choose_file, tmp_path, monkeypatch
):
    load(office.project, ticket="1")
    office.sync()
    page = open_window(office.project).show_page("people")
    choose_file(invitation := tmp_path / f"lee{INVITATION_SUFFIX}")
    press(page, "Invite…")
    dialog = shown_dialog(qtbot, RoleDialog)
    type_into(dialog.name, "Lee <b>")
    type_into(dialog.role, "Contractor")
    press(dialog, "Save the invitation…")
    assert "privately" in answer(qtbot, "OK")
    assert table_text(page.table)[1]["Last contact"] == "Invited, not yet joined"

    welcome = opening.Welcome()
    opening.try_file(welcome, invitation)
    dialog = shown_dialog(qtbot, JoinDialog)
    assert "For Lee <b>, as a contractor." in visible_text(dialog)
    type_into(dialog.file, str(tmp_path / "mine"))
    page.window().close()
    press(dialog, "Join")
    joined = shown_dialog(qtbot, MainWindow)
    assert (joined.entry.name, joined.workspace.project.find(Load).count()) == ("day", 1)
    qtbot.waitUntil(lambda: "all sent" in joined.status.text(), **WAIT)


def test_a_developer_removes_a_computer_and_accepts_what_came_after(qtbot, open_window, office, clerk):
    window = open_window(office.project)
    page = window.show_page("people")
    assert [(row["Name"], row["Role"]) for row in table_text(page.table)] == [("Dana", "Developer"), ("Sam", "Clerk")]
    page.table.selectRow(1)
    press(page, "Remove…")
    assert "takes nothing back" in answer(qtbot, "Remove")
    qtbot.waitUntil(lambda: table_text(page.table)[1]["Role"] == "Removed (clerk)", **WAIT)

    load(clerk.project, ticket="77")
    clerk.sync()
    controller.sync_now(window)
    qtbot.waitUntil(lambda: "1 held change" in visible_text(window), **WAIT)
    assert table_text(page.held.table)[0]["Why it is held"] == "It came from a computer that was removed."
    page.held.table.selectRow(0)
    assert "Ticket 77" in page.held.contents.toPlainText()
    press(page, "Accept")
    qtbot.waitUntil(lambda: not table_text(page.held.table), **WAIT)
    assert office.tickets() == ["77"]


def test_a_conflict_shows_both_versions_and_one_click_settles_it(qtbot, open_window, office, clerk):
    id_ = load(office.project, ticket="7")
    computers.exchange(office, clerk)
    office.project.correct(id_, {"gross_lb": 78000}, "per the mill")
    clerk.project.correct(id_, {"gross_lb": 79000}, "misread")
    computers.exchange(office, clerk)
    window = open_window(clerk.project)
    controller.controller_of(window.workspace)
    qtbot.waitUntil(lambda: "Two people changed 1 record" in visible_text(window), **WAIT)
    press(window, "Settle…")
    page = window.show_page("conflicts")
    assert {"Dana", "Sam", "78,000 lb", "79,000 lb", "per the mill"} <= set(
        visible_text(page).replace(" (counts for now)", "").splitlines()
    )
    assert visible_text(page).count("(counts for now)") == 1
    next(one for one in page.findChildren(QPushButton) if one.accessibleName().endswith("by Dana")).click()
    assert (clerk.tons(), table_text(page.table), len(clerk.project.history(id_))) == (24, [], 4)


def test_the_recovery_file_is_offered_and_restores_a_role(qtbot, open_window, office, choose_file, tmp_path):
    choose_file(tmp_path / "safe place")
    recovery.offer_recovery_file(open_window(office.project))
    answer(qtbot, "Save the recovery file…")
    assert not joining.has_unsaved_recovery(office.project)

    restored = office.copy("New laptop")
    window = open_window(restored.project)
    page = window.show_page("people")
    assert "provisionally" in window.status.text()
    choose_file(tmp_path / f"safe place{INVITATION_SUFFIX}")
    press(page, "Open an invitation or recovery file…")
    type_into((asked := shown_dialog(qtbot, NameDialog)).name, "Dana Lee")
    press(asked, "Recover")
    lost = shown_dialog(qtbot, LostComputerDialog)
    assert "as a developer" in visible_text(lost)
    press(lost, "Not now")
    assert people.name(restored.project) == "Dana Lee"
    assert "provisionally" not in window.status.text()


def test_a_new_key_and_a_successor_each_take_one_question(qtbot, open_window, office, clerk, choose_file, tmp_path):
    choose_file(key_file := tmp_path / f"key{INVITATION_SUFFIX}")
    window = open_window(office.project)
    with qtbot.waitSignal(window.workspace.told, **WAIT):
        recovery.change_key(window)
        answer(qtbot, "Save the key file…")
    answer(qtbot, "OK")
    assert "new key" in str(clerk.try_sync().trouble)
    window = open_window(clerk.project)
    opening.try_file(window, key_file)
    assert "new key" in answer(qtbot, "OK")
    qtbot.waitUntil(lambda: not controller.controller_of(window.workspace).is_running, **WAIT)
    assert clerk.try_sync().trouble is None

    recovery.continue_as_successor(window)
    with qtbot.waitSignal(window.workspace.saved, **WAIT):
        answer(qtbot, "Continue as a successor")
    assert (people.role(clerk.project), syncing.places(clerk.project)) == ("developer", [])
    assert "Successor to project" in people.succession(clerk.project)
