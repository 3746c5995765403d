"""What is still to be passed or withdrawn, and where a project differs from the plant's file."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from biomass_desktop.project.project import Project
from biomass_desktop.records.registry import kind_of
from biomass_desktop.records.wording import counted, describe

TO_WITHDRAW, TO_PASS, DIFFERS = "To be withdrawn", "To be passed", "Differs"
_GRAVEST_FIRST = (TO_WITHDRAW, TO_PASS, DIFFERS)


class Note(NamedTuple):
    project: str
    record: str  # of the plant's file
    state: str
    why: str


class ProjectStatus(NamedTuple):
    """One linked project after a pass."""

    title: str
    trouble: str  # why this computer cannot pass anything to it
    is_joined: bool  # if not, passing is left to other computers
    passed: int = 0
    withdrawn: int = 0


class Outcome(NamedTuple):
    projects: Mapping[str, ProjectStatus]
    notes: list[Note]

    @property
    def waiting(self) -> list[Note]:
        return [note for note in self.notes if note.state != DIFFERS]

    @property
    def is_finished(self) -> bool:
        """Whether nothing is left that this computer could know of."""
        return not self.waiting and not any(each.trouble and each.is_joined for each in self.projects.values())

    @property
    def changed(self) -> list[str]:
        return [project for project, each in self.projects.items() if each.passed or each.withdrawn]

    def left(self, project: str) -> str:
        """Such as "2 still to be passed, 1 difference"."""
        states = [note.state for note in self.notes if note.project == project]
        parts = [f"{states.count(each):,} still {each.lower()}" for each in (TO_WITHDRAW, TO_PASS) if each in states]
        return ", ".join(parts + [counted(states.count(DIFFERS), "difference")] * (DIFFERS in states))

    def summary(self, project: str) -> str:
        status = self.projects[project]
        done = {"passed": status.passed, "withdrew": status.withdrawn}
        parts = [f"{verb} {counted(count, 'record')}" for verb, count in done.items() if count]
        text = ", ".join(filter(None, [*parts, self.left(project)])) or "up to date" * (not status.trouble)
        return f"{text.capitalize()}. {status.trouble}".strip() if text else status.trouble


def in_order(notes: Iterable[Note]) -> list[Note]:
    return sorted(notes, key=lambda note: (_GRAVEST_FIRST.index(note.state), note.project, note.record))


def label(plant: Project, note: Note) -> str:
    saved = plant.get(kind_of(note.record), note.record)
    return describe(saved, plant.setup) if saved else f"A {kind_of(note.record).TITLE} that this file lacks"
