"""The Python interface that later releases keep. docs/commands.md describes it; all else is internal."""

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project import Project
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Machine, Mileage, Vehicle
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Shares, Source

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
