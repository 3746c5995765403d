"""The fields of a weighing, what picking a truck fills in, and where each weight came from."""

import contextlib
import datetime as dt
from decimal import Decimal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QSizePolicy

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import Refused
from biomass_desktop.project.scale_house import ticket_numbers, weighing
from biomass_desktop.records.base import Values
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import parse_date
from biomass_desktop.ui.scale_house.key_form import KeyForm
from biomass_desktop.ui.scale_house.live_scale import LiveScale
from biomass_desktop.ui.scale_house.picker import Choices, Picker
from biomass_desktop.ui.widgets.editors import DateEditor, LineEditor
from biomass_desktop.ui.widgets.layout import Notice, column, label, row, set_tone
from biomass_desktop.ui.workspace import Workspace

_HAULS = ("", "chip van", "other")
_MARKS_OF = {"gross_lb": ("gross_from",), "tare_lb": ("tare_from", "tare_date")}


def _in_short(day: dt.date) -> str:
    return f"{day:%b} {day.day}" if abs((dt.date.today() - day).days) < 300 else f"{day:%b %Y}"


class WeighFields(KeyForm):
    day_changed = Signal()

    def __init__(self, workspace: Workspace, scale: LiveScale) -> None:
        self.truck, self.source = Picker("truck", self._trucks), Picker("source", self._sources)
        editors = {
            "truck": self.truck,
            "gross_lb": LineEditor(number=True),
            "tare_lb": LineEditor(number=True),
            "source": self.source,
            "landing": LineEditor(),
            "ticket": LineEditor(),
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
        self._stored: weighing.StoredTare | None = None
        self._day = dt.date.today()
        self._remarks = {name: label(" ", "caption") for name in ("truck", "gross_lb", "tare_lb")}
        self.other_day = Notice()
        self.net = label("Net —", "heading")
        self.net.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.save_button, self.weigh_in_button = QPushButton("Save"), QPushButton("Weigh in (F4)")
        self.save_button.setProperty("role", "primary")
        self._lay_out()
        self.truck.picked.connect(self._truck_picked)
        self.source.picked.connect(self._source_picked)
        editors["date"].editingFinished.connect(self.look_at_day)

    def _lay_out(self) -> None:
        for name, hint in (("truck", "Its number or name"), ("date", "Today"), ("time", "Now")):
            self.editors[name].setPlaceholderText(hint)
        self.editors["moisture_pct"].setPlaceholderText("If known")
        for name in self._remarks:
            self.editors[name].setProperty("role", "main")
        truck, gross, tare = (self.field(name, remark) for name, remark in self._remarks.items())
        field = self.field
        self.setLayout(
            column(
                self.other_day,
                truck,
                row((gross, 1), (tare, 1)),
                row((field("source"), 1), (field("landing"), 1)),
                row((self.net, 1), self.weigh_in_button, self.save_button),
                self.notice,
                self.confirm_button,
                row((field("ticket"), 5), (field("date"), 5), (field("time"), 3)),
                row((field("moisture_pct"), 5), (field("note"), 8)),
                gap=4,
            )
        )

    def _trucks(self) -> Choices:
        setup, yard = self.project.setup, weighing.yard(self.project)
        choices: dict[str, str | None] = {}
        for id_, name in setup.names("vehicle").items():
            hauls = setup.vehicles[id_].use in _HAULS and not setup.vehicles[id_].retired
            choices[name] = "in the yard" if id_ in yard else "" if hauls else None
        return choices

    def _sources(self) -> Choices:
        setup = self.project.setup
        return {name: "" if setup.is_eligible(id_) else "not eligible" for id_, name in setup.names("source").items()}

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
            if "tare_lb" in self._filled or not self.editors["tare_lb"].typed():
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

    def _truck_picked(self) -> None:
        for name in self._filled:
            self.editors[name].fill("")
            self._unmark(name)
        self.ticket_is_typed &= "ticket" not in self._filled
        self._filled = set()
        truck, setup = self._truck_id(), self.project.setup
        self.waiting = waiting = weighing.yard(self.project).get(truck, {})
        trip = weighing.last_trip(self.project, truck, self.day) if truck else weighing.LastTrip()
        known = dict(waiting or {"source": trip.source, "landing": trip.landing})
        known["source"] = setup.name(known["source"])
        if not waiting and self.source.typed() not in ("", known["source"]):
            known = {}
        for name in known.keys() & self.editors.keys() - {"truck", "date", "time"}:
            if waiting or not self.editors[name].typed():
                self.editors[name].fill(known[name])
                self._filled.add(name)
        if waiting:
            self.marks["gross_from"] = waiting["gross_from"]
            self.ticket_is_typed |= "ticket" in waiting
        self.offer_ticket()
        self.fill_tare(keep=bool(self.editors["tare_lb"].typed()))
        self.draft.typed()
        self.say(self.hint())

    def _source_picked(self) -> None:
        if "landing" in self._filled or not self.editors["landing"].typed():
            source = self.project.setup.id_of("source", self.source.name)
            self.editors["landing"].fill(weighing.last_landing(self.project, source, self.day) if source else "")
            self._filled.add("landing")
        self._filled.discard("source")
        self.draft.typed()

    def fill_tare(self, *, keep: bool = False, even_in_the_yard: bool = False) -> None:
        """Put in the truck's stored tare, if it has one that may be used."""
        truck, self.tare_dropped = self._truck_id(), False
        self._stored = stored = weighing.last_trip(self.project, truck, self.day).tare if truck else None
        if not keep:
            self.editors["tare_lb"].fill("")
            self._unmark("tare_lb")
            if stored and not stored.expired and (even_in_the_yard or not self.waiting):
                self.take_weight("tare_lb", stored.pounds, {"tare_from": "stored", "tare_date": str(stored.weighed)})
                self._filled.add("tare_lb")
        self._describe()

    def take_weight(self, name: str, pounds: Decimal, marks: Values) -> None:
        self.editors[name].fill(shown(pounds, None))
        self._unmark(name)
        self._filled.discard(name)
        self.marks.update(marks)
        self.draft.typed()
        self._describe()

    def _unmark(self, name: str) -> None:
        for mark in _MARKS_OF.get(name, ()):
            self.marks.pop(mark, None)

    def edited(self, name: str) -> None:
        self._unmark(name)
        self._filled.discard(name)
        if name == "ticket":
            self.ticket_is_typed = bool(self.editors[name].typed())
            self.own_number_wanted = not self.ticket_is_typed
        if name in _MARKS_OF:
            self._describe()
        super().edited(name)

    def hint(self) -> str:
        typed = self.typed()
        read = "Press Enter to read the scale, or type" if self.scale.is_set_up else "Type"
        if not self.truck.name:
            return "Type the truck, then Enter."
        if self.waiting and not typed["tare_lb"]:
            return f"{read} the tare." + " F7 uses the stored tare." * bool(self._stored and not self._stored.expired)
        if not typed["gross_lb"]:
            return f"{read} the gross."
        if not typed["tare_lb"] and self.focused() == "gross_lb":
            return "Enter goes on to the tare."
        if not typed["tare_lb"]:
            return "Type the tare, or leave it blank to weigh the truck in. Then press Enter."
        return "Enter saves the ticket." if typed["source"] else "Type the source, then press Enter."

    def _describe(self) -> None:
        """The remarks under the truck and the weights, and the net."""
        typed, stored, setup = self.typed(), self._stored, self.project.setup
        remarks = dict.fromkeys(self._remarks, (" ", ""))
        if self.waiting:
            since = (
                self.waiting.get("time", "") if self.waiting["date"] == str(dt.date.today()) else self.waiting["date"]
            )
            remarks["truck"] = f"Weighing out; in the yard since {since}", "good"
        elif self.truck.name and not setup.id_of("vehicle", self.truck.name):
            remarks["truck"] = "New truck: will be added as a diesel chip van", "warning"
        for name, (mark, *_) in _MARKS_OF.items():
            if typed[name]:
                remarks[name] = "from the scale" if self.marks.get(mark) == "scale" else "typed", ""
        if self.marks.get("tare_from") == "stored":
            remarks["tare_lb"] = f"stored {_in_short(dt.date.fromisoformat(self.marks['tare_date']))}", ""
        elif stored and stored.expired and not typed["tare_lb"]:
            remarks["tare_lb"] = f"expired: {_in_short(stored.weighed)}", "warning"
        for name, (text, tone) in remarks.items():
            self._remarks[name].setText(text)
            set_tone(self._remarks[name], tone)
        self.net.setText(f"Net {self._net(typed)}")

    @staticmethod
    def _net(typed: Values) -> str:
        with contextlib.suppress(Refused, KeyError):
            weights = Load.clean({name: typed[name] for name in _MARKS_OF})
            gross, tare = (Load.fields()[name].type.read(weights[name]) for name in _MARKS_OF)
            if isinstance(gross, Decimal) and isinstance(tare, Decimal) and gross > tare:
                return f"{shown(gross - tare, 0)} lb"
        return "—"

    def clear(self, kept: Values | None = None) -> None:
        super().clear()
        self.marks, self.waiting, self._filled, self._stored = {}, {}, set(), None
        self.ticket_is_typed = self.own_number_wanted = self.tare_dropped = False
        for name, text in (kept or {}).items():
            self.editors[name].fill(text)
        self.offer_ticket()
        self.look_at_day()
        self._describe()

    def state(self) -> object:
        return {
            "typed": self.typed(),
            "picked": [name for name, picker in (("truck", self.truck), ("source", self.source)) if picker.name],
            "marks": self.marks,
            "filled": sorted(self._filled),
            "ticket_is_typed": self.ticket_is_typed,
        }

    def restore_draft(self) -> bool:
        """Put back what was half typed, unless the crash came just after it was saved."""
        try:
            kept = self.draft.kept()
            typed = {name: str(kept["typed"][name]) for name in self.editors}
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
        for name, text in typed.items():
            (self.editors[name].fill if name in picked else self.editors[name].setText)(text)
        self.marks, self._filled, self.ticket_is_typed = marks, filled, ticket_is_typed
        self.waiting = weighing.yard(self.project).get(self._truck_id(), {})
        self._day = self.day
        self._show_day()
        self.fill_tare(keep=True)
        return True
