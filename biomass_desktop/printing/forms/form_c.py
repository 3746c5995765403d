"""Form C, the period's report of its reduction."""

from collections.abc import Iterator, Mapping

from reportlab.platypus import Flowable

from biomass_desktop.accounting.amounts import known, shown, total
from biomass_desktop.accounting.formulas import readable
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.printing.closing import SignedMonth
from biomass_desktop.printing.document import heading, paragraph
from biomass_desktop.printing.forms import accepted, shared
from biomass_desktop.printing.forms.factors import factor_rows
from biomass_desktop.printing.forms.inputs import Issue
from biomass_desktop.printing.forms.tables import figure, layout, remark, result, table
from biomass_desktop.printing.grid import Grid, GridColumn, Row, Shaded
from biomass_desktop.printing.text import MUTED, Text, plain, rich
from biomass_desktop.records.period import Period, month_name

_MONTH_KEYS = ("loads", "BM_T_D", "GHG_BASE", "GHG_PROJ", "GHG_NET")


def form_c(issue: Issue, report: Report) -> bytes:
    period = report.period
    dates = [("Reporting period", f"{period.name} ({period.first_day} to {period.last_day})")]
    story = [
        *shared.opening("c", issue, dates, report),
        *_net(report),
        *accepted.summary(issue.closing.accepted),
        *shared.warnings(report, issue),
        *table("c", "parameters", list(_rows(report, "rows"))),
        *table("c", "added", list(_rows(report, "added"))),
        *table("c", "working", [_working(report, key) for key in ("GHG_BASE", "GHG_AUX", "GHG_PROJ", "GHG_NET")]),
        *_months(report, issue.closing.signed_months),
        *table("c", "factors", list(factor_rows(report, issue.setup))),
        *shared.notes("c", report),
    ]
    return shared.finish("c", issue, story, period.name)


def _net(report: Report) -> Iterator[Flowable]:
    net = result(report, "GHG_NET", bold=True)
    if (tonnes := known(report["GHG_NET_TONNES"])) is not None:
        net += rich(" tons CO2e", bold=True) + plain(f"  ({shown(tonnes)} metric tonnes)")
    yield Grid(
        [GridColumn(share=0.3), GridColumn(share=0.7)], [Shaded([plain("Net reduction", bold=True), net])], size=13
    )
    yield paragraph(plain(f"Estimated: {shared.estimated_shares(report)}", colour=MUTED), size=8.5)
    if report.why_negative:
        yield paragraph(rich(report.why_negative))


def _rows(report: Report, part: str) -> Iterator[Row]:
    for row in layout("c")[part]:
        if shared.applies(report, row):
            key = row["key"]
            cells = [
                shared.symbol(report, key),
                rich(row["description"]),
                rich(row["unit"]),
                shared.reported(report, key),
            ]
            yield Shaded(cells) if key == "GHG_NET" else cells


def _working(report: Report, key: str) -> Row:
    def number(name: str) -> str:
        text = shown(report[name])
        return f"({text})" if text.startswith("−") else text

    quantity = QUANTITIES[key]
    symbols = readable(quantity.equation, lambda name: QUANTITIES[name].symbol)
    equation = rich(f"{quantity.symbol} = {symbols}") + plain(f"  ({quantity.reference})", colour=MUTED)
    return [equation, readable(quantity.equation, number), result(report, key, bold=key == "GHG_NET")]


def _months(report: Report, signed: Mapping[str, SignedMonth] | None) -> list[Flowable]:
    if len(report.months) == 1:
        return []
    rows: list[Row] = []
    for account in report.months:
        month = Report(Period.month(account.month), [account])
        figures = (result(month, key) for key in _MONTH_KEYS)
        rows.append([month_name(account.month), *figures, *_as_signed(month, signed)])
    rows.append(
        Shaded([plain("Total", bold=True), *(result(report, key, bold=True) for key in _MONTH_KEYS), "", "", ""])
    )
    return [*table("c", "months", rows), *([] if signed is None else _reconciliation(report, signed))]


def _as_signed(month: Report, signed: Mapping[str, SignedMonth] | None) -> list[Text]:
    if signed is None:
        return ["", "", ""]
    if (one := signed.get(month.period.first)) is None:
        return ["", "", remark("not signed") if month.months[0].has_records else plain("no records", colour=MUTED)]
    net = one.net
    return [figure(net), figure(month.total("GHG_NET") - net), f"amendment {one.amendment}" if one.amendment else ""]


def _reconciliation(report: Report, signed: Mapping[str, SignedMonth]) -> list[Flowable]:
    as_signed = total(signed[each.month].net for each in report.months if each.month in signed)
    unsigned = total(each.values["GHG_NET"] for each in report.months if each.month not in signed)
    rows: list[Row] = [
        ["Sum of the months as they were signed", figure(as_signed)],
        ["Changes to those months since", figure(report.total("GHG_NET") - unsigned - as_signed)],
        ["Months that are not signed", figure(unsigned)],
        Shaded([plain("Net reduction of the period", bold=True), result(report, "GHG_NET", bold=True)]),
    ]
    grid = Grid([GridColumn(share=4), GridColumn(right=True)], rows, size=8.5)
    return [*heading("Reconciliation with the signed months, in tons CO2e", room=110), grid]
