"""Turning an open line into readings: asking if the format needs it, and searching if it is to be recognised."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from biomass_desktop.scale.connection import Connection
from biomass_desktop.scale.formats import AUTO, FORMATS
from biomass_desktop.scale.line_search import LineSearch
from biomass_desktop.scale.reading import Reading
from biomass_desktop.scale.recognition import Recognizer
from biomass_desktop.scale.settings import Settings

POLL_SECONDS = 0.25
SEARCH_POLL_SECONDS = 0.1
# At the wrong baud rate, a streaming indicator could take our request for its tare or zero command.
SILENCE_BEFORE_POLL_SECONDS = 1.1


class Heard(NamedTuple):
    readings: list[Reading]
    any_bytes: bool
    silence: float  # Seconds since the last byte.


class Listener:
    """For a format that is known. It outlasts a connection, and so does what it has learned."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._decoder = FORMATS[settings.format].decoder(settings.add_dummy_zero)

    @property
    def found(self) -> Settings | None:
        """The settings that the readings come by, with nothing left to recognise."""
        return self.settings

    @property
    def unreadable(self) -> str:
        """What to say when bytes arrive but no readings."""
        check = "the format" if self.settings.address else "the format, baud rate, parity and data bits"
        return f"No reading: what arrives is not in the {FORMATS[self.settings.format].label} format. Check {check}."

    def listen(self, line: Connection) -> Iterator[Heard]:
        """What arrives, which is often nothing."""
        poll = FORMATS[self.settings.format].poll
        heard_at = next_poll = time.monotonic()
        while True:
            if poll and time.monotonic() >= next_poll:
                line.write(poll)
                next_poll = time.monotonic() + POLL_SECONDS
            if data := line.read():
                heard_at = time.monotonic()
            yield Heard(self._decoder.feed(data), bool(data), time.monotonic() - heard_at)

    def finish(self) -> list[Reading]:
        """The line went silent or was cut."""
        return self._decoder.finish()


class AutoListener:
    """Does what `Listener` does, while it recognises the format and a serial line's settings."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._recognizer = Recognizer(settings.add_dummy_zero)
        self._search = None if settings.address else LineSearch(settings)

    @property
    def found(self) -> Settings | None:
        if not (name := self._recognizer.format):
            return None
        line = self._search.found if self._search else self.settings
        return replace(line, format=name, add_dummy_zero=line.add_dummy_zero and FORMATS[name].has_dummy_zero)

    @property
    def unreadable(self) -> str:
        if self._recognizer.candidates:
            return "No reading yet: the format is still being recognised."
        trying = f" Now trying {self._search.trying.baud} baud." if self._search else ""
        return f"No reading: what arrives is in no known format. Set the indicator to continuous output.{trying}"

    def listen(self, line: Connection) -> Iterator[Heard]:
        search = self._search
        if search and search.trying != self.settings:
            line.change_to(search.trying)
        heard_at = next_poll = tried_from = time.monotonic()
        while True:
            silent = time.monotonic() - heard_at > SILENCE_BEFORE_POLL_SECONDS
            candidates = self._recognizer.candidates
            if search and not candidates and search.has_failed(time.monotonic() - tried_from, silent):
                search.move_on(line.change_to)
                self._recognizer, tried_from = Recognizer(self.settings.add_dummy_zero), time.monotonic()
            if time.monotonic() >= next_poll and (candidates or silent):
                for poll in filter(None, (FORMATS[name].poll for name in candidates or FORMATS)):
                    line.write(search.request(poll, answered=bool(candidates)) if search else poll)
                next_poll = time.monotonic() + (POLL_SECONDS if self._recognizer.format else SEARCH_POLL_SECONDS)
            if data := line.read():
                heard_at = time.monotonic()
                if search:
                    search.hear(data)
            yield Heard(self._recognizer.feed(data), bool(data), time.monotonic() - heard_at)

    def finish(self) -> list[Reading]:
        return self._recognizer.finish()


def listener_for(settings: Settings) -> Listener | AutoListener:
    return AutoListener(settings) if settings.format == AUTO else Listener(settings)
