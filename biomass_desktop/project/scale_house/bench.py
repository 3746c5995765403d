"""The moisture bench: which samples are in the oven, and which loads still lack one."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from biomass_desktop.accounting.weights import load_sampled
from biomass_desktop.database.derived import queries
from biomass_desktop.errors import Refused
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house import ticket_numbers, yard
from biomass_desktop.records.base import Saved, Values
from biomass_desktop.records.deliveries import Load, Sample, scale_ticket

MOST_LISTED = 500
_LATE_SAMPLE = dt.timedelta(days=45)
SHARED = "One sample of tickets"  # starts the note of each sample that was typed for a list of tickets


class Sampled(NamedTuple):
    """What a sample is of: a saved load, a truck in the yard, or a ticket that is still to come."""

    ticket: str
    load: Load | None = None
    load_id: str = ""  # if it is saved

    @property
    def link(self) -> Values:
        """The fields that tie a sample to it."""
        if not self.load:
            return {"ticket": self.ticket}
        named = {"ticket": self.ticket, "load": "" if self.ticket else self.load_id}
        return {**named, "date": str(self.load.date), "scale": self.load.scale}


def look_up(project: Project, tickets: Sequence[str]) -> tuple[list[Sampled], list[Saved[Sample]]]:
    """The tickets' loads and, if they are in the oven, a sample for each. One ticket brings the others of its pan."""
    drying = [oven_sample(project, ticket) or _stray_in_the_oven(project, ticket) for ticket in tickets]
    if not (first := next(filter(None, drying), None)):
        return [_sampled(project, ticket) for ticket in tickets], []
    pan = in_the_same_pan(project, first)
    if others := [ticket for ticket, one in zip(tickets, drying, strict=True) if one not in pan]:
        cause = f"{first.record.ticket} is in the oven, and {others[0]} is not in its pan. Type them one at a time."
        raise Sample.fields()["ticket"].error(cause)
    return [subject_of(project, one) for one in pan], pan


def _sampled(project: Project, ticket: str) -> Sampled:
    if weighed_in := yard.numbered(project, ticket):
        return Sampled(weighed_in["ticket"], Load.read(weighed_in))
    saved = next(iter(loads_numbered(project, ticket)), None)
    return Sampled(saved.record.ticket, saved.record, saved.id) if saved else Sampled(ticket)


def subject_of(project: Project, sample: Saved[Sample]) -> Sampled:
    """For a sample that was saved under a ticket's bare digits, that is the one ticket that has them."""
    if saved := load_of(project, sample.record):
        return Sampled(sample.record.ticket, saved.record, saved.id)
    ticket, *others = ticket_numbers.in_full(project, sample.record.ticket)
    return Sampled(sample.record.ticket) if others else _sampled(project, ticket)


def is_measured(project: Project, load_id: str) -> bool:
    saved = project.get(Load, load_id)
    return bool(saved and saved.derived["dry"] and not saved.derived["composite"])


def is_awaited(project: Project, ticket: str) -> bool:
    """Whether its sample is in the oven, or it is of a recent load that has none."""
    [sampled, *_], drying = look_up(project, [ticket])
    is_recent = sampled.load and dt.date.today() - sampled.load.date <= _LATE_SAMPLE
    return bool(drying or (is_recent and not is_measured(project, sampled.load_id)))


def in_the_oven(project: Project) -> list[Saved[Sample]]:
    """The oldest first."""
    return queries.in_the_oven(project.db, MOST_LISTED)


def count_in_the_oven(project: Project) -> int:
    return min(queries.count_in_the_oven(project.db), MOST_LISTED)


def unsampled(project: Project, first: dt.date, last: dt.date) -> list[Saved[Load]]:
    """Loads with no moisture of their own and no sample, not even in the oven. The latest first."""
    return queries.unsampled(project.db, first, last, MOST_LISTED)


def count_unsampled(project: Project, first: dt.date, last: dt.date) -> int:
    return queries.count_unsampled(project.db, first, last, MOST_LISTED)


def loads_numbered(project: Project, ticket: str, scale: str = "") -> list[Saved[Load]]:
    """One for each year in which the number was used, the latest first."""
    return project.find(Load, where={"number": scale_ticket(scale, ticket)}, descending=True).all()


def load_of(project: Project, sample: Sample) -> Saved[Load] | None:
    """The load that a sample belongs to, whether or not the sample is saved yet."""
    if sample.is_composite:
        return None
    if sample.load:
        return project.get(Load, sample.load)
    loads = {one.id: one for one in loads_numbered(project, sample.ticket, sample.scale)}
    return loads.get(load_sampled(sample.date, [(one.record.date, id_) for id_, one in loads.items()]) or "")


def has_sample_like(project: Project, typed: Values) -> bool:
    """Whether a sample has this very ticket, or the first of this list, and these figures."""
    try:
        values = Sample.clean({**typed, "ticket": typed["ticket"].partition(", ")[0]})
    except Refused:
        return False
    same = {name: values.get(name, "") for name in ("wet_g", "dry_g", "moisture_pct", "covers_to")}
    return bool(project.find(Sample, where={"number": scale_ticket("", values.get("ticket", "")), **same}).first())


def oven_sample(project: Project, ticket: str) -> Saved[Sample] | None:
    return project.find(Sample, where={"number": scale_ticket("", ticket), "moisture": ""}).first()


def _stray_in_the_oven(project: Project, ticket: str) -> Saved[Sample] | None:
    """A sample that was saved under the bare digits of this ticket, and so has found no load."""
    digits = ticket.rpartition("-")[2] if ticket_numbers.is_of_a_computer(ticket) else ""
    if not digits or ticket_numbers.is_known(project, digits):
        return None
    return oven_sample(project, digits)


def composite_in_the_oven(project: Project, composite: Values) -> Saved[Sample] | None:
    where = {name: composite.get(name, "") for name in ("source", "covers_from", "covers_to")}
    return project.find(Sample, where={**where, "number": "", "load": "", "moisture": ""}).first()


def in_the_same_pan(project: Project, sample: Saved[Sample]) -> list[Saved[Sample]]:
    """A sample in the oven, with those that were typed together with it for a list of tickets."""
    if not sample.record.note.startswith(SHARED):
        return [sample]
    same = {name: sample.values.get(name, "") for name in ("wet_g", "pan_g", "note")}
    return project.find(Sample, where={**same, "moisture": ""}).all()


def samples_awaiting(project: Project, ticket: str) -> list[Saved[Sample]]:
    """Those that name this ticket and have no load."""
    found = project.find(Sample, where={"number": scale_ticket("", ticket)}).all()
    return [one for one in found if not one.derived["of_load"]]


def loads_covered(project: Project, composite: Sample) -> list[Saved[Load]]:
    days = composite.covers_from or dt.date.max, composite.covers_to or dt.date.min
    return project.find(Load, where={"source": composite.source, "rejected": ""}, days=days).all()
