"""Users' text on its way to a spreadsheet, which must never take it for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

# Text that starts with the guard itself is guarded too, so that taking one guard off always restores it.
_LIKE_A_FORMULA = re.compile(r"['\s]*[-=+@＝＋－＠]")


def as_text(cell: str) -> str:
    """Text that is safe in a CSV file or on the clipboard. `from_text` undoes it."""
    return f"'{cell}" if _LIKE_A_FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell


def written(cell: object) -> str:
    """A str is users' text; a number or a date is written plainly, and None is an empty cell."""
    if isinstance(cell, str):
        return as_text(cell)
    return "" if cell is None else f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def clipboard_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as the tab-separated text that spreadsheets paste."""
    out = io.StringIO()
    csv.writer(out, delimiter="\t", lineterminator="\n").writerows(map(written, row) for row in rows)
    return out.getvalue()
