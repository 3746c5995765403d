"""Whether a load's weights are what their headings say, going by the project's earlier loads and by each other."""

import re
import statistics
from collections import defaultdict
from collections.abc import Callable, Sequence

from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.spreadsheets.cell_shapes import figure_in
from biomass_desktop.spreadsheets.choices import Question
from biomass_desktop.spreadsheets.evidence import Evidence
from biomass_desktop.spreadsheets.mapped_column import MappedColumn, holds_question, unit_question
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.targets import UNIT

EarlierLoads = Callable[[str, str], Sequence[Load]]  # "truck" or "source", and its id -> its latest loads

_AS_KG = (0.38, 0.53)  # times the usual pounds; a pound is 0.45 kg
_FEWEST = {"truck": 1, "source": 2}  # earlier loads that show what is usual
_MOST_COMPARED = 20  # trucks or sources
_FULL_VAN_LB = (60_000, 90_000)


class WeightQuestions:
    def __init__(self, columns: Columns, evidence: Evidence, setup: Setup, earlier: EarlierLoads | None) -> None:
        self._columns, self._evidence, self._setup, self._earlier = columns, evidence, setup, earlier

    def kilograms(self, column: MappedColumn) -> Question | None:
        holding = self._columns.holding
        first = (holding("tare_lb") and holding("gross_lb")) or holding("net_lb")
        if column is not first or column.units or holding(UNIT) or holding("green_tons") or holding("loads"):
            return None
        tare = holding("tare_lb") if column.field.name == "gross_lb" else None
        # A truck's tare hardly changes, so it is the best witness.
        for compared, whose in ((tare, "truck"), (column, "truck"), (tare, "source"), (column, "source")):
            if compared and (pairs := self._beside_usual(compared, whose)):
                ours, usual = sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]
                if not _AS_KG[0] < ours / usual < _AS_KG[1]:
                    return None
                cause = (
                    f"Its heading gives no unit. The {compared.field.label.lower()} is around {ours:,.0f}, where"
                    f" earlier loads of the same {whose} have around {usual:,.0f} lb."
                )
                return unit_question(column, cause, ("kg", "lb"))
        return None

    def _beside_usual(self, column: MappedColumn, whose: str) -> list[tuple[float, float]]:
        """For each truck or source that has earlier loads: its middle figure here, and its middle one in pounds."""
        names, figures = self._columns.holding(whose), defaultdict(list)
        if not (names and self._earlier):
            return []
        for name, cell in zip(self._evidence.cells[names.place], self._evidence.cells[column.place], strict=True):
            if cell[-1:].isdigit() and (figure := figure_in(cell)):
                figures[name].append(figure)
        pairs = []
        for name in list(figures)[:_MOST_COMPARED]:
            id_ = self._setup.id_of(Load.references()[whose], name)
            loads = [one for one in self._earlier(whose, id_) if one.vans == 1 and one.is_delivery] if id_ else []
            field = column.field.name
            usual = [one.net_tons * LB_PER_TON if field == "net_lb" else getattr(one, field) for one in loads]
            if len(usual := list(filter(None, usual))) >= _FEWEST[whose]:
                pairs.append((statistics.median(figures[name]), float(statistics.median(usual))))
        return pairs

    def gross_or_net(self, column: MappedColumn) -> Question | None:
        """A bare "Weight" is the net, but beside a tare it may well be the gross."""
        holding = self._columns.holding
        tare = holding("tare_lb")
        if column is not holding("net_lb") or column.chosen or not tare or holding("gross_lb") or holding("green_tons"):
            return None
        pairs = [pair for pair in self._evidence.pairs(column, tare) if all(pair)]
        if re.search("net|payload", column.said) or not pairs or any(weight <= empty for weight, empty in pairs):
            return None
        if _FULL_VAN_LB[0] <= statistics.median(map(sum, pairs)) <= _FULL_VAN_LB[1]:
            return None
        text = f"Is {column.name} the gross or the net? It stands beside {tare.name}."
        return holds_question(column, text, {"gross_lb": "The gross, with the truck", "net_lb": "The net"})
