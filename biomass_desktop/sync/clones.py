"""Noticing that another computer signs with this one's key, as it does once the per-user folder has been copied.

That folder lists the last bundles that were written from it. A restored backup, or a second copy of the project file
on the same computer, finds its own unknown bundles there. A clone's are not there.
"""

import contextlib
import hashlib
from collections.abc import Iterable
from pathlib import Path

from biomass_desktop.files import home, write_whole

_KEPT = 50


class Written:
    def __init__(self, space: str, writer: str, store: str) -> None:
        self._writer = writer
        self._file = home() / "written" / f"{space}-{writer}" / hashlib.sha256(store.encode()).hexdigest()[:16]

    def add(self, bundle: str) -> None:
        """Call it before the bundle's head is sent, as the answer may be lost."""
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_whole(self._file, "\n".join([*_read(self._file), bundle][-_KEPT:]).encode())
        except OSError:
            # A full disk must not keep records from leaving it, and a list with a gap would raise a false alarm.
            with contextlib.suppress(OSError):
                self._file.unlink()

    def has_stranger(self, bundles: Iterable[str]) -> bool:
        """Whether any of them bears our name, was not written here, and is no older than the list."""
        ours = {name for name in bundles if name.startswith(self._writer)}
        if not ours or not (here := _read(self._file)):
            return False
        # One store may be reached both as a folder and by its address.
        ours.difference_update(*map(_read, self._file.parent.iterdir()))
        return any(name > min(here)[:15] for name in ours)


def _read(path: Path) -> list[str]:
    try:
        return path.read_text("ascii").split()
    except (OSError, ValueError):
        return []
