"""Turning one cell into stored text, once it is known how its column is written."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import Field, plain
from biomass_desktop.records.deliveries import OUT
from biomass_desktop.records.parsing import (
    MONTHS,
    date_parts,
    name_key,
    parse_date,
    parse_duration,
    parse_number,
    parse_text,
    quoted,
    split_unit,
)
from biomass_desktop.records.types import Count, Date, Number, Time
from biomass_desktop.records.units import ONE, PERCENT
from biomass_desktop.spreadsheets.escaping import from_text
from biomass_desktop.spreadsheets.headings import EITHER_TON, units_of

NOTHING = frozenset(("-", "--", "–", "—", "n/a", "na", "n.a.", "none", "null"))
EITHER_WAY = r"[1-9]\d{0,2}[.,]\d{3}"  # thousands, or three decimals
NEGATIVE = re.compile(
    r"(?:\([\d., ]*[1-9][\d., ]*\)|[-−] ?[\d., ]*[1-9][\d., ]*|[\d., ]*[1-9][\d.,]*-)(?: ?[A-Za-z]+)?"
)
DIRECTIONS = {
    **dict.fromkeys(
        ("in", "i", "inbound", "incoming", "inward", "ib", "received", "receiving", "receipt", "purchase"), ""
    ),
    **dict.fromkeys(
        ("out", "o", "outbound", "outgoing", "outward", "ob", "shipped", "shipping", "shipment", "sale"), OUT
    ),
}

_EITHER_WAY = re.compile(EITHER_WAY)
_DAY_ZERO = dt.date(1899, 12, 30)  # of a spreadsheet's serial dates
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?", re.ASCII)
_WITH_TIME = re.compile(
    r"(.*\d),?[ T]+(\d{1,2}:\d\d(?::\d\d)?)(?:\.\d+)?( ?[AaPp]\.?[Mm]\.?)? ?(?:Z|UTC|[-+]\d\d:?\d\d)?"
)
_ELAPSED = re.compile(r"(\d{1,7}):([0-5]\d(?::[0-5]\d)?)", re.ASCII)
_WITH_MINUTES = re.compile(r"(\d{1,3}) ?h(?:rs?|ours?)?\.? ?([0-5]?\d)(?: ?m(?:ins?|inutes)?\.?)?", re.IGNORECASE)
_WITH_FRACTION = re.compile(r"(\d{1,3})[- ]([13])[/⁄]([24])")
_SHARE = Number(0, 100, PERCENT)
_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|ERROR|FORMULA .*|##+)|Err:\d+")
WEIGHTS = ("gross_lb", "tare_lb", "net_lb", "green_tons", "dry_tons")
_ZERO_IS_BLANK = (*WEIGHTS, "loads")


class Style(NamedTuple):
    """How a column is written."""

    unit: str = ""
    date_order: str = ""
    decimal_mark: str = "point"
    fractions: bool = False
    zero_is_blank: bool = False
    dry_basis: bool = False  # a moisture that is to be converted to the wet basis
    has_minutes: bool = False  # hours in which 7.30 is seven and a half
    is_percent: bool = False  # a deduction that is a share of the net
    month: str = ""  # that the sheet is for, as 2025-06, for dates that leave it out
    swapped: bool = False  # a spreadsheet took the day for the month in the dates that it converted
    exact: bool = False  # it is our own export, whose text needs no mending


class Bad(str):
    """Stands in for a cell that cannot be read, and says why."""


class Cleaner(dict[str, str]):
    """Cell -> stored text. Most columns repeat themselves, so each spelling is worked out once."""

    def __init__(self, clean: Callable[[str], str]) -> None:
        self._clean = clean
        self.has_failed = False

    def __missing__(self, cell: str) -> str:
        if len(self) > 50_000:
            self.clear()
        try:
            text = cell if cell.isdecimal() else parse_text(from_text(cell))
            result = self._clean(text) if text else ""
        except Refused as refusal:
            self.has_failed = True
            result = Bad(refusal)
        self[cell] = result
        return result


def cleaner(field: Field, style: Style) -> Cleaner:
    type_ = field.type
    respell: Callable[[str, Field, Style], str] = _text
    if isinstance(type_, Number | Count):
        respell = _figure
    elif isinstance(type_, Date | Time):
        respell = _date if isinstance(type_, Date) else _time

    def clean(text: str) -> str:
        if text[0] in "#E" and not style.exact and field.name != "note" and _ERROR.fullmatch(text):
            raise Refused(f"the cell shows a spreadsheet's error, {text}.")
        if not (respelled := respell(text, field, style)):
            return ""
        if field.name == "deduction_lb" and respelled.endswith("%"):
            return _SHARE.clean(respelled) + "%"
        try:
            return type_.clean(respelled)
        except Refused as refusal:
            cause = _out_of_range(text, respelled, field, style) or str(refusal)
            raise Refused(cause.replace(quoted(respelled), quoted(text))) from None

    return Cleaner(clean)


def _out_of_range(cell: str, respelled: str, field: Field, style: Style) -> str:
    """The limit in the unit that was given, and without the advice to give one."""
    digits, unit = split_unit(respelled)
    unit = unit or style.unit or split_unit(cell)[1]
    if not isinstance(field.type, Number) or (size := field.type.units.get(unit, ONE)) == 1:
        return ""
    try:
        value = parse_number(digits) * size
    except Refused:
        return ""
    if field.type.low <= value <= field.type.high:
        return ""
    side, limit, end = (
        ("below", field.type.low, "least") if value < field.type.low else ("above", field.type.high, "most")
    )
    rounded = Decimal(f"{limit / size:.3g}").normalize()
    return f"{quoted(cell)} is {side} {rounded:,f} {unit}, the {end} possible."


def from_decimal_comma(digits: str) -> str:
    """Only a figure that could be read either way needs respelling."""
    return digits.replace(".", "").replace(",", ".") if _EITHER_WAY.fullmatch(digits) else digits


def on_wet_basis(dry_basis_pct: Decimal) -> str:
    return plain(round(100 * dry_basis_pct / (100 + dry_basis_pct), 10))


def is_converted_date(text: str) -> bool:
    """Whether it is a spreadsheet's own date, rather than text."""
    return bool(re.match(r"\d{4}-\d\d-\d\d", text) or _SERIAL.fullmatch(text))


def split_date(text: str) -> tuple[str, str]:
    """A cell's date and its time of day, which is empty for none or midnight."""
    if serial := _SERIAL.fullmatch(text):
        return str(_DAY_ZERO + dt.timedelta(int(serial[1]))), _clock(serial[2] or "0").removeprefix("00:00:00")
    if match := _WITH_TIME.fullmatch(text[:80]):
        time = match[2] + (match[3] or "")
        return match[1], "" if re.fullmatch(r"[0:]+|12:00(:00)? ?a\.?m\.?", time.lower()) else time
    return text, ""


def read_date(text: str, order: str) -> dt.date:
    date = split_date(unicodedata.normalize("NFKC", text))[0]
    if order and (parts := date_parts(date)):
        first, second, third = parts
        if order == "ymd" and len(third) == 2:
            return parse_date(f"{second}/{third}/{first:02}", "mdy") if second <= 12 else _out_of_order(text, order)
        if (second if order == "dmy" else first) > 12 >= min(first, second):
            return _out_of_order(text, order)
    return parse_date(date, "" if order == "ymd" else order)


def _out_of_order(text: str, order: str) -> dt.date:
    names = "/".join({"m": "month", "d": "day", "y": "year"}[part] for part in order)
    raise Refused(f"{quoted(text)} is not a date in this column's order, {names}.")


def in_month(text: str, month: str) -> str:
    """The whole date for "3", "6/3" or "3-Jun" in a sheet for June. Empty for any other cell."""
    parts = re.fullmatch(r"(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?(?:[-/. ]+(\d\d?|[a-z]{3,9}))?\.?", text.lower())
    if not (month and parts):
        return ""
    number, days = int(month[5:]), [part for part in parts.groups() if part]
    if len(days) == 2:
        own = [part for part in days if part.lstrip("0") == str(number) or MONTHS[number - 1].startswith(part)]
        days = [days[days[0] == own[0]]] if own else []
    return f"{month}-{days[0]:0>2}" if days and days[0].isdigit() else ""


def _date(text: str, field: Field, style: Style) -> str:
    if text.lower() in NOTHING and not field.required:
        return ""
    date = read_date(in_month(text, style.month) or text, style.date_order)
    if style.swapped and date.day <= 12 and is_converted_date(text):
        date = date.replace(month=date.day, day=date.month)
    return str(date)


def _clock(decimals: str) -> str:
    minutes, seconds = divmod(min(round(float(f"0.{decimals}") * 86400), 86399), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _time(text: str, _field: Field, _style: Style) -> str:
    if text.lower() in NOTHING:
        return ""
    if fraction := re.fullmatch(r"0[.,](\d|\d{3,}|[6-9]\d)", text):
        return _clock(fraction[1])
    if bare := re.fullmatch(r"(\d{3,4})\.0|(\d\d?)", text):
        return (bare[1] or bare[2]).zfill(4) if bare[1] or int(text) > 23 else text
    if hour := re.fullmatch(r"(\d\d?) ?([ap]m)", text.lower()):
        return f"{hour[1]}:00 {hour[2]}"
    date, time = split_date(text)
    return time if date != text and not text.isdigit() else re.sub(r"(?<=:\d\d)\.\d+", "", text)


def _text(text: str, field: Field, style: Style) -> str:
    if style.zero_is_blank and is_zero(text):
        return ""
    if style.exact or text.isdigit() or field.name == "note":
        return text
    if text.lower() in NOTHING:
        return ""
    if field.name == "direction":
        return DIRECTIONS.get(name_key(text), text)
    if field.name == "ticket":
        if re.fullmatch(r"\d\.\d+[eE]\+\d+", text):
            raise Refused(f"{quoted(text)} has lost digits in a spreadsheet. Format the column as text.")
        if grouped := re.fullmatch(r"(\d{1,3}(?:,\d{3})+)(?:\.0+)?", text):
            return grouped[1].replace(",", "")
    # The ways in which programs keep a leading zero, and a whole number that passed through a float.
    kept = re.fullmatch(r"""="(.*)"|'(\d+)|(\d+)\.0{1,2}""", text)
    return kept[kept.lastindex or 0] if kept else text


def is_zero(cell: str) -> bool:
    return "0" in cell and not cell.strip("0., ")


def _hours(text: str, style: Style) -> str:
    """The other ways to write 7:30."""
    if said := _WITH_MINUTES.fullmatch(text):
        return f"{said[1]}:{said[2]:0>2}"
    if (said := _WITH_FRACTION.fullmatch(text)) and said[2] < said[3]:
        return f"{said[1]}:{60 * int(said[2]) // int(said[3])}"
    if style.has_minutes and (said := re.fullmatch(r"(\d*)[.,](\d+)", split_unit(text)[0])):
        if len(minutes := said[2].rstrip("0").ljust(2, "0")) > 2 or minutes > "59":
            raise Refused(f"{quoted(text)} is not hours and minutes.")
        return f"{said[1] or 0}:{minutes}"
    return text


def _figure(text: str, field: Field, style: Style) -> str:
    if text.lower() in NOTHING:
        return ""
    if not text.isdigit():
        text = _hours(text, style) if field.name == "hours" else field.without_currency(text)
        if NEGATIVE.fullmatch(text) and getattr(field.type, "low", 0) >= 0:
            raise Refused(f"{quoted(text)} is negative. If it cancels another row, leave out both.")
    digits, unit = (text, "") if text.isascii() and text.isdigit() else split_unit(unicodedata.normalize("NFKC", text))
    units = units_of(field)
    if "hours" in units and (clock := _ELAPSED.fullmatch(digits)):
        digits = plain(int(clock[1]) + Decimal(parse_duration(f"0:{clock[2]}") or 0))
    elif style.decimal_mark == "comma":
        digits = from_decimal_comma(digits)
    if is_zero(digits) and (style.zero_is_blank or field.name in _ZERO_IS_BLANK):
        return ""
    if unit == EITHER_TON and style.unit in ("tons", "tonnes"):
        unit = style.unit
    if not digits[-1].isdigit() and digits[-1] != ".":
        return text
    if style.fractions and not unit:
        digits = plain(100 * parse_number(digits))
    if style.dry_basis and (water := parse_number(digits)) >= 1:
        digits = on_wet_basis(water)
    if style.is_percent:
        return f"{digits}%"
    if unit == "gt" and "tons" in units:
        unit = "tons"
    unit = unit or style.unit
    return digits if not unit or units.get(unit) == 1 else f"{digits} {unit}"
