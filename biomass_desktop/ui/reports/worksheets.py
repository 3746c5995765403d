"""Printing the plant's two worksheets."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.reports import worksheets
from biomass_desktop.project.sync import people
from biomass_desktop.records.fuel_origin import FuelOriginSettings
from biomass_desktop.records.period import Period
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row
from biomass_desktop.ui.widgets.pdf_preview import NamedPdf, preview
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace


def preview_conversion(parent: QWidget, workspace: Workspace) -> None:
    year = Period.parse(workspace.period.last[:4])
    _preview(parent, workspace, "Biomass conversion worksheet", lambda own: worksheets.conversion_pdf(own, year))


def _preview(parent: QWidget, workspace: Workspace, title: str, make: Callable[[Project], NamedPdf]) -> None:
    work = on_own_connection(workspace.project, lambda own, _: make(own))
    run_task(parent, "Making the worksheet", work, lambda pdf: preview(parent, title, [pdf]))


class FuelOriginDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Fuel origin worksheet")
        self.setMinimumWidth(460)
        self._page, self._workspace = parent, workspace
        self._keeps = not workspace.read_only and people.may_write(workspace.project, FuelOriginSettings)
        self.form = RecordForm(workspace, FuelOriginSettings, columns=1)
        self.form.fill(worksheets.saved_settings(workspace.project))
        kept = "The project keeps them." if self._keeps else "A change here holds for this worksheet only."
        show = button("Show the worksheet", self._show, primary=True)
        show.setDefault(True)
        self.setLayout(
            column(
                label(worksheets.to_date(workspace.period).name, "heading"),
                label(f"Give the shares that your power contract asks for. {kept}", "muted", wrap=True),
                self.form,
                row(None, button("Cancel", self.reject), show),
                margin=MARGIN,
            )
        )

    def _show(self) -> None:
        typed, workspace, period = self.form.typed(), self._workspace, self._workspace.period
        try:
            if FuelOriginSettings.clean(typed) != worksheets.saved_settings(workspace.project) and self._keeps:
                with workspace.saving() as project:
                    worksheets.save_settings(project, typed)
        except Refused as refusal:
            self.form.refuse(refusal)
            return
        self.accept()
        _preview(self._page, workspace, self.windowTitle(), lambda own: worksheets.fuel_origin_pdf(own, period, typed))
