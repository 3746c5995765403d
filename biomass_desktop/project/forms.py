"""A project's Forms A, B and C, as drafts or signed. Nothing is stored here."""

from datetime import datetime
from typing import NamedTuple

from biomass_desktop.accounting.report import Report
from biomass_desktop.errors import Refused
from biomass_desktop.printing.closing import Closing
from biomass_desktop.printing.forms.inputs import Issue, Records
from biomass_desktop.printing.signing.identity import Identity
from biomass_desktop.project.lines import loads_in, meter_lines, samples_of
from biomass_desktop.project.project import Project
from biomass_desktop.records.deliveries import HeatingValue, Sample
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.period import Period


class Pdf(NamedTuple):
    name: str
    content: bytes


def period_forms(
    project: Project,
    period: Period | str,
    *,
    identity: Identity | None = None,
    closing: Closing | None = None,
    when: datetime | None = None,
) -> tuple[Pdf, Pdf]:
    """Forms B and C. Without an identity they are drafts."""
    from biomass_desktop.printing.forms.form_b import form_b
    from biomass_desktop.printing.forms.form_c import form_c

    # One snapshot, so that a record saved meanwhile is on both forms or on neither.
    with project.db.snapshot():
        report = project.report(period)
        if identity and report.missing:
            raise Refused(f"{report.period.name} is incomplete and cannot be signed. {' '.join(report.missing)}")
        issue, records = _issue(project, identity, closing, when), _records(project, report)
    amendment = issue.closing.amendment
    name = str(report.period).replace("..", "-to-") + (f"-amendment-{amendment.number}" if amendment else "")
    return _pdf(f"b-{name}", issue, form_b(issue, report, records)), _pdf(f"c-{name}", issue, form_c(issue, report))


def form_a(
    project: Project,
    *,
    identity: Identity | None = None,
    closing: Closing | None = None,
    when: datetime | None = None,
) -> Pdf:
    from biomass_desktop.printing.forms import form_a as printed

    issue = _issue(project, identity, closing, when)
    return _pdf("a", issue, printed.form_a(issue))


def _issue(project: Project, identity: Identity | None, closing: Closing | None, when: datetime | None) -> Issue:
    return Issue(project.setup, when or datetime.now().astimezone(), identity, closing or Closing())


def _pdf(name: str, issue: Issue, content: bytes) -> Pdf:
    """A draft has a name of its own, so that saving one never replaces a signed form."""
    return Pdf(f"form-{name}{'' if issue.identity else '-draft'}.pdf", content)


def _records(project: Project, report: Report) -> Records:
    period = report.period
    loads = loads_in(project, period)
    stray = [each for each in project.find(Sample, period).all() if not each.derived["of_load"]]
    # A month with no lab result of its own uses those of an earlier month.
    since = report.months[0].hhv_month or period.first
    results = project.find(HeatingValue, Period(since, period.last)).all()
    return Records(
        loads=loads,
        samples=[*samples_of(project, (line.saved.id for line in loads)), *stray],
        heating_values=sorted(results, key=lambda each: (each.record.date, each.id)),
        hours=meter_lines(project, Hours, period),
        mileage=meter_lines(project, Mileage, period),
    )
