"""Connecting to a server, attachments on a metered link, a busy store and a clone, through the real window."""

import threading

import pytest
from PySide6.QtWidgets import QMessageBox

from biomass_desktop.database import meta
from biomass_desktop.project.sync import own_key, people, syncing
from biomass_desktop.sync import passwords
from biomass_desktop.ui.sync import controller
from tests.sync.computers import Computer
from tests.sync.conftest import _close_projects, _no_network_settings, prefix, rclone, small_parts  # noqa: F401
from tests.sync.servers import LOGIN, Answer, Proxy, page, place_at
from tests.ui.driving import press, shown_dialog, table_text, type_into, visible_text

# ruff: noqa: F811

WAIT = {"timeout": 20_000}


@pytest.fixture
def proxy(rclone):
    with Proxy(rclone("webdav")[0]) as proxy:
        yield proxy


@pytest.fixture
def office(proxy, prefix, tmp_path, monkeypatch):
    monkeypatch.setattr(controller, "AFTER_SAVE_MS", 10)
    return Computer.founding(tmp_path, place_at("webdav", proxy.port, prefix), LOGIN)


def synced(qtbot, syncer, start):
    with qtbot.waitSignal(syncer.moved, check_params_cb=lambda: not syncer.is_running, **WAIT):
        start()


def test_connect_gives_a_verdict_on_each_step(qtbot, open_window, office, proxy):
    stores = open_window(office.project).show_page("sync")
    for name, text in {"address": office.store.address, "user": LOGIN.user, "password": LOGIN.password}.items():
        type_into(stores.form.editors[name], text)
    proxy.meddle = lambda asked: page(507) if asked.method == "PUT" else None
    press(stores, "Connect and sync")
    qtbot.waitUntil(lambda: "Write: failed. The store" in visible_text(stores), **WAIT)
    assert ("List: not tried." in visible_text(stores), table_text(stores.table)) == (True, [])
    proxy.meddle = lambda _: None
    press(stores, "Connect and sync")
    qtbot.waitUntil(lambda: [row["State"] for row in table_text(stores.table)] == ["Up to date"], **WAIT)
    assert "Write: works.  List: works.  Read back: works.  Delete: works." in visible_text(stores)


@pytest.mark.usefixtures("small_parts")
def test_attachments_wait_on_a_metered_link_and_show_their_progress(qtbot, open_window, office, proxy, monkeypatch):
    office.sync()
    office.attach(100_000)
    monkeypatch.setattr(controller, "is_metered", lambda: True)
    window = open_window(office.project)
    stores, syncer = window.show_page("sync"), controller.controller_of(window.workspace)
    synced(qtbot, syncer, lambda: stores.attachments.setCurrentIndex(stores.attachments.findData(syncing.UNMETERED)))
    assert "1 attachment not yet sent" in window.status.text()
    assert window.status.text().endswith("attachments are held back")

    seen = threading.Event()
    proxy.meddle = lambda asked: asked.path.endswith(".2") and not seen.wait(20)
    qtbot.waitUntil(lambda: "1 attachment waiting" in visible_text(stores), **WAIT)
    press(stores, "Sync attachments now")
    qtbot.waitUntil(lambda: window.status.text().endswith("sending attachments 60%"), **WAIT)
    seen.set()
    qtbot.waitUntil(lambda: "all sent" in window.status.text(), **WAIT)


def test_an_attachment_that_is_refused_is_named_in_a_banner(qtbot, open_window, office, proxy):
    office.sync()
    office.attach(100, "permit.pdf")
    proxy.meddle = lambda asked: page(413) if asked.method == "PUT" and "files-" in asked.path else None
    window = open_window(office.project)
    controller.start(window)
    qtbot.waitUntil(lambda: "“permit.pdf” was not sent" in visible_text(window), **WAIT)
    assert "1 attachment not yet sent" in window.status.text()


def test_a_busy_store_is_left_alone_for_as_long_as_it_asks(qtbot, open_window, office, proxy):
    office.sync()
    proxy.asked.clear()
    proxy.meddle = lambda _: Answer(429, {"Retry-After": "600"})
    window = open_window(office.project)
    syncer = controller.controller_of(window.workspace)
    for _ in range(2):
        synced(qtbot, syncer, syncer.sync)
    assert (len(proxy.asked), window.status.text().endswith("the store is busy")) == (1, True)
    proxy.meddle = lambda _: None
    synced(qtbot, syncer, syncer.sync_now)
    assert "busy" not in window.status.text()


def test_a_clone_is_offered_a_key_of_its_own(qtbot, open_window, office):
    meta.put(office.project.db, f"cloned.{office.id}", True)
    window = open_window(office.project)
    controller.controller_of(window.workspace)
    qtbot.waitUntil(lambda: own_key.CLONED in visible_text(window), **WAIT)
    press(window, "Give it its own key…")
    press(shown_dialog(qtbot, QMessageBox), "Take a new key")
    qtbot.waitUntil(lambda: own_key.CLONED not in visible_text(window), **WAIT)
    project = window.workspace.project
    assert (project.device.id != office.id, people.role(project), people.name(project)) == (True, "developer", "Dana")


def states(stores):
    return [row["State"] for row in table_text(stores.table)]


def test_a_trouble_is_named_in_its_row_and_its_remedy_is_shown_whole(qtbot, open_window, office, proxy):
    office.sync()
    proxy.meddle = lambda _: page()
    stores = open_window(office.project).show_page("sync")
    press(stores, "Sync now")
    qtbot.waitUntil(lambda: states(stores) == ["The network may want you to sign in"], **WAIT)
    assert "open a browser and sign in" in visible_text(stores)


def test_changing_the_password_needs_only_the_new_password(qtbot, open_window, office):
    office.sync()
    passwords.keep(office.store, LOGIN._replace(password="last year's"))
    stores = open_window(office.project).show_page("sync")
    press(stores, "Sync now")
    qtbot.waitUntil(lambda: states(stores) == ["The store needs a password"], **WAIT)
    press(stores, "Change the password")
    assert stores.focusWidget() is stores.form.editors["password"]
    type_into(stores.focusWidget(), LOGIN.password)
    press(stores, "Connect and sync")
    qtbot.waitUntil(lambda: states(stores) == ["Up to date"], **WAIT)

    press(stores, "Change the password")
    type_into(stores.form.editors["user"], "")
    type_into(stores.form.editors["password"], "of nobody")
    press(stores, "Connect and sync")
    assert "give the user name" in visible_text(stores)


def test_a_store_is_not_up_to_date_while_an_attachment_has_yet_to_come(qtbot, open_window, office):
    clerk = office.invite("Sam", "clerk")
    clerk.attach(100)
    clerk.sync(attachments=False)
    stores = open_window(office.project).show_page("sync")
    press(stores, "Sync now")
    qtbot.waitUntil(lambda: states(stores) == ["Waiting for 1 attachment from another computer"], **WAIT)
