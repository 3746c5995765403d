"""How this computer's user settled a table, kept for the next table with the same headings."""

import hashlib
from typing import Any

from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Record
from biomass_desktop.records.parsing import name_key
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.targets import Targets

_KEPT = (
    "columns",
    "units",
    "matches",
    "fill",
    "date_order",
    "decimal_mark",
    "fractions",
    "zero_moisture",
    "marks",
    "basis",
    "start_end",
)


def _key(kind: type[Record], outcome: ImportResult) -> str:
    headings = "\n".join(name_key(column.heading.label) for column in outcome.columns)
    return f"layout.1.{kind.KIND}.{hashlib.sha256(headings.encode()).hexdigest()[:20]}"


def remember_layout(project: Project, kind: type[Record], outcome: ImportResult, choices: Choices) -> None:
    kept = {topic: getattr(choices, topic) for topic in _KEPT}
    # To create a name is never a standing order.
    kept["matches"] = {name: ours for name, ours in choices.matches.items() if ours}
    project.remember(_key(kind, outcome), kept)


def with_remembered(project: Project, kind: type[Record], outcome: ImportResult, choices: Choices) -> Choices:
    """The choices, with last time's for whatever they leave open. An old answer never overrules a table's own clues."""
    kept: dict[str, Any] = project.recall(_key(kind, outcome), {})
    asked = {
        (question.topic, question.key): dict(question.options) for question in outcome.questions if question.options
    }
    targets = Targets(kind, project.setup)
    usable = {
        "columns": {targets.spelled(target) for target in targets},
        "matches": {record.name for record in project.setup.named.values()},
    }
    wanted = [(topic, key) for topic in ("columns", "units", "matches") for key in kept.get(topic, {})]
    for topic, key in [*wanted, *asked]:
        answer = kept.get(topic, {}).get(key) if key else kept.get(topic)
        possible = usable.get(topic) or asked.get((topic, key))
        if answer and choices.answer(topic, key) is None and (possible is None or answer in possible):
            choices = choices.with_answer(topic, answer, key)
    return choices
