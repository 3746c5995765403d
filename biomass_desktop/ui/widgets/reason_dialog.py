"""The dialog that asks for a reason."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.ui.signed_changes import AltersSigned, ask_to_change
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, column, label, row


class ReasonDialog(QDialog):
    """Asks why, then runs `act` with the answer. A refusal shows in the dialog."""

    def __init__(self, parent: QWidget, verb: str, question: str, act: Callable[[str], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle(verb)
        self.setMinimumWidth(460)
        self._act = act
        self.reason = LineEditor()
        self.reason.setAccessibleName("Reason")
        self.notice = Notice()
        confirm = button(verb, self._confirm, primary=True)
        confirm.setDefault(True)
        asked = column(label("Reason", "caption"), self.reason, gap=1)
        buttons = row(None, button("Cancel", self.reject), confirm)
        self.setLayout(column(label(question, wrap=True), asked, self.notice, buttons, margin=MARGIN))

    def _confirm(self) -> None:
        try:
            self._act(self.reason.typed())
        except AltersSigned as refusal:
            ask_to_change(self, refusal, self._confirm)
        except Refused as refusal:
            self.notice.say(str(refusal), "error")
        else:
            self.accept()
