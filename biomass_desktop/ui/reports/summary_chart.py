"""One measure of a summary: its first grouping along the axis, and its second in colours."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from biomass_desktop.accounting.amounts import known
from biomass_desktop.project.reports.groupings import GROUPINGS
from biomass_desktop.project.reports.summaries import Figures, Summary
from biomass_desktop.ui.theme import colours
from biomass_desktop.ui.widgets.plots import Plot

_MOST_NAMES = 10  # along the axis
_AXIS_LETTERS = 130  # that fit side by side
_OTHERS = "All others"


def draw(plot: Plot, summary: Summary, measure: str) -> list[tuple[str, str]]:
    """Returns the key: each colour's name, and the colour."""
    groups = [(summary.labels(one), one.figures) for one in summary.groups if one.figures.value(measure)]
    # Time runs along the axis, whichever grouping it is.
    along = int([GROUPINGS[each].is_time for each in summary.by] == [False, True])
    rows = [(names[along], names[1 - along] if names[1:] else "", figures) for names, figures in groups]
    size = "green_tons" if measure == "moisture_pct" else measure
    palette = colours().series
    place_of = _largest([(row[0], row[2]) for row in rows], size, _MOST_NAMES)
    series_of = _largest([(row[1], row[2]) for row in rows], size, len(palette))
    is_time = GROUPINGS[summary.by[along]].is_time
    parts: dict[tuple[str, str], list[Figures]] = defaultdict(list)
    for place, series, figures in rows:
        parts[series_of(series), place if is_time else place_of(place)].append(figures)
    places = _whole_span(summary, along) if is_time else _in_order({place for _, place in parts})
    key = list(zip(_in_order({series for series, _ in parts}), palette, strict=False))

    plot.start()
    tops: dict[int, float] = defaultdict(float)
    for series, colour in key:
        sums = {at: Figures.added(parts[series, place]) for at, place in enumerate(places) if (series, place) in parts}
        (_dots if measure == "moisture_pct" else _bars)(plot, sums, measure, colour, tops)
    every = -(-len(places) // 8) if is_time and len(places) > _MOST_NAMES else 1
    longest = _AXIS_LETTERS * every // max(len(places), 1)
    plot.name_ticks([(at, _short(place, longest)) for at, place in enumerate(places)][every // 2 :: every])
    plot.setXRange(-0.7, max(len(places), 3) - 0.3, padding=0)
    plot.setYRange(min([0, *tops.values()]), max([1, *tops.values()]) * 1.08, padding=0.02)
    return key if summary.by[1:] else []


def _bars(plot: Plot, sums: dict[int, Figures], measure: str, colour: str, tops: dict[int, float]) -> None:
    for estimated in (False, True):
        heights = {at: height for at, figures in sums.items() if (height := _height(figures, measure, estimated))}
        bases = [tops[at] for at in heights]
        for at, height in heights.items():
            tops[at] += height
        plot.bars(list(heights), bases, [tops[at] for at in heights], colour, estimated=estimated)


def _height(figures: Figures, measure: str, estimated: bool) -> float:
    """Of the measured part, or of the estimated one."""
    whole = known(figures.value(measure)) or 0
    part = (known(figures.value(f"estimated_{measure}")) or 0) if whole and measure in ("dry_tons", "miles") else 0
    return float(part if estimated else whole - part)


def _dots(plot: Plot, sums: dict[int, Figures], measure: str, colour: str, tops: dict[int, float]) -> None:
    for estimated in (False, True):
        points = {
            at: float(value)
            for at, figures in sums.items()
            if figures.is_estimated(measure) == estimated and (value := known(figures.value(measure))) is not None
        }
        plot.dots(list(points), list(points.values()), colour, estimated=estimated)
        tops.update({at: max(tops[at], value) for at, value in points.items()})


def _largest(named: Sequence[tuple[str, Figures]], measure: str, most: int) -> Callable[[str], str]:
    """If there are too many names, the smallest become one."""
    sizes: dict[str, float] = defaultdict(float)
    for name, figures in named:
        sizes[name] += float(known(figures.value(measure)) or 0)
    kept = set(sorted(sizes, key=lambda name: -sizes[name])[: most - (len(sizes) > most)])
    return lambda name: name if name in kept else _OTHERS


def _in_order(names: set[str]) -> list[str]:
    return sorted(names, key=lambda name: (name == _OTHERS, name.startswith("(no "), name.casefold()))


def _whole_span(summary: Summary, along: int) -> list[str]:
    """From the first day, week or month with records to the last, with the empty ones between."""
    import pandas as pd

    names = sorted(group.names[along] for group in summary.groups)
    step, length = {"day": ("D", 10), "week": ("7D", 10), "month": ("MS", 7)}[summary.by[along]]
    return [str(day)[:length] for day in pd.date_range(names[0], names[-1], freq=step)] if names else []


def _short(name: str, longest: int) -> str:
    return name if len(name) <= longest else f"{name[: longest - 1]}…"
