"""The files that records name: photos, laboratory reports, signed forms. They travel after the records."""

import contextlib
import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping

from biomass_desktop.database import blobs
from biomass_desktop.files import explain
from biomass_desktop.sync import parts
from biomass_desktop.sync.address import FOLDER
from biomass_desktop.sync.backends.base import Moved
from biomass_desktop.sync.encryption import HEADS
from biomass_desktop.sync.errors import Busy, DamagedInStore, Offline, Portal, SyncError, TooLarge, WrongPassword
from biomass_desktop.sync.parts import StoredFile
from biomass_desktop.sync.session import Session

RETRY_REFUSED_S = 900  # else one that the store refuses would take up the line every minute

_SENDING, _RECEIVING = "Sending attachments", "Receiving attachments"
_FOR_OLDER = "sent in one piece, as a computer with an older Biomass Desktop needs it. Update that computer"


class Transfer:
    """The attachments of one sync, smallest first. One that fails is named, and the others go on."""

    def __init__(self, session: Session, between: Callable[[], object], *, patient: bool) -> None:
        """`between` is called after each file or part. A `patient` one waits before it tries a refused file again."""
        self._session, self._between, self._patient = session, between, patient
        self._db, self._cache, self._store = session.db, session.cache, session.store
        self._state = session.cache.state
        self._refused: dict[str, tuple[int, str]] = {}

    def run(self) -> None:
        self._check_asked()
        self._send()
        self._receive()
        self._send_for_older()
        self._state.refused = self._refused

    def _file(self, blob: str) -> StoredFile:
        return StoredFile(self._store, self._session.encryption, blob)

    def _each(self, sizes: Mapping[str, int], step: str) -> Iterator[tuple[StoredFile, Moved]]:
        before, total = 0, sum(sizes.values())
        for blob in sorted(sizes, key=lambda blob: (sizes[blob], blob)):

            def moved(done: int, before: int = before, size: int = sizes[blob]) -> None:
                self._session.progress(before + min(done, size), total, step)

            if not self._is_postponed(blob):
                yield self._file(blob), moved
                self._between()
            before += sizes[blob]

    def _is_postponed(self, blob: str) -> bool:
        time, message = self._state.refused.get(blob, (0, ""))
        if postponed := self._patient and 0 <= self._session.now.timestamp() - time < RETRY_REFUSED_S:
            self._refused[blob] = time, message
            self._session.stuck[blob] = SyncError(message)
        return postponed

    @contextlib.contextmanager
    def _alone(self, blob: str, verb: str, *, resumes: bool = True) -> Iterator[None]:
        """Keeps one file's failure from ending the sync, unless no other file would fare better."""
        try:
            yield
        except (SyncError, OSError) as error:
            if isinstance(error, WrongPassword | Portal) or (isinstance(error, Busy) and error.seconds):
                raise
            if isinstance(error, Offline):
                self._store.list(HEADS)  # raises if the whole store is out of reach
            message = f"{blobs.title(self._db, blob)} was not {verb}. {explain(error)}"
            self._session.stuck[blob] = stuck = (Offline if isinstance(error, Offline) else SyncError)(message)
            stuck.__cause__ = error
            if not (resumes and isinstance(error, Offline)):
                self._refused[blob] = int(self._session.now.timestamp()), message

    def _content(self, blob: str) -> bytes:
        content = blobs.get(self._db, blob) or b""
        if hashlib.sha256(content).hexdigest() != blob:
            raise SyncError("It is damaged in this project file. Check the file, and repair it.")
        return content

    def _send(self) -> None:
        waiting = {blob: blobs.size(self._db, blob) for blob in blobs.unsent(self._db, self._store.place.id)}
        for file, moved in self._each(waiting, _SENDING):
            with self._alone(file.blob, "sent"):
                content = self._content(file.blob)
                if parts.is_large(len(content)) and self._store.place.kind != FOLDER:
                    self._send_parts(file, content, moved)
                else:
                    moved(0)
                    file.put_whole(content, moved)
                self._state.parts_sent.pop(file.blob, None)
                with self._db.transaction():
                    self._cache.set_files([file.blob], carried=True)
                    self._cache.save()
                self._session.files_sent += 1

    def _send_parts(self, file: StoredFile, content: bytes, moved: Moved) -> None:
        # Read anew each time, as a look through the store in between may find that parts are gone.
        while (number := self._state.parts_sent.get(file.blob, 0)) < parts.count(len(content)):
            moved(number * parts.PART)
            file.put_part(content, number, moved)
            self._state.parts_sent[file.blob] = number + 1
            self._cache.save()
            self._between()

    def _receive(self) -> None:
        if not (lacking := blobs.lacking(self._db)):
            return
        parts.drop_stale_downloads()
        stated = blobs.stated_sizes(self._db)
        for file, moved in self._each({blob: stated.get(blob, 0) for blob in lacking}, _RECEIVING):
            with self._alone(file.blob, "received"):
                moved(0)
                # A signed form's record does not give its size, so it may be large.
                is_large = file.blob not in stated or parts.is_large(stated[file.blob])
                if (content := self._read(file, moved, is_large=is_large)) is None:
                    # Naming a part also tells the others that this computer can read parts.
                    self._session.lacks |= {file.name, file.part_name(file.next_part)}
                    continue
                with self._db.transaction():
                    blobs.put(self._db, content)
                    self._cache.set_files([file.blob], carried=True)
                self._session.files += 1

    def _read(self, file: StoredFile, moved: Moved, *, is_large: bool) -> bytes | None:
        try:
            return (file.get_parts(moved, self._between) or file.get_whole(moved)) if is_large else file.get_small()
        except DamagedInStore as damage:
            title = blobs.title(self._db, file.blob)
            self._session.notes[file.path] = f"{title} in the store {damage}. A good copy will replace it."
            return None

    def _named(self, names: Collection[str]) -> dict[str, int]:
        """The sizes of those attachments here that have one of these names in the store."""
        ours = blobs.sizes(self._db).items() if names else ()
        return {blob: size for blob, size in ours if self._session.encryption.file_name(blob) in names}

    def _check_asked(self) -> None:
        """Another computer could not read these. Most often it only looked before they had arrived."""
        if not (asked := self._state.asked_files):
            return
        carried = self._cache.files()
        sizes = {
            blob: size
            for blob, size in self._named(asked).items()
            if not parts.is_large(size) or self._file(blob).name not in self._state.wanted_whole  # that comes later
        }
        self._state.asked_files = {name: asked[name] for name in map(self._session.encryption.file_name, sizes)}
        for file, moved in self._each(sizes, "Checking attachments"):
            number, size = asked[file.name], sizes[file.blob]
            with self._alone(file.blob, "checked in the store"):
                is_sent = file.blob in carried or number < self._state.parts_sent.get(file.blob, 0)
                if is_sent and not self._is_sound(file, size, number, moved):
                    self._state.parts_sent[file.blob] = self._first_to_send(file, size, number)
                    self._cache.set_files([file.blob], carried=False)
                self._state.asked_files.pop(file.name, None)

    def _is_sound(self, file: StoredFile, size: int, number: int, moved: Moved) -> bool:
        with contextlib.suppress(DamagedInStore):
            if not parts.is_large(size):
                return file.get_small() is not None
            return bool(file.get_part(number, moved) or file.get_whole(moved))
        if parts.is_large(size):
            self._store.delete(file.path)  # a listing would go on taking it for a good copy
        return False

    def _first_to_send(self, file: StoredFile, size: int, number: int) -> int:
        return min(number, file.parts_in(self._listing(file), size)) if number else 0

    def _listing(self, file: StoredFile) -> dict[str, int]:
        return self._store.list(file.path.rpartition("/")[0]).sizes

    def _send_for_older(self) -> None:
        """Format 1 knows no parts. When a computer with it asks for a large file, the file goes again whole."""
        wanted = self._state.wanted_whole
        large = {blob: size for blob, size in self._named(set(wanted)).items() if parts.is_large(size)}
        coming = [*large, *blobs.lacking(self._db)] if wanted else []
        self._state.wanted_whole = sorted(set(wanted).intersection(map(self._session.encryption.file_name, coming)))
        for file, moved in self._each(large, _SENDING):
            with self._alone(file.blob, _FOR_OLDER, resumes=False):
                content = self._content(file.blob)
                if not self._has_whole(file, moved):
                    try:
                        file.put_whole(content, moved)
                    except TooLarge:
                        self._state.wanted_whole.remove(file.name)  # it will ask again tomorrow
                        raise
                    with contextlib.suppress(SyncError):
                        file.delete_parts(len(content))
                self._state.parts_sent.pop(file.blob, None)
                self._cache.set_files([file.blob], carried=True)
                self._session.stuck.pop(file.blob, None)
                self._state.wanted_whole.remove(file.name)

    def _has_whole(self, file: StoredFile, moved: Moved) -> bool:
        with contextlib.suppress(DamagedInStore):
            return file.get_whole(moved) is not None
        return False


def check(session: Session, listing: Mapping[str, int]) -> None:
    """Learn from a listing which of our files the store has."""
    there, begun = set(), {}
    for blob, size in blobs.sizes(session.db).items():
        file = StoredFile(session.store, session.encryption, blob)
        found = file.parts_in(listing, size) if parts.is_large(size) else 0
        if file.is_whole_in(listing, size) or 0 < found == parts.count(size):
            there.add(blob)
        elif found:
            begun[blob] = found
    before = session.cache.files()
    session.cache.state.parts_sent = begun
    session.cache.set_files(before - there, carried=False)
    session.cache.set_files(there - before, carried=True)
