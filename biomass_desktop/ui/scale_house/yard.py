"""The trucks that are weighed in and not yet out. The list takes no room while the yard is empty."""

import datetime as dt

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from biomass_desktop.project.scale_house import weighing
from biomass_desktop.records.base import Values
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui.scale_house.key_form import key_in
from biomass_desktop.ui.widgets.layout import button, column, label, row
from biomass_desktop.ui.widgets.messages import ask, explaining
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

_ROWS_IN_VIEW = 4
_HEADINGS = (Heading("Truck"), Heading("Weighed in"), Heading("Gross (lb)", True), Heading("Source"))


class Yard(QWidget):
    picked = Signal(str)  # the id of the truck to weigh out
    left = Signal(str)  # the id of a truck that was taken off the list

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._trucks: list[str] = []
        self._rows: list[list[Cell | str]] | None = None
        self._heading = label(role="heading")
        self.table = Table("Trucks in the yard", _HEADINGS)
        self.table.activated.connect(self._weigh_out)
        key_in(self.table, QKeySequence.StandardKey.Delete, self._remove)
        actions = row((self._heading, 1), button("Weigh out", self._weigh_out), button("Remove…", self._remove), gap=4)
        self.setLayout(column(actions, self.table, gap=6))
        self.setEnabled(not workspace.read_only)
        self.hide()

    def refresh(self) -> None:
        waiting = weighing.yard(self._workspace.project)
        self._trucks = list(waiting)
        if (rows := [self._row(values) for values in waiting.values()]) != self._rows:
            self._rows = rows
            self.table.show_rows(rows)
            self._heading.setText(f"In the yard: {len(rows)}")
            body = self.table.verticalHeader().defaultSectionSize() * min(len(rows), _ROWS_IN_VIEW)
            self.table.setFixedHeight(self.table.horizontalHeader().sizeHint().height() + body + 4)
            self.setVisible(bool(rows))

    def _row(self, values: Values) -> list[Cell | str]:
        load, setup = Load.read(values), self._workspace.project.setup
        since = load.time if load.date == dt.date.today() else Cell(f"{load.date} {load.time}", style="warning")
        return [setup.name(load.truck), since, figure(load.gross_lb, 0), setup.name(load.source)]

    def _chosen(self) -> str:
        """With none chosen, the one that has waited longest."""
        return self._trucks[self.table.chosen() or 0]

    def _weigh_out(self) -> None:
        self.picked.emit(self._chosen())

    def _remove(self) -> None:
        truck, project = self._chosen(), self._workspace.project

        def remove() -> None:
            with explaining(self):
                weighing.leave_yard(project, truck)
                self.refresh()
                self.left.emit(truck)

        question = f"Take {project.setup.name(truck)} off the list? Its gross is discarded, and it gets no ticket."
        ask(self.window(), question, "Remove", remove)
