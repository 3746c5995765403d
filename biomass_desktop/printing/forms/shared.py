"""The parts that the forms have in common: their opening, reported values, notes and signature."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from reportlab.platypus import Flowable

from biomass_desktop.accounting.amounts import known, shown, total
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.accounting.trace import trace
from biomass_desktop.printing.closing import Amendment, Difference
from biomass_desktop.printing.document import PROGRAM, Running, facts, heading, note, paragraph, title
from biomass_desktop.printing.forms import accepted
from biomass_desktop.printing.forms.factors import departures, factor_cell
from biomass_desktop.printing.forms.inputs import Issue
from biomass_desktop.printing.forms.tables import NOT_GIVEN, Layout, figure, layout, lines, ratio, result
from biomass_desktop.printing.grid import Grid, GridColumn, Row
from biomass_desktop.printing.signature_block import publish
from biomass_desktop.printing.text import CAUTION, MUTED, Runs, Text, plain, rich
from biomass_desktop.records.wording import counted

PROTOCOL = "Biomass Waste for Energy protocol, Placer County"


def opening(
    form: str, issue: Issue, more: Sequence[tuple[str, Text]], report: Report | None = None, label_share: float = 0.3
) -> list[Flowable]:
    definition = issue.setup.definition
    editions = " and ".join(dict.fromkeys(each.factors.edition for each in report.active_months)) if report else ""
    pairs: list[tuple[str, Text]] = [
        ("Date", str(issue.when.date())),
        ("Project title", definition.title),
        ("Project developer", definition.developer or NOT_GIVEN),
        *more,
    ]
    if report:
        pairs += accepted.counts(issue.closing, report)
    if issue.closing.successor:
        pairs.append(("Successor project", issue.closing.successor))
    return [
        title(_name(form, issue)),
        note(f"{PROTOCOL}, edition {editions}" if editions else PROTOCOL),
        facts(pairs, label_share=label_share),
    ]


def warnings(report: Report, issue: Issue) -> Iterator[Flowable]:
    """What a reader must know before any figure."""
    if report.missing:
        yield paragraph(plain("This form is incomplete, and cannot be signed yet.", bold=True, colour=CAUTION))
        yield from (paragraph(plain(f"• {cause}", colour=CAUTION)) for cause in report.missing)
    for sentence in departures(report):
        yield paragraph(rich(sentence, bold=True, colour=CAUTION))
    if issue.closing.amendment:
        yield from _amendment(issue.closing.amendment)


def symbol(report: Report, key: str) -> Runs:
    key = "EF_diesel" if key == "EF_FF" else key
    return rich((QUANTITIES.get(key) or report.months[0].factor(key)).symbol, bold=True)


def reported(report: Report, key: str) -> Runs:
    """A row's value, and beneath it what helps to read it."""
    if key not in QUANTITIES:
        return factor_cell(report, key)
    detail = ""
    if key in ("BM_T_W", "BM_T_D") and isinstance(mean := ratio(report.total(key), report.total("loads")), Decimal):
        detail = f"{counted(known(report.total('loads')) or 0, 'load')}, mean {shown(mean)}"
    elif key in ("X_OB", "X_DD", "X_LF") and isinstance(dry := report[f"{key}_D"], Decimal):
        detail = f"{'est. ' * trace(report, f'{key}_D').estimated}{shown(dry)} by dry weight"
    elif key == "GHG_NET" and isinstance(tonnes := report["GHG_NET_TONNES"], Decimal):
        detail = f"{shown(tonnes)} metric tonnes"
    return lines(result(report, key, bold=key == "GHG_NET"), plain(detail, colour=MUTED) if detail else ())


def applies(report: Report, row: Layout) -> bool:
    return "when" not in row or any(report.total(key) != 0 for key in row["when"])


def estimated_shares(report: Report) -> str:
    def share(key: str, part: str, whole: str, unit: str) -> str:
        if report[key] is None:
            return f"No {unit}."
        if not isinstance(report[key], Decimal):
            return f"The share of {unit} is incomplete."
        of = (shown(report[each], QUANTITIES[each].places) for each in (part, whole))
        return f"{shown(report[key], 1)}% of the {unit} ({' of '.join(of)})."

    said = [share("X_EST_TONS", "BM_EST_D", "BM_T_D", "dry tons"), share("X_EST_MILES", "VM_EST", "VM", "miles")]
    for units, key, whose in ((report.machines, "V_FF", "machines'"), (report.vehicles, "V_TRANS", "vehicles'")):
        if part := known(ratio(total(line.estimated_gallons for line in units), report.total(key))):
            said.append(f"{shown(part * 100, 1)}% of the {whose} fuel.")
    if by_default := sum(not each.hhv_month and each.values["loads"] != 0 for each in report.months):
        said.append(f"The heating value of {counted(by_default, 'month')}.")
    return " ".join(said)


def notes(form: str, report: Report) -> list[Flowable]:
    texts = [
        "“est.” marks a figure that rests, in whole or in part, on an estimate: moisture or a heating value that was"
        " not measured, miles taken from round trips, or fuel taken from a rate. “—” marks a division by zero.",
        "Tons are US short tons of 2,000 lb. Figures are rounded only for printing, so a total may differ in its last"
        " digit from the sum of its printed parts. Equation numbers are those of edition 6.3.",
        *(each["text"] for each in layout("notes")["notes"] if form in each["forms"] and applies(report, each)),
    ]
    rows = [(f"{number}.", rich(text)) for number, text in enumerate(texts, 1)]
    return [
        *heading("Notes"),
        Grid([GridColumn(share=1), GridColumn(share=35)], rows, size=8.5, padding=1, ruled=False),
    ]


def finish(
    form: str,
    issue: Issue,
    story: Sequence[Flowable],
    period: str = "",
    after: Sequence[Flowable] = (),
    beneath: Sequence[Flowable] = (),
) -> bytes:
    # The period comes first, as it must survive the clipping of a long title.
    subject = " · ".join(filter(None, [period, issue.setup.definition.title]))
    running = Running(_name(form, issue), subject, f"{PROTOCOL} · {PROGRAM}")
    return publish(story, running, layout(form)["statement"], issue.identity, issue.when, beneath=beneath, after=after)


def _name(form: str, issue: Issue) -> str:
    amendment = issue.closing.amendment if form != "a" else None
    return str(layout(form)["name"]) + (f": Amendment {amendment.number}" if amendment else "")


def _amendment(amendment: Amendment) -> Iterator[Flowable]:
    replaced = f"amendment {amendment.number - 1}" if amendment.number > 1 else "the report first signed"
    yield from heading(f"What amendment {amendment.number} changes")
    yield paragraph(f"It replaces {replaced} for this period, which stays on record as it was.")
    if amendment.differences:
        columns = [
            GridColumn("Value", 4),
            *(GridColumn(each, 1.3, right=True) for each in ("Before", "Now", "Difference")),
        ]
        yield Grid(columns, map(_difference, amendment.differences), size=8.5)
    reasons = [("Reason", amendment.reason)] if amendment.reason else []
    causes = [("" if at else "Causes", cause) for at, cause in enumerate(amendment.causes)]
    if reasons or causes:
        yield facts([*reasons, *causes], label_share=0.12)


def _difference(difference: Difference) -> Row:
    before, after = difference.before, difference.after
    change = None if before is None or after is None else after - before
    quantity = QUANTITIES.get(difference.symbol)
    label = plain(difference.symbol)
    if quantity:
        unit = "" if quantity.unit == "loads" else f" ({quantity.unit})"
        label = rich(f"{quantity.symbol} ".lstrip(), bold=True) + rich(quantity.name + unit)
    places = quantity.places if quantity else None
    return [label, figure(before, places), figure(after, places), figure(change, places, bold=True)]
