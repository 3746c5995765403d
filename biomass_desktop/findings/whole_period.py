"""Rules about the period or the project as a whole. All that block signing are here, but for one in links.py."""

import datetime as dt
from collections.abc import Iterator

from biomass_desktop.findings.facts import Answer, PeriodFacts
from biomass_desktop.findings.finding import Case, rule
from biomass_desktop.records.base import VERIFIER
from biomass_desktop.records.closing import CRITERIA, MET, NOT_MET, Signing
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.people import ACTIVE
from biomass_desktop.records.period import month_name

_EARLIEST_START = dt.date(2007, 1, 1)
# The protocol gives only the month of its approval, so a start within that month is not taken as after it.
_PROTOCOL_APPROVED = dt.date(2013, 1, 31)


@rule("missing-input", "5.0", "missing input(s)", "Enter what is missing, so the net can be worked out.", blocks=True)
def missing_input(facts: PeriodFacts) -> Iterator[Case]:
    report = facts.report
    used = {line.source for month in report.months for line in month.sources}
    used |= {line.unit for line in (*report.machines, *report.vehicles)}
    for cause in report.missing:
        named = tuple(id_ for id_ in sorted(used) if cause.startswith(f"{facts.setup.name(id_)} has "))
        if named and "reading" in cause:
            yield Case(cause, named, page="hours" if named[0].startswith("machine:") else "mileage")
        else:
            yield Case(cause, named, page="" if named else "factors")


@rule("conflict", "8.0", "open conflict(s)", "Choose which version to keep.", page="conflicts", blocks=True)
def conflict(facts: PeriodFacts) -> Iterator[Case]:
    for saved in facts.conflicts:
        if isinstance(saved.record, Signing):
            yield Case(f"{saved.record.label} was signed on two computers", (saved.id,))
        else:
            which = next(
                (saved.values[name] for name in ("ticket", "name", "date", "month") if name in saved.values), ""
            )
            yield Case(f"{saved.record.TITLE} {which}".strip() + " has two versions", (saved.id,))


@rule(
    "held",
    "8.0",
    "change(s) that the totals leave out",
    "A developer must accept or reject each held change. Update the program to read changes from a newer version."
    " Sync again to get the rest of an incomplete change.",
    page="people",
    blocks=True,
)
def held(facts: PeriodFacts) -> Iterator[Case]:
    return (
        Case(f"{each.summary} from {each.name} on {each.time:%Y-%m-%d %H:%M}. {each.cause}", each.records)
        for each in facts.held
    )


@rule("period-not-over", "7.3", "The period is not over", "Whatever is entered later will need an amendment.")
def period_not_over(facts: PeriodFacts) -> Iterator[Case]:
    period = facts.report.period
    if facts.today <= period.last_day:
        yield Case(f"it ends on {period.last_day}")


@rule("no-records", "7.3", "The period has no records", "Choose another period, or sign if no work was done.")
def no_records(facts: PeriodFacts) -> Iterator[Case]:
    period = facts.report.period
    if not any(month.has_records for month in facts.report.months):
        yield Case(f"no loads, hours or miles in {period.name}", about=str(period))


@rule(
    "unsigned-month",
    "7.3",
    "month(s) with no signed report",
    "The protocol asks for a report every month. Choose each month at the top, and sign it first.",
)
def unsigned_month(facts: PeriodFacts) -> Iterator[Case]:
    months = facts.report.months
    for each in months if len(months) > 1 else ():
        if each.has_records and each.month not in facts.signed_months:
            yield Case(month_name(each.month), about=each.month)


@rule(
    "not-synced",
    "7.2",
    "computer(s) not heard from since the period ended",
    "Such a computer may have records that you lack. Ask its user to sync, or remove it if it is no longer used.",
    page="people",
)
def not_synced(facts: PeriodFacts) -> Iterator[Case]:
    period = facts.report.period
    for member in facts.members if facts.today > period.last_day else ():
        heard = member.last_contact.date() if member.last_contact else None
        writes = member.state == ACTIVE and member.role != VERIFIER and not member.is_me
        if writes and (heard is None or heard <= period.last_day):
            last = f"last heard from on {heard}" if heard else "never heard from"
            yield Case(f"{member.name} ({member.role}), {last}", about=member.device)


@rule(
    "wrong-clock",
    "7.2",
    "computer(s) with a wrong clock",
    "Set that computer's clock, and check the dates of the records entered on it.",
    page="people",
    lasting=True,
)
def wrong_clock(facts: PeriodFacts) -> Iterator[Case]:
    return (
        Case(f"{each.name}. {each.cause}", about=f"{each.device} {each.time.timestamp()}")
        for each in facts.wrong_clocks
    )


@rule(
    "form-a-dates",
    "7.1",
    "Form A is not approved, or has no start date",
    "Form A must be approved before work starts.",
    page="form-a",
    waives=True,
)
def form_a_dates(facts: PeriodFacts) -> Iterator[Case]:
    definition = facts.setup.definition
    for name, date in (("start", definition.start), ("approval", definition.approved)):
        if date is None:
            yield Case(f"no {name} date", about=name)


def start_problem(definition: Definition, answer: Answer) -> str:
    """What section 3.6 has against the project's start date, if anything."""
    start = definition.start
    if start and start <= _EARLIEST_START:
        return f"The project began on {start}, too early even for an early action."
    if start and start <= _PROTOCOL_APPROVED and not (answer.saved and answer.saved.record.early_action):
        return f"The project began on {start}, so it must qualify as an early action."
    if start and definition.approved and start < definition.approved:
        return f"The project began on {start}, before Form A was approved on {definition.approved}."
    return ""


def answer_status(answer: Answer) -> str:
    """One of: not answered, not met, no evidence, met."""
    given = answer.saved.record.answer if answer.saved else ""
    return "no evidence" if given == MET and not answer.evidence else given or "not answered"


@rule(
    "start-date",
    "3.6",
    "The start date does not qualify",
    "See the checklist and Form A.",
    page="eligibility",
    waives=True,
)
def start_date(facts: PeriodFacts) -> Iterator[Case]:
    if problem := start_problem(facts.setup.definition, facts.answers["start"]):
        yield Case(problem, about=f"{facts.setup.definition.start} {facts.setup.definition.approved}")


@rule(
    "not-eligible",
    "3.0",
    "eligibility item(s) not met",
    "The project may earn no credit.",
    page="eligibility",
    waives=True,
)
def not_eligible(facts: PeriodFacts) -> Iterator[Case]:
    return (Case(each.title, about=each.key) for each in CRITERIA if answer_status(facts.answers[each.key]) == NOT_MET)


@rule(
    "eligibility-open",
    "3.0",
    "eligibility item(s) with no answer or no evidence",
    "Answer each item on the checklist, and attach its evidence.",
    page="eligibility",
    waives=True,
)
def eligibility_open(facts: PeriodFacts) -> Iterator[Case]:
    for each in CRITERIA:
        if (state := answer_status(facts.answers[each.key])) not in (MET, NOT_MET):
            yield Case(f"{each.title} ({state})", about=each.key)


FIRST = (missing_input, conflict, held, period_not_over, no_records, unsigned_month, not_synced)
LAST = (wrong_clock, form_a_dates, start_date, not_eligible, eligibility_open)
