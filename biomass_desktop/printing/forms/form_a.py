"""Form A, the project's definition."""

from collections.abc import Iterator
from decimal import Decimal

from reportlab.platypus import Flowable

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.factors import factors_in
from biomass_desktop.printing.carried import FORM_A, keywords
from biomass_desktop.printing.document import Keywords, facts, heading, note, paragraph
from biomass_desktop.printing.forms.inputs import Issue
from biomass_desktop.printing.forms.shared import finish, opening
from biomass_desktop.printing.forms.tables import NOT_ELIGIBLE, NOT_GIVEN, Layout, layout, optional, remark, table
from biomass_desktop.printing.grid import Row
from biomass_desktop.printing.signature_block import InkLines
from biomass_desktop.printing.text import Text
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import disposal_shares

_LABELS = 0.42  # of the page's width


def form_a(issue: Issue) -> bytes:
    setup, (first, *others) = issue.setup, layout("a")["sections"]
    story = [
        Keywords(keywords(FORM_A, issue.closing.carried)),
        *opening(
            "a", issue, [("Edition of the protocol", _editions(setup)), *_answers(setup, first)], label_share=_LABELS
        ),
    ]
    for section in others:
        story += [*heading(section["heading"], room=120), *([note(section["note"])] if "note" in section else [])]
        story.append(facts(_answers(setup, section), label_share=_LABELS))
    story += table("a", "sources", list(_sources(setup)))
    return finish("a", issue, story, beneath=list(_approval(setup.definition)))


def _answers(setup: Setup, section: Layout) -> list[tuple[str, Text]]:
    return [(row["label"], _answer(setup.definition, row)) for row in section["rows"]]


def _editions(setup: Setup) -> str:
    """The one in force at the start, and any later one."""
    start = max(str(setup.definition.start or "")[:7], setup.parameters[0].month if setup.parameters else "")
    text = edition = factors_in(start, setup.parameters).edition
    for each in setup.parameters:
        if each.month > start and each.edition not in ("", edition):
            edition = each.edition
            text += f", then {edition} from {each.month}"
    return text


def _approval(definition: Definition) -> Iterator[Flowable]:
    block = layout("a")["approval"]
    yield from (*heading(block["heading"])[1:], note(block["note"]))
    if definition.approved or definition.approved_by:
        when = f" on {definition.approved}" if definition.approved else ""
        who = f" by {definition.approved_by}" if definition.approved_by else ""
        yield paragraph(f"The developer records that it was approved{when}{who}.")
    yield paragraph("      ".join(f"☐ {choice}" for choice in block["choices"]))
    yield InkLines(block["lines"])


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
