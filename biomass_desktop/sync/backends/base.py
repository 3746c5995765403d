"""What each kind of store does. Its failures are a `SyncError` that names the remedy."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

Write = Callable[[bytes], object]  # takes each piece of a file as it arrives
Moved = Callable[[int], object]  # hears how many bytes of a file have gone


def unheard(_: int) -> None:
    pass


class Listing(NamedTuple):
    sizes: dict[str, int]  # of its files, by name
    folders: list[str]


class Backend(Protocol):
    """What is not there is no error: it lists as empty, reads as False, and is deleted already."""

    def list(self, folder: str) -> Listing: ...

    def read(self, path: str, start: int, write: Write) -> bool: ...

    def put(self, path: str, content: bytes, moved: Moved) -> None:
        """Returns only once the store has it."""

    def delete(self, path: str) -> None: ...

    def close(self) -> None: ...
