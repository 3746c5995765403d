import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog

from biomass_desktop.accounting.methods import METHODS
from biomass_desktop.project.methods import save_assumptions
from biomass_desktop.records.assumptions import Air
from biomass_desktop.records.period import Period
from biomass_desktop.ui.methods import assumptions, page
from biomass_desktop.ui.methods.page import AdoptDialog
from biomass_desktop.ui.records.dialogs import NewRecordDialog
from tests.accounting.methods.viewing import pdf_text
from tests.projects import load
from tests.ui.driving import fill_in, press, shown_dialog, table_text, visible_text


@pytest.fixture
def show(open_window, monkeypatch):
    monkeypatch.setattr(assumptions, "_PAUSE_MS", 0)

    def show_(project, method, period="2008"):
        window = open_window(project)
        window.workspace.set_period(Period.parse(period))
        return window.show_page("methods").show_method(method)

    return show_


def tile(shown, key):
    return shown.results.tiles[key].value.text()


def test_every_method_has_a_table_a_plot_and_the_notice_and_follows_the_period(show, foresthill):
    methods = show(foresthill, "air").window().show_page("methods")
    for name in METHODS:
        shown = methods.show_method(name)
        assert "not the credited figure" in visible_text(shown)
        assert table_text(shown.results.tables[0].table)
        assert (shown.results.problem.property("tone") == "error") == (name == "cost"), name
        assert (
            name in ("cost", "landfill") or shown.results.charts[0].plot.getPlotItem().items
        )  # this project has no rates
    assert methods.minimumSizeHint().width() < 740
    air = methods.show_method("air")
    assert tile(air, "CO") == "523.3"
    air.wide.click()
    assert not air.assumptions.isVisible()
    air.results.show_working.click()
    assert "= 7,089.2 × 150" in visible_text(air)
    methods.workspace.set_period(Period.parse("2030"))
    assert tile(air, "CO") == "0.0" and "Nothing is recorded in 2030" in visible_text(air)
    assert not air.results.charts[0].isVisible()


def test_an_assumption_is_tried_at_once_and_kept_when_saved(qtbot, show, foresthill):
    air = show(foresthill, "air")
    assert air.assumptions.editors["pile_co"].placeholderText() == "150"
    fill_in(air.assumptions, boiler="Loyalton", pile_co="100")
    qtbot.waitUntil(lambda: tile(air, "CO") == "332.8")
    assert air.assumptions.editors["boiler_co"].placeholderText() == "9.359"
    assert "not saved" in visible_text(air) and not foresthill.find(Air).count()
    QTest.keyClick(air.assumptions.editors["pile_co"], Qt.Key.Key_Return)
    assert foresthill.find(Air).first().values == {"boiler": "Loyalton", "pile_co": "100"}
    assert "not saved" not in visible_text(air)
    press(air, "Defaults")
    press(air, "Save")
    assert tile(air, "CO") == "523.3" and foresthill.find(Air).first().values == {}


def test_a_value_out_of_range_is_refused_at_its_field_without_interrupting_typing(qtbot, show, foresthill):
    air = show(foresthill, "air")
    editor = air.assumptions.editors["sprayed_pct"]
    fill_in(air.assumptions, sprayed_pct="120")
    qtbot.waitUntil(lambda: "is above 100" in visible_text(air.assumptions))
    assert editor.property("tone") == "error" and not editor.selectedText()
    assert "523.3" not in visible_text(air)
    press(air, "Save")
    assert editor.text() == "120" and not foresthill.find(Air).count()
    fill_in(air.assumptions, sprayed_pct="100")
    qtbot.waitUntil(lambda: "523.3" in visible_text(air))


def test_a_change_from_elsewhere_shows_and_is_not_undone_by_saving(show, foresthill):
    air = show(foresthill, "air")
    fill_in(air.assumptions, pile_co="100")
    save_assumptions(foresthill, "air", {"pile_nox": "5"})
    air.workspace.changed.emit()
    assert air.assumptions.editors["pile_nox"].text() == "5"
    press(air, "Save")
    assert foresthill.find(Air).first().values == {"pile_nox": "5", "pile_co": "100"}


def test_a_trial_changes_no_record(qtbot, show, foresthill):
    trial, before = show(foresthill, "what-if"), foresthill.last_commit()
    fill_in(trial.assumptions, round_trip_miles="240")
    QTest.keyClick(trial.assumptions.editors["round_trip_miles"], Qt.Key.Key_Return)
    assert (tile(trial, "net_change"), tile(trial, "break_even_round_trip")) == ("−88.0", "2,378")
    press(trial, "As recorded")
    assert tile(trial, "net") == "1,656.7" and foresthill.last_commit() == before


def test_a_rate_entered_in_the_window_completes_the_cost(qtbot, show, project, monkeypatch):
    monkeypatch.setattr(page, "_MOST_LOADS_AT_ONCE", 0)  # as a large project does, read off the window's thread
    load(project, dry_tons=16)
    cost = show(project, "cost", "2025")
    qtbot.waitUntil(lambda: "The chip vans have no cost rate" in visible_text(cost))
    press(cost, "Rates…")
    press(shown_dialog(qtbot, QDialog), "Add…")
    dialog = shown_dialog(qtbot, NewRecordDialog)
    fill_in(dialog.form, name="Vans", dollars_per_mile="2")
    dialog.form.editors["haul"].click()
    press(dialog, "Save")
    qtbot.waitUntil(lambda: tile(cost, "cost_per_dry_ton") == "10.00")


def test_adopting_the_landfill_factor(qtbot, show, project):
    shown = show(project, "landfill", "2025-06")
    press(shown, "Adopt…")
    assert "choose this for your landfill" in visible_text(shown.assumptions)
    fill_in(shown.assumptions, docf="0.1", climate="temperate dry", site="managed", captured_pct="75")
    fill_in(shown.assumptions, oxidised_pct="10", correction="0.8")
    press(shown, "Adopt…")
    press(shown_dialog(qtbot, AdoptDialog), "Adopt")
    assert tile(shown, "in_force") == tile(shown, "EF_LF_CH4") == "0.00109"
    assert project.setup.parameters[-1].month == "2025-06" and not shown.assumptions.edits()


def test_the_progress_report_is_previewed_and_saved(qtbot, show, foresthill, choose_file, tmp_path):
    from biomass_desktop.ui.widgets.pdf_preview import PdfView

    window = show(foresthill, "air").window()
    press(window, "Progress report…")
    qtbot.waitUntil(lambda: window.findChild(PdfView) is not None, timeout=20_000)
    choose_file(tmp_path / "grant.pdf")
    window.findChild(PdfView).save()
    assert "523.3" in pdf_text((tmp_path / "grant.pdf").read_bytes())
