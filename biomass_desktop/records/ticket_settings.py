"""What every ticket of a project says, and how long its stored tares last."""

from biomass_desktop.records.base import CLERK, Record, entry
from biomass_desktop.records.types import Checkbox, Count, Paragraphs, Text

USUAL_COMMODITY = "Wood chips (biomass fuel)"
USUAL_TARE_DAYS = 30


class TicketSettings(Record):
    KIND, TITLE = "ticket_settings", "set of ticket settings"
    WRITERS = (CLERK,)

    place: str = entry(Text(500), "Place of weighing", hint="Blank for Form A's facility")
    consignee: str = entry(Text(), "Consignee", hint="Blank for Form A's facility")
    owner: str = entry(Text(), "Owner of the biomass", hint="Used if the source names no owner")
    commodity: str = entry(Text(), "Commodity", hint=USUAL_COMMODITY)
    tare_days: int | None = entry(
        Count(0, 3650), "A stored tare lasts", "days", hint=f"Blank for {USUAL_TARE_DAYS}; 0 for no stored tares"
    )
    certificate: bool = entry(
        Checkbox(), "Print tickets as weighmaster certificates", group="Only for a licensed weighmaster"
    )
    weighmaster: str = entry(Text(), "Licensed weighmaster's name", hint="As it is on the license")
    legend: str = entry(
        Paragraphs(2000),
        "Weighmaster's legend",
        hint="Paste the wording from section 12714 of California's Business and Professions Code",
    )

    @property
    def tare_life(self) -> int:
        return USUAL_TARE_DAYS if self.tare_days is None else self.tare_days

    def identity(self) -> str:
        return "project"
