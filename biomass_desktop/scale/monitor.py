"""Listening to an indicator: in the background for the window, or until one stable reading."""

import threading
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace

from biomass_desktop.errors import Refused
from biomass_desktop.scale.connection import Connection, open_connection
from biomass_desktop.scale.listener import listener_for
from biomass_desktop.scale.reading import Reading
from biomass_desktop.scale.settings import Settings

SILENCE_SECONDS = 2.0  # A reading this old is no reading.
REOPEN_SECONDS = 6.0  # A pulled network cable raises no error: the line only goes silent.
RETRY_SECONDS = 1.0

_SILENT = "No reading: the indicator is silent. Check the cable, and that it is set to send."


@dataclass(frozen=True)
class Live:
    """The scale at this moment. `message` is the reading's status, or says why there is no reading."""

    connected: bool
    message: str
    reading: Reading | None = None
    emptied: int = 0  # How often the scale has come back near zero after carrying a load.
    found: Settings | None = None  # What the reading came by, with the format and the line's settings recognised.


class Monitor:
    """Keeps a line open on a thread of its own. `latest` never waits, so a window can poll it."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="scale", daemon=True)
        self._listener = listener_for(settings)
        self._loaded, self._emptied = False, 0
        self._publish(Live(False, f"Connecting to {settings.port}…"))

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Free the port. A connection still being tried is left to end by itself."""
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(0.5)

    def latest(self) -> Live:
        live, at = self._published
        if self._stopping.is_set():
            return Live(False, "Not connected.", emptied=live.emptied)
        # Judged here, so that a weight expires even if the thread is stuck in a driver.
        if live.reading and time.monotonic() - at > SILENCE_SECONDS:
            return Live(True, _SILENT, emptied=live.emptied)
        return live

    def _publish(self, live: Live) -> None:
        self._published = (replace(live, emptied=self._emptied), time.monotonic())

    def _count_emptying(self, readings: list[Reading]) -> None:
        """Every frame counts, moving or not: the next truck may roll on before the scale settles."""
        for reading in readings:
            if reading.is_loaded:
                self._loaded = True
            elif reading.is_empty and self._loaded:
                self._loaded, self._emptied = False, self._emptied + 1

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                with closing(open_connection(self.settings)) as line:
                    self._follow(line)
            except Refused as refusal:
                self._publish(Live(False, str(refusal)))
            except OSError:
                self._publish(Live(False, f"{_lost(self.settings)} Trying again…"))
            self._listener.finish()
            self._stopping.wait(RETRY_SECONDS)

    def _follow(self, line: Connection) -> None:
        if not self._published[0].connected:
            self._publish(Live(True, "Waiting for a reading…"))
        read_at = time.monotonic()
        for readings, any_bytes, silence in self._listener.listen(line):
            if self._stopping.is_set() or silence > REOPEN_SECONDS:
                return
            if readings:
                read_at = time.monotonic()
                self._count_emptying(readings)
                self._publish(Live(True, readings[-1].status, readings[-1], found=self._listener.found))
            elif silence > SILENCE_SECONDS:
                self._listener.finish()  # Whatever it held back is too old to show.
                self._publish(Live(True, _SILENT))
                read_at = time.monotonic()
            elif any_bytes and time.monotonic() - read_at > SILENCE_SECONDS:
                self._publish(Live(True, self._listener.unreadable))


def first_stable(settings: Settings, seconds: float) -> tuple[Reading, Settings]:
    """Wait for a stable reading, and give the settings that it came by. The refusal says what came instead."""
    deadline = time.monotonic() + seconds
    listener = listener_for(settings)
    last: Reading | None = None
    any_bytes = False

    def readings(line: Connection) -> Iterator[Reading]:
        nonlocal any_bytes
        try:
            for heard in listener.listen(line):
                any_bytes |= heard.any_bytes
                yield from listener.finish() if heard.silence > SILENCE_SECONDS else heard.readings
                if time.monotonic() > deadline:
                    return
        except OSError as error:
            yield from listener.finish()
            seen = f" The last reading was: {last.status}." if last else ""
            raise Refused(f"No stable reading. {_lost(settings)}{seen}") from error

    with closing(open_connection(settings, seconds)) as line:
        for last in readings(line):
            if last.stable and (found := listener.found):
                return last, found
    if last:
        raise Refused(f"No stable reading in {seconds:g} s. The last reading was: {last.status}.")
    raise Refused(f"{listener.unreadable if any_bytes else _SILENT} Waited {seconds:g} s.")


def _lost(settings: Settings) -> str:
    return f"The connection to {settings.port} was lost."
