"""A project's Forms A, B and C, as drafts or signed. Nothing is stored here."""

from datetime import datetime
from typing import NamedTuple

from biomass_desktop.accounting.report import Report
from biomass_desktop.errors import Refused
from biomass_desktop.printing.closing import Closing
from biomass_desktop.printing.forms.inputs import Issue, Records
from biomass_desktop.printing.signing.identity import Identity
from biomass_desktop.project.lines import loads_in, meter_lines, samples_in
from biomass_desktop.project.project import Project
from biomass_desktop.records.deliveries import HeatingValue
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.period import Period
from biomass_desktop.records.setup import Setup


class Pdf(NamedTuple):
    name: str
    content: bytes


class Sheets(NamedTuple):
    """What Forms B and C say, read at one moment: a record saved meanwhile is on both or on neither."""

    setup: Setup
    report: Report
    records: Records


def sheets(project: Project, period: Period | str) -> Sheets:
    project.setup.require_carbon_project()
    with project.snapshot():
        report = project.report(period)
        return Sheets(project.setup, report, _records(project, report))


def period_forms(
    project: Project,
    period: Period | str,
    *,
    identity: Identity | None = None,
    closing: Closing | None = None,
    when: datetime | None = None,
) -> tuple[Pdf, Pdf]:
    """Forms B and C. Without an identity they are drafts."""
    return printed(sheets(project, period), identity=identity, closing=closing, when=when)


def printed(
    read: Sheets, *, identity: Identity | None = None, closing: Closing | None = None, when: datetime | None = None
) -> tuple[Pdf, Pdf]:
    from biomass_desktop.printing.forms.form_b import form_b
    from biomass_desktop.printing.forms.form_c import form_c

    setup, report, records = read
    if identity and report.missing:
        raise Refused(f"{report.period.name} is incomplete and cannot be signed. {' '.join(report.missing)}")
    issue = _issue(setup, identity, closing, when)
    name = stem(report.period, issue.closing.amendment.number if issue.closing.amendment else 0)
    return _pdf(f"b-{name}", issue, form_b(issue, report, records)), _pdf(f"c-{name}", issue, form_c(issue, report))


def stem(period: Period, amendment: int = 0) -> str:
    """The part of a file's name that says which report it is."""
    return str(period).replace("..", "-to-") + (f"-amendment-{amendment}" if amendment else "")


def form_a(
    project: Project, *, identity: Identity | None = None, closing: Closing | None = None, when: datetime | None = None
) -> Pdf:
    from biomass_desktop.printing.forms import form_a as page

    project.setup.require_carbon_project()
    issue = _issue(project.setup, identity, closing, when)
    return _pdf("a", issue, page.form_a(issue))


def _issue(setup: Setup, identity: Identity | None, closing: Closing | None, when: datetime | None) -> Issue:
    return Issue(setup, when or datetime.now().astimezone(), identity, closing or Closing())


def _pdf(name: str, issue: Issue, content: bytes) -> Pdf:
    """A draft has a name of its own, so that saving one never replaces a signed form."""
    return Pdf(f"form-{name}{'' if issue.identity else '-draft'}.pdf", content)


def _records(project: Project, report: Report) -> Records:
    period = report.period
    loads = loads_in(project, period)
    # A month with no lab result of its own uses those of an earlier month.
    since = report.months[0].hhv_month or period.first
    results = project.find(HeatingValue, Period(since, period.last)).all()
    return Records(
        loads=loads,
        samples=samples_in(project, period, (line.saved.id for line in loads)),
        heating_values=sorted(results, key=lambda each: (each.record.date, each.id)),
        hours=meter_lines(project, Hours, period),
        mileage=meter_lines(project, Mileage, period),
    )
