"""Recognising an indicator's format, by reading its bytes in every format at once."""

from dataclasses import dataclass, field

from biomass_desktop.scale.formats import FORMATS
from biomass_desktop.scale.reading import Decoder, Reading

_FRAMES_NEEDED = 3  # One frame may be noise, or the first of two kinds that take turns.
_FORGOTTEN_AFTER_BYTES = 400  # About twenty frames.


@dataclass
class _Match:
    last: Reading
    heard_at: int = 0  # How many bytes had come by then.
    frames: int = 0
    held: list[Reading] = field(default_factory=list)


class Recognizer:
    """Stands in for a decoder. It gives no weight while two formats read the same stream differently."""

    def __init__(self, add_dummy_zero: bool = False) -> None:
        self._decoders: dict[str, Decoder] = {name: each.decoder(add_dummy_zero) for name, each in FORMATS.items()}
        self._matches: dict[str, _Match] = {}
        self._heard = 0
        self.format = ""  # Its name, once it is recognised.

    @property
    def candidates(self) -> list[str]:
        """The formats in which a frame came lately."""
        return list(self._matches)

    def feed(self, data: bytes) -> list[Reading]:
        self._heard += len(data)
        return self._decide({name: decoder.feed(data) for name, decoder in self._decoders.items()}, _FRAMES_NEEDED)

    def finish(self) -> list[Reading]:
        """With no more to come, the frames so far must do."""
        return self._decide({name: decoder.finish() for name, decoder in self._decoders.items()}, 1)

    def _decide(self, arrived: dict[str, list[Reading]], frames_needed: int) -> list[Reading]:
        for name, readings in arrived.items():
            if readings:
                match = self._matches.setdefault(name, _Match(readings[-1]))
                match.last, match.heard_at = readings[-1], self._heard
                match.frames += len(readings)
                match.held += readings
        since = self._heard - _FORGOTTEN_AFTER_BYTES
        self._matches = matches = {name: match for name, match in self._matches.items() if match.heard_at >= since}
        best = max(matches, key=lambda name: matches[name].frames, default="")
        if best != self.format:
            self.format = ""
        if not any(match.held for match in matches.values()) or matches[best].frames < frames_needed:
            return []
        readings = matches[best].held if len(matches) == 1 else [matches[best].last]
        for match in matches.values():
            match.held = []
        if len({(match.last.status, match.last.pounds, match.last.mode) for match in matches.values()}) > 1:
            self.format = ""
            return [Reading(self._disagreement())]
        self.format = best
        return readings

    def _disagreement(self) -> str:
        def told(reading: Reading) -> str:
            if reading.weight is None:
                return "no weight"
            return reading.shown if reading.stable else f"{reading.shown} in motion"

        ways = " and as ".join(f"{told(match.last)} ({FORMATS[name].label})" for name, match in self._matches.items())
        return f"What arrives can be read as {ways}. Choose the format yourself"
