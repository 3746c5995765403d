"""What a project needs doing, across all its periods, and the checklist of a project that has signed nothing yet."""

import datetime as dt
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.accounting.amounts import Amount, known
from biomass_desktop.accounting.factors import factors_in
from biomass_desktop.accounting.report import Report
from biomass_desktop.accounting.trace import is_estimated
from biomass_desktop.database.private import sharing
from biomass_desktop.findings.whole_period import answer_status
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project import starting
from biomass_desktop.project.backup import rotation
from biomass_desktop.project.closing import signed_form_a, signed_reports
from biomass_desktop.project.closing.findings import answers
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house import plant_totals
from biomass_desktop.project.sync import joining, people, syncing
from biomass_desktop.records.base import DEVELOPER, VERIFIER
from biomass_desktop.records.closing import MET, NOT_MET
from biomass_desktop.records.people import ACTIVE
from biomass_desktop.records.period import Period, month_name, month_of
from biomass_desktop.records.wording import counted

SILENT_AFTER = dt.timedelta(days=7)

# Where a task is done, if not on a page of the window.
IMPORT, BACKUPS, RECOVERY_FILE = "import", "backups", "recovery file"

_MOST_NAMED = 3


class Task(NamedTuple):
    title: str
    advice: str
    verb: str
    place: str  # a page's name, or one of those above
    period: Period | None = None
    urgent: bool = False  # a figure is wrong or incomplete until it is done


class Step(NamedTuple):
    task: Task
    done: bool


class Summary(NamedTuple):
    title: str
    span: Period
    green_tons: Amount | None
    net: Amount | None  # None for a file that is no carbon project
    is_estimated: bool
    tasks: list[Task]


def summary(path: Path, progress: Progress = no_progress) -> Summary:
    """Of a project that need not be open. Its file is only read."""
    with Project.open(path, read_only=True) as project:
        report, title = project.report(project.span()), project.setup.definition.title
        found = tasks(project, changed_since_signed(project, progress), payments=payment_tasks(project, progress))
        if project.setup.is_plant_only:
            return Summary(title, report.period, plant_totals.of_period(project, report.period).wet, None, False, found)
        return Summary(
            title, report.period, report["BM_T_W"], report["GHG_NET"], is_estimated(report, "GHG_NET"), found
        )


def changed_since_signed(project: Project, progress: Progress = no_progress) -> list[Period]:
    """It reads the ids of every signed record, so the window asks off its own thread."""
    signed, changed = list(signed_reports.latest_signings(project)), []
    for done, period in enumerate(signed):
        progress(done, len(signed))
        changed += [period] * signed_reports.report_status(project, period).changed
    return changed


def has_payments(project: Project) -> bool:
    return sharing.is_used(project.db) and people.role(project) == DEVELOPER


def payment_tasks(project: Project, progress: Progress = no_progress, today: dt.date | None = None) -> list[Task]:
    """It works out every open statement, so the window asks off its own thread."""
    if not has_payments(project):
        return []
    from biomass_desktop.project.payments.waiting import waiting

    through = (today or dt.date.today()).replace(day=1) - dt.timedelta(1)  # this month's samples may still come
    period = Period.month(month_of(through))
    return [Task(x.title, x.cause, x.verb, "statements", period, x.urgent) for x in waiting(project, through, progress)]


def tasks(
    project: Project, changed: Sequence[Period], today: dt.date | None = None, payments: Sequence[Task] = ()
) -> list[Task]:
    """The most pressing first. `changed` is what `changed_since_signed` gave, and `payments` `payment_tasks`."""
    today, report = today or dt.date.today(), project.report(project.span())
    if project.setup.is_plant_only:
        return [*_from_sync(project), *payments, *_silent(project, today), *_safety(project)]
    found = [
        *_from_sync(project),
        *_missing(project, report),
        *_signing(project, report, changed, today),
        *payments,
        *_silent(project, today),
        *_paperwork(project),
        *_safety(project),
    ]
    return sorted(found, key=lambda task: not task.urgent)


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[: _MOST_NAMED - 1])} and {len(names) - _MOST_NAMED + 1} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _are(periods: Sequence[Period], verbs: tuple[str, str] = ("is", "are")) -> str:
    names = [f"the year {period}" if period.is_year else period.name for period in periods]
    text = f"{_listed(names)} {verbs[len(periods) > 1]}"
    return text[0].upper() + text[1:]


def _from_sync(project: Project) -> Iterator[Task]:
    attention = people.attention(project)
    if attention.conflicts:
        advice = "Two people changed the same record at once. Choose the version to keep."
        yield Task(f"{counted(attention.conflicts, 'conflict')} to settle", advice, "Settle", "conflicts", urgent=True)
    if attention.held:
        advice = "The totals leave out a held change until a developer accepts it."
        yield Task(f"{counted(attention.held, 'held change')} to review", advice, "Review", "people", urgent=True)
    if attention.newer:
        yield Task("This program needs updating", people.UPDATE, "Show", "people", urgent=True)


def _missing(project: Project, report: Report) -> Iterator[Task]:
    first = next((month for month in report.months if known(month.values["GHG_NET"]) is None), None)
    if not first:
        return
    period, title = Period.month(first.month), f"The net of {month_name(first.month)} cannot be worked out"
    if (sets := project.setup.parameters) and first.month < sets[0].month:
        advice = f"The factors begin only in {month_name(sets[0].month)}. Correct the From month of their first set."
        yield Task(title, advice, "Factors", "factors", Period.month(sets[0].month), True)
    else:
        yield Task(title, " ".join(project.report(period).missing[:_MOST_NAMED]), "Fix", "close", period, True)


def _signing(project: Project, report: Report, changed: Sequence[Period], today: dt.date) -> Iterator[Task]:
    if changed:
        advice = "See what changed. Then undo it, or sign an amendment."
        yield Task(
            f"{_are(changed, ('has', 'have'))} changed since signed", advice, "Review", "close", changed[0], True
        )
    signed = signed_reports.latest_signings(project)
    covered = {month for period in signed for month in period.months}
    over = [month.month for month in report.months if month.has_records and month.month < month_of(today)]
    if months := [Period.month(month) for month in over if month not in covered]:
        advice = "Forms B and C are signed for each month with records (protocol section 7.3)."
        yield Task(f"{_are(months)} not signed", advice, "Close the month", "close", months[0])
    past = (Period.parse(year) for year in sorted({month[:4] for month in over}) if int(year) < today.year)
    if years := [year for year in past if year not in signed]:
        advice = "Each year is signed too, once its months are."
        yield Task(f"{_are(years)} not signed", advice, "Close the year", "close", years[0])


def _silent(project: Project, today: dt.date) -> Iterator[Task]:
    if project.recall("pack"):  # it does not say who synced when
        return
    quiet = [
        member
        for member in people.members(project)
        if member.state == ACTIVE
        and member.role != VERIFIER
        and (today - member.last_contact.date() > SILENT_AFTER if member.last_contact else not member.is_me)
    ]
    if any(member.is_me for member in quiet) and syncing.places(project):
        advice = "It may lack the others' records, and they may lack its own."
        yield Task("This computer has not synced for over a week", advice, "Open Sync", "sync")
    elif others := [member for member in quiet if not member.is_me]:
        heard = (f"since {one.last_contact:%Y-%m-%d}" if one.last_contact else "ever" for one in others)
        names = [f"{one.name} ({when})" for one, when in zip(others, heard, strict=True)]
        advice = f"Nothing from {_listed(names)}. Ask them to sync, or remove a computer that is no longer used."
        yield Task(f"{counted(len(others), 'computer')} not heard from for over a week", advice, "Show", "people")


def _eligibility(project: Project) -> list[str]:
    return [answer_status(answer) for answer in answers(project).values()]


def _paperwork(project: Project) -> Iterator[Task]:
    states, setup = _eligibility(project), project.setup
    if failed := states.count(NOT_MET):
        title = f"{counted(failed, 'eligibility item')} not met"
        yield Task(title, "The project may earn no credit.", "Review", "eligibility", urgent=True)
    if still_open := len(states) - failed - states.count(MET):
        advice = "Answer each one, and attach its evidence."
        yield Task(f"{counted(still_open, 'eligibility item')} to answer", advice, "Answer", "eligibility")
    if not setup.definition.approved:
        advice = "The air district approves it before work starts. Then enter the date."
        yield Task("Form A is not approved yet", advice, "Form A", "form-a")
    if (form_a := signed_form_a.latest(project)) and form_a.changed:
        advice = "The form or its sources have changed. Sign it again, so that the verifier's pack has it as it is now."
        yield Task("Form A has changed since signed", advice, "Form A", "form-a")
    latest = next((one for one in reversed(setup.parameters) if one.f is not None), None)
    if latest and starting.has_typical_efficiency(latest):
        advice = "Ask the plant for its own net heat rate. Enter that, and its basis."
        yield Task(
            "The plant's efficiency is only a typical value", advice, "Factors", "factors", Period.month(latest.month)
        )


def _safety(project: Project) -> Iterator[Task]:
    if project.recall("pack") or project.recall("example"):
        return
    if not syncing.places(project) and not rotation.second_place():
        advice = "If it is lost, so are they. Choose a stick or a cloud folder as a second place for backups, or sync."
        yield Task("The records are on this computer only", advice, "Backups…", BACKUPS)
    if joining.has_unsaved_recovery(project):
        advice = "It makes you the developer again if this computer is lost. It holds no records."
        yield Task("The recovery file is not saved", advice, "Save…", RECOVERY_FILE)


def checklist(project: Project) -> list[Step]:
    """The way to a first signed report. There is none once that is signed."""
    if signed_reports.signings(project) or project.setup.is_plant_only:
        return []
    setup, report = project.setup, project.report(project.span())
    worked = [month for month in report.months if month.has_records]
    month = Period.month((worked or report.months)[0].month)
    factors = factors_in(month.first, setup.parameters)
    has_factors = known(factors["f"]) is not None and factors.moisture_method and factors.heating_value_method
    has_source = any(setup.shares_in(id_, report.period.last) for id_ in setup.names("source"))
    steps = {
        Task("Give the plant's efficiency and test methods", "", "Factors", "factors", month): has_factors,
        Task("Add a source, with its disposal shares", "", "Sources", "sources"): has_source,
        Task("List the machines", "", "Fleet", "fleet"): setup.names("machine"),
        Task("Have Form A approved", "", "Form A", "form-a"): setup.definition.approved,
        Task("Answer the eligibility items", "", "Answer", "eligibility"): {*_eligibility(project)} <= {MET, NOT_MET},
        Task("Import the loads, or weigh them", "", "Import…", IMPORT): any(each.sources for each in worked),
        Task("Log the machines' hours", "", "Day sheet", "day"): report.machines,
        Task("Sign the first month", "", "Sign", "close", month): False,
    }
    return [Step(task, bool(done)) for task, done in steps.items()]
