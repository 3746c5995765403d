"""The few things that sync asks of a store, whatever its kind."""

import contextlib
import time
from collections.abc import Iterator

from biomass_desktop import error_log
from biomass_desktop.sync.address import FOLDER, WEBDAV, Login, Place, parse_place
from biomass_desktop.sync.backends.base import Backend, Listing, Moved, Write, unheard
from biomass_desktop.sync.errors import DamagedInStore, SyncError

_LOG_AGAIN_S = 3600  # so that a day offline does not fill the log
_logged: dict[str, float] = {}


@contextlib.contextmanager
def _logging() -> Iterator[None]:
    """The user is told the remedy, and the log keeps the cause."""
    try:
        yield
    except SyncError as error:
        key, now = f"{error} {type(error.__cause__)}", time.monotonic()
        if error.__cause__ and (key not in _logged or now - _logged[key] > _LOG_AGAIN_S):
            _logged[key] = now
            error_log.record(error)
        raise


class Store:
    def __init__(self, place: Place, login: Login | None = None, *, mount: str = "") -> None:
        """`mount` is where a folder's disk was mounted when the store last worked."""
        self.place = place
        self.folders: set[str] = set()  # known to exist, so that WebDAV need not make them
        self._backend: Backend
        # An address is checked again, as it may have come in someone else's project file or invitation.
        if place.kind == FOLDER:
            from biomass_desktop.sync.backends.folder import Folder

            self._backend = Folder(place.address, mount)
        elif place.kind == WEBDAV:
            from biomass_desktop.sync.backends.webdav import WebDav

            self._backend = WebDav(parse_place(*place), login, self.folders)
        else:
            from biomass_desktop.sync.backends.s3 import Bucket

            self._backend = Bucket(parse_place(*place), login)

    @_logging()
    def list(self, folder: str) -> Listing:
        """One level only, as Nextcloud allows no deeper listing. No name of ours is unprintable."""
        sizes, folders = self._backend.list(folder)
        printable = {name: size for name, size in sizes.items() if name.isprintable()}
        return Listing(printable, [name for name in folders if name.isprintable()])

    @_logging()
    def get(self, path: str, largest: int) -> bytes | None:
        content = bytearray()
        return bytes(content) if self._backend.read(path, 0, _limited(content.extend, 0, largest)) else None

    @_logging()
    def download(self, path: str, start: int, write: Write, largest: int) -> bool:
        """The file from byte `start` on. False if it is not there."""
        return self._backend.read(path, start, _limited(write, start, largest))

    @_logging()
    def put(self, path: str, content: bytes, moved: Moved = unheard) -> None:
        self._backend.put(path, content, moved)

    @_logging()
    def delete(self, path: str) -> None:
        self._backend.delete(path)

    def close(self) -> None:
        self._backend.close()


def _limited(write: Write, size: int, largest: int) -> Write:
    def limited(piece: bytes) -> None:
        nonlocal size
        if (size := size + len(piece)) > largest:
            raise DamagedInStore(f"is over the limit of {largest // 2**20 or 1} MB")
        write(piece)

    return limited
