"""Tables: their cells, their look, and copying from them to a spreadsheet."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QAction, QColor, QFont, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QTableView

from biomass_desktop.accounting.amounts import NOT_SAMPLED, Amount, Missing, known, shown
from biomass_desktop.ui.theme import colours
from biomass_desktop.ui.widgets.layout import tooltip
from biomass_desktop.ui.widgets.messages import complain

MOST_ROWS_COPIED = 200_000

Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
# Plain numbers, since a view asks for every role of every cell whenever it paints.
_DISPLAY, _TIP, _FONT, _ALIGNMENT, _COLOUR = 0, 3, 6, 7, 9


class Cell(NamedTuple):
    text: str
    number: Decimal | None = None  # what is sorted by and copied, unrounded
    style: str = ""  # estimate, void, muted, bold, good, warning or error
    tip: str = ""


class Heading(NamedTuple):
    title: str
    numeric: bool = False


def figure(amount: Amount | None, places: int | None = 2, *, estimated: bool = False, style: str = "") -> Cell:
    """A number's cell. An estimate is marked by a sign as well as by colour."""
    if isinstance(amount, Missing):
        return Cell(shown(amount), None, "muted" if amount == NOT_SAMPLED else "error", " ".join(sorted(amount.causes)))
    if estimated and amount is not None:
        return Cell(f"≈ {shown(amount, places)}", amount, "estimate", "Estimated, in whole or in part")
    return Cell("" if amount is None else shown(amount, places), known(amount), style)


class CellModel(QAbstractTableModel):
    def __init__(self, headings: Sequence[Heading]) -> None:
        super().__init__()
        self.headings = list(headings)
        self.size = 0

    def cells(self, row: int) -> Sequence[Cell]:
        raise NotImplementedError

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else self.size

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headings):
            return None
        if role == _ALIGNMENT:
            return _RIGHT if self.headings[section].numeric else _LEFT
        return self.headings[section].title if role == _DISPLAY else None

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _ALIGNMENT:
            return _RIGHT if self.headings[index.column()].numeric else _LEFT
        if role not in (_DISPLAY, _TIP, _FONT, _COLOUR):
            return None
        cells = self.cells(index.row())
        if index.column() >= len(cells):
            return None
        cell = cells[index.column()]
        if role == _DISPLAY:
            return cell.text
        if role == _TIP:
            return tooltip(cell.tip or (cell.text if len(cell.text) > 30 else ""))
        if not cell.style:
            return None
        if role == _COLOUR:
            tone = {"estimate": "warning", "void": "muted", "bold": "text"}.get(cell.style, cell.style)
            return QColor(getattr(colours(), tone))
        font = QFont()
        font.setStrikeOut(cell.style == "void")
        font.setBold(cell.style == "bold")
        return font


class CellView(QTableView):
    """`name` is for screen readers; `empty` says what to do next while there are no rows."""

    def __init__(self, cells: CellModel, name: str, empty: str = "") -> None:
        super().__init__()
        self._cells, self.empty = cells, empty
        cells.setParent(self)
        self.setModel(cells)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setStretchLastSection(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        copy = QAction("Copy", self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def fit_columns(self, rows: int = 40) -> None:
        for index, width in enumerate(self.fitting_widths(rows)):
            self.setColumnWidth(index, width)

    def fitting_widths(self, rows: int) -> list[int]:
        """By the headings and first rows, without asking Qt to measure every cell."""
        width = self.fontMetrics().horizontalAdvance
        sample = [self._cells.cells(row) for row in range(min(rows, self._cells.size))]
        widths = []
        for index, heading in enumerate(self._cells.headings):
            widest = max((width(cells[index].text) for cells in sample if index < len(cells)), default=0)
            widths.append(min(340, int(max(widest, *map(width, heading.title.split("\n"))) * 1.07) + 22))
        return widths

    def selected_rows(self) -> list[int]:
        ranges = self.selectionModel().selection()
        spans = (ranges.at(index) for index in range(ranges.count()))
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def copy(self) -> None:
        """The chosen rows, or else all, under their headings."""
        from biomass_desktop.spreadsheets.escaping import clipboard_text

        rows = self.selected_rows() or range(self._cells.size)
        if len(rows) > MOST_ROWS_COPIED:
            complain(self, f"At most {MOST_ROWS_COPIED:,} rows can be copied at once. Export them instead.")
            return
        headings = [heading.title for heading in self._cells.headings]
        body = ([cell.text if cell.number is None else cell.number for cell in self._cells.cells(row)] for row in rows)
        QApplication.clipboard().setText(clipboard_text([headings, *body]))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._cells.size and self.empty:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(colours().muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(24, 8, -24, -8), flags, self.empty)


class _Rows(CellModel):
    rows: Sequence[Sequence[Cell]] = ()
    places: Sequence[int] = ()  # the rows' order on screen
    sorting = (-1, Qt.SortOrder.AscendingOrder)
    pinned = 0  # how many of the first rows stay at the top, however the table is sorted

    def cells(self, row: int) -> Sequence[Cell]:
        return self.rows[self.places[row]]

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(place: int) -> tuple[Decimal, str]:
            cell = self.rows[place][column] if column < len(self.rows[place]) else Cell("")
            return cell.number or Decimal(0), cell.text.casefold()

        self.beginResetModel()
        self.sorting, self.size = (column, order), len(self.rows)
        backwards = order == Qt.SortOrder.DescendingOrder
        self.places = range(self.size)
        if column >= 0:
            self.places = [*range(self.pinned), *sorted(range(self.pinned, self.size), key=key, reverse=backwards)]
        self.endResetModel()


class Table(CellView):
    """A table of rows that are all at hand. For records, use `RecordGrid`."""

    def __init__(self, name: str, headings: Sequence[Heading] = (), empty: str = "") -> None:
        self._rows = _Rows(headings)
        super().__init__(self._rows, name, empty)
        self.fit_columns()  # the headings show before the first rows come

    def show_rows(
        self, rows: Sequence[Sequence[Cell | str]], headings: Sequence[Heading] | None = None, *, pinned: int = 0
    ) -> None:
        self._rows.pinned = min(pinned, len(rows))
        self._rows.headings = list(self._rows.headings if headings is None else headings)
        self._rows.rows = [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
        self._rows.sort(*self._rows.sorting)
        self.fit_columns()

    def choose(self, place: int) -> None:
        if place in self._rows.places:
            self.selectRow(self._rows.places.index(place))

    def chosen(self) -> int | None:
        """The chosen row's place among those given to `show_rows`, however the table is sorted."""
        return next((self._rows.places[row] for row in self.selected_rows()), None)
