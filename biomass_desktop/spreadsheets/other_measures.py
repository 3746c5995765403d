"""Headings of figures that look like a field's, but would give a wrong total if they were taken for it."""

import re
from collections.abc import Iterable

from biomass_desktop.spreadsheets.mapped_column import MappedColumn

_LOAD, _WORK = ("gross_lb", "tare_lb", "net_lb", "green_tons"), ("hours", "miles", "start", "end")
_FUEL, _MOISTURE = ("gallons", "filled_gallons"), ("moisture_pct", "dry_basis_pct")
_HEAT = ("hhv_btu_per_dry_lb", "hhv_btu_per_wet_lb", "lhv_btu_per_dry_lb", "lhv_btu_per_wet_lb")
_PART = "is not the row's whole amount. Add a column with that"
_CONVERT = "is in a unit that import does not take. Convert it first"

# The fields, the words in a heading, and what is to be said of such a column. Nothing is said of another thing.
_OTHERS = (
    (_LOAD, r"dry|bd|bdts?|od|odt", "is a dry weight, and a load needs its green weight. Add a column with that"),
    (_LOAD, r"yards?|yds?|yd3|cy|m3|cubic|cords?|mbf", "is a volume, and a load needs its weight"),
    (_LOAD, r"cwt|hundredweight|long|\d*000s?", _CONVERT),
    ((*_LOAD, *_WORK), r"avg|average|(one|each|1) way", _PART),
    ((*_LOAD, *_WORK), r"est|estimated|target|planned|budget|ytd|cumulative|running total", ""),
    (_WORK, r"mins?|minutes", _CONVERT),
    (_WORK, r"trips|loads|down|downtime|idle|standby|repairs?", ""),
    (_FUEL, r"imp|imperial|uk", _CONVERT),
    (_FUEL, r"def|adblue|(?<!fuel )oil|hydraulic|coolant|grease|water|level|pct", ""),
    (
        (*_MOISTURE, "dry_g"),
        r"solids?|dry matter|dm|^pct dry$|^dry pct$|dryness",
        "is the dry share. Add a column of moisture, 100 less that",
    ),
    (_MOISTURE, r"residual|inherent|air dried", "is only part of the moisture. Use the laboratory's total moisture"),
    (_MOISTURE, r"ash|volatiles?", ""),
    (_HEAT, r"maf|daf|ash free|air dr(y|ied)|adb?", "is on another basis. Use the laboratory's dry result"),
    (_HEAT, r"k?cal|mmbtu|gj|kwh", _CONVERT),
)


def objection(column: MappedColumn, field: str, columns: Iterable[MappedColumn]) -> str | None:
    """Why the column cannot hold that field, as a sentence. It is empty for another thing, and None if it can."""
    for fields, signs, cause in _OTHERS:
        if field in fields and re.search(rf"\b({signs})\b", column.said):
            return cause and f"C{column.name[1:]} {cause}."
    counts = (each.field.name == "loads" or re.search(r"\b(trips|loads)\b", each.said) for each in columns)
    is_part = field in (*_LOAD, *_WORK) and re.search(r"\bper (?!day)|\b(round trip|rt)\b", column.said) and any(counts)
    return f"C{column.name[1:]} {_PART}." if is_part else None
