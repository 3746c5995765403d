"""The week that a contractor hands in: each day, each machine and vehicle, and every entry."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import Amount
from biomass_desktop.printing.document import Running, facts, paragraph, render, title
from biomass_desktop.printing.forms.tables import figure, layout, optional, remark, table
from biomass_desktop.printing.grid import Row, Shaded
from biomass_desktop.printing.text import Text, plain


class Figures(NamedTuple):
    """Of a day, a machine or an entry. None is printed as a blank."""

    hours: Amount | None
    miles: Amount | None
    filled: Decimal | None
    gallons: Amount | None
    gallons_estimated: bool
    loads: Decimal | None
    green_tons: Amount | None
    per_grinder_hour: Amount | None


class Day(NamedTuple):
    name: str
    state: str
    needs_attention: bool
    figures: Figures


class Entry(NamedTuple):
    day: str
    unit: str
    landing: str
    start: Decimal | None
    end: Decimal | None
    figures: Figures
    note: str
    remark: str


@dataclass(frozen=True)
class PrintedWeek:
    project: str
    dates: str
    landing: str
    printed: str
    days: Sequence[Day]
    whole: Figures
    units: Sequence[tuple[str, Figures]]
    entries: Sequence[Entry]
    missing: Sequence[str]
    unsaved: Sequence[str]
    without_landing: str  # the records that are left out for naming no landing


def landing_week(week: PrintedWeek) -> bytes:
    wording = layout("week")
    about = [("Project", week.project), ("Week", week.dates), ("Landing", week.landing), ("Printed", week.printed)]
    cautions = [
        wording["missing"].format(days=", ".join(week.missing)) * bool(week.missing),
        wording["unsaved"].format(days=", ".join(week.unsaved)) * bool(week.unsaved),
        wording["without_landing"].format(records=week.without_landing) * bool(week.without_landing),
    ]
    days: list[Row] = [
        [day.name, remark(day.state) if day.needs_attention else day.state, *_of_day(day.figures)] for day in week.days
    ]
    story = [
        title(wording["title"]),
        facts([*about, *((label, " ") for label in wording["signatures"])], label_share=0.18),
        *(paragraph(remark(text)) for text in cautions if text),
        *table("week", "days", [*days, Shaded([plain("Week", bold=True), "", *_of_day(week.whole, bold=True)])]),
        *table("week", "units", [[name, *_of_work(figures)] for name, figures in week.units]),
        *table("week", "entries", [_entry(entry) for entry in week.entries], size=8),
    ]
    return render(story, Running(wording["title"], f"{week.dates} · {week.landing}"))


def _cell(value: Amount | None, places: int, *, estimated: bool = False, bold: bool = False) -> Text:
    return "" if value is None else figure(value, places, estimated=estimated, bold=bold)


def _of_day(one: Figures, *, bold: bool = False) -> list[Text]:
    return [
        _cell(one.hours, 1, bold=bold),
        _cell(one.miles, 0, bold=bold),
        _cell(one.gallons, 1, estimated=one.gallons_estimated, bold=bold),
        _cell(one.loads, 0, bold=bold),
        _cell(one.green_tons, 2, bold=bold),
        _cell(one.per_grinder_hour, 1, bold=bold),
    ]


def _of_work(one: Figures) -> list[Text]:
    fuel = _cell(one.gallons, 1, estimated=one.gallons_estimated)
    return [_cell(one.hours, 1), _cell(one.miles, 0), _cell(one.filled, 1), fuel]


def _entry(one: Entry) -> Row:
    readings = [optional(None if value is None else round(value, 2)) for value in (one.start, one.end)]
    note = plain(f"{one.note} " if one.note else "") + plain(one.remark, bold=True) if one.remark else one.note
    return [one.day, one.unit, one.landing, *readings, *_of_work(one.figures), note]
