"""A method's assumptions. What is typed is tried at once, and kept only when it is saved."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFrame, QLineEdit, QPushButton

from biomass_desktop.accounting.methods import METHODS
from biomass_desktop.accounting.methods.view import Assumed, lowered
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.methods import save_assumptions, saved_values
from biomass_desktop.records.assumptions import SAVED
from biomass_desktop.ui.widgets.layout import GAP, button, column, label, row, scrolled, set_tone, timer
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace

_PAUSE_MS = 350


class AssumptionsPanel(QFrame):
    changed = Signal()

    def __init__(self, workspace: Workspace, method: str) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._workspace, self._method = workspace, method
        self._kinds = METHODS[method].kinds
        self._kept = self._kinds[0] in SAVED
        self.forms = [RecordForm(workspace, kind) for kind in self._kinds]
        self.editors = {name: editor for form in self.forms for name, editor in form.editors.items()}
        self._saved = dict.fromkeys(self.editors, "")  # each field as it is saved, in the form's own spelling
        self._pause = timer(self, _PAUSE_MS, self.changed.emit, once=True)
        self._state = label(role="caption", wrap=True)
        self._save_button = button("Save", self._save, primary=True)
        self._actions = row()
        clear = button("Defaults" if self._kept else "As recorded", self._clear)
        fields = column(*self.forms, None, gap=2 * GAP)
        fields.setContentsMargins(0, 0, 4, 0)
        buttons = row(self._actions, None, clear, *[self._save_button] * self._kept)
        self.setLayout(column((scrolled(fields), 1), self._state, buttons, margin=12))
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 54)

        self.follow_saved()
        for form in self.forms:
            form.edited.connect(self._typing)
            if self._kept:
                form.keep_draft(f"assume {method} {form.kind.KIND}")
            for caption in form.captions.values():
                caption.setText(lowered(caption.text()))
                caption.setWordWrap(True)
        for editor in self.editors.values():
            if isinstance(editor, QLineEdit):
                editor.returnPressed.connect(self._save if self._kept else self.changed)
        self._show_state()

    def add_action(self, text: str, action: Callable[[], object]) -> QPushButton:
        self._actions.addWidget(made := button(text, action))
        return made

    def edits(self) -> dict[str, str]:
        """Only what differs from the saved values, so that a change that sync brings is not undone."""
        return {name: editor.typed() for name, editor in self.editors.items() if editor.typed() != self._saved[name]}

    def follow_saved(self) -> None:
        """Show the saved values in every field that the user has not changed."""
        project, edits = self._workspace.project, self.edits()
        for kind in self._kinds:
            values = saved_values(project, kind)
            for name in kind.fields():
                text = values.get(name, "")
                self._saved[name] = project.setup.name(text) if name in kind.references() else text
                if name not in edits and self.editors[name].typed() != self._saved[name]:
                    self.editors[name].fill(self._saved[name])
        self._show_state()

    def show_defaults(self, assumed: Sequence[Assumed]) -> None:
        for form in self.forms:
            form.clear_message()
        for each in assumed:
            editor = self.editors[each.key]
            line = editor.lineEdit() if isinstance(editor, QComboBox) else editor
            if isinstance(line, QLineEdit):
                line.setPlaceholderText(each.default)
            elif isinstance(editor, QComboBox):
                editor.setPlaceholderText(each.default)
                if not editor.currentText():
                    editor.setCurrentIndex(-1)  # Qt shows a placeholder only while nothing is chosen
        self._mark()

    def _mark(self) -> None:
        """Tint the fields that the user has given, so that they stand out from the defaults."""
        for editor in self.editors.values():
            if editor.property("tone") != "error":
                set_tone(editor, "given" if editor.typed() else "default")

    def refuse(self, refusal: Refused, *, focus: bool = True) -> None:
        field = refusal.field if isinstance(refusal, FieldError) else ""
        for form in self.forms:
            form.clear_message()
        next((form for form in self.forms if field in form.editors), self.forms[0]).refuse(refusal, focus=focus)
        self._mark()

    def _typing(self) -> None:
        self._mark()
        self._show_state()
        self._pause.start()

    def _show_state(self) -> None:
        unsaved = self._kept and bool(self.edits())
        blank = "You set the tinted fields. The rest show defaults." if self._kept else "A trial changes no record."
        self._state.setText("These changes are being tried, and are not saved." if unsaved else blank)
        set_tone(self._state, "warning" if unsaved else "")
        self._save_button.setEnabled(unsaved and not self._workspace.read_only)

    def _clear(self) -> None:
        for form in self.forms:
            form.reset()
        self._show_state()
        self.changed.emit()

    def _save(self) -> None:
        self._pause.stop()
        if not self._save_button.isEnabled():
            self.changed.emit()
            return
        try:
            with self._workspace.saving() as project:
                save_assumptions(project, self._method, self.edits())
                self.settle()
        except Refused as refusal:
            self.changed.emit()
            self.refuse(refusal)
            return
        self._workspace.tell("Assumptions saved with the project")

    def settle(self) -> None:
        """What was typed has been saved."""
        for form, kind in zip(self.forms, self._kinds, strict=True):
            form.reset(saved_values(self._workspace.project, kind))
        self._saved = {name: editor.typed() for name, editor in self.editors.items()}
        self._show_state()
