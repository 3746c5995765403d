"""Reading a table of prices. It is small, so all its rows are looked at together."""

import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.records.parsing import AmbiguousDate, date_parts, name_key, parse_date, parse_text, quoted
from biomass_desktop.records.payments import Price, without_currency
from biomass_desktop.spreadsheets.cell_parsers import EITHER_WAY, Bad, Style, cleaner, split_date
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.readers.sheet import Sheet
from biomass_desktop.spreadsheets.readers.table_file import TableFile

MOST_PRICES = 5000
CUSTOMER = "customer"  # a column that names the party in place of `payee`

# Each column's field, and its headings. The first is the one that the manual and messages use.
_HEADINGS = {
    "party": "payee,party,vendor,paid to,pay to",
    CUSTOMER: "customer,bill to",
    "item": "item,for,product,service",
    "start": "from,start,start date,from date,effective,effective date,date",
    "per": "per,unit,units,basis",
    "price": "price,rate,unit price",
    "minimum": "minimum,min,minimum charge",
    "source": "source",
    "supplier": "supplier",
    "truck": "truck,vehicle,van",
    "hauler": "hauler",
    "machine": "machine,equipment",
}
_NEEDED = ("party", "item", "start", "per", "price")
_MONEY = ("price", "minimum")
_REMARKS = ("note", "notes", "comment", "comments", "remarks", "memo")
_TOP_ROWS = 30  # in which the headings are looked for


def _key(heading: str) -> str:
    return re.sub(r"[\W_]|usd$", "", re.sub(r"\(.*\)", "", name_key(parse_text(heading))))


_FIELDS = {_key(word): field for field, words in _HEADINGS.items() for word in words.split(",")}


def column_name(field: str) -> str:
    return _HEADINGS[field].partition(",")[0]


class PriceRow(NamedTuple):
    number: int
    typed: dict[str, str]
    customer: bool
    problem: str = ""


def read_prices(file: TableFile, choices: Choices, order: str, names: Collection[str]) -> tuple[list[PriceRow], str]:
    """The rows, and what to say of how the file was read. `order` is the project's order of dates."""
    sheet = _sheet(file, choices, names)
    rows = [
        (number, row)
        for number, row in enumerate(itertools.islice(_unmerged(sheet), 10 * MOST_PRICES), 1)
        if any(map(parse_text, row))
    ]
    if len(rows) > MOST_PRICES or sheet.height > 10 * MOST_PRICES:
        raise Refused(f"{file.name} is over the limit of {MOST_PRICES:,} prices.")
    top = max(range(min(len(rows), _TOP_ROWS)), key=lambda at: _known(rows[at][1]), default=0)
    headings = rows[top][1] if rows else []
    body = [(number, row) for number, row in rows[top + 1 :] if number not in choices.leave_out and row != headings]
    places = _places(file.name, headings, [row for _, row in body], choices)
    if not body:
        raise Refused(f"{file.name} has headings, but no prices.")
    cells = [{field: parse_text(row[at]) for field, at in places.items() if at < len(row)} for _, row in body]
    for row in cells:
        row.update({field: without_currency(row[field]) for field in _MONEY if field in row})
    mark = choices.decimal_mark or _decimal_mark([row.get(field, "") for row in cells for field in _MONEY], sheet)
    order = choices.date_order or _date_order([row.get("start", "") for row in cells], order)
    if not order:
        _refuse_ambiguous(zip((number for number, _ in body), cells, strict=True))
    style = Style(date_order=order, decimal_mark=mark)
    read = (_read(number, row, style, choices) for (number, _), row in zip(body, cells, strict=True))
    marked = dict.fromkeys(sheet.hidden, "hidden") | dict.fromkeys(sheet.struck, "struck through")
    cause = "which is {}, may be a price that no longer holds. Delete the row, or make it an ordinary one."
    rows_read = [
        one._replace(problem=cause.format(marked[one.number])) if one.number in marked else one for one in read
    ]
    return rows_read, sheet.note


def holds_prices(sheet: Sheet, *, nothing_else: bool) -> bool:
    """By its headings. A list of loads may name a price too, but has other columns beside."""
    for row in itertools.islice(sheet.rows(), _TOP_ROWS):
        keys = {_key(cell) for cell in row} - {"", *_REMARKS}
        fields = {_FIELDS[key] for key in keys & _FIELDS.keys()}
        if "price" in fields and fields & {"party", CUSTOMER} and fields & {"item", "per"}:
            return not nothing_else or keys <= _FIELDS.keys()
    return False


def _unmerged(sheet: Sheet) -> Iterator[list[str]]:
    """A cell that spans rows holds for each of them. Left blank, a limit would mean any."""
    above: list[str] = []
    for number, cells in enumerate(sheet.rows(), 1):
        row = list(cells)
        for at in sheet.merged.get(number, ()):
            row += [""] * (at + 1 - len(row))
            row[at] = above[at] if at < len(above) else ""
        yield row
        above = row


def _known(row: Sequence[str]) -> int:
    return sum(_key(cell) in _FIELDS for cell in row)


def _sheet(file: TableFile, choices: Choices, names: Collection[str]) -> Sheet:
    if choices.sheet:
        return file.sheet(choices.sheet, choices.encoding, names)
    sheets = [file.sheet(name, choices.encoding, names) for name in file.sheet_names()]
    likely = [
        one for one in sheets if any(_known(row) >= len(_NEEDED) - 1 for row in itertools.islice(one.rows(), _TOP_ROWS))
    ]
    if len(likely) > 1:
        listed = ", ".join(one.name for one in likely)
        raise Refused(f"{file.name} has several sheets of prices: {listed}. Choose one with --sheet, or save it alone.")
    if not sheets:
        raise Refused(f"{file.name} has no sheet that can be seen.")
    return (likely or sheets)[0]


def _places(name: str, headings: Sequence[str], body: Sequence[Sequence[str]], choices: Choices) -> dict[str, int]:
    """A column that is not understood is refused, as it may be a limit, and the price would then pay too much."""
    chosen = {_key(heading): _key(field) for heading, field in choices.columns.items()}
    places: dict[str, int] = {}
    strange = []
    for at in range(max(map(len, [headings, *body]))):
        heading = headings[at] if at < len(headings) else ""
        key = chosen.get(_key(heading), _key(heading))
        if (field := _FIELDS.get(key)) in places:
            raise Refused(f"{name} has two columns for “{column_name(field)}”. Remove one.")
        if field:
            places[field] = at
        elif key not in ("ignore", *_REMARKS) and any(parse_text(row[at]) for row in body if at < len(row)):
            strange.append(quoted(heading) if heading.strip() else f"column {at + 1}, which has no heading")
    given = {*places, *(_FIELDS.get(_key(field)) for field in choices.fill), *["party"] * (CUSTOMER in places)}
    usual = "The columns are payee, item, from, per and price, and if needed minimum, source, truck and machine."
    if lacking := [column_name(field) for field in _NEEDED if field not in given]:
        raise Refused(f"{name} has no column for: {', '.join(lacking)}. {usual}")
    if strange:
        raise Refused(
            f"{name} has a column that prices do not have: {', '.join(strange)}. Remove or rename it. {usual}"
        )
    if unknown := [field for field in choices.fill if _key(field) not in _FIELDS]:
        raise Refused(f"Prices have no {quoted(unknown[0])}. {usual}")
    return places


def _decimal_mark(figures: Sequence[str], sheet: Sheet) -> str:
    either = [text for text in figures if re.fullmatch(EITHER_WAY, text)]
    plain = (re.search(r"([.,])\d+$", text) for text in figures if text not in either)
    marks = {found[1] for found in plain if found}
    if not either or (not marks and sheet.separator != ";") or marks == {"."}:
        return "point"
    if marks == {","}:
        return "comma"
    raise Refused(
        f"{quoted(either[0])} could have three decimals, or be in thousands."
        " Write it with two or four decimals, or give --decimal point or --decimal comma."
    )


def _date_order(dates: Sequence[str], usual: str) -> str:
    """Blank if nothing tells, so that a date which could go either way is refused."""
    parts = filter(None, (date_parts(split_date(date)[0]) for date in dates))
    orders = {
        "dmy" if first > 12 else "mdy" for first, second, _ in parts if min(first, second) <= 12 < max(first, second)
    }
    return orders.pop() if len(orders) == 1 else "" if orders else usual


def _refuse_ambiguous(rows: Iterable[tuple[int, Mapping[str, str]]]) -> None:
    """Once for the table, so that it can be asked: most prices begin on a first, which could always go either way."""
    for number, row in rows:
        try:
            parse_date(split_date(row.get("start", ""))[0])
        except AmbiguousDate as error:
            raise AmbiguousDate(f"Row {number}, from: {error}") from error
        except Refused:
            pass  # it is reported with its row


def _read(number: int, cells: Mapping[str, str], style: Style, choices: Choices) -> PriceRow:
    cells = {_FIELDS[_key(field)]: text for field, text in choices.fill.items()} | {f: x for f, x in cells.items() if x}
    matches = {name_key(theirs): ours for theirs, ours in choices.matches.items()}
    if customer := CUSTOMER in cells:
        if "party" in cells:
            return PriceRow(number, {}, True, "it names both a payee and a customer.")
        cells["party"] = cells.pop(CUSTOMER)
    typed = {}
    for field, text in cells.items():
        cleaned = cleaner(Price.fields()[field], style)[matches.get(name_key(text), text)]
        if isinstance(cleaned, Bad):
            return PriceRow(number, {}, customer, f"{column_name(field)}: {cleaned}")
        typed[field] = cleaned
    return PriceRow(number, typed, customer)
