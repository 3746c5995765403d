"""A description of some records of one kind, for a grid to show or a figure to point at."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from biomass_desktop.records.base import Record
from biomass_desktop.records.period import Period


@dataclass(frozen=True)
class Selection:
    kind: type[Record]
    period: Period | None = None
    days: tuple[dt.date, dt.date] | None = None  # first and last
    where: Mapping[str, str] = field(default_factory=dict)  # column -> stored text; "" means blank
    ids: tuple[str, ...] | None = None
    search: str = ""  # a ticket, a name, a date or a month, as a person would type it
    with_void: bool = False
    order: str = ""  # a column; the default is by date, or else by name or month
    descending: bool = False
