"""What a summary can be grouped by, and the name of the group that a load or an entry falls in."""

import datetime as dt
from collections.abc import Callable, Iterable
from typing import NamedTuple

from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.setup import Setup


class Grouping(NamedTuple):
    title: str
    apart: str = ""  # the column of the records that must be kept apart for it, besides the month and the source
    is_time: bool = False


GROUPINGS = {
    "supplier": Grouping("Supplier"),
    "source": Grouping("Source"),
    "material": Grouping("Material", "material"),
    "hauler": Grouping("Hauler", "truck"),
    "truck": Grouping("Truck or machine", "truck"),
    "day": Grouping("Day", "date", is_time=True),
    "week": Grouping("Week of", "date", is_time=True),
    "month": Grouping("Month", is_time=True),
}

Namer = Callable[[str, str, str, str], str]  # takes the date, source, truck or machine, and a load's own material


def namer(grouping: str, setup: Setup) -> Namer:
    """A name is blank where the record has none."""
    if grouping == "month":
        return lambda date, *_: date[:7]
    if grouping == "day":
        return lambda date, *_: date
    if grouping == "week":
        return lambda date, *_: _monday(dt.date.fromisoformat(date))
    if grouping == "source":
        return lambda _date, source, *_: setup.name(source)
    if grouping == "truck":
        return lambda _date, _source, unit, _material: setup.name(unit)
    owners = setup.vehicles if grouping == "hauler" else setup.sources
    typed: dict[str, str] = {id_: getattr(one, grouping) for id_, one in owners.items()}
    spelled = one_spelling(typed.values())
    if grouping == "hauler":
        return lambda _date, _source, unit, _material: spelled(typed.get(unit, ""))
    if grouping == "material":
        return lambda _date, source, _unit, material: spelled(material or typed.get(source, ""))
    return lambda _date, source, *_: spelled(typed.get(source, ""))


def one_spelling(preferred: Iterable[str] = ()) -> Callable[[str], str]:
    """Names that differ only in letter case or spacing are one name, spelled as it was first met."""
    by_key: dict[str, str] = {}
    by_text: dict[str, str] = {}

    def spelled(text: str) -> str:
        if text not in by_text:
            by_text[text] = by_key.setdefault(name_key(text), text)
        return by_text[text]

    for text in preferred:
        spelled(text)
    return spelled


def _monday(day: dt.date) -> str:
    return str(day - dt.timedelta(day.weekday()))
