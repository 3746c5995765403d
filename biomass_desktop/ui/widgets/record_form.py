"""An entry form for any kind of record. A refusal shows at its field, with what was typed kept."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QScrollArea, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.base import NAMED_KINDS, Field, Record, Values
from biomass_desktop.ui.drafts import Draft
from biomass_desktop.ui.widgets.editors import ChoiceEditor, FlagEditor, caption, editor_for
from biomass_desktop.ui.widgets.layout import GAP, Notice, button, column, label, set_tone, timer, tooltip
from biomass_desktop.ui.workspace import Workspace

_WIDE_TEXT = 500  # a text field that may be this long takes a whole row, or half of a wide one


def _yes_or_no(field: Field) -> ChoiceEditor:
    editor = ChoiceEditor(("", "yes", "no"))
    editor.setAccessibleName(field.asked)
    editor.setToolTip(tooltip(field.hint))
    return editor


class RecordForm(QWidget):
    """`names` chooses and orders the fields; without it, all are shown under their groups' headings.

    The rare ones are folded away at the end until they are wanted, or have something to show.
    """

    edited = Signal()

    def __init__(
        self,
        workspace: Workspace,
        kind: type[Record],
        names: Sequence[str] = (),
        columns: int = 2,
        *,
        new: bool = False,
    ) -> None:
        super().__init__()
        self.workspace, self.kind = workspace, kind
        self._draft: Draft | None = None
        self._queried: tuple[str, ...] = ()
        self.also_check: Callable[[Record], None] = lambda _: None  # a rule of the page's own; it may refuse
        fields = [kind.fields()[name] for name in names] or [
            field for name, field in kind.fields().items() if kind.references().get(name, "source") in NAMED_KINDS
        ]
        rare = [] if names else [field for field in fields if field.rare]
        fields = [field for field in fields if field not in rare] + sorted(rare, key=lambda field: field.internal)
        self._asked = {field.name: field for field in fields if new and field.asked}
        self.editors = {
            field.name: _yes_or_no(field)
            if field.name in self._asked
            else editor_for(field, lambda: workspace.project.setup)
            for field in fields
        }
        self.captions = {
            field.name: label(field.asked if field.name in self._asked else caption(field), "caption")
            for field in fields
        }
        self._folded: dict[str, list[QWidget]] = {}  # each rare field's whole group
        self.notice, self.draft_notice = Notice(), Notice()
        self._notice_rows: dict[str, int] = {}

        self._grid = grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(GAP + 4)
        grid.setVerticalSpacing(GAP - 2)
        grid.addWidget(self.draft_notice, 0, 0, 1, columns)
        line, place = 1, 0
        group: list[QWidget] = []
        for field in fields:
            editor = self.editors[field.name]
            span = (2 if columns > 3 else columns) if getattr(field.type, "longest", 0) >= _WIDE_TEXT else 1
            if place and (place + span > columns or (field.group and not names)):
                line, place = line + 2, 0  # the row between is for a message
            if field.group and not names:
                heading = label(field.group, "heading")
                group = [heading]
                heading.setContentsMargins(0, GAP if line > 1 else 0, 0, 0)
                grid.addWidget(heading, line, 0, 1, columns)
                line += 1
            above = self.captions[field.name]
            above.setBuddy(editor)
            if isinstance(editor, FlagEditor):
                above.setText("")
            grid.addLayout(column(above, editor, None, gap=1), line, place, 1, span)
            self._notice_rows[field.name] = line + 1
            place += span
            if field in rare:
                group += above, editor
                self._folded[field.name] = group
            editor.edited.connect(self._typing)
        self._notice_rows[""] = line + 1
        grid.addWidget(self.notice, line + 1, 0, 1, columns)
        self.more = button("More fields", self._unfold_all)
        self.more.setToolTip(tooltip(", ".join(field.label for field in rare if not field.internal)))
        grid.addWidget(self.more, line + 2, 0, Qt.AlignmentFlag.AlignLeft)
        self.more.setVisible(bool(rare))
        for widget in (widget for group in self._folded.values() for widget in group):
            widget.hide()
        for index in range(columns):
            grid.setColumnStretch(index, 1)
        workspace.changed.connect(self._offer_names)

    def _unfold(self, name: str) -> None:
        for widget in self._folded.pop(name, ()):
            widget.show()

    def _unfold_all(self) -> None:
        hidden = [name for name in self._folded if self.editors[name].isHidden()]
        for name in hidden:
            self._unfold(name)
        if hidden:
            self.focus(hidden[0])
            # Once the scroll area has grown to hold them.
            timer(self, 20, lambda: self._bring_into_view(self.editors[hidden[0]]), once=True).start()
        self.more.hide()

    def _offer_names(self) -> None:
        for name, kind in self.kind.references().items():
            if isinstance(editor := self.editors.get(name), ChoiceEditor):
                editor.offer(self.workspace.project.setup.names(kind).values())

    def typed(self) -> dict[str, str]:
        return {name: editor.typed() for name, editor in self.editors.items()}

    def fill(self, values: Values) -> None:
        """Set the given fields from stored values; the others stay as they are."""
        setup = self.workspace.project.setup
        for name, text in values.items():
            if name in self.editors:
                self.editors[name].fill(setup.name(text) if text in setup.named else text)
                if text and not self.kind.fields()[name].internal:
                    self._unfold(name)

    def reset(self, values: Values | None = None) -> None:
        """Start afresh, as after a save."""
        self.fill({**dict.fromkeys(self.editors, ""), **(values or {})})
        self.clear_message()
        self.draft_notice.say("")
        self._queried = ()
        if self._draft:
            self._draft.discard()

    def keep_draft(self, key: str) -> bool:
        """From now on, keep what is typed through a crash. Says, and returns, whether a draft was put back."""
        self._draft = Draft(self, self.workspace.project.id, key, self.typed)
        before = self.typed()
        if isinstance(kept := self._draft.kept(), dict):
            self.fill(kept)
        put_back = [self.kind.fields()[name].label for name, text in self.typed().items() if text != before[name]]
        if put_back:
            self.draft_notice.say(f"Typed last time, and not saved yet: {', '.join(put_back)}.", "warning")
        return bool(put_back)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._draft:
            self._draft.flush()
        super().hideEvent(event)

    def _typing(self) -> None:
        if self._draft:
            self._draft.typed()
        self.edited.emit()

    def confirmed(self, typed: Mapping[str, str], only: Sequence[str] | None = None, own_id: str = "") -> bool:
        """False the first time that these values are unusual, having said so. Raises if they are impossible."""
        project = self.workspace.project
        record = project.parse(self.kind, typed)
        if unanswered := next((field for name, field in self._asked.items() if not typed.get(name)), None):
            raise unanswered.error(f"choose yes or no. {unanswered.hint}.")
        self.also_check(record)
        found = [each for each in warnings_for(project, record, own_id) if only is None or each.field in only]
        messages = tuple(map(str, found))
        if set(messages) <= set(self._queried):
            return True
        self._queried = messages
        self._point_at(found[0].field, " ".join((*messages, "If that is right, save again.")), "warning")
        return False

    def refuse(self, refusal: Refused, *, focus: bool = True) -> None:
        """Without `focus` the keyboard stays where it is, for a check made while the user types."""
        self._point_at(refusal.field if isinstance(refusal, FieldError) else "", str(refusal), "error", focus)

    def clear_message(self) -> None:
        self.notice.say("")
        for editor in self.editors.values():
            set_tone(editor, "")

    def _point_at(self, name: str, message: str, tone: str, focus: bool = True) -> None:
        self.clear_message()
        self._grid.removeWidget(self.notice)
        self._grid.addWidget(self.notice, self._notice_rows.get(name, self._notice_rows[""]), 0, 1, -1)
        self.notice.say(message, tone)
        if editor := self.editors.get(name):
            set_tone(editor, tone)
            if focus:
                self.focus(name)
        self._bring_into_view(self.notice)

    def _bring_into_view(self, widget: QWidget) -> None:
        self._grid.activate()
        around = self.parentWidget()
        while around and not isinstance(around, QScrollArea):
            around = around.parentWidget()
        if isinstance(around, QScrollArea):
            around.ensureWidgetVisible(widget, 0, 80)

    def focus(self, name: str) -> None:
        self._unfold(name)
        editor = self.editors[name]
        editor.setFocus()
        line = editor.lineEdit() if isinstance(editor, ChoiceEditor) else editor
        if isinstance(line, QLineEdit):
            line.selectAll()
        self._bring_into_view(editor)
