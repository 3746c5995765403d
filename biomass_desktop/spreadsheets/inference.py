"""What a column holds, going by its values where its heading is unknown or misleading."""

import re
from collections.abc import Iterator, Sequence

from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, MeterEntry
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.units import GALLONS, GRAMS, MILES, POUNDS
from biomass_desktop.spreadsheets.cell_parsers import DIRECTIONS
from biomass_desktop.spreadsheets.cell_shapes import are_shifts, basis_in, figure_in, is_date, is_money, mostly
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.headings import EITHER_TON, MONEY_WORDS, meaning_of, stated_units, takes_money
from biomass_desktop.spreadsheets.mapped_column import MappedColumn
from biomass_desktop.spreadsheets.other_measures import objection
from biomass_desktop.spreadsheets.targets import BASIS, ID, UNIT, VOID_MARK, Target, Targets

_STATUS = re.compile(
    r"(is ?|ticket |load |record |transaction |trans )?"
    r"(void|voided|cancell?ed|deleted|status|disposition|valid|accepted|eligible|active)"
    r"( flag| code| y n| yes no| reason| date| by)?"
)
_UNIT_HEADING = re.compile(r"(\w+ )?(units?|uom|u m|unit of measure)")
_ROW_UNITS = frozenset({*POUNDS, *MILES, *GALLONS, *GRAMS, EITHER_TON, "mj/kg", "kj/kg", "btu/lb", "gt"}) - {"#"}
_UNITS_NOT_TAKEN = frozenset(("bdt", "odt", "cy", "yd", "yd3", "yards", "m3", "cwt", "cords", "mbf"))
_OTHER_DATE = re.compile(r"\b(paid|pay|payment|due|invoiced?|printed|posted|exported|modified|updated|expir\w+)\b")
_QUALIFIED = re.compile(
    r"\b(dry|bd|bdt|od|gross|tare|idle|down|per|avg|average|max|min|legal|over|est\w*|ytd|cum\w*"
    r"|running|to date|long|imperial|\d*000s?)\b"
)
_HEAT = re.compile(r"\b(hhv|lhv|gcv|ncv|btu|heating|calorific|mj/kg|kj/kg)\b")
_STARTS, _ENDS = (
    re.compile(r"\b(start\w*|begin|in|on|from)\b"),
    re.compile(r"\b(end\w*|stop\w*|finish\w*|out|off|to)\b"),
)
_HEAVY, _LIGHT = re.compile(r"\b(heavy|full|1st|first)\b"), re.compile(r"\b(light|2nd|second)\b")
_EARLIER = re.compile(r"\b(start\w*|beg\w*|opening|last|prev\w*|out)\b")
_LATER = re.compile(r"\b(end\w*|stop|finish\w*|closing|current|in)\b")
_METER = re.compile(r"\b(odo\w*|meter|smu|hobbs|hours|hrs|mileage|miles|km|reading)\b")
_PAN = re.compile(r"(empty )?(crucible|dish|bag|cup|jar|can|boat)(?P<weighed>( wt| weight| mass| tare| g| grams)*)")


def figures_of(column: MappedColumn) -> list[float]:
    """Those among its first values, if it is a column of figures."""
    found = [figure for cell in column.examples if (figure := figure_in(cell)) is not None]
    return found if mostly(lambda cell: figure_in(cell) is not None, column.examples) else []


def holds_dates(column: MappedColumn) -> bool:
    serial = r"[34]\d{4}(\.\d+)?|20\d{6}" if re.search(r"date|\b(day|dt|when)\b", column.said) else "(?!)"
    return mostly(lambda cell: is_date(cell) or re.fullmatch(serial, cell), column.examples)


def is_amount(column: MappedColumn) -> bool:
    """Whether it has figures that are neither money nor the numbers of things."""
    other = MONEY_WORDS & set(column.said.split()) or re.search(r"\b(no|num|nbr|number|id|code|time)\b", column.said)
    return bool(figures_of(column)) and not other


class Inference:
    """`columns` start as their headings have them. A column that the user has mapped is never changed."""

    def __init__(
        self, columns: list[MappedColumn], rows: Sequence[list[str]], targets: Targets, setup: Setup, choices: Choices
    ) -> None:
        self.columns, self._rows, self._targets, self._setup = columns, rows, targets, setup
        self._kind, self._choices = targets.kind, choices
        self.notes: dict[int, str] = {}  # by column
        for column in list(self._open()):
            self._by_values(column)
        if self._having(ID):
            return
        if self._kind is Load:
            self._in_and_out()
            self._beside_loads()
            if not self._having("gross_lb", "tare_lb", "net_lb", "green_tons"):
                self._pair({"tare_lb": _LIGHT, "gross_lb": _HEAVY}, re.compile(r"\b(weigh\w*|wt|lbs?|kg)\b|^\w+$"))
        elif self._kind is Sample:
            self._sampled()
            self._pan()
        elif issubclass(self._kind, MeterEntry):
            self._shifts(self._kind.AMOUNT)
            if not self._having(self._kind.AMOUNT, "start", "end"):
                self._pair({"start": _EARLIER, "end": _LATER}, _METER)
        self._date()
        self._names()
        self._amount()

    def _open(self) -> Iterator[MappedColumn]:
        return (column for column in self.columns if not column.chosen)

    def _unread(self) -> list[MappedColumn]:
        return [column for column in self._open() if not column.is_read and column.examples]

    def _having(self, *fields: str) -> list[MappedColumn]:
        return [column for column in self.columns if column.target.field in fields and not column.target.of]

    def _set(self, column: MappedColumn, field: str = "", of: str = "", why: str = "") -> None:
        """With no field, the column is not read."""
        target = Target(field, of) if field else Target()
        held = self._targets.field(target)
        units = stated_units(column.heading, held)
        self.columns[column.place] = column._replace(target=target, field=held, units=units, rank=0)
        if why:
            fate = f"read as “{self._targets.label(target)}”" if field else "not imported"
            self.notes[column.place] = f"C{column.name[1:]} was {fate}, because {why}."

    def _by_values(self, column: MappedColumn) -> None:
        said, cells, field = column.said, column.examples, column.target.field
        spellings = {name_key(cell).rstrip(".") for cell in cells}
        if said in ("id", "record id") and any(cell.startswith(f"{self._kind.KIND}:") for cell in cells):
            self._set(column, ID)
        elif _STATUS.fullmatch(said):
            self._set(column, VOID_MARK)
        elif column.is_figure and not takes_money(column.field) and mostly(is_money, cells):
            self._set(column, why="it holds money")
        elif self._is_unit(column, spellings):
            self._set(column, UNIT)
        elif not column.is_figure and field not in ("note", "landing") and self._is_basis(column):
            self._set(column, BASIS)
        elif self._kind is Load and field not in ("note", "landing", "truck", "source"):
            named = field == "direction" or said in ("in out", "i o", "inbound outbound")
            ways = spellings & DIRECTIONS.keys()
            if (named and ways) or mostly(lambda cell: re.fullmatch(r"(?i)(in|out)(bound|coming|going)?", cell), cells):
                self._set(column, "direction")
            elif named and cells:
                self._set(column)

    def _is_unit(self, column: MappedColumn, spellings: set[str]) -> bool:
        if self._kind not in (Load, Sample, HeatingValue) and not issubclass(self._kind, MeterEntry):
            return False
        known = spellings & (_ROW_UNITS | _UNITS_NOT_TAKEN)
        if _UNIT_HEADING.fullmatch(column.said):
            return bool(known) and not {"price", "pay", "rate", "billing"} & set(column.said.split())
        plain = not column.is_read and not re.search(r"\b(per|pay|price|rate|basis|billing)\b", column.said)
        return plain and known == spellings and any(len(each) > 2 or each in ("kg", "km", "lb") for each in known)

    def _is_basis(self, column: MappedColumn) -> bool:
        if re.search(r"\b(pay|price|rate|billing|weather|road|condition)\b", column.said):
            return False
        if self._kind is HeatingValue:
            return mostly(lambda cell: basis_in(cell) or _HEAT.search(cell.lower()), column.examples)
        said = re.search(r"basis|^type$|reported", column.said) or any(
            re.search(r"(?i)basis|^[wd]\.?b\.?$", cell) for cell in column.examples
        )
        if column.said == "type" and self._kind is Load:
            return False  # green waste, or dry wood
        return self._kind in (Load, Sample) and bool(said) and any(map(basis_in, column.examples))

    def _in_and_out(self) -> None:
        """Columns headed In and Out hold weights at one scale house, and times at another."""
        for column in list(self._open()):
            if column.said in ("in", "out") and column.target.field != "direction":
                field = "gross_lb" if column.said == "in" else "tare_lb"
                weighs = max(figures_of(column), default=0) > 2400
                others = [each for each in self._having(field) if each.place != column.place]
                if column.examples:
                    self._set(column, field if weighs and not others else "")

    def _beside_loads(self) -> None:
        is_weighed = self._having("net_lb", "gross_lb")
        oven = {
            column.place: meaning.field
            for column in self._open()
            if (meaning := meaning_of(Sample, column.heading))
            and meaning.field in ("wet_g", "dry_g", "pan_g")
            and not set(column.said.split()) & {*POUNDS, EITHER_TON, "bdt"}
            and (column.said.split()[0] != "tare" or meaning.units)
        }
        for wet in (self.columns[place] for place, field in oven.items() if field == "wet_g"):
            stated = set(wet.said.split()) & {"g", "gram", "grams", "sample", "pan"}
            if stated or (is_weighed and "dry_g" in oven.values() and 100 <= max(figures_of(wet), default=0) <= 5000):
                for place, field in oven.items():
                    self._set(self.columns[place], field, Sample.KIND)
        for column in self._unread():
            meaning = meaning_of(HeatingValue, column.heading)
            if meaning and "_btu_" in meaning.field and _HEAT.search(column.said) and figures_of(column):
                self._set(column, meaning.field, HeatingValue.KIND)

    def _sampled(self) -> None:
        """The source and the days of a composite are not read where every sample has its ticket."""
        for column in self._having("load"):
            if not column.chosen and column.examples and not any(":" in cell for cell in column.examples):
                self._set(column, "" if self._having("ticket") else "ticket")
        places = [column.place for column in self._having("ticket", "load")]
        ticketed = places and all(any(row[place] for place in places) for row in self._rows)
        for column in self._having("covers_from", "covers_to"):
            if not column.chosen and "cover" not in column.said and (ticketed or not holds_dates(column)):
                self._set(column)
        for column in self._having("source"):
            if not column.chosen and not self._having("covers_from", "covers_to"):
                self._set(column)

    def _pan(self) -> None:
        """Under another name, it is taken only if its figures are plainly weights."""
        for column in self._unread() if self._having("wet_g") and not self._having("pan_g") else ():
            pan, figures = _PAN.fullmatch(column.said), figures_of(column)
            if pan and figures and (pan["weighed"] or not all(map(float.is_integer, figures))):
                self._set(column, "pan_g", why="it has the weights of the sample's container")

    def _pair(self, signs: dict[str, re.Pattern[str]], subject: re.Pattern[str]) -> None:
        """Two weighings or two readings, the lesser first, as in "Light Weight" and "Heavy Weight"."""
        amounts = [column for column in self._unread() if is_amount(column) and subject.search(column.said)]
        found = [
            [
                column
                for column in amounts
                if sign.search(column.said) and objection(column, field, self.columns) is None
            ]
            for field, sign in signs.items()
        ]
        if any(len(columns) != 1 for columns in found) or found[0] == found[1]:
            return
        (lesser,), (greater,) = found
        rows = [(figure_in(row[lesser.place]), figure_in(row[greater.place])) for row in self._rows]
        if all(low <= high for low, high in rows if low and high):
            for column, field in zip((lesser, greater), signs, strict=True):
                self._set(column, field, why="its heading and its figures suit that")

    def _shifts(self, amount: str) -> None:
        starts, ends = self._having("start"), self._having("end")
        if self._kind is Hours and not (starts or ends or self._having(amount)):
            starts, ends = ([each for each in self._unread() if side.search(each.said)] for side in (_STARTS, _ENDS))
        if len(starts) != 1 or len(ends) != 1 or starts[0].chosen or ends[0].chosen:
            return
        (start,), (end,) = starts, ends
        pairs = [(row[start.place], row[end.place]) for row in self._rows]
        if self._choices.start_end == "meter" or not are_shifts(pairs, of_hours=self._kind is Hours):
            return
        has_amount = any(column.examples for column in self._having(amount))
        for column, field in ((start, "start"), (end, "end")):
            if has_amount:
                self._set(column, why="it holds times of day")
            else:
                self._set(column, field)

    def _date(self) -> None:
        dated = [column for column in self._unread() if holds_dates(column) and not _OTHER_DATE.search(column.said)]
        if all(len({row[column.place][:10] for column in dated} - {""}) <= 1 for row in self._rows):
            dated = dated[:1]  # a truck weighs in and out on one day
        if "date" not in self._kind.fields() or len(dated) != 1 or self._choices.fill.get("date"):
            return
        # "Day" may be the day of the week.
        if not any(column.chosen or any(map(str.isdigit, "".join(column.examples))) for column in self._having("date")):
            for column in self._having("date"):
                self._set(column)
            self._set(dated[0], "date", why="it has the rows' dates")

    def _names(self) -> None:
        for field, kind in self._kind.references().items():
            if not self._kind.fields()[field].expected or any(column.chosen for column in self._having(field)):
                continue
            rivals = self._having(field)
            known = {
                column.place: sum(bool(self._setup.id_of(kind, cell)) for cell in column.examples)
                for column in [*rivals, *self._unread()]
                if not figures_of(column)
            }
            named = [self.columns[place] for place, count in known.items() if count]
            if len(named) != 1 or rivals == named or (self._choices.fill.get(field) and rivals):
                continue
            if rivals and named[0] not in rivals and 2 * known[named[0].place] <= len(named[0].examples):
                continue
            for column in rivals:
                self._set(column)
            self._set(named[0], field, why=f"it has the project's {kind} names")

    def _amount(self) -> None:
        """The one column of figures whose heading gives the right unit, as in "Received (tons)"."""
        if self._kind is Load and not self._having("gross_lb", "tare_lb", "net_lb", "green_tons"):
            signs = {"green_tons": r"\b(tons?|tonnes?|tonnage)\b", "net_lb": r"\b(lbs?|pounds|kgs?)\b"}
        elif self._kind is Sample and not self._having("wet_g", "moisture_pct", "dry_basis_pct"):
            signs = {"moisture_pct": r"\b(moisture|mc)\b"}
        elif issubclass(self._kind, MeterEntry) and not self._having(self._kind.AMOUNT, "start", "end"):
            signs = {self._kind.AMOUNT: r"\b(hours|hrs)\b" if self._kind is Hours else r"\b(miles|km)\b"}
        else:
            return
        found = [
            (column, field)
            for column in self._unread()
            for field, sign in signs.items()
            if is_amount(column) and re.search(sign, column.said) and "/" not in column.heading.label
            if objection(column, field, self.columns) is None
        ]
        is_wide = any(":" in column.target.of for column in self.columns)
        if len(found) == 1 and not is_wide and not _QUALIFIED.search(found[0][0].said):
            self._set(*found[0], why="no other column can be")
