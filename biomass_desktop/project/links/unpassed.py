"""What a period's findings need to know of links."""

from collections.abc import Iterator

from biomass_desktop.findings.facts import Unpassed
from biomass_desktop.project.links import passing
from biomass_desktop.project.links.notes import TO_WITHDRAW
from biomass_desktop.project.links.routes import Plant
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import LIVE
from biomass_desktop.records.deliveries import Load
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
                counts = each.state == LIVE and load.is_delivery and setup.is_credited(load.source, month_of(load.date))
                which = f"ticket {load.ticket} on {load.date}" if load.ticket else str(load.date)
                direction = "from" if note.state == TO_WITHDRAW else "to"
                detail = f"{which}, {note.state.lower()} {direction} {outcome.projects[note.project].title}"
                yield Unpassed(each.id, detail, counts and note.state == TO_WITHDRAW and not setup.is_plant_only)
