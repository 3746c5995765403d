"""The fuel-origin worksheet: two shares of the plant's dry tons, by month and to date."""

from collections.abc import Sequence
from decimal import ROUND_DOWN, Decimal

from biomass_desktop.accounting.amounts import Amount, causes, shown, total
from biomass_desktop.accounting.fuel_origin import MET, UNDECIDED, Share, answers, origin
from biomass_desktop.accounting.month import SourceLine
from biomass_desktop.accounting.report import Report
from biomass_desktop.printing.forms.tables import NOT_GIVEN, figure, layout, remark, table
from biomass_desktop.printing.grid import Row, Shaded
from biomass_desktop.printing.text import Text, plain
from biomass_desktop.printing.worksheet import worksheet
from biomass_desktop.records.fuel_origin import ALL_FUEL, FuelOriginSettings
from biomass_desktop.records.period import month_name
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.wording import counted

_FORM = "fuel-origin"


def fuel_origin(report: Report, setup: Setup, settings: FuelOriginSettings, unread: Sequence[str]) -> bytes:
    wording = layout(_FORM)
    months: list[Row] = []
    so_far: list[SourceLine] = []
    for month in report.months:
        if delivered := [line for line in month.sources if line.loads]:
            so_far += delivered
            own, to_date = (origin(lines, setup.sources, settings) for lines in (delivered, so_far))
            tons = (own.dry, own.sustainable.tons, own.hazard.tons)
            shares = (own.sustainable, own.hazard, to_date.sustainable, to_date.hazard)
            first = figure(tons[0], estimated=bool(own.estimated))
            months.append([month_name(month.month), first, *map(figure, tons[1:]), *(_pct(one.pct) for one in shares)])
    whole = origin(so_far, setup.sources, settings)
    by_source: dict[str, list[SourceLine]] = {}
    for line in sorted(so_far, key=lambda line: line.name.casefold()):
        by_source.setdefault(line.source, []).append(line)
    silent = [id_ for id_ in by_source if None in answers(setup.sources.get(id_))]
    silent_tons = shown(total(line.dry for id_ in silent for line in by_source[id_]))
    cautions = [
        *unread,
        *causes(whole.dry),
        wording["unanswered"].format(sources=counted(len(silent), "source"), tons=silent_tons) * bool(silent),
        wording["estimated"].format(tons=shown(whole.estimated)) * bool(whole.estimated and not causes(whole.dry)),
    ]
    shares_rows = [
        _share(wording["sustainable"], whole.sustainable, ALL_FUEL),
        _share(wording["hazard"], whole.hazard, settings.hazard_base or ALL_FUEL),
    ]
    sums = (figure(tons, bold=True) for tons in (whole.dry, whole.sustainable.tons, whole.hazard.tons))
    last = Shaded([plain("To date", bold=True), *sums, "", "", _pct(whole.sustainable.pct), _pct(whole.hazard.pct)])
    body = [
        *table(_FORM, "shares", shares_rows if months else []),
        *table(_FORM, "months", [*months, last] if months else []),
        *table(_FORM, "sources", [_source(lines, setup) for lines in by_source.values()]),
    ]
    return worksheet(wording, setup.definition, report.period, cautions, body)


def _pct(value: Amount | None) -> str:
    """Rounded down, so that a share just short of what is asked never reads as enough."""
    if isinstance(value, Decimal):
        return f"{shown(value.quantize(Decimal('0.1'), ROUND_DOWN), 1)}%"
    return shown(value)


def _share(name: str, share: Share, base: str) -> Row:
    verdict: Text = plain("Met", bold=True) if share.verdict == MET else remark(share.verdict.capitalize())
    if share.verdict == UNDECIDED and isinstance(share.least, Decimal) and isinstance(share.most, Decimal):
        verdict = remark(f"Undecided: {_pct(share.least)} to {_pct(share.most)}")
    return [
        name,
        figure(share.tons),
        base.capitalize(),
        figure(share.base),
        _pct(share.pct),
        f"{share.asked:f}%",
        verdict,
    ]


def _source(lines: list[SourceLine], setup: Setup) -> Row:
    source = setup.sources.get(lines[0].source)
    texts = (source.supplier, source.permit) if source else ("", "")
    said = (source.sustainable_forestry, source.hazard_tier) if source else ("", "")
    dry = figure(total(line.dry for line in lines), estimated=any(line.unmeasured_wet for line in lines))
    return [lines[0].name, *texts, *(each.capitalize() or NOT_GIVEN for each in said), dry]
