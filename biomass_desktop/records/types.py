"""The types of a record's fields.

Every value is stored as text. `clean` turns what was typed into that text or refuses it. `read` turns
stored text into a value. A released limit may be loosened but never tightened, as sync takes a value that
`clean` refuses for one of a newer format.
"""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from biomass_desktop.errors import Refused
from biomass_desktop.records import parsing
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.units import PERCENT, Units

_PLAIN_NUMBER = re.compile(r"(0|[1-9]\d{0,14})(\.\d{1,20})?", re.ASCII)
_ISO_DATE = re.compile(r"20\d\d-\d\d-(0[1-9]|1\d|2[0-8])", re.ASCII)


class Type:
    blank: object = None

    def clean(self, text: str) -> str:
        raise NotImplementedError

    def read(self, text: str) -> object:
        return text


class Text(Type):
    blank = ""

    def __init__(self, longest: int = 200, suggestions: Sequence[str] = ()) -> None:
        self.longest = longest
        self.suggestions = suggestions

    def clean(self, text: str) -> str:
        if len(text) > self.longest:
            raise Refused(f"{len(text):,} characters is over the limit of {self.longest:,}.")
        text = self._tidy(text)
        for suggestion in self.suggestions:
            if parsing.name_key(text).rstrip(".") == parsing.name_key(suggestion):
                return suggestion
        return text

    def _tidy(self, text: str) -> str:
        return parsing.parse_text(text)


class Paragraphs(Text):
    def __init__(self, longest: int = 10_000) -> None:
        super().__init__(longest)

    def _tidy(self, text: str) -> str:
        return "\n".join(map(parsing.parse_text, text.splitlines())).strip()


class Number(Type):
    """A decimal, kept as entered: "35000 kg" is stored so, and converted when it is read."""

    def __init__(self, low: int | str, high: int | str, units: Units | None = None, advice: str = "") -> None:
        self.low, self.high = Decimal(low), Decimal(high)
        self.units = units or {}
        self.advice = advice

    def clean(self, text: str) -> str:
        stored = text if _PLAIN_NUMBER.fullmatch(text) else self._respelled(text)
        value = Number.read(self, stored)
        if value < self.low:
            raise Refused(f"{quoted(text)} is below {self.low:,f}, the least possible. {self.advice}".strip())
        if value > self.high:
            raise Refused(f"{quoted(text)} is above {self.high:,f}, the most possible. {self.advice}".strip())
        return stored

    def _respelled(self, text: str) -> str:
        digits, unit = parsing.split_unit(parsing.parse_text(text))
        if unit and unit not in self.units:
            raise Refused(f"{quoted(text)} is not a number in a unit that this field takes.")
        number = parsing.parse_number(digits)
        stored = f"{number or abs(number):f}"
        if not unit or self.units[unit] == 1:
            return stored
        first_spelling = next(name for name, size in self.units.items() if size == self.units[unit])
        return f"{stored} {first_spelling}"

    def read(self, text: str) -> Decimal:
        if " " not in text:
            return Decimal(text)
        digits, unit = text.split(" ")
        return Decimal(digits) * self.units[unit]


class Duration(Number):
    """Hours, which may be written as 5:30."""

    def clean(self, text: str) -> str:
        return super().clean(parsing.parse_duration(text) or text)


class Weighing(Number):
    """A weight, which for a truck that is longer than the scale is the sum of its parts: 42000+36500."""

    MOST_PARTS = 6

    def clean(self, text: str) -> str:
        if "+" not in text or re.fullmatch(r"\+[^+]*|[\d.]+[eE]\+\d+", text):
            return super().clean(text)
        parts = [self._respelled(part.strip()).partition(" ") for part in text.split("+", self.MOST_PARTS - 1)]
        # A unit at the end holds for every part.
        named = [bool(parsing.split_unit(part.strip())[1]) for part in text.split("+")]
        unit = parts[-1][2]
        if any(is_named and own != unit for is_named, (_, _, own) in zip(named, parts, strict=True)):
            raise Refused(f"{quoted(text)} has parts in different units. Write the unit once, at the end.")
        stored = f"{'+'.join(digits for digits, _, _ in parts)} {unit}".strip()
        if min(self.parts(stored)) < self.low:
            raise Refused(f"{quoted(text)} has a part that is below {self.low:,f} lb, the least possible.")
        if self.read(stored) > self.high:
            raise Refused(f"{quoted(text)} is above {self.high:,f}, the most possible.")
        return stored

    def parts(self, text: str) -> list[Decimal]:
        digits, _, unit = text.partition(" ")
        return [Number.read(self, f"{part} {unit}".strip()) for part in digits.split("+")]

    def read(self, text: str) -> Decimal:
        return sum(self.parts(text), Decimal(0)) if "+" in text else super().read(text)


class Deduction(Number):
    """Zero is stored as a blank."""

    def clean(self, text: str) -> str:
        stored = super().clean(text)
        return stored if self.read(stored) else ""


class Percentage(Number):
    """A percentage that is never truly below 1, so that 0.41 must be a slip for 41."""

    def __init__(self, high: int = 95) -> None:
        super().__init__(0, high, PERCENT)

    def clean(self, text: str) -> str:
        stored = super().clean(text)
        if 0 < (value := Decimal(stored)) < 1:
            percent = f"{(value * 100).normalize():f}"
            raise Refused(f"{quoted(text)} looks like a fraction. For {percent}%, write {percent}.")
        return stored


class Count(Type):
    def __init__(self, low: int, high: int) -> None:
        self._number = Number(low, high)

    def clean(self, text: str) -> str:
        value = Decimal(self._number.clean(text))
        if value != int(value):
            raise Refused(f"{quoted(text)} is not a whole number.")
        return str(int(value))

    def read(self, text: str) -> int:
        return int(text)


class Date(Type):
    def clean(self, text: str) -> str:
        if _ISO_DATE.fullmatch(text) and "01" <= text[5:7] <= "12":
            return text
        return parsing.parse_date(text).isoformat()

    def read(self, text: str) -> dt.date:
        return dt.date.fromisoformat(text)


class Month(Type):
    blank = ""

    def clean(self, text: str) -> str:
        return parsing.parse_month(text)


class Time(Type):
    blank = ""

    def clean(self, text: str) -> str:
        return parsing.parse_time(text)


class Flag(Type):
    def __init__(self, blank: bool = False) -> None:
        self.blank = blank

    def clean(self, text: str) -> str:
        word = parsing.name_key(text)
        if word in ("yes", "y", "true", "1", "x"):
            return "yes"
        if word in ("no", "n", "false", "0"):
            return "no"
        raise Refused(f"{quoted(text)} is neither yes nor no.")

    def read(self, text: str) -> bool:
        return text == "yes"


class Checkbox(Flag):
    """A flag whose "no" is stored as a blank, so that a release without the field can read the record."""

    def clean(self, text: str) -> str:
        return super().clean(text).replace("no", "")


class Reason(Text):
    """Why something was done, if it was. A column of such reasons often says "no" for the rest."""

    def clean(self, text: str) -> str:
        text = super().clean(text)
        return "" if parsing.name_key(text).strip(".-–—") in ("", "no", "n", "false", "0", "none", "n/a") else text


class Choice(Type):
    blank = ""

    def __init__(self, *choices: str, also: Mapping[str, str] | None = None) -> None:
        """`also` gives the stored text, which may be blank, for other spellings."""
        self.choices = choices
        self._by_key = {parsing.name_key(choice): choice for choice in choices} | dict(also or {})

    def clean(self, text: str) -> str:
        if (key := parsing.name_key(text)) not in self._by_key:
            raise Refused(f"{quoted(text)} is not one of: {', '.join(self.choices)}.")
        return self._by_key[key]


class Ref(Type):
    """The id of another record: of the given kind, or of any kind. People give a name instead."""

    blank = ""

    def __init__(self, kind: str = "") -> None:
        self.kind = kind

    def clean(self, text: str) -> str:
        if len(text) > 2000:
            raise Refused(f"{quoted(text)} is too long to name a record.")
        return text


class Blob(Type):
    """The SHA-256 of a file that is kept in the project file."""

    blank = ""

    def clean(self, text: str) -> str:
        if not re.fullmatch(r"[0-9a-f]{64}", text):
            raise Refused(f"{quoted(text)} does not name a stored file.")
        return text
