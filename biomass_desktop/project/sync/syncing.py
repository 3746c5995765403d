"""Syncing a project with its stores, and saying truthfully where that stands."""

import contextlib
import datetime as dt
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.database import blobs, journal, meta, remote_cache
from biomass_desktop.database.authorization import founding, roster, standing
from biomass_desktop.database.remote_cache import RemoteCache
from biomass_desktop.errors import Refused
from biomass_desktop.files import file_name
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.wording import counted
from biomass_desktop.sync import passwords
from biomass_desktop.sync.address import FOLDER, Login, Place, login_in, parse_place
from biomass_desktop.sync.encryption import HEADS
from biomass_desktop.sync.errors import SyncError
from biomass_desktop.sync.exchange import SyncResult, exchange
from biomass_desktop.sync.session import Session
from biomass_desktop.sync.stores import Store


def places(project: Project) -> list[Place]:
    return [Place(*place) for place in meta.get(project.db, "stores", [])]


def last_sync(project: Project, place: Place) -> dt.datetime | None:
    time = RemoteCache(project.db, place.id).state.synced
    return roster.local_time(time) if time else None


def connect(place: Place, login: Login | None = None) -> Store:
    return Store(place, login or (None if place.kind == FOLDER else passwords.kept(place)))


def remember(project: Project, place: Place, login: Login | None) -> None:
    if login and place.kind != FOLDER:
        passwords.keep(place, login)
    if place not in (before := places(project)):
        meta.put(project.db, "stores", [*(one for one in before if one.id != place.id), place])


def add_store(project: Project, place: Place, login: Login | None = None) -> None:
    """Keep a store, once it has answered and has shown itself to be this project's or nobody's."""
    _open(project, place, login, no_progress)


def _open(project: Project, place: Place, login: Login | None, progress: Progress) -> Session:
    founding.project_key(project.db)
    if place.kind == FOLDER:
        _make_folder(Path(place.address))
    session = Session(project.db, project.device, connect(place, login), progress)
    remember(project, place, login)
    return session


def _make_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise SyncError(f"{folder} is a file. A store is a folder.")
    if not folder.parent.is_dir():
        raise SyncError(f"The folder {folder.parent} is not there. If it is on a stick or a network, connect that.")
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise SyncError(f"The folder {folder} cannot be made: {error.strerror}.") from error


def store_within(folder: Path, title: str) -> Path:
    """The folder itself if it is empty or a store. In any other, such as a stick's top, one named for the project."""
    with contextlib.suppress(OSError):
        if not (folder / HEADS).is_dir() and any(folder.iterdir()):
            return folder / file_name(title)
    return folder


def drop_store(project: Project, place: Place) -> None:
    """Stop syncing with it. What it holds stays there."""
    if place.id not in [one.id for one in places(project)]:
        raise Refused(f"{project.path.name} does not sync with {place.address}.")
    RemoteCache(project.db, place.id).clear()
    meta.put(project.db, "stores", [one for one in places(project) if one.id != place.id])
    if place.kind != FOLDER:
        passwords.forget(place)


def place_for(project: Project, address: str, endpoint: str = "", region: str = "") -> Place:
    """An S3 address that is given again need not have its endpoint given again."""
    place = parse_place(address, endpoint, region)
    kept = (one for one in places(project) if one.address == place.address and place.endpoint in ("", one.endpoint))
    known = next(kept, place)
    return known._replace(region=place.region or known.region)


def sync(
    project: Project,
    store: Place | str | None = None,
    login: Login | None = None,
    *,
    thorough: bool = False,
    progress: Progress = no_progress,
) -> list[SyncResult]:
    """With the given store, which is kept from then on; or else with all. Trouble with a store is in its outcome."""
    if isinstance(store, str):
        login = login or login_in(store)
        store = place_for(project, store)
    if not store and not places(project):
        raise Refused(f"{project.path.name} has no store yet. Name a folder, a WebDAV address or an S3 bucket.")
    if not store:
        return sync_with(project, places(project), thorough=thorough, progress=progress)
    with _in_background(project):
        return [_try(project, store, lambda: _open(project, store, login, progress), thorough)]


def _try(project: Project, place: Place, open_: Callable[[], Session], thorough: bool) -> SyncResult:
    try:
        return exchange(open_(), thorough=thorough)
    except SyncError as trouble:
        # What came before the line dropped counts now.
        return SyncResult(place, received=standing.settle(project.db, project.device.id), trouble=trouble)


def sync_with(
    project: Project, kept: list[Place], *, thorough: bool = False, progress: Progress = no_progress
) -> list[SyncResult]:
    """With stores that are kept already. A folder that is missing is taken to be unplugged."""

    def once(place: Place, thorough: bool) -> SyncResult:
        return _try(project, place, lambda: Session(project.db, project.device, connect(place), progress), thorough)

    with _in_background(project):
        outcomes = [once(place, thorough) for place in kept]
        # What a later store brought is carried on to the earlier ones.
        for number, first in enumerate(outcomes[:-1]):
            if not first.trouble and _lacks_something(project, first.place):
                then = once(first.place, False)
                totals = first.sent + then.sent, first.received + then.received, first.files + then.files
                notes = tuple(dict.fromkeys(first.notes + then.notes))
                outcomes[number] = SyncResult(first.place, *totals, notes, then.trouble)
        return outcomes


def _lacks_something(project: Project, place: Place) -> bool:
    return RemoteCache(project.db, place.id).state.sent < journal.last(project.db) or bool(
        blobs.unsent(project.db, place.id)
    )


@contextlib.contextmanager
def _in_background(project: Project) -> Iterator[None]:
    project.db.background = True
    try:
        yield
    finally:
        project.db.background = False


class Status(NamedTuple):
    has_store: bool
    unsent_records: int  # of this computer's own, in no store at all
    unsent_files: int
    unsent_membership: int
    last_sync: dt.datetime | None
    is_provisional: bool

    def line(self, today: dt.date, trouble: str = "") -> str:
        parts = ["Saved on this computer" + (", provisionally" if self.is_provisional else "")]
        if not self.has_store:
            return f"{parts[0]} · sync is not set up"
        if self.unsent_records:
            parts.append(f"{counted(self.unsent_records, 'record')} not yet sent")
        elif self.unsent_files:
            parts.append(f"{counted(self.unsent_files, 'attachment')} not yet sent")
        else:
            parts.append("changes to people not yet sent" if self.unsent_membership else "all sent")
        parts.append(f"last sync {when(self.last_sync, today)}" if self.last_sync else "not synced yet")
        return " · ".join([*parts, trouble] if trouble else parts)


def told(outcome: SyncResult) -> str:
    if outcome.trouble:
        return str(outcome.trouble)
    files = f" and {counted(outcome.files, 'attachment')}" if outcome.files else ""
    return f"Sent {counted(outcome.sent, 'record')}, received {outcome.received:,}{files}."


def when(time: dt.datetime, today: dt.date) -> str:
    return f"{time:%H:%M}" if time.date() == today else f"{time:%Y-%m-%d %H:%M}"


def status(project: Project) -> Status:
    """Quick enough to ask after every save."""
    db, stores = project.db, places(project)
    records, membership = remote_cache.unsent(db, project.device.id, [place.id for place in stores])
    files = 0 if records else min((len(blobs.unsent(db, place.id)) for place in stores), default=0)
    last = max(filter(None, (last_sync(project, place) for place in stores)), default=None)
    return Status(bool(stores), records, files, membership, last, not people.role(project))
