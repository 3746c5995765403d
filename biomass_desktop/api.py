"""The Python interface that later releases keep. docs/commands.md describes it; all else is internal."""

from typing import TYPE_CHECKING

from biomass_desktop import project
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.reports import record_tables
from biomass_desktop.records.base import Record
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Machine, Mileage, Vehicle
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Shares, Source

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "FieldError",
    "HeatingValue",
    "Hours",
    "Load",
    "Machine",
    "Mileage",
    "Parameters",
    "Period",
    "Project",
    "Refused",
    "Sample",
    "Shares",
    "Source",
    "Vehicle",
]


class Project(project.Project):
    """An open project."""

    def frame(self, kind: type[Record], period: Period | str | None = None) -> "pd.DataFrame":
        """A row for each record, with the worked-out tons, hours, miles and fuel."""
        return record_tables.frame(self, kind, period)
