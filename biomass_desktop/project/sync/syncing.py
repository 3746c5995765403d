"""Syncing a project with its stores, and saying truthfully where that stands."""

import contextlib
import datetime as dt
import functools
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
from biomass_desktop.project.sync import own_key, people
from biomass_desktop.records.wording import counted
from biomass_desktop.sync import checking, exchange, passwords
from biomass_desktop.sync.address import FOLDER, Login, Place, login_in, parse_place
from biomass_desktop.sync.backends import folder as folders
from biomass_desktop.sync.checking import Check
from biomass_desktop.sync.encryption import HEADS
from biomass_desktop.sync.errors import SyncError
from biomass_desktop.sync.exchange import SyncResult
from biomass_desktop.sync.session import Session
from biomass_desktop.sync.stores import Store

# When attachments travel to and from a server. A folder always takes them.
ALWAYS, UNMETERED, WHEN_ASKED = "always", "unmetered", "when asked"


def places(project: Project) -> list[Place]:
    return [Place(*place) for place in meta.get(project.db, "stores", [])]


def last_sync(project: Project, place: Place) -> dt.datetime | None:
    time = RemoteCache(project.db, place.id).state.synced
    return roster.local_time(time) if time else None


def attachment_setting(project: Project) -> str:
    return str(meta.get(project.db, "sync.attachments", ALWAYS))


def set_attachment_setting(project: Project, setting: str) -> None:
    meta.put(project.db, "sync.attachments", setting)


def connect(place: Place, login: Login | None = None, *, mount: str = "") -> Store:
    return Store(place, login or (None if place.kind == FOLDER else passwords.kept(place)), mount=mount)


def remember(project: Project, place: Place, login: Login | None) -> None:
    if login and place.kind != FOLDER:
        passwords.keep(place, login)
    if place not in (before := places(project)):
        meta.put(project.db, "stores", [*(one for one in before if one.id != place.id), place])


def add_store(project: Project, place: Place, login: Login | None = None, progress: Progress = no_progress) -> Check:
    """Keep a store, once it has shown itself to be this project's or nobody's, and has passed the check."""
    with _Visit(project, place, progress) as visit:
        visit.attempt(lambda: visit.add(login, check=True))
    if visit.check:
        return visit.check
    raise visit.trouble or SyncError()


class _Visit(contextlib.ExitStack):
    """One store's share of a sync. After its first trouble, its further steps are left out."""

    def __init__(self, project: Project, place: Place, progress: Progress) -> None:
        super().__init__()
        self._project, self.place, self._progress = project, place, progress
        self._session: Session | None = None
        self.trouble: SyncError | None = None
        self.check: Check | None = None
        self._late = 0

    def attempt(self, step: Callable[[], object]) -> None:
        try:
            if not self.trouble:
                step()
        except SyncError as trouble:
            self.trouble = trouble
            # What came before the line dropped counts now.
            self._late = standing.settle(self._project.db, self._project.device.id)

    def open(self, login: Login | None = None) -> Session:
        if not self._session:
            project, place = self._project, self.place
            store = connect(place, login, mount=RemoteCache(project.db, place.id).state.mount)
            self.callback(store.close)
            self._session = Session(project.db, project.device, store, self._progress)
        return self._session

    def add(self, login: Login | None, *, check: bool) -> None:
        """Only a new store's folder is made: that of a known one is missing because its stick is out."""
        founding.project_key(self._project.db)
        is_new = self.place.id not in [one.id for one in places(self._project)]
        if is_new and self.place.kind == FOLDER:
            folders.make(Path(self.place.address))
        session = self.open(login)
        if not is_new:
            remember(self._project, self.place, login)  # a new password is good even if the store is full
        if is_new or check:
            self.check = checking.check(session.store, self._progress)
            if self.check.trouble:
                raise self.check.trouble
        if is_new:
            remember(self._project, self.place, login)

    def records(self, *, thorough: bool) -> None:
        session = self.open()
        if self.place.kind == FOLDER:
            session.cache.state.mount = folders.mount_of(Path(self.place.address))
        exchange.exchange_records(session, thorough=thorough)

    def rest(self, *, attachments: bool, patient: bool) -> None:
        if attachments or self.place.kind == FOLDER:
            exchange.exchange_attachments(self.open(), patient=patient)
        exchange.finish(self.open())

    def result(self) -> SyncResult:
        if not (one := self._session):
            return SyncResult(self.place, received=self._late, trouble=self.trouble)
        counts = one.sent, one.received + self._late, one.files
        notes, stuck = tuple(one.notes.values()), tuple(one.stuck.values())
        return SyncResult(self.place, *counts, notes, self.trouble, stuck, self.check, one.files_sent)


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
    attachments: bool | None = None,
    check: bool = False,
    progress: Progress = no_progress,
) -> list[SyncResult]:
    """With the given store, which is kept from then on; or else with all. Trouble with a store is in its outcome.

    A new store is checked first, and with `check` any store. `attachments` overrides the setting.
    """
    if isinstance(store, str):
        login = login or login_in(store)
        store = place_for(project, store)
    if not store and not places(project):
        raise Refused(f"{project.path.name} has no store yet. Name a folder, a WebDAV address or an S3 bucket.")
    with contextlib.ExitStack() as stack:
        visits = [
            stack.enter_context(_Visit(project, one, progress)) for one in ([store] if store else places(project))
        ]
        for visit in visits if store or check else ():
            visit.attempt(functools.partial(visit.add, login, check=check))
        return _exchange(project, visits, thorough, attachments, patient=False)


def sync_with(
    project: Project,
    kept: list[Place],
    *,
    thorough: bool = False,
    attachments: bool | None = None,
    patient: bool = False,
    progress: Progress = no_progress,
) -> list[SyncResult]:
    """With stores that are kept already. A `patient` sync does not try at once an attachment that was just refused."""
    with contextlib.ExitStack() as stack:
        visits = [stack.enter_context(_Visit(project, place, progress)) for place in kept]
        return _exchange(project, visits, thorough, attachments, patient=patient)


def _exchange(
    project: Project, visits: list[_Visit], thorough: bool, attachments: bool | None, *, patient: bool
) -> list[SyncResult]:
    """Every store gets the records before any gets an attachment."""
    if attachments is None:
        attachments = attachment_setting(project) != WHEN_ASKED
    with _in_background(project):
        for visit in visits:
            visit.attempt(functools.partial(visit.records, thorough=thorough))
        # A stick is quick, and may be about to leave.
        visits_in_turn = sorted(visits, key=lambda visit: visit.place.kind != FOLDER)
        for visit in visits_in_turn:
            visit.attempt(functools.partial(visit.rest, attachments=attachments, patient=patient))
        # What a later store brought is carried on to the earlier ones.
        for visit in visits_in_turn[:-1]:
            if _lacks_something(project, visit.result()):
                visit.attempt(functools.partial(visit.rest, attachments=attachments, patient=True))
    return [visit.result() for visit in visits]


def _lacks_something(project: Project, outcome: SyncResult) -> bool:
    lacks_records = RemoteCache(project.db, outcome.place.id).state.sent < journal.last(project.db)
    return lacks_records or len(blobs.unsent(project.db, outcome.place.id)) > len(outcome.stuck)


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


def has_moved(outcome: SyncResult) -> bool:
    return any((outcome.sent, outcome.received, outcome.files, outcome.files_sent))


def moved(outcome: SyncResult) -> str:
    def files(count: int) -> str:
        return f" and {counted(count, 'attachment')}" if count else ""

    sent = f"{counted(outcome.sent, 'record')}{files(outcome.files_sent)}"
    stuck = f" Could not sync {counted(len(outcome.stuck), 'attachment')}." if outcome.stuck else ""
    return f"Sent {sent}, received {outcome.received:,}{files(outcome.files)}.{stuck}"


def told(outcome: SyncResult) -> str:
    """Briefly, for the status bar."""
    if not outcome.trouble:
        return moved(outcome)
    return (
        f"{moved(outcome)} Then: {outcome.trouble.brief}."
        if has_moved(outcome)
        else f"No sync: {outcome.trouble.brief}."
    )


def left_over(project: Project) -> list[str]:
    """What has yet to travel."""
    now, coming = status(project), coming_attachments(project)
    unsent = counted(now.unsent_records, "record") if now.unsent_records else counted(now.unsent_files, "attachment")
    return [
        *([f"Not yet sent: {unsent}."] if now.unsent_records or now.unsent_files else []),
        *([f"Not yet received: {counted(coming, 'attachment')}."] if coming else []),
    ]


def coming_attachments(project: Project) -> int:
    return len(blobs.lacking(project.db))


def user_of(place: Place) -> str:
    login = passwords.kept(place)
    return login.user if login else ""


def waiting_attachments(project: Project) -> int:
    """Those that a server still lacks, and those that have yet to come."""
    unsent = (blobs.unsent(project.db, place.id) for place in places(project) if place.kind != FOLDER)
    return len(set(blobs.lacking(project.db)).union(*unsent))


def when(time: dt.datetime, today: dt.date) -> str:
    return f"{time:%H:%M}" if time.date() == today else f"{time:%Y-%m-%d %H:%M}"


def status(project: Project) -> Status:
    """Quick enough to ask after every save."""
    db, stores = project.db, places(project)
    records, membership = remote_cache.unsent(db, own_key.keys(project), [place.id for place in stores])
    files = 0 if records else min((len(blobs.unsent(db, place.id)) for place in stores), default=0)
    last = max(filter(None, (last_sync(project, place) for place in stores)), default=None)
    return Status(bool(stores), records, files, membership, last, not people.role(project))
