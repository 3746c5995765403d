"""A record's past under other ids: correcting a ticket's number or year makes a new record of it."""

from biomass_desktop.database import journal
from biomass_desktop.database.journal import Version
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import LIVE, MOVED


def moved_from(project: Project, version: Version) -> str | None:
    """The id of the record that this version took the place of, if any."""
    if not version.revision.reason:
        return None
    commit = journal.commit_named(project.db, version.commit)
    return next((each.record for each in commit.revisions if each.moved_to == version.revision.record), None)


def whole_history(project: Project, record_id: str, until: str = "") -> list[Version]:
    """A record's versions up to the commit `until`, after those of the records that it replaced."""
    versions: list[Version] = []
    freed = True  # the id stands for no record
    for version in project.history(record_id):
        if version.commit == until:
            return [*versions, version]
        if freed and version.revision.state == LIVE and (earlier := moved_from(project, version)):
            versions += [each for each in whole_history(project, earlier, version.commit) if each not in versions]
        versions.append(version)
        freed = version.revision.state == MOVED
    return versions
