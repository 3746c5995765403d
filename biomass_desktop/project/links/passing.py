"""Bringing every link up to date. Only what has changed in either file since the last time is read."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from biomass_desktop.database import write_priority
from biomass_desktop.database.derived import link_queries
from biomass_desktop.errors import Refused
from biomass_desktop.files import explain
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.links import copies
from biomass_desktop.project.links.batch import Batch, Destinations
from biomass_desktop.project.links.notes import DIFFERS, TO_WITHDRAW, Note, Outcome, ProjectStatus, in_order
from biomass_desktop.project.links.routes import Plant
from biomass_desktop.project.links.target import Target
from biomass_desktop.project.project import Project
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.links import Clearance, Link

# In the order in which they are passed.
_KINDS = tuple(f"{kind.KIND}:" for kind in (Vehicle, Load, Sample, HeatingValue, Attachment))
_BATCH = 50  # records, with their samples and attachments
_RETRIES = 100  # of the records that wait, in a pass that nobody asked for

_NOT_JOINED = "This computer has no copy of that project, so another computer must pass its tickets."


def has_links(plant: Project) -> bool:
    return plant.find(Link, with_void=True).count() > 0


def bring_up_to_date(
    plant: Project, progress: Progress = no_progress, *, unasked: bool = False, elsewhere: Sequence[Path] = ()
) -> Outcome:
    """It can be cut off and repeated. `elsewhere` names files that may be this computer's copies of the projects."""
    before, plant.db.background = plant.db.background, True  # a save goes ahead of it, as of a sync
    try:
        return _run(plant, progress, writes=True, unasked=unasked, elsewhere=elsewhere)
    finally:
        plant.db.background = before


def survey(plant: Project, progress: Progress = no_progress) -> Outcome:
    """What `bring_up_to_date` has still to do, with nothing written to any file."""
    return _run(plant, progress, writes=False, unasked=False, elsewhere=())


def _run(project: Project, progress: Progress, *, writes: bool, unasked: bool, elsewhere: Sequence[Path]) -> Outcome:
    if not has_links(project):
        return Outcome({}, [])
    # The mark comes first: whatever is saved from here on is read again next time.
    if not (mark := link_queries.mark(project.db)):
        raise Refused(f"{project.path.name} is in the middle of a sync. Try again in a moment.")
    plant, memory = Plant(project), _Memory(project)
    with contextlib.ExitStack() as stack:
        to = _open(plant, stack, writes=writes, elsewhere=elsewhere)
        marks = {id_: link_queries.mark(target.project.db) for id_, target in to.targets.items()}
        changed = _changed(plant, to, memory, mark, marks, unasked)
        batch = Batch(plant, to, memory.notes)
        for done, ids in _in_batches(changed):
            progress(done, len(changed))
            batch.run(ids)
        batch.finish()
        if writes and copies.may_write_tickets(project):
            _record_clearances(plant, to, batch)
        if writes:
            for id_, target in to.targets.items():
                if id_ not in to.troubles and (before := marks[id_]):
                    memory.marks["projects"][id_] = [mark, _past_own(target, before, batch.commits[id_])]
            memory.marks["plant"] = mark
            memory.keep()
    statuses = {
        id_: ProjectStatus(
            title, to.troubles.get(id_, ""), id_ not in to.not_joined, batch.passed[id_], batch.withdrawn[id_]
        )
        for id_, title in plant.titles.items()
    }
    return Outcome(statuses, in_order(memory.notes.values()))


class _Memory:
    """What the last pass left in this copy of the plant's file. Without it, the next one only takes longer."""

    def __init__(self, project: Project) -> None:
        self._project, self._key = project, f"links.{project.device.id}"
        self.marks: dict[str, Any] = project.recall(self._key, {"plant": None, "links": {}, "projects": {}})
        listed = project.recall(f"{self._key}.notes", [])
        self.notes = {(note.project, note.record): note for note in itertools.starmap(Note, listed)}
        self._notes_before = dict(self.notes)

    def keep(self) -> None:
        project = self._project
        if self.notes != self._notes_before or self.marks != project.recall(self._key):
            with project.db.transaction():
                project.remember(self._key, self.marks)
                if self.notes != self._notes_before:
                    project.remember(f"{self._key}.notes", list(self.notes.values()))


def _open(plant: Plant, stack: contextlib.ExitStack, *, writes: bool, elsewhere: Sequence[Path]) -> Destinations:
    to = Destinations({}, {}, set(), writes)
    for id_ in plant.titles:
        if not (path := copies.find(plant.project, id_, elsewhere)):
            to.troubles[id_] = _NOT_JOINED
            to.not_joined.add(id_)
            continue
        try:
            if not path.is_file():
                raise Refused(f"The project's file, {path}, is not there.")
            project = stack.enter_context(copies.open_copy(plant.project, path, read_only=not writes))
            if project.id != id_:
                raise Refused(f"{path} is now another project's file.")
            if not link_queries.mark(project.db):
                raise Refused(f"{path.name} is in the middle of a sync.")
            to.targets[id_] = Target(plant, project)
            copies.require_role(project)
            if len({one.record.scale for one in plant.live if one.record.project == id_}) > 1:
                raise Refused("Its links give the scale different names. Remove one of them, and make it again.")
        except (Refused, OSError) as trouble:
            to.troubles[id_] = str(trouble) if isinstance(trouble, Refused) else explain(trouble)
    return to


def _changed(
    plant: Plant, to: Destinations, memory: _Memory, mark: link_queries.Mark, marks: dict[str, Any], unasked: bool
) -> list[str]:
    """The plant's records that must be looked at."""
    db, kept = plant.project.db, memory.marks
    since, afresh, ids = [kept["plant"]], set[str](), list[str]()
    if not link_queries.is_mark_of(db, kept["plant"]):
        since, afresh = [], set(plant.titles)
        kept["projects"].clear()
    for id_, target in to.targets.items():
        of_plant, own = kept["projects"].get(id_, (None, None))
        if id_ in to.troubles or not marks[id_]:
            continue
        if link_queries.is_mark_of(target.project.db, own):
            since += [of_plant] if of_plant not in since else []
        else:
            own = None
            afresh.add(id_)
        ids += _originals(target, link_queries.revised_between(target.project.db, own, marks[id_]))
    for earlier in since:
        ids += map(_subject, link_queries.revised_between(db, earlier, mark))
    ids += link_queries.corrected_loads(db) if afresh else []

    is_other = False
    for link in plant.links:
        clearance, id_ = plant.clearance_of(link), link.record.project
        now = [
            clearance.version,
            link.provisional,
            plant.signed_without(link),
            id_ in to.troubles and plant.has(clearance),
        ]
        # While a project is out of reach its link's old state is kept, so that the change is followed on its return.
        for key in (link.id, *([] if id_ in to.troubles else [f"{link.id} passed"])):
            if id_ in afresh or kept["links"].get(key) != now:
                ids += link_queries.of_source_since(db, link.record.source, link.record.month)
                is_other = True
            kept["links"][key] = now
    waiting = [note.record for note in memory.notes.values() if note.state != DIFFERS]
    is_other = is_other or kept.get("troubles") != to.troubles or any(id_.startswith("source:") for id_ in ids)
    kept["troubles"] = to.troubles
    ids += waiting[:_RETRIES] if unasked and not is_other else waiting
    ids = list(dict.fromkeys(ids))
    return [id_ for kind in _KINDS for id_ in ids if id_.startswith(kind)]


def _subject(record_id: str) -> str:
    return record_id.split(":", 3)[3] if record_id.startswith(f"{Clearance.KIND}:") else record_id


def _originals(target: Target, revised: Iterable[str]) -> Iterator[str]:
    for _, ids in _in_batches([id_ for id_ in dict.fromkeys(revised) if id_.startswith((*_KINDS, "source:"))]):
        target.histories.fetch(ids)
        yield from (original for id_ in ids for original in sorted(target.originals(id_)))
        target.histories.forget()


def _in_batches(ids: list[str]) -> Iterator[tuple[int, list[str]]]:
    for start in range(0, len(ids), _BATCH):
        write_priority.give_way()
        yield start, ids[start : start + _BATCH]


def _past_own(target: Target, before: link_queries.Mark, written: list[str]) -> link_queries.Mark:
    """The project's mark after this pass's own commits, unless something else was saved among them."""
    now = link_queries.mark(target.project.db)
    return now if now and now[0] == before[0] + len(written) and now[2] == before[2] else before


def _record_clearances(plant: Plant, to: Destinations, batch: Batch) -> None:
    unfinished = {note.project for note in batch.notes.values() if note.state == TO_WITHDRAW}
    done = to.targets.keys() - to.troubles.keys() - unfinished
    ended = (link for link in plant.links if link.record.project in done and (link.state != LIVE or link.record.until))
    every = {*batch.clearances, *map(plant.clearance_of, ended)}
    if new := sorted((each for each in every if not plant.has(each)), key=Clearance.identity):
        with plant.project.changing("Withdrawn from a linked project") as change:
            for each in new:
                change.put(each, {name: getattr(each, name) for name in each.fields()})
