"""The reconciliations that were attached as evidence."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.records.base import Saved
from biomass_desktop.records.reconciliation import Reconciliation
from biomass_desktop.ui.records.attachments import Attachments
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.table import Heading, Table
from biomass_desktop.ui.workspace import Workspace

if TYPE_CHECKING:
    from biomass_desktop.ui.window import MainWindow


def past_reconciliations(window: "MainWindow") -> None:
    present(PastReconciliationsDialog(window, window.workspace))


class PastReconciliationsDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Past reconciliations")
        self._workspace = workspace
        found = workspace.project.find(Reconciliation).all()
        self._kept: list[Saved[Reconciliation]] = sorted(found, key=lambda one: one.record.date, reverse=True)
        empty = "None has been attached. Choose Project › Reconcile with a list."
        self.table = Table("Reconciliations", [*map(Heading, ("Period", "Compared on", "List"))], empty)
        self.table.show_rows(
            [[one.record.period.name, str(one.record.date), one.record.list_name] for one in self._kept]
        )
        self.table.selectionModel().selectionChanged.connect(self._show_chosen)
        self._result, self._files = label(wrap=True), column()
        self.files: Attachments | None = None
        close = row(None, button("Close", self.accept))
        self.setLayout(column((self.table, 1), self._result, (self._files, 1), close, margin=MARGIN))
        self.resize(min(820, parent.width() - 40), min(560, parent.height() - 40))
        self.table.choose(0)

    def _show_chosen(self) -> None:
        if (place := self.table.chosen()) is None:
            return
        if self.files:
            self.files.hide()
            self.files.deleteLater()
        self._result.setText(self._kept[place].record.result)
        self.files = Attachments(self._workspace, self._kept[place].id)
        self._files.addWidget(self.files)
