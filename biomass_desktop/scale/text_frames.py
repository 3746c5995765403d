"""The formats whose frame is one line of text.

Each pattern is anchored at the line's end, so the remains of a torn frame before it do no harm.
"""

import re
import time
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from biomass_desktop.scale.reading import (
    BELOW_RANGE,
    FAULT,
    KEPT_BYTES,
    MOTION,
    OUT_OF_RANGE,
    STABLE,
    UNKNOWN_UNIT,
    Decoder,
    Mode,
    Reading,
)

# Without a motion flag, a weight is stable once it has been the same for both this long and this many frames.
STEADY_SECONDS, _STEADY_FRAMES = 1.0, 3

_NUMBER = re.compile(r" *([+-]?) *(\d{1,10}(?:\.\d{0,6})?|\.\d{1,6})")
_MODES: dict[str, Mode] = {"G": "gross", "N": "net", "T": "tare"}
_UNITS = {"lb": "lb", "lbs": "lb", "kg": "kg", "tn": "ton", "ton": "ton", "t": "tonne"}

_RICE_LAKE = re.compile(r"\x02([^\x02]{8})([LKT])([GN])([ IMOZ])\Z")
_SMA = re.compile(r"\n(.).([GNTgnt])([ M]).(.{10})(.{3})\Z")
_CARDINAL = re.compile(
    r"([ +-] ?(?:[ \d]{6}|(?=[ \d]{0,6}\.)[ \d.]{7})(?<! )) *([A-Za-z][A-Za-z ]) *([GNgn])"
    r" ?(  |OC|CZ|BZ|MO|ee|EE) ?\Z"
)
_CARDINAL_738 = re.compile(r"\r([ +-](?=[ \d]{0,6}\.)[ \d.]{7})(.) ([A-Za-z ]{2}) ([GNgn]) *\Z")
_CARDINAL_SB200 = re.compile(r"\r([ +-](?=[ \d]{0,6}\.)[ \d.]{7})(.)([A-Za-z][A-Za-z ])([GNgn]) *\Z")
_WEIGH_TRONIX = re.compile(r"(?:\A| )([GNTgnt]) ?([ +-]?(?:[ \d]{6}|(?=[ \d]{0,6}\.)[ \d.]{6,7})) ([A-Za-z]{1,3}) *\Z")
_A_AND_D = re.compile(r"(?:(ST|US),([+-][ \d.]{7}[\d.]) *([A-Za-z]{1,3}) *|OL,[+-][^,]*)\Z")
_PLAIN = re.compile(r"(ST|US|OL), ?(GS|NT|TR),([^,A-Za-z]*?)[ ,]*([A-Za-z]{1,3}) *\Z")


class Lines(Decoder):
    def __init__(self, read: Callable[[str], Reading | None], ends: str = "\r") -> None:
        super().__init__()
        self._read = read
        self._end = re.compile(f"[{ends}]")

    def _take(self) -> list[Reading]:
        *lines, self.pending = self._end.split(self.pending)
        return [reading for line in lines if (reading := self._read(line[-KEPT_BYTES:]))]


class LinesWithoutMotionFlag(Lines):
    """Time counts as well as frames, as an indicator may send many frames for each change of its display."""

    def __init__(self, read: Callable[[str], Reading | None], ends: str) -> None:
        super().__init__(read, ends)
        self._last: Reading | None = None
        self._frames, self._since = 0, 0.0

    def _take(self) -> list[Reading]:
        return [self._judge(reading) for reading in super()._take()]

    def _judge(self, reading: Reading) -> Reading:
        if reading != self._last:
            self._last, self._frames, self._since = reading, 0, time.monotonic()
        self._frames += 1
        steady = self._frames >= _STEADY_FRAMES and time.monotonic() - self._since >= STEADY_SECONDS
        return reading if steady or not reading.stable else replace(reading, status=MOTION)

    def finish(self) -> list[Reading]:
        self._last = None
        return super().finish()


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
    status = {"  ": STABLE, "CZ": STABLE, "BZ": STABLE, "MO": MOTION, "OC": OUT_OF_RANGE}.get(flag, FAULT)
    return _reading(status, f"-{weight[1:]}" if flag == "BZ" else weight, unit, mode)


def cardinal_738(line: str) -> Reading | None:
    return _scoreboard(_CARDINAL_738.search(line))


def cardinal_sb200(line: str) -> Reading | None:
    return _scoreboard(_CARDINAL_SB200.search(line))


def _scoreboard(found: re.Match[str] | None) -> Reading | None:
    if not found:
        return None
    weight, flag, unit, mode = found.groups()
    return _reading({" ": STABLE, "M": MOTION, "O": OUT_OF_RANGE}.get(flag.upper(), FAULT), weight, unit, mode)


def weigh_tronix(line: str) -> Reading | None:
    if not (found := _WEIGH_TRONIX.search(line)):
        return None
    mode, weight, unit = found.groups()
    return _reading(STABLE, weight, unit, mode)


def a_and_d(line: str) -> Reading | None:
    """The frame does not say gross or net."""
    if not (found := _A_AND_D.search(line)):
        return None
    flag, weight, unit = found.groups("")
    return _reading({"ST": STABLE, "US": MOTION}.get(flag, OUT_OF_RANGE), weight, unit, "G")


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
        return Reading(UNKNOWN_UNIT)
    # Adding zero turns -0 into 0.
    return Reading(status, Decimal(number[1] + number[2]) + 0, known, _MODES[mode.upper()])
