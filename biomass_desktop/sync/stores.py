"""The few things that sync asks of a store, whatever its kind."""

from biomass_desktop.sync.address import FOLDER, WEBDAV, Login, Place, parse_place
from biomass_desktop.sync.backends.base import Backend, Listing, Moved, Write, unheard
from biomass_desktop.sync.errors import DamagedInStore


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

    def list(self, folder: str) -> Listing:
        """One level only, as Nextcloud allows no deeper listing. No name of ours is unprintable."""
        sizes, folders = self._backend.list(folder)
        printable = {name: size for name, size in sizes.items() if name.isprintable()}
        return Listing(printable, [name for name in folders if name.isprintable()])

    def get(self, path: str, largest: int) -> bytes | None:
        content = bytearray()
        return bytes(content) if self._backend.read(path, 0, _limited(content.extend, 0, largest)) else None

    def download(self, path: str, start: int, write: Write, largest: int) -> bool:
        """The file from byte `start` on. False if it is not there."""
        return self._backend.read(path, start, _limited(write, start, largest))

    def put(self, path: str, content: bytes, moved: Moved = unheard) -> None:
        self._backend.put(path, content, moved)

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
