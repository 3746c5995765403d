"""A form that is worked from the keyboard: Enter goes on to what is needed next, and saves when nothing is."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project import hurrying
from biomass_desktop.project.change import Change
from biomass_desktop.records.base import Record
from biomass_desktop.records.parsing import quoted
from biomass_desktop.ui.drafts import Draft
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.signed_changes import AltersSigned, ask_to_change
from biomass_desktop.ui.widgets.editors import LineEditor, caption
from biomass_desktop.ui.widgets.layout import Notice, button, column, label, row, set_tone, timer
from biomass_desktop.ui.workspace import Workspace


def key_in(view: QTableView, key: QKeySequence.StandardKey, action: Callable[[], object]) -> None:
    QShortcut(key, view, action).setContext(Qt.ShortcutContext.WidgetShortcut)


def link_lists(page: Page, views: Sequence[QTableView], catch_up: Callable[[], None] = lambda: None) -> None:
    """F6 goes to the next list that has rows, and Esc back to the form."""

    def to_next() -> None:
        catch_up()  # the key may have been typed ahead of a save
        filled = [view for view in views if view.model().rowCount()]
        at = next((place for place, view in enumerate(filled, 1) if view.hasFocus()), 0)
        if at < len(filled):
            filled[at].setFocus()
            filled[at].selectRow(0)
        else:
            page.focus_first()

    QShortcut(QKeySequence("F6"), page, to_next)
    for view in views:
        key_in(view, QKeySequence.StandardKey.Cancel, page.focus_first)


class _Stop(NamedTuple):
    """Where the form last refused or asked."""

    field: str
    typed: str
    message: str


class KeyForm(QWidget):
    """An unusual value is confirmed by another key than Enter, so that Enter pressed twice cannot pass it unread."""

    def __init__(self, workspace: Workspace, kind: type[Record], editors: Mapping[str, LineEditor]) -> None:
        super().__init__()
        self.workspace, self.project = workspace, workspace.project
        self.kind, self.editors = kind, editors
        self.is_saving = False
        self.notice = Notice()
        self.notice.setMinimumHeight(self.fontMetrics().lineSpacing() * 2 + 18)  # so that the form keeps still
        self.confirm_button = button("It is right (Ctrl+Enter)", self._confirm, primary=True)
        self.confirm_button.hide()
        self._yes_or_no = QWidget()
        answers = {"Alt+Y": True, "Alt+N": False}
        self._answer_buttons = {key: button("", functools.partial(self._answer, said)) for key, said in answers.items()}
        self._yes_or_no.setLayout(row(*self._answer_buttons.values()))
        self._yes_or_no.hide()
        for key, said in answers.items():
            QShortcut(QKeySequence(key), self, functools.partial(self._answer, said))
        self.questions = column(self.confirm_button, self._yes_or_no, gap=0)
        self._question = self._held_at = ""
        self._stop: _Stop | None = None
        self._answers: dict[str, bool] = {}
        self._asked: set[str] = set()
        self._confirmed: set[str] = set()
        self._running: Callable[[], object] = self.advance
        self._again: Callable[[], object] = self.advance
        self._to_show: QWidget = self.notice
        self._scroll_soon = timer(self, 20, self._scroll, once=True)
        self.draft = Draft(self, self.project.id, f"scale house {kind.KIND}", self.state)
        for name, editor in editors.items():
            editor.setAccessibleName(caption(kind.fields()[name]))
            editor.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            editor.edited.connect(functools.partial(self.edited, name))
        self.setEnabled(not workspace.read_only)

    def advance(self) -> None:
        """What Enter does."""
        raise NotImplementedError

    def state(self) -> object:
        """What a draft keeps."""
        raise NotImplementedError

    def meant_for_later(self, field: str, typed: str) -> str:
        """What the text looks like, such as "the next truck", if it belongs further on than this field."""
        raise NotImplementedError

    def clear(self) -> None:
        for editor in self.editors.values():
            editor.fill("")
        self._confirmed, self._answers, self._stop = set(), {}, None
        self.draft.discard()

    def field(self, name: str, remark: QLabel | None = None, title: str = "") -> QVBoxLayout:
        """An editor under its caption. A remark shares the caption's line."""
        above = label(title or caption(self.kind.fields()[name]), "caption")
        above.setBuddy(self.editors[name])
        if remark:
            remark.setAlignment(Qt.AlignmentFlag.AlignRight)
            remark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        return column(row(above, (remark, 1), gap=4) if remark else above, self.editors[name], gap=1)

    def optional_row(self, *shares: tuple[str, int]) -> QWidget:
        """Fields side by side, each with its share of the width, that are shown and hidden together."""
        made = QWidget()
        made.setLayout(row(*((self.field(name), share) for name, share in shares)))
        return made

    def typed(self) -> dict[str, str]:
        return {name: editor.typed() for name, editor in self.editors.items()}

    def focused(self) -> str:
        return next((name for name, editor in self.editors.items() if editor is self.focusWidget()), "")

    def focus(self, name: str) -> None:
        self.editors[name].setFocus()
        self.editors[name].selectAll()
        self._bring_into_view(self.editors[name])

    def edited(self, name: str) -> None:
        self.draft.typed()
        if self.notice.property("tone") != "good":  # the last save stays on show for the driver
            self.say(self.hint())

    def hint(self) -> str:
        """What the message line says while there is no news."""
        return ""

    def attempt(self, action: Callable[[], object]) -> None:
        """Run an action that may be refused, or may ask and be run again."""
        self._running = action
        try:
            with hurrying():
                action()
        except AltersSigned as refusal:
            ask_to_change(self, refusal, lambda: self.attempt(action))
        except Refused as refusal:
            self.say(str(refusal), "error", refusal.field if isinstance(refusal, FieldError) else "")

    @contextlib.contextmanager
    def changing(self) -> Iterator[Change]:
        """As `Workspace.changing`, but the page can tell that this form's save is why it is refreshed."""
        self.is_saving = True
        try:
            with self.workspace.changing() as change:
                yield change
        finally:
            self.is_saving = False

    def passes(self, warnings: Iterable[FieldError]) -> bool:
        """Whether each of these has been confirmed. If not, it is asked now."""
        if open_ones := [each for each in warnings if str(each) not in self._confirmed]:
            self.say(" ".join(map(str, open_ones)), "warning", open_ones[0].field)
            self._asked, self._again = set(map(str, open_ones)), self._running
            self.confirm_button.show()
            self._bring_into_view(self.confirm_button)
        return not open_ones

    def answer_to(self, question: FieldError, yes: str, no: str) -> bool | None:
        """For a question that has no usual answer, so that no habit can answer it. None while it is being asked."""
        if str(question) not in self._answers:
            self.say(str(question), "warning", question.field)
            self._question, self._again = str(question), self._running
            for (key, each), text in zip(self._answer_buttons.items(), (yes, no), strict=True):
                each.setText(f"{text} ({key})")
            self._yes_or_no.show()
            self._bring_into_view(self._yes_or_no)
        return self._answers.get(str(question))

    def _answer(self, said: bool) -> None:
        if self._question:
            self._answers[self._question] = said
            self.attempt(self._again)

    def _confirm(self) -> None:
        if self._asked:
            self._confirmed |= self._asked
            self.attempt(self._again)

    def say(self, text: str, tone: str = "", field: str = "") -> None:
        """With a field, mark it and put the keyboard there, with what was typed kept."""
        self._asked, self._question = set(), ""
        self.notice.say(text, tone)
        for name, editor in self.editors.items():
            set_tone(editor, tone if name == field else "")
        if field in self.editors:
            self._stop = _Stop(field, self.editors[field].text(), text)
            QApplication.beep()  # for a clerk whose eyes are on the paper
            self.focus(field)
            self._bring_into_view(self.notice)
        self.confirm_button.hide()
        self._yes_or_no.hide()

    def _bring_into_view(self, widget: QWidget) -> None:
        """On a small screen the page scrolls. It must first make room for a message that has just come."""
        self._to_show = widget
        self._scroll_soon.start()

    def _scroll(self) -> None:
        areas = self.window().findChildren(QScrollArea)
        if around := next((area for area in areas if area.isAncestorOf(self)), None):
            around.verticalScrollBar().setValue(0)
            around.ensureWidgetVisible(self._to_show, 0, 8)
            around.ensureWidgetVisible(self.focusWidget() or self._to_show, 0, 24)

    def focusNextPrevChild(self, forward: bool) -> bool:
        moved = super().focusNextPrevChild(forward)
        if not self.notice.property("tone"):
            self.say(self.hint())
        return moved

    def start_again(self) -> None:
        self.clear()
        self.say(self.hint())
        self.focus(next(iter(self.editors)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.start_again()
        elif self.hasFocus():  # in no field, since `_hold`
            if event.key() == Qt.Key.Key_Backspace:
                self.focus(self._held_at)
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif event.isAutoRepeat():
            pass
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._confirm()
        elif isinstance(pressed := self.focusWidget(), QAbstractButton):
            pressed.click()
        elif self._asked or self._question:
            self.attempt(self._again)  # the question stays until it is answered, or a value changes
        else:
            self.attempt(self._enter)

    def _enter(self) -> None:
        stop, self._stop = self._stop, None
        typed = self.editors[stop.field].typed() if stop and stop.field == self.focused() else ""
        if stop and typed not in ("", stop.typed) and (later := self.meant_for_later(stop.field, typed)):
            self._hold(stop, f"{quoted(typed)} looks like {later}, but the form had stopped.")
        else:
            self.attempt(self.advance)

    def _hold(self, stop: _Stop, cause: str) -> None:
        """The clerk did not see the form stop, and typed on. The next entry's figures must not be saved in this one."""
        self.editors[stop.field].setText(stop.typed)  # `fill` would make a picker take half a name for a whole one
        self.edited(stop.field)
        self.say(f"{cause} {stop.message}\nPress Backspace to go back to it.", "error", stop.field)
        self._stop, self._held_at = None, stop.field
        self.setFocus()

    def hideEvent(self, event: QHideEvent) -> None:
        self.draft.flush()
        super().hideEvent(event)
