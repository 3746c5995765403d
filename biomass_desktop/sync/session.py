"""One sync with one store: what its steps share, and how they read and write a pack."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from biomass_desktop.database import meta, writing
from biomass_desktop.database.authorization import roster
from biomass_desktop.database.authorization.founding import project_key
from biomass_desktop.database.authorization.receiving import receive
from biomass_desktop.database.connection import Database
from biomass_desktop.database.device import Device
from biomass_desktop.database.remote_cache import Known, RemoteCache
from biomass_desktop.sync import bundles
from biomass_desktop.sync.bundles import Bundle
from biomass_desktop.sync.encryption import HEADS, Encryption
from biomass_desktop.sync.errors import DamagedInStore
from biomass_desktop.sync.stores import Store

# What is being done, how much of it is done, and how much there is. It may raise to stop the sync.
Progress = Callable[[str, int, int], None]


class Read(NamedTuple):
    name: str
    size: int
    pack: Bundle


class Session:
    def __init__(self, db: Database, device: Device, store: Store, progress: Progress | None = None) -> None:
        """Asks the store for its heads, and refuses one that is not this project's."""
        self.db, self.device, self.store = db, device, store
        self.progress: Progress = progress or (lambda *_: None)
        self.vault = Encryption(meta.get(db, "project"), project_key(db))
        names = store.list(HEADS).sizes
        self.heads = self.vault.heads(names, store.place.address)
        self.memory = RemoteCache(db, store.place.id)
        if self.memory.state.space != self.vault.space:
            self.memory.clear(self.vault.space)
        self.now = writing.now()
        self.asked_of_us: set[str] = set()
        self.lacks: set[str] = set()  # packs and files that we could not read
        self.notes: dict[str, str] = {}  # a file's path -> what to tell the user of it

    def open(self, name: str, sealed: bytes | DamagedInStore | None, path: str = "") -> Read | None:
        """None, with a note, for a pack that cannot be used."""
        path = path or self.vault.pack_path(name)
        try:
            if not isinstance(sealed, bytes):
                raise sealed or DamagedInStore("is missing, or has not arrived yet")
            read = Read(name, len(sealed), bundles.unpacked(self.vault.open(name, sealed)))
        except DamagedInStore as damage:
            self.notes[path] = f"The pack {path} {damage}. It was skipped; a computer that has it will replace it."
            return None
        self.notes.pop(self.vault.pack_path(name), None)
        return read

    def fetch(self, path: str) -> bytes | DamagedInStore | None:
        try:
            return self.store.get(path, bundles.LARGEST)
        except DamagedInStore as damage:
            return damage

    def take(self, reads: Sequence[Read]) -> None:
        """The commits first, and only then the note that their packs were read."""
        if not reads:
            return
        numbers = iter(receive(self.db, (signed for read in reads for signed in read.pack.commits)))
        heard: dict[str, int] = {}
        with self.db.transaction():
            for name, size, pack in reads:
                commits = [next(numbers) for _ in pack.commits]
                if None in commits:
                    path = self.vault.pack_path(name)
                    self.notes[path] = f"The pack {path} holds a commit that is forged or altered, which was skipped."
                self.memory.note(name, Known(size, pack.follows), filter(None, commits))
                heard |= {device: max(time, heard.get(device, 0)) for device, time in pack.contacts.items()}
                self.asked_of_us.update(pack.asks)
            roster.note_contacts(self.db, heard, int(self.now.timestamp()))

    def put(self, name: str, pack: Bundle) -> Known:
        sealed = self.vault.seal(name, bundles.packed(pack))
        self.store.put(self.vault.pack_path(name), sealed)
        return Known(len(sealed), pack.follows)

    def note(self, name: str, known: Known, commits: Iterable[int]) -> None:
        with self.db.transaction():
            self.memory.note(name, known, commits)
            self.memory.save()
