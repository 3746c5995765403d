"""The formats whose frame is one line of text.

Each pattern is anchored at the line's end, so the remains of a torn frame before it do no harm.
"""

import re
from collections.abc import Callable
from decimal import Decimal

from biomass_desktop.scale.reading import (
    BELOW_RANGE,
    FAULT,
    KEPT_BYTES,
    MOTION,
    OUT_OF_RANGE,
    STABLE,
    Decoder,
    Mode,
    Reading,
)

_NUMBER = re.compile(r" *([+-]?) *(\d{1,10}(?:\.\d{0,6})?|\.\d{1,6})")
_MODES: dict[str, Mode] = {"G": "gross", "N": "net", "T": "tare"}
_UNITS = {"lb": "lb", "lbs": "lb", "kg": "kg", "tn": "ton", "ton": "ton", "t": "tonne"}

_RICE_LAKE = re.compile(r"\x02([^\x02]{8})([LKT])([GN])([ IMOZ])\Z")
_SMA = re.compile(r"\n(.).([GNTgnt])([ M]).(.{10})(.{3})\Z")
_CARDINAL = re.compile(
    r"([ +-] ?(?:[ \d]{6}|(?=[ \d]{0,6}\.)[ \d.]{7})(?<! )) *([A-Za-z][A-Za-z ]) *([GNgn])"
    r" ?(  |OC|CZ|MO|ee) ?\Z"
)
_PLAIN = re.compile(r"(ST|US|OL), ?(GS|NT|TR),([^,A-Za-z]*?)[ ,]*([A-Za-z]{1,3}) *\Z")


class Lines(Decoder):
    def __init__(self, read: Callable[[str], Reading | None], ends: str = "\r") -> None:
        super().__init__()
        self._read = read
        self._end = re.compile(f"[{ends}]")

    def _take(self) -> list[Reading]:
        *lines, self.pending = self._end.split(self.pending)
        return [reading for line in lines if (reading := self._read(line[-KEPT_BYTES:]))]


def rice_lake(line: str) -> Reading | None:
    if not (found := _RICE_LAKE.search(line)):
        return None
    weight, unit, mode, flag = found.groups()
    status = {" ": STABLE, "Z": STABLE, "M": MOTION, "O": OUT_OF_RANGE}.get(flag, FAULT)
    return _reading(status, weight, {"L": "lb", "K": "kg", "T": "ton"}[unit], mode)


def sma(line: str) -> Reading | None:
    if not (found := _SMA.search(line)):
        return None
    flag, mode, motion, weight, unit = found.groups()
    in_range = MOTION if motion == "M" else STABLE
    status = {" ": in_range, "Z": in_range, "O": OUT_OF_RANGE, "U": BELOW_RANGE}.get(flag, FAULT)
    return _reading(status, weight, unit, mode)


def cardinal(line: str) -> Reading | None:
    if not (found := _CARDINAL.search(line)):
        return None
    weight, unit, mode, flag = found.groups()
    status = {"  ": STABLE, "CZ": STABLE, "MO": MOTION, "OC": OUT_OF_RANGE}.get(flag, FAULT)
    return _reading(status, weight, unit, mode)


def plain(line: str) -> Reading | None:
    if not (found := _PLAIN.search(line)):
        return None
    flag, mode, weight, unit = found.groups()
    return _reading({"ST": STABLE, "US": MOTION, "OL": OUT_OF_RANGE}[flag], weight, unit, mode[0])


def _reading(status: str, weight: str, unit: str, mode: str) -> Reading:
    if status not in (STABLE, MOTION):
        return Reading(status)
    if not (number := _NUMBER.fullmatch(weight)):
        return Reading(FAULT)
    if not (known := _UNITS.get(unit.strip().lower())):
        return Reading("The indicator's unit is not pounds, kilograms, tons or tonnes")
    # Adding zero turns -0 into 0.
    return Reading(status, Decimal(number[1] + number[2]) + 0, known, _MODES[mode.upper()])
