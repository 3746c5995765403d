"""The result of comparing somebody else's list of tickets with the project's."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.printing.document import Running, facts, note, paragraph, render, title
from biomass_desktop.printing.forms.tables import figure, layout, remark, table
from biomass_desktop.printing.grid import Row
from biomass_desktop.printing.text import plain

_FORM = "reconciliation"


class Difference(NamedTuple):
    outcome: str
    date: str
    ticket: str
    truck: str
    rows: str  # of the list
    there: Decimal | None  # green tons
    here: Decimal | None
    green_at_stake: Decimal
    dry_at_stake: Decimal | None
    detail: str


def reconciliation(
    about: Sequence[tuple[str, str]],
    verdict: str,
    notes: Sequence[str],
    sums: Sequence[tuple[str, int, Decimal, Decimal | None]],
    differences: Sequence[Difference],
) -> bytes:
    """The first of `about` names the project."""
    wording = layout(_FORM)
    outcomes: list[Row] = [[name, f"{count:,}", figure(green), figure(dry)] for name, count, green, dry in sums]
    rows: list[Row] = [
        [*one[:5], *map(figure, (one.there, one.here, one.green_at_stake, one.dry_at_stake)), one.detail]
        for one in differences
    ]
    story = [
        title(wording["title"]),
        note(wording["about"]),
        facts(about, label_share=0.18),
        paragraph(plain(verdict, bold=True)),
        *(paragraph(remark(text)) for text in notes),
        *table(_FORM, "outcomes", outcomes),
        *table(_FORM, "differences", rows, size=8),
    ]
    return render(story, Running(wording["title"], about[0][1]))
