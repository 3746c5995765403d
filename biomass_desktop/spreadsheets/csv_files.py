"""Records as CSV files that import back to the same records."""

import csv
import io
import itertools
from collections.abc import Iterable

from biomass_desktop.records.base import NAMED_KINDS, Record, Saved
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.escaping import as_text
from biomass_desktop.spreadsheets.targets import ID, template_fields


def _encoded(rows: Iterable[Iterable[str]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows(rows)
    return out.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def csv_bytes(kind: type[Record], records: Iterable[Saved[Record]], setup: Setup) -> bytes:
    """Values are written as they were entered, units and all. The id keeps a record from being added twice."""
    named = {name for name, target in kind.references().items() if target in NAMED_KINDS}
    fields = list(kind.fields())

    def row(saved: Saved[Record]) -> list[str]:
        values = {name: setup.name(text) if name in named else text for name, text in saved.values.items()}
        return [*(as_text(values[name]) if name in values else "" for name in fields), saved.id]

    return _encoded(itertools.chain([[*fields, ID]], map(row, records)))


def blank_csv(kind: type[Record]) -> bytes:
    return _encoded([[field.name for field in template_fields(kind)]])
