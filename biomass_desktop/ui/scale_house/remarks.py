"""What the weighing form says above the truck and the weights, and the net that it shows before the save."""

import contextlib
import datetime as dt
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import Refused
from biomass_desktop.project.scale_house.trips import StoredTare
from biomass_desktop.records.base import Values
from biomass_desktop.records.deliveries import Load

Remark = tuple[str, str]  # its text and its tone

_WEIGHTS = ("gross_lb", "tare_lb", "deduction_lb")
_NONE = " ", ""  # a space keeps the line's height


def on_truck(weighed_in: Values, *, is_new: bool, outbound: bool) -> Remark:
    if weighed_in:
        since = weighed_in.get("time", "") if weighed_in["date"] == str(dt.date.today()) else weighed_in["date"]
        return f"Weighing out; in the yard since {since}", "good"
    if is_new:
        return "New truck: will be added as a diesel chip van", "warning"
    return ("Outbound load", "good") if outbound else _NONE


def on_weight(text: str, origin: str) -> Remark:
    return ("from the scale" if origin == "scale" else "typed", "") if text else _NONE


def on_tare(text: str, marks: Values, stored: StoredTare | None, *, partly: bool) -> Remark:
    if marks.get("tare_from") == "stored":
        return f"stored {_in_short(dt.date.fromisoformat(marks['tare_date']))}", ""
    if stored and not stored.usable and not text:
        return f"expired: {_in_short(stored.weighed)}" if stored.expired else "weigh it again", "warning"
    return ("still part loaded", "warning") if partly else on_weight(text, marks.get("tare_from", ""))


def _in_short(day: dt.date) -> str:
    return f"{day:%b} {day.day}" if abs((dt.date.today() - day).days) < 300 else f"{day:%b %Y}"


def net(typed: Values) -> str:
    """After any deduction."""
    with contextlib.suppress(Refused, KeyError):
        values = {"deduction_lb": "0", **Load.clean({name: typed[name] for name in _WEIGHTS})}
        gross, tare, deduction = (Decimal(str(Load.fields()[name].type.read(values[name]))) for name in _WEIGHTS)
        if gross > tare + deduction:
            return f"Net {shown(gross - tare - deduction, 0)} lb"
    return "Net —"
