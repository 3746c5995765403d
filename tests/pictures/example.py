"""An invented project for the manual's pictures. The same days always give the same figures."""

import datetime as dt
import random
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from biomass_desktop.project import Project
from biomass_desktop.project.change import Change
from biomass_desktop.project.setup_file import apply_setup
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.period import month_of

_TARES = {"Van 12": 31_240, "Van 14": 32_080, "Van 21": 30_660}
_SOURCES = {"Cedar Ridge": (38, "Landing 4"), "Mill Creek": (45, "Landing 2")}  # usual moisture, and landing
_METERS = {"Grinder": 2140, "Excavator": 5312, "Loader": 3877, "Crew truck": 88_410, "Water truck": 141_260}


def weekdays_before(day: dt.date, count: int) -> list[dt.date]:
    earlier = (day - dt.timedelta(days=back) for back in range(2 * count + 3, 0, -1))
    return [each for each in earlier if each.weekday() < 5][-count:]


def make(path: Path, days: Sequence[dt.date]) -> None:
    chance = random.Random(1)
    meters = {name: Decimal(reading) for name, reading in _METERS.items()}
    with Project.creating(path) as project:
        apply_setup(project, _setup(days[0]))
        with project.changing() as change:
            ticket = 1001
            for day in days:
                ticket = _haul(change, chance, day, ticket)
                _grind(change, chance, day, meters)
            for day in {month_of(day): day for day in reversed(days)}.values():
                change.add(HeatingValue, {"date": day, "hhv_btu_per_dry_lb": chance.randrange(8550, 8850, 10)})


def _setup(start: dt.date) -> dict[str, object]:
    factors = {"kwh_per_mmbtu": "63.5", "default_hhv_btu_per_dry_lb": 8600, "expected_moisture_pct": 42}
    return {
        "title": "Cedar Ridge fuels reduction",
        "developer": "Example Biomass LLC",
        "address": "1 Example Road, Placer County, California",
        "facility": "Example cogeneration plant",
        "start": start,
        "parameters": [{"from": month_of(start), "haul_mpg": "4.5", **factors}],
        "sources": [
            {"name": "Cedar Ridge", "open_burn_pct": 100, "round_trip_miles": 76},
            {"name": "Mill Creek", "open_burn_pct": 90, "decay_pct": 10, "round_trip_miles": 54},
        ],
        "machines": [
            {"name": "Grinder", "fuel": "diesel", "gallons_per_hour": 30, "use": "grinder"},
            {"name": "Excavator", "fuel": "diesel", "gallons_per_hour": 5, "use": "excavator"},
            {"name": "Loader", "fuel": "diesel", "gallons_per_hour": "2.6", "use": "loader"},
        ],
        "vehicles": [
            {"name": "Crew truck", "fuel": "gasoline", "mpg": 14, "use": "crew"},
            {"name": "Water truck", "fuel": "diesel", "mpg": 6, "use": "water"},
            *({"name": name, "fuel": "diesel", "mpg": "4.5", "use": "chip van"} for name in _TARES),
        ],
    }


def _haul(change: Change, chance: random.Random, day: dt.date, first: int) -> int:
    """Returns the next ticket number."""
    count = chance.randint(4, 7)
    for place in range(count):
        truck = list(_TARES)[place % len(_TARES)]
        source = "Mill Creek" if truck == "Van 21" else "Cedar Ridge"
        moisture, landing = _SOURCES[source]
        hour, minute = divmod(450 + place * 75 + chance.randrange(30), 60)
        ticket = {"date": day, "ticket": first + place}
        weights = {"gross_lb": chance.randrange(74_000, 79_900, 20), "tare_lb": _TARES[truck]}
        origin = {"truck": truck, "source": source, "landing": landing}
        change.add(Load, {**ticket, "time": f"{hour}:{minute:02}", **origin, **weights})
        change.add(Sample, {**ticket, "moisture_pct": f"{chance.gauss(moisture, 2.5):.1f}"})
    return first + count


def _grind(change: Change, chance: random.Random, day: dt.date, meters: dict[str, Decimal]) -> None:
    for name, start in meters.items():
        kind = Mileage if name.endswith("truck") else Hours
        worked = Decimal(chance.randint(48, 72)) / (10 if kind is Hours else 1)
        meters[name] += worked
        entry = {"date": day, kind.UNIT: name, "start": start, "end": meters[name], "landing": "Landing 4"}
        change.add(kind, {**entry, "filled_gallons": round(worked * 30) - 4 if name == "Grinder" else None})
