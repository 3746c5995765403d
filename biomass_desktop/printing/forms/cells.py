"""Figures and remarks as they are printed in a cell."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from biomass_desktop.accounting.amounts import Amount, Missing, shown
from biomass_desktop.accounting.report import Report
from biomass_desktop.accounting.trace import trace
from biomass_desktop.printing.text import CAUTION, INK, MUTED, Runs, Text, plain
from biomass_desktop.records.base import Record, Saved

NOT_GIVEN = plain("Not given", colour=MUTED)
NOT_ELIGIBLE = "not eligible"


def figure(value: Amount | None, places: int | None = 2, *, estimated: bool = False, bold: bool = False) -> Runs:
    """The mark of an estimate goes first, so that a column's digits stay in line."""
    mark = plain("est.\xa0", colour=CAUTION) if estimated and isinstance(value, Decimal) else ()
    return mark + plain(shown(value, places), bold=bold, colour=CAUTION if isinstance(value, Missing) else INK)


def result(report: Report, key: str, *, bold: bool = False) -> Runs:
    traced = trace(report, key)
    return figure(traced.value, traced.places, estimated=traced.estimated, bold=bold)


def optional(value: Decimal | None, places: int | None = None) -> str:
    return "" if value is None else shown(value, places)


def ratio(dividend: Amount, divisor: Amount) -> Amount | None:
    return None if divisor == 0 else divisor if isinstance(divisor, Missing) else dividend / divisor


def remark(*remarks: str) -> Text:
    """What the reader should not miss about a line."""
    return plain("; ".join(filter(None, remarks)), bold=True, colour=CAUTION) if any(remarks) else ""


def unsettled(saved: Saved[Record]) -> str:
    return "in conflict" if saved.conflict else "provisional" if saved.provisional else ""


def lines(*parts: Runs) -> Runs:
    """One under another."""
    return tuple(run for part in parts if part for run in plain("\n") + part)[1:]


def count(number: Amount | int, noun: str) -> str:
    digits = f"{number:,}" if isinstance(number, int) else shown(number, 0)
    return f"{digits} {noun}{'' if number == 1 else 's'}"


def months_text(report: Report, months: Sequence[str]) -> str:
    """Some of a period's months, as runs. Nothing, if they are all that have records."""
    active = [each.month for each in report.active_months]
    if set(active) <= set(months):
        return ""
    runs = [list(run) for chosen, run in groupby(active, months.__contains__) if chosen]
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)
