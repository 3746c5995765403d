"""Form B, the period's monitoring record."""

from collections.abc import Iterator, Sequence

from biomass_desktop.accounting.amounts import known, shown, total
from biomass_desktop.accounting.report import Report
from biomass_desktop.printing.document import facts, heading
from biomass_desktop.printing.forms import accepted, delivery_schedules, fleet_schedules, shared
from biomass_desktop.printing.forms.inputs import Issue, Records
from biomass_desktop.printing.forms.measured import how_measured
from biomass_desktop.printing.forms.tables import NOT_GIVEN, figure, layout, lines, months_text, table
from biomass_desktop.printing.text import MUTED, Runs, Text, plain, rich
from biomass_desktop.records.wording import counted


def form_b(issue: Issue, report: Report, records: Records) -> bytes:
    period = report.period
    dates = [("Start of monitoring period", str(period.first_day)), ("End of monitoring period", str(period.last_day))]
    done = how_measured(report, records)
    parameters = [
        [
            shared.symbol(report, row["key"]),
            *(rich(row[each]) for each in ("description", "unit")),
            *(
                lines(
                    plain(text) if text else (), rich(f"Protocol: {row[each][0].lower()}{row[each][1:]}", colour=MUTED)
                )
                for text, each in zip(done[row["key"]], ("how", "frequency"), strict=True)
            ),
            shared.reported(report, row["key"]),
        ]
        for row in layout("b")["rows"]
    ]
    story = [
        *shared.opening("b", issue, dates, report),
        *shared.warnings(report, issue),
        *table("b", "parameters", parameters),
        *heading("Methods and estimates"),
        facts(_methods(report, records)),
        *accepted.in_full(issue.closing.accepted),
        *shared.notes("b", report),
    ]
    schedules = [
        *delivery_schedules.schedules(issue.setup, report, records),
        *fleet_schedules.schedules(issue.setup, report, records),
        *accepted.appendix(issue.closing.accepted),
    ]
    return shared.finish("b", issue, story, period.name, schedules)


def _methods(report: Report, records: Records) -> Iterator[tuple[str, Text]]:
    yield "Share that is estimated", shared.estimated_shares(report)
    yield "Weights", _weights(records)
    if report["ineligible_loads"]:
        tons = shown(report["BM_INELIGIBLE_W"])
        yield (
            "Not eligible, and not counted",
            f"{counted(known(report.total('ineligible_loads')) or 0, 'load')}, {tons} green tons.",
        )
    if by_composite := sum(line.saved.record.vans for line in records.loads if line.saved.derived["composite"]):
        yield "Composite samples", f"They give the moisture of {counted(by_composite, 'load')}, marked in Schedule 2."
    samples, results = ([one.record for one in each] for each in (records.samples, records.heating_values))
    yield "Moisture method", _stated(report, "moisture_method", [each.method for each in samples], 3)
    yield "Sampling place", _stated(report, "sampling_place", [each.place for each in samples], 3)
    yield "Heating value method", _stated(report, "heating_value_method", [each.method for each in results], 4)
    by_default = {each.month for each in report.months if not each.hhv_month}
    heating_values = [
        figure(factor.value, 0, estimated=months[0] in by_default)
        + plain(f" Btu/dry lb. {factor.source}.")
        + _during(report, months)
        for factor, months in report.factor("HHV")
    ]
    yield "Heating value used", lines(*heating_values)
    yield "Basis of f", _stated(report, "efficiency_basis")


def _weights(records: Records) -> str:
    loads = [line.saved.record for line in records.loads if line.saved.record.is_delivery]
    rejected = sum(line.saved.record.vans for line in records.loads if line.saved.record.rejected)
    deducted = [load.deduction_lb for load in loads if load.deduction_lb]
    ticketed, others = [load.vans for load in loads if load.ticket], [load.vans for load in loads if not load.ticket]
    from_scale = sum(load.gross_from == "scale" for load in loads)
    sentences = [
        f"{counted(sum(ticketed), 'load')} on {counted(len(ticketed), 'ticket')}." if ticketed else "",
        f"{counted(sum(others), 'load')} on {counted(len(others), 'line')} with no ticket." if others else "",
        f"{counted(from_scale, 'gross weight')} read from a connected scale." if from_scale else "",
        f"{shown(total(deducted), 0)} lb deducted from {counted(len(deducted), 'load')}." if deducted else "",
        f"{counted(rejected, 'rejected load')}, with no tons counted." if rejected else "",
    ]
    return " ".join(filter(None, sentences)) or "No loads."


def _stated(report: Report, method: str, own: Sequence[str] = (), schedule: int = 0) -> Runs:
    """`own` holds what each line of that schedule says for itself."""
    if own and all(own):
        return plain(own[0] if len(set(own)) == 1 else f"As each line of Schedule {schedule} states")
    months: dict[str, list[str]] = {}
    for each in report.active_months:
        months.setdefault(getattr(each.factors, method), []).append(each.month)
    return lines(*((plain(text) if text else NOT_GIVEN) + _during(report, when) for text, when in months.items()))


def _during(report: Report, months: list[str]) -> Runs:
    text = months_text(report, months)
    return plain(f" ({text})", colour=MUTED) if text else ()
