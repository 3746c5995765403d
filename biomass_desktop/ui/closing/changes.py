"""What has changed since a period was signed: the difference, and its causes."""

from PySide6.QtWidgets import QDialog, QHeaderView, QListWidget, QWidget

from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.printing.closing import Difference
from biomass_desktop.project.closing.signed_reports import ReportStatus
from biomass_desktop.records.registry import kind_of
from biomass_desktop.ui.records.dialogs import RecordDialog
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.table import Cell, ColumnHeader, Table, figure
from biomass_desktop.ui.workspace import Workspace

_HEADINGS = (ColumnHeader("Figure"), *(ColumnHeader(each, numeric=True) for each in ("As signed", "Now", "Difference")))


class ChangesDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, standing: ReportStatus) -> None:
        super().__init__(parent)
        self.setWindowTitle("Changed since signed")
        self._workspace, self._causes = workspace, standing.causes
        self.differences = Table("Differences", _HEADINGS)
        self.differences.show_rows([_cells(each) for each in reversed(standing.differences)])
        self.differences.horizontalHeader().setStretchLastSection(False)
        self.differences.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.causes = QListWidget()
        self.causes.setWordWrap(True)
        self.causes.setAccessibleName("Causes")
        self.causes.addItems([cause.text for cause in standing.causes] or [standing.unreadable])
        self.causes.setCurrentRow(0)
        self.causes.activated.connect(self._open)
        buttons = row(button("History of the record…", self._open), None, button("Close", self.reject))
        causes = column(label("Causes", "heading"), self.causes, gap=4)
        self.setLayout(
            column(label(standing.sentence, wrap=True), (self.differences, 3), (causes, 2), buttons, margin=MARGIN)
        )
        self.resize(720, min(540, self.screen().availableSize().height() - 70))

    def _open(self) -> None:
        record = self._causes[self.causes.currentRow()].record if self._causes else ""
        if record and (saved := self._workspace.project.get(kind_of(record), record)):
            present(dialog := RecordDialog(self, self._workspace, saved))
            dialog.tabs.setCurrentIndex(1)


def _cells(difference: Difference) -> list[Cell]:
    quantity, before, now = QUANTITIES[difference.symbol], difference.before, difference.after
    style = "bold" if quantity.key == "GHG_NET" else ""
    name = quantity.name if quantity.unit == "loads" else f"{quantity.name} ({quantity.unit})"
    change = None if before is None or now is None else now - before
    return [Cell(name, style=style), *(figure(each, quantity.places, style=style) for each in (before, now, change))]
