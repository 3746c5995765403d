"""Statements for the accounts: their lines as CSV, and bills for QuickBooks Desktop and Xero."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from biomass_desktop.accounting.payments.pricing import HeldLine, Line
from biomass_desktop.accounting.payments.statement import Entry, Statement, Subtotal, quantity_text
from biomass_desktop.errors import Refused
from biomass_desktop.spreadsheets.escaping import as_text, written

_IIF_COLUMNS = "TRNSTYPE DATE ACCNT NAME AMOUNT DOCNUM MEMO"
# By whether the party is a customer, and whether the total is below zero.
_IIF_TYPES = {
    (False, False): "BILL",
    (False, True): "BILL REFUND",
    (True, False): "INVOICE",
    (True, True): "CREDIT MEMO",
}
_XERO_COLUMNS = (
    "*ContactName *InvoiceNumber *InvoiceDate *DueDate Description *Quantity *UnitAmount *AccountCode *TaxType"
)


def subject_fields(statement: Statement, line: Line | HeldLine) -> dict[str, object]:
    return {
        "date": line.date,
        "ticket": line.ticket,
        "item": line.item,
        "source": statement.name(line.source),
        "truck": statement.name(line.unit) if line.source else "",
        "machine": "" if line.source else statement.name(line.unit),
    }


def line_fields(statement: Statement, entry: Entry) -> dict[str, object]:
    """What CSV and JSON say of a line. An adjustment has today's figures, and the difference as its amount."""
    line, priced = entry.line, entry.now if entry.line.per else None
    return {
        **subject_fields(statement, line),
        "quantity": priced and priced.quantity,
        "per": line.per,
        "price": priced and priced.price,
        "minimum_applied": bool(priced and priced.minimum),
        "adjustment": bool(entry.cause),
        "earlier_amount": entry.before and entry.before.amount,
        "amount": entry.amount,
        "note": " ".join(filter(None, [line.description, entry.cause])),
    }


def _csv(rows: Iterable[Iterable[object]], encoding: str) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows(map(written, row) for row in rows)
    return out.getvalue().encode(encoding)


def lines_csv(statements: Sequence[Statement]) -> bytes:
    rows = [
        {"party": one.party.name, "statement": one.number if one.issued else "draft", **line_fields(one, entry)}
        for one in statements
        for entry in one.lines
    ]
    if not rows:
        raise Refused("There are no lines to export.")
    body = (["yes" * cell if isinstance(cell, bool) else cell for cell in row.values()] for row in rows)
    return _csv([rows[0], *body], "utf-8-sig")


def _description(subtotal: Subtotal) -> str:
    return f"{subtotal.item}, {quantity_text(subtotal.quantity, subtotal.per)}" if subtotal.per else subtotal.item


def _require_issued(statements: Sequence[Statement]) -> None:
    if not all(one.issued for one in statements):
        raise Refused(
            "Only an issued statement can go to the accounts, or its loads could be paid twice. Issue it first."
        )


def iif(statements: Sequence[Statement]) -> bytes:
    _require_issued(statements)
    columns = _IIF_COLUMNS.split()
    rows: list[Sequence[str | Decimal]] = [["!TRNS", *columns, "DUEDATE"], ["!SPL", *columns], ["!ENDTRNS"]]
    rows += [row for one in statements for row in _transaction(one)]
    return "".join("\t".join(map(_iif_cell, row)) + "\r\n" for row in rows).encode("cp1252", "replace")


def _transaction(statement: Statement) -> Iterator[Sequence[str | Decimal]]:
    party, reference = statement.party, statement.reference
    start = _IIF_TYPES[party.customer, statement.total < 0], f"{statement.date:%m/%d/%Y}"
    sign, ledger, usual = (
        (1, "Accounts Receivable", "Sales") if party.customer else (-1, "Accounts Payable", "Purchases")
    )
    memo = f"Statement {statement.number} through {statement.through}"
    yield "TRNS", *start, ledger, party.name, sign * statement.total, reference, memo, f"{statement.due:%m/%d/%Y}"
    for one in statement.subtotals():
        yield "SPL", *start, party.account or usual, "", -sign * one.amount, reference, _description(one)
    yield ("ENDTRNS",)


def _iif_cell(cell: str | Decimal) -> str:
    """IIF has no way to escape a quotation mark, and is in the Windows code page."""
    if isinstance(cell, Decimal):
        return f"{cell or abs(cell):.2f}"
    letters = (one if one.encode("cp1252", "ignore") else unicodedata.normalize("NFKD", one)[0] for one in cell)
    text = as_text("".join(letters).replace('"', "'"))
    return f'"{text}"' if "," in text or ";" in text else text


def xero_csv(statements: Sequence[Statement]) -> bytes:
    """Each quantity is 1, as Xero would otherwise multiply and round for itself."""
    _require_issued(statements)
    if len({one.party.customer for one in statements}) > 1:
        raise Refused("Xero imports bills and sales invoices apart. Export payees and customers one after the other.")
    rows: list[Sequence[object]] = [_XERO_COLUMNS.split()]
    for statement in statements:
        party = statement.party
        start = party.name, statement.reference, f"{statement.date:%m/%d/%Y}", f"{statement.due:%m/%d/%Y}"
        rows += [
            (*start, _description(one), 1, one.amount, party.account, "Tax Exempt") for one in statement.subtotals()
        ]
    return _csv(rows, "utf-8")
