"""Form A: the project's definition."""

from biomass_desktop.errors import Refused
from biomass_desktop.project.closing import signed_form_a
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import DEVELOPER, Values
from biomass_desktop.records.definition import Definition
from biomass_desktop.ui.desks import load
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.dialogs import RecordDialog
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, card, column, row, scrolled
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace


class FormAPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.form = RecordForm(workspace, Definition, columns=4)
        self.form.setEnabled(not workspace.read_only)
        self._stored: Values = self.form.typed()
        self.state = Notice()
        self.sign_button = button("Sign…", self._sign)
        self._signed = button("Signed form…", lambda: load("closing.forms:show_form_a")(self, workspace))
        signing = row((self.state, 1), self._signed, self.sign_button)
        self.reason = LineEditor()
        self.reason.setAccessibleName("Reason for the change")
        self.reason.setPlaceholderText("Reason, if you change what was filled in before")
        self.save_button = button("Save", self._save, primary=True)
        self.save_button.setEnabled(not workspace.read_only)
        buttons = row(
            button("Preview and print…", lambda: load("closing.forms:preview_form_a")(self, workspace)),
            button("History and attachments…", self._open),
            (self.reason, 1),
            self.save_button,
        )
        self.setLayout(column(signing, (scrolled(card("", self.form, None)), 1), buttons, margin=MARGIN))
        self.refresh()
        self.form.keep_draft("form A")

    def refresh(self) -> None:
        """Fields that are being edited keep their text."""
        edited = self._changes()
        saved = self.project.find(Definition).first()
        self.form.fill({**dict.fromkeys(self.form.editors, ""), **(saved.values if saved else {})})
        self._stored = self.form.typed()
        self.form.fill(edited)
        self._show_signature()

    def _show_signature(self) -> None:
        signed = signed_form_a.latest(self.project)
        if signed:
            self.state.say(signed.sentence, "warning" if signed.changed else "good")
        else:
            self.state.say("Form A is not signed. Sign it, and have it approved, before the project begins.")
        self._signed.setVisible(bool(signed and signed.content))
        self.sign_button.setText("Sign again…" if signed else "Sign…")
        self.sign_button.setVisible(not self.workspace.read_only and people.role(self.project) == DEVELOPER)

    def _sign(self) -> None:
        """What is on the screen is what gets signed, so it is saved first."""
        if self._changes():
            self._save()
        if not self._changes():
            load("closing.forms:sign_form_a")(self, self.workspace)

    def _changes(self) -> dict[str, str]:
        return {name: text for name, text in self.form.typed().items() if text != self._stored[name]}

    def _open(self) -> None:
        if saved := self.project.find(Definition).first():
            present(dialog := RecordDialog(self, self.workspace, saved))
            dialog.tabs.setCurrentIndex(1)

    def _save(self) -> None:
        changes, saved = self._changes(), self.project.find(Definition).first()
        only_blanks = not any(self._stored[name] for name in changes)
        try:
            with self.workspace.changing() as change:
                if saved:
                    change.correct(saved.id, changes, self.reason.typed() or ("Filled in" if only_blanks else ""))
                else:
                    change.add(Definition, changes)
        except Refused as refusal:
            self.form.refuse(refusal)
            if getattr(refusal, "field", "") == "reason":
                self.reason.setFocus()
            return
        self.form.reset(self._stored)
        self.reason.clear()
        self.workspace.tell("Form A saved.")
