"""Toledo continuous output, long or short, with or without a checksum.

Nothing in a frame says whether a checksum follows, and a checksum can be any byte, STX and CR
included. So a frame is judged by what comes after it: its right checksum proves it, the next frame
at once shows that it has none, and anything else condemns it.
"""

import re
from decimal import Decimal

from biomass_desktop.scale.reading import FAULT, MOTION, OUT_OF_RANGE, STABLE, Decoder, Reading

BAD_CHECKSUM = "Bad checksum"
NO_DUMMY_ZERO = "The indicator leaves out its dummy zero: turn on the dummy-zero setting"

_STX = "\x02"
_FRAME = re.compile(r"\x02.{3}[ \d]{6}(?:[ \d]{6})?\r", re.DOTALL)
_NEXT_FRAME = re.compile(r"(?:\x02[ -\x7f]{1,3}[ \d]{0,12})?" + _FRAME.pattern, re.DOTALL)  # Maybe one torn.
_LOOK_AHEAD = 33  # The most that _NEXT_FRAME can span.
_NET, _NEGATIVE, _OUT_OF_RANGE, _MOTION, _KG = 1, 2, 4, 8, 16

# A checksum can be lost on the line, so it takes this many bare frames in a row to show that none is sent.
_BARE_AT_FIRST = 2
_BARE_AFTER_A_CHECKSUM = 20


class Toledo(Decoder):
    def __init__(self, add_dummy_zero: bool = False) -> None:
        super().__init__()
        self._add_dummy_zero = add_dummy_zero
        self._bare_needed = _BARE_AT_FIRST
        self._bare: list[str] = []
        self._checksum_suspected = False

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
        if ord(after[0]) == -sum(map(ord, frame)) & 0x7F:
            self._bare = []
            if after[0] != _STX:  # An STX may be the next frame's own; this frame is sound either way.
                self._expect_checksums(_BARE_AFTER_A_CHECKSUM)
            return [self._read(frame)]
        if _NEXT_FRAME.match(after):
            return self._without_checksum(frame)
        if after[0] == _STX and len(after) < _LOOK_AHEAD and not _FRAME.match(after, 1):
            return None
        self._expect_checksums(_BARE_AT_FIRST)
        return [Reading(BAD_CHECKSUM)]

    def _expect_checksums(self, bare_needed: int) -> None:
        self._bare = []
        self._bare_needed = max(self._bare_needed, bare_needed)
        self._checksum_suspected = True

    def _without_checksum(self, frame: str) -> list[Reading]:
        self._bare.append(frame)
        if len(self._bare) < self._bare_needed:
            return []
        proven, self._bare = self._bare, []
        self._bare_needed, self._checksum_suspected = 1, False
        return [self._read(frame) for frame in proven]

    def finish(self) -> list[Reading]:
        """A last frame with nothing after it counts only on a line that shows no sign of checksums."""
        sound = not self._checksum_suspected and _FRAME.fullmatch(self.pending)
        last = [*self._bare, self.pending] if sound else []
        self._bare = []
        return super().finish() + [self._read(frame) for frame in last]

    def _read(self, frame: str) -> Reading:
        point, flags, digits = ord(frame[1]) & 7, ord(frame[2]), frame[4:10].lstrip(" ")
        if flags & _OUT_OF_RANGE:
            return Reading(OUT_OF_RANGE)
        if not digits.isdigit():
            return Reading(FAULT)
        count = -int(digits) if flags & _NEGATIVE else int(digits)
        dummy = 10 ** max(2 - point, 0)
        if self._add_dummy_zero:
            count *= dummy
        elif count % dummy:
            # Scaling only the counts that give themselves away would leave the others ten times too small.
            return Reading(NO_DUMMY_ZERO)
        return Reading(
            MOTION if flags & _MOTION else STABLE,
            Decimal(count).scaleb(min(2 - point, 0)),
            "kg" if flags & _KG else "lb",
            "net" if flags & _NET else "gross",
        )
