"""Reading much of a project at once, as an export does."""

from collections.abc import Callable
from typing import TypeVar

from biomass_desktop.project import lines
from biomass_desktop.project.project import Project
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.period import Period

T = TypeVar("T")


def whole_period(project: Project) -> Period:
    """The project's span, widened to any lab result, sample or outbound load that lies outside it."""
    span = project.span()
    months = [span.first, span.last]
    for kind in (Load, Sample, HeatingValue):
        ends = (project.find(kind, descending=latest).first() for latest in (False, True))
        months += [one.values["date"][:7] for one in ends if one]
    months += [one.values["covers_to"][:7] for one in lines.composites(project)]
    return Period(min(months), max(months))


def steadily(project: Project, gather: Callable[[], T]) -> T:
    """Read one state of the project. Holding the file would keep a clerk waiting, so that is the last resort."""
    before = project.last_commit()
    gathered = gather()
    if project.last_commit() == before:
        return gathered
    with project.snapshot():
        return gather()
