"""A run of whole months. A month is text, "2008-06", which sorts in calendar order."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Self

from biomass_desktop.errors import Refused
from biomass_desktop.records.parsing import MONTHS, parse_month, quoted


def month_of(day: dt.date) -> str:
    return day.isoformat()[:7]


def add_months(month: str, count: int) -> str:
    year, index = divmod(int(month[:4]) * 12 + int(month[5:]) - 1 + count, 12)
    return f"{year}-{index + 1:02}"


def month_name(month: str) -> str:
    return f"{MONTHS[int(month[5:]) - 1].title()} {month[:4]}"


@dataclass(frozen=True)
class Period:
    first: str
    last: str

    @classmethod
    def month(cls, month: str) -> Self:
        return cls(month, month)

    @classmethod
    def parse(cls, text: str) -> Self:
        """From "2008-06", "2008" or "2008-04..2008-08"."""
        start, dots, end = (part.strip() for part in text.partition(".."))
        end = end if dots else start
        try:
            first = parse_month(f"{start}-01" if re.fullmatch(r"\d{4}", start) else start)
            last = parse_month(f"{end}-12" if re.fullmatch(r"\d{4}", end) else end)
        except Refused:
            raise Refused(
                f"{quoted(text)} is not a period. Write a month (2008-06), a year (2008)"
                " or a range of months (2008-04..2008-08)."
            ) from None
        if last < first:
            raise Refused(f"The period {quoted(text)} ends before it starts.")
        return cls(first, last)

    @property
    def months(self) -> list[str]:
        months = [self.first]
        while months[-1] < self.last:
            months.append(add_months(months[-1], 1))
        return months

    @property
    def first_day(self) -> dt.date:
        return dt.date.fromisoformat(f"{self.first}-01")

    @property
    def last_day(self) -> dt.date:
        year, month = int(self.last[:4]), int(self.last[5:])
        return dt.date(year + month // 12, month % 12 + 1, 1) - dt.timedelta(days=1)

    @property
    def is_year(self) -> bool:
        return self.first.endswith("-01") and self.last == f"{self.first[:4]}-12"

    @property
    def name(self) -> str:
        if self.first == self.last:
            return month_name(self.first)
        return self.first[:4] if self.is_year else f"{month_name(self.first)} to {month_name(self.last)}"

    def __contains__(self, day: dt.date) -> bool:
        return self.first <= month_of(day) <= self.last

    def __str__(self) -> str:
        if self.first == self.last:
            return self.first
        return self.first[:4] if self.is_year else f"{self.first}..{self.last}"
