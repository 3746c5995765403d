"""What a cell looks like, before it is known what its column holds."""

import functools
import re
from collections.abc import Callable, Collection, Sequence

from biomass_desktop.errors import Refused
from biomass_desktop.records.parsing import name_key, parse_number, parse_text, split_unit
from biomass_desktop.spreadsheets.cell_parsers import NOTHING, read_date, split_date
from biomass_desktop.spreadsheets.headings import UNIT_WORDS

DITTOS = frozenset(('"', "''", "”", "“", "〃", "„", "ditto", "do.", '-"-', "same as above"))
WET, DRY = "wet", "dry"
OTHER_BASIS = "other"  # such as dry and ash-free

_BASES = {
    WET: "wet wb wetbasis green greenbasis ar asreceived asrecd asrcvd asrec asis asfired asdelivered asreceivedbasis",
    DRY: "dry db drybasis ovendry ovendried od bonedry moisturefree mf dried bdt",
    OTHER_BASIS: "daf maf dryashfree moistureashfree moistureandashfree ad adb airdry airdried asdetermined",
}
_BASIS_OF = {word: basis for basis, spellings in _BASES.items() for word in spellings.split()}
_CLOCK = re.compile(r"(\d\d?)(?::?([0-5]\d)(?::\d\d)?)?(?: ?([ap])\.?m?\.?)?")
_SUMMARY = r"(?:(?:sub|grand)[- ]?)?(?:totals?|sum|average|avg|mean|count)"
_TOTAL = re.compile(rf"\W*{_SUMMARY}\b.*|.*\b{_SUMMARY}\W*", re.IGNORECASE)
_DAY = 24 * 60


@functools.lru_cache(maxsize=50_000)
def figure_in(cell: str) -> float | None:
    """A cell's number, without its unit: near enough to compare, and never to be stored."""
    if clock := re.fullmatch(r"(\d+):([0-5]\d)(?::\d\d)?", cell):
        return int(clock[1]) + int(clock[2]) / 60
    digits, unit = split_unit(parse_text(cell))
    if unit not in UNIT_WORDS and len(unit) > 3:
        return None
    try:
        return sum(float(parse_number(part)) for part in digits.lstrip("+").split("+"))
    except Refused:
        return None


def is_date(cell: str) -> bool:
    """A bare number is no date here, though a column of dates may hold one."""
    if not re.search(r"\d[-/.] ?\d+[-/.] ?\d|[A-Za-z]{3}.*\d|\d.*[A-Za-z]{3}", cell[:80]):
        return False
    for order in ("mdy", "dmy"):
        try:
            return bool(read_date(cell, order))
        except Refused:
            continue
    return False


def is_total_label(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell))


def is_money(cell: str) -> bool:
    return bool(re.fullmatch(r"[-(]?(?:US)?[$€£¥] ?[-(]?[\d.,' ]+\)?|-?[\d.,' ]+ ?(?:[$€£]|USD|EUR)", cell))


def basis_in(cell: str) -> str:
    return _BASIS_OF.get(re.sub(r"\W", "", name_key(cell)), "")


def mostly(test: Callable[[str], object], cells: Collection[str]) -> bool:
    """Whether more than half of the cells that say something pass."""
    said = [cell for cell in cells if cell.lower() not in NOTHING and cell.lower() not in DITTOS]
    return 2 * sum(bool(test(cell)) for cell in said) > len(said)


def clock_minutes(cell: str) -> int | None:
    """Minutes after midnight, from 7:30, 0730, 7.5 or 7:30 pm."""
    cell = (len(cell) > 12 and split_date(cell)[1]) or cell
    if re.fullmatch(r"\d\d?\.\d{1,2}", cell) and float(cell) <= 24:
        return round(float(cell) * 60)
    if not (clock := _CLOCK.fullmatch(cell.lower())):
        return None
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
    minutes = hour * 60 + int(clock[2] or 0)
    return minutes if minutes <= _DAY else None


def shift_minutes(start: str, end: str) -> int | None:
    """A shift that ends before it starts runs past noon if it is on a 12-hour clock, and else past midnight."""
    first, last = clock_minutes(start), clock_minutes(end)
    if first is None or last is None:
        return None
    is_12_hour = 60 <= last < first < 13 * 60 and not re.search("[ap]", (start + end).lower())
    return last - first if last >= first else (last - first) % (_DAY // 2 if is_12_hour else _DAY)


def are_shifts(pairs: Sequence[tuple[str, str]], *, of_hours: bool = True) -> bool:
    """Whether starts and ends read better as times of day than as a meter's readings."""
    pairs = [(start, end) for start, end in pairs if start[:1].isdigit() and end[:1].isdigit()]
    times = [pair for pair in pairs if shift_minutes(*pair) is not None]
    if 5 * len(times) <= 4 * len(pairs):
        return False
    if any(re.search(r"[:ap]|^0\d\d\d$", cell.lower()) for pair in times for cell in pair):
        return True
    if not of_hours:
        return False  # an odometer may well go from 700 to 1530
    starts, ends = ([figure_in(pair[side]) or 0 for pair in times] for side in (0, 1))
    if len(times) > 1 and 2 * len(set(starts) & set(ends)) >= len(times) - 1:
        return False  # each stretch starts where another ended
    if max(ends) <= 24:
        return len(times) > 1 and min(starts) > 0 and max(starts) < min(ends)
    return any(end - start > 24 for start, end in zip(starts, ends, strict=True))
