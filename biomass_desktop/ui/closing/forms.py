"""Previewing, signing and exporting the forms."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.findings.finding import Finding
from biomass_desktop.printing.signing.identity import Identity
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.closing import keys, signed_form_a, signed_reports, signing
from biomass_desktop.project.closing.findings import accept
from biomass_desktop.project.closing.forms import Pdf
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.period import Period
from biomass_desktop.ui.closing.identity import SignDialog
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, captioned, column, label, row
from biomass_desktop.ui.widgets.messages import explaining, folder_to_use, present
from biomass_desktop.ui.widgets.pdf_preview import preview
from biomass_desktop.ui.workspace import Workspace

_MOST_LINES = 4


def is_developer(workspace: Workspace) -> bool:
    return not workspace.read_only and people.role(workspace.project) == DEVELOPER


def preview_form_a(parent: QWidget, workspace: Workspace) -> None:
    work = on_own_connection(workspace.project, lambda own, _: signing.form_a(own))
    run_task(parent, "Making Form A", work, lambda pdf: preview(parent, "Form A", [pdf]))


def show_form_a(parent: QWidget, workspace: Workspace) -> None:
    if (signed := signed_form_a.latest(workspace.project)) and signed.content:
        preview(parent, "Form A, signed", [Pdf("form-a.pdf", signed.content)])


def sign_form_a(parent: QWidget, workspace: Workspace) -> None:
    def work(own: Project, identity: Identity, _answers: list[str], _progress: Progress) -> Pdf:
        return signing.form_a(own, identity)

    def done(pdf: Pdf) -> None:
        preview(parent, "Form A, signed", [pdf])

    what = "You are signing Form A as true and complete. The project keeps the PDF, and puts it in the verifier's pack."
    if blank := signed_form_a.blank_items(workspace.project.setup.definition):
        what += f"\n\nThese are blank, and the form will say that they are not given: {'; '.join(blank)}."
    present(SignDialog(parent, workspace.project, "Sign Form A", what, work, done))


def preview_drafts(parent: QWidget, workspace: Workspace) -> None:
    period = workspace.period
    work = on_own_connection(workspace.project, lambda own, _: signing.drafts(own, period))
    run_task(parent, "Making Forms B and C", work, lambda pdfs: preview(parent, f"Draft: {period.name}", pdfs))


def show_signed(parent: QWidget, workspace: Workspace) -> None:
    """The latest report first, and then those that it replaced."""
    project, period = workspace.project, workspace.period
    with explaining(parent):
        reports = [
            one.record for one in reversed(signed_reports.signings(project, period)) if one.record.period == period
        ]
        pdfs = [pdf for each in reports for pdf in signing.signed_pdfs(project, each)]
        preview(parent, f"Signed: {period.name}", pdfs)


def sign(
    parent: QWidget, workspace: Workspace, found: Sequence[Finding], standing: signed_reports.ReportStatus
) -> None:
    """`found` is what the user has in view, and all that a reason given here may accept."""
    period, still_open = workspace.period, [each for each in found if each.open]
    ordinary = [each for each in still_open if not each.rule.waives]
    questions: dict[str, list[Finding]] = {}  # each with the findings that its answer accepts
    if ordinary:
        count = "the finding" if len(ordinary) == 1 else f"the {len(ordinary)} findings"
        questions[f"Reason for accepting {count} listed above (printed on both forms)"] = ordinary
    for each in still_open:
        if each.rule.waives:
            questions[f"{each.rule.headline(len(each.open))}. Why do you waive this? (first page of Form C)"] = [each]
    if standing.latest:
        questions["Reason for the amendment (printed on both forms)"] = []

    def work(own: Project, identity: Identity, answers: list[str], progress: Progress) -> signing.Signed:
        if not all(answers):
            raise FieldError("reason", "Give the reason, for the verifier who will read the form.")
        if still_open:
            with own.changing() as change:
                for covered, reason in zip(questions.values(), answers, strict=True):
                    accept(change, covered, reason)
        return signing.sign(own, period, identity, amend=answers[-1] if standing.latest else "", progress=progress)

    def done(result: signing.Signed) -> None:
        workspace.tell(f"{result.signing.label} is signed, and kept in the project.")
        view = preview(parent, f"Signed: {result.signing.label}", result.pdfs).pdf_view
        if advice := keys.after_signing(workspace.project, result.signing):
            view.notice.say(advice, "warning")

    name = f"amendment {standing.latest.amendment + 1} of {period.name}" if standing.latest else period.name
    what = (
        f"You are signing Forms B and C for {name}, with a net reduction of"
        f" {shown(workspace.project.report(period)['GHG_NET'])} tons CO2e. A signed report cannot be changed."
        " If its records change later, you sign an amendment."
    )
    if ordinary:
        what += f"\n\nOne reason covers these. To give separate reasons, accept each first.\n{bulleted(ordinary)}"
    present(SignDialog(parent, workspace.project, f"Sign {name}", what, work, done, tuple(questions)))


def bulleted(found: Sequence[Finding]) -> str:
    """Every one is named, and many are run together so that they fit a small screen."""
    headlines = [each.rule.headline(len(each.open)) for each in found]
    return "\n".join(f"• {each}" for each in headlines) if len(found) <= _MOST_LINES else "; ".join(headlines) + "."


class ExportFormsDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, period: Period) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export the forms")
        self.setMinimumWidth(460)
        self._workspace = workspace
        self.first, self.last, self.notice = LineEditor(), LineEditor(), Notice()
        self.first.setText(period.first)
        self.last.setText(period.last)
        export = button("Choose a folder and export…", self._export, primary=True)
        export.setDefault(True)
        about = (
            "Each signed report and amendment is saved as it was signed, under a name such as form-c-2008-06.pdf."
            " A month that is not signed, or has changed, gets drafts."
        )
        months = row(captioned("First month", self.first), captioned("Last month", self.last))
        buttons = row(None, button("Cancel", self.reject), export)
        self.setLayout(column(label(about, wrap=True), months, self.notice, buttons, margin=MARGIN))

    def _export(self) -> None:
        try:
            period = Period.parse(f"{self.first.typed()}..{self.last.typed()}")
        except Refused as refusal:
            self._refuse(refusal)
            return
        if folder := folder_to_use(self, "Export the forms to"):
            project = self._workspace.project
            work = on_own_connection(project, lambda own, progress: signing.export(own, period, folder, progress))
            run_task(self, "Exporting the forms", work, self._done, self._refuse)

    def _refuse(self, refusal: Refused) -> None:
        self.notice.say(str(refusal), "error")

    def _done(self, paths: list[Path]) -> None:
        self._workspace.tell(f"{len(paths)} PDFs are in {paths[0].parent}.")
        self.accept()
