"""The controls of the import preview: what each column holds, and the open questions."""

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLayout, QWidget

from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.headings import units_of
from biomass_desktop.spreadsheets.mapped_column import MappedColumn, unit_options
from biomass_desktop.spreadsheets.names import UnknownName
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.targets import Targets
from biomass_desktop.ui.widgets.editors import ChoiceEditor
from biomass_desktop.ui.widgets.layout import column, label, set_tone

_MOST_ASKED = 60  # at a time; a wrongly mapped column can bring a new name in every row


class ChoiceBox(ChoiceEditor):
    """A list whose items each stand for an answer."""

    def __init__(self, name: str, picked: Callable[[object], object]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setPlaceholderText("Choose…")
        self.setMaxVisibleItems(20)
        self._answers: list[object] = []
        self.activated.connect(lambda index: picked(self._answers[index]))

    def show_options(self, options: Iterable[tuple[object, str]], answer: object) -> None:
        wordings = dict(options)
        self._answers = list(wordings)
        self.offer(wordings.values())
        self.setCurrentIndex(self._answers.index(answer) if answer in self._answers else -1)
        set_tone(self, "warning" if wordings and self.currentIndex() < 0 else "")


def _empty(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class ColumnMap(QWidget):
    answered = Signal(str, object, str)  # topic, answer, key

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout()
        self._grid.setColumnStretch(1, 5)
        self._grid.setColumnStretch(2, 7)
        self._grid.setVerticalSpacing(4)
        self.setLayout(column(self._grid, None))
        self._shown: list[object] = []
        self.pickers: dict[str, tuple[ChoiceBox, ChoiceBox]] = {}

    def show_columns(self, columns: Sequence[MappedColumn], targets: Targets) -> None:
        columns = [each for each in columns if each.heading.parts or each.examples or each.is_read]
        if self._shown != (headings := [(each.key, each.examples) for each in columns]):
            self._shown = list(headings)
            self._build(columns)
        options = [(targets.spelled(target), targets.label(target)) for target in targets]
        for each in columns:
            holds, unit = self.pickers[each.key]
            holds.show_options(options, targets.spelled(each.target))
            set_tone(holds, "" if each.is_read else "default")
            spellings, sizes = unit_options(each.field), units_of(each.field)
            stated = each.units[0] if each.units else next(iter(spellings), "")
            current = next((name for name in spellings if sizes[name] == sizes.get(stated)), None)
            unit.show_options(zip(spellings, spellings, strict=True), current)
            unit.setVisible(len(spellings) > 1)

    def _build(self, columns: Sequence[MappedColumn]) -> None:
        _empty(self._grid)
        self.pickers = {}
        for place, title in enumerate(("", "Column", "Holds", "Unit") if columns else ()):
            self._grid.addWidget(label(title, "caption"), 0, place)
        for line, each in enumerate(columns, 1):
            holds, unit = self.pickers[each.key] = (
                self._picker(f"What {each.name} holds", "columns", each.key),
                self._picker(f"Unit of {each.name}", "units", each.key),
            )
            examples = " · ".join(each.examples[:3]) or "Empty"
            about = QWidget()
            heading = label(each.heading.label[:80], wrap=True)
            about.setLayout(column(heading, label(examples[:30] + "…" * (len(examples) > 30), "caption"), gap=0))
            for place, widget in enumerate((label(letter(each.place), "muted"), about, holds, unit)):
                self._grid.addWidget(widget, line, place, Qt.AlignmentFlag.AlignVCenter)

    def _picker(self, name: str, topic: str, key: str) -> ChoiceBox:
        return ChoiceBox(name, lambda answer: self.answered.emit(topic, answer, key))


class Questions(QWidget):
    """A question stays in view once it is answered, so that the answer can be seen and changed."""

    answered = Signal(str, object, str)

    def __init__(self) -> None:
        super().__init__()
        self._list = column(gap=6)
        self.setLayout(self._list)
        self._asked: dict[tuple[str, str, str], tuple[Question, QWidget, ChoiceBox]] = {}

    def forget(self) -> None:
        _empty(self._list)
        self._asked = {}

    def has_any(self) -> bool:
        return any(not widget.isHidden() for _, widget, _ in self._asked.values())

    def show_questions(self, open_: Sequence[Question], choices: Choices) -> None:
        names = {(each.topic, each.key, "" if each.options else each.text): each for each in open_}
        unanswered = [name for name, each in names.items() if choices.answer(each.topic, each.key) is None]
        for name, question in names.items():
            if name not in self._asked and name not in unanswered[_MOST_ASKED:]:
                self._asked[name] = question, *self._add(question)
        for name, (question, widget, picker) in self._asked.items():
            answer = choices.answer(question.topic, question.key) if question.options else None
            picker.show_options(question.options, answer)
            widget.setVisible(name in names or picker.currentIndex() >= 0)

    def _add(self, question: Question) -> tuple[QWidget, ChoiceBox]:
        picker = ChoiceBox(question.text, lambda answer: self.answered.emit(question.topic, answer, question.key))
        advice = " Choose one under Holds." if question.flag and not question.options else ""
        text = label(question.text + advice, wrap=True)
        set_tone(text, "" if question.options else "error")
        widget = QWidget()
        widget.setLayout(column(text, picker, gap=2))
        picker.setVisible(bool(question.options))
        self._list.addWidget(widget)
        return widget, picker


def name_question(stranger: UnknownName, setup: Setup) -> Question:
    known = sorted(setup.names(stranger.kind).values(), key=lambda name: name != stranger.like)
    options = [*((name, f"The same as {name}") for name in known)]
    options.insert(1 if stranger.like else 0, ("", f"A new {stranger.kind}: create it"))
    text = f"The project has no {stranger.kind} named {quoted(stranger.name)}. What is it?"
    return Question("matches", text, "", tuple(options), stranger.name)
