"""Whether a column's figures can be what its heading says."""

import itertools
import re
import statistics
from collections import defaultdict
from collections.abc import Iterator

from biomass_desktop.errors import Refused
from biomass_desktop.records import thresholds
from biomass_desktop.records.fleet import Hours, MeterEntry, Mileage
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.cell_shapes import DRY, WET, are_shifts, figure_in
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.evidence import Evidence
from biomass_desktop.spreadsheets.headings import units_of
from biomass_desktop.spreadsheets.mapped_column import MappedColumn, holds_question
from biomass_desktop.spreadsheets.mapping import PAIRS, Columns
from biomass_desktop.spreadsheets.targets import BASIS, ID, IGNORE, UNIT
from biomass_desktop.spreadsheets.unit_questions import UnitQuestions
from biomass_desktop.spreadsheets.weight_questions import EarlierLoads, WeightQuestions

_DRY_TONS = re.compile(r"\b(bdts?|odt|bone dry|oven dry|dry tons|dry tonnes|dry weights?)\b")
_MONEY = re.compile(r"\bin (us )?(dollars|usd)\b|\bfuel (costs?|expenses?|spend\w*)\b")
_WITHOUT_PAN = re.compile(r"\b(exclud\w+|without|net of|less) (the )?(pans?|tins?|trays?|tare)\b|\btared\b")
_LEAST_DRY_HHV = 6500  # Btu/lb; dry wood has 8,000 to 9,500
_MOST_IN_A_ROW = {"hours": Hours.MOST_A_DAY, "miles": Mileage.MOST_A_DAY, "gallons": 1500, "filled_gallons": 1500}
_MOST_IN_A_ROW |= {"green_tons": thresholds.HEAVIEST_NET_TONS, "net_lb": thresholds.LEGAL_GROSS_LB}


class Plausibility:
    def __init__(
        self, columns: Columns, evidence: Evidence, setup: Setup, choices: Choices, earlier: EarlierLoads | None
    ) -> None:
        self._weights = WeightQuestions(columns, evidence, setup, earlier)
        self._columns, self._evidence, self._setup, self._choices = columns, evidence, setup, choices

    def questions(self) -> Iterator[Question]:
        """At most one for each column."""
        if self._columns.holding(ID):
            return
        if question := self._shifts():
            yield question
        units = UnitQuestions(self._columns, self._evidence)
        checks = (
            units.stated_unit,
            self._series,
            units.unstated_unit,
            units.size,
            units.minutes,
            self._weights.gross_or_net,
            self._weights.kilograms,
            self._basis,
            self._other_thing,
        )
        asked_for_unit: set[tuple[str | None, str]] = set()
        for column in self._columns.read:
            if column.is_figure or column.target.field == "rejected":
                question = next(filter(None, (check(column) for check in checks)), None)
                if question and question.topic == "units":
                    asked_for_unit.add(column.target)
                    if not column.units and (PAIRS.get(column.target.field), column.target.of) in asked_for_unit:
                        continue  # one answer does for both
                yield from filter(None, [question])

    def _shifts(self) -> Question | None:
        start, end = self._columns.holding("start"), self._columns.holding("end")
        if not (start and end) or self._choices.start_end or self._columns.kind is not Hours:
            return None
        pairs = [
            pair
            for pair in zip(self._evidence.cells[start.place], self._evidence.cells[end.place], strict=True)
            if all(pair)
        ]
        if not are_shifts(pairs):
            return None
        text = (
            f"Do {start.name} and {end.name} hold times of day? The first row has {' to '.join(map(quoted, pairs[0]))}."
        )
        pauses = (
            each for each in self._columns.all if each.examples and re.search(r"break|lunch|down|idle", each.said)
        )
        text += "".join(f" Nothing is taken off for {each.name}; for that, add a column of hours." for each in pauses)
        options = (("clock", "Times of day: the machine ran from one to the other"), ("meter", "Hour-meter readings"))
        return Question("start_end", text, "--start-end clock or --start-end meter", options)

    def _series(self, column: MappedColumn) -> Question | None:
        """Amounts go up and down. Figures that only rise are a meter's readings, or a running total."""
        name, of, kind = column.field.name, column.target.of, self._columns.kind
        if (
            name not in _MOST_IN_A_ROW
            or column.chosen
            or self._columns.holding("loads")
            or self._columns.holding("tare_lb")
        ):
            return None
        is_amount = name in ("hours", "miles")
        if is_amount and self._columns.holding("end", of):
            return None
        whose = self._columns.holding(kind.UNIT) if issubclass(kind, MeterEntry) and not of else None
        series = defaultdict(list)
        for index, cell in enumerate(self._evidence.cells[column.place]):
            if figure := figure_in(cell):
                series[self._evidence.cells[whose.place][index].lower() if whose else ""].append(figure)
        most = _MOST_IN_A_ROW[name] / float(units_of(column.field).get(column.unit, 1))
        if not (rising := next((each for each in series.values() if _is_cumulative(each, most, is_amount)), None)):
            return None
        shown = ", ".join(f"{figure:,.10g}" for figure in rising[:3]) + ", …" * (len(rising) > 3)
        own = {self._columns.targets.spelled(column.target): f"The {column.field.label.lower()} of each row"}
        if is_amount:
            end = self._columns.targets.spelled(column.target._replace(field="end"))
            text = f"The figures of {column.name} look like a meter's readings: {shown}. What are they?"
            return holds_question(column, text, {end: "Readings of the meter"} | own)
        text = f"The figures of {column.name} look like a running total: {shown}. What are they?"
        return holds_question(column, text, {IGNORE: "A running total, which is not imported"} | own)

    def _basis(self, column: MappedColumn) -> Question | None:
        name, holding = column.field.name, self._columns.holding
        is_stated = re.search(r"\b(wet|green|dry|db|wb|ar|received|od)\b", column.said)
        if name in ("net_lb", "green_tons") and column.basis == DRY:
            raise Refused(f"A load needs its green weight, and {column.name} is dry. Add a column of green tons.")
        if (
            column.basis
            or is_stated
            or holding(BASIS)
            or not (figures := self._evidence.figures(column) or column.examples)
        ):
            return None
        options = {DRY: "Dry basis", WET: "Wet basis, or as received"}
        if name == "moisture_pct":
            cause = (
                self._evidence.mention(r"\bdry (weight )?basis\b|\boven dry basis\b")
                if self._is_moisture_only(column)
                else ""
            )
        elif name in ("hhv_btu_per_dry_lb", "lhv_btu_per_dry_lb") and not holding(
            name.replace("dry", "wet"), column.target.of
        ):
            cause = self._evidence.mention(r"\bas received\b|\bas fired\b|\bwet basis\b")
            figures = self._evidence.figures(column)
            size = float(units_of(column.field).get(column.unit, 1))
            if (
                not (cause or holding(UNIT))
                and figures
                and (middle := statistics.median(figures) * size) < _LEAST_DRY_HHV
            ):
                cause = f"At about {middle:,.0f} Btu/lb, it is low for dry wood."
        elif name in ("net_lb", "green_tons") and not (holding("dry_tons") or holding("tare_lb")):
            cause = self._evidence.mention(_DRY_TONS)
            options = {WET: "Green, as weighed", DRY: "Dry"}
            if cause:
                text = f"Is {column.name} the green weight? {cause} Dry weights alone cannot be imported."
                return Question(
                    "basis", text, f'--basis "{column.key}=wet" if it is', tuple(options.items()), column.key
                )
        else:
            return None
        flag = " or ".join(f'--basis "{column.key}={basis}"' for basis in options)
        text = f"Is {column.name} on a dry or a wet basis? {cause}"
        return Question("basis", text, flag, tuple(options.items()), column.key) if cause else None

    def _is_moisture_only(self, column: MappedColumn) -> bool:
        """Beside a heating value, "dry basis" is said of that."""
        return not any("_btu_" in each.field.name or each.field.name == "dry_g" for each in self._columns.read)

    def _other_thing(self, column: MappedColumn) -> Question | None:
        name, figures = column.field.name, self._evidence.figures(column)
        if column.chosen or not figures:
            return None
        own = {self._columns.targets.spelled(column.target): self._columns.targets.label(column.target)}
        if name == "rejected" and max(figures) > 20:
            text = f"The figures of {column.name} look like weights. What does it hold?"
            return holds_question(column, text, {"deduction_lb": "A weight to deduct"} | own)
        numbered = len(figures) > 1 and all(figure.is_integer() for figure in figures)
        steps = [after - before for before, after in itertools.pairwise(figures)]
        wet = self._columns.holding("wet_g", column.target.of)
        if name == "pan_g" and wet and (cause := self._evidence.mention(_WITHOUT_PAN) or "net" in wet.said.split()):
            text = f"Do the weights of {wet.name} include the pan? {cause if isinstance(cause, str) else ''}".strip()
            return holds_question(
                column, text, {IGNORE: "No: do not take the pan off again"} | dict.fromkeys(own, "Yes")
            )
        is_pan = name == "pan_g" and re.fullmatch("tin|pan|tray|container", column.said)
        if is_pan and numbered and (2 * steps.count(1) > len(steps) or max(figures) > 1.5 * min(figures)):
            text = f"Does {column.name} hold each pan's number, or its weight?"
            return holds_question(column, text, {IGNORE: "Its number"} | dict.fromkeys(own, "Its weight in grams"))
        if (
            name == "loads"
            and numbered
            and (len(steps) > 3 or " no" in column.said)
            and 3 * steps.count(1) > 2 * len(steps)
        ):
            text = f"Does {column.name} number the rows, or say how many vans each row stands for?"
            return holds_question(column, text, {IGNORE: "It numbers the rows", name: "How many vans"})
        is_fuel = name in ("gallons", "filled_gallons") and not column.units
        if is_fuel and (cause := self._evidence.mention(_MONEY) or self._against_rate(column)):
            options = {IGNORE: "Money, which is not imported"} | dict.fromkeys(own, "Fuel")
            return holds_question(column, f"Does {column.name} hold gallons, or money? {cause}", options)
        return None

    def _against_rate(self, fuel: MappedColumn) -> str:
        kind = self._columns.kind
        if not issubclass(kind, MeterEntry) or fuel.field.name != "gallons":
            return ""
        amount, whose = self._columns.holding(kind.AMOUNT), self._columns.holding(kind.UNIT)
        if not (amount and whose):
            return ""
        times = []
        cells = (self._evidence.cells[each.place] for each in (whose, amount, fuel))
        for name, worked, gallons, month in zip(*cells, self._evidence.months(), strict=True):
            rate = float(self._setup.rate_in(self._setup.id_of(kind.UNIT, name) or "", month) or 0)
            if rate and (work := figure_in(worked)) and (burned := figure_in(gallons)):
                times.append(burned / (work * rate if kind is Hours else work / rate))
        if times and (middle := statistics.median(times)) > 2.5:
            return f"It is about {middle:,.0f} times what the fuel rates give. If it is litres, give that unit."
        return ""


def _is_cumulative(figures: list[float], most: float, is_meter: bool) -> bool:
    """`most` is the most that one row usually has."""
    if figures[0] > figures[-1]:
        figures = figures[::-1]  # the latest row comes first
    steps = [after - before for before, after in itertools.pairwise(figures)]
    if (
        is_meter
        and min(figures) > most
        and (min(figures) > 10 * most or (steps and max(map(abs, steps)) < min(figures) / 10 and min(steps) > 0))
    ):
        return True
    if len(steps) < 2 or min(steps) < 0 or 2 * steps.count(0) > len(steps):
        return False
    # Ordinary amounts may climb for a few rows by chance, or evenly by plan.
    is_long = len(set(steps)) > 2 and len(steps) >= (4 if most >= Mileage.MOST_A_DAY and is_meter else 7)
    has_doubled = figures[-1] >= 2 * figures[0] and (figures[-1] > most or is_long)
    return has_doubled or (is_meter and figures[0] > most)
