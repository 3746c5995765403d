"""The landing's sheet for one day: a row for each machine and vehicle, with what is saved and where its meter stood."""

import datetime as dt
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from biomass_desktop.project.landing import readings
from biomass_desktop.project.landing.readings import MeterReading
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Hours, Machine, MeterEntry, Mileage, Unit, Vehicle

ENTRY_KINDS: tuple[type[MeterEntry], ...] = (Hours, Mileage)
LAST_LANDING = "landing"  # remembered on this computer, as two crews may share a project

_FEW_VEHICLES = 3
_LATELY = dt.timedelta(days=45)
_USES = ("grinder", "excavator", "loader")


@dataclass(frozen=True)
class Row:
    """A saved entry, or room for a new one."""

    kind: type[MeterEntry]
    unit_id: str
    unit: Unit
    opening: MeterReading | None  # the meter before this row's work
    texts: Mapping[str, str]  # what its fields hold before anything is typed
    saved: Saved[MeterEntry] | None = None
    wanted: bool = True  # false for one that is shown only on request
    logged_before: bool = False

    @property
    def key(self) -> str:
        return self.saved.id if self.saved else self.unit_id

    @property
    def figures(self) -> tuple[str, ...]:
        """The fields of which an entry needs at least one."""
        return "end", self.kind.AMOUNT, "filled_gallons", "gallons"


@dataclass(frozen=True)
class DaySheet:
    day: dt.date
    landing: str
    rows: tuple[Row, ...]


def fleet(project: Project) -> list[tuple[type[MeterEntry], str, Unit]]:
    """The machines, grinders first, and then the vehicles."""

    def place(item: tuple[str, Machine | Vehicle]) -> tuple[int, str]:
        unit = item[1]
        return _USES.index(unit.use) if unit.use in _USES else len(_USES) + (unit.use == "chip van"), unit.name.lower()

    setup = project.setup
    return [
        *((Hours, id_, unit) for id_, unit in sorted(setup.machines.items(), key=place)),
        *((Mileage, id_, unit) for id_, unit in sorted(setup.vehicles.items(), key=place)),
    ]


def sheet_for(project: Project, day: dt.date) -> DaySheet:
    saved = [one for kind in ENTRY_KINDS for one in project.find(kind, days=(day, day)).all()]
    if saved:
        landing = statistics.mode(one.record.landing for one in saved)
    else:
        landing = project.recall(LAST_LANDING, next(iter(recent_landings(project)), ""))
    rows = (row for kind, id_, unit in fleet(project) for row in _rows(project, kind, id_, unit, day, landing))
    return DaySheet(day, landing, tuple(rows))


def _rows(project: Project, kind: type[MeterEntry], id_: str, unit: Unit, day: dt.date, landing: str) -> Iterator[Row]:
    blank = dict.fromkeys(kind.fields().keys() - {"date", kind.UNIT}, "")
    opening, entries = readings.reading_before(project, id_, day), readings.entries_on(project, id_, day)
    for one in entries:
        texts = {name: one.values.get(name, "") for name in blank}
        if not texts["start"] and (start := readings.with_start(one).start) is not None:
            texts["start"] = MeterReading(start, day).text
        if texts["landing"] == landing:
            texts["landing"] = ""
        yield Row(kind, id_, unit, opening, texts, one)
    if id_ not in project.setup.void:
        closing = readings.after_day(opening, entries)
        last = project.find(kind, where={kind.UNIT: id_}, descending=True).first()
        lately = last is not None and last.record.date >= day - _LATELY
        wanted = not (entries or unit.retired) and (lately or not _one_of_many_haulers(project, id_, unit))
        texts = {**blank, "start": closing.text if closing else ""}
        yield Row(kind, id_, unit, closing, texts, None, wanted, last is not None)


def _one_of_many_haulers(project: Project, id_: str, unit: Unit) -> bool:
    """The scale house adds every van that delivers, and most of those are not this crew's to log."""
    if not isinstance(unit, Vehicle) or len(project.setup.names(Vehicle.KIND)) <= _FEW_VEHICLES:
        return False
    if unit.use:
        return unit.use == "chip van"
    return project.find(Load, where={"truck": id_}).first() is not None


def recent_landings(project: Project) -> list[str]:
    entries = project.find(Hours, descending=True).page(0, 150)
    return list(dict.fromkeys(one.record.landing for one in entries if one.record.landing))
