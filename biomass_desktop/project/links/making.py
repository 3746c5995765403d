"""Making, ending and removing links."""

import os
from collections.abc import Sequence
from pathlib import Path

from biomass_desktop.database import journal
from biomass_desktop.database.authorization import roster
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.change import resolve
from biomass_desktop.project.closing import signed_reports
from biomass_desktop.project.links import copies
from biomass_desktop.project.links.routes import Plant
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import DEVELOPER, Saved
from biomass_desktop.records.links import Link, PlantFile
from biomass_desktop.records.parsing import name_key, quoted
from biomass_desktop.records.period import add_months, month_name, month_of
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import Source

# An empty commit in the project says which plant is linked to it, under which name of its scale.
_LINKED = "linked-"
_NEVER = "9999"


def links(plant: Project, project: str = "") -> list[Saved[Link]]:
    found = plant.find(Link, where={"project": project} if project else {}).all()
    return sorted(found, key=lambda one: (plant.setup.name(one.record.source).casefold(), one.record.month))


def is_in_conflict(plant: Project, link: Saved[Link]) -> bool:
    """Two computers may each have linked its source for one month."""
    firsts = (max(other.month, link.record.month) for other in plant.setup.links)
    months = filter(link.record.covers, firsts)
    return link.conflict or any(len(plant.setup.links_of(link.record.source, month)) > 1 for month in months)


def source_id(plant: Project, name: str) -> str:
    return resolve(Link, {"source": name}, plant.setup)["source"]


def open_project(plant: Project, path: Path) -> Project:
    project = copies.open_copy(plant, path)
    try:
        if project.id == plant.id:
            raise Refused(f"{path.name} is the plant's own file, or a copy of it. Choose the project's file.")
        copies.require_role(project)
    except BaseException:
        project.close()
        raise
    return project


def use_copy(plant: Project, project: Project) -> None:
    """Say where this computer keeps a project that is linked already."""
    if not plant.find(Link, where={"project": project.id}, with_void=True).count():
        raise Refused(f"{plant.path.name} has no link to {project.path.name}. Name a source to make one.")
    copies.remember(plant, project.id, project.path)


def first_free_month(plant: Project, source: str) -> str:
    """From it on, nothing is signed in the plant's file and the source is linked nowhere."""
    start = plant.setup.definition.start
    months = [min(plant.span().first, month_of(start) if start else _NEVER)]
    months += [add_months(period.last, 1) for period in signed_reports.latest_signings(plant)]
    months += [add_months(link.until, 1) for link in plant.setup.links if link.source == source and link.until]
    return max(months)


def make(
    plant: Project,
    project: Project,
    sources: Sequence[str],
    *,
    month: str = "",
    until: str = "",
    scale: str = "",
    their_name: str = "",
) -> list[Link]:
    """Links for those of the sources that have none to this project yet. All are made, or none."""
    given = Link.clean({"month": month, "until": until, "scale": scale, "their_name": their_name})
    if any(link.project == plant.id for link in project.setup.links):
        raise Refused(f"{project.path.name} passes tickets on to {plant.path.name}. Links cannot run both ways.")
    ids = dict.fromkeys(source_id(plant, name) for name in sources)
    given["scale"] = _scale(plant, project, given.get("scale", ""))
    new = [link for id_ in ids if (link := _planned(plant, project, id_, given))]
    if new:
        _require_developer(plant)
        _prepare(plant, project, new)
        with plant.changing() as change:
            for link in new:
                change.add(Link, {name: getattr(link, name) for name in link.fields()})
    copies.remember(plant, project.id, project.path)
    return new


def is_developer(plant: Project) -> bool:
    return DEVELOPER in roster.roles(plant.db, plant.device.id)


def _require_developer(plant: Project) -> None:
    if not is_developer(plant):
        raise Refused(f"Only a developer of {plant.path.name} can make, end or remove a link.")


def _planned(plant: Project, project: Project, source: str, given: dict[str, str]) -> Link | None:
    month, until = given.get("month", ""), given.get("until", "")
    for link in (link for link in plant.setup.links if link.source == source and link.project == project.id):
        is_same = (month, until or link.until) == (link.month, link.until) if month else link.until == until
        if is_same and given.get("their_name", link.their_name) == link.their_name:
            return None
    their_id, their_name = their_source(plant, project.id, project.setup, source, given.get("their_name", ""))
    typed = {"source": source, "project": project.id, "title": project.setup.definition.title}
    typed |= {"month": month or first_free_month(plant, source), "their_source": their_id, "their_name": their_name}
    link = Link.parse(**given | typed)
    _refuse_overlap(plant, link)
    _refuse_signed(plant, link.month, link.until, "month", "Link it from a later month.")
    return link


def _refuse_overlap(plant: Project, link: Link, own_id: str = "") -> None:
    for one in links(plant):
        other, first = one.record, max(link.month, one.record.month)
        if one.id != own_id and other.source == link.source and link.covers(first) and other.covers(first):
            raise FieldError(
                "month",
                f"{plant.setup.name(link.source)} is linked to {other.title} {other.months}."
                " A ton is credited once, so end that link first.",
            )


def _refuse_signed(plant: Project, first: str, last: str, field: str, advice: str) -> None:
    for period in signed_reports.latest_signings(plant):
        if first <= period.last and period.first <= (last or _NEVER):
            cause = f"{period.name} is signed in {plant.path.name}, and its forms must stay as they are."
            raise FieldError(field, f"{cause} {advice}")


def their_source(plant: Project, project: str, theirs: Setup, source: str, name: str = "") -> tuple[str, str]:
    """Its id and name in the project, which may have yet to add it."""
    own = plant.setup.name(source)
    earlier = [one.record.their_source for one in links(plant, project) if one.record.source == source]
    found = theirs.id_of(Source.KIND, name or own)
    if earlier:
        if name and found != earlier[0]:
            raise FieldError("their_name", f"{own} is passed to that project as {theirs.name(earlier[0])} already.")
        found = earlier[0]
    elif not name and not found and source in theirs.sources.keys() - theirs.void:
        found = source  # one of the two has renamed it
    if found:
        return found, theirs.name(found)
    new_id = f"{Source.KIND}:{name_key(name or own)}"
    while new_id in theirs.sources:
        new_id += "+"
    return new_id, name or own


def _scale(plant: Project, project: Project, scale: str) -> str:
    if own := links(plant, project.id):
        kept = own[0].record.scale
        if scale and name_key(scale) != name_key(kept):
            was = f"as {quoted(kept)}" if kept else "with no name"
            raise FieldError("scale", f"This plant's scale is linked to that project {was}, and its tickets keep that.")
        return kept
    if not scale and needs_scale(plant, project):
        raise FieldError(
            "scale",
            f"Another plant is linked to {project.path.name}, and the two may use the same ticket numbers."
            " Give this plant's scale a name.",
        )
    if any(by != plant.id and name == name_key(scale) for by, name in _linked_plants(project)):
        raise FieldError(
            "scale", f"Another plant's scale is named {quoted(scale)} in that project. Choose another name."
        )
    return scale


def needs_scale(plant: Project, project: Project) -> bool:
    """Whether another plant was linked to the project first."""
    linked = _linked_plants(project)
    return (plant.id, "") not in linked and any(by != plant.id for by, _ in linked)


def _linked_plants(project: Project) -> set[tuple[str, str]]:
    """Each one's id, and its scale's name."""
    parts = (batch.name.split("-", 3) for batch in journal.batches_starting(project.db, _LINKED))
    return {(part[2], part[3]) for part in parts if len(part) == 4}


def _prepare(plant: Project, project: Project, new: list[Link]) -> None:
    """A new source gets its name alone: its eligibility, shares and round trip are the project's to set."""
    lacking = {link.their_source: link.their_name for link in new if link.their_source not in project.setup.sources}
    scale = name_key(new[0].scale)
    if lacking or (plant.id, scale) not in _linked_plants(project):
        with project.changing(f"Linked by {plant.setup.definition.title}") as change:
            change.name_batch(f"{_LINKED}{os.urandom(6).hex()}-{plant.id}-{scale}")
            for id_, name in lacking.items():
                change.put_new(id_, {"name": name})


def end(plant: Project, link: Saved[Link], month: str) -> None:
    """That month is the last that is passed. With none, the link runs on again."""
    _require_developer(plant)
    before, after = link.record, Link.parse(**{**link.values, "until": month})
    if after.until == before.until:
        return
    sooner, later = sorted((before.until or _NEVER, after.until or _NEVER))
    if later == (after.until or _NEVER):
        _refuse_overlap(plant, after, link.id)
    _refuse_signed(plant, add_months(sooner, 1), later, "until", "End the link at a later month.")
    reason = f"Ended with {month_name(after.until)}" if after.until else "It runs on"
    plant.correct(link.id, {"until": after.until}, reason)


def remove(plant: Project, link: Saved[Link], reason: str) -> None:
    """For a link that was made by mistake. All that it passed is withdrawn."""
    _require_developer(plant)
    unaware = Plant(plant).signed_without(link)
    for period in signed_reports.latest_signings(plant):
        for month in (month for month in period.months if link.record.covers(month) and month not in unaware):
            if len(plant.setup.links_of(link.record.source, month)) == 1:
                _refuse_signed(plant, month, month, "until", "End the link at a later month instead.")
    plant.void(link.id, reason)


def signed_there(plant: Project, link: Link, after: str = "") -> str:
    """A warning, if the project has signed any of the link's months after that one."""
    if not (path := copies.find(plant, link.project)) or not path.is_file():
        return ""
    with copies.open_copy(plant, path, read_only=True) as project:
        signed = signed_reports.latest_signings(project)
    names = [each.name for each in signed if any(month > after and link.covers(month) for month in each.months)]
    return (
        f"{link.title} has signed {', '.join(names)}. Any ticket that it gains or loses there needs an amendment."
        if names
        else ""
    )


def set_plant_only(plant: Project, is_plant_only: bool) -> None:
    """Say whether the file is only the plant's records, and no carbon project."""
    if is_plant_only and (signed := signed_reports.latest_signings(plant)):
        raise Refused(f"{next(iter(signed)).name} is signed in this file, so it stays a carbon project.")
    if is_plant_only and not plant.setup.is_plant_only:
        plant.add(PlantFile, {})
    for one in () if is_plant_only else plant.find(PlantFile).all():
        plant.void(one.id, "The file is a carbon project")
