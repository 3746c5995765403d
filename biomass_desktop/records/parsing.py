"""The one strict reading of what people type, shared by the window and by import."""

import datetime as dt
import re
import unicodedata
from decimal import Decimal

from biomass_desktop.errors import Refused

FIRST_YEAR, LAST_YEAR = 1990, 2099

_NUMBER_FORMS = (
    (re.compile(r"\d+\.?\d*|\.\d+", re.ASCII), "", "."),
    (re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII), ",", "."),
    (re.compile(r"[1-9]\d{0,2}( \d{3})+([.,]\d+)?", re.ASCII), " ", ","),
    (re.compile(r"[1-9]\d{0,2}('\d{3})+(\.\d+)?", re.ASCII), "'", "."),
    (re.compile(r"\d*,\d+", re.ASCII), "", ","),
    (re.compile(r"[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})", re.ASCII), ".", ","),
)
_SCIENTIFIC = re.compile(r"\d+(\.\d+)?[eE][-+]?\d{1,2}", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d\.?)\s*([^\d\s.,][^\d]*)?")
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})", re.ASCII)
_TIME = re.compile(r"(\d{1,2})[:.]?(\d\d)(?::(\d\d))?(?: ?([ap])\.?m?\.?)?", re.ASCII)
_DURATION = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = tuple(_MONTH_NAMES.split())
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_INVISIBLE = dict.fromkeys([*range(9), *range(14, 28), 0x7F, 0x200B, 0x2060, 0xFEFF, 0xFFFE, 0xFFFF])


class AmbiguousDate(Refused):
    """A date such as 03/04/25, when nobody has said whether the month or the day comes first."""


def quoted(text: str) -> str:
    """What was typed, cut short enough to show in a message."""
    return f"“{text}”" if len(text) <= 60 else f"“{text[:57]}…”"


def parse_text(text: str) -> str:
    """One line, without stray spaces or invisible characters, and with its accents in one form."""
    if not (text.isascii() and text.isprintable()):
        whole = text.encode("utf-8", "replace").decode()
        text = unicodedata.normalize("NFC", whole.translate(_INVISIBLE))
    return " ".join(text.split())


def name_key(name: str) -> str:
    """Names that differ only in letter case or spacing are the same name."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def ticket_key(ticket: str) -> str:
    """Spreadsheets drop leading zeros, so 000981 and 981 are the same ticket."""
    key = ticket if ticket.isascii() and ticket.isdigit() else name_key(ticket)
    return key.lstrip("0") or key[:1]


def parse_number(text: str) -> Decimal:
    """A comma before exactly three digits groups thousands; any other comma is a decimal comma."""
    tidy = parse_text(text).replace("−", "-").replace("’", "'")
    sign, digits = (tidy[0], tidy[1:]) if tidy.startswith(("-", "+")) else ("", tidy)
    if len(digits) <= 40:
        for form, thousands, point in _NUMBER_FORMS:
            if form.fullmatch(digits):
                return Decimal(sign + digits.replace(thousands, "").replace(point, "."))
        if _SCIENTIFIC.fullmatch(digits):
            return Decimal(sign + digits)
    raise Refused(f"{quoted(text)} is not a number.")


def split_unit(text: str) -> tuple[str, str]:
    """ "35,000 KG" as ("35,000", "kg"). The unit is empty where there is none."""
    match = _WITH_UNIT.fullmatch(text) if len(text) <= 60 else None
    if not match or not match[2]:
        return text, ""
    return match[1], name_key(match[2]).rstrip(".")


def parse_date(text: str, order: str = "") -> dt.date:
    """A calendar date. `order` is "mdy" or "dmy", and matters only where both would fit."""
    tidy = _WEEKDAY.sub("", parse_text(text).lower())
    if match := _NUMERIC_DATE.fullmatch(tidy):
        first, _, second, third = match.groups()
        if len(first) == 4:
            return _date(text, first, int(second), int(third))
        a, b = int(first), int(second)
        if a != b and 1 <= a <= 12 and 1 <= b <= 12 and not order:
            raise AmbiguousDate(
                f"{quoted(text)} could be {MONTHS[a - 1].title()} {b} or {a} {MONTHS[b - 1].title()}."
                " Write it as year-month-day."
            )
        day_first = a > 12 or (b <= 12 and order == "dmy")
        return _date(text, third, b, a) if day_first else _date(text, third, a, b)
    if re.fullmatch(r"\d{8}", tidy, re.ASCII):
        return _date(text, tidy[:4], int(tidy[4:6]), int(tidy[6:]))
    parts = re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", tidy[:40]))
    numbers = [part for part in parts if part.isdigit()]
    months = [_month_number(part) for part in parts if not part.isdigit()]
    if len(numbers) == 2 and len(months) == 1 and months[0]:
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        return _date(text, year, months[0], int(day))
    raise Refused(f"{quoted(text)} is not a date. Write it as year-month-day, such as 2025-06-30.")


def date_parts(text: str) -> tuple[int, int, str] | None:
    """The three parts of a date whose order is not plain from its form."""
    match = _NUMERIC_DATE.fullmatch(_WEEKDAY.sub("", text.lower()))
    return (int(match[1]), int(match[3]), match[4]) if match and len(match[1]) <= 2 <= len(match[4]) else None


def _month_number(word: str) -> int:
    return next((n for n, name in enumerate(MONTHS, 1) if len(word) >= 3 and name.startswith(word)), 0)


def _date(text: str, year: str, month: int, day: int) -> dt.date:
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= FIRST_YEAR % 100 else 2000
    if not FIRST_YEAR <= number <= LAST_YEAR:
        raise Refused(f"{quoted(text)} is not a date between {FIRST_YEAR} and {LAST_YEAR}.")
    try:
        return dt.date(number, month, day)
    except (ValueError, OverflowError):
        raise Refused(f"{quoted(text)} is not a day of the calendar.") from None


def parse_month(text: str) -> str:
    """A month, as "2025-06": from that, 6/2025 or June 2025."""
    tidy = text.strip().lower()
    if year_last := re.fullmatch(r"(?:(\d{1,2})[-/]|([a-z]+)[-/., ]+)(\d{4})", tidy, re.ASCII):
        tidy = f"{year_last[3]}-{year_last[1] or _month_number(year_last[2])}"
    match = re.fullmatch(r"(\d{4})[-/](\d{1,2})(?:[-/]0?1)?", tidy, re.ASCII)
    if not match or not 1 <= int(match[2]) <= 12 or not FIRST_YEAR <= int(match[1]) <= LAST_YEAR:
        raise Refused(f"{quoted(text)} is not a month. Write it as year-month, such as 2025-06.")
    return f"{match[1]}-{int(match[2]):02}"


def parse_time(text: str) -> str:
    """A time of day, as "09:05": from 9:05, 905, 9:05 am or 09:05:30."""
    if match := _TIME.fullmatch(parse_text(text).lower()):
        hour, minute, second, half = int(match[1]), int(match[2]), int(match[3] or 0), match[4]
        if minute < 60 and second < 60 and (1 <= hour <= 12 if half else hour < 24):
            hour = hour % 12 + (12 if half == "p" else 0) if half else hour
            return f"{hour:02}:{minute:02}" + (f":{second:02}" if second else "")
    raise Refused(f"{quoted(text)} is not a time of day, such as 14:05.")


def parse_duration(text: str) -> str | None:
    """Hours, as "5.5" for "5:30". None if they are not written so."""
    if not (clock := _DURATION.fullmatch(text)):
        return None
    hours = round(Decimal(int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)) / 3600, 6)
    return f"{hours.normalize():f}"


def minutes_apart(time: str, other: str) -> int:
    """Of two times of one day, as `parse_time` writes them."""
    first, second = (int(each[:2]) * 60 + int(each[3:5]) for each in (time, other))
    return abs(first - second)
