"""Finding a serial line's baud rate, parity and data bits, by trying each until frames arrive."""

import itertools
import re
from collections.abc import Callable
from dataclasses import replace

from biomass_desktop.scale.reading import without_parity
from biomass_desktop.scale.settings import Settings

_LIKELIEST_BAUDS = (9600, 4800, 2400, 1200, 19200, 38400, 57600, 115200, 600, 300)
# Eight bits without parity also receive seven bits with it, so the first round finds nearly every indicator.
_FRAMINGS = ((8, "none"), (8, "even"), (8, "odd"), (7, "none"))

# How long one setting is tried, and how many bytes may come without a frame.
SILENT_SECONDS = 0.45
NOISE_SECONDS, _NOISE_BYTES = 1.25, 90
DIGITS_SECONDS, _DIGITS_BYTES = 5.0, 200
_FRAME_BITS = 250
_DIGITS = re.compile(r"[ \d.]{4}\d")  # The wrong baud rate hardly ever gives these.
_PARITY_BYTES = 32


class LineSearch:
    def __init__(self, first: Settings) -> None:
        others = (
            replace(first, baud=baud, bits=bits, parity=parity)
            for bits, parity in _FRAMINGS
            for baud in _LIKELIEST_BAUDS
        )
        self._all = list(dict.fromkeys((first, *others)))
        self._guesses = itertools.cycle(("none", "even", "odd"))
        self.trying = first
        self._heard = b""

    def move_on(self, change_to: Callable[[Settings], bool]) -> None:
        """To the next setting that the port accepts."""
        place = self._all.index(self.trying) + 1
        self.trying = next(filter(change_to, self._all[place:] + self._all[:place]), self.trying)
        self._heard = b""

    def hear(self, data: bytes) -> None:
        self._heard = (self._heard + data)[-_DIGITS_BYTES:]

    def has_failed(self, seconds: float, line_is_silent: bool) -> bool:
        """Whether to give this setting up, when it has brought no frame in so many seconds."""
        if _DIGITS.search(without_parity(self._heard)):
            limit, most_bytes = DIGITS_SECONDS, _DIGITS_BYTES
        else:
            limit, most_bytes = SILENT_SECONDS if line_is_silent else NOISE_SECONDS, _NOISE_BYTES
        return len(self._heard) >= most_bytes or seconds > limit + _FRAME_BITS / self.trying.baud

    @property
    def found(self) -> Settings:
        """The setting being tried, or the seven bits and parity that its eighth bits show."""
        last = self._heard[-_PARITY_BYTES:]
        odd = {byte.bit_count() % 2 for byte in last}
        if self._has_spare_bit and not last.isascii() and len(odd) == 1:
            return replace(self.trying, bits=7, parity="odd" if odd.pop() else "even")
        return self.trying

    def request(self, poll: bytes, answered: bool) -> bytes:
        """An indicator answers only a request in its own parity, so each is tried until it has."""
        parity = self.found.parity if answered else next(self._guesses)
        if not self._has_spare_bit or parity == "none":
            return poll
        return bytes(byte | (byte.bit_count() + (parity == "odd")) % 2 << 7 for byte in poll)

    @property
    def _has_spare_bit(self) -> bool:
        return (self.trying.bits, self.trying.parity) == (8, "none")
