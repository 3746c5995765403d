"""The fields of a weighing, what picking a truck fills in, and where each weight came from."""

import contextlib
import datetime as dt
import re
from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QSizePolicy

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import Refused
from biomass_desktop.project.scale_house import ticket_numbers, trips, weighing, yard
from biomass_desktop.records.base import Values
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import parse_date
from biomass_desktop.ui.scale_house import remarks
from biomass_desktop.ui.scale_house.cases import (
    CASES,
    DEDUCTION,
    OUTBOUND,
    PARTLY,
    REJECTED,
    TRAILER,
    CaseMenu,
    cases_of,
)
from biomass_desktop.ui.scale_house.key_form import KeyForm
from biomass_desktop.ui.scale_house.live_scale import LiveScale
from biomass_desktop.ui.scale_house.picker import Choices, Picker
from biomass_desktop.ui.scale_house.readings import Readings
from biomass_desktop.ui.widgets.editors import DateEditor, LineEditor
from biomass_desktop.ui.widgets.layout import Notice, column, label, row, set_tone
from biomass_desktop.ui.workspace import Workspace

NO_TRAILER = "None"

_HAULS = ("", "chip van", "other")
_MARKS_OF = {"gross_lb": ("gross_from",), "tare_lb": ("tare_from", "tare_date")}


def _with_commas(weight: str) -> str:
    """Each part of a weight in whole pounds."""
    return "+".join(f"{int(part):,}" for part in weight.split("+")) if re.fullmatch(r"\d+(\+\d+)*", weight) else weight


class WeighFields(KeyForm):
    day_changed = Signal()

    def __init__(self, workspace: Workspace, scale: LiveScale) -> None:
        self.truck, self.source = Picker("truck", self._trucks), Picker("source", self._sources)
        self.trailer = Picker("trailer", self._trailers)
        self.pickers = {"truck": self.truck, "trailer": self.trailer, "source": self.source}
        editors = {
            "truck": self.truck,
            "trailer": self.trailer,
            "driver": LineEditor(),
            "gross_lb": LineEditor(number=True),
            "tare_lb": LineEditor(number=True),
            "source": self.source,
            "landing": LineEditor(),
            "deduction_lb": LineEditor(number=True),
            **{name: LineEditor() for name in ("deduction_reason", "rejected", "material", "destination", "ticket")},
            "date": DateEditor(lambda: workspace.project.setup.definition.date_order or "mdy"),
            "time": LineEditor(),
            "moisture_pct": LineEditor(number=True),
            "note": LineEditor(),
        }
        super().__init__(workspace, Load, editors)
        self.scale = scale
        self.marks: dict[str, str] = {}  # for the weights that were not typed
        self.waiting: Values = {}  # the truck's weigh-in, if it is in the yard
        self.ticket_is_typed = False
        self.own_number_wanted = False  # the number of a paper book was cleared
        self.tare_dropped = False  # another date took the stored tare away, and the clerk has not been told
        self._filled: set[str] = set()  # fields that go with the truck, and change when it does
        self.cases: set[str] = set()
        self._filled_cases: set[str] = set()
        self.trailers_pulled: list[str] = []  # by a tractor that swaps them, whose trailer must be named
        self._known_trailers: list[str] | None = None
        self.stored: trips.StoredTare | None = None
        self.readings = Readings()
        self.case_menu = CaseMenu(self)
        self._day = dt.date.today()
        self._remarks = {name: label(" ", "caption") for name in ("truck", "gross_lb", "tare_lb")}
        self.other_day = Notice()
        self.net = label("Net —", "heading")
        self.net.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.save_button, self.weigh_in_button = QPushButton("Save"), QPushButton("Weigh in (F4)")
        self.save_button.setProperty("role", "primary")
        self._lay_out()
        self.truck.picked.connect(self._truck_picked)
        self.trailer.picked.connect(self._trailer_picked)
        self.source.picked.connect(self._source_picked)
        self.set_cases(())
        editors["date"].editingFinished.connect(self.look_at_day)

    def _lay_out(self) -> None:
        for name, hint in (("truck", "Its number or name"), ("date", "Today"), ("time", "Now")):
            self.editors[name].setPlaceholderText(hint)
        self.editors["moisture_pct"].setPlaceholderText("If known")
        for name in self._remarks:
            self.editors[name].setProperty("role", "main")
        truck, gross, tare = (self.field(name, remark) for name, remark in self._remarks.items())
        for name, hint in (
            ("deduction_reason", "Rock, dirt or snow"),
            ("rejected", "Why"),
            ("material", "Such as ash"),
        ):
            self.editors[name].setPlaceholderText(hint)
        field, optional = self.field, self.optional_row
        self._source_row = optional(("source", 1), ("landing", 1))
        self._rows = {
            name: optional(*((each, 1) for each in case.fields)) for name, case in CASES.items() if case.fields
        }
        self.setLayout(
            column(
                self.other_day,
                truck,
                self._rows[TRAILER],
                row((gross, 1), (tare, 1)),
                self._source_row,
                *(self._rows[name] for name in (OUTBOUND, DEDUCTION, REJECTED)),
                row((self.net, 1), self.weigh_in_button, self.save_button),
                self.notice,
                self.questions,
                row((field("ticket"), 5), (field("date"), 5), (field("time"), 3)),
                row((field("moisture_pct"), 5), (field("note"), 8)),
                gap=4,
            )
        )

    def _trucks(self) -> Choices:
        setup, waiting = self.project.setup, yard.waiting(self.project)
        choices: dict[str, str | None] = {}
        for id_, name in setup.names("vehicle").items():
            hauls = setup.vehicles[id_].use in _HAULS and not setup.vehicles[id_].retired
            choices[name] = "in the yard" if id_ in waiting else "" if hauls else None
        return choices

    def _trailers(self) -> Choices:
        if self._known_trailers is None:
            self._known_trailers = trips.trailers(self.project, self.day)
        pulled = dict.fromkeys(self.trailers_pulled, "pulled lately")
        return {**dict.fromkeys((*self._known_trailers, NO_TRAILER), ""), **pulled}

    def _sources(self) -> Choices:
        setup = self.project.setup
        linked = {link.source for link in setup.links}
        outside = {id_ for id_ in setup.sources if id_ not in linked and not setup.is_eligible(id_)}
        return {name: "not eligible" * (id_ in outside) for id_, name in setup.names("source").items()}

    @property
    def day(self) -> dt.date:
        """The day that is being entered. With the date left blank, it turns at midnight."""
        with contextlib.suppress(Refused):
            if typed := self.editors["date"].typed():
                return parse_date(typed)
        return dt.date.today()

    def look_at_day(self) -> None:
        if self.day != self._day:
            self._day = self.day
            if self.marks.get("tare_from") == "stored" or not self.editors["tare_lb"].typed():
                had_one = self.tare_dropped or self.marks.get("tare_from") == "stored"
                self.fill_tare()
                self.tare_dropped = had_one and not self.editors["tare_lb"].typed()
            self.offer_ticket()
            self.day_changed.emit()
        self._show_day()

    def _show_day(self) -> None:
        """Above the fields, as the date itself is out of sight on a small screen."""
        self.other_day.say("" if self._day == dt.date.today() else f"Dated {self._day}, not today.", "warning")

    def offer_ticket(self) -> None:
        if not self.ticket_is_typed and not self.workspace.read_only:
            number = ticket_numbers.next_ticket(self.project, self.day, own=self.own_number_wanted)
            if number != self.editors["ticket"].text():
                self.editors["ticket"].fill(number)

    def _truck_id(self) -> str:
        return self.project.setup.id_of("vehicle", self.truck.name) or ""

    @property
    def trailer_name(self) -> str:
        return "" if self.trailer.name == NO_TRAILER else self.trailer.name

    @property
    def trailer_is_open(self) -> bool:
        """Whether it has yet to be said which trailer the truck has."""
        return not self.trailer.name and bool(self.trailers_pulled or self.trailer.typed())

    @property
    def case_values(self) -> dict[str, str]:
        return {field: text for name in self.cases for field, text in CASES[name].values.items()}

    @property
    def weights(self) -> tuple[str, str]:
        """The weight on the way in, and the one on the way out."""
        return weighing.weights_in_order(self.case_values)

    @property
    def weight_wanted(self) -> str:
        """The weight that the truck has now, and that Enter reads."""
        if REJECTED in self.cases or (self.marks.get("tare_from") == "stored" and not self.waiting):
            return "gross_lb"
        return self.weights[bool(self.waiting)]

    def set_cases(self, cases: Iterable[str]) -> None:
        """Show their fields. What is hidden is emptied, so that nothing is saved unseen."""
        self.cases = set(cases)
        self.case_menu.tick(self.cases)
        hidden = [field for name, case in CASES.items() if name not in self.cases for field in case.fields]
        hidden += ("source", "landing") * (OUTBOUND in self.cases)
        for name in hidden:
            self.editors[name].fill("")
        for name, shown_row in self._rows.items():
            shown_row.setVisible(name in self.cases)
        self._source_row.setVisible(OUTBOUND not in self.cases)
        self.editors["tare_lb"].setEnabled(REJECTED not in self.cases)
        if REJECTED in self.cases:
            self.drop_weight("tare_lb")

    def _truck_picked(self) -> None:
        for name in self._filled:
            self.editors[name].fill("")
            self._unmark(name)
        self.ticket_is_typed &= "ticket" not in self._filled
        self._filled, chosen = set(), self.cases - self._filled_cases
        truck = self._truck_id()
        self.waiting = waiting = yard.waiting(self.project).get(truck, {})
        if waiting:
            known = {**waiting, "source": self.project.setup.name(waiting.get("source", ""))}
            known.update({name: _with_commas(waiting[name]) for name in waiting.keys() & _MARKS_OF})
            self.trailers_pulled = []
            chosen -= {OUTBOUND, *CASES[OUTBOUND].excludes * ("direction" in waiting)}
        else:
            known, self.trailers_pulled = trips.last_trip(self.project, truck, self.day) if truck else ({}, [])
            if self.source.typed() not in ("", known.get("source")) or chosen & {*CASES[OUTBOUND].excludes}:
                known = {
                    name: text for name, text in known.items() if name not in ("direction", *CASES[OUTBOUND].fields)
                }
            if self.source.typed() not in ("", known.get("source")):
                known = {name: text for name, text in known.items() if name not in ("source", "landing")}
        for name in known.keys() & self.editors.keys() - {"truck", "date", "time"}:
            if waiting or not self.editors[name].typed():
                self.editors[name].fill(known[name])
                self._filled.add(name)
        self._filled_cases = (cases_of(known) | {*[TRAILER] * bool(self.trailers_pulled)}) - chosen
        self.set_cases(chosen | self._filled_cases)
        if waiting:
            self._unmark(first := self.weights[0])
            self.marks[_MARKS_OF[first][0]] = waiting[_MARKS_OF[first][0]]
            self.ticket_is_typed |= "ticket" in waiting
        self.offer_ticket()
        self.fill_tare(keep=bool(self.editors["tare_lb"].typed()))
        self.draft.typed()
        self.say(self.hint())

    def _trailer_picked(self) -> None:
        self._filled.discard("trailer")
        self.renew_tare()
        self.draft.typed()

    def renew_tare(self) -> None:
        """A stored tare follows the trailer and the kind of load. One that was weighed or typed stays."""
        self.fill_tare(keep=bool(self.editors["tare_lb"].typed()) and self.marks.get("tare_from") != "stored")

    def _source_picked(self) -> None:
        if "landing" in self._filled or not self.editors["landing"].typed():
            source = self.project.setup.id_of("source", self.source.name)
            self.editors["landing"].fill(trips.last_landing(self.project, source, self.day) if source else "")
            self._filled.add("landing")
        self._filled.discard("source")
        self.draft.typed()

    def fill_tare(self, *, keep: bool = False, even_in_the_yard: bool = False) -> None:
        """Put in the stored tare of the tractor and trailer, if they have one that may be used."""
        truck, self.tare_dropped = self._truck_id(), False
        applies = truck and not self.trailer_is_open and not self.cases & {REJECTED, PARTLY}
        self.stored = stored = trips.stored_tare(self.project, truck, self.trailer_name, self.day) if applies else None
        if not keep and "tare_lb" not in self.waiting:
            self.drop_weight("tare_lb")
            if stored and stored.usable and (even_in_the_yard or not self.waiting):
                marks = {"tare_from": "stored", "tare_date": str(stored.weighed)}
                self.take_weight("tare_lb", shown(stored.pounds, None), marks)
                self._filled.add("tare_lb")
        self._describe()

    def take_weight(self, name: str, text: str, marks: Values) -> None:
        self.drop_weight(name)
        self.editors[name].fill(text)
        self.marks.update(marks)
        self.draft.typed()
        self._describe()

    def drop_weight(self, name: str) -> None:
        self.editors[name].fill("")
        self._unmark(name)
        self._filled.discard(name)

    def _unmark(self, name: str) -> None:
        self.readings.on_form.pop(name, None)
        for mark in _MARKS_OF.get(name, ()):
            self.marks.pop(mark, None)

    def edited(self, name: str) -> None:
        self._unmark(name)
        self._filled.discard(name)
        if name == "ticket":
            self.ticket_is_typed = bool(self.editors[name].typed())
            self.own_number_wanted = not self.ticket_is_typed
        if name == "trailer":
            self.renew_tare()
        elif name in (*_MARKS_OF, "deduction_lb"):
            self._describe()
        super().edited(name)

    def _describe(self) -> None:
        typed, marks, is_new = self.typed(), self.marks, bool(self.truck.name) and not self._truck_id()
        said = {
            "truck": remarks.on_truck(self.waiting, is_new=is_new, outbound=OUTBOUND in self.cases),
            "gross_lb": remarks.on_weight(typed["gross_lb"], marks.get("gross_from", "")),
            "tare_lb": remarks.on_tare(typed["tare_lb"], marks, self.stored, partly=PARTLY in self.cases),
        }
        for name, (text, tone) in said.items():
            self._remarks[name].setText(text)
            set_tone(self._remarks[name], tone)
        self.net.setText("Rejected" if REJECTED in self.cases else remarks.net(typed))

    def clear(self, kept: Values | None = None) -> None:
        super().clear()
        self.marks, self.waiting, self._filled, self.stored = {}, {}, set(), None
        self._filled_cases, self.trailers_pulled, self._known_trailers = set(), [], None
        self.readings.on_form.clear()
        self.set_cases(())
        self.ticket_is_typed = self.own_number_wanted = self.tare_dropped = False
        for name, text in (kept or {}).items():
            self.editors[name].fill(text)
        self.offer_ticket()
        self.look_at_day()
        self._describe()

    def state(self) -> object:
        return {
            "typed": self.typed(),
            "picked": [name for name, picker in self.pickers.items() if picker.name],
            "marks": self.marks,
            "cases": sorted(self.cases),
            "trailers": self.trailers_pulled,
            "filled": sorted(self._filled),
            "ticket_is_typed": self.ticket_is_typed,
        }

    def restore_draft(self) -> bool:
        """Put back what was half typed, unless the crash came just after it was saved."""
        try:
            kept = self.draft.kept()
            typed = {name: str(dict(kept["typed"]).get(name, "")) for name in self.editors}
            cases, trailers = set(kept.get("cases", ())) & CASES.keys(), list(map(str, kept.get("trailers", ())))
            marks = Load.clean(dict(kept["marks"]))
            picked, filled = set(kept["picked"]), set(kept["filled"]) & self.editors.keys()
            ticket_is_typed = bool(kept["ticket_is_typed"])
        except (TypeError, KeyError, ValueError, Refused):
            return False
        truck = self.project.setup.id_of("vehicle", typed["truck"])
        if not any(text for name, text in typed.items() if name != "ticket") or (
            truck and weighing.is_issued(self.project, typed["ticket"], truck)
        ):
            return False
        self.set_cases(cases)
        self.trailers_pulled = trailers
        for name, text in typed.items():
            (self.editors[name].fill if name in picked else self.editors[name].setText)(text)
        self.marks, self._filled, self.ticket_is_typed = marks, filled, ticket_is_typed
        self.waiting = yard.waiting(self.project).get(self._truck_id(), {})
        self._day = self.day
        self._show_day()
        self.fill_tare(keep=True)
        return True
