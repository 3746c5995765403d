"""Adopting the proposed landfill factor into the project's parameters."""

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.methods.view import lowered
from biomass_desktop.errors import Refused
from biomass_desktop.project.change import Typed
from biomass_desktop.project.landfill_factor import adopt, proposal
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace


class AdoptDialog(QDialog):
    """Making one is refused until the user has chosen the assumptions that matter most."""

    def __init__(self, parent: QWidget, workspace: Workspace, typed: Typed) -> None:
        factor, basis = proposal(workspace.project, typed)
        super().__init__(parent)
        self._workspace, self._typed = workspace, typed
        self.setWindowTitle("Adopt the landfill factor")
        self.setMinimumWidth(540)
        self.form = RecordForm(workspace, Parameters, ["month"], columns=1)
        self.form.fill({"month": workspace.period.first})
        confirm = button("Adopt", self._adopt, primary=True)
        confirm.setDefault(True)
        outcome = (
            "This changes the credited figure of each month with a landfill share, from the month below until a"
            " later set of parameters gives another factor. Form C will print:"
        )
        self.setLayout(
            column(
                label(lowered(f"{shown(factor, None)} ton CH4 per dry ton"), "heading"),
                label(outcome, wrap=True),
                label(lowered(basis), "muted", wrap=True),
                self.form,
                row(None, button("Cancel", self.reject), confirm),
                margin=MARGIN,
            )
        )

    def _adopt(self) -> None:
        try:
            adopt(self._workspace.project, self.form.typed()["month"], self._typed)
        except Refused as refusal:
            self.form.refuse(refusal)
            return
        self.accept()
        self._workspace.announce()
        self._workspace.tell("The landfill factor is now among the project's parameters")
