from PySide6.QtWidgets import QMessageBox

from biomass_desktop.ui.records.dialogs import RecordDialog
from biomass_desktop.ui.reports.past_reconciliations import PastReconciliationsDialog, past_reconciliations
from biomass_desktop.ui.reports.reconcile import ReconcileDialog, reconcile
from biomass_desktop.ui.widgets.table import Table
from tests.projects import load
from tests.ui.driving import press, shown_dialog, table_text, visible_text


def test_a_list_is_compared_narrowed_and_attached(qtbot, open_window, project, choose_file, tmp_path):
    load(project, ticket="1")
    load(project, ticket="2", source="Flat")
    (table := tmp_path / "list.csv").write_text("Ticket,Date,Net lb\n1,2025-06-10,52000\n3,2025-06-10,heavy\n", "utf-8")
    choose_file(table)
    reconcile(window := open_window(project))
    dialog = shown_dialog(qtbot, ReconcileDialog)
    qtbot.waitUntil(lambda: "1 row cannot be read" in visible_text(dialog), timeout=20_000)
    press(dialog, "Leave out these rows")
    qtbot.waitUntil(lambda: bool(dialog.comparison), timeout=20_000)
    assert [(row["Outcome"], row["Green at stake"]) for row in table_text(dialog.table)] == [
        ("Only in the project", "−25.00"),
        ("Other weight", "1.00"),
    ]
    dialog.party.activated.emit(dialog.party.findText("Source: Ridge"))
    qtbot.waitUntil(lambda: len(table_text(dialog.table)) == 1, timeout=20_000)

    dialog.table.selectRow(0)
    dialog.table.doubleClicked.emit(dialog.table.currentIndex())
    opened = shown_dialog(qtbot, RecordDialog)
    assert opened.form.typed()["ticket"] == "1"
    opened.reject()

    before = project.last_commit()
    press(dialog, "Attach to the month…")
    press(shown_dialog(qtbot, QMessageBox), "Attach")
    qtbot.waitUntil(lambda: project.last_commit() > before, timeout=20_000)
    past_reconciliations(window)
    past = shown_dialog(qtbot, PastReconciliationsDialog)
    assert [row["Period"] for row in table_text(past.table)] == ["June 2025"]
    assert "The loads of the source Ridge" in visible_text(past)
    assert "Reconciliation of list.pdf" in str(table_text(past.files.findChild(Table)))
