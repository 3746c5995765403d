"""The preview of an import: its columns, its totals, and whatever stands in its way."""

import contextlib
from decimal import Decimal
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import file_name
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.spreadsheets.importing import import_sheets
from biomass_desktop.project.spreadsheets.saved_choices import remember_layout, with_remembered
from biomass_desktop.project.spreadsheets.set_aside import save_rows_to_mend
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.sheet_kinds import SheetKind
from biomass_desktop.spreadsheets.targets import Targets
from biomass_desktop.ui.spreadsheets.answers import ChoiceBox, ColumnMap, Questions, name_question
from biomass_desktop.ui.spreadsheets.sheets import Sheets
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, card, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import explaining, file_to_save
from biomass_desktop.ui.widgets.table import Cell, Heading, Table
from biomass_desktop.ui.workspace import Workspace


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, file: TableFile, found: dict[str, SheetKind]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import a table")
        self._workspace, self._file, self._sheets = workspace, file, Sheets(found)
        self._is_checked = False  # whether the figures on show are those of the choices

        self.kind = ChoiceBox("What the table holds", self._start_again)
        self.kind.setMinimumContentsLength(13)
        self.sheet = ChoiceBox("Sheet", self._turn_to)
        self.sheet.setMinimumContentsLength(24)
        sheets = [label("Sheet"), self.sheet] if len(found) > 1 else []
        self.columns, self.questions = ColumnMap(), Questions()
        self.columns.answered.connect(self._answer)
        self.questions.answered.connect(self._answer)
        self._create_all = button("Create all the new names", self._create_names)
        self._totals, self._notes, self._whole = label(wrap=True), label("", "muted", wrap=True), label(wrap=True)
        self._question_card = card("Questions", self.questions, row(self._create_all, None))
        self._totals_card = card("In this sheet" if sheets else "In the table", self._totals, self._notes)
        self._whole_card = card("In the whole workbook", self._whole)
        self.rows = Table("Rows to look at", [Heading("Row", True), Heading("Column"), Heading("What is the matter")])
        self._leave_out = button("Leave out", lambda: self._leave(self._rows_to_leave()))
        self._leave_alike = button("Leave out all", lambda: self._leave(self._rows_alike()))
        self._put_back = button("Put the rows back", lambda: self._answer("leave_out", frozenset()))
        self._save_rows = button("Save the left-out rows…", self._save_left_out)
        self.apply_changes = QCheckBox("Correct the changed tickets from the table")
        self.apply_changes.clicked.connect(lambda ticked: self._answer("apply_changes", ticked))
        self.accept_unusual = QCheckBox("The unusual figures are right")
        self.accept_unusual.clicked.connect(lambda ticked: self._answer("accept_unusual", ticked))
        self.verdict = Notice()
        self._import = button("Import", lambda: self._run(save=True), primary=True)
        self.rows.selectionModel().selectionChanged.connect(self._word_leave_out)

        top = row(label(file.name[:50], "title"), None, *sheets, label("Holds"), self.kind)
        sides = row(
            (card("", (scrolled(self.columns), 1)), 3),
            (scrolled(column(self._question_card, self._whole_card, self._totals_card, None)), 2),
        )
        buttons = row(self._leave_out, self._leave_alike, self._put_back, self._save_rows, None)
        ticks = row(self.accept_unusual, self.apply_changes, None)
        bottom = row((self.verdict, 1), button("Cancel", self.reject), self._import)
        self.setLayout(column(top, (sides, 5), (self.rows, 2), buttons, ticks, bottom, margin=MARGIN))
        room = self.screen().availableGeometry()
        self.resize(min(1120, room.width() - 40), min(690, room.height() - 60))
        self._show()

    def _start_again(self, kind: Any) -> None:
        self._sheets.set_kind(kind or None)
        self.questions.forget()
        self.preview()

    def _turn_to(self, name: object) -> None:
        self._sheets.shown = next(each for each in self._sheets.all if each.name == name)
        self.questions.forget()
        self._show()

    def _answer(self, topic: str, answer: object, key: str = "") -> None:
        self._sheets.answer(topic, answer, key)
        self.preview()

    def _create_names(self) -> None:
        for each in self._sheets.shown.outcome.unknown:
            if each.answer is None:
                self._sheets.answer("matches", "", each.name)
        self.preview()

    def _chosen_rows(self) -> set[int]:
        model = self.rows.model()
        return {int(model.index(line, 0).data()) for line in self.rows.selected_rows()}

    def _rows_to_leave(self) -> set[int]:
        """Those that are chosen in the list, or else all that have a problem."""
        return self._chosen_rows() or self._sheets.shown.outcome.bad_rows

    def _rows_alike(self) -> set[int]:
        """All that have a problem of the chosen row's."""
        chosen, sorts = self._chosen_rows(), self._sheets.shown.outcome.sorts.values()
        return {number for rows in sorts if len(chosen) == 1 and chosen <= set(rows) for number in rows}

    def _word_leave_out(self) -> None:
        rows, alike, outcome = self._rows_to_leave(), self._rows_alike(), self._sheets.shown.outcome
        which = f"row {min(rows)}" if len(rows) == 1 else counted(len(rows), "row")
        unlisted = len(rows & outcome.bad_rows - {each.row for each in outcome.problems})
        self._leave_out.setText(f"Leave out {which}" + f" ({unlisted:,} not listed)" * bool(unlisted))
        self._leave_out.setVisible(bool(rows))
        self._leave_alike.setText(f"Leave out all {len(alike):,} with this problem")
        self._leave_alike.setVisible(len(alike) > 1)

    def _leave(self, rows: set[int]) -> None:
        sheet = self._sheets.shown
        sheet.causes |= sheet.outcome.causes()
        self._answer("leave_out", sheet.choices.leave_out | rows)

    def _save_left_out(self) -> None:
        sheet = self._sheets.shown
        name = file_name(f"{Path(self._file.name).stem} {sheet.name} rows to correct")
        if path := file_to_save(self, "Save the left-out rows", f"{name}.csv", "CSV files (*.csv)"):
            with explaining(self):
                save_rows_to_mend(path, [sheet.outcome], {sheet.outcome.sheet: sheet.causes}, replace=True)
                self.verdict.say(f"Saved {path.name}. Correct the rows there, and import it afterwards.", "good")

    def preview(self) -> None:
        self._run(save=False)

    def _run(self, *, save: bool) -> None:
        file, parts = self._file, self._sheets.parts()

        def work(project: Project, progress: Progress) -> list[ImportResult]:
            outcomes = import_sheets(project, file, parts, save=save, progress=progress)
            if save and all(outcome.is_ready for outcome in outcomes):
                # The records are saved by now, and a layout that was not kept is no cause for alarm.
                with contextlib.suppress(Refused):
                    for (kind, choices), outcome in zip(parts, outcomes, strict=True):
                        remember_layout(project, kind, outcome, choices)
            return outcomes

        if not save:
            # Should this be cancelled, the figures on show are no longer those of the choices.
            self._is_checked = False
            self._show_verdict()
        title, done = ("Importing", self._saved) if save else ("Checking the table", self._previewed)
        run_task(
            self,
            title,
            on_own_connection(self._workspace.project, work),
            done,
            lambda refusal: self.verdict.say(str(refusal), "error"),
        )

    def _take(self, outcomes: list[ImportResult]) -> None:
        sheets = self._sheets
        for sheet, outcome in zip(sheets.imported, outcomes, strict=True):
            sheet.outcome = outcome
        self._is_checked = True
        if sheets.shown.is_ready and (waiting := next((each for each in sheets.imported if not each.is_ready), None)):
            sheets.shown = waiting
            self.questions.forget()
        self._show()

    def _previewed(self, outcomes: list[ImportResult]) -> None:
        self._take(outcomes)
        parts = self._sheets.parts()
        for sheet, (kind, choices) in zip(self._sheets.imported, parts, strict=True):
            sheet.choices = with_remembered(self._workspace.project, kind, sheet.outcome, choices)
            sheet.is_recalled |= sheet.choices != choices
        if parts != self._sheets.parts():
            self.preview()

    def _saved(self, outcomes: list[ImportResult]) -> None:
        self._take(outcomes)
        if not all(outcome.is_ready for outcome in outcomes):  # the project has changed since the preview
            return
        workspace, new = self._workspace, self._sheets.new()
        months = [day[:7] for outcome in outcomes for day in outcome.days]
        if months and (max(months) < workspace.period.first or min(months) > workspace.period.last):
            workspace.set_period(Period.month(max(months)))
        workspace.tell(f"Imported {new}." if new.records else "Corrected the changed rows.")
        self.accept()

    def _show(self) -> None:
        sheets, setup = self._sheets, self._workspace.project.setup
        shown = sheets.shown
        outcome, choices = shown.outcome, shown.choices
        kinds: list[tuple[object, str]] = [(kind, kind.SHEET) for kind in TABLE_KINDS.values()]
        self.kind.show_options(kinds + [("", "Do not import")] * (len(sheets.all) > 1), shown.kind or "")
        self.sheet.show_options(((each.name, each.wording) for each in sheets.all), shown.name)
        self.columns.show_columns(outcome.columns, Targets(shown.kind or TABLE_KINDS["loads"], setup))
        names = [name_question(each, setup) for each in outcome.unknown]
        self.questions.show_questions(
            [*names, *outcome.questions, *(outcome.offers if outcome.bad_rows else ())], choices
        )
        self._question_card.setVisible(self.questions.has_any())
        self._create_all.setVisible(sum(each.answer is None for each in outcome.unknown) > 1)
        self._show_totals()
        self._show_rows()
        self._show_verdict()

    def _show_totals(self) -> None:
        sheets, shown = self._sheets, self._sheets.shown
        summary = [] if shown.outcome.questions else shown.outcome.summary(applied=shown.choices.apply_changes)
        otherwise = "Answer the questions to see the totals." if shown.kind else "This sheet is not imported."
        self._totals.setText("\n".join(f"{name}: {text}" for name, text in summary if shown.kind) or otherwise)
        recalled = ["Some choices are kept from the last time these headings were imported."] * shown.is_recalled
        self._notes.setText("\n".join([*recalled, *shown.outcome.all_notes()]))
        self._notes.setVisible(bool(self._notes.text()))
        lines = [f"Sheets: {', '.join(each.name for each in sheets.imported) or 'none'}"]
        if unread := [each.name for each in sheets.all if not each.kind]:
            lines.append(f"Not imported: {', '.join(unread)}")
        if not any(each.outcome.questions for each in sheets.imported):
            lines.append(f"New: {sheets.new()}")
        self._whole.setText("\n".join(lines))
        self._whole_card.setVisible(len(sheets.all) > 1)

    def _show_rows(self) -> None:
        outcome, choices = self._sheets.shown.outcome, self._sheets.shown.choices
        listed = [(each.row, each.column, Cell(_sentence(each.cause), style="error")) for each in outcome.problems]
        unusual = dict.fromkeys([*outcome.unlikely, *outcome.unusual])
        listed += [(each.row, each.column, Cell(f"Unusual: {each.cause}", style="warning")) for each in unusual]
        listed += [(each.row, each.what, Cell(f"Changed: {each.how}.", style="warning")) for each in outcome.changed]
        self.rows.show_rows(
            [[Cell(str(at), Decimal(at)), where.removeprefix("column "), what] for at, where, what in listed]
        )
        self.rows.setVisible(bool(listed))
        self._word_leave_out()
        self._put_back.setVisible(bool(choices.leave_out))
        self._save_rows.setVisible(bool(outcome.to_mend))
        self.apply_changes.setVisible(bool(outcome.changed))
        self.apply_changes.setChecked(choices.apply_changes)
        self.accept_unusual.setVisible(bool(outcome.unusual))
        self.accept_unusual.setChecked(choices.accept_unusual)

    def _show_verdict(self) -> None:
        imported = self._sheets.imported
        is_ready = self._is_checked and all(each.is_ready for each in imported)
        self._import.setEnabled(is_ready and any(each.has_work for each in imported))
        self.verdict.say(*(_verdict(self._sheets) if self._is_checked else ("Not checked yet with these choices.", "")))


def _sentence(cause: str) -> str:
    return cause[:1].upper() + cause[1:]


def _verdict(sheets: Sheets) -> tuple[str, str]:
    if waiting := next((each for each in (sheets.shown, *sheets.imported) if not each.is_ready), None):
        where = "" if waiting is sheets.shown else f"Sheet {waiting.name}: "
        if waiting.has_questions:
            return f"{where}Answer the questions to go on. Nothing has been saved.", "warning"
        if bad := waiting.outcome.bad_rows:
            return f"{where}Problems in {counted(len(bad), 'row')}. Fix the table, or leave out the rows.", "error"
        unusual = counted(len(waiting.outcome.unusual_rows), "row")
        return f"{where}Unusual figures in {unusual}. Tick the box if they are right, or leave them out.", "warning"
    if any(each.outcome.signed for each in sheets.imported):
        return "Ready to import, but it changes a signed period, which will then need an amendment.", "warning"
    if any(each.has_work for each in sheets.imported):
        return "Ready to import. It can be withdrawn later.", "good"
    has_rows = any(each.outcome.has_rows for each in sheets.imported)
    return "There is nothing new to import." if has_rows else "There are no rows to import.", ""
