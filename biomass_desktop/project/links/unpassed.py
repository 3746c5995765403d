"""What a period's findings need to know of links."""

import contextlib
from collections.abc import Iterator

from biomass_desktop.errors import Refused
from biomass_desktop.findings.facts import Unpassed
from biomass_desktop.project.links import copies, passing
from biomass_desktop.project.links.counterparts import ROUNDING_TONS
from biomass_desktop.project.links.notes import TO_WITHDRAW
from biomass_desktop.project.links.routes import Plant
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import LIVE, Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.links import Link
from biomass_desktop.records.parsing import ticket_key
from biomass_desktop.records.period import Period, month_of


def loads_in(project: Project, period: Period) -> Iterator[Unpassed]:
    """A pack says nothing of the other projects, so its findings leave these out."""
    if project.recall("pack") or not passing.has_links(project):
        return
    outcome, plant, setup = passing.survey(project), Plant(project), project.setup
    for note in (each for each in outcome.waiting if each.record.startswith(f"{Load.KIND}:")):
        history = plant.histories[note.record]
        now = plant.renumbered(history, set()) or history if note.state == TO_WITHDRAW else history
        for each in dict.fromkeys((history, now)):
            if each.now and isinstance(load := each.record, Load) and load.date in period:
                counts = each.state == LIVE and _is_credited(project, load)
                direction = "from" if note.state == TO_WITHDRAW else "to"
                detail = f"{_label(load)}, {note.state.lower()} {direction} {outcome.projects[note.project].title}"
                yield Unpassed(each.id, detail, counts and note.state == TO_WITHDRAW and not setup.is_plant_only)


def also_in_projects(plant: Project, period: Period) -> dict[str, str]:
    """The loads that the plant credits and a project entered for itself, as before its link began or after it ended."""
    if plant.recall("pack") or plant.setup.is_plant_only:
        return {}
    links, found = [one.record for one in plant.find(Link, with_void=True).all()], dict[str, str]()
    for source, id_, title in dict.fromkeys((link.source, link.project, link.title) for link in links):
        is_credited = any(plant.setup.is_credited(source, month) for month in period.months)
        if not is_credited or not (path := copies.find(plant, id_)):
            continue
        theirs: dict[tuple[object, str], list[Load]] = {}
        # The Links page tells of a file that cannot be opened.
        with contextlib.suppress(Refused, OSError), copies.open_copy(plant, path, read_only=True) as project:
            for one in _credited(project, period) if project.id == id_ else ():
                theirs.setdefault(_key(one.record), []).append(one.record)
        for one in _credited(plant, period, source=source) if theirs else ():
            load = one.record
            if any(abs(load.wet_tons - other.wet_tons) <= ROUNDING_TONS for other in theirs.get(_key(load), ())):
                found[one.id] = f"{_label(load)}, in {title}"
    return found


def _credited(project: Project, period: Period, **where: str) -> list[Saved[Load]]:
    return [one for one in project.find(Load, period, where=where).all() if _is_credited(project, one.record)]


def _is_credited(project: Project, load: Load) -> bool:
    return load.is_delivery and project.setup.is_credited(load.source, month_of(load.date))


def _key(load: Load) -> tuple[object, str]:
    return load.date, ticket_key(load.ticket)


def _label(load: Load) -> str:
    return f"ticket {load.ticket} on {load.date}" if load.ticket else str(load.date)
