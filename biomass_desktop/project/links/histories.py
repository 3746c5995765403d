"""A record's history, in the same order on every computer."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from biomass_desktop.database import journal, write_priority
from biomass_desktop.database.derived.merge import Merged, ancestors_of, merge
from biomass_desktop.database.journal import COUNTED, PROVISIONAL, Version
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import MOVED, Record, Values
from biomass_desktop.records.registry import kind_of


class History:
    def __init__(self, record_id: str, versions: Sequence[Version]) -> None:
        self.id, self.kind = record_id, kind_of(record_id)
        self.ancestors = ancestors_of(versions)
        counted = (each for each in versions if each.standing in COUNTED and each.commit in self.ancestors)
        self.versions = sorted(counted, key=lambda each: (len(self.ancestors[each.commit]), each.commit))
        self.moves = [each for each in self.versions if each.revision.state == MOVED]
        self.with_uncounted = versions

    @cached_property
    def now(self) -> Merged | None:
        if len(self.versions) == 1 and not (only := self.versions[0]).revision.replaces:  # most records
            revision = only.revision
            return Merged(revision.values, revision.state, (only.commit,), provisional=only.standing == PROVISIONAL)
        return merge(self.kind, self.with_uncounted) if self.versions else None

    @property
    def state(self) -> str | None:
        return self.now.state if self.now else None

    @property
    def heads(self) -> tuple[str, ...]:
        return self.now.heads if self.now else ()

    @property
    def values(self) -> Values:
        return self.now.values if self.now else {}

    @cached_property
    def record(self) -> Record:
        return self.kind.read(self.values)

    def up_to(self, commits: Iterable[str]) -> set[str]:
        """Those of the commits that revise this record, and all that they replace."""
        return set().union(*({commit, *self.ancestors[commit]} for commit in commits if commit in self.ancestors))

    def life(self, end: Version | None = None) -> list[Version]:
        """The versions since the id was last given to a ticket, for a renumbering frees it. Or those up to `end`."""
        moves = [each for each in self.moves if not end or each.commit in self.ancestors[end.commit]]
        earlier = self.up_to(each.commit for each in moves)
        within = self.ancestors[end.commit] if end else self.ancestors
        return [each for each in self.versions if each.commit in within and each.commit not in earlier]

    def pasts(self, versions: Iterable[Version]) -> list[Values]:
        """The record as each of these versions left it."""
        if len(self.versions) == 1:
            return [self.values for _ in versions]
        seen = (self.up_to([each.commit]) for each in versions)
        merged = (merge(self.kind, [each for each in self.with_uncounted if each.commit in some]) for some in seen)
        return [each.values for each in merged if each]


class Histories:
    """Those of one file. Each is read once, so that one batch of work sees one state of it."""

    def __init__(self, project: Project) -> None:
        self._db = project.db
        self._read: dict[str, History] = {}

    def __getitem__(self, record_id: str) -> History:
        if record_id not in self._read:
            self.fetch([record_id])
        return self._read[record_id]

    def fetch(self, ids: Iterable[str]) -> None:
        write_priority.give_way()
        if wanted := [id_ for id_ in ids if id_ not in self._read]:
            found = journal.histories(self._db, wanted)
            self._read.update({id_: History(id_, found.get(id_, [])) for id_ in wanted})

    def forget(self, ids: Iterable[str] | None = None) -> None:
        for id_ in list(self._read) if ids is None else ids:
            self._read.pop(id_, None)
