"""Whether a source that an import creates may earn credit without the user's saying so."""

import re

from biomass_desktop.records.parsing import quoted
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.evidence import Evidence
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.marks import NO, YES

NOT_ELIGIBLE = re.compile(r"\b(in|(not|non)\W?)(eligible|qualif)|\bnon\W?project\b|\bno credits?\b", re.IGNORECASE)


def eligibility_question(name: str) -> Question:
    options = (("yes", "Yes: its loads earn credit"), ("no", "No: its loads are recorded, and earn none"))
    text = f"Is the new source {quoted(name)} eligible for this project's credits?"
    return Question("eligible", text, f'--eligible "{name}=yes" or --eligible "{name}=no"', options, name)


def has_plain_sources(columns: Columns, evidence: Evidence, choices: Choices) -> bool:
    """Whether the sources stand under their own heading, or were given, and no word says that some earn nothing."""
    source = columns.holding("source")
    if source and (not source.key or columns.explains(source)):
        return False
    for column in columns.all:
        cells = set(evidence.cells[column.place])
        is_verdict = re.search(r"eligib|qualif", column.said)
        if is_verdict and (NOT_ELIGIBLE.search(column.said) or set(map(str.lower, cells)) - {*YES, "eligible", ""}):
            return False
        if column is not source and NOT_ELIGIBLE.search("\n".join(cells)):
            return False
    is_marked = any(NOT_ELIGIBLE.search(text) or text.lower() in NO for text in choices.marks)
    return not is_marked and not evidence.mention(NOT_ELIGIBLE)
