"""The plain lists of records that the desks show."""

import functools

from biomass_desktop.records.deliveries import HeatingValue, Sample
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.ui.records.page import RecordsPage

samples = functools.partial(RecordsPage, kind=Sample)
heating_values = functools.partial(RecordsPage, kind=HeatingValue)
hours = functools.partial(RecordsPage, kind=Hours)
mileage = functools.partial(RecordsPage, kind=Mileage)
