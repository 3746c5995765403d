from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtTest import QTest

from biomass_desktop.project.closing.forms import period_forms
from biomass_desktop.records.fleet import Machine
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Source
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog
from biomass_desktop.ui.reports.figures import FigureDialog
from biomass_desktop.ui.widgets.pdf_preview import preview
from tests.projects import load
from tests.ui.driving import fill_in, press, shown_dialog, table_text, type_into, visible_text


def test_a_figure_opens_to_its_equation_and_then_to_its_records(qtbot, open_window, foresthill):
    window = open_window(foresthill)
    type_into(window.period_picker.box, "2008-04..2008-08")
    QTest.keyClick(window.period_picker.box, Qt.Key.Key_Return)
    page = window.show_page("totals")
    assert page.tiles["GHG_NET"].value.text() == "≈ 1,656.71"

    QTest.mouseClick(page.tiles["V_FF"], Qt.MouseButton.LeftButton)
    explorer = shown_dialog(qtbot, FigureDialog).explorer
    assert "694.5 + 1,065.0 + 3,163.0 + 1,324.0 + 376.0" in explorer.working.text()
    august = explorer.tree.currentItem().child(4)
    august.setExpanded(True)
    explorer.tree.setCurrentItem(august.child(0))
    press(explorer, "Show the records")
    assert window.entry.name == "hours"
    assert [row["Fuel booked (gal)"] for row in table_text(window.show_page("hours").grid)] == [
        "63.0",
        "132.0",
        "46.0",
        "40.0",
    ]


def test_the_totals_follow_a_change_made_by_another_program_and_say_when_they_are_incomplete(
    qtbot, open_window, project
):
    window = open_window(project)
    window.workspace.set_period(Period.parse("2025-06"))
    page = window.show_page("totals")
    assert "Nothing is recorded in June 2025" in page.notice.text()
    project.add(Source, {"name": "New"})
    load(project, source="New")
    qtbot.waitUntil(lambda: page.tiles["BM_T_W"].value.text() == "25.00")
    assert page.tiles["GHG_NET"].value.text() == "incomplete"
    assert "New has no disposal shares" in page.notice.text()


def test_overriding_a_factor_needs_a_reason(qtbot, open_window, project):
    window = open_window(project)
    window.workspace.set_period(Period.parse("2025-06"))
    page = window.show_page("factors")
    press(page, "Change from this month…")
    dialog = shown_dialog(qtbot, NewRecordDialog)
    fill_in(dialog.form, grid_lb_per_mwh="550")
    press(dialog, "Save")
    assert "departs from the protocol's default: Grid factor" in dialog.form.notice.text()
    fill_in(dialog.form, reason="The utility's average")
    press(dialog, "Save")
    (grid,) = (row for row in table_text(page.table) if row["Factor"] == "Grid factor")
    assert (grid["Value"], "The utility's average" in grid["Source"]) == ("550", True)


def test_form_a_is_filled_in_freely_and_changed_with_a_reason(open_window, project):
    page = open_window(project).show_page("form-a")
    fill_in(page.form, composition="Pine tops")
    press(page, "Save")
    fill_in(page.form, composition="Fir tops")
    press(page, "Save")
    assert project.setup.definition.composition == "Pine tops"
    type_into(page.reason, "Wrong stand")
    press(page, "Save")
    assert (project.setup.definition.composition, page.form.typed()["composition"]) == ("Fir tops", "Fir tops")


def test_the_window_opens_where_it_was_left(open_window, foresthill):
    window = open_window(foresthill)
    window.workspace.set_period(Period.parse("2008-05"))
    window.show_page("mileage")
    window.close()
    window = open_window(foresthill)
    assert (window.entry.name, str(window.workspace.period)) == ("mileage", "2008-05")


def test_a_form_is_previewed_saved_and_printed(open_window, foresthill, choose_file, tmp_path, monkeypatch):
    def print_to_file(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        return QPrintDialog.DialogCode.Accepted

    monkeypatch.setattr(QPrintDialog, "exec", print_to_file)
    forms = period_forms(foresthill, "2008-08")
    dialog = preview(open_window(foresthill), "Forms", forms)
    choose_file(tmp_path)
    press(dialog, "Save…")
    assert [(tmp_path / form.name).read_bytes() for form in forms] == [form.content for form in forms]

    press(dialog, "Print…")
    pages = PdfReader(tmp_path / "printed.pdf").pages
    assert len(pages) == dialog.pdf_view.document.pageCount() == len(PdfReader(tmp_path / forms[0].name).pages)
    assert (pages[0].mediabox.width, pages[0].mediabox.height, len(pages[0].images)) == (612, 792, 1)


def test_a_rate_that_is_typed_over_can_apply_from_a_month(qtbot, open_window, project):
    page = open_window(project).show_page("fleet")
    assert "Later fuel rates" not in visible_text(page)
    page.sections[Machine].open_record(project.get(Machine, "machine:grinder"))
    fill_in((machine := shown_dialog(qtbot, RecordDialog)).form, gallons_per_hour="26")
    assert "applies to past months too" in visible_text(machine)
    press(machine, "Change from a month…")
    fill_in((later := shown_dialog(qtbot, NewRecordDialog)).form, month="2025-07")
    press(later, "Save")
    assert [project.setup.rate_in("machine:grinder", month) for month in ("2025-06", "2025-07")] == [30, 26]
    assert "Later fuel rates" in visible_text(page) and not machine.isVisible()
