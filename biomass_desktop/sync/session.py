"""One sync with one store: what its steps share, and how they read and write a bundle."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from biomass_desktop.database import meta, writing
from biomass_desktop.database.authorization import roster
from biomass_desktop.database.authorization.founding import project_key
from biomass_desktop.database.authorization.receiving import receive
from biomass_desktop.database.connection import Database
from biomass_desktop.database.device import Device
from biomass_desktop.database.remote_cache import Known, RemoteCache
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.sync import bundles
from biomass_desktop.sync.bundles import Bundle
from biomass_desktop.sync.clones import Written
from biomass_desktop.sync.encryption import FILE_NAME, HEADS, PART_NAME, Encryption
from biomass_desktop.sync.errors import DamagedInStore, SyncError
from biomass_desktop.sync.stores import Store

_WORTH_SHOWING = 100_000  # bytes


class Read(NamedTuple):
    name: str
    size: int
    bundle: Bundle


class Session:
    def __init__(self, db: Database, device: Device, store: Store, progress: Progress = no_progress) -> None:
        """Asks the store for its heads, and refuses one that is not this project's."""
        self.db, self.device, self.store = db, device, store
        self.progress = progress
        self.encryption = Encryption(meta.get(db, "project"), project_key(db))
        self.cache = RemoteCache(db, store.place.id)
        self.written = Written(self.encryption.space, self.encryption.writer(device.id), store.place.id)
        store.folders.update(self.cache.state.folders)
        self.heads: dict[str, str] = {}
        self.read_heads()
        if self.cache.state.space != self.encryption.space:
            self.cache.clear(self.encryption.space)
        self.now = writing.now()
        self.asked_of_us: set[str] = set()
        self.lacks: set[str] = set()  # bundles and files that we could not read
        self.notes: dict[str, str] = {}  # a file's path -> what to tell the user of it
        self.stuck: dict[str, SyncError] = {}  # attachments that could not travel
        self.sent = self.received = self.files = self.files_sent = 0

    def read_heads(self) -> None:
        self.heads = self.encryption.heads(self.store.list(HEADS).sizes, self.store.place.address)
        if self.written.has_stranger(name for name in self.heads.values() if not self.cache.has(name)):
            meta.put(self.db, f"cloned.{self.device.id}", True)

    def open(self, name: str, sealed: bytes | DamagedInStore | None, path: str = "") -> Read | None:
        """None, with a note, for a bundle that cannot be used."""
        path = path or self.encryption.bundle_path(name)
        try:
            if not isinstance(sealed, bytes):
                raise sealed or DamagedInStore("is missing, or has not arrived yet")
            read = Read(name, len(sealed), bundles.unpacked(self.encryption.open(name, sealed)))
        except DamagedInStore as damage:
            self.notes[path] = f"The pack {path} {damage}. It was skipped; a computer with a good copy will replace it."
            return None
        self.notes.pop(self.encryption.bundle_path(name), None)
        return read

    def fetch(self, path: str) -> bytes | DamagedInStore | None:
        try:
            return self.store.get(path, bundles.LARGEST)
        except DamagedInStore as damage:
            return damage

    def take(self, reads: Sequence[Read]) -> None:
        """The commits first, and only then the note that their bundles were read."""
        if not reads:
            return
        numbers = iter(receive(self.db, (signed for read in reads for signed in read.bundle.commits)))
        heard: dict[str, int] = {}
        with self.db.transaction():
            for name, size, bundle in reads:
                commits = [next(numbers) for _ in bundle.commits]
                if None in commits:
                    path = self.encryption.bundle_path(name)
                    self.notes[path] = f"The pack {path} holds a commit that is forged or altered, which was skipped."
                if not self.cache.has(name):
                    self._note_asked_files(bundle.asks)
                self.cache.note(name, Known(size, bundle.follows), filter(None, commits))
                heard |= {device: max(time, heard.get(device, 0)) for device, time in bundle.contacts.items()}
                self.asked_of_us.update(bundle.asks)
            roster.note_contacts(self.db, heard, int(self.now.timestamp()))
            self.cache.save()

    def _note_asked_files(self, asks: Sequence[str]) -> None:
        """Kept until attachments next travel. A computer of format 1 names the file alone, and never a part."""
        state = self.cache.state
        parts = {match[1]: int(match[2]) for ask in asks if (match := PART_NAME.fullmatch(ask))}
        for name in filter(FILE_NAME.fullmatch, asks):
            number = parts.get(name, 0)
            if name not in parts and name not in state.wanted_whole:
                state.wanted_whole.append(name)
            state.asked_files[name] = min(number, state.asked_files.get(name, number))

    def put(self, name: str, bundle: Bundle) -> Known:
        sealed = self.encryption.seal(name, bundles.packed(bundle))

        def moved(done: int) -> None:
            if len(sealed) > _WORTH_SHOWING:
                self.progress(done, len(sealed), "Sending")

        self.store.put(self.encryption.bundle_path(name), sealed, moved)
        return Known(len(sealed), bundle.follows)

    def note(self, name: str, known: Known, commits: Iterable[int]) -> None:
        with self.db.transaction():
            self.cache.note(name, known, commits)
            self.cache.save()
