"""The Issued page: printing statements again, and exporting them to the accounts."""

import functools
from decimal import Decimal

from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QWidget

from biomass_desktop.accounting.payments.statement import Statement
from biomass_desktop.files import file_name
from biomass_desktop.progress import Progress
from biomass_desktop.project.payments import exporting
from biomass_desktop.project.payments.statements import Statements
from biomass_desktop.records.base import Saved
from biomass_desktop.records.payments import Issued
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.payments.page import PaymentsPage
from biomass_desktop.ui.tasks import run_task
from biomass_desktop.ui.widgets.layout import row
from biomass_desktop.ui.widgets.messages import explaining, file_to_save
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

_HEADINGS = (
    Heading("Party"),
    Heading("Number", True),
    *map(Heading, ("Through", "Issued")),
    Heading("Total, $", True),
    Heading("Remark"),
)
_EXPORTS = {"csv": "Lines as CSV", "iif": "QuickBooks Desktop (IIF)", "xero": "Xero (CSV)"}


def preview_statements(parent: QWidget, statements: list[Statement]) -> None:
    from biomass_desktop.ui.widgets.pdf_preview import preview

    def work(progress: Progress) -> list[tuple[str, bytes]]:
        pdfs = []
        for done, one in enumerate(statements):
            progress(done, len(statements))
            pdfs.append(exporting.pdf(one))
        return pdfs

    run_task(parent, "Laying out the statement", work, lambda pdfs: preview(parent, "Statement", pdfs))


class IssuedPage(PaymentsPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._issued: list[Saved[Issued]] = []
        self.table = Table("Issued statements", _HEADINGS)
        self.table.setSortingEnabled(False)
        self.every = QCheckBox("Show every period")
        self.every.clicked.connect(self.show_books)
        self.export = QPushButton("Export")
        self.export.setMenu(menu := QMenu(self.export))
        for format_, title in _EXPORTS.items():
            menu.addAction(f"{title}…", functools.partial(self._export, format_))
        self._print = self.action("Print…", lambda: preview_statements(self, self._statements()), primary=True)
        self.lay_out(row(self._print, self.export, None, self.every), (self.table, 1))

    def show_books(self) -> None:
        period, name = self.workspace.period, self.books.party_name
        shown = (one for one in self.books.all(Issued) if self.every.isChecked() or one.record.through in period)
        self._issued = sorted(shown, key=lambda one: (name(one.record.party).casefold(), one.record.number))
        rows: list[list[Cell | str]] = []
        for saved in self._issued:
            one, remark = saved.record, Cell("Issued on two computers" * saved.conflict, style="error")
            days = str(one.through), str(one.date)
            rows.append([name(one.party), figure(Decimal(one.number), 0), *days, figure(one.total), remark])
        others = f"No issued statement ends in {period.name}. Tick “Show every period” to see the others."
        self.table.empty = others if self.books.all(Issued) else "No statement has been issued yet."
        self.table.show_rows(rows)
        for each in (self._print, self.export):
            each.setEnabled(bool(rows))

    def _statements(self) -> list[Statement]:
        """The selected ones, or else all that are listed."""
        chosen = [self._issued[place] for place in self.table.selected_rows()] or self._issued
        made = Statements(self.books)
        exporting.require_settled(self.books, statements := [made.read(one.record) for one in chosen])
        return statements

    def _export(self, format_: str) -> None:
        with explaining(self):
            statements = self._statements()
            name = exporting.stem(statements[0]) if len(statements) == 1 else f"Statements {self.workspace.period}"
            ending = exporting.FORMATS[format_]
            suggested = file_name(name + " for Xero" * (format_ == "xero")) + ending
            if path := file_to_save(self, "Export statements", suggested, f"{_EXPORTS[format_]} (*{ending})"):
                exporting.export(self.books, statements, path, format_)
                self.workspace.tell(f"Wrote {counted(len(statements), 'statement')} to {path}.")
