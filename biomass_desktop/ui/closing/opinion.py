"""Recording a verification: in the project, or as a signed statement to hand back."""

import datetime as dt

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import home, write_whole
from biomass_desktop.printing.signing.identity import Identity, grouped
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.closing import verification
from biomass_desktop.project.closing.forms import Pdf
from biomass_desktop.records.base import Values
from biomass_desktop.records.closing import Marks, Verification
from biomass_desktop.ui.closing.identity import SignDialog
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import ask, explaining, file_to_open, present
from biomass_desktop.ui.widgets.pdf_preview import preview
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace

FIELDS = ("verifier", "firm", "approved_by", "period", "date", "opinion", "net_tons", "remarks")


class OpinionDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, values: Values, tracing: Values) -> None:
        super().__init__(parent)
        self.setWindowTitle("Record the verification")
        self._page, self._workspace, self._tracing = parent, workspace, tracing
        self.form = RecordForm(workspace, Verification, FIELDS, columns=3)
        self.form.fill({"period": str(workspace.period), "date": str(dt.date.today()), "opinion": "", **values})
        self.form.keep_draft(f"verification {workspace.period}")
        in_pack = workspace.read_only
        about = (
            "A pack cannot be changed, so this makes a signed PDF for the developer to add to the project."
            if in_pack
            else "It is kept in the project, and goes to its other computers with the next sync."
        )
        marked, drawn = len(Marks().read(tracing.get("marks", ""))), tracing.get("drawn")
        about += f" Tickets that you marked as traced: {marked:,}" + (f" of the {drawn} drawn." if drawn else ".")
        save = button("Sign the statement…" if in_pack else "Save", self._save, primary=True)
        save.setDefault(True)
        buttons = row(None, button("Cancel", self.reject), save)
        self.outdated = Notice()
        self.outdated.say("\n".join(verification.outdated(workspace.project, workspace.period)), "warning")
        self.setLayout(
            column(
                label(about, wrap=True), self.outdated, (scrolled(column(self.form, None)), 1), buttons, margin=MARGIN
            )
        )
        self.resize(760, 420)
        self.form.focus("verifier")

    def _save(self) -> None:
        workspace = self._workspace
        try:
            values = verification.completed(workspace.project, {**self.form.typed(), **self._tracing})
            if workspace.read_only:
                self._sign(values)
                return
            with workspace.changing() as change:
                change.add(Verification, values)
        except Refused as refusal:
            self.form.refuse(refusal)
        else:
            self.form.reset()
            self.accept()

    def _sign(self, values: Values) -> None:
        def work(own: Project, identity: Identity, _answers: list[str], _progress: Progress) -> Pdf:
            return verification.statement(own, values, identity)

        def done(pdf: Pdf) -> None:
            self.accept()
            view = preview(self._page, "Verification statement", [pdf]).pdf_view
            kept = home() / "statements" / f"{dt.datetime.now():%Y-%m-%d %H%M%S} {pdf.name}"
            with explaining(view):
                kept.parent.mkdir(exist_ok=True)
                write_whole(kept, pdf.content)
                view.notice.say(f"Save this PDF and hand it to the developer. A copy is kept as {kept}", "good")

        what = f"You are signing your opinion of {Verification.read(values).period.name}: {values['opinion']}."
        present(SignDialog(self, self._workspace.project, "Sign the statement", what, work, done))


def add_statement(parent: QWidget, workspace: Workspace) -> None:
    if not (path := file_to_open(parent, "Choose the verifier's statement", "PDF (*.pdf)")):
        return

    def record() -> None:
        with explaining(parent), workspace.saving() as project:
            verification.record_statement(project, given)

    with explaining(parent):
        given = verification.read_statement(workspace.project, path)
        opinion = Verification.read(given.values)
        question = (
            f"{opinion.period.name}: {opinion.opinion}, on {opinion.date}.\n\nSigned by {given.signer.name}, and"
            f" unchanged since. Check that this is your verifier's fingerprint:\n{grouped(given.signer.fingerprint)}"
        )
        ask(parent, question, "Record it", record)
