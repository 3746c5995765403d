"""The welcome screen, a new project, and several projects open at once."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMessageBox

from biomass_desktop.ui import opening
from biomass_desktop.ui.app import start
from biomass_desktop.ui.opening import Welcome, show_file
from biomass_desktop.ui.preferences import recent_projects, remember_project
from biomass_desktop.ui.records.dialogs import RecordDialog
from biomass_desktop.ui.setup.new_project import NewProjectDialog
from biomass_desktop.ui.window import MainWindow
from tests.projects import load
from tests.ui.driving import fill_in, press, shown_dialog, visible_text


def test_a_new_project_takes_typical_values_only_when_asked_and_says_so(qtbot, open_window, choose_file, tmp_path):
    start(None)
    press(shown_dialog(qtbot, Welcome), "New project…")
    dialog = shown_dialog(qtbot, NewProjectDialog)
    choose_file(tmp_path / "cedar")
    press(dialog, "Change…")
    fill_in(dialog, title="Cedar <b>Ridge", haul_mpg="4", round_trip_miles="80", fate="Burned", grinder="lots")
    for key, refusal, answer in (
        ("start", "First day of work: this is needed", "6/1/25"),
        ("source", "Say where the biomass is from", "Ridge"),
        ("grinder", "Fuel rate: “lots”", "28"),
        ("name", "Name: this is needed", "Ana Reyes"),
    ):
        press(dialog, "Make the project")
        assert refusal in dialog.notice.text() and dialog.focusWidget() is dialog.editors[key]
        fill_in(dialog, **{key: answer})
    assert not dialog.editors["kwh_per_mmbtu"].typed()
    press(dialog, "Use typical values")
    dialog.editors["has_loader"].click()
    press(dialog, "Make the project")
    assert "holds no records" in shown_dialog(qtbot, QMessageBox).text()

    window = shown_dialog(qtbot, MainWindow)
    project = window.workspace.project
    assert (window.entry.name, project.path.name) == ("to-do", "cedar.biomass")
    assert "Getting started: 2 of 8 done" in visible_text(window) and "only a typical value" in visible_text(window)
    assert {one.name: str(one.rate) for one in project.setup.machines.values()} == {"Grinder": "28", "Loader": "2.6"}
    (parameters,) = project.setup.parameters
    assert (parameters.haul_mpg, str(parameters.f)) == (4, "61.9") and "not measured" in parameters.efficiency_basis
    assert project.history(load(project))[0].header.author == "Ana Reyes"
    assert project.report("2025").missing == ()

    press(window.show_page("factors"), "Change from this month…")
    fill_in((factors := shown_dialog(qtbot, RecordDialog)).form, kwh_per_mmbtu="58")
    press(factors, "Save correction")
    assert "Basis of f: say where this figure comes from" in visible_text(factors)


def test_each_project_has_its_own_window_and_is_never_opened_twice(qtbot, open_window, project, foresthill):
    start(project.path)
    first = shown_dialog(qtbot, MainWindow)
    second = show_file(first, foresthill.path)
    assert first.isVisible() and second.isVisible() and first.pos() != second.pos()
    (back,) = (action for action in second.findChildren(QAction) if action.text() == str(project.path))
    back.trigger()
    assert set(opening.project_windows()) == {first, second}
    first.close()
    assert second.show_page("totals").tiles["loads"].value.text() != "0"


def test_the_welcome_screen_says_what_each_project_needs(qtbot, open_window, project, foresthill, tmp_path):
    for path in (tmp_path / "gone.biomass", project.path, foresthill.path):
        remember_project(path)
    opening.show_welcome(None)
    welcome = shown_dialog(qtbot, Welcome)
    done, empty, gone = welcome.projects.cards
    qtbot.waitUntil(lambda: "There is no project file" in visible_text(gone))
    assert "net ≈ 1,656.71 tons CO₂e" in visible_text(done) and "7,089.20 green tons" in visible_text(done)
    assert "April 2008, May 2008 and 3 more are not signed" in visible_text(done)
    assert "No loads yet" in visible_text(empty) and "7 eligibility items to answer" in visible_text(empty)
    press(gone, "Take off the list")
    assert recent_projects() == [foresthill.path, project.path]
    press(empty, "Open")
    assert shown_dialog(qtbot, MainWindow).workspace.project.path == project.path


def test_a_developer_starts_with_what_is_due_unless_entering_records(open_window, project):
    for left_on, opens_on in (("factors", "to-do"), ("weigh", "weigh")):
        (window := open_window(project)).show_page(left_on)
        window.close()
        assert open_window(project).entry.name == opens_on


def test_a_plants_own_file_is_asked_nothing_about_carbon(qtbot, open_window, tmp_path):
    start(None)
    press(shown_dialog(qtbot, Welcome), "New project…")
    dialog = shown_dialog(qtbot, NewProjectDialog)
    fill_in(dialog, title="Lincoln plant", name="Ana Reyes", grinder="lots", file=str(tmp_path / "plant.biomass"))
    dialog.plant_only.click()
    assert {key for key, each in dialog.editors.items() if each.isVisible()} == {"title", "name", "developer", "file"}
    press(dialog, "Make the project")
    window = shown_dialog(qtbot, MainWindow)
    setup = window.workspace.project.setup
    assert setup.is_plant_only and not setup.parameters and not setup.machines
    assert "Getting started" not in visible_text(window)
