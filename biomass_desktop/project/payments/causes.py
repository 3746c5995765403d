"""Why each adjustment is made, in words for the payee."""

from collections.abc import Iterable, Mapping, Sequence

from biomass_desktop.accounting.payments.pricing import HeldLine, Line
from biomass_desktop.accounting.payments.statement import what_changed, working
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import LIVE
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.registry import KINDS


class Causes:
    """`numbers` gives the statement that has each paid line, and `reached` the last day that any statement covers."""

    def __init__(
        self,
        project: Project,
        held: Iterable[HeldLine],
        were_held: Iterable[HeldLine],
        numbers: Mapping[Line, int],
        reached: str,
    ) -> None:
        self._project, self._numbers, self._reached = project, numbers, reached
        self._held = {(one.record, one.item): one.cause for one in held}
        self._were_held = {(one.record, one.item) for one in were_held}

    def _had(self, before: Line) -> str:
        where = f"Statement {self._numbers[before]}" if before in self._numbers else "An earlier statement"
        return f"{where} had {working(before)}."

    def of_line(self, now: Line, before: Line | None) -> str:
        if before:
            return f"{what_changed(now, before)} {self._had(before)}"
        if not now.per or now.date > self._reached:
            return ""
        return (
            "It was held until now." if (now.record, now.item) in self._were_held else "It is on no earlier statement."
        )

    def of_loss(self, before: Line, later_ids: Sequence[str], through: str) -> str:
        return f"{self._why_lost(before, later_ids, through)} {self._had(before)}"

    def _why_lost(self, before: Line, later_ids: Sequence[str], through: str) -> str:
        ids = [before.record, *later_ids]
        if cause := next(filter(None, (self._held.get((id_, before.item)) for id_ in ids)), ""):
            return f"It is held now. {cause}"
        if not (kind := KINDS.get(before.record.partition(":")[0])):
            return "It was removed, or given a later date."
        found = (self._project.get(kind, id_) for id_ in ids)
        if not (saved := next((one for one in found if one and one.state == LIVE), None)):
            return "It was voided."
        if isinstance(saved.record, Load) and not saved.record.is_delivery:
            return "The load was rejected." if saved.record.rejected else "The load was outbound."
        if saved.values["date"] > through:
            return f"Its date was corrected to {saved.values['date']}."
        return "Its record or its price was corrected, or two statements had it."
