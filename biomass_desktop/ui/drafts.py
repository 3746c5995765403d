"""Half-typed forms, kept in the per-user folder so that they survive a crash."""

import contextlib
import hashlib
import json
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject

from biomass_desktop.files import home, write_whole
from biomass_desktop.ui.widgets.layout import timer

_PAUSE_MS = 300


class Draft(QObject):
    """Call `typed` on each keystroke, and `discard` once the form is saved or given up."""

    def __init__(self, parent: QObject, project_id: str, key: str, content: Callable[[], object]) -> None:
        super().__init__(parent)
        self._path = home() / "drafts" / f"{hashlib.sha256(f'{project_id} {key}'.encode()).hexdigest()[:32]}.json"
        self._content = content
        self._timer = timer(self, _PAUSE_MS, self._write, once=True)

    def kept(self) -> Any:
        """What was being typed last time, or None."""
        try:
            return json.loads(self._path.read_bytes())
        except (OSError, ValueError):
            return None

    def typed(self) -> None:
        self._timer.start()

    def flush(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self._write()

    def discard(self) -> None:
        self._timer.stop()
        with contextlib.suppress(OSError):
            self._path.unlink(missing_ok=True)

    def _write(self) -> None:
        # A full disk must not interrupt typing; the save that follows will say so.
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(exist_ok=True)
            write_whole(self._path, json.dumps(self._content()).encode(), private=True)
