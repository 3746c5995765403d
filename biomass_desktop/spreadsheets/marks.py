"""Words in a row that change what it counts for: a status, a void stamp, or a remark such as "weighed in kg"."""

import functools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.records.deliveries import OUT, HeatingValue, Load, Sample
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.cell_parsers import NOTHING
from biomass_desktop.spreadsheets.cell_shapes import DRY, WET, is_date
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.headings import UNIT_WORDS, units_of
from biomass_desktop.spreadsheets.mapped_column import MappedColumn
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.rows_to_mend import PROBLEM_HEADING
from biomass_desktop.spreadsheets.targets import ID, VOID_MARK

COUNT, VOID, REJECTED = "count", "void", "rejected"
STRUCK = "struck through"

# Every word that `Marks` looks for outside a status column has one of these in it.
_STEMS = "void cancel delet reject refus dup revers test calib away not error outbound return credit back eligib"
_STEMS += " forward fwd balance b/f c/f divert twice ignor exampl exclud"
_UNIT_STEMS = "kg kilo tonne metric km litre liter basis rec bdt dry"

_VOID = r"void(?:ed)?|cancell?ed|cancel|deleted"
_REJECTED = r"reject(?:ed)?|refused|turned away"
_DOUBTFUL = re.compile(
    rf"\b(?:{_VOID}|{_REJECTED}|duplicated?|dupe?|revers(?:al|ed)|(?:do not|don't|not to) (?:use|pay|count|bill)"
    r"|(?:entered )?in error|test (?:ticket|load|weigh\w*)|scale test|calibration|outbound"
    r"|sent back|(?:brought|carried|balance) (?:forward|fwd)|(?:opening|previous) balance|[bc]/f"
    r"|(?:in|not |non-?)eligible)\b"
    r"|\b(?:not delivered|not unloaded|diverted to|(?:entered|keyed|weighed|recorded) twice|ignore this)\b"
    r"|^(?:return(?:ed)?|credit|ignore|excluded?|diverted|example(?: row| only)?)$"
)
_STANDS = re.compile(
    r"o\.?k\.?|okay|good|normal|complete[d]?|closed|done|final\w*|finished|accepted|approved|active|valid|live|paid"
    r"|unpaid|printed|reprinted|posted|invoiced|billed|exported|weighed( out)?|delivered|received|unloaded|verified"
    r"|confirmed|processed|settled|reconciled|checked|recorded|corrected|edited|manual|pass(ed)?|tested|success\w*"
)
_INWARD = frozenset(("purchase", "buy", "receive", "received", "receiving", "receipt", "delivery"))
_OUTWARD = frozenset(("sale", "sell", "ship", "shipped", "shipping", "shipment", "dispatch"))
_BILLED = re.compile(r"paid|invoiced|billed")
_UNIT = re.compile(r"(?<![\d.])(?<!\d )\b(kgs?|kilo(?:gram)?s|tonnes|metric tons|km|lit(?:re|er)s)\b")
_UNIT_SPELLINGS = {"kgs": "kg", "kilos": "kg", "kilograms": "kg", "metric tons": "tonnes", "liters": "litres"}
YES, NO = ("yes", "y", "true", "x", "1", "-1", "v", "✓"), ("no", "n", "false", "0")
_WORDING = {
    COUNT: "They count as they stand",
    VOID: "They do not count: skip them",
    REJECTED: "The loads were rejected",
    OUT: "The loads went out of the plant",
    DRY: "They are on a dry basis",
    WET: "They are as received",
}


class Mark(NamedTuple):
    meaning: str  # COUNT, VOID, REJECTED, OUT, a basis or a unit; empty while it is to be asked
    text: str
    options: tuple[str, ...] = ()


def mark_key(text: str) -> str:
    """Without what a shell would take for its own."""
    return " ".join(re.findall(r"\w+", text.lower()))[:80].strip() or text.strip()


def _has_both_ways(column: MappedColumn) -> bool:
    said = {cell.lower() for cell in column.examples}
    return not column.is_read and bool(said & _INWARD and said & _OUTWARD)


class Marks:
    def __init__(self, columns: Columns, choices: Choices) -> None:
        self._columns, self._kind = columns, columns.kind
        self._answers = {mark_key(text): answer.lower() for text, answer in choices.marks.items()}
        if wrong := set(self._answers.values()) - _WORDING.keys() - UNIT_WORDS:
            raise Refused(f"A mark cannot mean {quoted(min(wrong))}. Choose: {', '.join(_WORDING)}, or a unit.")
        exact = columns.holding(ID) is not None
        self._watched = [
            column
            for column in columns.all
            if column.key
            and (column.target.field == VOID_MARK or not exact)
            and (column.is_read or not column.chosen)
            and column.target.field not in ("rejected", "deduction_reason", "direction")
            and column.heading.label != PROBLEM_HEADING
        ]
        self._statuses = [column for column in self._watched if column.target.field == VOID_MARK]
        has_remarks = any(self._is_remarks(column) for column in self._watched)
        self.stems = () if exact else [*(_STEMS + f" {_UNIT_STEMS}" * has_remarks).split(), "v\t"]
        # Under a heading such as Type, "Sale" beside "Purchase" may be a load that went out.
        self._two_way = {column.place for column in self._watched if self._kind is Load and _has_both_ways(column)}
        if self._two_way and self.stems:
            self.stems = [*self.stems, *_OUTWARD]
        self._fates = (VOID, COUNT, REJECTED) if self._kind is Load else (VOID, COUNT)
        self._of_cell = functools.lru_cache(maxsize=20_000)(self._read)
        self._open: dict[str, tuple[str, Mark, list[int]]] = {}

    def _is_remarks(self, column: MappedColumn) -> bool:
        return not column.is_read or column.target.field == "note"

    def has_status(self, row: list[str]) -> bool:
        """Whether a status needs a closer look."""
        return any(self._of_cell(column.place, row[column.place]) for column in self._statuses)

    @property
    def has_statuses(self) -> bool:
        return bool(self._statuses)

    def of_row(self, number: int, cells: Sequence[str], more: Sequence[Mark]) -> list[Mark]:
        """The settled marks of a row. `more` are those that it has from elsewhere than its cells."""
        found = [
            (column.name, mark)
            for column in self._watched
            if (mark := self._of_cell(column.place, cells[column.place]))
        ]
        found += [("", mark) for mark in more]
        settled = [mark for _, mark in found if mark.meaning]
        if not any(mark.meaning in (VOID, REJECTED) for mark in settled):
            for where, mark in found:
                if not mark.meaning:
                    self._open.setdefault(mark_key(mark.text), (where, mark, []))[2].append(number)
        return settled

    def of_heading(self, text: str) -> Mark | None:
        """For the rows under a heading such as "Voided tickets"."""
        said = mark_key(text)
        if self.stems and len(said.split()) <= 4 and re.match(rf"({_VOID}|{_REJECTED}|voids|rejects|outbound)\b", said):
            return self._asked(text, (OUT, COUNT) if said.startswith("out") and self._kind is Load else self._fates)
        return None

    def of_remark(self, text: str) -> Mark | None:
        """For the rows under a remark such as "Weights in kg from here on"."""
        return self._measure(text, text.lower()) if self.stems else None

    def of_struck_row(self) -> Mark:
        return self._asked(STRUCK, self._fates)

    def _asked(self, text: str, options: tuple[str, ...]) -> Mark:
        return Mark(self._answers.get(mark_key(text), ""), text, options)

    def _read(self, place: int, cell: str) -> Mark | None:
        column, said = self._columns.all[place], " ".join(cell.lower().split())
        if not said or said in NOTHING:
            return None
        is_status, is_remarks = column.target.field == VOID_MARK, self._is_remarks(column)
        if mark_key(said) in self._answers and (is_status or (is_remarks and len(said) > 2)):
            return self._asked(cell, ())
        # The word by itself, or before its reason; beside a ticket's number, it is a stamp.
        bare = re.sub(r"[\d#]+", "", said) if column.target.field == "ticket" else said
        if stamp := re.fullmatch(rf"[^\w?]*(?:({_VOID})|{_REJECTED})(?: ticket| load)?(?:[^\w?]*| ?[-–:,;(].*)", bare):
            if self._columns.is_name(column, cell):
                return None
            if is_status or bare.strip("*-() .!") == mark_key(bare) or not re.search(r"\d|part|replac|reissu", bare):
                return Mark(VOID if stamp[1] or self._kind is not Load else REJECTED, cell)
        if is_status:
            return self._status(column, cell, said)
        if place in self._two_way and said in _OUTWARD and not self._columns.holding("direction"):
            return self._asked(cell, (OUT, COUNT))
        is_test = said == "test" and self._kind is Load and not self._columns.is_name(column, cell)
        if not (is_remarks or is_test) and column.target.field != "ticket":
            return None
        if re.fullmatch(r"\W*v\W*", bare) and said[-1] == "v":
            return self._asked("V", self._fates)
        if _DOUBTFUL.search(said) or (self._kind is Load and said == "test"):
            if "outbound" not in said:
                return self._asked(cell, self._fates)
            if self._kind is Load and not self._columns.holding("direction"):
                return self._asked(cell, (OUT, COUNT))
        return self._measure(cell, said) if is_remarks else None

    def _status(self, column: MappedColumn, cell: str, said: str) -> Mark | None:
        if re.search(r"void|cancel|delet", column.said):
            stands, falls = said in NO or _STANDS.fullmatch(said), said in YES or is_date(cell)
            return None if stands else Mark(VOID, cell) if falls else self._asked(cell, self._fates)
        if _STANDS.fullmatch(said) or (
            said in YES and said not in "vx" and re.search("valid|accepted|eligible|active", column.said)
        ):
            return None
        is_billing = any(_BILLED.fullmatch(each.lower()) for each in column.examples)
        if said == "open" and (is_billing or self._columns.holding("tare_lb")):
            return None  # it is not paid yet; one that is not weighed out has no tare, and is stopped for that
        if self._kind not in (Load, Sample, HeatingValue) and len(said) > 2 and not _DOUBTFUL.search(said):
            return None  # a machine's status is that it runs, or is down
        return self._asked(cell, (*self._fates, OUT) if said.startswith(("out", "ship")) else self._fates)

    def _measure(self, cell: str, said: str) -> Mark | None:
        """A remark that the row's figures are in another unit, or on another basis, than their columns."""
        figures = [column for column in self._columns.read if column.is_figure]
        if found := _UNIT.search(said):
            unit = _UNIT_SPELLINGS.get(found[1], found[1])
            sizes = [(units_of(column.field), column.unit) for column in figures if unit in units_of(column.field)]
            if sizes and all(units[unit] != units.get(own) for units, own in sizes):
                return self._asked(cell, (unit, COUNT))
        if (
            re.search(r"\bdry basis\b", said)
            and self._kind is not HeatingValue
            and self._columns.holding("moisture_pct")
        ):
            return self._asked(cell, (DRY, COUNT))
        if re.search(r"as[- ]rec(eived|'?d)|wet basis", said) and self._columns.holding("hhv_btu_per_dry_lb"):
            return self._asked(cell, (WET, COUNT))
        if re.fullmatch(r"\W*(in )?(bdt|(bone )?dry (tons|weight))\W*", said) and not self._columns.holding("tare_lb"):
            return self._asked(cell, (COUNT, VOID)) if self._kind is Load else None
        return None

    def forget(self) -> None:
        self._open = {}

    def questions(self) -> Iterator[Question]:
        for key, (where, mark, rows) in self._open.items():
            which = f"Row {rows[0]}" + (f" and {counted(len(rows) - 1, 'other')}" if rows[1:] else "")
            if mark.text == STRUCK:
                text = f"{which}: the text has a line through it. What does that mean for such rows?"
            else:
                says = f"{where} says" if where else "the heading above says"
                text = f"{which}: {says} {quoted(mark.text)}. What does that mean for such rows?"
            flag = " or ".join(f'--mark "{key}={option}"' for option in mark.options)
            options = tuple((each, _WORDING.get(each, f"Their figures are in {each}")) for each in mark.options)
            yield Question("marks", text, flag, options, key)
