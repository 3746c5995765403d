"""The Parties page: who is paid or billed, and the lines that were typed for them."""

from collections.abc import Callable, Sequence
from typing import Generic

from PySide6.QtWidgets import QWidget

from biomass_desktop.project.payments import wording
from biomass_desktop.records.base import R, Saved
from biomass_desktop.records.payments import SIGNS, Party, TypedLine
from biomass_desktop.ui.payments.forms import Form, PartyForm, TypedLineForm
from biomass_desktop.ui.payments.page import PaymentsPage
from biomass_desktop.ui.widgets.layout import column, label, row
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

_PARTIES = (Heading("Name"), Heading("Is"), Heading("Due after, days", True), Heading("Account"), Heading("Address"))
_LINES = (Heading("Date"), Heading("Party"), Heading("Kind"), Heading("Amount, $", True), Heading("Description"))


class _List(QWidget, Generic[R]):
    """A table of one kind of record, with buttons to add, correct and remove one."""

    def __init__(
        self, page: PaymentsPage, table: Table, form: type[Form], cells: Callable[[R], list[Cell | str]]
    ) -> None:
        super().__init__()
        self._page, self.table, self._form, self._cells = page, table, form, cells
        self._records: Sequence[Saved[R]] = ()
        add = page.action(f"Add a {form.KIND.TITLE}…", lambda: present(form(page, page.workspace, page.books)))
        add.setEnabled(not page.workspace.read_only)
        self._for_one = page.action("Correct…", self._correct), page.action("Remove", self._remove)
        table.selectionModel().selectionChanged.connect(self._enable)
        self.setLayout(column(row(label(table.accessibleName(), "heading"), None, add, *self._for_one), (table, 1)))

    def show_records(self, records: Sequence[Saved[R]]) -> None:
        self._records = records
        self.table.show_rows([self._cells(one.record) for one in records])
        self._enable()

    def _enable(self) -> None:
        for each in self._for_one:
            each.setEnabled(self.table.chosen() is not None and not self._page.workspace.read_only)

    def _correct(self) -> None:
        page, saved = self._page, self._records[self.table.chosen() or 0]
        present(self._form(page, page.workspace, page.books, saved.values, saved.id))

    def _remove(self) -> None:
        page, saved = self._page, self._records[self.table.chosen() or 0]
        page.remove(saved.id, f"Remove this {saved.record.TITLE}?\n\n{wording.summary(page.books, saved.record)}")


class PartiesPage(PaymentsPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        parties = Table("Payees and customers", _PARTIES, "No parties yet. Adding a price adds its party too.")
        lines = Table("Typed lines", _LINES, "No advances, holdbacks or one-off amounts have been entered.")
        self.parties: _List[Party] = _List(self, parties, PartyForm, _party_cells)
        self.lines: _List[TypedLine] = _List(self, lines, TypedLineForm, self._line_cells)
        self.lay_out((self.parties, 1), (self.lines, 1))

    def show_books(self) -> None:
        self.parties.show_records(self.books.parties())
        self.lines.show_records(sorted(self.books.all(TypedLine), key=lambda one: one.record.date, reverse=True))

    def _line_cells(self, line: TypedLine) -> list[Cell | str]:
        amount = figure(SIGNS[line.item] * line.amount)
        return [str(line.date), self.books.party_name(line.party), line.item, amount, line.description]


def _party_cells(party: Party) -> list[Cell | str]:
    terms, address = "" if party.terms is None else str(party.terms), ", ".join(party.address.splitlines())
    return [party.name, "Customer" if party.customer else "Payee", terms, party.account, address]
