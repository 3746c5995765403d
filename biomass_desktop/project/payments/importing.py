"""Importing a table of prices: all of it, or nothing."""

import contextlib
from dataclasses import dataclass, field

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.payments import wording
from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.project.project import Project
from biomass_desktop.records.payments import Party, Price
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.price_table import PriceRow, column_name, read_prices
from biomass_desktop.spreadsheets.readers.table_file import TableFile

_MOST_PROBLEMS = 20
_TERMS = ("price", "per", "minimum")


@dataclass
class PriceImport:
    note: str = ""  # on how the file was read
    new: int = 0
    known: int = 0
    parties: list[str] = field(default_factory=list)  # the names of new ones
    items: list[str] = field(default_factory=list)  # a sentence for each new item of a party that had prices
    changed: list[str] = field(default_factory=list)  # a sentence for each price that differs from the project's

    def summary(self) -> list[str]:
        lines = {
            self.note: self.note,
            f"New: {counted(self.new, 'price') if self.new else 'nothing'}.": True,
            f"New parties: {', '.join(self.parties)}.": self.parties,
            f"Already in the project: {counted(self.known, 'price')}.": self.known,
        }
        return [line for line, applies in lines.items() if applies] + self.items + self.changed


class _DryRun(Exception):
    pass


def import_prices(
    project: Project, file: TableFile, choices: Choices | None = None, *, save: bool = True
) -> PriceImport:
    """A price that the project has with other terms is changed only with `choices.apply_changes`."""
    choices, result, setup = choices or Choices(), PriceImport(), project.setup
    with contextlib.suppress(_DryRun), changing(project) as books:
        names = [one.name for one in setup.named.values()] + [one.record.name for one in books.parties()]
        problems = []
        seen: dict[str, tuple[int, Price]] = {}
        rows, result.note = read_prices(file, choices, setup.definition.date_order, names)
        for row in rows:
            try:
                _take(books, row, seen, result, apply_changes=choices.apply_changes)
            except FieldError as error:
                column = "payee" if error.field == "name" else column_name(error.field)
                problems.append(f"Row {row.number}, {column}: {str(error).partition(': ')[2]}")
            except Refused as refusal:
                problems.append(f"Row {row.number}, {refusal}")
        if problems:
            more = [f"And {len(problems) - _MOST_PROBLEMS:,} more."] * (len(problems) > _MOST_PROBLEMS)
            raise Refused("\n".join([f"{file.name} was not imported.", *problems[:_MOST_PROBLEMS], *more]))
        if not save:
            raise _DryRun
    return result


def _take(
    books: Books, row: PriceRow, seen: dict[str, tuple[int, Price]], result: PriceImport, *, apply_changes: bool
) -> None:
    if row.problem:
        raise Refused(row.problem)
    if not row.typed.get("per"):
        raise Price.fields()["per"].error("the price has no unit. Write dry ton, green ton, load, ton-mile or hour.")
    if name := row.typed.get("party"):
        if not (party := books.find_party(name)):
            books.add(Party, {"name": name, "customer": "yes" * row.customer})
            result.parties.append(name)
        elif row.customer and not party.record.customer:
            raise Refused(f"customer: {party.record.name} is a payee in this project.")
    values = books.cleaned(Price, row.typed)
    price = Price.checked(values)
    number, first = seen.setdefault(price.identity(), (row.number, price))
    if _terms(first) != _terms(price):
        cause = f"it ties with row {number}, which has the same payee, item, day and limits. Keep one of them."
        raise price.error("price", cause)
    if not (twin := next(iter(books.twins(price)), None)):
        if books.party_name(price.party) not in result.parties and (
            further := wording.further_item(books, price.party, price.item)
        ):
            result.items.append(further)
        books.add(Price, values)
        result.new += 1
    elif _terms(twin.record) == _terms(price):
        result.known += 1
    else:
        result.changed.append(
            f"Row {row.number}: {wording.summary(books, twin.record)} is {wording.terms(price)} in the table."
        )
        if apply_changes:
            books.correct(twin.id, {name: values.get(name, "") for name in _TERMS})


def _terms(price: Price) -> tuple[object, ...]:
    return price.price, price.per, price.minimum or 0
