"""An issued statement as it is kept. It holds its own names and figures, so it prints the same for ever."""

from decimal import Decimal
from typing import Any

from biomass_desktop.accounting.payments.pricing import HeldLine, Line
from biomass_desktop.accounting.payments.statement import Entry, Statement
from biomass_desktop.database.private.store import UPDATE
from biomass_desktop.errors import Refused
from biomass_desktop.records.base import Values
from biomass_desktop.records.payments import Issued, Party

_LAYOUT = 1


def detail_of(statement: Statement, party: Values) -> dict[str, object]:
    return {
        "layout": _LAYOUT,
        "party": party,
        "issuer": statement.issuer,
        "project": statement.project,
        "entries": [[_row(one.now), _row(one.before), one.cause] for one in statement.entries],
        "held": statement.held,
        "names": statement.names,
        "settled": statement.settled,
    }


def statement_from(issued: Issued, detail: Any) -> Statement:
    if detail["layout"] > _LAYOUT:
        raise Refused(UPDATE)
    return Statement(
        party_id=issued.party,
        party=Party.read(detail["party"]),
        issuer=detail["issuer"],
        project=detail["project"],
        number=issued.number,
        through=issued.through,
        entries=[Entry(_line(now), _line(before), cause) for now, before, cause in detail["entries"]],
        held=[HeldLine(*row) for row in detail["held"]],
        names=detail["names"],
        issued=issued.date,
        settled=detail["settled"],
    )


def _row(line: Line | None) -> list[object] | None:
    return [str(cell) if isinstance(cell, Decimal) else cell for cell in line] if line else None


def _line(row: Any) -> Line | None:
    if not row:
        return None
    *about, amount, per, quantity, price, minimum, green, miles, moisture, description = row
    figures = Decimal(amount), per, Decimal(quantity), Decimal(price), minimum, *map(Decimal, (green, miles, moisture))
    return Line._make((*about, *figures, description))
