"""The landing's sheet for one day: a row for each machine and vehicle, with what is saved and where its meter stood."""

import datetime as dt
import statistics
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from biomass_desktop.database.derived import fleet_queries
from biomass_desktop.project.landing import readings
from biomass_desktop.project.landing.readings import MeterReading
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Saved
from biomass_desktop.records.fleet import Hours, Machine, MeterEntry, Mileage, Unit, Vehicle

ENTRY_KINDS: tuple[type[MeterEntry], ...] = (Hours, Mileage)
LAST_LANDING = "landing"  # remembered on this computer, as two crews may share a project

_FEW_VEHICLES = 3
_LATELY = dt.timedelta(days=45)
_RECENT_ENTRIES = 150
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

    def saved_text(self, unit_id: str) -> str:
        """A machine's or vehicle's saved figures of the day, in words."""
        entries = (readings.with_start(row.saved) for row in self.rows if row.saved and row.unit_id == unit_id)
        return " and ".join(map(_in_words, entries)) or "nothing"


def _in_words(entry: MeterEntry) -> str:
    text = readings.work_text(readings.worked(entry), entry)
    more = {"ending at {}": entry.end, "{} gallons filled": entry.filled_gallons, "{} gallons used": entry.gallons}
    given = ", ".join(words.format(readings.figure(value)) for words, value in more.items() if value is not None)
    return f"{text} ({given})" if given else text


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
    with project.snapshot():
        saved = [one for kind in ENTRY_KINDS for one in project.find(kind, days=(day, day)).all()]
        if saved:
            landing = statistics.mode(one.record.landing for one in saved)
        else:
            landing = project.recall(LAST_LANDING, next(iter(recent_landings(project)), ""))
        return DaySheet(day, landing, tuple(_rows(project, day, landing, readings.by_unit(saved))))


def _rows(project: Project, day: dt.date, landing: str, saved: Mapping[str, list[Saved[MeterEntry]]]) -> Iterator[Row]:
    void, haulers, whole_fleet = project.setup.void, _many_haulers(project), fleet(project)
    for kind in ENTRY_KINDS:
        units = {id_: unit for of, id_, unit in whole_fleet if of is kind}
        openings = readings.readings_before(project, kind, units, day)
        last_days = fleet_queries.last_days(project.db, kind, units)
        blank = dict.fromkeys(kind.fields().keys() - {"date", kind.UNIT}, "")
        for id_, unit in units.items():
            opening, entries = openings.get(id_), readings.in_meter_order(saved.get(id_, ()))
            for one in entries:
                yield Row(kind, id_, unit, opening, _texts(one, blank, landing), one)
            if id_ not in void:
                closing = readings.after_day(opening, entries)
                lately = id_ in last_days and last_days[id_] >= day - _LATELY
                wanted = not (entries or unit.retired) and (lately or id_ not in haulers)
                texts = {**blank, "start": closing.text if closing else ""}
                yield Row(kind, id_, unit, closing, texts, None, wanted, id_ in last_days)


def _texts(one: Saved[MeterEntry], names: Iterable[str], landing: str) -> dict[str, str]:
    texts = {name: one.values.get(name, "") for name in names}
    if not texts["start"] and (start := readings.with_start(one).start) is not None:
        texts["start"] = MeterReading(start, one.record.date).text
    if texts["landing"] == landing:
        texts["landing"] = ""
    return texts


def _many_haulers(project: Project) -> set[str]:
    """The scale house adds every van that delivers, and most of those are not this crew's to log."""
    setup = project.setup
    if len(setup.names(Vehicle.KIND)) <= _FEW_VEHICLES:
        return set()
    vans = {id_ for id_, one in setup.vehicles.items() if one.use == "chip van"}
    return vans | fleet_queries.haulers(project.db, (id_ for id_, one in setup.vehicles.items() if not one.use))


def recent_landings(project: Project) -> list[str]:
    return fleet_queries.landings(project.db, _RECENT_ENTRIES)
