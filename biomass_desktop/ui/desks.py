"""The desks and their pages. A page's module is imported when the page is first shown."""

import importlib
from typing import Any, NamedTuple

from biomass_desktop.records.registry import KINDS
from biomass_desktop.records.setup import Setup


class PageEntry(NamedTuple):
    name: str
    title: str
    maker: str = ""  # "module:callable" under this package, which takes the workspace; blank for a plain list
    manual: str = ""  # the page of the manual that F1 opens, if not the desk's
    lists: tuple[str, ...] = ()  # the kinds of record that it can point at
    carbon: bool = False  # a plant's file that is no carbon project does not show it

    def is_shown(self, setup: Setup) -> bool:
        if self.name == "plant-totals":
            return setup.is_plant_only or bool(setup.links)
        return not (self.carbon and setup.is_plant_only)

    def make(self, workspace: object) -> Any:
        if self.maker:
            return load(self.maker)(workspace)
        return load("records.page:RecordsPage")(workspace, KINDS[self.lists[0]])


class Desk(NamedTuple):
    title: str
    icon: str
    manual: str
    pages: tuple[PageEntry, ...]
    for_developers: bool = False  # no other computer shows it


DESKS = (
    Desk(
        "Scale house",
        "scale-house",
        "clerk.md",
        (
            PageEntry("weigh", "Weigh", "scale_house.weigh:WeighPage"),
            PageEntry("bench", "Moisture bench", "scale_house.bench:BenchPage"),
            PageEntry("loads", "Loads", "scale_house.loads:LoadsPage", lists=("load",)),
            PageEntry("samples", "Samples", lists=("sample",)),
            PageEntry("heating-values", "Heating values", lists=("heating_value",)),
        ),
    ),
    Desk(
        "Landing",
        "landing",
        "contractor.md",
        (
            PageEntry("day", "Day sheet", "landing.day:DayPage", carbon=True),
            PageEntry("week", "Week", "landing.week:WeekPage", carbon=True),
            PageEntry("hours", "Machine hours", lists=("hours",)),
            PageEntry("mileage", "Mileage", lists=("mileage",)),
        ),
    ),
    Desk(
        "Reports",
        "reports",
        "developer.md",
        (
            PageEntry("to-do", "To do", "reports.to_do:ToDoPage"),
            PageEntry("totals", "Totals", "reports.totals:TotalsPage", carbon=True),
            PageEntry("plant-totals", "Plant totals", "reports.plant:PlantTotalsPage", "links.md"),
            PageEntry("figures", "Figures", "reports.figures:FiguresPage", "calculation.md", carbon=True),
            PageEntry("summaries", "Summaries", "reports.summaries:SummariesPage", "summaries.md"),
            PageEntry("close", "Close the month", "closing.close:ClosePage", carbon=True),
            PageEntry(
                "verification", "Verification", "closing.verification:VerificationPage", "verifier.md", carbon=True
            ),
            PageEntry("methods", "Other questions", "methods.page:MethodsPage", "methods/index.md", carbon=True),
        ),
    ),
    Desk(
        "Setup",
        "setup",
        "setup.md",
        (
            PageEntry("form-a", "Form A", "setup.form_a:FormAPage", lists=("definition",), carbon=True),
            PageEntry("eligibility", "Eligibility", "closing.eligibility:EligibilityPage", "developer.md", carbon=True),
            PageEntry("sources", "Sources", "setup.lists:SourcesPage", lists=("source", "shares", "round_trip")),
            PageEntry(
                "fleet", "Fleet", "setup.lists:FleetPage", lists=("machine", "vehicle", "fuel_rate", "fuel_economy")
            ),
            PageEntry("factors", "Factors", "setup.factors:FactorsPage", lists=("parameters",), carbon=True),
            PageEntry("links", "Links", "links.page:LinksPage", "links.md", lists=("link",)),
            PageEntry("sync", "Sync", "sync.stores:StoresPage", "sync.md"),
            PageEntry("people", "People and devices", "sync.people:PeoplePage", "sync.md"),
            PageEntry("conflicts", "Conflicts", "sync.conflicts:ConflictsPage", "sync.md"),
        ),
    ),
    # It is last, so that the other desks have the same keys on a computer that does not show it.
    Desk(
        "Payments",
        "payments",
        "payments.md",
        (
            PageEntry("statements", "Statements", "payments.statements:StatementsPage"),
            PageEntry("issued", "Issued", "payments.issued:IssuedPage"),
            PageEntry("prices", "Prices", "payments.prices:PricesPage"),
            PageEntry("parties", "Parties", "payments.parties:PartiesPage"),
        ),
        for_developers=True,
    ),
)

PAGES = {page.name: page for desk in DESKS for page in desk.pages}


def page_listing(kind: str) -> str | None:
    """The name of the page that lists records of that kind."""
    return next((page.name for page in PAGES.values() if kind in page.lists), None)


def load(target: str) -> Any:
    """What "module:name" stands for, under this package."""
    module, name = target.split(":")
    return getattr(importlib.import_module(f"{__package__}.{module}"), name)
