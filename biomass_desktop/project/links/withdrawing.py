"""Taking a record out of a project to which it no longer belongs, or from a number that it no longer has."""

from collections.abc import Iterator

from biomass_desktop.database.commits import Revision
from biomass_desktop.database.derived import current
from biomass_desktop.project.links import stamps
from biomass_desktop.project.links.counterparts import Counterpart
from biomass_desktop.project.links.histories import History
from biomass_desktop.project.links.routes import Route
from biomass_desktop.project.links.steps import Step
from biomass_desktop.project.links.target import Target, Waits
from biomass_desktop.project.renumbering import moved_from
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE, MOVED, VOID, WITHDRAWN
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.period import month_of

# The plant's own reason may name the other supplier, so it is never passed.
_LEFT = "The plant's link to this project no longer covers it"
_RENUMBERED = "The plant corrected the ticket's number"
_TWICE = "It was passed on twice, and counts once"


def plan(target: Target, original: History) -> list[Step]:
    route = target.plant.route(original)
    steps = _withdraw(target, original, route, target.counterpart(original))
    steps += [_leave(original, each, MOVED, _TWICE) for each in _left_behind(target, original)]
    for scale in target.former_scales:
        found = target.counterpart(original, scale)
        is_apart = found.history is not target.counterpart(original).history
        if is_apart and found.passed and found.history.state in (LIVE, VOID):
            target.require_up_to_date(original, found)
            steps.append(_leave(original, found.history, WITHDRAWN, _LEFT))
    return steps


def _left_behind(target: Target, original: History) -> Iterator[History]:
    """A ticket that the project renumbered once more, just as the link closed it under the number before."""
    first, is_passed = target.histories[target.id_of(original)], target.is_passed(original)
    chain = [(first, False)]  # each id, and whether the link has closed one before it
    for history, was_closed in chain:
        is_closed = was_closed or (history is not first and any(map(is_passed, history.moves)))
        for move in (each for each in history.moves if each.revision.moved_to):
            onward = target.histories[move.revision.moved_to]
            if (onward, is_closed) not in chain:
                chain.append((onward, is_closed))
            life = onward.life()
            if is_closed and onward.state == LIVE and life and life[0].commit == move.commit:
                is_followed = onward is target.counterpart(original).history
                if not is_followed and not any(map(stamps.is_by_a_link, life)):
                    yield onward


def _withdraw(target: Target, original: History, route: Route, found: Counterpart) -> list[Step]:
    there = found.history
    steps = [Step(Revision(each.id, {}, each.heads, MOVED, _TWICE, there.id)) for each in found.strays]
    if not found.life or not there.now:
        return steps
    if there.state not in (LIVE, VOID):
        # One computer followed a renumbering while another, which had not heard of it, passed a correction.
        if there.now.sides and all(target.is_passed(original)(side.version) for side in there.now.sides):
            target.require_up_to_date(original, found)
            steps.append(_leave(original, there, MOVED, _RENUMBERED))
        return steps
    belongs = target.id in route.links
    if not found.passed and belongs and target.was_imported(original, found):
        return steps
    successor = target.plant.renumbered(original, target.known(original, found.passed))
    if (belongs and not successor) or not _is_the_links(target, original, route, found):
        return steps
    if held := route.held.get(target.id):
        # While the conflict lasts, so does the doubt whether it has left.
        raise Waits(held)
    target.require_up_to_date(original, found)
    if original.kind is not Load or (original.state != MOVED and not successor):
        return [*steps, _leave(original, there, WITHDRAWN, _LEFT)]
    if not successor or target.id not in target.plant.route(successor).links:
        return [*steps, _leave(original, there, MOVED, _LEFT)]
    if target.id_of(successor) == there.id:  # the project has made the same correction
        return [*steps, _leave(original, target.histories[target.id_of(original)], MOVED, _RENUMBERED)]
    steps.append(_leave(original, there, MOVED, f"{_RENUMBERED} to {successor.values.get('ticket', 'a blank')}"))
    return [*steps, *take_along(target, found, successor, _RENUMBERED)]


def _leave(original: History, there: History, state: str, reason: str) -> Step:
    return Step(Revision(there.id, {}, there.heads, state, reason), original.id)


def _is_the_links(target: Target, original: History, route: Route, found: Counterpart) -> bool:
    """Whether the link may withdraw it. A link that ends leaves what the project had imported for itself."""
    plant = target.plant
    if found.life[0] in found.passed and not moved_from(target.project, found.life[0]):
        return not target.is_entered_again(original, found)
    if original.kind is not Load:
        return bool(found.passed) and not _still_applies(target, original)
    is_sure = found.passed or target.was_imported(original, found, surely=True)
    if not is_sure and not target.was_imported(original, found):
        return False
    links = (link for link in plant.links if link.record.project == target.id)
    if is_sure and any(plant.was_ever_linked(original, link) for link in links):
        return True
    if route.links and target.id not in route.links and found.history.state == LIVE:
        load = original.record
        assert isinstance(load, Load)
        others = " and ".join(plant.titles[project] for project in route.links)
        raise Waits(
            f"That project entered or imported this ticket itself, but in {month_of(load.date)} its source is linked"
            f" to {others}. Its developer must void it, or it would be credited twice."
        )
    return False


def _still_applies(target: Target, original: History) -> bool:
    """Whether a sample, heating value or attachment that the project had entered too is of any use to it."""
    if original.state not in (LIVE, VOID):
        return False
    if parent := target.plant.parent(original):
        return target.counterpart(parent).history.state == LIVE
    return original.kind is HeatingValue or original.values.get("source") in target.sources


def take_along(target: Target, found: Counterpart, new: History, reason: str) -> Iterator[Step]:
    """The project's own samples and attachments go with a load to its new id. The link moves those that it passed."""
    db, old_id, new_id = target.project.db, found.history.id, target.id_of(new)
    ticket, scale = new.values.get("ticket", ""), new.values.get("scale", target.scale)
    naming = {"ticket": ticket, "scale": scale, "load": "" if ticket else new_id}
    for sample in current.having(db, Sample, "of_load", old_id):
        history = target.histories[sample.id]
        own = (each.revision.values for each in history.versions[1:] if not stamps.is_by_a_link(each))
        # One that another computer passed may not have reached this copy of the plant's file.
        is_plants = stamps.is_by_a_link(history.versions[0]) or target.plant.histories[sample.id].versions
        if not is_plants or any("ticket" in values for values in own):
            changes = {name: text for name, text in naming.items() if text != sample.values.get(name, "")}
            yield Step(Revision(sample.id, changes, history.heads, reason=reason))
    for file in current.having(db, Attachment, "record", old_id):
        history, moved = target.histories[file.id], target.histories[file.id.removesuffix(old_id) + new_id]
        if not any(map(stamps.is_by_a_link, history.versions)) and moved.state != LIVE:
            yield Step(Revision(moved.id, {**file.values, "record": new_id}, moved.heads, reason=reason))
            yield Step(Revision(file.id, {}, history.heads, MOVED, reason, moved.id))
