"""In which order a column's dates are written, going by all of them."""

import contextlib
import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping

from biomass_desktop.errors import Refused
from biomass_desktop.records.parsing import date_parts, quoted
from biomass_desktop.spreadsheets.cell_parsers import (
    is_converted_date,
    read_date,
)
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.mapped_column import MappedColumn

_ORDERS = {"mdy": "month/day/year", "dmy": "day/month/year", "ymd": "year/month/day"}


class DateFormat:
    def __init__(
        self, column: MappedColumn, dates: Mapping[str, int], choices: Choices, ask: Callable[[Question], None]
    ) -> None:
        """`dates` are as they are written, each with its first row."""
        self._column, self._dates, self._choices, self._ask = column, dates, choices, ask

    def order(self, usual: str) -> str:
        """`usual` is the project's own order, if it has one."""
        column, dates = self._column, self._dates
        parts = {date: found for date in dates if (found := date_parts(date))}
        if self._choices.date_order or not parts:
            return self._choices.date_order
        orders = {"dmy" if a > 12 else "mdy" for a, b, _ in parts.values() if min(a, b) <= 12 < max(a, b)}
        doubtful = [date for date, (a, b, _) in parts.items() if a != b and max(a, b) <= 12]
        said = re.search(r"\b(?:(m)m?\W?dd?|(d)d?\W?mm?|(y)y\W?mm)\W?(?:y+|dd)\b", column.heading.label.lower())
        stated = {"m": "mdy", "d": "dmy", "y": "ymd"}[said[said.lastindex or 0]] if said else ""
        if stated == "ymd":
            return stated
        if orders == {"dmy"} and stated != "dmy" and _span(parts, "ymd") < _span(parts, "dmy") - 365:
            options, doubtful = ["dmy", "ymd"], list(parts)
        elif len(orders) == 1:
            return orders.pop()
        elif not doubtful or (not orders and (stated or usual)):
            return "" if orders else stated or usual
        else:
            options = ["mdy", "dmy"]
        date = min(doubtful, key=dates.__getitem__)
        readings = [
            (order, f"{_ORDERS[order]}: {read_date(date, order):%d %B %Y}") for order in options if _fits(date, order)
        ]
        if len(readings) > 1:
            text = f"{column.quote(dates[date], date)} can be read in two ways. In which order are the dates written?"
            flag = " or ".join(f"--date-order {order} ({wording})" for order, wording in readings)
            self._ask(Question("date_order", text, flag, tuple(readings)))
        return ""

    def is_swapped(self, order: str) -> bool:
        """A spreadsheet that expects the other order converts 03/11/25 to the wrong date, and leaves 13/11/25 text."""
        column, dates = self._column, self._dates
        texts = {date: parts for date in dates if (parts := date_parts(date)) and _fits(date, order)}
        if not texts or any(max(parts[:2]) <= 12 for parts in texts.values()):
            return False
        real = {read_date(date, ""): row for date, row in dates.items() if is_converted_date(date) and _fits(date, "")}
        if all(day.day == day.month for day in real) or any(day.day > 12 for day in real):
            return False
        others = [read_date(date, order) for date in texts]
        swapped = {day: dt.date(day.year, day.day, day.month) for day in real}
        if not self._choices.swapped_dates and _days([*swapped.values(), *others]) <= _days([*real, *others]):
            day = min((day for day in real if day.day != day.month), key=real.__getitem__)
            text = (
                f"Row {real[day]}, {column.name} is the date {day:%d %B %Y}, while others are text such as"
                f" {quoted(next(iter(texts)))}. Did the spreadsheet swap the day and the month?"
            )
            options = (("yes", f"Yes: it is {swapped[day]:%d %B %Y}"), ("no", f"No: it is {day:%d %B %Y}"))
            flag = " or ".join(
                f"--swapped-dates {answer} ({wording.partition(': ')[2]})" for answer, wording in options
            )
            self._ask(Question("swapped_dates", text, flag, options))
        return self._choices.swapped_dates == "yes"


def _fits(date: str, order: str) -> bool:
    return _span([date], order) == 0


def _span(dates: Iterable[str], order: str) -> float:
    """The days from the first to the last, which is endless if one cannot be read in that order."""
    with contextlib.suppress(Refused):
        return _days([read_date(date, order) for date in dates])
    return float("inf")


def _days(days: list[dt.date]) -> int:
    return (max(days) - min(days)).days
