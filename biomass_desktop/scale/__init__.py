"""Truck-scale indicators: what they send, and listening to one over serial or TCP."""

from biomass_desktop.scale.connection import serial_ports
from biomass_desktop.scale.formats import AUTO, FORMATS
from biomass_desktop.scale.monitor import Live, Monitor, first_stable
from biomass_desktop.scale.reading import Reading
from biomass_desktop.scale.settings import Settings

__all__ = ["AUTO", "FORMATS", "Live", "Monitor", "Reading", "Settings", "first_stable", "serial_ports"]
