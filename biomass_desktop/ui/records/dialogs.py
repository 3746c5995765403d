"""Dialogs that add, correct, void and restore a record of any kind."""

import datetime as dt
from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QTabWidget, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project.change import checked_reason, corrected_values, resolve
from biomass_desktop.records.base import LIVE, MOVED, Record, Saved, Values
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.wording import describe
from biomass_desktop.ui.records.attachments import Attachments
from biomass_desktop.ui.records.history import History
from biomass_desktop.ui.signed_changes import AltersSigned, ask_to_change
from biomass_desktop.ui.widgets.editors import FlagEditor, LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import ask, present
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace


class _NoReason(Refused):
    """It concerns the correction's reason, and not a field of the record that has the same name."""


class _FormDialog(QDialog):
    saved = Signal(str)  # the record's id

    def __init__(self, parent: QWidget, workspace: Workspace, kind: type[Record], names: Sequence[str]) -> None:
        super().__init__(parent)
        self.workspace = workspace
        columns = 3 if len(names or kind.fields()) > 8 else 2
        self.form = RecordForm(workspace, kind, names, columns, new=isinstance(self, NewRecordDialog))
        self.save_button = button("Save", self._try_to_save, primary=True)
        self.save_button.setDefault(True)
        self.save_button.setEnabled(not workspace.read_only)
        self._as_opened = self.form.typed()
        self.finished.connect(lambda: self.form.reset())
        self.form.edited.connect(self._let_enter_save)
        for key in ("Ctrl+Return", "Ctrl+Enter"):
            QShortcut(QKeySequence(key), self, self.save_button.click)

    def _changes(self) -> dict[str, str]:
        return {name: text for name, text in self.form.typed().items() if text != self._as_opened[name]}

    def reject(self) -> None:
        """Esc and the window's own close button come here, and neither is to lose what was typed."""
        if self.isVisible() and self._changes():
            ask(self, "Throw away what you typed? It has not been saved.", "Throw away", self._throw_away)
        else:
            self._throw_away()

    def _throw_away(self) -> None:
        super().reject()

    def _let_enter_save(self) -> None:
        self.save_button.setDefault(True)

    def _fit(self, around: int) -> None:
        room = self.screen().availableGeometry()
        width = 780 if len(self.form.editors) > 8 else 560
        self.resize(min(width, room.width() - 40), min(self.form.sizeHint().height() + around, room.height() - 70))

    def _try_to_save(self) -> None:
        try:
            record_id = self._save()
        except AltersSigned as refusal:
            ask_to_change(self, refusal, self._try_to_save)
            return
        except Refused as refusal:
            self._refuse(refusal)
            return
        if record_id:
            self.saved.emit(record_id)
            self.accept()
        else:
            # Enter pressed twice must not answer a question that nobody has read.
            self.save_button.setDefault(False)
            self.form.notice.setText(f"{self.form.notice.text().rstrip('.')} (Ctrl+Enter).")

    def _refuse(self, refusal: Refused) -> None:
        self.form.refuse(refusal)

    def _save(self) -> str | None:
        raise NotImplementedError


class NewRecordDialog(_FormDialog):
    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        kind: type[Record],
        values: Values | None = None,
        names: Sequence[str] = (),
    ) -> None:
        super().__init__(parent, workspace, kind, names)
        self.setWindowTitle(f"New {kind.TITLE}")
        self._given = dict(values or {})
        self.form.fill({"date": str(dt.date.today()), "month": workspace.period.last, **self._given})
        self._as_opened = self.form.typed()
        self.form.keep_draft(f"new {kind.KIND} {sorted(self._given.items())}")
        buttons = row(None, button("Cancel", self._throw_away), self.save_button)
        self.setLayout(column((scrolled(column(self.form, None)), 1), buttons, margin=MARGIN))
        self._fit(130)
        self.form.focus(next((name for name, text in self.form.typed().items() if not text), "") or self._first())

    def _first(self) -> str:
        return next(iter(self.form.editors))

    def _save(self) -> str | None:
        typed = {**self._given, **self.form.typed()}
        if not self.form.confirmed(typed):
            return None
        with self.workspace.changing() as change:
            return change.add(self.form.kind, typed)


class RecordDialog(_FormDialog):
    """One record: its fields to correct, its history and its attachments."""

    def __init__(self, parent: QWidget, workspace: Workspace, record: Saved[Record], names: Sequence[str] = ()) -> None:
        super().__init__(parent, workspace, type(record.record), names)
        self._record = record
        self.setWindowTitle(describe(record, workspace.project.setup))
        self.form.fill(record.values)
        self._as_opened = self.form.typed()
        self.form.keep_draft(f"correct {record.id} {sorted(record.values.items())}")
        self.reason = LineEditor()
        self.reason.setAccessibleName("Reason for the correction")
        self.reason.setPlaceholderText("Why it is being corrected; the verifier will read this")
        self.reason.edited.connect(self._let_enter_save)
        self._reason_notice = Notice()
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName("Parts of the record")
        self.tabs.addTab(scrolled(column(self.form, None, margin=4)), "Record")
        self.tabs.addTab(History(workspace.project, record.id), "History")
        self.tabs.addTab(Attachments(workspace, record.id), "Attachments")
        self._reason_row = QWidget()
        self._reason_row.setLayout(row(label("Reason"), (self.reason, 1)))
        if record.state != LIVE or workspace.read_only:
            for each in (self.form, self.reason, self.save_button):
                each.setEnabled(False)
        buttons = row((self._reason_row, 100), None, button("Close", self.reject), self.save_button)
        self.above_buttons = column(self._reason_notice)
        self.setLayout(column((self.tabs, 1), self.above_buttons, buttons, margin=MARGIN))
        self.form.edited.connect(self._show_whether_it_corrects)
        self._show_whether_it_corrects()
        self._fit(170)
        self.form.focus(next(iter(self.form.editors)))

    def _corrects(self) -> bool:
        """Filling in a blank is a first entry, except on a load, whose ticket has been handed over as it was."""
        editors = self.form.editors
        replaces = (self._as_opened[name] or isinstance(editors[name], FlagEditor) for name in self._changes())
        return self.form.kind is Load or any(replaces)

    def _show_whether_it_corrects(self) -> None:
        self._reason_row.setVisible(corrects := self._corrects())
        self.save_button.setText("Save correction" if corrects else "Save")
        if not corrects:
            self._reason_notice.say("")

    def _why(self) -> str:
        """A record that has a field for its own basis need not be explained twice."""
        given = self.reason.typed() or self._changes().get("reason", "")
        try:
            return checked_reason(given if given or self._corrects() else "Filled in")
        except Refused as refusal:
            raise _NoReason(refusal) from refusal

    def _refuse(self, refusal: Refused) -> None:
        if isinstance(refusal, _NoReason):
            self._reason_notice.say(str(refusal), "error")
            self.reason.setFocus()
        else:
            self.tabs.setCurrentIndex(0)
            super()._refuse(refusal)

    def _save(self) -> str | None:
        self._reason_notice.say("")
        self.form.clear_message()
        # Only what was changed here, so that a correction that sync has just brought is not undone.
        if not (changed := self._changes()):
            return self._record.id
        kind = self.form.kind
        cleaned = {**dict.fromkeys(changed, ""), **resolve(kind, kind.clean(changed), self.workspace.project.setup)}
        if not self.form.confirmed(
            corrected_values(kind, self._record.values, cleaned), only=list(changed), own_id=self._record.id
        ):
            return None
        with self.workspace.changing() as change:
            return change.correct(self._record.id, changed, self._why())


def void_or_restore(parent: QWidget, workspace: Workspace, record: Saved[Record]) -> None:
    what = describe(record, workspace.project.setup)
    if record.state == MOVED:
        workspace.tell(f"This {record.record.TITLE} was replaced by a correction. Choose the one that replaced it.")
        return
    live = record.state == LIVE
    outcome = "It will stop counting, but stay in the history." if live else "It will count in the totals again."

    def act(reason: str) -> None:
        with workspace.changing() as change:
            (change.void if live else change.restore)(record.id, reason)

    present(ReasonDialog(parent, "Void" if live else "Restore", f"{what}\n{outcome}", act))
