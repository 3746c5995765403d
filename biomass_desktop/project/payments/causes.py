"""Why each adjustment is made, in words for the payee."""

import functools
from collections.abc import Iterable, Mapping, Sequence

from biomass_desktop.accounting.payments.pricing import HeldLine, Line
from biomass_desktop.accounting.payments.statement import what_changed, working
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import LIVE
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.payments import item_key
from biomass_desktop.records.registry import KINDS


class Causes:
    """`numbers` gives the statement that has each paid line, and `reached` the last day that any statement covers."""

    def __init__(
        self,
        project: Project,
        priced: Iterable[Line],
        held: Iterable[HeldLine],
        were_held: Iterable[HeldLine],
        numbers: Mapping[Line, int],
        reached: str,
    ) -> None:
        self._project, self._numbers, self._reached = project, numbers, reached
        self._lines = priced
        self._held = {(one.record, item_key(one.item)): one.cause for one in held}
        self._were_held = {(one.record, item_key(one.item)) for one in were_held}

    @functools.cached_property
    def _days(self) -> dict[tuple[str, str], str]:
        """The day of each line that the records give now."""
        return {(one.record, item_key(one.item)): one.date for one in self._lines}

    def _had(self, before: Line) -> str:
        where = f"Statement {self._numbers[before]}" if before in self._numbers else "An earlier statement"
        return f"{where} had {working(before)}."

    def of_line(self, now: Line, before: Line | None) -> str:
        if before:
            return f"{what_changed(now, before)} {self._had(before)}"
        if not now.per or now.date > self._reached:
            return ""
        was_held = (now.record, item_key(now.item)) in self._were_held
        return "It was held until now." if was_held else "It is on no earlier statement."

    def of_loss(self, before: Line, later_ids: Sequence[str], through: str) -> str:
        return f"{self._why_lost(before, later_ids, through)} {self._had(before)}"

    def _why_lost(self, before: Line, later_ids: Sequence[str], through: str) -> str:
        ids = [before.record, *later_ids]
        if cause := next(filter(None, (self._held.get((id_, item_key(before.item))) for id_ in ids)), ""):
            return f"It is held now. {cause}"
        if any(self._days.get((id_, item_key(before.item)), "9999") <= through for id_ in ids):
            return "It was on two statements."
        if not (kind := KINDS.get(before.record.partition(":")[0])):
            return "It was removed, or its date, kind or party was corrected."
        found = (self._project.get(kind, id_) for id_ in ids)
        if not (saved := next((one for one in found if one and one.state == LIVE), None)):
            return "It was voided."
        if isinstance(saved.record, Load) and not saved.record.is_delivery:
            return "The load was rejected." if saved.record.rejected else "The load was outbound."
        had = {"source": before.source, "truck": before.unit} if before.source else {"machine": before.unit}
        for field, was in {"date": before.date, **had}.items():
            if (now := saved.values.get(field, "")) != was:
                shown = now if field == "date" else self._project.setup.name(now)
                return f"Its {field} was corrected to {shown}." if now else f"It no longer names a {field}."
        return "The price no longer applies to it."
