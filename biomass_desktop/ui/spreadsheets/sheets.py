"""The sheets of the file that is being imported: what each holds, the answers about it, and its last preview."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from biomass_desktop.records.base import Record
from biomass_desktop.records.deliveries import Load
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.import_result import ImportResult, Totals
from biomass_desktop.spreadsheets.sheet_kinds import Part, SheetKind

_ABOUT_NAMES = ("matches", "eligible")
_ABOUT_ROWS = ("leave_out", "accept_unusual", "total_rows", "fill", "fill_down", "headings")


@dataclass
class SheetState:
    name: str
    kind: type[Record] | None  # None if it is not imported
    choices: Choices
    outcome: ImportResult = field(default_factory=ImportResult)
    causes: dict[int, str] = field(default_factory=dict)  # what was wrong with the rows that are left out
    is_recalled: bool = False

    @property
    def has_questions(self) -> bool:
        return bool(self.outcome.questions) or any(each.answer is None for each in self.outcome.unknown)

    @property
    def is_unconfirmed(self) -> bool:
        return bool(self.outcome.unusual) and not self.choices.accept_unusual

    @property
    def is_ready(self) -> bool:
        return self.outcome.is_ready and not self.is_unconfirmed

    @property
    def has_work(self) -> bool:
        return bool(self.outcome.new.records or (self.outcome.changed and self.choices.apply_changes))

    @property
    def wording(self) -> str:
        state = "not imported" if not self.kind else self.kind.SHEET.lower() + " (to look at)" * (not self.is_ready)
        return f"{self.name}: {state}"


class Sheets:
    def __init__(self, found: dict[str, SheetKind]) -> None:
        self.all = [
            SheetState(name, each.kind if each.fits else None, Choices(sheet=name)) for name, each in found.items()
        ]
        if not self.imported:
            self.all[0].kind = found[self.all[0].name].kind
        self.shown = self.imported[0]

    @property
    def imported(self) -> list[SheetState]:
        """The loads come first, so that their samples find them."""
        return sorted((each for each in self.all if each.kind), key=lambda each: each.kind is not Load)

    def parts(self) -> list[Part]:
        return [Part(each.kind, each.choices) for each in self.imported if each.kind]

    def new(self) -> Totals:
        totals = Totals()
        for each in self.imported:
            totals.add(each.outcome.new)
        return totals

    def set_kind(self, kind: type[Record] | None) -> None:
        old = self.shown
        self.shown = SheetState(old.name, kind, Choices(sheet=old.name, encoding=old.choices.encoding))
        self.all[self.all.index(old)] = self.shown

    def answer(self, topic: str, answer: object, key: str = "") -> None:
        for sheet in list(self._concerned(topic, key)):
            choices = sheet.choices
            if topic == "columns":
                # The unit that was chosen for a column may not suit what it now holds.
                choices = choices.with_answer("units", "", key).with_answer("basis", "", key)
            if topic in ("columns", "units", "basis"):
                choices = choices.with_answer("accept_unusual", False)  # other figures are unusual now
            sheet.choices = choices.with_answer(topic, answer, key)

    def _concerned(self, topic: str, key: str) -> Iterator[SheetState]:
        """Twelve monthly sheets are answered once: an answer also goes to the like sheets that ask the same."""
        shown = self.shown
        keys = [column.key for column in shown.outcome.columns]
        for sheet in self.imported:
            is_like = sheet.kind is shown.kind and [column.key for column in sheet.outcome.columns] == keys
            asks = any((each.topic, each.key) == (topic, key) for each in sheet.outcome.questions)
            shared = sheet.choices.answer(topic, key) is not None and sheet.choices.answer(
                topic, key
            ) == shown.choices.answer(topic, key)
            if (
                sheet is shown
                or topic in _ABOUT_NAMES
                or (is_like and topic not in _ABOUT_ROWS and (asks or shared or topic == "columns"))
            ):
                yield sheet
