"""Toledo continuous output, long or short, with or without a checksum, and as other makers send it.

Nothing in a frame says whether a checksum follows, and a checksum can be any byte, STX and CR
included. So a frame is judged by what comes after it: its right checksum proves it, a line feed or the
next frame shows that it has none, and anything else condemns it.
"""

import re
from decimal import Decimal

from biomass_desktop.scale.reading import FAULT, MOTION, OUT_OF_RANGE, STABLE, UNKNOWN_UNIT, Decoder, Reading

BAD_CHECKSUM = "Bad checksum"
NO_DUMMY_ZERO = "The indicator leaves out its dummy zero: turn on the dummy-zero setting"
TWO_POINTS = "The indicator gives two different places for the decimal point"

_STX = "\x02"
_WITH_DECIMALS = "[" + "".join(f"\\x{byte:02x}" for byte in range(128) if byte & 7 > 2) + "]"  # status byte A
_FRAME = re.compile(
    rf"\x02(?!\x02{_WITH_DECIMALS}..[ \d.]{{5,6}}\r)"  # That STX is the checksum of the frame before.
    r"(?:...(?:[ \d.]{6}){1,2}"
    r"|...(?:(?=[ \d]{0,6}\.)[ \d.]{7}){1,2}"  # six digits and a point
    rf"|{_WITH_DECIMALS}..(?:[ \d]{{5}}){{1,2}})\r",
    re.DOTALL,
)
_NEXT_FRAME = re.compile(r"(?:\x02[ -\x7f]{1,3}[ \d.]{0,14})?" + _FRAME.pattern, re.DOTALL)  # Maybe one torn.
_LOOK_AHEAD = 37  # The most that _NEXT_FRAME can span.
_WEIGHT = re.compile(r" *(\d*)(?:\.(\d*))?")
_NET, _NEGATIVE, _OUT_OF_RANGE, _MOTION, _KG = 1, 2, 4, 8, 16
_UNITS = {2: "tonne", 6: "ton"}  # Makers differ on the other codes.

# Noise can take a checksum away or mimic the other kind, so it takes this many frames in a row to show either.
_RUN_AT_FIRST = 2
_RUN_AFTER_A_CHECKSUM = 20


class Toledo(Decoder):
    def __init__(self, add_dummy_zero: bool = False) -> None:
        super().__init__()
        self._add_dummy_zero = add_dummy_zero
        self._sign = -1  # Toledo's checksum is the negated sum, and Fairbanks's the plain sum.
        self._bare: list[str] = []
        self._other_sign: list[str] = []
        self._bare_needed = self._other_sign_needed = _RUN_AT_FIRST
        self._checksum_suspected = False
        self._decimals_come_in_six = False

    def _take(self) -> list[Reading]:
        readings: list[Reading] = []
        while found := _FRAME.search(self.pending):
            judged = self._judge(found[0], self.pending[found.end() : found.end() + _LOOK_AHEAD])
            if judged is None:
                self.pending = self.pending[found.start() :]
                break
            readings += judged
            self.pending = self.pending[found.end() :]
        return readings

    def _judge(self, frame: str, after: str) -> list[Reading] | None:
        """None until enough has come after the frame."""
        if not after:
            return None
        total = self._sign * sum(map(ord, frame))
        right, other_sign = chr(total & 0x7F), chr(-total & 0x7F)
        if after[0] == right:
            self._bare, self._other_sign = [], []
            if right not in (_STX, "\n"):  # Those may be no checksum at all; this frame is sound either way.
                self._expect_checksums(_RUN_AFTER_A_CHECKSUM)
                if right != other_sign:
                    self._other_sign_needed = _RUN_AFTER_A_CHECKSUM
            return [self._read(frame)]
        if after[0] == "\n" or _NEXT_FRAME.match(after):
            return self._without_checksum(frame)
        if after[0] == _STX and len(after) < _LOOK_AHEAD and not _FRAME.match(after, 1):
            return None
        self._expect_checksums(_RUN_AT_FIRST)
        if after[0] == other_sign:
            return self._with_other_sign(frame)
        self._other_sign = []
        return [Reading(BAD_CHECKSUM)]

    def _expect_checksums(self, bare_needed: int) -> None:
        self._bare = []
        self._bare_needed = max(self._bare_needed, bare_needed)
        self._checksum_suspected = True

    def _without_checksum(self, frame: str) -> list[Reading]:
        self._bare.append(frame)
        self._other_sign = []
        if len(self._bare) < self._bare_needed:
            return []
        proven, self._bare = self._bare, []
        self._bare_needed, self._checksum_suspected = 1, False
        return [self._read(frame) for frame in proven]

    def _with_other_sign(self, frame: str) -> list[Reading]:
        self._other_sign.append(frame)
        if len(self._other_sign) < self._other_sign_needed:
            return []
        proven, self._other_sign = self._other_sign, []
        self._sign = -self._sign
        self._bare_needed = self._other_sign_needed = _RUN_AFTER_A_CHECKSUM
        return [self._read(frame) for frame in proven]

    def finish(self) -> list[Reading]:
        """A last frame with nothing after it counts only on a line that shows no sign of checksums."""
        frame = self.pending.removeprefix("\n")
        last = [*self._bare, frame] if _FRAME.fullmatch(frame) else self._bare if not frame else []
        readings = [] if self._checksum_suspected else [self._read(frame) for frame in last]
        self._bare, self._other_sign, self._decimals_come_in_six = [], [], False
        return super().finish() + readings

    def _read(self, frame: str) -> Reading:
        point, flags, unit_code, fields = ord(frame[1]) & 7, ord(frame[2]), ord(frame[3]) & 7, frame[4:-1]
        field = fields if len(fields) <= 7 else fields[: len(fields) // 2]
        decimals, dummy = max(point - 2, 0), 10 ** max(2 - point, 0)
        if flags & _OUT_OF_RANGE:
            return Reading(OUT_OF_RANGE)
        if not (unit := _UNITS.get(unit_code) if unit_code else "kg" if flags & _KG else "lb"):
            return Reading(UNKNOWN_UNIT)
        number = _WEIGHT.fullmatch(field)
        if not number or not (digits := "".join(number.groups(""))) or (len(field) < 6 and self._decimals_come_in_six):
            return Reading(FAULT)  # Five digits after six means that one was lost.
        self._decimals_come_in_six |= decimals > 0 and len(field) >= 6
        if number[2] is not None:
            if len(number[2]) != decimals:
                return Reading(TWO_POINTS)
            dummy = 1  # With its own point, the weight is as displayed.
        count = -int(digits) if flags & _NEGATIVE else int(digits)
        if self._add_dummy_zero:
            count, dummy = count * dummy, 1
        elif count % dummy:
            # Scaling only the counts that give themselves away would leave the others ten times too small.
            return Reading(NO_DUMMY_ZERO)
        status = MOTION if flags & _MOTION else STABLE
        return Reading(status, Decimal(count).scaleb(-decimals), unit, "net" if flags & _NET else "gross", dummy)
