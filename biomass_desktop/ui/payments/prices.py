"""The Prices page."""

from biomass_desktop.accounting.payments.money import figures
from biomass_desktop.project.payments import wording
from biomass_desktop.records.base import Saved
from biomass_desktop.records.payments import Price, item_key
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.ui.payments.forms import PriceForm
from biomass_desktop.ui.payments.importing import offer_import
from biomass_desktop.ui.payments.page import PaymentsPage
from biomass_desktop.ui.widgets.layout import row
from biomass_desktop.ui.widgets.messages import file_to_open, present
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

_HEADINGS = (
    *map(Heading, ("Party", "Item", "From")),
    Heading("Price, $", True),
    Heading("Per"),
    Heading("Minimum, $", True),
    *map(Heading, ("Only for", "Remark")),
)


class PricesPage(PaymentsPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._prices: list[Saved[Price]] = []
        self.table = Table("Prices", _HEADINGS, "No prices yet. Add one for each supplier, hauler or customer.")
        self._add = self.action("Add a price…", self._add_price, primary=True)
        self._import = self.action("Import…", self._import_table)
        self._for_one = (
            self.action("New price from a day…", self._follow),
            self.action("Correct…", self._correct),
            self.action("Remove", self._remove),
        )
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self.lay_out(row(self._add, *self._for_one, None, self._import), (self.table, 1))

    def show_books(self) -> None:
        books, setup = self.books, self.project.setup

        def series(price: Price) -> tuple[str, ...]:
            return books.party_name(price.party).casefold(), item_key(price.item), wording.limits(price, setup)

        self._prices = sorted(books.all(Price), key=lambda one: (series(one.record), one.record.start))
        rows: list[list[Cell | str]] = []
        for saved, following in zip(self._prices, [*self._prices[1:], None], strict=False):
            price, remark = saved.record, Cell("")
            if saved.conflict:
                remark = Cell("Two versions: settle it on the Statements page", style="error")
            elif following and series(following.record) == series(price):
                remark = Cell(f"Replaced from {following.record.start}", style="muted")
            elif not price.price and not price.minimum:
                remark = Cell("Ends the price", style="muted")
            terms = Cell(figures(price.price), price.price), price.per, figure(price.minimum)
            about = books.party_name(price.party), price.item, str(price.start)
            rows.append([*about, *terms, wording.limits(price, setup), remark])
        self.table.show_rows(rows)
        self._enable()

    def focus_first(self) -> None:
        self._add.setFocus()

    def _enable(self) -> None:
        for each in (self._add, self._import, *self._for_one):
            lacks_row = each in self._for_one and self.table.chosen() is None
            each.setEnabled(not self.workspace.read_only and not lacks_row)

    @property
    def _chosen(self) -> Saved[Price]:
        return self._prices[self.table.chosen() or 0]

    def _add_price(self) -> None:
        present(PriceForm(self, self.workspace, self.books))

    def _follow(self) -> None:
        present(form := PriceForm(self, self.workspace, self.books, {**self._chosen.values, "price": "", "start": ""}))
        form.editors["price"].setFocus()

    def _correct(self) -> None:
        present(PriceForm(self, self.workspace, self.books, self._chosen.values, self._chosen.id))

    def _remove(self) -> None:
        price = wording.summary(self.books, self._chosen.record)
        advice = (
            "Lines that were issued at it will be adjusted. To end it from a day, give it a new price of 0 instead."
        )
        self.remove(self._chosen.id, f"Remove this price?\n\n{price}\n\n{advice}")

    def _import_table(self) -> None:
        if path := file_to_open(self, "Import prices", "Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods);;All (*)"):
            offer_import(self, self.workspace, TableFile.open(path))
