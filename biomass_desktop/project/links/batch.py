"""Passing some records: first out of every project that they have left, and only then into any other."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from biomass_desktop.database import write_priority
from biomass_desktop.database.derived import link_queries
from biomass_desktop.errors import Refused
from biomass_desktop.project.links import entering, steps, withdrawing
from biomass_desktop.project.links.entering import Plan
from biomass_desktop.project.links.histories import History
from biomass_desktop.project.links.notes import DIFFERS, TO_PASS, TO_WITHDRAW, Note
from biomass_desktop.project.links.routes import Plant
from biomass_desktop.project.links.steps import Step
from biomass_desktop.project.links.target import LeftOut, Target, Waits
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.links import Clearance

_NOT_YET = "The next pass does it: open the plant's file in the window, or run `link` or `sync`."
_IN_ORDER = ((Load, HeatingValue), (Sample,), (Attachment,))  # each follows what it belongs to

Planner = Callable[[Target, History, dict[str, Step]], Plan]


class Destinations(NamedTuple):
    targets: dict[str, Target]  # the projects that this computer can read
    troubles: dict[str, str]  # those that it cannot write to, and why
    not_joined: set[str]
    writes: bool


class Batch:
    """`run` takes one batch after another, and leaves its remarks in `notes`."""

    def __init__(self, plant: Plant, to: Destinations, notes: dict[tuple[str, str], Note]) -> None:
        self._plant, self._to, self.notes = plant, to, notes
        self._done: set[str] = set()
        self._new_trucks: set[str] = set()
        self.passed, self.withdrawn = Counter[str](), Counter[str]()
        self.commits: dict[str, list[str]] = defaultdict(list)
        self.clearances: set[Clearance] = set()

    def run(self, ids: Iterable[str]) -> None:
        plant, targets = self._plant, self._to.targets
        plant.forget()
        for target in targets.values():
            target.histories.forget()
        family = self._family(ids)
        for project, history in ((project, each) for project in plant.titles for each in family):
            self.notes.pop((project, history.id), None)
        others = [each for each in family if each.kind is not Vehicle]
        for target in targets.values():
            target.histories.fetch(target.id_of(each) for each in others if each.kind is not Attachment)
            self._do(target, TO_PASS, (each for each in family if each.kind is Vehicle), _update_truck)
            for kinds in _IN_ORDER:
                self._do(target, TO_WITHDRAW, (each for each in others if each.kind in kinds), _withdraw)
        for load in (each for each in family if each.kind is Load):
            self._clear(load)
        for project in plant.titles:
            own = [each for each in others if project in plant.route(each).links]
            if project in targets:
                for kinds in _IN_ORDER:
                    self._do(targets[project], TO_PASS, (each for each in own if each.kind in kinds), self._enter)
            elif project not in self._to.not_joined:
                for each in own:
                    self._note(project, each, TO_PASS, self._to.troubles[project])

    def finish(self) -> None:
        """A truck is entered under its first name, and now gets its present one."""
        self._done -= self._new_trucks
        self.run(sorted(self._new_trucks))

    def _family(self, ids: Iterable[str]) -> list[History]:
        """The records, a ticket's other numbers, and their samples and attachments."""
        plant, db, family = self._plant, self._plant.project.db, list[History]()

        def add(more: Iterable[str]) -> None:
            new = [id_ for id_ in dict.fromkeys(more) if id_ and id_ not in self._done]
            self._done.update(new)
            plant.histories.fetch(new)
            family.extend(plant.histories[id_] for id_ in new)

        add(ids)
        for load in (each for each in family if each.kind is Load):
            add(version.revision.moved_to for version in load.moves)
            add(move.old.id for move in plant.arrivals(load, load.versions))
        add(link_queries.samples_naming(db, [each.id for each in family if each.kind is Load]))
        add(link_queries.attached_to(db, [each.id for each in family if each.kind in (Load, Sample)]))
        return family

    def _do(self, target: Target, state: str, originals: Iterable[History], planner: Planner) -> None:
        planned: dict[str, Step] = {}
        subjects = []
        for original in originals:
            write_priority.give_way()
            try:
                plan = planner(target, original, planned)
            except (Waits, LeftOut) as why:
                self._note(target.id, original, state if isinstance(why, Waits) else DIFFERS, str(why))
                continue
            planned.update({step.revision.record: step for step in plan.steps})
            subjects += [(original, plan)] if plan.steps or plan.difference else []
        trouble = self._write(target, planned) if planned else ""
        for original, plan in subjects:
            if plan.steps and trouble:
                self._note(target.id, original, state, trouble)
            elif plan.difference:
                self._note(target.id, original, DIFFERS, plan.difference)
            if plan.steps and not trouble and original.kind is not Vehicle:
                (self.passed if state == TO_PASS else self.withdrawn)[target.id] += 1

    def _write(self, target: Target, planned: dict[str, Step]) -> str:
        """Returns why they were not written, if they were not."""
        if target.id in self._to.troubles or not self._to.writes:
            return self._to.troubles.get(target.id, _NOT_YET)
        try:
            self.commits[target.id] += steps.write(self._plant, target.project, planned)
        except Refused as refusal:  # such as a full disk, which must not keep the other projects waiting
            self._to.troubles[target.id] = str(refusal)
            return str(refusal)
        target.histories.forget(planned)
        self._new_trucks.update(id_ for id_ in planned if id_.startswith(f"{Vehicle.KIND}:"))
        return ""

    def _note(self, project: str, original: History, state: str, why: str) -> None:
        self.notes.setdefault((project, original.id), Note(project, original.id, state, why))

    def _clear(self, load: History) -> None:
        """Where a project is out of sight, only a clearance shows that a load has left it."""
        for project in self._plant.titles:
            needed = list(self._plant.clearances(load, project))
            if project not in self._to.targets and not all(map(self._plant.has, needed)):
                why = "A computer that has joined that project must withdraw it, and then sync the plant's file."
                self._note(
                    project, load, TO_WITHDRAW, why if project in self._to.not_joined else self._to.troubles[project]
                )
            elif project not in self._to.troubles and (project, load.id) not in self.notes:
                self.clearances.update(each for each in needed if each.record == load.id)

    def _enter(self, target: Target, original: History, planned: dict[str, Step]) -> Plan:
        if (target.id, original.id) in self.notes:
            return Plan([])  # what has its number there is still to be withdrawn
        elsewhere = " and ".join(dict.fromkeys(self._still_counted_by(original))) if original.kind is Load else ""
        why = elsewhere and f"It must first be withdrawn from {elsewhere}."
        return entering.plan(target, original, planned, why)

    def _still_counted_by(self, load: History) -> Iterator[str]:
        for id_ in (load.id, *(move.old.id for move in self._plant.earlier(load))):
            for project, title in self._plant.titles.items():
                if (note := self.notes.get((project, id_))) and note.state == TO_WITHDRAW:
                    yield title


def _withdraw(target: Target, original: History, _planned: dict[str, Step]) -> Plan:
    return Plan(withdrawing.plan(target, original))


def _update_truck(target: Target, original: History, _planned: dict[str, Step]) -> Plan:
    return entering.plan_truck(target, original)
