"""A verifier's marks on the sampled tickets. They are kept on this computer, since a pack cannot be changed."""

import contextlib
from collections.abc import Iterable

from PySide6.QtCore import QObject

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.lines import LoadLine
from biomass_desktop.records.closing import Mark
from biomass_desktop.records.period import Period
from biomass_desktop.ui.drafts import Draft


class Tracing(QObject):
    """One period's sample and marks. A mark lapses if its ticket is corrected afterwards."""

    def __init__(self, parent: QObject, project_id: str, period: Period) -> None:
        super().__init__(parent)
        self.period = period
        self.drawn: tuple[int, str] | None = None  # the size and the seed
        self._marks: dict[str, tuple[str, bool, str]] = {}
        self._draft = Draft(self, project_id, f"tracing {period}", lambda: [self.drawn, self._marks])
        with contextlib.suppress(TypeError, ValueError, AttributeError):  # nothing was kept, or it is damaged
            (size, seed), marks = self._draft.kept()
            self.drawn = int(size), str(seed)
            self._marks = {id_: (str(seen), bool(agrees), str(note)) for id_, (seen, agrees, note) in marks.items()}

    def draw(self, size: int, seed: str) -> None:
        self.drawn = size, seed
        self._keep()

    def mark(self, line: LoadLine, agrees: bool | None, note: str = "") -> None:
        """None takes the mark off."""
        if agrees is None:
            self._marks.pop(line.saved.id, None)
        else:
            self._marks[line.saved.id] = _as_seen(line), agrees, note
        self._keep()

    def mark_of(self, line: LoadLine) -> Mark | None:
        seen, agrees, note = self._marks.get(line.saved.id, ("", False, ""))
        return Mark(line.saved.id, agrees, note) if seen == _as_seen(line) else None

    def marks(self, lines: Iterable[LoadLine]) -> list[Mark]:
        return list(filter(None, map(self.mark_of, lines)))

    def _keep(self) -> None:
        self._draft.typed()
        self._draft.flush()


def _as_seen(line: LoadLine) -> str:
    values = sorted(each for each in line.saved.values.items() if line.saved.record.fields()[each[0]].reported)
    return f"{values} {'' if line.estimated else shown(line.dry, 4)}"
