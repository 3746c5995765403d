"""A date that is written in separate columns for its year, month and day."""

import itertools
from collections.abc import Iterator, Sequence

from biomass_desktop.records.parsing import MONTHS
from biomass_desktop.spreadsheets.headings import Heading, words
from biomass_desktop.spreadsheets.readers.sheet import Sheet, letter

_PARTS = (("year", "yr", "yyyy", "yy"), ("month", "mo", "mon", "mth", "mm"), ("day", "dd", "date", "day of month"))


def with_whole_dates(sheet: Sheet, headings: Sequence[Heading], top: int, title_year: str) -> Sheet | None:
    """The sheet with each row's date in its day's column, or None if it has no such columns.

    `top` is how many rows the title and the header take.
    """
    said = [" ".join(words("".join(heading.parts[-1:]))) for heading in headings]
    year, month, day = (next((said.index(name) for name in names if name in said), None) for names in _PARTS)
    if month is None or day is None or (year is None and not title_year):
        return None
    if "date" in said and said.index("date") != day:
        return None
    places = [place for place in (year, month, day) if place is not None]

    def joined(row: list[str]) -> list[str]:
        if len(row) <= max(places):
            return row
        if not (date := _date(title_year if year is None else row[year], row[month], row[day])):
            return row
        return [date if place == day else "" if place in places else cell for place, cell in enumerate(row)]

    def rows() -> Iterator[list[str]]:
        unread = sheet.rows()
        yield from itertools.islice(unread, top)
        yield from map(joined, unread)

    if all(joined(row) is row for row in itertools.islice(sheet.rows(), top, top + 100)):
        return None
    note = f"The date was put together from columns {', '.join(map(letter, sorted(places)))}."
    return sheet._replace(rows=rows, note=f"{sheet.note} {note}".strip())


def _date(*cells: str) -> str:
    year, month, day = (cell.strip().lower().removesuffix(".0").rstrip(".") for cell in cells)
    if len(month) > 2:
        month = next((str(number) for number, name in enumerate(MONTHS, 1) if name.startswith(month)), "")
    if len(year) not in (2, 4) or len(day) > 2 or not all(part.isdecimal() for part in (year, month, day)):
        return ""
    return f"{year if len(year) == 4 else '20' + year}-{month:0>2}-{day:0>2}"
