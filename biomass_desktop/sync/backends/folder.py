"""A store in a folder: on a stick, on a network share, or kept by a cloud's own program."""

import contextlib
import errno
import os
from collections.abc import Generator, Iterator
from pathlib import Path, PurePosixPath

from biomass_desktop.files import write_whole
from biomass_desktop.sync.backends.base import Listing, Moved, Write
from biomass_desktop.sync.errors import Offline, SyncError, Unplugged, full, too_large

_PIECE = 2**18
_MOUNTS_ARE_IN = ("/media", "/run/media", "/mnt", "/Volumes")

# Each pair holds the errno values, and then Windows' own codes.
_FULL = {errno.ENOSPC, errno.EDQUOT}, {39, 112, 1295, 1816}
_NETWORK = (
    {errno.ETIMEDOUT, errno.EHOSTDOWN, errno.EHOSTUNREACH, errno.ENETDOWN, errno.ENETUNREACH, errno.ESTALE},
    {21, 53, 59, 64, 121, 1231},
)


class Folder:
    def __init__(self, address: str, mount: str) -> None:
        self._root, self._mount = Path(address), mount

    def list(self, folder: str) -> Listing:
        found = Listing({}, [])
        with self._explained(), self._unless_absent(self._root / folder), os.scandir(self._root / folder) as entries:
            for entry in entries:
                try:
                    if entry.is_dir():
                        found.folders.append(entry.name)
                    elif entry.is_file():
                        found.sizes[entry.name] = entry.stat().st_size
                except OSError as error:
                    # A stray link, or a file that has just been deleted, is no reason to stop.
                    if _is(error, _NETWORK) or error.errno == errno.EIO:
                        raise
        return found

    def read(self, path: str, start: int, write: Write) -> bool:
        is_there = False
        # Closed at once, as Windows cannot replace an open file.
        with contextlib.closing(self._pieces(self._root / path, start)) as pieces:
            for piece in pieces:
                is_there = True
                write(piece)
        return is_there

    def _pieces(self, path: Path, start: int) -> Generator[bytes, None, None]:
        """Apart from `read`, so that a failure to keep a piece is not blamed on the store."""
        with self._explained(), self._unless_absent(path), path.open("rb") as file:
            file.seek(start)
            yield file.read(_PIECE)
            yield from iter(lambda: file.read(_PIECE), b"")

    def put(self, path: str, content: bytes, moved: Moved) -> None:
        with self._explained():
            # One at a time, so that the store's own folder is never made anew.
            for folder in reversed(PurePosixPath(path).parents[:-1]):
                (self._root / folder).mkdir(exist_ok=True)
            write_whole(target := self._root / path, content)
            # The stick may be pulled out the moment that we say "sent", so the new name must be on it too.
            with contextlib.suppress(PermissionError), target.open("r+b") as file:
                os.fsync(file.fileno())
        moved(len(content))

    def delete(self, path: str) -> None:
        with self._explained():
            (self._root / path).unlink(missing_ok=True)

    def close(self) -> None:
        pass

    def _require(self) -> None:
        """A missing folder is a stick that is unplugged, not an empty store."""
        if not (unplugged := Unplugged(self._root, self._mount)).is_back():
            raise unplugged

    @contextlib.contextmanager
    def _unless_absent(self, path: Path) -> Iterator[None]:
        try:
            yield
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            self._require()
        except PermissionError as error:
            # So Windows answers when a folder is opened as a file.
            if os.name != "nt" or getattr(error, "winerror", None) or not path.is_dir():
                raise

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        self._require()
        try:
            yield
        except OSError as error:
            self._require()
            raise _trouble(self._root, error) from error


def _is(error: OSError, codes: tuple[set[int], set[int]]) -> bool:
    return error.errno in codes[0] or any(getattr(one, "winerror", 0) in codes[1] for one in (error, error.__cause__))


def _trouble(folder: Path, error: OSError) -> SyncError:
    if _is(error, _FULL):
        return full(str(folder))
    if error.errno == errno.EFBIG:
        return too_large(str(folder))
    if _is(error, _NETWORK):
        return Offline(f"The folder {folder} cannot be reached.")
    return SyncError(f"The folder {folder} cannot be used: {(error.strerror or 'it failed').rstrip('.')}.")


def mount_of(folder: Path) -> str:
    """Where the folder's disk is mounted; nothing for the top of a file system, which cannot be left behind."""
    return next((str(one) for one in (folder, *folder.parents) if one != one.parent and os.path.ismount(one)), "")


def make(folder: Path) -> None:
    """A new store's folder, unless it would land on this computer's disk in the place of a stick that is out."""
    if folder.is_dir():
        return
    if folder.exists():
        raise SyncError(f"{folder} is a file. A store is a folder.")
    if not folder.parent.is_dir():
        raise SyncError(f"The folder {folder.parent} is not there. If it is on a stick or a network, connect that.")
    mount = Path(mount_of(folder.parent))
    if any(folder.is_relative_to(top) and Path(top) not in mount.parents for top in _MOUNTS_ARE_IN):
        raise SyncError(
            f"Nothing is mounted at {folder.parent}. Connect the stick or the network."
            f" To use this computer's own disk, make the folder {folder} yourself."
        )
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise SyncError(f"The folder {folder} cannot be made: {error.strerror}.") from error
