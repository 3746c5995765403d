"""Comparing the plant's or a hauler's own list with the project's loads, and the results that were kept."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QCheckBox, QDialog, QTabWidget, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.reconciling import evidence
from biomass_desktop.project.reconciling.comparing import Comparison, Scope, compare, parties
from biomass_desktop.project.reconciling.reading import TheirList, read_list
from biomass_desktop.project.reconciling.wording import differences
from biomass_desktop.project.sync import people
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.reconciliation import Reconciliation
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.targets import Targets
from biomass_desktop.ui.spreadsheets.actions import TABLES
from biomass_desktop.ui.spreadsheets.answers import ChoiceBox, ColumnMap, Questions
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.layout import GAP, MARGIN, Notice, button, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import ask, file_to_open, present
from biomass_desktop.ui.widgets.pdf_preview import preview
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

if TYPE_CHECKING:
    from biomass_desktop.ui.window import MainWindow

_HEADINGS = (
    *map(Heading, ("Outcome", "Date", "Ticket", "Truck", "List's row")),
    *(Heading(title, True) for title in ("List's tons", "Project's tons", "Green at stake", "Dry at stake")),
    Heading("Detail"),
)


def reconcile(window: "MainWindow") -> None:
    def show(file: TableFile) -> None:
        present(dialog := ReconcileDialog(window, window.workspace, file))
        dialog.compare()

    if path := file_to_open(window, "Choose the plant's or a hauler's list", TABLES):
        run_task(window, "Opening the list", lambda _: TableFile.open(path), show)


class ReconcileDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, file: TableFile) -> None:
        super().__init__(parent)
        self.setWindowTitle("Reconcile")
        self._workspace, self._file = workspace, file
        self._choices, self._scope = Choices(), Scope()
        self._bad_rows: set[int] = set()
        self.comparison: Comparison | None = None

        self.party = ChoiceBox("Loads to compare with", lambda party: self._narrow(party=party))
        self.days = ChoiceBox("Days to compare", lambda period: self._narrow(period=period))
        self.sheet = ChoiceBox("Sheet", self._turn_to)
        for box in (self.party, self.days, self.sheet):
            box.setMinimumContentsLength(18)
        self.verdict, self._notes = Notice(), label(role="muted", wrap=True)
        self.table = Table("Differences", _HEADINGS)
        self.table.doubleClicked.connect(self._open_load)
        self.columns, self.questions = ColumnMap(), Questions()
        self.columns.answered.connect(self._answer)
        self.questions.answered.connect(self._answer)
        self.problems = Table("Rows that cannot be read", [Heading("Row", True), Heading("What is the matter")])
        self._leave_out = button("Leave out these rows", self._leave_rows_out)
        reading = QWidget()
        beside = column((scrolled(column(self.questions, None)), 1), (self.problems, 2), row(self._leave_out, None))
        reading.setLayout(row((scrolled(self.columns), 1), (beside, 1), margin=GAP))
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Views of the list")
        self.tabs.addTab(self.table, "Differences")
        self.tabs.addTab(reading, "How the list was read")
        self._print = button("Print or save…", self._preview)
        self._attach = button("Attach to the month…", self._ask_to_attach, primary=True)

        sheets = [label("Sheet"), self.sheet] if file.sheet_names()[1:] else []
        top = row(label(file.name[:40], "title"), None, *sheets, label("Compare with"), self.party, self.days)
        bottom = row(None, button("Close", self.reject), self._print, self._attach)
        self.setLayout(column(top, self.verdict, self._notes, (self.tabs, 1), bottom, margin=MARGIN))
        room = self.screen().availableGeometry()
        self.resize(min(1200, room.width() - 40), min(660, room.height() - 60))

    def _narrow(self, **change: Any) -> None:
        self._scope = self._scope._replace(**change)
        self.compare()

    def _turn_to(self, sheet: object) -> None:
        self._choices = Choices(sheet=str(sheet))
        self.questions.forget()
        self.compare()

    def _answer(self, topic: str, answer: object, key: str = "") -> None:
        self._choices = self._choices.with_answer(topic, answer, key)
        self.compare()

    def _leave_rows_out(self) -> None:
        self._answer("leave_out", self._choices.leave_out | self._bad_rows)

    def compare(self) -> None:
        file, choices, scope = self._file, self._choices, self._scope

        def work(project: Project, progress: Progress) -> tuple[TheirList, Comparison | None]:
            theirs = read_list(file, project.setup, choices, progress)
            return theirs, compare(project, file.name, theirs, scope) if theirs.is_read and theirs.entries else None

        self._show_result(None)  # should this be cancelled, the old result is not that of the choices
        self.verdict.say("Not compared yet with these choices.")
        work_apart = on_own_connection(self._workspace.project, work)
        run_task(self, "Comparing", work_apart, lambda found: self._show(*found), self._refuse)

    def _refuse(self, refusal: Refused) -> None:
        self.verdict.say(str(refusal), "error")

    def _show(self, theirs: TheirList, comparison: Comparison | None) -> None:
        setup, reading = self._workspace.project.setup, theirs.reading
        named = ((party, f"{party[0].capitalize()}: {party[1]}") for party in parties(setup))
        self.party.show_options([(None, "All loads"), *named], self._scope.party)
        periods = [self._scope.period, comparison and comparison.period, self._workspace.period]
        whole = [(period, f"All of {period.name}") for period in periods if period]
        self.days.show_options([(None, "The list's own days"), *whole], self._scope.period)
        self.sheet.show_options(((name, name) for name in self._file.sheet_names()), reading.sheet)
        self.columns.show_columns(reading.columns, Targets(Load, setup))
        self.questions.show_questions(
            [*reading.questions, *(reading.offers if reading.bad_rows else ())], self._choices
        )
        self._bad_rows = reading.bad_rows
        self.problems.show_rows(
            [[Cell(str(each.row), Decimal(each.row)), Cell(each.cause, style="error")] for each in reading.problems]
        )
        self.problems.setVisible(bool(reading.bad_rows))
        self._leave_out.setVisible(bool(reading.bad_rows))
        self.tabs.setCurrentIndex(int(not comparison))
        self._show_result(comparison)
        if comparison:
            self.verdict.say(
                comparison.verdict, "good" if comparison.is_whole and not comparison.differing else "warning"
            )
        elif reading.questions:
            self.verdict.say("Answer the questions to go on.", "warning")
        elif reading.bad_rows:
            rows = counted(len(reading.bad_rows), "row")
            self.verdict.say(f"{rows} cannot be read. Correct the list, or leave out what cannot be read.", "error")
        else:
            self.verdict.say("The list has no loads to compare.", "warning")

    def _show_result(self, comparison: Comparison | None) -> None:
        self.comparison, project = comparison, self._workspace.project
        self.table.empty = "Every ticket agrees." if comparison else ""
        self.table.show_rows(
            [
                [*one[:5], *map(figure, (one.there, one.here, one.green_at_stake, one.dry_at_stake)), one.detail]
                for one in (differences(comparison) if comparison else ())
            ]
        )
        stake = "Tons at stake are the list's less the project's. Double-click a load of the project to open it."
        self._notes.setText(" ".join([*comparison.notes, stake * bool(comparison.differing)]) if comparison else "")
        self._print.setEnabled(bool(comparison))
        self._attach.setEnabled(
            bool(comparison) and not project.read_only and people.may_write(project, Reconciliation)
        )

    def _open_load(self) -> None:
        from biomass_desktop.ui.records.dialogs import RecordDialog

        if self.comparison and (place := self.table.chosen()) is not None:
            here = self.comparison.differing[place].here
            if here and (saved := self._workspace.project.get(Load, here[0].id)):
                present(dialog := RecordDialog(self, self._workspace, saved))
                dialog.accepted.connect(self.compare)

    def _preview(self) -> None:
        if comparison := self.comparison:
            run_task(
                self,
                "Making the PDF",
                lambda _: evidence.result_pdf(comparison, self._file),
                lambda pdf: preview(self, "Reconciliation", [pdf]),
            )

    def _ask_to_attach(self) -> None:
        if not (comparison := self.comparison):
            return
        with_list = QCheckBox("Attach the list too. Everyone in the project can then read it, with any prices in it.")

        def attach() -> None:
            both, project = with_list.isChecked(), self._workspace.project
            work = on_own_connection(
                project, lambda own, _: evidence.attach(own, comparison, self._file, with_list=both)
            )
            run_task(self, "Attaching the result", work, done)

        def done(_record: str) -> None:
            self._workspace.tell(f"The result is attached to {comparison.period.name}.")
            self.accept()

        question = f"Attach this result to {comparison.period.name}? It will be in the verifier's pack."
        ask(self, question, "Attach", attach, with_list)
