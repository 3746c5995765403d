"""What has been typed on day sheets and not saved. It outlives a change of day, and a crash."""

import contextlib
import datetime as dt
from typing import NamedTuple

from PySide6.QtCore import QObject

from biomass_desktop.ui.drafts import Draft


class Typing(NamedTuple):
    rows: dict[str, dict[str, str]]  # a row's key -> the fields that were typed in
    landing: str | None = None  # None while it is the one that the sheet began with


class Unsaved:
    def __init__(self, parent: QObject, project_id: str) -> None:
        self._days: dict[dt.date, Typing] = {}
        self._draft = Draft(parent, project_id, "day sheets", lambda: {str(d): one for d, one in self._days.items()})
        with contextlib.suppress(AttributeError, TypeError, ValueError):
            for day, (rows, landing) in self._draft.kept().items():
                texts = {key: {name: str(text) for name, text in row.items()} for key, row in rows.items()}
                self._days[dt.date.fromisoformat(day)] = Typing(texts, None if landing is None else str(landing))

    @property
    def days(self) -> list[dt.date]:
        """The one last typed in comes last."""
        return list(self._days)

    def of(self, day: dt.date) -> Typing:
        return self._days.get(day, Typing({}))

    def keep(self, day: dt.date, typing: Typing) -> None:
        self._days.pop(day, None)
        if typing != Typing({}):
            self._days[day] = typing
        self._draft.typed()

    def forget(self, day: dt.date) -> None:
        self.keep(day, Typing({}))
        self.flush()

    def flush(self) -> None:
        self._draft.flush()
