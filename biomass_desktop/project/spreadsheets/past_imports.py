"""The imports that a project has had, on any of its computers, and taking one back."""

import contextlib
import datetime as dt
import os
from typing import NamedTuple

from biomass_desktop.database import journal
from biomass_desktop.database.derived.merge import merge
from biomass_desktop.database.journal import COUNTED, Version
from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.change import Change
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import LIVE, MOVED, WITHDRAWN, Named
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.registry import KINDS, kind_of
from biomass_desktop.records.wording import counted

# The names of batches in the journal. A withdrawal's starts with the id of its import.
_IMPORT, _WITHDRAWAL = "import-", "withdrawal-"
_SHOWN = 8  # characters of a name that make the id which users see


class PastImport(NamedTuple):
    id: str
    title: str
    author: str
    time: dt.datetime
    contents: str
    withdrawn: bool


class Withdrawal(NamedTuple):
    withdrawn: int
    put_back: int  # records that the import had corrected
    left: int  # records that have been renumbered, or corrected again, since

    def __str__(self) -> str:
        parts = [f"Withdrew {counted(self.withdrawn, 'record')}."]
        if self.put_back:
            parts.append(f"Put back the earlier values of {counted(self.put_back, 'record')}.")
        if self.left:
            parts.append(f"Left {counted(self.left, 'record')} that somebody has renumbered or corrected again since.")
        return " ".join(parts)


def batch_name() -> str:
    return _IMPORT + os.urandom(12).hex()


def _id(batch: str) -> str:
    return batch.partition("-")[2][:_SHOWN]


def past_imports(project: Project) -> list[PastImport]:
    """The latest first."""
    db = project.db
    found = journal.batches_starting(db, _IMPORT)
    sizes = journal.batch_sizes(db, found)
    withdrawn = {_id(batch.name) for batch in journal.batches_starting(db, _WITHDRAWAL)}
    imports = []
    for name, seqs in reversed(found):
        header = journal.commit_at(db, seqs[-1]).header
        counts = sorted(sizes[name].items(), key=lambda pair: -pair[1])
        contents = ", ".join(counted(count, KINDS[kind].TITLE.replace("load", "load record")) for kind, count in counts)
        time = dt.datetime.fromisoformat(header.time)
        imports.append(PastImport(_id(name), header.note, header.author, time, contents, _id(name) in withdrawn))
    return imports


def withdraw(project: Project, import_id: str, reason: str, progress: Progress = no_progress) -> Withdrawal:
    """Take an import's records out of the totals. They stay in the history, and can be imported again."""
    db = project.db
    with db.transaction():
        found = journal.batches_starting(db, _IMPORT + import_id) if len(import_id) == _SHOWN else []
        if len(found) != 1:
            raise Refused(f"The project has no import {quoted(import_id)}.")
        if journal.batches_starting(db, _WITHDRAWAL + import_id):
            raise Refused("That import has been withdrawn already.")
        batch, seqs = found[0]
        fates: list[str] = []
        names = []
        with project.changing("Import withdrawn") as change:
            change.name_batch(f"{_WITHDRAWAL}{import_id}-{os.urandom(6).hex()}")
            for done, seq in enumerate(seqs):
                progress(done, len(seqs))
                ids = [revision.record for revision in journal.commit_at(db, seq).revisions]
                for id_, history in journal.histories(db, ids).items():
                    if not issubclass(kind_of(id_), Named):
                        fates.append(_take_back(change, id_, history, batch, reason))
                    elif history[-1].header.batch == batch:
                        names.append(id_)
        for id_ in names:
            # A name that the import made stays if other records have come to use it.
            with contextlib.suppress(Refused), project.changing("Import withdrawn") as change:
                change.void(id_, reason, state=WITHDRAWN)
    return Withdrawal(*map(fates.count, Withdrawal._fields))


def _take_back(change: Change, id_: str, history: list[Version], batch: str, reason: str) -> str:
    """Returns the field of `Withdrawal` that counts this record, if any does."""
    if len(history) == 1:
        change.withdraw_untouched(id_, history[0].commit, reason)
        return "withdrawn"
    history = [version for version in history if version.standing in COUNTED]
    place = next(place for place, version in enumerate(history) if version.header.batch == batch)
    later = history[place + 1 :]
    before = merge(kind_of(id_), history[:place]) if history[place].revision.replaces else None
    now = merge(kind_of(id_), history) if later else None
    if any(version.revision.state == WITHDRAWN for version in later) or (now and now.state != LIVE):
        return "left" if now and now.state == MOVED else ""
    if not before or before.state != LIVE:
        change.void(id_, reason, state=WITHDRAWN)
        return "withdrawn"
    if later:
        return "left"
    change.correct(id_, {name: before.values.get(name, "") for name in history[place].revision.values}, reason)
    return "put_back"
