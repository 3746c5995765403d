"""Records and greenhouse-gas reports for Placer County's Biomass Waste for Energy protocol."""

__version__ = "2.0.0"
