"""Syncing this computer's copies of the linked projects, which nobody at the scale house ever opens."""

import contextlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.links import copies, passing
from biomass_desktop.project.links.notes import Outcome
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import syncing
from biomass_desktop.sync.errors import Offline, SyncError


class Options(NamedTuple):
    fetches: bool = True  # if not, only a project that the pass has changed is synced
    unasked: bool = False
    unreachable: Collection[str] = ()  # projects that are not to be synced
    elsewhere: Sequence[Path] = ()


def pass_and_sync(
    plant: Project, options: Options, progress: Progress = no_progress
) -> tuple[Outcome, dict[str, SyncError | None]]:
    """Also returns, for each project that was synced, what went wrong if anything did."""
    troubles: dict[str, SyncError | None] = {}
    if options.fetches:
        # What the projects' developers have corrected comes first, so that passing makes no conflict with it.
        troubles.update(_sync(plant, copies.known(plant).keys() - set(options.unreachable), progress))
    outcome = passing.bring_up_to_date(plant, progress, unasked=options.unasked, elsewhere=options.elsewhere)
    changed = (id_ for id_ in outcome.changed if id_ not in options.unreachable and not troubles.get(id_))
    troubles.update(_sync(plant, list(changed), progress))
    return outcome, troubles


def _sync(plant: Project, projects: Iterable[str], progress: Progress) -> Iterator[tuple[str, SyncError | None]]:
    """With the stores that each remembers. A file that cannot be opened is left for the pass to tell of."""
    known = copies.known(plant)
    for id_ in sorted(known.keys() & projects):
        with contextlib.suppress(Refused, OSError), copies.open_copy(plant, known[id_]) as project:
            if project.id == id_ and (places := syncing.places(project)):
                troubles = [one.trouble for one in syncing.sync_with(project, places, progress=progress)]
                # A stick that is unplugged is no failure, so long as some store was reached.
                grave = (each for each in troubles if each and (all(troubles) or not isinstance(each, Offline)))
                yield id_, min(grave, key=lambda each: isinstance(each, Offline), default=None)
