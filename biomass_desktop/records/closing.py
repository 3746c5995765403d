"""What closing and verifying a period leave on record."""

import datetime as dt
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import VERIFIER, Record, entry
from biomass_desktop.records.parsing import parse_text, quoted
from biomass_desktop.records.people import Codes
from biomass_desktop.records.period import Period
from biomass_desktop.records.types import Blob, Choice, Count, Date, Flag, Month, Number, Paragraphs, Text, Type

_MARK = re.compile(r"(load:.+?) \| (agrees|differs)(?: \| (.{1,500}))?")


class Months(Type):
    """A month, a year or a run of months."""

    def clean(self, text: str) -> str:
        return str(Period.parse(text))

    def read(self, text: str) -> Period:
        return Period.parse(text)


class Exact(Type):
    """A result, with all its digits."""

    def clean(self, text: str) -> str:
        if not re.fullmatch(r"-?\d{1,20}(\.\d{1,80})?", text, re.ASCII):
            raise Refused(f"{quoted(text)} is not a number.")
        return text

    def read(self, text: str) -> Decimal:
        return Decimal(text)


class Mark(NamedTuple):
    """What a verifier found on tracing one ticket."""

    load: str  # its id
    agrees: bool
    note: str = ""


class Marks(Type):
    """A line for each ticket: the load's id, "agrees" or "differs", and a note, with " | " between them."""

    blank = ()

    def clean(self, text: str) -> str:
        if len(text) > 2_000_000 or not all(map(_MARK.fullmatch, text.split("\n"))):
            raise Refused("each line needs a load, “agrees” or “differs”, and a note of at most 500 characters.")
        return text

    def read(self, text: str) -> tuple[Mark, ...]:
        found = filter(None, map(_MARK.fullmatch, text.split("\n")))
        return tuple(Mark(each[1], each[2] == "agrees", each[3] or "") for each in found)

    @staticmethod
    def written(marks: Iterable[Mark]) -> str:
        parts = ((each.load, "agrees" if each.agrees else "differs", parse_text(each.note)) for each in marks)
        return "\n".join(" | ".join(filter(None, each)) for each in parts)


class Acceptance(Record):
    """A developer lets part of a finding stand. It covers what it has marks for, and nothing that comes later."""

    KIND, TITLE = "acceptance", "accepted finding"

    finding: str = entry(Text(60), "Finding", required=True)
    month: str = entry(Month(), "Month")  # blank if it holds for every month
    marks: str = entry(Codes(), "Covers", required=True)
    reason: str = entry(Text(2000), "Reason", required=True)


class Signing(Record):
    """A period's signed Forms B and C. Two made apart have one id, and so are a conflict."""

    KIND, TITLE = "signing", "signed report"

    period: Period = entry(Months(), "Period", required=True)
    amendment: int = entry(Count(0, 9999), "Amendment", required=True)
    date: dt.date = entry(Date(), "Signed on", required=True)
    signer: str = entry(Text(200), "Signed by", required=True)
    fingerprint: str = entry(Codes(), "Fingerprint", required=True)
    net: Decimal = entry(Exact(), "Net reduction", "tons CO2e", required=True)
    form_b: str = entry(Blob(), "Form B", required=True)
    form_c: str = entry(Blob(), "Form C", required=True)
    statement: str = entry(Blob(), "Revisions and factors used", required=True)
    seal: str = entry(Blob(), "Signature of those", required=True)

    @property
    def label(self) -> str:
        return self.period.name + (f", amendment {self.amendment}" if self.amendment else "")

    def identity(self) -> str:
        return f"{self.period}:{self.amendment}"


class Criterion(NamedTuple):
    key: str
    section: str
    title: str
    claim: str
    evidence: str


CRITERIA = (
    Criterion(
        "biomass",
        "3.1",
        "Qualified biomass",
        "The material is plant matter, left over as waste from work that keeps the site productive and follows"
        " environmental law.",
        "The NEPA or CEQA decision, a timber harvest plan, or a best-practices assessment.",
    ),
    Criterion(
        "additionality",
        "3.2",
        "Additionality",
        "Without the project it would lawfully be burned, left to decay or landfilled, and no local buyer would pay"
        " for it.",
        "A burn permit or the air district's letter, and records of past, present and planned disposal.",
    ),
    Criterion(
        "facility",
        "3.3",
        "Energy recovery facility",
        "The plant meets environmental rules, is a participant or under contract, and makes useful energy that would"
        " not otherwise be made.",
        "Its air, water and waste permits, and the fuel supply agreement.",
    ),
    Criterion(
        "energy",
        "3.4",
        "Energy not claimed twice",
        "No other greenhouse-gas project claims the energy made from this biomass.",
        "A letter from the plant or from the buyer of the energy.",
    ),
    Criterion(
        "location",
        "3.5",
        "In California",
        "Both the sources and the plant are in California.",
        "A map of the sources, and the plant's address on a permit.",
    ),
    Criterion(
        "start",
        "3.6",
        "Start date",
        "The project began after January 2013, or after 1 January 2007 as a qualifying early action, and after Form A"
        " was approved.",
        "The approved Form A and, for an early action, the decision that it qualifies.",
    ),
    Criterion(
        "title",
        "2.2",
        "Title to the reductions",
        "The landowner, the processor, the plant and any investor have agreed who owns the reductions.",
        "The signed agreement.",
    ),
)

MET, NOT_MET = "met", "not met"


class Eligibility(Record):
    """The developer's answer to one criterion. Its evidence is attached to it."""

    KIND, TITLE = "eligibility", "eligibility answer"

    criterion: str = entry(Choice(*(each.key for each in CRITERIA)), "Criterion", required=True)
    answer: str = entry(Choice(MET, NOT_MET), "Answer")
    early_action: bool = entry(Flag(), "It qualifies as an early action")
    basis: str = entry(Paragraphs(), "Basis", hint="Describe the evidence in a sentence or two")

    def identity(self) -> str:
        return self.criterion


class Verification(Record):
    """A third party's opinion of a period (section 8)."""

    KIND, TITLE = "verification", "verification"
    WRITERS = (VERIFIER,)

    period: Period = entry(Months(), "Period", required=True)
    date: dt.date = entry(Date(), "Verified on", required=True)
    verifier: str = entry(Text(), "Verifier", required=True)
    firm: str = entry(Text(), "Firm")
    approved_by: str = entry(Text(), "Approved as a verifier by", hint="The body that issues the credits")
    opinion: str = entry(Choice("verified", "verified with remarks", "not verified"), "Opinion", required=True)
    net_tons: Decimal | None = entry(Number(-(10**9), 10**9), "Net reduction verified", "tons CO2e")
    seed: str = entry(Text(60), "Seed of the sample")
    traced: int | None = entry(Count(0, 10**6), "Tickets traced")
    drawn: int | None = entry(Count(0, 10**6), "Tickets drawn")
    marks: tuple[Mark, ...] = entry(Marks(), "What tracing found")
    remarks: str = entry(Paragraphs(), "Remarks")
    reports: str = entry(Codes(), "Signed reports seen")  # the hashes of their statements
    fingerprint: str = entry(Codes(), "Fingerprint of the verifier")

    def check(self) -> None:
        if self.opinion != "verified" and not self.remarks:
            raise self.error("remarks", f"say why the opinion is “{self.opinion}”.")
        if self.opinion == "verified" and not all(each.agrees for each in self.marks):
            raise self.error("opinion", "a traced ticket does not agree, so choose another opinion and say why.")
        if self.date < self.period.first_day:
            raise self.error("date", f"{self.date} is before the period began.")
