"""The preview of an import: its columns, its totals, and whatever stands in its way."""

import contextlib
from decimal import Decimal
from typing import Any

from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.spreadsheets.importing import import_table
from biomass_desktop.project.spreadsheets.saved_choices import remember_layout, with_remembered
from biomass_desktop.records.base import Record
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.targets import Targets
from biomass_desktop.ui.spreadsheets.answers import ChoiceBox, ColumnMap, Questions, name_question
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, card, column, label, row, scrolled
from biomass_desktop.ui.widgets.table import Cell, Heading, Table
from biomass_desktop.ui.workspace import Workspace


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, file: TableFile, kind: type[Record]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import a table")
        self._workspace, self._file, self._kind = workspace, file, kind
        self._choices, self._outcome = Choices(), ImportResult()
        self._recalled = False

        self.kind = ChoiceBox("What the table holds", self._start_again)
        self.kind.setMinimumContentsLength(13)
        self.sheet = ChoiceBox("Sheet", lambda name: self._start_again(self._kind, name))
        self.sheet.setMinimumContentsLength(14)
        sheets = [label("Sheet"), self.sheet] if len(file.sheet_names()) > 1 else []
        self.columns, self.questions = ColumnMap(), Questions()
        self.columns.answered.connect(self._answer)
        self.questions.answered.connect(self._answer)
        self._create_all = button("Create all the new names", self._create_names)
        self._totals, self._notes = label(wrap=True), label("", "muted", wrap=True)
        self._question_card = card("Questions", self.questions, row(self._create_all, None))
        self._totals_card = card("In the table", self._totals, self._notes)
        self.rows = Table("Rows to look at", [Heading("Row", True), Heading("Column"), Heading("What is the matter")])
        self._leave_out = button("Leave out", self._leave_out_rows)
        self._put_back = button("Put the rows back", lambda: self._answer("leave_out", frozenset()))
        self.apply_changes = QCheckBox("Correct the changed tickets from the table")
        self.apply_changes.clicked.connect(lambda ticked: self._answer("apply_changes", ticked))
        self.verdict = Notice()
        self._import = button("Import", lambda: self._run(save=True), primary=True)
        self.rows.selectionModel().selectionChanged.connect(self._word_leave_out)

        top = row(label(file.name[:70], "title"), None, *sheets, label("Holds"), self.kind)
        sides = row(
            (card("", (scrolled(self.columns), 1)), 3),
            (scrolled(column(self._question_card, self._totals_card, None)), 2),
        )
        choices = row(self._leave_out, self._put_back, self.apply_changes, None)
        bottom = row((self.verdict, 1), button("Cancel", self.reject), self._import)
        self.setLayout(column(top, (sides, 5), (self.rows, 2), choices, bottom, margin=MARGIN))
        room = self.screen().availableGeometry()
        self.resize(min(1120, room.width() - 40), min(690, room.height() - 60))
        self._show(ImportResult())

    def _start_again(self, kind: Any, sheet: object = None) -> None:
        self._kind, self._recalled = kind, False
        self._choices = Choices(sheet=str(sheet or self._choices.sheet), encoding=self._choices.encoding)
        self.questions.forget()
        self.preview()

    def _answer(self, topic: str, answer: object, key: str = "") -> None:
        if topic == "sheet":
            self._start_again(self._kind, answer)
            return
        if topic == "columns":
            # The unit that was chosen for a column may not suit what it now holds.
            self._choices = self._choices.with_answer("units", {**self._choices.units, key: ""})
        self._choices = self._choices.with_answer(topic, answer, key)
        self.preview()

    def _create_names(self) -> None:
        undecided = {each.name: "" for each in self._outcome.unknown if each.answer is None}
        self._answer("matches", {**self._choices.matches, **undecided})

    def _rows_to_leave(self) -> set[int]:
        """Those that are chosen in the list, or else all that have a problem."""
        model = self.rows.model()
        chosen = {int(model.index(line, 0).data()) for line in self.rows.selected_rows()}
        return chosen or self._outcome.bad_rows

    def _word_leave_out(self) -> None:
        rows = self._rows_to_leave()
        which = f"row {min(rows)}" if len(rows) == 1 else counted(len(rows), "row")
        unlisted = len(rows & self._outcome.bad_rows - {each.row for each in self._outcome.problems})
        self._leave_out.setText(f"Leave out {which}" + f" ({unlisted:,} not listed)" * bool(unlisted))
        self._leave_out.setVisible(bool(rows))

    def _leave_out_rows(self) -> None:
        self._answer("leave_out", self._choices.leave_out | self._rows_to_leave())

    def preview(self) -> None:
        self._run(save=False)

    def _run(self, *, save: bool) -> None:
        kind, file, choices = self._kind, self._file, self._choices

        def work(project: Project, progress: Progress) -> ImportResult:
            outcome = import_table(project, kind, file, choices, save=save, progress=progress)
            if save and outcome.is_ready:
                # The records are saved by now, and a layout that was not kept is no cause for alarm.
                with contextlib.suppress(Refused):
                    remember_layout(project, kind, outcome, choices)
            return outcome

        if not save:
            # Should this be cancelled, the figures on show are no longer those of the choices.
            self._import.setEnabled(False)
            self.verdict.say("Not checked yet with these choices.")
        title, done = ("Importing", self._saved) if save else ("Checking the table", self._previewed)
        run_task(
            self,
            title,
            on_own_connection(self._workspace.project, work),
            done,
            lambda refusal: self.verdict.say(str(refusal), "error"),
        )

    def _previewed(self, outcome: ImportResult) -> None:
        self._show(outcome)
        recalled = with_remembered(self._workspace.project, self._kind, outcome, self._choices)
        if recalled != self._choices:
            self._choices, self._recalled = recalled, True
            self.preview()

    def _saved(self, outcome: ImportResult) -> None:
        if not outcome.is_ready:  # the project has changed since the preview
            self._show(outcome)
            return
        workspace = self._workspace
        first, last = (day[:7] for day in outcome.days)
        if last < workspace.period.first or first > workspace.period.last:
            workspace.set_period(Period.month(last))
        workspace.tell(f"Imported {outcome.new}." if outcome.new.records else "Corrected the changed rows.")
        self.accept()

    def _show(self, outcome: ImportResult) -> None:
        self._outcome, choices, setup = outcome, self._choices, self._workspace.project.setup
        self.kind.show_options(((kind, kind.SHEET) for kind in TABLE_KINDS.values()), self._kind)
        self.sheet.show_options(((name, name) for name in self._file.sheet_names()), outcome.sheet or choices.sheet)
        self.columns.show_columns(outcome.columns, Targets(self._kind, setup))
        self.questions.show_questions(
            [*outcome.questions, *(name_question(each, setup) for each in outcome.unknown)], choices
        )
        self._question_card.setVisible(self.questions.has_any())
        self._create_all.setVisible(sum(each.answer is None for each in outcome.unknown) > 1)

        summary = [] if outcome.questions else outcome.summary(applied=choices.apply_changes)
        self._totals.setText(
            "\n".join(f"{name}: {text}" for name, text in summary) or "Answer the questions to see the totals."
        )
        recalled = ["Some choices are kept from the last time these headings were imported."] * self._recalled
        self._notes.setText("\n".join([*recalled, *outcome.all_notes()]))
        self._notes.setVisible(bool(self._notes.text()))

        listed = [(each.row, each.column, Cell(_sentence(each.cause), style="error")) for each in outcome.problems]
        listed += [(each.row, each.what, Cell(f"Changed: {each.how}.", style="warning")) for each in outcome.changed]
        self.rows.show_rows(
            [[Cell(str(at), Decimal(at)), where.removeprefix("column "), what] for at, where, what in listed]
        )
        self.rows.setVisible(bool(listed))
        self._word_leave_out()
        self._put_back.setVisible(bool(choices.leave_out))
        self.apply_changes.setVisible(bool(outcome.changed))
        self.apply_changes.setChecked(choices.apply_changes)
        has_work = bool(outcome.new.records or (outcome.changed and choices.apply_changes))
        self._import.setEnabled(outcome.is_ready and has_work)
        self.verdict.say(*_verdict(outcome, has_work))


def _sentence(cause: str) -> str:
    return cause[:1].upper() + cause[1:]


def _verdict(outcome: ImportResult, has_work: bool) -> tuple[str, str]:
    if outcome.questions or any(each.answer is None for each in outcome.unknown):
        return "Answer the questions to go on. Nothing has been saved.", "warning"
    if outcome.bad_rows:
        return f"Problems in {counted(len(outcome.bad_rows), 'row')}. Fix the table, or leave out the rows.", "error"
    return (
        ("Ready to import. It can be withdrawn later.", "good") if has_work else ("There is nothing new to import.", "")
    )
