"""Every rule, applied to a period."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from biomass_desktop.findings import dates, links, loads, meters, month_end_trips, usual_work, weighings, whole_period
from biomass_desktop.findings.facts import MonthFacts, PeriodFacts
from biomass_desktop.findings.finding import Case, Finding, Rule

# In the order in which they stand in their modules.
_MONTHLY = [
    each
    for module in (loads, weighings, meters, month_end_trips, usual_work, dates)
    for each in vars(module).values()
    if isinstance(each, Rule)
]
_FIRST = (*whole_period.FIRST, *links.RULES)
RULES: tuple[Rule[Any], ...] = (*_FIRST, *_MONTHLY, *whole_period.LAST)
# The rules that do not serve the forms alone, and so hold in a plant's file that is no carbon project.
_OF_ANY_FILE = {rule.code for rule in links.RULES} | {
    *("conflict", "held", "wrong-clock", "total-overlaps-tickets", "duplicate-ticket", "ticket-gap", "outlying-weight"),
    *("stray-sample", "duplicate-result", "outlying-moisture", "in-future", "one-reading", "doubtful-tare"),
}


def findings(period: PeriodFacts, months: Iterable[MonthFacts], reasons: Mapping[str, str]) -> list[Finding]:
    """Blockers first, and accepted ones last. `reasons` gives the reason for each accepted mark."""
    cases = {}
    for rule in (*_FIRST, *whole_period.LAST):
        month = "" if rule.lasting else period.report.period.last
        cases[rule.code] = [case._replace(month=month) for case in rule.cases(period)]
    for facts in months:
        for monthly in _MONTHLY:
            cases.setdefault(monthly.code, []).extend(case._replace(month=facts.month) for case in monthly.cases(facts))
    rules = (rule for rule in RULES if rule.code in _OF_ANY_FILE or not period.setup.is_plant_only)
    found = [Finding(rule, _answered(rule, cases[rule.code], reasons)) for rule in rules if cases.get(rule.code)]
    return sorted(found, key=lambda finding: (not finding.open, not finding.rule.blocks))


def _answered(rule: Rule[Any], cases: Sequence[Case], reasons: Mapping[str, str]) -> tuple[Case, ...]:
    def answered(case: Case) -> Case:
        given = [reasons.get(mark, "") for mark in rule.marks(case)]
        return case._replace(reason=given[-1]) if all(given) else case

    return tuple(cases if rule.blocks or not reasons else map(answered, cases))
