"""The form that a truck is weighed on."""

import contextlib
import datetime as dt
import re
from collections.abc import Iterator
from decimal import Decimal

from PySide6.QtCore import Signal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.change import Change
from biomass_desktop.project.scale_house import ticket_numbers, trips, weighing, yard
from biomass_desktop.project.scale_house.weight_warnings import OddTare, SameReading
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.base import plain
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.ui.scale_house.cases import CASES, OUTBOUND, REJECTED, TRAILER
from biomass_desktop.ui.scale_house.live_scale import LiveScale
from biomass_desktop.ui.scale_house.picker import matches
from biomass_desktop.ui.scale_house.prompts import prompt
from biomass_desktop.ui.scale_house.readings import Taken
from biomass_desktop.ui.scale_house.station import weigher
from biomass_desktop.ui.scale_house.weigh_fields import NO_TRAILER, WeighFields
from biomass_desktop.ui.workspace import Workspace

_MARKS = {"gross_lb": "gross_from", "tare_lb": "tare_from"}
_NEXT_IN_ROW = {"material": "destination", "deduction_lb": "deduction_reason"}
_UNCHANGED = Decimal("0.02")  # of the weight on the way in
_STILL_FULL = Decimal("0.75")  # of the gross, above which a weight out may be the truck's next load
_TRUCK_WEIGHT = re.compile(r"[1-9]\d\d?,?\d{3}")  # five or six digits
_TRY_AGAIN = "Try again, or type the weight."
_NEXT_LOAD = "If it is back with another load, first finish this ticket with F7 or a typed tare."


class WeighForm(WeighFields):
    """What the keys do. `WeighFields` holds the fields, and what a truck fills in."""

    issued = Signal(str)  # the new load's id

    def __init__(self, workspace: Workspace, scale: LiveScale) -> None:
        super().__init__(workspace, scale)
        self.save_button.clicked.connect(lambda: self.attempt(self.save))
        self.weigh_in_button.clicked.connect(lambda: self.attempt(self.weigh_in))
        self.case_menu.wanted.connect(lambda name: self.attempt(lambda: self.toggle(name)))
        scale.settled.connect(self._scale_settled)

    def _scale_settled(self) -> None:
        if self.notice.text().endswith(_TRY_AGAIN):
            self.say(self.hint())

    def hint(self) -> str:
        return prompt(self)

    def toggle(self, name: str) -> None:
        """Turn a case on, and go to its first field; or turn it off."""
        case = CASES[name]
        self.case_menu.tick(self.cases)
        self._settle("truck")
        if self.waiting and (name == OUTBOUND or (OUTBOUND in self.cases and OUTBOUND in case.excludes)):
            was = "an outbound load" if OUTBOUND in self.cases else "a delivery"
            raise Refused(f"{self.truck.name} weighed in as {was}. To change that, void it in the yard first.")
        wanted = name == TRAILER or name not in self.cases
        self.set_cases((self.cases - {*case.excludes}) | {name} if wanted else self.cases - {name})
        self.renew_tare()
        self.draft.typed()
        if not self.truck.name:
            self.focus("truck")
        else:
            self.focus(case.fields[0] if wanted and case.fields else self.weight_wanted)
        self.say(self.hint())

    def advance(self) -> None:
        at = self.focused()
        if not self.truck.typed() and not self.truck.list.isVisible():
            self.focus("truck")
            return
        self._settle("truck")
        if at in self.pickers:
            self._settle(at)
        if at == "trailer":
            self._require_trailer()
        text = self.editors[at].typed() if at in _MARKS else None
        if text and not text.endswith("+"):
            Load.clean({at: text})  # a slip is refused where it was made, not two fields on
        if at == self.weight_wanted and not text and not self.scale.is_set_up:
            raise Load.fields()[at].error("type the weight.")
        if (at == self.weight_wanted and not text) or (text and text.endswith("+") and self.scale.is_set_up):
            self.capture()
        if following := self._next_field(at):
            self.focus(following)
            self.say(self.hint())
        elif REJECTED in self.cases or self.editors[self.weights[1]].typed():
            self.attempt(self.save)
        else:
            self.attempt(self.weigh_in)

    def meant_for_later(self, field: str, typed: str) -> str:
        if field in self.pickers:
            if self.pickers[field].has_match:
                return ""
            if _TRUCK_WEIGHT.fullmatch(typed):
                return "a weight"
        trucks = self.project.setup.names("vehicle").values()
        is_truck = field in (*_MARKS, "source", "deduction_lb", "moisture_pct") and matches(typed, trucks).sure
        return "the next truck" if is_truck else ""

    def _next_field(self, at: str) -> str:
        """Where Enter goes. Nowhere, if the truck can be saved or weighed in."""
        blank = {name for name, text in self.typed().items() if not text}
        first, second = self.weights
        if self.trailer_is_open:
            return "trailer"
        if at not in blank and _NEXT_IN_ROW.get(at) in blank:
            return _NEXT_IN_ROW[at]
        if at in ("truck", "trailer") or self.weight_wanted in blank:
            return self.weight_wanted
        if second in blank and REJECTED not in self.cases:
            if self.tare_dropped and second == "tare_lb":
                self.tare_dropped = False
                cause = f"{self.truck.name} has no stored tare for {self.day}. Type it, or leave it blank to weigh in."
                raise Load.fields()["tare_lb"].error(cause)
            if at == first:
                return second
        needed = [*["source"] * (OUTBOUND not in self.cases), *self._needed_by_cases()]
        following = next((name for name in needed if name in blank), "")
        return "" if following == at else following

    def _needed_by_cases(self) -> dict[str, str]:
        """Each field, with the key of the case that needs it."""
        return {field: case.key for name, case in CASES.items() if name in self.cases for field in case.needs}

    def edited(self, name: str) -> None:
        """A plus sign keeps what the scale shows as the first part of a long truck's weight."""
        if name in _MARKS and self.scale.is_set_up and (text := self.editors[name].typed()).endswith("+"):
            if text == "+":
                self.attempt(lambda: self._read(name, more=True))
                return
            if text == f"{self._as_read(self.readings.on_form.get(name, []))}+":
                self.draft.typed()
                self.say(self.hint())
                return
        super().edited(name)

    @staticmethod
    def _as_read(parts: list[Taken]) -> str:
        return "+".join(shown(part.pounds, None) for part in parts)

    def capture(self) -> None:
        at = self.focused()
        in_parts = at in _MARKS and self.editors[at].typed().endswith("+")
        self._read(at if in_parts or (at in _MARKS and not self.waiting) else self.weight_wanted)

    def _read(self, name: str, *, more: bool = False) -> None:
        """Read the scale: as the next part of the weight if it ends in a plus sign, and otherwise as all of it."""
        text = self.editors[name].typed()
        before = text if text.endswith("+") and text != "+" else ""
        try:
            taken = Taken(self.scale.capture(), self.scale.emptied)
        except Refused as refusal:
            raise FieldError(name, f"{refusal} {_TRY_AGAIN}") from refusal
        if not before and not more:
            self._refuse_if_unchanged(name, taken.pounds)
        earlier = self.readings.on_form.get(name, []) if before else []
        all_read = not before or self.marks.get(_MARKS[name]) == "scale"
        marks = {_MARKS[name]: "scale"} if all_read else {}
        self.take_weight(name, f"{before}{self._as_read([taken])}{'+' * more}", marks)
        self.readings.on_form[name] = [*earlier, taken]
        self.editors[name].end(False)
        self.say(self.hint())

    def _refuse_if_unchanged(self, name: str, pounds: Decimal) -> None:
        if not self.waiting or name != self.weights[1]:
            return
        load, shows = Load.read(self.waiting), f"The scale shows {shown(pounds, 0)} lb"
        if load.gross_lb and pounds > load.gross_lb * (1 - _UNCHANGED):
            raise FieldError(name, f"{shows}: the truck is still loaded. To reject it, press Alt+R. {_NEXT_LOAD}")
        if load.tare_lb and pounds < load.tare_lb * (1 + _UNCHANGED):
            raise FieldError(name, f"{shows}: the truck is still empty.")

    def use_stored_tare(self) -> None:
        self._settle("truck")
        self._require_trailer()
        self.fill_tare(keep=True)
        if not self.stored or not self.stored.usable or "tare_lb" in self.waiting:
            raise Load.fields()["tare_lb"].error("there is no stored tare that may be used for this load.")
        self.fill_tare(even_in_the_yard=True)
        self.say(self.hint())

    def _settle(self, name: str) -> None:
        picker = self.pickers[name]
        if not picker.settle():
            picker.setFocus()
            picker.settle()  # opens its list
            cause = f"which is {quoted(picker.typed())}? Choose with the Down key, or type more."
            raise Load.fields()[name].error(cause)

    def _require_trailer(self) -> None:
        if self.trailer.typed():
            self._settle("trailer")
        if self.trailer_is_open:
            cause = f"{self.truck.name} changes trailers, and the tare depends on it. Type which, or {NO_TRAILER}."
            raise Load.fields()["trailer"].error(cause)

    def _values(self) -> dict[str, str]:
        """What was typed, with the date, the time and where each weight came from."""
        self._settle("truck")
        self._require_trailer()
        self._settle("source")
        now, typed = dt.datetime.now(), {**self.typed(), "trailer": self.trailer_name}
        for name, key in self._needed_by_cases().items():
            if not Load.clean({name: typed[name]}):
                raise Load.fields()[name].error(f"this is needed. If it does not apply, press {key} again.")
        when = {"date": str(now.date()), "time": f"{now:%H:%M}"} if typed["date"] in ("", str(now.date())) else {}
        marks = {mark: "typed" for name, mark in _MARKS.items() if typed[name]}
        given = {name: text for name, text in typed.items() if text}
        values = {**when, **given, **self.case_values, **marks, **self.marks, "weigher": weigher(self.project)}
        if not self.waiting:
            return values
        # A date that is typed is the ticket's own.
        weighed_in = {**self.waiting, "date": typed["date"]} if typed["date"] else self.waiting
        return weighing.weighed_out(weighed_in, {**values, **Load.clean({"time": values.get("time")})})

    def _warnings(self, load: Load) -> Iterator[FieldError]:
        of_the_scale = list(self.readings.warnings(self.truck.name, weighing_out=bool(self.waiting)))
        yield from of_the_scale
        yield from self._redated(load)
        before = set(map(str, warnings_for(self.project, Load.read(self.waiting)))) if self.waiting else set()
        gross_is_settled = of_the_scale or self.readings.vouch_for_gross or self.waiting.get("gross_lb")
        for each in warnings_for(self.project, load):
            if str(each) in before or (isinstance(each, SameReading) and gross_is_settled):
                continue
            if isinstance(each, OddTare):
                partly = " If part of the load is still on, press Alt+L." * load.is_delivery
                is_full = "gross_lb" in self.waiting and (load.tare_lb or 0) > (load.gross_lb or 0) * _STILL_FULL
                other = _NEXT_LOAD if is_full else "For another trailer, press Alt+T."
                yield FieldError(each.field, f"{each}{partly} {other}")
            else:
                yield each

    def _redated(self, load: Load) -> Iterator[FieldError]:
        """The date that was kept for a pile of paper tickets must not pass to a truck that is here now."""
        if not self.editors["date"].typed():
            return
        advice = f"but the ticket is dated {self.day}. Clear the date if that is wrong."
        if self.waiting and self.waiting["date"] != str(self.day) and self.day != dt.date.today():
            yield load.error("date", f"{self.truck.name} weighed in on {self.waiting['date']}, {advice}")
        elif not self.waiting and self.readings.on_form and self.day < dt.date.today():
            yield load.error("date", f"the scale was read just now, {advice}")

    def _eligibility(self, load: Load) -> tuple[bool, bool | None]:
        """Whether the source is settled, and the clerk's answer if it is a new one."""
        if load.direction or load.source in self.project.setup.sources:
            return True, None
        if self.project.setup.is_plant_only:  # there is no project to ask about
            return True, False
        question = (
            f"{quoted(self.source.typed())} is new. Is it part of the carbon project?"
            " If you are not sure, say no and tell the developer, who can change it."
        )
        answer = self.answer_to(load.error("source", question), "Yes, eligible", "No")
        return answer is not None, answer

    @contextlib.contextmanager
    def _saving(self, values: dict[str, str], day: dt.date) -> Iterator[Change]:
        with self.changing() as change:
            if not self.ticket_is_typed:
                # Numbered under the write lock, in case another window has just taken the number on show.
                values["ticket"] = ticket_numbers.next_ticket(self.project, day, own=self.own_number_wanted)
            yield change
        ticket_numbers.mark_issued(self.project, values["ticket"])
        self.readings.note_saved(values["truck"])

    def _checked(self) -> tuple[dict[str, str], Load, list[FieldError]]:
        """What would be saved, and what is unusual about it."""
        values = self._values()
        try:
            load = weighing.proposed(self.project, values)
        except FieldError as error:
            # On the way out it is the tare that was just typed.
            if "gross_lb" in self.waiting and error.field == "gross_lb" and "gross_from" in self.marks:
                raise FieldError("tare_lb", str(error)) from error
            raise
        if load.tare_from == "stored":
            self._check_stored_tare(load)
        unusual = list(self._warnings(load))
        if unusual and self.waiting:
            yard.require_waiting(self.project, self.waiting)  # rather than ask about what will be refused
        return values, load, unusual

    def save(self) -> None:
        with self.project.snapshot():
            values, load, unusual = self._checked()
        if not self.passes(unusual):
            return
        settled, eligible = self._eligibility(load)
        if settled:
            with self._saving(values, load.date) as change:
                load_id = weighing.issue(self.project, change, values, self.waiting, eligible=eligible)
            dated = "" if load.date == dt.date.today() else f" of {load.date}"
            whither = f"from {values['source']}" if "source" in values else f"with {load.material}"
            self._next_truck(f"{_outcome(load)}\nSaved {values['ticket']}{dated}: {values['truck']} {whither}.")
            self.issued.emit(load_id)

    def _check_stored_tare(self, load: Load) -> None:
        stored = trips.stored_tare(self.project, load.truck, load.trailer, self.day)
        if not stored or not stored.usable or plain(stored.pounds) != plain(load.tare_lb or stored.pounds):
            self.fill_tare()
            raise load.error("tare_lb", "the stored tare has changed or expired since it was filled in. Check it.")

    def weigh_in(self) -> None:
        self._settle("truck")
        first, second = self.weights
        if self.waiting:
            raise Load.fields()[second].error(f"{self.truck.name} is in the yard already. Weigh it out.")
        if REJECTED in self.cases:
            raise Load.fields()["rejected"].error("a rejected load needs no second weight. Press Enter to save it.")
        self._require_trailer()
        if self.marks.get(_MARKS[first]) == "stored":
            self.drop_weight(first)
        text = self.editors[first].typed()
        if self.truck.name and (not text or text.endswith("+")) and self.scale.is_set_up:
            self.focus(first)
            self._read(first)
        values = {name: text for name, text in self._values().items() if not name.startswith(second[:-2])}
        self.readings.on_form.pop(second, None)
        load = weighing.proposed(self.project, values, weighing_in=True)
        if not self.passes(self._warnings(load)):
            return
        settled, eligible = self._eligibility(load)
        if settled:
            with self._saving(values, load.date) as change:
                weighing.weigh_in(self.project, change, values, eligible=eligible)
            news = f"{values['truck']} is in the yard at {shown(getattr(load, first), 0)} lb."
            self._next_truck(f"Ticket {values['ticket']}: {news}\nPick it again to weigh it out.")

    def _next_truck(self, news: str) -> None:
        """An earlier day stays, for a pile of paper tickets."""
        self.clear({} if self.day == dt.date.today() else {"date": str(self.day)})
        self.say(news, "good")
        self.focus("truck")


def _outcome(load: Load) -> str:
    if load.rejected:
        return "Rejected, with no tons."
    if load.direction:
        return f"Outbound: net {shown(load.net_tons * LB_PER_TON, 0)} lb, {shown(load.net_tons)} tons."
    deducted = " after the deduction" * bool(load.deduction_lb)
    return f"Net {shown(load.wet_tons * LB_PER_TON, 0)} lb{deducted}, {shown(load.wet_tons)} green tons."
