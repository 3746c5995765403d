"""One attachment in a store: whole, or in parts so that its upload can resume. Either is downloaded resumably."""

import contextlib
import hashlib
import struct
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from biomass_desktop.files import home
from biomass_desktop.sync.backends.base import Moved, unheard
from biomass_desktop.sync.encryption import OVERHEAD, Encryption
from biomass_desktop.sync.errors import DamagedInStore
from biomass_desktop.sync.stores import Store

# Both belong to the store's format, and keep under nginx's usual limit of 1 MiB.
LARGEST_WHOLE = 1_000_000
PART = 2**19
LARGEST = 256 * 2**20

_SIZE = struct.Struct(">Q")  # of the whole attachment, at the start of each part
_STALE_S = 30 * 86_400


def is_large(size: int) -> bool:
    return size > LARGEST_WHOLE


def count(size: int) -> int:
    return -(-size // PART)


class StoredFile:
    def __init__(self, store: Store, encryption: Encryption, blob: str) -> None:
        self._store, self._encryption, self.blob = store, encryption, blob
        self.name = encryption.file_name(blob)
        self.path = encryption.file_path(self.name)
        self.next_part = 0  # the first that a download could not get

    def part_name(self, number: int) -> str:
        return f"{self.name}.{number}"

    def is_whole_in(self, listing: Mapping[str, int], size: int) -> bool:
        return listing.get(self.name) == size + OVERHEAD

    def parts_in(self, listing: Mapping[str, int], size: int) -> int:
        """How many parts are there, from the first on."""
        for number in range(count(size)):
            if listing.get(self.part_name(number)) != min(PART, size - number * PART) + _SIZE.size + OVERHEAD:
                return number
        return count(size)

    def put_whole(self, content: bytes, moved: Moved) -> None:
        self._store.put(self.path, self._encryption.seal(self.name, content), moved)

    def put_part(self, content: bytes, number: int, moved: Moved) -> None:
        name, start = self.part_name(number), number * PART
        sealed = self._encryption.seal(name, _SIZE.pack(len(content)) + content[start : start + PART])
        self._store.put(self._encryption.file_path(name), sealed, lambda done: moved(start + min(done, PART)))

    def delete_parts(self, size: int) -> None:
        for number in range(count(size)):
            self._store.delete(self._encryption.file_path(self.part_name(number)))

    def get_part(self, number: int, moved: Moved = unheard) -> tuple[int, bytes] | None:
        """The attachment's size, and this piece of it. None also for a part that is half written or damaged."""
        name, sealed = self.part_name(number), bytearray()

        def write(piece: bytes) -> None:
            sealed.extend(piece)
            moved(number * PART + len(sealed))

        with contextlib.suppress(DamagedInStore, struct.error):
            if self._store.download(self._encryption.file_path(name), 0, write, PART + _SIZE.size + OVERHEAD):
                plain = self._encryption.open(name, bytes(sealed))
                size, piece = _SIZE.unpack_from(plain)[0], plain[_SIZE.size :]
                if size <= LARGEST and 0 < len(piece) == min(PART, size - number * PART):
                    return size, piece
        return None

    def get_small(self) -> bytes | None:
        sealed = self._store.get(self.path, LARGEST)
        return None if sealed is None else self._checked(self._encryption.open(self.name, sealed))

    def get_parts(self, moved: Moved, between: Callable[[], object]) -> bytes | None:
        partial = self._partial("parts")
        self.next_part = _size(partial) // PART
        while part := self.get_part(self.next_part, moved):
            size, piece = part
            if (self.next_part + 1) * PART >= size:
                before = partial.read_bytes()[: self.next_part * PART] if self.next_part else b""
                was_resumed, self.next_part = bool(before), 0
                self.forget_download()
                try:
                    return self._checked(before + piece)
                except DamagedInStore:
                    if was_resumed:
                        return None  # each part was sound, so the fault lay in this computer's file
                    raise
            with partial.open("ab") as file:
                file.truncate(self.next_part * PART)
                file.write(piece)
            self.next_part += 1
            between()
        return None

    def get_whole(self, moved: Moved) -> bytes | None:
        partial = self._partial("whole")
        done = start = _size(partial)

        def write(piece: bytes) -> None:
            nonlocal done
            with partial.open("ab") as file:
                done += file.write(piece)
            moved(done)

        try:
            if not self._store.download(self.path, start, write, LARGEST):
                return None
            content = self._checked(self._encryption.open(self.name, partial.read_bytes() if done else b""))
        except DamagedInStore:
            partial.unlink(missing_ok=True)
            if start:
                return self.get_whole(moved)  # the file may have been written anew since the first half came
            raise
        self.forget_download()
        return content

    def forget_download(self) -> None:
        for kind in ("parts", "whole"):
            self._partial(kind).unlink(missing_ok=True)

    def _partial(self, kind: str) -> Path:
        (folder := home() / "downloads").mkdir(exist_ok=True)
        return folder / f"{self.name}.{kind}"

    def _checked(self, content: bytes) -> bytes:
        if hashlib.sha256(content).hexdigest() != self.blob:
            raise DamagedInStore("is not the file that its record names")
        return content


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def drop_stale_downloads() -> None:
    """Those that were never finished, as when the attachment came by another way."""
    with contextlib.suppress(OSError):
        for path in (home() / "downloads").iterdir():
            if time.time() - path.stat().st_mtime > _STALE_S:
                path.unlink()
