"""What the forms say of the findings that the developer accepted, and of months that were not signed."""

from collections.abc import Iterator, Sequence

from reportlab.platypus import Flowable

from biomass_desktop.accounting.report import Report
from biomass_desktop.printing.closing import Accepted, Closing
from biomass_desktop.printing.document import paragraph
from biomass_desktop.printing.forms.tables import months_text, table
from biomass_desktop.printing.text import CAUTION, Text, plain
from biomass_desktop.records.wording import counted

ACCEPTED, UNSIGNED = "Accepted findings", "Unsigned months"

_MOST_CASES = 8  # in a line of the table; the cases of a longer finding go to the end of Form B


def counts(closing: Closing, report: Report) -> Iterator[tuple[str, Text]]:
    """For the top of a form, from where `verify` reads them back."""
    accepted = {each.code or each.finding for each in closing.accepted}
    waived = {each.code or each.finding for each in closing.accepted if each.waives}
    text = f"{len(accepted)}, including {counted(len(waived), 'waiver')}" if waived else str(len(accepted))
    still_open = f". Still open: {closing.still_open}" if closing.still_open else ""
    yield ACCEPTED, plain(text + still_open, bold=True, colour=CAUTION) if waived else text + still_open
    if len(report.months) > 1 and closing.signed_months is not None:
        worked = [each.month for each in report.months if each.has_records]
        unsigned = [month for month in worked if month not in closing.signed_months]
        text = f"{len(unsigned)} of {len(worked)} with records"
        if unsigned and (which := months_text(report, unsigned)):
            text += f" ({which})"
        yield UNSIGNED, plain(text, bold=True, colour=CAUTION) if unsigned else text


def summary(accepted: Sequence[Accepted]) -> Iterator[Flowable]:
    """For the first page of Form C. The waivers come before any reason, however long the reasons are."""
    for each in accepted:
        if each.waives:
            start = plain(f"Waived, section {each.section}. ", bold=True, colour=CAUTION)
            yield paragraph(start + plain(_line(each, "Form B"), colour=CAUTION))
    by_reason: dict[tuple[bool, str], list[str]] = {}
    for each in sorted(accepted, key=lambda each: not each.waives):
        by_reason.setdefault((each.waives, each.reason), []).append(each.finding)
    rows = [
        ["Waived" if waives else "Accepted", "; ".join(findings), reason]
        for (waives, reason), findings in by_reason.items()
    ]
    yield from table("c", "accepted", rows)


def in_full(accepted: Sequence[Accepted]) -> list[Flowable]:
    def finding(each: Accepted) -> Text:
        return plain("Waived. " * each.waives, bold=True, colour=CAUTION) + plain(_line(each, "the appendix"))

    ordered = sorted(accepted, key=lambda each: not each.waives)
    return table("b", "accepted", [[finding(each), each.section, each.reason] for each in ordered])


def appendix(accepted: Sequence[Accepted]) -> list[Flowable]:
    # A few cases to a row, since a row that is taller than a page is slow to divide.
    rows = [
        ["" if at else each.finding, "; ".join(each.cases[at : at + 200])]
        for each in accepted
        if len(each.cases) > _MOST_CASES
        for at in range(0, len(each.cases), 200)
    ]
    return table("b", "cases", rows, size=8)


def _line(each: Accepted, elsewhere: str) -> str:
    if len(each.cases) > _MOST_CASES:
        return f"{each.finding}. Each is listed in {elsewhere}."
    return f"{each.finding}: {'; '.join(each.cases)}." if each.cases else each.finding
