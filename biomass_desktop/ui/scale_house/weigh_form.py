"""The form that a truck is weighed on."""

import contextlib
import datetime as dt
from collections.abc import Iterator
from decimal import Decimal

from PySide6.QtCore import Signal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.change import Change
from biomass_desktop.project.scale_house import ticket_numbers, weighing
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.base import plain
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.ui.scale_house.live_scale import LiveScale
from biomass_desktop.ui.scale_house.station import weigher
from biomass_desktop.ui.scale_house.weigh_fields import WeighFields
from biomass_desktop.ui.workspace import Workspace

_MARKS = {"gross_lb": "gross_from", "tare_lb": "tare_from"}
_STILL_LOADED = Decimal("0.98")  # of the gross
_TRY_AGAIN = "Try again, or type the weight."


class WeighForm(WeighFields):
    """What the keys do. `WeighFields` holds the fields, and what a truck fills in."""

    issued = Signal(str)  # the new load's id

    def __init__(self, workspace: Workspace, scale: LiveScale) -> None:
        super().__init__(workspace, scale)
        self.is_saving = False
        self.save_button.clicked.connect(lambda: self.attempt(self.save))
        self.weigh_in_button.clicked.connect(lambda: self.attempt(self.weigh_in))
        scale.settled.connect(self._scale_settled)

    def _scale_settled(self) -> None:
        if self.notice.text().endswith(_TRY_AGAIN):
            self.say(self.hint())

    def advance(self) -> None:
        at, blank = self.focused(), {name for name, text in self.typed().items() if not text}
        if "truck" in blank and not self.truck.list.isVisible():
            self.focus("truck")
            return
        self._settle("truck")
        if at == "source":
            self._settle("source")
        # An empty weight is read from the scale. The tare only on the way out, as the truck is still loaded before.
        wanted = "tare_lb" if self.waiting else "gross_lb"
        if at == wanted and at in blank:
            if not self.scale.is_set_up:
                raise Load.fields()[at].error("type the weight.")
            self.capture()
        blank = {name for name, text in self.typed().items() if not text}
        if at == "truck" or wanted in blank:
            self.focus(wanted)
        elif "tare_lb" in blank and self.tare_dropped:
            self.tare_dropped = False
            cause = f"{self.truck.name} has no stored tare for {self.day}. Type it, or leave it blank to weigh in."
            raise Load.fields()["tare_lb"].error(cause)
        elif "tare_lb" in blank and at == "gross_lb":
            self.focus("tare_lb")
        elif "source" in blank and at != "source":
            self.focus("source")
        else:
            self.attempt(self.weigh_in if "tare_lb" in blank else self.save)
            return
        self.say(self.hint())

    def capture(self) -> None:
        name = "tare_lb" if self.focused() == "tare_lb" or self.waiting else "gross_lb"
        try:
            pounds = self.scale.capture()
        except Refused as refusal:
            raise FieldError(name, f"{refusal} {_TRY_AGAIN}") from refusal
        if self.waiting and pounds > (Load.read(self.waiting).gross_lb or 0) * _STILL_LOADED:
            raise FieldError(name, f"The scale shows {shown(pounds, 0)} lb: the truck is still loaded.")
        self.take_weight(name, pounds, {_MARKS[name]: "scale"})
        self.say(self.hint())

    def _settle(self, name: str) -> None:
        picker = self.truck if name == "truck" else self.source
        if not picker.settle():
            picker.setFocus()
            picker.settle()  # opens its list
            cause = f"which is {quoted(picker.typed())}? Choose with the Down key, or type more."
            raise Load.fields()[name].error(cause)

    def _values(self) -> dict[str, str]:
        """What was typed, with the date, the time and where each weight came from."""
        self._settle("truck")
        self._settle("source")
        now, typed = dt.datetime.now(), self.typed()
        when = {"date": str(now.date()), "time": f"{now:%H:%M}"}
        if self.waiting and self.waiting["date"] != when["date"] and not typed["date"]:
            # A load is delivered on the day that its gross is weighed.
            when = {"date": self.waiting["date"], "time": self.waiting.get("time", ""), "tare_date": when["date"]}
        elif typed["date"] not in ("", when["date"]):
            when = {}
        marks = {mark: "typed" for name, mark in _MARKS.items() if typed[name]}
        given = {name: text for name, text in typed.items() if text}
        return {**when, **given, **marks, **self.marks, "weigher": weigher(self.project)}

    def _warnings(self, load: Load) -> Iterator[FieldError]:
        if load.source not in self.project.setup.sources:
            yield load.error("source", f"{quoted(self.source.typed())} is new to this project, and will be added.")
        before = set(map(str, warnings_for(self.project, Load.read(self.waiting)))) if self.waiting else set()
        yield from (each for each in warnings_for(self.project, load) if str(each) not in before)

    @contextlib.contextmanager
    def _saving(self) -> Iterator[Change]:
        self.is_saving = True
        try:
            with self.workspace.changing() as change:
                yield change
        finally:
            self.is_saving = False

    def _checked(self) -> tuple[dict[str, str], Load, list[FieldError]]:
        """What would be saved, and what is unusual about it."""
        values = self._values()
        try:
            load = weighing.proposed(self.project, values)
        except FieldError as error:
            # On the way out it is the tare that was just typed.
            if self.waiting and error.field == "gross_lb" and "gross_from" in self.marks:
                raise FieldError("tare_lb", str(error)) from error
            raise
        if load.tare_from == "stored":
            self._check_stored_tare(load)
        unusual = list(self._warnings(load))
        if unusual and self.waiting:
            weighing.require_waiting(self.project, self.waiting)  # rather than ask about what will be refused
        return values, load, unusual

    def save(self) -> None:
        with self.project.snapshot():
            values, load, unusual = self._checked()
        if not self.passes(unusual):
            return
        with self._saving() as change:
            if not self.ticket_is_typed:
                # Numbered under the write lock, in case another window has just taken the number on show.
                values["ticket"] = ticket_numbers.next_ticket(self.project, load.date, own=self.own_number_wanted)
            load_id = weighing.issue(self.project, change, values, self.waiting)
        ticket_numbers.mark_issued(self.project, values["ticket"])
        net = f"Net {shown(load.wet_tons * LB_PER_TON, 0)} lb, {shown(load.wet_tons)} green tons."
        dated = "" if load.date == dt.date.today() else f" of {load.date}"
        self._next_truck(f"{net}\nSaved {values['ticket']}{dated}: {values['truck']} from {values['source']}.")
        self.issued.emit(load_id)

    def _check_stored_tare(self, load: Load) -> None:
        stored = weighing.last_trip(self.project, load.truck, load.date).tare
        if not stored or stored.expired or plain(stored.pounds) != plain(load.tare_lb or stored.pounds):
            self.fill_tare()
            raise load.error("tare_lb", "the stored tare has changed or expired since it was filled in. Check it.")

    def weigh_in(self) -> None:
        self._settle("truck")
        if self.waiting:
            raise Load.fields()["tare_lb"].error(f"{self.truck.name} is in the yard already. Weigh it out.")
        if self.truck.name and not self.editors["gross_lb"].typed() and self.scale.is_set_up:
            self.focus("gross_lb")
            self.capture()
        values = {name: text for name, text in self._values().items() if not name.startswith("tare_")}
        if not self.ticket_is_typed:
            values.pop("ticket", None)
        load = weighing.proposed(self.project, values, weighing_in=True)
        if self.passes(self._warnings(load)):
            with self._saving() as change:
                weighing.weigh_in(self.project, change, values)
            gross = shown(load.gross_lb, 0)
            self._next_truck(f"{values['truck']} is in the yard at {gross} lb.\nPick it again to weigh it out.")

    def _next_truck(self, news: str) -> None:
        """An earlier day stays, for a pile of paper tickets."""
        self.clear({} if self.day == dt.date.today() else {"date": str(self.day)})
        self.say(news, "good")
        self.focus("truck")
