"""What every format's decoder does: bytes in, in pieces of any size, and readings out."""

from abc import ABC, abstractmethod

from biomass_desktop.scale.reading import Reading

# Longer than any frame, so older bytes can be no part of one.
KEPT_BYTES = 64

_WITHOUT_PARITY = bytes(byte & 0x7F for byte in range(256))


class Decoder(ABC):
    def __init__(self) -> None:
        self.pending = ""

    def feed(self, data: bytes) -> list[Reading]:
        """The readings that these bytes complete, oldest first."""
        self.pending += data.translate(_WITHOUT_PARITY).decode("ascii")
        readings = self._take()
        self.pending = self.pending[-KEPT_BYTES:]
        return readings

    def finish(self) -> list[Reading]:
        """The line went silent or was cut: half a frame must not be joined to what comes later."""
        self.pending = ""
        return []

    @abstractmethod
    def _take(self) -> list[Reading]:
        """Remove the complete frames from `pending`."""
