"""Statements as PDFs, as files for the accounts, and as JSON."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

from biomass_desktop.accounting.payments.statement import Statement
from biomass_desktop.errors import Refused
from biomass_desktop.files import file_name, write_whole
from biomass_desktop.project.payments.books import Books
from biomass_desktop.project.payments.statements import issued_twice
from biomass_desktop.records.payments import Issued, Party
from biomass_desktop.spreadsheets import bills

FORMATS = {"pdf": ".pdf", "csv": ".csv", "iif": ".iif", "xero": ".csv"}  # and the ending of each one's file


def stem(statement: Statement) -> str:
    number = statement.number if statement.issued else f"draft through {statement.through}"
    return file_name(f"{statement.party.name} statement {number}")


def pdf(statement: Statement) -> tuple[str, bytes]:
    from biomass_desktop.printing.statement import statement_pdf

    return f"{stem(statement)}.pdf", statement_pdf(statement)


def format_for(path: Path, chosen: str | None = None) -> str:
    """The ending must fit, which also keeps a slip from replacing a project file."""
    ending = path.suffix.lower()
    if (format_ := chosen or ending[1:]) not in FORMATS or FORMATS[format_] != ending:
        wanted = FORMATS[chosen] if chosen else ".pdf, .csv or .iif"
        raise Refused(f"The name {path.name} must end in {wanted}.")
    if not path.parent.is_dir():
        raise Refused(f"The folder {path.parent} is not there.")
    return format_


def require_settled(books: Books, statements: Sequence[Statement]) -> None:
    """Of a statement that was issued twice, the version on show may not be the one that was sent."""
    for one in statements:
        if one.issued and (saved := books.get(Issued, Issued.id_of(one.party_id, one.number))) and saved.conflict:
            raise Refused(issued_twice(one.number, books.party_name(one.party_id)))


def export(books: Books, statements: Sequence[Statement], path: Path, chosen: str | None = None) -> None:
    require_settled(books, statements)
    if (format_ := format_for(path, chosen)) == "pdf":
        (statement,) = statements
        content = pdf(statement)[1]
    else:
        write = {"csv": bills.lines_csv, "iif": bills.iif, "xero": bills.xero_csv}[format_]
        content = write([_with_account(books, one) for one in statements])
    write_whole(path, content)


def _with_account(books: Books, statement: Statement) -> Statement:
    """The account is not printed, and is often filled in only when the first export needs it."""
    now = books.get(Party, statement.party_id)
    party = Party(**{**vars(statement.party), "account": now.record.account}) if now else statement.party
    return dataclasses.replace(statement, party=party)


def as_json(statement: Statement) -> dict[str, object]:
    """Figures are still decimals."""
    return {
        "payee": statement.party.name,
        "customer": statement.party.customer,
        "number": statement.number,
        "through": str(statement.through),
        "issued": statement.issued and str(statement.issued),
        "total": statement.total,
        "lines": [bills.line_fields(statement, one) for one in statement.lines],
        "held": [{**bills.subject_fields(statement, one), "cause": one.cause} for one in statement.held],
    }
