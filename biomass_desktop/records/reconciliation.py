"""That a period's loads were compared with somebody else's list. The result and the list are attached to it."""

import datetime as dt

from biomass_desktop.records.base import CLERK, Record, entry
from biomass_desktop.records.closing import Months
from biomass_desktop.records.period import Period
from biomass_desktop.records.types import Date, Text


class Reconciliation(Record):
    KIND, TITLE = "reconciliation", "reconciliation"
    WRITERS = (CLERK,)

    period: Period = entry(Months(), "Period", required=True)
    date: dt.date = entry(Date(), "Compared on", required=True)
    list_name: str = entry(Text(255), "List", required=True)
    result: str = entry(Text(1000), "Result", required=True)
