"""The project's definition: Form A, with every item of protocol section 2.1."""

import datetime as dt
from decimal import Decimal

from biomass_desktop.records.base import Record, entry
from biomass_desktop.records.types import Choice, Date, Flag, Number, Paragraphs, Text


class Definition(Record):
    KIND, TITLE = "definition", "project definition"

    title: str = entry(Text(), "Project title", required=True, group="Project")
    developer: str = entry(Text(), "Project developer")
    address: str = entry(Text(500), "Project address")
    start: dt.date | None = entry(Date(), "Start date")
    end: dt.date | None = entry(Date(), "End date", hint="As anticipated")
    approved: dt.date | None = entry(Date(), "Form A approved on")
    approved_by: str = entry(Text(), "Form A approved by", hint="The agency, and its officer")
    permitting_status: str = entry(Paragraphs(), "Permitting status")
    date_order: str = entry(
        Choice("mdy", "dmy"), "Date order: month or day first", hint="mdy reads 03/04/25 as March 4"
    )

    contact: str = entry(Text(), "Contact person", group="Contacts")
    phone: str = entry(Text(60), "Telephone")
    email: str = entry(Text(), "Email")
    facility_contact: str = entry(Text(500), "Contact at the facility", hint="Name, and telephone or email")

    title_holder: str = entry(Text(500), "Owner of the reductions", group="Title to the reductions")
    title_agreement: str = entry(Text(1000), "Agreement that gives the title", hint="Its parties and date")

    biomass_location: str = entry(Paragraphs(), "Where the biomass is generated", group="Biomass")
    operation: str = entry(Paragraphs(), "Operation that it is left over from")
    composition: str = entry(Paragraphs(), "Composition and moisture")
    disposal_practice: str = entry(Paragraphs(), "Past, present and expected disposal")
    green_tons_per_day: Decimal | None = entry(Number(0, 100_000), "Generation rate", "green tons/day")
    timing: str = entry(Text(1000), "When it is generated")
    processing: str = entry(Paragraphs(), "Processing before transport")
    transport: str = entry(Paragraphs(), "Transport method")
    cost_per_green_ton: Decimal | None = entry(Number(0, 10_000), "Processing and transport", "$/green ton")
    environmental_review: str = entry(Paragraphs(), "Environmental assessments", hint="NEPA, CEQA, THP, BMP")

    facility: str = entry(Text(500), "Facility name and location", group="Energy recovery")
    facility_permits: str = entry(Paragraphs(), "The facility's permits")
    makes_electricity: bool = entry(Flag(), "Produces electricity")
    makes_heat: bool = entry(Flag(), "Produces heat")
    makes_fuels: bool = entry(Flag(), "Produces fuels")
    other_energy: str = entry(Text(), "Other energy produced")
    mmbtu_per_day: Decimal | None = entry(Number(0, 1_000_000), "Energy generation rate", "MMBtu/day")
    energy_users: str = entry(Paragraphs(), "Users and purchasers of the energy")

    def identity(self) -> str:
        return "project"

    def check(self) -> None:
        if self.start and self.end and self.end < self.start:
            raise self.error("end", f"{self.end} is before the start date, {self.start}.")
