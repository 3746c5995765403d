"""The trucks that are weighed in and not yet out. The list takes no room while the yard is empty."""

import datetime as dt

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from biomass_desktop.project.scale_house import weighing, yard
from biomass_desktop.records.base import Values
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui.scale_house.key_form import key_in
from biomass_desktop.ui.widgets.layout import button, column, label, row
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

_ROWS_IN_VIEW = 4
_HEADINGS = (*map(Heading, ("Ticket", "Truck", "Weighed in")), Heading("Weight (lb)", True), Heading("Source"))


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
        key_in(self.table, QKeySequence.StandardKey.Delete, self._void)
        actions = row((self._heading, 1), button("Weigh out", self._weigh_out), button("Void…", self._void), gap=4)
        self.setLayout(column(actions, self.table, gap=6))
        self.setEnabled(not workspace.read_only)
        self.hide()

    def refresh(self) -> None:
        waiting = yard.waiting(self._workspace.project)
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
        source = f"Outbound: {load.material}" if load.direction else setup.name(load.source)
        return [load.ticket, setup.name(load.truck), since, figure(load.gross_lb or load.tare_lb, 0), source]

    def _chosen(self) -> str:
        """With none chosen, the one that has waited longest."""
        return self._trucks[self.table.chosen() or 0]

    def _weigh_out(self) -> None:
        self.picked.emit(self._chosen())

    def _void(self) -> None:
        truck, project = self._chosen(), self._workspace.project
        if not (weighed_in := yard.waiting(project).get(truck)):
            self.refresh()  # another window has weighed it out
            return

        def void(reason: str) -> None:
            with self._workspace.changing() as change:
                weighing.void_weigh_in(project, change, weighed_in, reason)
            self.left.emit(truck)

        question = (
            f"Why is {project.setup.name(truck)} leaving without being weighed out? Its weighing is kept as a void"
            " ticket, with no tons.\nIf you turned the load away, cancel, pick the truck and press Alt+R."
        )
        present(ReasonDialog(self.window(), "Void", question, void))
