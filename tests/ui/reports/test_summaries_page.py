import itertools

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.project.reports import worksheets
from biomass_desktop.records.period import Period
from biomass_desktop.ui.reports import summaries
from biomass_desktop.ui.reports.worksheets import FuelOriginDialog
from biomass_desktop.ui.spreadsheets.export_dialog import ExportDialog
from biomass_desktop.ui.widgets.pdf_preview import PreviewDialog
from tests.ui.driving import fill_in, press, shown_dialog, table_text, visible_text

QUARTER = Period.parse("2025-11..2026-02")


def choose(box, text):
    box.fill(text)
    box.activated.emit(box.currentIndex())


def summaries_page(open_window, project):
    window = open_window(project)
    window.workspace.set_period(QUARTER)
    return window.show_page("summaries")


def test_the_table_agrees_with_the_report_and_copies_and_exports(open_window, mixed, choose_file, tmp_path):
    page = summaries_page(open_window, mixed)
    assert "which the report leaves out" in visible_text(page)
    choose(page.loads, "Eligible loads")
    choose(page.second, "month")
    page.table.sortByColumn(2, Qt.SortOrder.AscendingOrder)
    total = table_text(page.table)[0]
    assert (total["Source"], total["Dry tons"]) == ("Total", f"≈ {shown(mixed.report(QUARTER)['BM_T_D'])}")
    press(page, "Copy")
    lines = QApplication.clipboard().text().splitlines()
    assert lines[0].startswith("Source\tMonth\tLoads") and len(lines) == len(page.summary.groups) + 2
    press(page, "Copy chart")
    assert not QApplication.clipboard().pixmap().isNull()
    choose_file(out := tmp_path / "summary.csv")
    press(page, "Export…")
    assert "Peña Flat,2025-11" in out.read_text("utf-8-sig")


def test_the_bars_add_up_to_the_total(open_window, mixed):
    page = summaries_page(open_window, mixed)
    for first, second in (("week", "truck"), ("source", "day"), ("month", "month"), ("truck", "nothing else")):
        choose(page.first, first)
        choose(page.second, second)
        for title, key in (("Dry tons", "dry_tons"), ("Miles", "miles")):
            choose(page.measure, title)
            bars = [item.opts for item in page.plot.getPlotItem().items]
            height = sum(itertools.chain.from_iterable([*each["y1"], *(-y for y in each["y0"])] for each in bars))
            assert abs(height - float(page.summary.total.value(key))) < 1e-6
        choose(page.measure, "Moisture, %")


def test_a_large_period_is_summed_off_the_windows_thread(qtbot, open_window, mixed, monkeypatch):
    monkeypatch.setattr(summaries, "_MOST_LOADS_AT_ONCE", 1)
    page = summaries_page(open_window, mixed)
    qtbot.waitUntil(page.table.isEnabled, timeout=20_000)
    assert table_text(page.table)[0]["Source"] == "Total"


def test_the_worksheets_print_and_keep_their_settings(qtbot, open_window, mixed):
    page = summaries_page(open_window, mixed)
    conversion, fuel_origin = page.worksheets.actions()
    conversion.trigger()
    shown_dialog(qtbot, PreviewDialog).reject()
    fuel_origin.trigger()
    dialog = shown_dialog(qtbot, FuelOriginDialog)
    fill_in(dialog.form, hazard_pct="160")
    press(dialog, "Show the worksheet")
    assert "above 100" in visible_text(dialog)
    fill_in(dialog.form, hazard_pct="80")
    press(dialog, "Show the worksheet")
    assert shown_dialog(qtbot, PreviewDialog).windowTitle() == "Fuel origin worksheet"
    assert worksheets.saved_settings(mixed) == {"hazard_pct": "80"}


def test_the_database_is_exported_from_the_window(qtbot, open_window, mixed, choose_file, tmp_path):
    window = open_window(mixed)
    (dialog := ExportDialog(window, window.workspace)).open()
    choose_file(out := tmp_path / "records.db")
    next(radio for radio in dialog._radios if radio.text() == "Database").click()
    press(dialog, "Export…")
    qtbot.waitUntil(lambda: not dialog.isVisible(), timeout=20_000)
    assert out.read_bytes().startswith(b"SQLite")
