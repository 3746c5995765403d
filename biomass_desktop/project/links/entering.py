"""Entering one of the plant's records in a project, or bringing it up to date there."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from biomass_desktop.database import blobs
from biomass_desktop.database.commits import Revision
from biomass_desktop.database.derived import current, link_queries
from biomass_desktop.database.journal import Version
from biomass_desktop.errors import Refused
from biomass_desktop.project.change import LONGEST_REASON
from biomass_desktop.project.links import counterparts, stamps, trucks, weights, withdrawing
from biomass_desktop.project.links.counterparts import Corrections, Counterpart, meaning
from biomass_desktop.project.links.histories import History
from biomass_desktop.project.links.steps import Step
from biomass_desktop.project.links.target import LeftOut, Target, Waits
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE, MOVED, VOID, Values
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample, scale_ticket
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.links import Link
from biomass_desktop.records.parsing import name_key, quoted
from biomass_desktop.records.sources import Source
from biomass_desktop.records.wording import value_text
from biomass_desktop.spreadsheets.duplicates import content_key

_NOTHING = Corrections({}, None, frozenset())
_OF_THE_ID = ("ticket", "scale", "date")


class Plan(NamedTuple):
    steps: list[Step]
    difference: str = ""


def plan(target: Target, original: History, planned: Mapping[str, Step], counted_elsewhere: str = "") -> Plan:
    """For a record that belongs to the project. `counted_elsewhere` is why it must not be entered yet."""
    route, found = target.plant.route(original), _counterpart(target, original)
    there, parent = found.history, target.plant.parent(original)
    if parent and not target.holds(parent):
        return Plan([])  # it comes when its load does
    is_there = bool(found.life) and there.state in (LIVE, VOID)
    if original.kind is not Load and original.state == VOID and not is_there:
        return Plan([])
    if held := route.held.get(target.id):
        if is_there and _is_settled(target, original, found):
            return Plan([])
        raise Waits(held)
    if is_there and not target.is_plants(original, found):
        raise Waits(
            "That project has another ticket with this number. Correct one of the two numbers. If the two are from"
            " different scales, correct the Scale of this ticket to a name that the project does not have."
        )
    if counted_elsewhere and there.state != LIVE and original.state == LIVE:
        raise Waits(counted_elsewhere)
    if original.kind is Attachment and not is_there:
        _require_passable(target, original)
    step, difference = _update(target, original, found)
    if not step:
        return Plan([], difference)
    needed = list(_named(target, original, route.links[target.id]))
    return Plan([step, *needed, *(() if found.life else _replace_twin(target, original, step, planned))], difference)


def plan_truck(target: Target, original: History) -> Plan:
    """A truck that the link has passed follows the plant's fleet list. One of the project's own is left alone."""
    found = counterparts.under_id(target.histories[original.id], target.is_passed(original))
    if not found.passed or not original.now or original.now.disputed or original.state != LIVE:
        return Plan([])
    step, _ = _update(target, original, found)
    return Plan([step] if step else [])


def _counterpart(target: Target, original: History) -> Counterpart:
    found = target.counterpart(original)
    if found.end:
        return counterparts.under_id(target.histories[target.id_of(original)], target.is_passed(original))
    return found


def _is_settled(target: Target, original: History, found: Counterpart) -> bool:
    """Whether it was passed as it now is, so that nothing of it waits."""
    return set(original.heads) <= target.known(original, found.passed)


def _update(target: Target, original: History, found: Counterpart) -> tuple[Step | None, str]:
    there, plants = found.history, target.translated(original, original.values)
    assert original.now
    if there.now and sum(side.version not in found.passed for side in there.now.sides) > 1 and found.life:
        raise Waits("Two people changed it at once in that project. Its developer must settle that conflict first.")
    own = counterparts.corrections(found, lambda: target.pasts(original))
    values, state = _with(there, plants, own), own.state or original.now.state
    if original.kind is Vehicle and target.project.setup.id_of(Vehicle.KIND, values["name"]) not in (None, there.id):
        values["name"] = there.values["name"]
    difference = _difference(target, original, plants, values, state, own)
    changes = _changes(there, values, state)
    is_live_load = original.kind is Load and state == original.state == LIVE
    told = weights.last_notice(found.passed)
    must_tell = is_live_load and (told or weights.is_news(found, plants, values))
    notice = weights.notice(plants, values) if must_tell else ""
    is_same = not changes and there.now and there.now.state == state and not there.now.disputed
    if found.passed and is_same and (notice == told or not is_live_load):
        return None, difference
    target.require_up_to_date(original, found)
    revision = Revision(there.id, changes, there.heads, state, _reason(target, original, found, notice))
    file = original.values["content"] if original.kind is Attachment else ""
    carried = _NOTHING if found.life else _carried(target, original)
    if carried.values or carried.state:
        kept = _with(there, plants, carried)
        changes = {name: kept.get(name, "") for name in carried.values if kept.get(name) != plants.get(name)}
        reason = "Corrected in this project under the ticket's earlier number"
        difference = _difference(target, original, plants, kept, carried.state or state, carried)
        then = Revision(there.id, changes, (), carried.state or state, reason) if difference else None
        olds = (target.counterpart(old) for old, _ in target.plant.earlier(original))
        if is_live_load and any(weights.last_notice(old.passed) for old in olds):
            revision = revision._replace(reason=_reason(target, original, found, weights.notice(plants, kept)))
        return Step(revision, original.id, then), difference
    return Step(revision, original.id, file=file), difference


def _with(there: History, plants: Values, own: Corrections) -> dict[str, str]:
    """The plant's values under the project's corrections. If the two make nonsense together, the project's stand."""
    values = {name: text for name, text in {**plants, **own.values}.items() if text}
    if not own.values and (not there.now or there.state == MOVED):
        return values
    try:
        identity = there.kind.checked(values).identity()
    except Refused:
        return dict(there.values if there.now and there.state != MOVED else plants)
    if there.kind is Load and identity not in (None, there.id.partition(":")[2]):
        fixed = there.values if there.now and there.state != MOVED else plants
        return {
            name: text
            for name, text in {**values, **{name: fixed.get(name, "") for name in _OF_THE_ID}}.items()
            if text
        }
    return values


def _changes(there: History, values: Values, state: str) -> dict[str, str]:
    now = there.now
    if not now:
        return dict(values)
    changes = {
        name: values.get(name, "") for name in {**now.values, **values} if values.get(name) != now.values.get(name)
    }
    changes.update({name: values.get(name, "") for name in now.disputed if name in there.kind.fields()})
    if now.state not in (LIVE, VOID):
        # Merging sets a withdrawn entry aside if another computer made one too, so nothing may rest on it.
        ever = (name for version in there.versions for name in version.revision.values)
        return {**dict.fromkeys(ever, ""), **values}
    return changes


def _carried(target: Target, original: History) -> Corrections:
    """What the project had corrected under the number that the ticket had before."""
    for old, move in target.plant.earlier(original):
        found = target.counterpart(old)
        if found.end and move.commit in target.known(old, [found.end]):
            own = counterparts.corrections(found, lambda: target.pasts(original))
            return own._replace(values={name: text for name, text in own.values.items() if name not in _OF_THE_ID[:2]})
    return _NOTHING


def _reason(target: Target, original: History, found: Counterpart, notice: str) -> str:
    """The plant's reasons since it was last passed. None from before it had this source, which may name another."""
    known, reasons = target.known(original, found.passed), list[str]()
    for version in _told(target, original):
        reason = version.revision.reason
        if version.commit not in known and reason and reason not in reasons and not _names_another(target, reason):
            reasons.append(reason)
    if reasons:
        return f"{notice} At the plant: {'; '.join(reasons)}".lstrip()[:LONGEST_REASON]
    if notice or not found.history.versions:
        return notice
    return "Passed on by the plant" if not found.passed else "Brought into line with the plant's records"


def _names_another(target: Target, reason: str) -> bool:
    sources = target.plant.project.setup.sources
    names = {id_: {source.name, source.supplier} for id_, source in sources.items()}
    others = set[str]().union(*names.values()).difference({""}, *(names.get(id_, ()) for id_ in target.sources))
    return any(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", reason, re.IGNORECASE) for name in others)


def _told(target: Target, original: History) -> list[Version]:
    life = original.life()
    versions = [each for old, move in reversed(target.plant.earlier(original)) for each in old.life(move)] + life
    deciding = ("source",) if original.kind is Load else ("source", "ticket", "load")
    every = (each.revision.values for each in (*versions, *original.versions))
    said = {(name, text) for values in every for name, text in values.items() if name in deciding}
    if len(said) == len(dict(said)):
        return versions
    moving = {each.commit for each in life if not each.revision.values.keys().isdisjoint(deciding)}
    # The settling of a conflict repeats the reason of an earlier version.
    return [each for each in life if moving <= original.ancestors[each.commit] and len(each.revision.replaces) == 1]


def _difference(target: Target, original: History, plants: Values, values: Values, state: str, own: Corrections) -> str:
    if state != original.state:
        return (
            "Void in the project, but not at the plant."
            if state == VOID
            else "Void at the plant, but not in the project."
        )
    if state == VOID or original.kind is Attachment or values == plants:
        return ""
    kind, setup, parts = original.kind, target.project.setup, []
    for name, field in kind.fields().items():
        theirs, ours = values.get(name, ""), plants.get(name, "")
        # An import may say more than the plant does without contradicting it.
        is_addition = name in own.entered and not ours and name not in weights.FIELDS
        if not field.internal and not is_addition and meaning(kind, name, theirs) != meaning(kind, name, ours):
            there, here = (value_text(field, text, setup) if text else "blank" for text in (theirs, ours))
            parts.append(f"{field.label} is {there} in the project and {here} at the plant.")
    return " ".join(parts)


def _require_passable(target: Target, attachment: History) -> None:
    plant, content = target.plant, attachment.values["content"]
    for record in link_queries.records_with_file(plant.project.db, content):
        history = plant.histories[record]
        if history.kind in (Load, Sample) and history.state == LIVE and target.id not in plant.route(history).links:
            raise LeftOut("It is not passed, as it is also attached to a record that is not linked to this project.")
    if not blobs.has(plant.project.db, content):
        raise Waits("The file has not arrived on this computer yet. Sync the plant's file.")


def _named(target: Target, original: History, link: Link) -> Iterator[Step]:
    """The source and the trucks that a record names, if the project lacks them."""
    plant, setup = target.plant, target.project.setup
    if original.kind is HeatingValue or plant.parent(original):
        return
    if link.their_source in setup.void:
        raise Waits(f"That project has voided its source {quoted(setup.name(link.their_source))}. Restore it there.")
    if link.their_source not in setup.sources:
        if link.their_source.rstrip("+") != f"{Source.KIND}:{name_key(link.their_name)}".rstrip("+"):
            raise Waits(f"This computer's copy of that project lacks the source {quoted(link.their_name)}. Sync it.")
        yield Step(Revision(link.their_source, {"name": link.their_name}))
    trailer = plant.project.setup.id_of(Vehicle.KIND, original.values.get("trailer", ""))
    for truck in (plant.histories[id_] for id_ in (original.values.get("truck"), trailer) if id_):
        if not truck.now:
            raise Waits("Its truck has not arrived in this copy of the plant's file. Sync it.")
        if target.id_of(truck) not in setup.vehicles:
            # Its id is made from its first name. The next pass gives it the present one.
            yield Step(Revision(truck.id, {**truck.values, "name": _first_name(truck)}), truck.id)


def _first_name(truck: History) -> str:
    key = truck.id.partition(":")[2].rstrip("+")
    return next(name for name in trucks.names(truck) if name_key(name).rstrip("+") == key)


def _replace_twin(target: Target, original: History, step: Step, planned: Mapping[str, Step]) -> Iterator[Step]:
    """With no ticket, a record that the project had typed or imported too has another id, and would count twice."""
    kind, values = original.kind, {name: text for name, text in step.revision.values.items() if text}
    if kind is Attachment or original.record.identity() or original.state != LIVE:
        return
    number = scale_ticket(values.get("scale", ""), values.get("ticket", ""))
    alike = current.having(target.project.db, kind, *(("number", number) if number else ("date", values["date"])))
    others = [one for one in alike if not one.record.identity() and one.id not in planned]
    keys = {content_key(kind.read(past)) for past in target.pasts(original)} if others else set()
    for twin in sorted((one for one in others if content_key(one.record) in keys), key=lambda one: one.id):
        history = target.histories[twin.id]
        if not target.plant.histories[twin.id].versions and not any(map(stamps.is_by_a_link, history.versions)):
            reason = "The plant has passed on the same record"
            yield step._replace(revision=step.revision._replace(reason=reason))
            yield Step(Revision(twin.id, {}, history.heads, MOVED, reason, step.revision.record))
            if kind is Load:
                yield from withdrawing.take_along(target, Counterpart(history, [], []), original, reason)
            return
