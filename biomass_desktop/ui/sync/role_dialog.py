"""Asks for a person's name and role, to invite them or to change what their computer may do."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QDialog, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import CLERK, CONTRACTOR, DEVELOPER, VERIFIER
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import Notice, button, captioned, column, label, row

_RIGHTS = {
    CLERK: "Enters loads, samples, heating values, new sources, hours, mileage, machines and vehicles.",
    CONTRACTOR: "Enters hours, mileage, machines and vehicles.",
    VERIFIER: "Enters only verifications.",
    DEVELOPER: "Enters everything, invites and removes people, and signs.",
}


class RoleDialog(QDialog):
    """`act` takes the name and the role, and says whether the dialog is done with."""

    def __init__(self, parent: QWidget, title: str, advice: str, verb: str, act: Callable[[str, str], bool]) -> None:
        super().__init__(parent)
        self._act = act
        self.setWindowTitle(title)
        self.setMinimumWidth(520)
        self.name, self.role = LineEditor(), QComboBox()
        self._rights, self._notice = label(wrap=True), Notice()
        self.role.currentIndexChanged.connect(self._show_rights)
        for role in _RIGHTS:
            self.role.addItem(role.title(), role)
        go = button(verb, self._go, primary=True)
        go.setDefault(True)
        fields = row((captioned("Name", self.name), 1), captioned("Role", self.role))
        buttons = row(None, go, button("Cancel", self.reject))
        self.setLayout(
            column(fields, self._rights, label(advice, "muted", wrap=True), self._notice, buttons, margin=16)
        )

    def fill(self, name: str, role: str) -> None:
        self.name.fill(name)
        self.role.setCurrentIndex(max(self.role.findData(role), 0))

    def _show_rights(self) -> None:
        self._rights.setText(f"{_RIGHTS[self.role.currentData()]} Every role can read everything.")

    def _go(self) -> None:
        try:
            if self._act(people.checked_name(self.name.typed()), self.role.currentData()):
                self.accept()
        except Refused as refusal:
            self._notice.say(str(refusal), "error")
