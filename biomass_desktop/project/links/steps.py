"""Writing a link's revisions into a project."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from biomass_desktop.database import blobs
from biomass_desktop.database.commits import Revision
from biomass_desktop.database.writing import writing
from biomass_desktop.project.links import stamps
from biomass_desktop.project.links.routes import Plant
from biomass_desktop.project.project import Project


class Step(NamedTuple):
    revision: Revision
    original: str = ""  # the plant's record; blank if the revision is to count as the project's own
    then: Revision | None = None  # a correction of it, which counts as the project's own
    file: str = ""  # the hash of an attachment's content


def write(plant: Plant, project: Project, steps: Mapping[str, Step]) -> list[str]:
    """All of them or none. Returns the hashes of the commits."""
    rests_on = {
        stamps.key(step.original, id_): plant.rests_on(plant.histories[step.original])
        for id_, step in steps.items()
        if step.original
    }
    note = f"Passed on by {plant.project.setup.definition.title}"
    with project.db.transaction():
        for name in {step.file for step in steps.values() if step.file and not blobs.has(project.db, step.file)}:
            blobs.put(project.db, blobs.get(plant.project.db, name) or b"")
        batch = stamps.batch_name(plant.id, plant.heads_of_links(project.id), rests_on)
        commits = _commit(project, note, batch, (step.revision for step in steps.values()))
        if later := [step.then._replace(replaces=(commits[-1],)) for step in steps.values() if step.then]:
            commits += _commit(project, note, None, later)
    return commits


def _commit(project: Project, note: str, batch: str | None, revisions: Iterable[Revision]) -> list[str]:
    with writing(project.db, project.device, note) as writer:
        writer.batch = batch
        for revision in revisions:
            writer.write(revision)
    return writer.commits
