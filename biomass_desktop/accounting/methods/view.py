"""What a method gives back. The page, `report --view` and the progress report all show this one shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from biomass_desktop.accounting.amounts import Amount, causes, known, shown

NOT_CREDITED = "This is not the credited figure. Only Forms B and C state the reduction under the protocol."

Cell = str | Amount | None


def lowered(wording: str) -> str:
    """Our own wording, with the subscripts of its gases."""
    return wording.replace("CO2", "CO₂").replace("CH4", "CH₄").replace("N2O", "N₂O").replace("SO2", "SO₂")


class Figure(NamedTuple):
    key: str
    name: str
    unit: str
    value: Amount | None  # None for a ratio with no divisor
    places: int | None = 2
    equation: str = ""  # in words
    worked: str = ""  # the same with its numbers

    @property
    def text(self) -> str:
        return shown(self.value, self.places)


class Assumed(NamedTuple):
    key: str
    label: str
    unit: str
    value: Decimal | str | None
    default: str  # what a blank stands for, as it is shown
    typed: bool

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else shown(self.value, None) if self.typed else self.default

    @property
    def with_unit(self) -> str:
        if self.unit.startswith("$"):
            return f"${self.text}{self.unit[1:]}"
        return f"{self.text}{'' if self.unit in ('', '%') else ' '}{self.unit}"


class Column(NamedTuple):
    title: str
    places: int | None = 2
    words: bool = False


def words(title: str) -> Column:
    return Column(title, words=True)


@dataclass(frozen=True)
class ResultTable:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    totals: Sequence[int] = ()  # the rows that stand out; -1 is the last
    ours: bool = False  # its cells hold no user's text, so gases may be given their subscripts

    def is_total(self, row: int) -> bool:
        return row in self.totals or row - len(self.rows) in self.totals

    def texts(self) -> list[list[str]]:
        def text(cell: Cell, column: Column) -> str:
            return cell if isinstance(cell, str) else shown(cell, column.places)

        return [list(map(text, row, self.columns)) for row in self.rows]


@dataclass(frozen=True)
class Chart:
    """Bars: a group for each label. Lines: each series over `x`.

    Waterfall: one series, whose first and last values are totals, with the steps between them.
    Tornado: two series, the results at each range's low and high ends, about `base`.
    """

    kind: Literal["bars", "lines", "waterfall", "tornado"]
    title: str
    unit: str
    series: Mapping[str, Sequence[float]]
    labels: Sequence[str] = ()
    x: Sequence[float] = ()
    x_unit: str = ""
    base: float = 0

    @property
    def is_empty(self) -> bool:
        return not any(any(values) for values in self.series.values())

    def spans(self) -> list[tuple[float, float]]:
        """Where each bar of a waterfall starts and ends."""
        (heights,) = self.series.values()
        return [*pairwise(accumulate(heights[:-1], initial=0.0)), (0.0, heights[-1])]


def plotted(series: Mapping[str, Sequence[Amount | None]]) -> dict[str, list[float]]:
    """The series that are whole. One with a gap is left out, so that a gap is never drawn as zero."""
    numbers = {name: [float(each) for each in values if isinstance(each, Decimal)] for name, values in series.items()}
    return {name: values for name, values in numbers.items() if len(values) == len(series[name])}


@dataclass(frozen=True)
class View:
    figures: Mapping[str, Figure]
    headline: Sequence[str]  # the keys of the figures that answer the question
    assumed: Sequence[Assumed]
    tables: Sequence[ResultTable]
    charts: Sequence[Chart]
    notes: Sequence[str]
    warnings: Sequence[str]
    from_records: bool  # and not from typed quantities

    def __getitem__(self, key: str) -> Amount | None:
        return self.figures[key].value

    @property
    def values(self) -> dict[str, Decimal | None]:
        return {key: known(figure.value) for key, figure in self.figures.items()}

    @property
    def missing(self) -> list[str]:
        """The inputs without which the view is incomplete."""
        return sorted({cause for figure in self.figures.values() for cause in causes(figure.value)})
