"""The eligibility checklist: an answer and its evidence for each criterion of the protocol."""

from PySide6.QtWidgets import QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.findings.facts import Answer
from biomass_desktop.findings.whole_period import answer_status, start_problem
from biomass_desktop.project.closing.findings import answers
from biomass_desktop.records.closing import CRITERIA, MET, NOT_MET, Criterion, Eligibility
from biomass_desktop.ui.closing.forms import is_developer
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.attachments import Attachments
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, card, column, label, row
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.widgets.table import Cell, Heading, Table
from biomass_desktop.ui.workspace import Workspace

_HEADINGS = (Heading("Criterion"), Heading("Standing"))
_STYLES = {MET: "good", NOT_MET: "error"}


class EligibilityPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = Table("Eligibility criteria", _HEADINGS)
        self.table.setSortingEnabled(False)
        self.panels = [_Panel(workspace, each) for each in CRITERIA]
        self._place = 0
        self.table.selectionModel().selectionChanged.connect(self._choose)
        self._summary = label(role="heading")
        about = label("A verifier asks for each of these. What you attach goes into their pack.", "caption", wrap=True)
        panels = column(*self.panels)
        self.setLayout(row((column(self._summary, about, (self.table, 1)), 2), (panels, 3), margin=MARGIN, gap=MARGIN))

    def refresh(self) -> None:
        given, definition = answers(self.project), self.project.setup.definition
        problem = start_problem(definition, given["start"])
        states = [answer_status(given[each.key]) for each in CRITERIA]
        states = [
            "in doubt" if problem and (each.key, state) == ("start", MET) else state
            for each, state in zip(CRITERIA, states, strict=True)
        ]
        self._summary.setText(f"{states.count(MET)} of {len(CRITERIA)} criteria met, with evidence")
        rows: list[list[Cell | str]] = []
        for panel, state in zip(self.panels, states, strict=True):
            criterion = panel.criterion
            panel.show_answer(given[criterion.key], problem if criterion.key == "start" else "")
            rows.append([criterion.title, Cell(state.capitalize(), style=_STYLES.get(state, "warning"))])
        self.table.show_rows(rows)
        self.table.selectRow(self._place)

    def focus_first(self) -> None:
        self.table.setFocus()

    def _choose(self) -> None:
        if (place := self.table.chosen()) is not None:
            self._place = place
            for panel in sorted(self.panels, key=lambda panel: panel is self.panels[place]):
                panel.setVisible(panel is self.panels[place])


class _Panel(QWidget):
    """Each criterion has its own, so that what was typed stays while another is looked at."""

    def __init__(self, workspace: Workspace, criterion: Criterion) -> None:
        super().__init__()
        self.hide()
        self._workspace, self.criterion = workspace, criterion
        self._id = f"{Eligibility.KIND}:{criterion.key}"
        names = ["answer", *["early_action"] * (criterion.key == "start"), "basis"]
        self.form = RecordForm(workspace, Eligibility, names)
        self._stored = self.form.typed()
        self._answer: Answer | None = None
        self._problem = Notice()
        self._save_button = button("Save", self._save, primary=True)
        self.evidence = Attachments(workspace, self._id)
        self._wanted = label(role="caption", wrap=True)
        claim = label(criterion.claim, wrap=True)
        evidence = column(label("Evidence", "heading"), self._wanted, (self.evidence, 1), gap=0)
        parts = claim, self._problem, self.form, row(None, self._save_button), (evidence, 1)
        self.setLayout(column(card(f"{criterion.title} (section {criterion.section})", *parts)))

    def show_answer(self, answer: Answer, problem: str) -> None:
        edited = self._changes()
        self.form.fill({**dict.fromkeys(self.form.editors, ""), **(answer.saved.values if answer.saved else {})})
        self._stored = self.form.typed()
        self.form.fill(edited)
        if self._answer is None:
            self.form.keep_draft(self._id)
        self._answer = answer
        self._problem.say(problem, "warning")
        for each in (self.form, self._save_button):
            each.setEnabled(is_developer(self._workspace))
        self.evidence.setEnabled(answer.saved is not None)
        self._wanted.setText(self.criterion.evidence + ("" if answer.saved else " Save an answer, then attach it."))

    def _changes(self) -> dict[str, str]:
        return {name: text for name, text in self.form.typed().items() if text != self._stored[name]}

    def _save(self) -> None:
        try:
            with self._workspace.changing() as change:
                if self._answer and self._answer.saved:
                    change.correct(self._id, self._changes(), "Checklist brought up to date")
                else:
                    change.add(Eligibility, {"criterion": self.criterion.key, **self._changes()})
        except Refused as refusal:
            self.form.refuse(refusal)
            return
        self.form.reset(self._stored)
        self._workspace.tell(f"{self.criterion.title}: saved.")
