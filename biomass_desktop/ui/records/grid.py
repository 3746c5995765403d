"""A grid of records that reads only the rows in view."""

import dataclasses
import functools
import sys
from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent

from biomass_desktop.project import Project
from biomass_desktop.records.base import LIVE, Record, Saved
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui.records.columns import RecordColumn, columns_of, rows_of
from biomass_desktop.ui.widgets.table import Cell, CellModel, CellView

_PAGE_ROWS = 32
_PAGES_KEPT = 16
_CAN_BE_CUT = ("Truck", "Source", "Landing", "Note")
_SHORTEST_NAME = "Landing 00 "


class RecordModel(CellModel):
    def __init__(self, project: Project, columns: list[RecordColumn]) -> None:
        super().__init__([each.heading for each in columns])
        self._project, self._columns = project, columns
        self._pages: dict[int, list[tuple[Saved[Record], list[Cell]]]] = {}
        self._sorting: tuple[str, bool] | None = None
        self.selection: Selection | None = None

    def select(self, selection: Selection) -> None:
        self.beginResetModel()
        self.selection = selection
        if self._sorting:
            selection = dataclasses.replace(selection, order=self._sorting[0], descending=self._sorting[1])
        try:
            self._found = self._project.select(selection)
            self._pages, self.size = {}, self._found.count()
        finally:
            self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column >= 0 and self._columns[column].order and self.selection:
            self._sorting = self._columns[column].order, order == Qt.SortOrder.DescendingOrder
            self.select(self.selection)

    def _row(self, row: int) -> tuple[Saved[Record], list[Cell]] | None:
        number, place = divmod(row, _PAGE_ROWS)
        if number not in self._pages:
            if len(self._pages) >= _PAGES_KEPT:
                del self._pages[next(iter(self._pages))]
            try:
                self._pages[number] = self._read(number)
            except Exception as error:
                # Raised while Qt is painting, it would end the program. It is reported afterwards, and once.
                self._pages[number] = []
                QTimer.singleShot(0, functools.partial(sys.excepthook, type(error), error, error.__traceback__))
        page = self._pages[number]
        return page[place] if place < len(page) else None  # sync may have just taken rows away

    def _read(self, number: int) -> list[tuple[Saved[Record], list[Cell]]]:
        assert self.selection
        page = []
        for row in rows_of(self._project, self.selection.kind, self._found.page(number * _PAGE_ROWS, _PAGE_ROWS)):
            cells = [column.cell(row) for column in self._columns]
            if row.saved.state != LIVE:
                cells = [cell if cell.style == "error" else cell._replace(style="void") for cell in cells]
            page.append((row.saved, cells))
        return page

    def cells(self, row: int) -> Sequence[Cell]:
        return found[1] if (found := self._row(row)) else ()

    def record(self, row: int) -> Saved[Record] | None:
        return found[0] if (found := self._row(row)) else None

    def row_near(self, record_id: str, row: int) -> int | None:
        """Where a record is now, if it has moved no more than a few rows."""
        near = sorted(range(max(0, row - 5), min(self.size, row + 6)), key=lambda other: abs(other - row))
        return next((other for other in near if (one := self.record(other)) and one.id == record_id), None)


class RecordGrid(CellView):
    """Call `select` to fill it, and again whenever the project changes."""

    opened = Signal(object)  # the Saved record that was double-clicked, or that Enter was pressed on
    chosen_changed = Signal()

    def __init__(self, project: Project, kind: type[Record], name: str, empty: str = "", columns: str = "") -> None:
        self.records = RecordModel(project, columns_of(kind, columns))
        super().__init__(self.records, name, empty)
        self._wanted: list[int] = []  # each column's width, if there were room for all
        self._given: list[int] = []
        self.doubleClicked.connect(self._open)
        self.selectionModel().selectionChanged.connect(self.chosen_changed)

    def select(self, selection: Selection) -> None:
        """Showing the same selection again keeps the place and the chosen record."""
        same = selection == self.records.selection
        chosen, row, top = self.chosen(), self.currentIndex().row(), self.verticalScrollBar().value()
        self.records.select(selection)
        if self._widths() != self._given and same:
            self._wanted = []  # the user has set them
        elif self._wanted or not same:
            self._fit()
        self.verticalScrollBar().setValue(top if same else 0)
        if same and chosen and (row_now := self.records.row_near(chosen.id, row)) is not None:
            self.selectRow(row_now)
        self.chosen_changed.emit()

    def _widths(self) -> list[int]:
        """Without the last, which takes what is left."""
        return [self.columnWidth(index) for index in range(len(self.records.headings) - 1)]

    def _fit(self) -> None:
        self._wanted = self.fitting_widths(_PAGE_ROWS)
        self._share_width()

    def _share_width(self) -> None:
        """When the columns do not fit, the longest names are cut short, and never a number or the status."""
        widths, room = list(self._wanted), self.viewport().width()
        names = [index for index, heading in enumerate(self.records.headings) if heading.title in _CAN_BE_CUT]
        least = self.fontMetrics().horizontalAdvance(_SHORTEST_NAME)
        while sum(widths) > room and names and widths[widest := max(names, key=widths.__getitem__)] > least:
            widths[widest] -= 4
        self.horizontalHeader().setStretchLastSection(False)  # or it would keep an earlier width as its least
        for index, width in enumerate(widths):
            self.setColumnWidth(index, width)
        self.horizontalHeader().setStretchLastSection(True)
        self._given = self._widths()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._wanted and self._widths() == self._given:
            self._share_width()

    def chosen(self) -> Saved[Record] | None:
        selection = self.selectionModel().selection()
        return self.records.record(selection.at(0).top()) if selection.count() else None

    def _open(self) -> None:
        if chosen := self.chosen():
            self.opened.emit(chosen)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._open()
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Qt's own would read every row."""
