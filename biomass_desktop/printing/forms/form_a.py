"""Form A, the project's definition."""

from collections.abc import Iterator
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.printing.document import facts, heading
from biomass_desktop.printing.forms.inputs import Issue
from biomass_desktop.printing.forms.shared import finish, opening
from biomass_desktop.printing.forms.tables import NOT_ELIGIBLE, NOT_GIVEN, Layout, layout, optional, remark, table
from biomass_desktop.printing.grid import Row
from biomass_desktop.printing.text import Text
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import disposal_shares

_LABELS = 0.42  # of the page's width


def form_a(issue: Issue) -> bytes:
    def answers(section: Layout) -> list[tuple[str, Text]]:
        return [(row["label"], _answer(issue.setup.definition, row)) for row in section["rows"]]

    first, *others = layout("a")["sections"]
    story = opening("a", issue, answers(first), label_share=_LABELS)
    for section in others:
        story += [*heading(section["heading"]), facts(answers(section), label_share=_LABELS)]
    return finish("a", issue, [*story, *table("a", "sources", list(_sources(issue.setup)))])


def _answer(definition: Definition, row: Layout) -> Text:
    if row["field"] == "energy_types":
        ticked = {
            "Electricity": definition.makes_electricity,
            "Heat": definition.makes_heat,
            "Fuels": definition.makes_fuels,
            f"Other: {definition.other_energy}".removesuffix(": "): bool(definition.other_energy),
        }
        return "      ".join(f"{'☑' if yes else '☐'} {name}" for name, yes in ticked.items())
    value = getattr(definition, row["field"])
    if isinstance(value, Decimal):
        return shown(value, row.get("places"))
    return str(value) if value else NOT_GIVEN


def _sources(setup: Setup) -> Iterator[Row]:
    for source_id, name in setup.names("source").items():
        source = setup.sources[source_id]
        changes = {each.month for each in setup.shares if each.source == source_id}
        first = [""] if disposal_shares(source) or not changes else []
        changes |= {each.month for each in setup.later_rates if each.owner == source_id}
        for month in (*first, *sorted(changes)):
            shares = setup.shares_in(source_id, month)
            why = NOT_ELIGIBLE if not source.eligible else "" if shares else "shares not set"
            percents = map(optional, shares or (None,) * 3)
            yield [name, source.owner, month, *percents, optional(setup.rate_in(source_id, month)), remark(why)]
