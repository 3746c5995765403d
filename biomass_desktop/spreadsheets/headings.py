"""What a column's heading means: which field, in which unit, and of which machine or vehicle."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from biomass_desktop.records.base import Field, Record
from biomass_desktop.records.registry import KINDS
from biomass_desktop.records.types import Number
from biomass_desktop.records.units import BTU_PER_LB, GALLONS, GRAMS, HOURS, MILES, PERCENT, POUNDS, Units
from biomass_desktop.spreadsheets.readers.sheet import letter

EITHER_TON = "t"
UNIT_WORDS = frozenset({*POUNDS, *GRAMS, *MILES, *GALLONS, *HOURS, *PERCENT, *BTU_PER_LB, EITHER_TON})

_NOISE = frozenset("wt wgt wght weight weights no num nbr nr number id name in of the reading value".split())  # noqa: SIM905
MONEY_WORDS = frozenset("usd dollars dollar cad eur price cost costs rate charge charges paid pay".split())  # noqa: SIM905
_IDENTIFIERS = frozenset(("no", "num", "nbr", "nr", "number", "id"))
_PHRASES = (
    (re.compile(r"\b(bdmt|odmt)\b"), "dry tonnes"),
    (re.compile(r"\b(od|oven dry) basis\b"), "dry basis"),
    (re.compile(r"\bgmt\b"), "green tonnes"),
    (re.compile(r"\bmetric (tons?|tonnes?|t)\b|\b(tons?|tonnes?|t) metric\b"), "tonnes"),
    (re.compile(r"\b(short|us) tons?\b"), "tons"),
    (re.compile(r"\bus gal\w*"), "gal"),
    (re.compile(r"\bbtus? (?:per )?(dry |wet )?(?:lbs?|pound)\b"), r"\1btu"),
    (re.compile(r"\b([mk]j) (?:per )?(dry |wet )?kg\b"), r"\2\1/kg"),
    (re.compile(r"\b(tons|tonnes) (?=tonnes\b)"), ""),
)


class Heading(NamedTuple):
    place: int
    parts: tuple[str, ...] = ()  # its cells in the header's rows, from the top
    group: str = ""  # a heading to its upper left that spans it

    @property
    def label(self) -> str:
        return " ".join(part for part in self.parts if part.strip("-–—")) or f"Column {letter(self.place)}"


class Meaning(NamedTuple):
    field: str
    units: tuple[str, ...] = ()  # as stated; more than one, or one that the field lacks, needs asking
    rank: int = 0  # of two columns that mean one field, the lower is the likelier


@functools.lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:200])).casefold()
    spaced = re.sub(r"[$€£¥]", " usd ", spaced)
    plain = " ".join(re.findall(r"[^\W_]+", spaced.replace("%", " pct ").replace("#", " no ")))
    for phrase, meant in _PHRASES:
        plain = phrase.sub(meant, plain)
    return tuple(dict.fromkeys(plain.split()))


def units_of(field: Field) -> Units:
    return field.type.units if isinstance(field.type, Number) else {}


def stated_units(heading: Heading, field: Field) -> tuple[str, ...]:
    known = units_of(field)
    return tuple(word for word in words(heading.label) if word in known or (word == EITHER_TON and "tonnes" in known))


def takes_money(field: Field) -> bool:
    return field.unit.startswith("$")


def _is_other_figure(field: Field, text: str) -> bool:
    """Whether a heading makes its figures money, as "Fuel ($)" does, or the numbers of things, as "Tin #" does."""
    said = set(words(text))
    if not isinstance(field.type, Number) or takes_money(field):
        return False
    if said & MONEY_WORDS - set(words(f"{field.name} {field.label} {field.names}")):
        return True
    # After a weight, # stands for pounds.
    return bool(said & _IDENTIFIERS) and not (said & UNIT_WORDS or ("#" in text and units_of(field) == POUNDS))


def _keys(said: Sequence[str]) -> tuple[str, str]:
    """Neither the spacing of words nor their order matters."""
    return "".join(said), " ".join(sorted(said))


def _without(said: Sequence[str], dropped: Iterable[str]) -> list[str]:
    return [word for word in said if word not in dropped]


@functools.cache
def _vocabulary(kind_name: str) -> dict[str, tuple[str, int]]:
    """Key -> the field that it means, and its rank among that field's names."""
    spellings = [
        (words(spelling), name, rank)
        for name, field in KINDS[kind_name].fields().items()
        for rank, spelling in enumerate([name, field.label, *filter(None, field.names.split(","))])
    ]
    vocabulary: dict[str, tuple[str, int]] = {}
    for dropped in ((), _NOISE):
        for said, name, rank in spellings:
            for key in _keys(_without(said, dropped)):
                vocabulary.setdefault(key, (name, rank))
    vocabulary.pop("", None)
    return vocabulary


def meaning_of_words(kind: type[Record], said: Sequence[str]) -> Meaning | None:
    vocabulary = _vocabulary(kind.KIND)
    stated = tuple(word for word in said if word in UNIT_WORDS)
    # The last way is for "Tons (tonnes)" and "Miles km", where one unit is the heading and the other its unit.
    ways: tuple[Iterable[str], ...] = ((), _NOISE, stated, {*stated, *_NOISE}, stated[1:])
    for dropped in ways:
        for key in _keys(_without(said, dropped)):
            if key in vocabulary:
                name, rank = vocabulary[key]
                units = units_of(kind.fields()[name])
                own = tuple(word for word in stated if word in units or (word == EITHER_TON and "tonnes" in units))
                if all(word in own or word not in dropped for word in stated):
                    return Meaning(name, own, rank)
    return None


def meaning_of(kind: type[Record], heading: Heading) -> Meaning | None:
    if "deduction_lb" in kind.fields() and "pct" in (said := words(heading.label)):
        bare = meaning_of_words(kind, _without(said, ["pct"]))
        if bare and bare.field == "deduction_lb":
            return bare
    meaning = next(_meanings(kind, heading), None)
    if meaning and heading.group and not meaning.units and MONEY_WORDS & set(words(heading.group)):
        heading = heading._replace(parts=(heading.group, *heading.parts))
    return None if meaning and _is_other_figure(kind.fields()[meaning.field], heading.label) else meaning


def _meanings(kind: type[Record], heading: Heading) -> Iterator[Meaning]:
    fields, parts = kind.fields(), heading.parts
    if not parts:
        return
    if meaning := meaning_of_words(kind, words(" ".join([heading.group, *parts]))):
        yield meaning
    # The dollars of "Price ($/ton)" belong to the field.
    priced = meaning_of_words(kind, words(re.sub(r"[(\[]? ?(\$|USD).*", "", " ".join(parts))))
    if priced and takes_money(fields[priced.field]):
        yield priced
    for tried in dict.fromkeys([" ".join(parts), *reversed(parts)]):
        if meaning := meaning_of_words(kind, words(tried)):
            units = units_of(fields[meaning.field])
            below = words(" ".join(parts[parts.index(tried) + 1 :])) if tried in parts and units else ()
            above = [word for word in words(" ".join([heading.group, *parts])) if word in units]
            yield meaning._replace(units=(*meaning.units, *_without(below, _NOISE)) or tuple(above))
        # "Date (mm/dd/yy)", "Ticket (optional)". Beside a figure, the brackets may hold a unit that we lack.
        bare = meaning_of_words(kind, words(re.sub(r"[(\[].*", "", tried)))
        if bare and not isinstance(fields[bare.field].type, Number):
            yield bare


def resembled(kind: type[Record], heading: Heading, fields: Iterable[str]) -> str:
    """The one of these fields that a heading which we do not know may well mean, if any."""
    import difflib

    said = words(heading.label)
    if "per" in said or re.search(r"[/$]|price|cost|rate|amount|charge|limit|legal", heading.label.lower()):
        return ""
    keys = {key: name for key, (name, _) in _vocabulary(kind.KIND).items() if name in fields}
    close = difflib.get_close_matches("".join(said), keys, 1, 0.8)
    return next((keys[key] for key in (*close, *said) if key in keys), "")
