"""Rules about a plant's links to other projects."""

from collections.abc import Iterator

from biomass_desktop.findings.facts import PeriodFacts
from biomass_desktop.findings.finding import Case, rule
from biomass_desktop.records.period import month_name


@rule(
    "credited-elsewhere",
    "2.2",
    "load(s) that a linked project may still count",
    "These forms would credit them a second time. Withdraw them first.",
    page="links",
    blocks=True,
)
def credited_elsewhere(facts: PeriodFacts) -> Iterator[Case]:
    return (Case(each.detail, (each.record,)) for each in facts.unpassed if each.counts_twice)


@rule(
    "link-conflict",
    "2.2",
    "source(s) with two links at once",
    "Nothing is passed until a developer ends or removes one of the two.",
    page="links",
)
def link_conflict(facts: PeriodFacts) -> Iterator[Case]:
    setup = facts.setup
    for source in sorted({link.source for link in setup.links}):
        if month := next((each for each in facts.report.period.months if len(setup.links_of(source, each)) > 1), None):
            titles = " and ".join(link.title for link in setup.links_of(source, month))
            yield Case(f"{setup.name(source)} is linked to {titles} in {month_name(month)}", (source,), titles)


@rule(
    "link-waiting",
    "2.2",
    "load(s) still to be passed on or withdrawn",
    "The Links page says what each waits for.",
    page="links",
)
def link_waiting(facts: PeriodFacts) -> Iterator[Case]:
    return (Case(each.detail, (each.record,)) for each in facts.unpassed if not each.counts_twice)


@rule(
    "also-in-project",
    "2.2",
    "load(s) that a linked project counts too",
    "No link covers these, so both would credit them. Link their month, or have that project void them.",
    page="links",
)
def also_in_project(facts: PeriodFacts) -> Iterator[Case]:
    waiting = {each.record for each in facts.unpassed}
    return (Case(detail, (id_,)) for id_, detail in facts.in_linked_projects.items() if id_ not in waiting)


RULES = (credited_elsewhere, link_conflict, link_waiting, also_in_project)
