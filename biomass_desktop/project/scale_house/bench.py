"""The moisture bench: which samples are in the oven, and which loads still lack one."""

import datetime as dt

from biomass_desktop.accounting.weights import load_sampled
from biomass_desktop.database.derived import queries
from biomass_desktop.errors import Refused
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Saved, Values
from biomass_desktop.records.deliveries import Load, Sample, scale_ticket

MOST_LISTED = 500


def in_the_oven(project: Project) -> list[Saved[Sample]]:
    """The oldest first."""
    return queries.in_the_oven(project.db, MOST_LISTED)


def unsampled(project: Project, first: dt.date, last: dt.date) -> list[Saved[Load]]:
    """Loads with no moisture of their own and no sample, not even in the oven. The latest first."""
    return queries.unsampled(project.db, first, last, MOST_LISTED)


def loads_numbered(project: Project, ticket: str, scale: str = "") -> list[Saved[Load]]:
    """One for each year in which the number was used, the latest first."""
    return project.find(Load, where={"number": scale_ticket(scale, ticket)}, descending=True).all()


def load_of(project: Project, sample: Sample) -> Saved[Load] | None:
    """The load that a sample belongs to, whether or not the sample is saved yet."""
    if sample.load:
        return project.get(Load, sample.load)
    loads = {one.id: one for one in loads_numbered(project, sample.ticket, sample.scale)}
    return loads.get(load_sampled(sample.date, [(one.record.date, id_) for id_, one in loads.items()]) or "")


def has_sample_like(project: Project, typed: Values) -> bool:
    """Whether a sample has this very ticket and these figures."""
    try:
        values = Sample.clean(typed)
    except Refused:
        return False
    same = {name: values.get(name, "") for name in ("wet_g", "dry_g", "moisture_pct")}
    return bool(project.find(Sample, where={"number": scale_ticket("", values.get("ticket", "")), **same}).first())


def oven_sample(project: Project, ticket: str) -> Saved[Sample] | None:
    return project.find(Sample, where={"number": scale_ticket("", ticket), "moisture": ""}).first()
