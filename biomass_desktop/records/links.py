"""A link passes one source's tickets from a plant's file on to another project."""

from biomass_desktop.records.base import CLERK, Record, entry, note_entry
from biomass_desktop.records.period import month_name
from biomass_desktop.records.types import Month, Ref, Text


class Link(Record):
    KIND, TITLE = "link", "link"

    source: str = entry(Ref("source"), "Source", required=True)
    title: str = entry(Text(), "Project", required=True, minor=True, reported=False)
    month: str = entry(Month(), "From month", required=True)
    until: str = entry(Month(), "Last month")
    scale: str = entry(Text(40), "Scale's name in the project", reported=False)
    project: str = entry(Text(), "Project's id", required=True, internal=True)
    # The id outlasts a renaming on either side. The name makes the source in a copy that lacks it yet.
    their_source: str = entry(Text(), "Source's id in the project", required=True, internal=True, reported=False)
    their_name: str = entry(Text(80), "Source's name in the project", required=True, minor=True, reported=False)

    def covers(self, month: str) -> bool:
        return self.month <= month and (not self.until or month <= self.until)

    @property
    def months(self) -> str:
        """Such as "from June 2025 to August 2025"."""
        return f"from {month_name(self.month)}" + (f" to {month_name(self.until)}" if self.until else "")

    def identity(self) -> str:
        return f"{self.project}:{self.month}:{self.source}"

    def check(self) -> None:
        if self.until and self.until < self.month:
            raise self.error("until", f"the link begins later, in {month_name(self.month)}.")


class Clearance(Record):
    """A linked project no longer counts a ticket, or the months that a link gave up.

    By this, a computer that has not joined that project knows that it may pass them on to another.
    """

    KIND, TITLE = "clearance", "withdrawal from a linked project"
    WRITERS = (CLERK,)

    project: str = entry(Text(), "Project's id", required=True, internal=True)
    record: str = entry(Ref(), "Ticket or link", required=True)
    version: str = entry(Text(), "Its version", required=True, internal=True)

    def identity(self) -> str:
        return f"{self.project}:{self.version}:{self.record}"


class PlantFile(Record):
    """While it stands, the file is only the plant's records: it is no carbon project, and has no forms."""

    KIND, TITLE = "plant_file", "choice of no carbon project"

    note: str = note_entry()

    def identity(self) -> str:
        return "project"
