"""A log that has only a meter's readings. Its first reading is where the counting starts."""

from collections.abc import Callable

from biomass_desktop.database.derived.meter_tables import entries_from, neighbouring_day
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Values
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.spreadsheets.row_parser import ParsedRow

Write = Callable[[ParsedRow, str, Values], None]  # an entry, its id, and the values to store


def is_open_ended(entry: MeterEntry) -> bool:
    return entry.end is not None and entry.start is None and entry.amount is None


class FirstReadings:
    """Holds back each meter's earliest bare reading until all the rows are known, as they may be in any order.

    The start that it is given is no part of its id, so that a longer log of the same meter still recognises it.
    """

    def __init__(self) -> None:
        self._held: dict[str, tuple[MeterEntry, ParsedRow, str, Write]] = {}

    def __bool__(self) -> bool:
        return bool(self._held)

    def holds(self, id_: str) -> bool:
        return any(held == id_ for _, _, held, _ in self._held.values())

    def take(self, record: MeterEntry, entry: ParsedRow, id_: str, write: Write) -> None:
        later = record, entry, id_, write
        earlier = self._held.setdefault(record.unit, later)
        if earlier is not later:
            if (record.date, record.end or 0) < (earlier[0].date, earlier[0].end or 0):
                self._held[record.unit], later = later, earlier
            later[3](later[1], later[2], later[1].values)

    def finish(self, project: Project) -> None:
        """All other entries must be in the project's tables by now."""
        for record, entry, id_, write in self._held.values():
            start = {} if _has_reading_before(project, record) else {"start": entry.values["end"]}
            write(entry, id_, {**entry.values, **start})


def _has_reading_before(project: Project, record: MeterEntry) -> bool:
    day = record.date
    that_day = (one.record for one in entries_from(project.db, record.unit, str(day), str(day)))
    if any(other.start is not None and other.start <= (record.end or 0) for other in that_day):
        return True
    return neighbouring_day(project.db, record.unit, day, having=("start", "end")) is not None
