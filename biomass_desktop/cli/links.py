"""The `link` command, and what `sync` does for links."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path

import click

from biomass_desktop.cli import options
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project import Project
from biomass_desktop.project.links import copies, making, notes, passing, syncing
from biomass_desktop.project.links.notes import Outcome
from biomass_desktop.records.base import Saved
from biomass_desktop.records.links import Link

_MOST_NOTES = 20
_IN_CONFLICT = ". It is in conflict with another, and passes nothing until one is ended or removed."
_FLAGS = {"month": "--from", "until": "--until", "scale": "--scale", "their_name": "--as", "source": "--source"}


@click.command()
@options.changed_file
@click.argument("project_file", metavar="[PROJECT]", type=options.PATH, required=False)
@click.option("--source", "sources", multiple=True, metavar="NAME", help="A source to link. It may be given again.")
@click.option("--from", "month", default="", metavar="MONTH", help="The first month that is passed, as 2025-06.")
@click.option("--until", "--end", "until", default="", metavar="MONTH", help="The last month. It ends a link.")
@click.option("--scale", default="", metavar="NAME", help="The name of this plant's scale in the project.")
@click.option("--as", "their_name", default="", metavar="NAME", help="The source's name in the project, if it differs.")
@click.option("--remove", "reason", metavar="REASON", help="Remove a mistaken link, and withdraw all that it passed.")
@click.option("--list", "only_list", is_flag=True, help="Only list the links, what waits and what differs.")
@options.as_json
def link(
    file: Path,
    project_file: Path | None,
    sources: tuple[str, ...],
    month: str,
    until: str,
    scale: str,
    their_name: str,
    reason: str | None,
    only_list: bool,
    as_json: bool,
) -> None:
    """Pass a source's tickets from the plant's FILE on to another PROJECT.

    With FILE alone, bring every link up to date. With PROJECT and no source, say where this computer keeps a project
    that is linked already.
    """
    makes = bool(month or scale or their_name)
    if only_list and (project_file or sources or makes or until or reason is not None):
        raise click.UsageError("--list takes only the plant's file.")
    if (makes and not (project_file and sources)) or (sources and not (project_file or until or reason is not None)):
        raise click.UsageError("To make a link, give the project's file and --source.")
    if (until or reason is not None) and not (project_file or sources):
        raise click.UsageError("Say which link: give --source, the project's file, or both.")
    if (reason is not None and (makes or until)) or (their_name and len(sources) > 1):
        raise click.UsageError("Give --remove with no other change, and --as with one source.")
    with Project.open(file, read_only=only_list) as plant:
        with contextlib.ExitStack() as stack, _naming_flags():
            project = stack.enter_context(making.open_project(plant, project_file)) if project_file else None
            chosen = _chosen(plant, project, sources) if until or reason is not None else []
            if reason is not None or (until and not makes and (chosen or not (project and sources))):
                _give_up(plant, chosen, until, reason)
            elif project and sources:
                made = making.make(
                    plant, project, sources, month=month, until=until, scale=scale, their_name=their_name
                )
                for warning in sorted({making.signed_there(plant, each) for each in made} - {""}):
                    click.echo(f"Warning: {warning}", err=True)
            if project:
                making.use_copy(plant, project)
        if not passing.has_links(plant):
            raise Refused(f"{file.name} has no links. To make one, give the project's file and --source.")
        outcome = passing.survey(plant) if only_list else passing.bring_up_to_date(plant)
        if as_json:
            click.echo(json.dumps(_as_json(plant, outcome), indent=1))
        else:
            click.echo("\n".join(_lines(plant, outcome, None if only_list else _MOST_NOTES)))
    if not only_list and not outcome.is_finished:
        raise click.exceptions.Exit(1)


@contextlib.contextmanager
def _naming_flags() -> Iterator[None]:
    try:
        yield
    except FieldError as error:
        raise Refused(f"{error} ({_FLAGS[error.field]})" if error.field in _FLAGS else str(error)) from error


def _chosen(plant: Project, project: Project | None, sources: tuple[str, ...]) -> list[Saved[Link]]:
    """Each source's latest link."""
    latest = {one.record.source: one for one in making.links(plant, project.id if project else "")}
    ids = [making.source_id(plant, name) for name in sources] or latest
    if lacking := [plant.setup.name(id_) for id_ in ids if id_ not in latest and not latest.keys().isdisjoint(ids)]:
        raise Refused(f"{', '.join(lacking)} has no such link.")
    chosen = [latest[id_] for id_ in ids if id_ in latest]
    for one in chosen if not project else ():
        rivals = (each.record for each in making.links(plant) if each.record.source == one.record.source)
        if len({each.project for each in rivals if each.covers(one.record.month)}) > 1:
            raise Refused(f"{plant.setup.name(one.record.source)} has two links at once. Give the project's file too.")
    return chosen


def _give_up(plant: Project, chosen: list[Saved[Link]], until: str, reason: str | None) -> None:
    if not chosen:
        raise Refused(f"{plant.path.name} has no such link.")
    last = Link.clean({"until": until}).get("until", "")
    for one in chosen:
        if reason is None:
            making.end(plant, one, last)
        else:
            making.remove(plant, one, reason)
        if warning := making.signed_there(plant, one.record, last):
            click.echo(f"Warning: {warning}", err=True)


def _lines(plant: Project, outcome: Outcome, most: int | None) -> Iterator[str]:
    for project, status in outcome.projects.items():
        yield f"{status.title}: {outcome.summary(project)}"
        for one in making.links(plant, project):
            conflict = _IN_CONFLICT * making.is_in_conflict(plant, one)
            yield f"  Link: {plant.setup.name(one.record.source)}, {one.record.months}{conflict}"
        own = [note for note in outcome.notes if note.project == project]
        for note in own[:most]:
            yield f"  {note.state}. {notes.label(plant, note)}. {note.why.removesuffix(status.trouble)}".rstrip()
        if most and len(own) > most:
            yield f"  And {len(own) - most:,} more, which `link --list` shows."


def _as_json(plant: Project, outcome: Outcome) -> dict[str, object]:
    titles, files = {id_: status.title for id_, status in outcome.projects.items()}, copies.known(plant)
    links = (one.record for one in making.links(plant))
    return {
        "finished": outcome.is_finished,
        "links": [
            {
                "source": plant.setup.name(one.source),
                "project": one.title,
                "from": one.month,
                "until": one.until or None,
            }
            for one in links
        ],
        "projects": [
            {
                "title": one.title,
                "file": str(files[id_]) if id_ in files else None,
                "passed": one.passed,
                "withdrawn": one.withdrawn,
                "trouble": one.trouble,
            }
            for id_, one in outcome.projects.items()
        ],
        "records": [
            {"project": titles[note.project], "record": note.record, "state": note.state.lower(), "why": note.why}
            for note in outcome.notes
        ],
    }


def pass_after_sync(plant: Project) -> bool:
    """Returns whether that added to the plant's own records, which are then to be sent too."""
    if not passing.has_links(plant):
        return False
    before = plant.last_commit()
    outcome, troubles = syncing.pass_and_sync(plant, syncing.Options())
    for project, status in outcome.projects.items():
        if status.is_joined or outcome.left(project):
            click.echo(f"Link to {status.title}: {outcome.summary(project)}")
        if trouble := troubles.get(project):
            click.echo(f"{status.title} is not synced. {trouble}", err=True)
    return plant.last_commit() != before
