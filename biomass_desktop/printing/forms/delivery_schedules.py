"""Form B's schedules of sources, loads, moisture samples and heating values."""

from collections.abc import Iterator
from decimal import Decimal

from reportlab.platypus import Flowable

from biomass_desktop.accounting.amounts import Amount, shown, total
from biomass_desktop.accounting.lines import LoadLine, why_uncounted
from biomass_desktop.accounting.month import SourceLine
from biomass_desktop.accounting.report import Report
from biomass_desktop.printing.forms.inputs import Records
from biomass_desktop.printing.forms.tables import (
    figure,
    months_text,
    optional,
    remark,
    result,
    table,
    unsettled,
)
from biomass_desktop.printing.grid import Row, Shaded
from biomass_desktop.printing.text import plain
from biomass_desktop.records.base import Saved
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.setup import Setup

_LISTED = 8  # points


def schedules(setup: Setup, report: Report, records: Records) -> list[Flowable]:
    loads = [_load(setup, line) for line in records.loads if not line.saved.record.direction]
    heating_values = [_heating_value(report, each) for each in records.heating_values]
    return [
        *table("b", "sources", list(_sources(setup, report)), size=_LISTED),
        *table("b", "estimates", list(_estimates(report)), size=_LISTED),
        *table("b", "loads", [*loads, *_load_totals(report, records)] if loads else [], size=_LISTED),
        *table("b", "samples", list(_samples(setup, records)), size=_LISTED),
        *table("b", "heating_values", heating_values, size=_LISTED),
    ]


def _sources(setup: Setup, report: Report) -> Iterator[Row]:
    """A line for each source, and another whenever its shares or its round trip changed."""
    found: dict[str, dict[tuple[tuple[Amount, ...], Decimal | None, str], dict[str, SourceLine]]] = {}
    for month in report.months:
        for line in month.sources:
            terms = line.shares, setup.rate_in(line.source, month.month), why_uncounted(line)
            found.setdefault(line.source, {}).setdefault(terms, {})[month.month] = line
    for source_id in sorted(found, key=lambda each: setup.name(each).casefold()):
        for (shares, round_trip, uncounted), by_month in found[source_id].items():
            lines = by_month.values()
            yield [
                setup.name(source_id),
                months_text(report, list(by_month)) if len(found[source_id]) > 1 else "",
                f"{sum(line.loads for line in lines):,}",
                figure(total(line.wet for line in lines)),
                figure(total(line.dry for line in lines), estimated=any(line.unmeasured_wet for line in lines)),
                *("" if uncounted else figure(share, None) for share in shares),
                optional(round_trip),
                remark(uncounted),
            ]


def _estimates(report: Report) -> Iterator[Row]:
    for month in report.months:
        for line in month.sources:
            if line.unmeasured_wet:
                yield [
                    month.month,
                    line.name,
                    figure(line.unmeasured_wet),
                    figure((1 - line.dry_fraction) * 100, estimated=True),
                    figure(line.estimated_dry, estimated=True),
                    line.estimate_basis,
                    remark(why_uncounted(line)),
                ]


def _load(setup: Setup, line: LoadLine) -> Row:
    load = line.saved.record
    marks = why_uncounted(line), unsettled(line.saved)
    who = [str(load.date), _ticket(load), setup.name(load.truck), setup.name(load.source), load.landing]
    weights = [optional(load.gross_lb, 0), optional(load.tare_lb, 0)]
    if load.rejected:
        return [*who, "0", *weights, "", "", "", remark(f"rejected: {load.rejected}", *marks)]
    deducted = f"less {shown(load.deduction_lb, 0)} lb {load.deduction_reason}".strip() if load.deduction_lb else ""
    composite = "composite sample" if line.saved.derived["composite"] else ""
    return [
        *who,
        str(load.vans),
        *weights,
        shown(line.wet),
        figure(line.moisture, estimated=line.estimated),
        figure(line.dry, estimated=line.estimated),
        remark(deducted, "left partly loaded" * load.partly_unloaded, composite, *marks),
    ]


def _load_totals(report: Report, records: Records) -> Iterator[Row]:
    loads, wet, moisture, dry = (result(report, key, bold=True) for key in ("loads", "BM_T_W", "M", "BM_T_D"))
    yield Shaded(
        [plain("Total", bold=True), "", "", plain("Eligible", bold=True), "", loads, "", "", wet, moisture, dry, ""]
    )
    if report["ineligible_loads"]:
        loads, wet = result(report, "ineligible_loads"), result(report, "BM_INELIGIBLE_W")
        linked = any(line.linked for month in report.months for line in month.sources)
        yield Shaded(["Total", "", "", "Not eligible" + " or linked" * linked, "", loads, "", "", wet, "", "", ""])


def _ticket(record: Load | Sample) -> str:
    return f"{record.ticket} ({record.scale})" if record.ticket and record.scale else record.ticket


def _samples(setup: Setup, records: Records) -> Iterator[Row]:
    loads = {line.saved.id: line for line in records.loads}
    for saved in records.samples:
        sample, line = saved.record, loads.get(saved.derived["of_load"] or "")
        load = line.saved.record if line else None
        yield [
            str(sample.date),
            _which(setup, load) if load else _ticket(sample) or _covered(setup, sample),
            optional(sample.wet_g, _places(sample.wet_g)),
            optional(sample.dry_g, _places(sample.dry_g)),
            optional(sample.pan_g, _places(sample.pan_g)),
            optional(sample.moisture, 2),
            sample.method,
            sample.place,
            remark(
                "not used: no dry weight yet" if sample.moisture is None else "",
                _use(sample, line),
                unsettled(saved),
            ),
        ]
    for line in records.loads:
        load = line.saved.record
        if load.moisture_pct is not None and load.is_delivery:
            yield [
                str(load.date),
                _which(setup, load),
                "",
                "",
                "",
                shown(load.moisture_pct),
                "",
                "",
                "given on the load",
            ]


def _covered(setup: Setup, sample: Sample) -> str:
    return f"{setup.name(sample.source)}, {sample.covers_from} to {sample.covers_to}" if sample.is_composite else ""


def _use(sample: Sample, line: LoadLine | None) -> str:
    if line is None:
        return "composite" if sample.is_composite else "not used: no such load"
    return "not used: not delivered" if not line.saved.record.is_delivery else why_uncounted(line)


def _which(setup: Setup, load: Load) -> str:
    return _ticket(load) or f"{setup.name(load.source)}, {load.date}"


def _places(grams: Decimal | None) -> int | None:
    """One decimal, as a bench balance reads, unless the weight has more."""
    return 1 if grams is not None and grams == round(grams, 1) else None


def _heating_value(report: Report, saved: Saved[HeatingValue]) -> Row:
    sample = saved.record
    stated = [
        f"{field.label}: {saved.values[name]}" + ("" if " " in saved.values[name] else f" {field.unit}")
        for name, field in sample.fields().items()
        if field.unit and name in saved.values
    ]
    return [
        str(sample.date),
        sample.lab,
        "; ".join(stated),
        shown(sample.hhv, 0),
        sample.method,
        sample.place,
        remark("" if sample.date in report.period else "carried forward", unsettled(saved)),
    ]
