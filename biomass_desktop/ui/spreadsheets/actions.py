"""The File menu's items for tables."""

from collections.abc import Callable

from PySide6.QtWidgets import QApplication

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.sheet_kinds import SheetKind, is_table_of_prices, sheet_kinds
from biomass_desktop.ui.spreadsheets.export_dialog import ExportDialog
from biomass_desktop.ui.spreadsheets.import_dialog import ImportDialog
from biomass_desktop.ui.spreadsheets.past_imports import PastImportsDialog
from biomass_desktop.ui.tasks import run_task
from biomass_desktop.ui.widgets.messages import file_to_open, present
from biomass_desktop.ui.window import MainWindow

TABLES = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods *.htm *.html *.mht *.xml);;All files (*)"


def import_file(window: MainWindow) -> None:
    if path := file_to_open(window, "Import a table", TABLES):
        _preview(window, lambda: TableFile.open(path))


def import_clipboard(window: MainWindow) -> None:
    text = QApplication.clipboard().text()
    if not text.strip():
        raise Refused("The clipboard holds no table. Copy the cells in your spreadsheet, with their headings.")
    _preview(window, lambda: TableFile.pasted(text))


def _preview(window: MainWindow, open_: Callable[[], TableFile]) -> None:
    setup = window.workspace.project.setup

    def read(_progress: Progress) -> tuple[TableFile, dict[str, SheetKind], bool]:
        file = open_()
        if not (found := sheet_kinds(file, list(TABLE_KINDS.values()), setup)):
            raise Refused(f"{file.name} has no sheet to read.")
        return file, found, is_table_of_prices(file, found, setup)

    def show(opened: tuple[TableFile, dict[str, SheetKind], bool]) -> None:
        file, found, is_prices = opened
        if is_prices:
            from biomass_desktop.ui.payments.importing import offer_import

            offer_import(window, window.workspace, file)
        else:
            present(dialog := ImportDialog(window, window.workspace, file, found))
            dialog.preview()

    run_task(window, "Opening the table", read, show)


def past_imports(window: MainWindow) -> None:
    present(dialog := PastImportsDialog(window, window.workspace))
    dialog.refresh()


def export(window: MainWindow) -> None:
    present(ExportDialog(window, window.workspace))
