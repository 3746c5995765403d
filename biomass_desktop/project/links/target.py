"""One linked project, as this computer's copy of it stands against the plant's file."""

from collections.abc import Callable

from biomass_desktop.database.derived import link_queries
from biomass_desktop.database.journal import Version
from biomass_desktop.project.links import counterparts, stamps, trucks
from biomass_desktop.project.links.counterparts import Counterpart, weighs_the_same
from biomass_desktop.project.links.histories import Histories, History
from biomass_desktop.project.links.routes import Plant
from biomass_desktop.project.project import Project
from biomass_desktop.project.renumbering import moved_from
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE, VOID, WITHDRAWN, Values
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.parsing import name_key


class Waits(Exception):
    """Why a record cannot be passed or withdrawn yet."""


class LeftOut(Exception):
    """Why the project differs from the plant's file in a record that waits for nothing."""


class Target:
    def __init__(self, plant: Plant, project: Project) -> None:
        self.plant, self.project, self.id = plant, project, project.id
        self.histories = Histories(project)
        own = [one for one in plant.links if one.record.project == self.id]
        own.sort(key=lambda one: (one.state == LIVE, one.record.month))
        self.sources = {one.record.source: one.record.their_source for one in own}
        self.scale = own[-1].record.scale
        self.former_scales = sorted({past.get("scale", "") for one in own for past in plant.pasts(one)} - {self.scale})

    def is_passed(self, original: History) -> Callable[[Version], list[str]]:
        """Whether the link wrote a version for this record, and if so from which of the plant's commits."""

        def passed_from(version: Version) -> list[str]:
            if not stamps.is_by_a_link(version):
                return []
            # The project may have given a ticket the number that the plant gave it later.
            earlier = (old.id for old, _ in self.plant.earlier(original) if self.id_of(old) != version.revision.record)
            found = (stamps.passed_from(version, self.plant.id, id_) for id_ in (original.id, *earlier))
            return next(filter(None, found), [])

        return passed_from

    def id_of(self, original: History, scale: str | None = None) -> str:
        """The id that one of the plant's records has in the project, unless the project has renumbered it."""
        scale = self.scale if scale is None else scale
        if original.kind is Attachment and (parent := self.plant.parent(original)):
            start = original.id.removesuffix(parent.id)
            plain = start + self.id_of(parent, scale)
            return plain if self.histories[plain].versions else start + self.counterpart(parent).history.id
        if original.kind is Vehicle and original.now:
            was_passed = any(map(self.is_passed(original), self.histories[original.id].versions))
            return trucks.id_in(self.project.setup, original, was_passed=was_passed)
        # A ticket's id is its kind, its year and its number, and then a space and its scale if that has a name.
        is_of_first_scale = original.kind is Load and original.id.count(":") > 1 and " " not in original.id
        return f"{original.id} {name_key(scale)}" if scale and is_of_first_scale else original.id

    def originals(self, record_id: str) -> set[str]:
        """The ids that one of the project's records may have in the plant's file."""
        ids = {record_id, *(each.id for each in self._earlier_numbers(self.histories[record_id]))}
        endings = (f" {name_key(scale)}" for scale in (self.scale, *self.former_scales) if scale)
        return ids.union(*({id_.removesuffix(ending) for id_ in ids} for ending in endings))

    def _earlier_numbers(self, history: History) -> list[History]:
        """Those that the project itself has corrected."""
        found = [history]
        for each in found:
            for version in each.life()[:1] if each.kind is Load and each is history else each.versions:
                is_entry = "date" in version.revision.values and not stamps.is_by_a_link(version)
                if is_entry and (old := moved_from(self.project, version)) and self.histories[old] not in found:
                    found.append(self.histories[old])
        return found[1:]

    def counterpart(self, original: History, scale: str | None = None) -> Counterpart:
        record_id, is_passed = self.id_of(original, scale), self.is_passed(original)
        found = counterparts.find(self.histories, record_id, is_passed)
        # The project may have renumbered a ticket of its own to make way for the plant's.
        if found.history.id != record_id and not self.is_plants(original, found):
            return counterparts.under_id(self.histories[record_id], is_passed)
        return found

    def is_plants(self, original: History, found: Counterpart) -> bool:
        """Whether it is the plant's record, and no other that has its number."""
        return not self.is_entered_again(original, found) if found.passed else self.was_imported(original, found)

    def was_imported(self, original: History, found: Counterpart, *, surely: bool = False) -> bool:
        """For a record that the link never wrote. `surely` asks for the same date and the same weight."""
        if not found.life:
            return False
        if original.kind is not Load:
            return True
        if any(map(stamps.is_by_a_link, found.life)):
            return False
        family = {original.id, *(move.old.id for move in self.plant.earlier(original))}
        for old in self._earlier_numbers(found.history):
            by_link = list(filter(stamps.is_by_a_link, old.versions))
            if by_link and not any(stamps.passed_from(each, self.plant.id, id_) for each in by_link for id_ in family):
                return False
        theirs, agree = found.history.pasts(found.history.life(found.end)), all if surely else any
        pasts = original.pasts(original.versions) if surely else self.pasts(original)
        return any(agree((one["date"] == two["date"], weighs_the_same(one, two))) for one in theirs for two in pasts)

    def is_entered_again(self, original: History, found: Counterpart) -> bool:
        """A withdrawal frees a ticket's number, which the project may then give to another load of its own."""
        if original.kind is not Load or not found.passed or found.passed[-1].revision.state != WITHDRAWN:
            return False
        last, pasts = found.passed[-1], original.pasts(original.versions)
        since = (each.revision for each in found.life[found.life.index(last) + 1 :])
        own = (each.values for each in since if each.record == last.revision.record)
        # A correction names a few fields. An entry names them all.
        entries = [values for values in own if values.get("date") and values.get("source")]
        same = (each["date"] == past["date"] or weighs_the_same(each, past) for each in entries[-1:] for past in pasts)
        return bool(entries) and not any(same)

    def pasts(self, original: History) -> list[Values]:
        """Every version of a record at the plant, under its earlier numbers too, as the project would hold it."""
        pasts = original.pasts(original.life())
        for old, version in self.plant.earlier(original):
            pasts += old.pasts(old.life(version))
        return [self.translated(original, values) for values in pasts]

    def translated(self, original: History, values: Values) -> dict[str, str]:
        """The values with the project's ids for sources, trucks and loads, and its name for the scale."""
        theirs = dict(values)
        if "source" in values:
            theirs["source"] = self.sources.get(values["source"], "")
        if "truck" in values:
            theirs["truck"] = self.id_of(self.plant.histories[values["truck"]])
        if original.kind is Load:
            theirs["scale"] = values.get("scale", self.scale)
        elif parent := self.plant.parent(original):
            theirs.update(self._naming(original, self.counterpart(parent).history, values))
        return {name: text for name, text in theirs.items() if text}

    def _naming(self, original: History, parent: History, values: Values) -> Values:
        if original.kind is not Sample:
            return {"record": parent.id}
        ticket, scale = (parent.values.get(name, "") for name in ("ticket", "scale"))
        # A sample's own source says nothing beside its ticket, and may be the one that the ticket had by mistake.
        return {
            "ticket": ticket,
            "scale": scale,
            "load": parent.id if "load" in values or not ticket else "",
            "source": "",
        }

    def known(self, original: History, versions: list[Version]) -> set[str]:
        """The plant's versions of a record that the link had seen when it wrote these."""
        seen = {commit for each in versions for commit in self.is_passed(original)(each)}
        return original.up_to(commit for commit in original.ancestors if stamps.short(commit) in seen)

    def require_up_to_date(self, original: History, found: Counterpart) -> None:
        """A computer that lags must not undo what another has passed."""
        versions = (*found.life, *found.history.versions, *self.histories[self.id_of(original)].versions)
        seen = {commit for each in versions for commit in self.is_passed(original)(each)}
        if not all(link_queries.has_read(self.plant.project.db, commit) for commit in seen):
            raise Waits("Another computer passed a later version of it. Sync the plant's file.")

    def holds(self, original: History) -> bool:
        found = self.counterpart(original)
        return bool(found.passed) and found.history.state in (LIVE, VOID)
