"""Why a sync did not go through. Nothing is lost by any of these, and each has its own remedy."""

import os
from pathlib import Path

from biomass_desktop.errors import Refused


class SyncError(Refused):
    brief = "the store refused"  # for the status bar


class Offline(SyncError):
    """It passes by itself, so it raises no alarm."""

    brief = "offline"


class Unplugged(Offline):
    def __init__(self, folder: Path, mount: str = "") -> None:
        super().__init__(
            f"The folder {folder} is not there. If it is on a stick or a network, connect that."
            " If it is gone for good, stop using this store and add it again."
        )
        self._folder, self._mount = folder, mount

    def is_back(self) -> bool:
        """A stick that is out may leave an empty folder behind, on the computer's own disk."""
        return os.path.isdir(self._folder) and (not self._mount or os.path.ismount(self._mount))  # noqa: PTH112


class Busy(Offline):
    brief = "the store is busy"

    def __init__(self, message: str, seconds: float = 0) -> None:
        super().__init__(message)
        self.seconds = seconds  # for which the store asked to be left alone


class Portal(Offline):
    brief = "the network may want you to sign in"


class WrongPassword(SyncError):
    brief = "the store needs a password"


class Forbidden(SyncError):
    brief = "access was refused"


class Full(SyncError):
    brief = "the store is full"


class TooLarge(SyncError):
    brief = "a file is too large for the store"


class OtherProject(SyncError):
    brief = "the store holds another project"


class NewKey(SyncError):
    brief = "the project has a new key"


def full(where: str) -> Full:
    return Full(f"The store {where} is full. Free some space there; your records are safe on this computer.")


def too_large(where: str) -> TooLarge:
    return TooLarge(f"The store {where} takes no file of that size. Ask whoever runs it to raise its upload limit.")


class DamagedInStore(Exception):
    """One file of a store cannot be used. The message ends the sentence "It …"."""
