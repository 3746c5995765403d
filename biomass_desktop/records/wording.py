"""Records and their values as people read them."""

import re
from decimal import Decimal

from biomass_desktop.records import types
from biomass_desktop.records.base import LIVE, MOVED, NAMED_KINDS, VOID, WITHDRAWN, Field, Record, Saved, Values
from biomass_desktop.records.closing import Exact
from biomass_desktop.records.people import Codes
from biomass_desktop.records.setup import Setup

STATE_WORDS = {LIVE: "", VOID: "Void", MOVED: "Replaced", WITHDRAWN: "Withdrawn"}

_TELLING = ("ticket", "name", "machine", "vehicle", "source", "period", "date", "month")


def value_text(field: Field, text: str, setup: Setup) -> str:
    if isinstance(field.type, types.Ref) and field.type.kind in NAMED_KINDS:
        return setup.name(text)
    if isinstance(field.type, types.Number) and text:
        digits, _, unit = text.partition(" ")
        return f"{' + '.join(f'{Decimal(part):,f}' for part in digits.split('+'))} {unit}".strip()
    if isinstance(field.type, Exact) and text:
        return f"{Decimal(text):,.2f}"
    if isinstance(field.type, Codes) and text:
        return f"{text[:16]}…"
    return " ".join(text.splitlines())


def describe(record: Saved[Record], setup: Setup) -> str:
    """Such as "Load: 000981, Peña Flat, 2025-11-01"."""
    fields, title = record.record.fields(), record.record.TITLE
    parts = [value_text(fields[name], record.values[name], setup) for name in _TELLING if name in record.values]
    return f"{title[0].upper()}{title[1:]}: {', '.join(parts)}".removesuffix(": ")


def change_text(field: Field, before: Values, after: Values, setup: Setup) -> str:
    """Such as "Gross: 78,240 → 78,420"."""
    old, new = (value_text(field, values.get(field.name, ""), setup) or "blank" for values in (before, after))
    return f"{field.label}: {old} → {new}"


def plural(noun: str, count: object = 2) -> str:
    """Such as "sets of parameters" or "mileage entries"."""
    head, of, rest = noun.partition(" of ")
    return noun if count == 1 else re.sub(r"(?<=[^aeiou])y$", "ie", head) + f"s{of}{rest}"


def counted(count: int | Decimal, noun: str) -> str:
    return f"{count:,.0f} {plural(noun, count)}"
