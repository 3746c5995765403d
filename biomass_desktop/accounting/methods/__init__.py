"""Methods beside the protocol. Each is a pure function from `Inputs` to a `View`, and none changes a form."""

from collections.abc import Callable
from typing import NamedTuple

from biomass_desktop.accounting.methods import air, carbon, cdm, cost, harvest, landfill, study, what_if
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import View
from biomass_desktop.records.assumptions import Air, Assumptions, Carbon, Cdm, Cost, Harvest, Landfill, Study, WhatIf


class Method(NamedTuple):
    title: str
    work: Callable[[Inputs], View]
    kinds: tuple[type[Assumptions], ...]  # what its page edits; no two have a field of the same name
    daily: bool = False  # it needs `Inputs.days`


METHODS = {
    "what-if": Method("What if", what_if.view, (WhatIf,), daily=True),
    "cost": Method("Cost", cost.view, (Cost,), daily=True),
    "air": Method("Air pollutants", air.view, (Air,)),
    "study-2008": Method("2008 study method", study.view, (Study,)),
    "cdm": Method("CDM", cdm.view, (Cdm, Landfill)),
    "landfill": Method("Landfill factor", landfill.view, (Landfill,)),
    "harvest": Method("Crop harvest", harvest.view, (Harvest,)),
    "carbon": Method("Carbon views", carbon.view, (Carbon,)),
}
