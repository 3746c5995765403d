"""When the unit of a column is in doubt."""

import re
import statistics

from biomass_desktop.records import thresholds
from biomass_desktop.records.parsing import quoted, split_unit
from biomass_desktop.records.units import KM_PER_MILE
from biomass_desktop.spreadsheets.choices import Question
from biomass_desktop.spreadsheets.evidence import Evidence
from biomass_desktop.spreadsheets.headings import EITHER_TON, units_of
from biomass_desktop.spreadsheets.mapped_column import HOURS_AND_MINUTES, MappedColumn, holds_question, unit_question
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.targets import IGNORE, UNIT

_METRIC = ("kg", "kgs", "kilograms", "tonnes", "km", "kilometres", "kilometers", "litres", "liters", "mj/kg")
_SCALED = re.compile(r"\b(in thousands|in hundreds|thousands of|000s|x 1 ?000|cwt|hundredweight|cubic|imperial)\b")
_TOO_MANY_FOR_CHANCE = 8  # decimals that are all under .60
_TOGETHER = (("gross_lb", "tare_lb", "net_lb", "deduction_lb"), ("start", "end", "miles"), ("wet_g", "dry_g", "pan_g"))


class UnitQuestions:
    def __init__(self, columns: Columns, evidence: Evidence) -> None:
        self._columns, self._evidence = columns, evidence

    def stated_unit(self, column: MappedColumn) -> Question | None:
        units = units_of(column.field)
        if column.unit_is_chosen or column.is_percent_deduction:
            return None
        if column.units == (EITHER_TON,):
            return unit_question(column, "“t” can mean either unit.", ("tons", "tonnes"))
        if any(word not in units for word in column.units) or len({units[word] for word in column.units}) > 1:
            return unit_question(column, f"Its heading says {' and '.join(column.units)}.")
        is_short = re.search(r"(?i)\b(short|us)\b|_", column.heading.label)
        if (
            column.unit in ("tons", "ton")
            and not is_short
            and (said := self._evidence.mention(r"\b(tonnes?|metric)\b"))
        ):
            return unit_question(column, said, ("tonnes", "tons"))
        return None

    def unstated_unit(self, column: MappedColumn) -> Question | None:
        units = units_of(column.field)
        if (
            column.units
            or self._columns.holding(UNIT)
            or len(set(units.values())) < 2
            or not self._evidence.figures(column)
        ):
            return None
        for word in _METRIC:
            if word in units and (said := self._evidence.mention(rf"\b{word}\b")):
                return unit_question(column, f"Its heading gives no unit. {said}", self._likely(column, word))
        if said := self._evidence.mention(r"\bmetric\b") or self._evidence.mention(_SCALED):
            return unit_question(column, f"Its heading gives no unit. {said} If it is none of these, convert it first.")
        cells = zip(self._evidence.cells[column.place], self._evidence.is_marked, strict=True)
        shown = {
            split_unit(cell)[1] for cell, is_marked in cells if cell[-1:].isalpha() and not is_marked
        } & units.keys()
        if shown and all(units[each] != 1 for each in shown):
            cause = f"Some of its cells say {min(shown)}, and the others give no unit."
            return unit_question(column, cause, self._likely(column, min(shown)))
        fellows = next((names for names in _TOGETHER if column.field.name in names), ())
        for other in filter(None, (self._columns.holding(name, column.target.of) for name in fellows)):
            if other.unit in _METRIC and other.unit != "tonnes" and not self._is_in_miles(column):
                return unit_question(
                    column, f"It gives none, and {other.name} is in {other.unit}.", self._likely(column, other.unit)
                )
        return None

    def minutes(self, column: MappedColumn) -> Question | None:
        """Tenths and quarters are the usual decimals of an hour. Minutes stay under 60, and go by fives."""
        if column.field.name != "hours" or column.unit_is_chosen or column.has_minutes:
            return None
        found = (re.fullmatch(r"\d*[.,](\d*[1-9])0*", cell) for cell in self._evidence.cells[column.place])
        cells = [(each[0], each[1].ljust(2, "0")) for each in found if each]
        parts = [part for _, part in cells]
        if not parts or self._columns.holding("end", column.target.of) or any(len(p) > 2 or p > "59" for p in parts):
            return None
        odd = [cell for cell, part in cells if part[1] != "0" and part != "25"]
        halves = [cell for cell, part in cells if part == "30"]
        is_regular = all(part[1] in "05" for part in parts) or len(parts) >= _TOO_MANY_FOR_CHANCE
        if not ((odd and is_regular) or (len(halves) == len(parts) and len(set(halves)) + len(halves) > 3)):
            return None
        cell = (odd or halves)[0]
        hours, part = re.split("[.,]", cell)
        options = ((HOURS_AND_MINUTES, "Hours and minutes"), ("hours", "Decimal hours"))
        text = f"In {column.name}, does {quoted(cell)} mean {hours or 0} h {part[:2]:0<2} min, or decimal hours?"
        return unit_question(column, "", tuple(dict(options)))._replace(text=text, options=options)

    def _likely(self, column: MappedColumn, unit: str) -> tuple[str, ...]:
        return unit, next(name for name, size in units_of(column.field).items() if size == 1)

    def _is_in_miles(self, column: MappedColumn) -> bool:
        """Whether the readings are shown to be miles by the distance in km beside them."""
        columns = [each for name in _TOGETHER[1] if (each := self._columns.holding(name, column.target.of))]
        rows = list(self._evidence.pairs(*columns)) if len(columns) == 3 and columns[2].unit else []
        return bool(rows) and all(abs((end - start) * float(KM_PER_MILE) - km) < 1 for start, end, km in rows)

    def size(self, column: MappedColumn) -> Question | None:
        figures, name = self._evidence.figures(column), column.field.name
        if name == "green_tons" and figures and not (column.unit_is_chosen or self._columns.holding("loads")):
            middle = statistics.median_low(figures)
            if middle > thresholds.LEAST_NET_LB * 5:
                return unit_question(
                    column, f"Its figures are around {middle:,g}, far too many for tons.", ("lb", "kg")
                )
        if not figures or column.units or self._columns.holding(UNIT) or column.is_percent_deduction:
            return None
        middle = statistics.median_low(figures)
        size = f"Its heading gives no unit, and its figures are around {middle:,g}."
        if name in ("gross_lb", "tare_lb", "net_lb") and middle < 100:
            return unit_question(column, size, ("tons", "tonnes"))
        if name == "deduction_lb" and max(figures) < 20:
            return unit_question(column, f"{size} If they are percentages, put % in the heading.", ("tons", "lb"))
        is_light = len(figures) > 1 and max(figures) < thresholds.LEAST_NET_LB
        if name == "net_lb" and is_light and not column.chosen and not self._columns.holding("tare_lb"):
            text = f"Does {column.name} hold pounds, or money? {size} That is very light for a load."
            return holds_question(column, text, {IGNORE: "Money, which is not imported", name: "The net weight"})
        if "_btu_" in name and max(figures) < 40:
            return unit_question(column, size, ("mj/kg",))
        if "_btu_" in name and min(figures) > 15_000:
            return unit_question(column, size, ("kj/kg",))
        return None
