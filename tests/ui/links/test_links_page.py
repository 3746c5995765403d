import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractItemView, QTabWidget

from biomass_desktop.project.links import making
from biomass_desktop.records.period import Period
from biomass_desktop.ui import desks
from biomass_desktop.ui.links import service
from biomass_desktop.ui.links.dialogs import EndLinkDialog, NewLinkDialog
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from tests.project.links.plants import PLANT, opened, project_setup, tickets
from tests.projects import load
from tests.ui.driving import press, shown_dialog, table_text, type_into, visible_text


@pytest.fixture
def plant(tmp_path):
    with opened(tmp_path / "plant.biomass", PLANT) as project:
        yield project


@pytest.fixture
def cedar(tmp_path, monkeypatch):
    monkeypatch.setattr(service, "AFTER_CHANGE_MS", 10)
    with opened(tmp_path / "cedar.biomass", project_setup("Cedar", "Ridge")) as project:
        yield project


def idle(qtbot, window):
    passer = service.service_of(window.workspace)
    qtbot.waitUntil(lambda: passer.outcome is not None and not passer.is_running, timeout=20_000)
    return passer


def test_a_link_is_made_followed_ended_and_removed(qtbot, open_window, choose_file, plant, cedar):
    ticket = load(plant, ticket="1")
    load(plant, ticket="2", date="2025-07-01")
    page = (window := open_window(plant)).show_page("links")
    choose_file(cedar.path)
    press(page, "New link…")
    dialog = shown_dialog(qtbot, NewLinkDialog)
    press(dialog, "Link it")
    assert "Choose the source" in visible_text(dialog)
    QTest.keyClicks(dialog.source, "Ridge")
    assert (dialog.month.typed(), dialog.their_name.typed()) == ("2025-01", "Ridge")
    press(dialog, "Link it")
    idle(qtbot, window)
    assert [row["State"] for row in table_text(page.links)] == ["Up to date"]
    assert tickets(cedar) == {"1": 25, "2": 25}

    cedar.correct(ticket, {"tare_lb": 32000}, "The paper says so")
    press(page, "Pass now")
    qtbot.waitUntil(lambda: bool(table_text(page.notes)), timeout=20_000)
    assert table_text(page.notes)[0]["Why"] == "Tare is 32,000 in the project and 30,000 at the plant."
    press(page, "Show the record")
    assert window.entry.name == "loads"

    press(window.show_page("links"), "End…")
    type_into((dialog := shown_dialog(qtbot, EndLinkDialog)).month, "2025-06")
    press(dialog, "Save")
    qtbot.waitUntil(lambda: tickets(cedar) == {"1": 24}, timeout=20_000)
    press(page, "Remove…")
    type_into((dialog := shown_dialog(qtbot, ReasonDialog)).reason, "Wrong project")
    press(dialog, "Remove the link")
    qtbot.waitUntil(lambda: tickets(cedar) == {}, timeout=20_000)


def test_the_window_passes_a_saved_ticket_by_itself_and_the_last_one_as_it_closes(qtbot, open_window, plant, cedar):
    making.make(plant, cedar, ["Ridge"])
    window = open_window(plant, services=True)
    qtbot.waitUntil(lambda: window.findChild(service.LinkService) is not None, timeout=20_000)
    with window.workspace.saving() as project:
        load(project, ticket="1")
    qtbot.waitUntil(lambda: tickets(cedar) == {"1": 25}, timeout=20_000)
    idle(qtbot, window)
    with window.workspace.saving() as project:
        load(project, ticket="2")
    window.close()
    assert tickets(cedar) == {"1": 25, "2": 25}


def test_a_clerk_is_warned_only_once_tickets_stay_stuck(qtbot, open_window, plant, cedar, tmp_path):
    making.make(plant, cedar, ["Ridge"])
    load(plant, ticket="1")
    cedar.close()
    cedar.path.rename(tmp_path / "away")
    window = open_window(plant)
    service.start(window)
    passer = idle(qtbot, window)
    assert "not reaching" not in visible_text(window)
    passer.run()
    idle(qtbot, window)
    assert "Some records are not reaching Cedar." in visible_text(window)
    press(window, "Links…")
    assert "cedar.biomass, is not there" in visible_text(window)

    (tmp_path / "away").rename(cedar.path)
    press(window, "Pass now")
    idle(qtbot, window)
    assert "not reaching" not in visible_text(window)


def test_a_plants_own_file_shows_no_forms_no_co2e_and_nothing_incomplete(open_window, tmp_path):
    with opened(tmp_path / "plant.biomass", 'title = "Valley Power"\nsources = [{ name = "Ridge" }]') as plant:
        load(plant, ticket="1")
        window = open_window(plant)
    window.workspace.set_period(Period.month("2025-06"))
    window.show_page("totals")
    assert "incomplete" in visible_text(window)
    box = window.show_page("links").plant_only
    QTest.keyClick(box, Qt.Key.Key_Space)

    for name in desks.PAGES.keys() - {"links"}:
        page = window.show_page(name)
        tables = (each for each in page.findChildren(QAbstractItemView) if each.isVisible() and hasattr(each, "empty"))
        (tabs,) = (each for each in window.findChildren(QTabWidget) if each.isVisible() and each.isAncestorOf(page))
        titles = [tabs.tabText(place) for place in range(tabs.count()) if tabs.isTabVisible(place)]
        text = f"{visible_text(window)} {titles} {list(map(table_text, tables))}"
        assert [word for word in ("incomplete", "CO₂e", "Form A", "Close the month") if word in text] == [], name
    assert table_text(window.show_page("totals").table) == [
        {"Source": "Ridge", "Loads": "1", "Green tons": "25.00", "Bone dry tons": "not sampled", "Passed on to": ""}
    ]
    QTest.keyClick(window.show_page("links").plant_only, Qt.Key.Key_Space)
    window.show_page("totals")
    assert window.entry.name == "totals"
