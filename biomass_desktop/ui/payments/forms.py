"""The forms for a party, a price and a typed line."""

import datetime as dt
import re
from collections.abc import Mapping

from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.payments import wording
from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.records.base import Record, Values
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.payments import HOUR, LIMITS, SIGNS, Party, Price, TypedLine
from biomass_desktop.ui.widgets.editors import ChoiceEditor, Editor, FlagEditor, ParagraphsEditor, caption, editor_for
from biomass_desktop.ui.widgets.layout import GAP, MARGIN, Notice, button, column, label, row, set_tone
from biomass_desktop.ui.workspace import Workspace

_USUAL_ITEMS = ("Chips", "Haul", "Fuel surcharge", "Stumpage")


class Form(QDialog):
    """Adds a record, or with `record_id` corrects one. A refusal shows in the form, with what was typed kept."""

    KIND: type[Record]
    FIELDS: tuple[str, ...]  # two to a row

    def __init__(
        self, parent: QWidget, workspace: Workspace, books: Books, values: Values | None = None, record_id: str = ""
    ) -> None:
        super().__init__(parent)
        self.workspace, self.books, self._record_id = workspace, books, record_id
        self.setWindowTitle(f"{'Correct' if record_id else 'Add'} a {self.KIND.TITLE}")
        self.setMinimumWidth(560)
        self.editors = {name: self.editor(name) for name in self.FIELDS}
        self.captions = {name: label(editor.accessibleName(), "caption") for name, editor in self.editors.items()}
        grid, place = QGridLayout(), 0
        grid.setSpacing(GAP)
        for name, editor in self.editors.items():
            span = 2 if isinstance(editor, ParagraphsEditor) else 1
            if isinstance(editor, FlagEditor):
                self.captions[name].setText("")
            grid.addLayout(column(self.captions[name], editor, gap=1), place // 2, place % 2, 1, span)
            grid.setColumnStretch(place % 2, 1)
            place += span
            editor.edited.connect(self.explain)
        self.explanation, self.notice = label(role="muted", wrap=True), Notice()
        self.below = column(self.explanation)
        save = button("Save", self.save, primary=True)
        save.setDefault(True)
        buttons = row(None, button("Cancel", self.reject), save)
        self.setLayout(column(grid, self.below, self.notice, None, buttons, margin=MARGIN))
        self.fill(values or {})
        self._shown = self.typed()

    def editor(self, name: str) -> Editor:
        if name == "party":
            return _choice("Payee or customer", [one.record.name for one in self.books.parties()], free=True)
        return editor_for(self.KIND.fields()[name], lambda: self.workspace.project.setup)

    def fill(self, values: Values) -> None:
        for name, editor in self.editors.items():
            text = values.get(name, "")
            editor.fill(self.books.party_name(text) if name == "party" else text)
        self.explain()

    def typed(self) -> dict[str, str]:
        return {name: editor.typed() for name, editor in self.editors.items()}

    def explain(self) -> None:
        """Say what saving would do."""

    def add(self, books: Books) -> None:
        books.add(self.KIND, self.typed())

    def save(self) -> None:
        try:
            with self.workspace.saving() as project, changing(project) as books:
                if self._record_id:
                    # Only what was retyped, as sync may have changed the rest meanwhile.
                    books.correct(self._record_id, dict(self.typed().items() - self._shown.items()))
                else:
                    self.add(books)
        except Refused as refusal:
            self.notice.say(str(refusal), "error")
            for name, editor in self.editors.items():
                set_tone(editor, "error" if isinstance(refusal, FieldError) and refusal.field == name else "")
                if editor.property("tone"):
                    editor.setFocus()
        else:
            self.accept()


def _choice(title: str, choices: list[str], *, free: bool = False) -> ChoiceEditor:
    editor = ChoiceEditor(choices, free=free)
    editor.setAccessibleName(title)
    return editor


class PartyForm(Form):
    KIND, FIELDS = Party, ("name", "customer", "address", "terms", "account")


class TypedLineForm(Form):
    KIND, FIELDS = TypedLine, ("party", "date", "item", "amount", "description")

    def fill(self, values: Values) -> None:
        super().fill({"date": str(dt.date.today()), **values})

    def explain(self) -> None:
        effect = {1: "It is added to the statement's total.", -1: "It is taken off the statement's total."}
        self.explanation.setText(effect.get(SIGNS.get(self.editors["item"].typed(), 0), ""))


class PriceForm(Form):
    """A source and a supplier share one list, as do a truck, a hauler and, for a price per hour, a machine."""

    KIND, FIELDS = Price, ("party", "item", "price", "per", "start", "minimum", "source", "truck")

    def __init__(
        self, parent: QWidget, workspace: Workspace, books: Books, values: Values | None = None, record_id: str = ""
    ) -> None:
        setup, firms, given = workspace.project.setup, books.firms(), values or {}
        choices: dict[str, Mapping[str, str]] = {
            "supplier": {name: f"All sources of {name}" for name in firms["supplier"].values()},
            "source": setup.names("source"),
            "hauler": {name: f"All trucks of {name}" for name in firms["hauler"].values()},
            "truck": setup.names("vehicle"),
            "machine": setup.names("machine"),
        }
        # Each limit's choices, from stored text to wording. One that no longer exists must not turn into "any".
        self._limits = {name: dict(choices[name]) for name in LIMITS}
        for name in given.keys() & LIMITS:
            self._limits[name].setdefault(given[name], setup.name(given[name]) or given[name])
        self._suggests = not record_id and not given.get("party")
        self._by_hour: bool | None = None
        self.customer = FlagEditor(Party.fields()["customer"].label)
        super().__init__(parent, workspace, books, values, record_id)
        self.below.insertWidget(0, self.customer)
        self.customer.edited.connect(self.explain)
        self.editors["party"].edited.connect(self._suggest_limit)
        for name in ("source", "truck"):
            self.editors[name].edited.connect(lambda: setattr(self, "_suggests", False))
        self.explain()

    def editor(self, name: str) -> Editor:
        if name == "item":
            used = sorted({one.record.item for one in self.books.all(Price)})
            return _choice(caption(Price.fields()[name]), list(dict.fromkeys([*used, *_USUAL_ITEMS])), free=True)
        if name in LIMITS:
            return _choice("For loads from" if name == "source" else "Truck or machine", [])
        return super().editor(name)

    def _list(self, name: str) -> ChoiceEditor:
        editor = self.editors[name]
        assert isinstance(editor, ChoiceEditor)
        return editor

    def _offer_limits(self, values: Values) -> None:
        self._by_hour = by_hour = self.editors["per"].typed() == HOUR
        lists = {
            "source": ("Any source", () if by_hour else ("supplier", "source")),
            "truck": ("Any machine", ("machine",)) if by_hour else ("Any truck", ("hauler", "truck")),
        }
        for name, (any_, limits) in lists.items():
            editor = self._list(name)
            editor.clear()
            editor.addItem(any_, "")
            for limit in limits:
                for text, shown in self._limits[limit].items():
                    editor.addItem(shown, f"{limit}={text}")
                    if values.get(limit) == text:
                        editor.setCurrentIndex(editor.count() - 1)
            editor.setEnabled(bool(limits))
        self.captions["truck"].setText("On the machine" if by_hour else "Hauled by")

    def _suggest_limit(self) -> None:
        """A supplier's price is nearly always for their own sources, and a hauler's for their own trucks."""
        if self._suggests:
            key = name_key(self.editors["party"].typed())
            firms = {limit: names[key] for limit, names in self.books.firms().items() if key in names}
            self._offer_limits(dict(list(firms.items())[:1]))
            self.explain()

    def fill(self, values: Values) -> None:
        super().fill({"start": str(self.workspace.period.first_day), **values})
        self._offer_limits(values)

    def typed(self) -> dict[str, str]:
        chosen = (str(self._list(name).currentData() or "").partition("=") for name in ("source", "truck"))
        return super().typed() | dict.fromkeys(LIMITS, "") | {limit: text for limit, _, text in chosen if limit}

    def _is_new_party(self) -> bool:
        name = self.editors["party"].typed()
        return bool(name) and not self.books.twins(Party(name=name))

    def explain(self) -> None:
        if self._by_hour != (self.editors["per"].typed() == HOUR):
            self._offer_limits({})
        if self.customer.parent():
            self.customer.setVisible(self._is_new_party() and not self._record_id)
        typed, every = self.typed(), "the hours of every machine" if self._by_hour else "every load, from any source"
        party = next(iter(self.books.twins(Party(name=typed["party"]))), None)
        further = wording.further_item(self.books, party.id, typed["item"]) if party and not self._record_id else ""
        is_zero = bool(re.fullmatch(r"\$?0*\.?0+", typed["price"].strip())) and not typed["minimum"]
        said = {
            further: further,
            "From that day, what it fits earns nothing for this item, even if a wider price fits too.": is_zero
            and any(typed[name] for name in LIMITS),
            f"{typed['party']} will be added as a new party.": self._is_new_party(),
            f"This price applies to {every}.": not any(typed[name] for name in LIMITS),
            "Lines that were issued at this price will be adjusted on the next statement.": self._record_id,
        }
        self.explanation.setText(" ".join(text for text, applies in said.items() if applies))

    def add(self, books: Books) -> None:
        if self._is_new_party() and self.customer.isChecked():
            books.add(Party, {"name": self.editors["party"].typed(), "customer": "yes"})
        super().add(books)
