"""The tickets that a load has had: the first, and one for each correction of what a ticket prints."""

from collections.abc import Iterable
from typing import NamedTuple

from biomass_desktop.database import journal
from biomass_desktop.database.derived import queries
from biomass_desktop.database.journal import Version
from biomass_desktop.project.project import Project
from biomass_desktop.project.renumbering import moved_from
from biomass_desktop.records.base import LIVE, MOVED, Saved, Values
from biomass_desktop.records.deliveries import Load


class Issue(NamedTuple):
    """The ticket as it stood after its entry or a correction."""

    values: Values
    corrections: int  # under this number
    reason: str
    device: str  # the computer that made it

    @property
    def number(self) -> str:
        number = self.values.get("ticket") or f"of {self.values['date']}"
        return f"{number} C{self.corrections}" if self.corrections else number


def differences(before: Values, after: Values) -> list[str]:
    """The fields that a ticket would print differently."""
    old, new = Load.read(before), Load.read(after)
    return [
        name for name, field in Load.fields().items() if field.certified and getattr(old, name) != getattr(new, name)
    ]


def counted_versions(project: Project, load_id: str) -> list[Version]:
    return [each for each in project.history(load_id) if each.standing in journal.COUNTED]


def issues(project: Project, load_id: str, until: str = "") -> list[Issue]:
    """Each ticket that this load has had, under this number or an earlier one, before the commit `until`."""
    found: list[Issue] = []
    values: dict[str, str] = {}
    freed = True  # the number stands for no load
    for version in counted_versions(project, load_id):
        revision, device = version.revision, version.header.device
        if version.commit == until:
            break
        if not freed and not revision.replaces:
            continue  # the same ticket, entered on another computer too
        values = {name: text for name, text in {**values, **revision.values}.items() if text}
        if freed and revision.state == LIVE:
            replaced = moved_from(project, version)
            found = issues(project, replaced, version.commit) if replaced else []
            same = [each.corrections + 1 for each in found if each.values.get("ticket") == values.get("ticket")]
            found.append(Issue(values, max(same, default=0), revision.reason, device))
        elif found and differences(found[-1].values, values):
            found.append(Issue(values, found[-1].corrections + 1, revision.reason, device))
        freed = revision.state == MOVED
    return found


def corrected(project: Project, loads: Iterable[Saved[Load]]) -> set[str]:
    """The ids of those that have a correction ticket. Only a load that may have one has its history read."""
    ids = [one.id for one in loads if one.state == LIVE]
    likely = journal.revised_twice(project.db, ids) | queries.saved_with_a_move(project.db, ids)
    return {id_ for id_ in likely if issues(project, id_)[1:]}


def was_changed(project: Project, load_id: str) -> bool:
    """For a verifier: it has a correction ticket, or its moisture or dry tons were replaced, or it was once void."""
    given: set[str] = set()
    for revision in (each.revision for each in counted_versions(project, load_id)):
        if revision.replaces and (revision.state != LIVE or given & revision.values.keys()):
            return True
        given |= revision.values.keys() & {"moisture_pct", "dry_tons"}
    return bool(issues(project, load_id)[1:])
