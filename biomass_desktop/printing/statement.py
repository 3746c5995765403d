"""A statement, laid out so that its payee can check each line against a ticket with a calculator."""

from collections.abc import Iterator, Sequence

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.accounting.payments.money import dollars, figures
from biomass_desktop.accounting.payments.pricing import Line
from biomass_desktop.accounting.payments.statement import Entry, Statement, quantity_text, working
from biomass_desktop.printing.document import Running, facts, note, paragraph, render, title
from biomass_desktop.printing.forms.tables import layout, table
from biomass_desktop.printing.grid import Row, Shaded
from biomass_desktop.printing.text import CAUTION, MUTED, Text, plain
from biomass_desktop.records.payments import DRY_TON, TON_MILE
from biomass_desktop.records.wording import counted


def statement_pdf(statement: Statement) -> bytes:
    wording, party, name = layout("statement"), statement.party, statement.name
    heading = f"{wording['title']} {statement.number}" if statement.issued else wording["title"]
    priced = [one for one in statement.lines if one.line.per and not one.cause]
    lines = [one.line for one in priced]
    adjusted = [one for one in statement.lines if one.cause]
    typed = [one for one in statement.lines if not one.line.per and not one.cause]
    adjustments: list[Row] = [
        [one.line.date, one.line.ticket or name(one.line.unit), one.line.item, _change(one), shown(one.amount)]
        for one in adjusted
    ]
    others: list[Row] = [[one.line.date, one.line.item, one.line.description, shown(one.amount)] for one in typed]
    held = [[one.date, one.ticket, name(one.unit), name(one.source), one.item, one.cause] for one in statement.held]
    side = ("customer" if party.customer else "payee") + "_negative" * (statement.total < 0)
    owed = paragraph(plain(f"{wording['totals'][side]}: {dollars(abs(statement.total))}", bold=True), size=14)
    owed.spaceBefore = 8
    story = [
        title(heading),
        *([] if statement.issued else [note(wording["draft"])]),
        facts([(label, text) for label, text in _about(statement) if text], label_share=0.16),
        owed,
        *([note(f"Lines held for a later statement, and listed at the end: {len(held):,}.")] if held else []),
        *table("statement", "summary", list(_summary(statement)), size=9.5),
        *table("statement", "lines", _totalled(list(_lines(statement, lines)), priced, 12), size=8.5),
        *([note(_explanation(lines))] if lines else []),
        *table("statement", "adjustments", _totalled(adjustments, adjusted, 5)),
        *table("statement", "typed", _totalled(others, typed, 4)),
        *table("statement", "held", held),
    ]
    running = Running(heading, f"{party.name} · through {statement.through}", statement.issuer or statement.project)
    return render(story, running, draft=not statement.issued)


def _about(statement: Statement) -> Iterator[tuple[str, str]]:
    party = statement.party
    yield "To", f"{party.name}\n{party.address}".strip()
    yield "From", ", ".join(filter(None, [statement.issuer, statement.project]))
    tickets = len({one.line.record for one in statement.lines if one.line.source and not one.cause})
    yield "Work through", str(statement.through) + f", on {counted(tickets, 'ticket')}" * bool(tickets)
    if statement.issued:
        yield "Issued", f"{statement.issued}, with the reference {statement.reference}"
        yield "Due", "" if party.terms is None or statement.total <= 0 else str(statement.due)


def _summary(statement: Statement) -> Iterator[Row]:
    for one in statement.subtotals():
        yield [one.item, f"{one.lines:,}", quantity_text(one.quantity, one.per) if one.per else "", dollars(one.amount)]
    yield Shaded([plain("Total", bold=True), "", "", plain(dollars(statement.total), bold=True)])


def _lines(statement: Statement, lines: Sequence[Line]) -> Iterator[Row]:
    """A load is described once however many items it pays, so that the tickets can be counted off."""
    for before, line in zip([None, *lines], lines, strict=False):
        # Tons keep all their decimals, so that they give the quantity that is printed.
        load: list[Text] = [line.date, line.ticket, statement.name(line.unit), statement.name(line.source)]
        green = figures(line.green) if line.source else ""
        if before and before.record == line.record:
            load, green = ["", plain(line.ticket, colour=MUTED) if line.ticket else "", "", ""], ""
        basis = f"{shown(line.moisture)}%" * (line.per == DRY_TON), shown(line.miles, None) * (line.per == TON_MILE)
        quantity = quantity_text(line.quantity, line.per).split(" ", 1)
        amount = plain("min.\xa0" * line.minimum, colour=CAUTION) + plain(shown(line.amount))
        yield [*load, line.item, green, *basis, *quantity, figures(line.price), amount]


def _explanation(lines: Sequence[Line]) -> str:
    needs = {need for one in lines for need in ("always", one.per, "minimum" * one.minimum, "loads" * bool(one.source))}
    return " ".join(text for need, text in layout("statement")["explanations"].items() if need in needs)


def _change(entry: Entry) -> str:
    now = f"\nIt is{' now' * bool(entry.before)} {working(entry.now)}." if entry.now else ""
    return entry.cause + now


def _totalled(rows: list[Row], entries: Sequence[Entry], columns: int) -> list[Row]:
    if len(rows) < 2:
        return rows
    total = plain(shown(sum((one.amount for one in entries), ZERO)), bold=True)
    cells: list[Text] = [plain("Subtotal", bold=True), *[""] * (columns - 2), total]
    return [*rows, Shaded(cells)]
