"""Holding a reading against the indicator's own display, which is what catches a missing zero or a wrong unit."""

from biomass_desktop.errors import Refused
from biomass_desktop.records.parsing import parse_number, split_unit
from biomass_desktop.records.units import POUNDS
from biomass_desktop.scale.reading import Reading


def check_against_display(reading: Reading, typed: str) -> None:
    """Refuses unless `typed` gives both the reading's figure and its unit."""
    if not typed:
        raise Refused("Look at the indicator itself, and type the weight that it shows, with its unit.")
    figure, unit = split_unit(typed)
    displayed = parse_number(figure)
    if unit == "t":
        raise Refused("A “t” can mean either of two units. Type tons for 2,000 lb, or tonnes for 1,000 kg.")
    if unit not in POUNDS:
        raise Refused("Type the display's unit after the weight: lb, kg, tons or tonnes.")
    if POUNDS[unit] != POUNDS[reading.unit]:
        advice = "The units differ. Look at the display again, and check the indicator's output settings."
    elif displayed == reading.weight:
        return
    elif reading.weight and displayed == reading.weight * reading.dummy_factor:
        advice = "Tick the dummy-zero box."
    else:
        advice = "Check the settings, and that the truck has not moved."
    raise Refused(f"The display shows {displayed:,f} {unit}, but this computer reads {reading.shown}. {advice}")
