"""A period's findings, and accepting them. Only the period's months and their two neighbours are read."""

import datetime as dt
import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator

from biomass_desktop.accounting.report import Report
from biomass_desktop.database.derived import link_queries, queries
from biomass_desktop.database.derived.merge import STATE
from biomass_desktop.database.derived.period_records import period_records
from biomass_desktop.errors import Refused
from biomass_desktop.findings.facts import Answer, LoadFacts, MonthFacts, MonthRecords, PeriodFacts, SampleFacts
from biomass_desktop.findings.finding import Finding
from biomass_desktop.findings.registry import findings
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.change import Change
from biomass_desktop.project.closing.signed_reports import bears_on_forms, latest_signings
from biomass_desktop.project.lines import meter_lines
from biomass_desktop.project.links import stamps, unpassed, weights
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import Record, Saved
from biomass_desktop.records.closing import CRITERIA, Acceptance, Eligibility, Signing
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample, scale_ticket
from biomass_desktop.records.fleet import Hours, MeterEntry, Mileage
from biomass_desktop.records.period import Period, add_months


def findings_in(
    project: Project, period: Period, *, today: dt.date | None = None, progress: Progress = no_progress
) -> list[Finding]:
    whole = _period_facts(project, period, today or dt.date.today())
    entries = functools.lru_cache(maxsize=3)(functools.partial(_entries, project))

    def months() -> Iterator[MonthFacts]:
        for done, account in enumerate(whole.report.months):
            progress(done, len(whole.report.months))
            around = (entries(add_months(account.month, step)) for step in (-1, 0, 1))
            yield MonthFacts(account, whole.setup, whole.today, *around)

    return findings(whole, months(), _reasons(project, period))


def whole_period_findings(project: Project, period: Period) -> list[Finding]:
    """Only those about the period as a whole, which differ between a month and its year. No load is read."""
    return findings(_period_facts(project, period, dt.date.today()), (), _reasons(project, period))


def _period_facts(project: Project, period: Period, today: dt.date) -> PeriodFacts:
    report = project.report(period)
    return PeriodFacts(
        report,
        project.setup,
        today,
        answers(project),
        _conflicts(project, report),
        people.held(project, period),
        [] if project.recall("pack") else people.members(project),  # a pack does not say who synced when
        people.wrong_clocks(project),
        {part.first for part in latest_signings(project, period) if part.first == part.last},
        list(unpassed.loads_in(project, period)),
        unpassed.also_in_projects(project, period),
    )


def _reasons(project: Project, period: Period) -> dict[str, str]:
    """A case that has grown is accepted again as a whole, and the later reason then speaks for all its records."""

    def age(one: Saved[Acceptance]) -> tuple[object, ...]:
        return project.history(one.id)[0].header.time, len(one.record.marks)

    accepted = (one.record for one in sorted(queries.acceptances(project.db, period), key=age))
    return {mark: each.reason for each in accepted for mark in each.marks.split()}


def answers(project: Project) -> dict[str, Answer]:
    """The eligibility checklist, by criterion."""
    given = {
        one.record.criterion: Answer(one, project.find(Attachment, where={"record": one.id}).count())
        for one in project.find(Eligibility).all()
    }
    return {each.key: given.get(each.key, Answer()) for each in CRITERIA}


def accept(change: Change, found: Iterable[Finding], reason: str) -> None:
    """Let the open cases of these findings stand, just as they are here."""
    for finding in found:
        if finding.rule.blocks:
            raise Refused(f"This finding blocks signing, so it cannot be accepted. {finding.line}")
        marks: dict[str, list[str]] = defaultdict(list)
        for case in finding.open:
            marks[case.month] += finding.rule.marks(case)
        for month, covered in marks.items():
            typed = {"finding": finding.rule.code, "month": month, "marks": " ".join(covered), "reason": reason}
            change.add(Acceptance, typed)


def reopen(project: Project, period: Period, finding: Finding, reason: str) -> None:
    with project.changing() as change:
        for one in queries.acceptances(project.db, period):
            if one.record.finding == finding.rule.code:
                change.void(one.id, reason)


def _entries(project: Project, month: str) -> MonthRecords:
    period = Period.month(month)
    with project.snapshot():
        return MonthRecords(
            [_delivery(LoadFacts._make(row)) for row in queries.load_facts(project.db, month)],
            list(map(SampleFacts._make, queries.sample_facts(project.db, month))),
            project.find(HeatingValue, period).all(),
            meter_lines(project, Hours, period),
            meter_lines(project, Mileage, period),
            link_queries.loads_in_batches(project.db, stamps.PREFIX, month),
            weights.at_the_plant(project, month),
        )


def _delivery(row: LoadFacts) -> LoadFacts:
    weights: tuple[object, object] = row.gross, row.tare
    if str in map(type, weights):  # it was entered in parts or in another unit
        read = Load.fields()["gross_lb"].type.read
        gross, tare = (None if each is None else float(str(read(str(each)))) for each in weights)
        return row._replace(gross=gross, tare=tare)
    return row


def _conflicts(project: Project, report: Report) -> list[Saved[Record]]:
    """Those on which the period's forms depend, whichever side wins."""
    if not (conflicts := project.conflicts()):
        return []
    period, rests_on = report.period, period_records(project.db, report).all

    def bears(saved: Saved[Record]) -> bool:
        record, merged = saved.record, project.merged(saved.id)
        if isinstance(record, Signing):
            return period.first <= record.period.first and record.period.last <= period.last
        if not merged or not any(name == STATE or bears_on_forms(type(record), name) for name in merged.disputed):
            return False
        if saved.id in rests_on or isinstance(record, Definition):
            return True
        return any(_would_count(project, report, rests_on, type(record).read(side.values)) for side in merged.sides)

    return list(filter(bears, conflicts))


def _would_count(project: Project, report: Report, rests_on: frozenset[str], record: Record) -> bool:
    period = report.period
    if isinstance(record, HeatingValue):
        return report.months[0].hhv_month <= str(record.date)[:7] <= period.last
    if isinstance(record, Sample) and record.covers_from and record.covers_to:
        return record.covers_from <= period.last_day and period.first_day <= record.covers_to
    if isinstance(record, Sample):
        number = scale_ticket(record.scale, record.ticket)
        return record.load in rests_on or bool(number and project.find(Load, period, where={"number": number}).first())
    if isinstance(record, MeterEntry) and record.unit in rests_on and record.date < period.first_day:
        used = project.find(type(record), ids=tuple(rests_on), where={record.UNIT: record.unit}).first()
        return bool(used and used.record.date <= record.date)
    return isinstance(record, Load | MeterEntry) and record.date in period
