"""Every load: found, added as a ticket or a daily total, corrected, voided and printed again."""

import datetime as dt

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from biomass_desktop.project import Project
from biomass_desktop.project.scale_house import corrections, ticket_numbers
from biomass_desktop.records.base import Record, Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog
from biomass_desktop.ui.records.page import RecordsPage
from biomass_desktop.ui.scale_house.station import print_ticket, station
from biomass_desktop.ui.widgets.messages import explaining, present
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace


class LoadsPage(RecordsPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, Load, "No loads yet. Weigh a truck, or choose Add for a daily total.")
        ticket = self.add_action("Print ticket", lambda load: print_ticket(self, self.project, load))
        QShortcut(QKeySequence.StandardKey.Print, self, ticket.click)
        self.add_action("Delivery sheet…", self._delivery_sheet)

    def _delivery_sheet(self, load: Saved[Record]) -> None:
        show_delivery_sheet(self, self.project, dt.date.fromisoformat(load.values["date"]))

    def searched(self) -> str:
        typed = super().searched()
        ticket, *others = ticket_numbers.in_full(self.project, typed)
        return ticket.partition("-")[2].rjust(5, "-") if others else ticket

    def add_record(self) -> None:
        present(NewLoadDialog(self, self.workspace))

    def open_record(self, record: Saved[Record]) -> None:
        open_load(self, self.workspace, record)


def _lock_marks(form: RecordForm) -> None:
    """Where a weight came from is the program's to say."""
    for name in ("gross_from", "tare_from", "tare_date"):
        form.editors[name].setEnabled(False)


class NewLoadDialog(NewRecordDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace, Load)
        _lock_marks(self.form)
        self.form.edited.connect(self._mark_typed)

    def _mark_typed(self) -> None:
        typed = self.form.typed()
        self.form.fill({f"{name}_from": "typed" if typed[f"{name}_lb"] else "" for name in ("gross", "tare")})


def open_load(parent: QWidget, workspace: Workspace, load: Saved[Record]) -> None:
    """Correct a load. Where each ticket is printed as it is saved, so is its correction."""
    project = workspace.project
    dialog = RecordDialog(parent, workspace, load)
    _lock_marks(dialog.form)

    def print_if_corrected(load_id: str) -> None:
        now = project.get(Load, load_id)
        if now and station(project).prints_each and corrections.differences(load.values, now.values):
            print_ticket(parent, project, now)

    dialog.saved.connect(print_if_corrected)
    present(dialog)


def show_delivery_sheet(parent: QWidget, project: Project, day: dt.date) -> None:
    from biomass_desktop.project.scale_house.tickets import delivery_sheet
    from biomass_desktop.ui.widgets.pdf_preview import preview

    with explaining(parent):
        preview(parent, "Delivery sheet", [delivery_sheet(project, day)])
