"""Columns that are not read, but may add to, take from, replace or multiply an amount that is."""

import re
from collections.abc import Iterator

from biomass_desktop.spreadsheets.choices import Question
from biomass_desktop.spreadsheets.inference import figures_of, is_amount
from biomass_desktop.spreadsheets.mapped_column import MappedColumn, holds_question
from biomass_desktop.spreadsheets.mapping import Columns
from biomass_desktop.spreadsheets.targets import ID, IGNORE

_MORE_WEIGHT = r"(?=.*\b(pup|trailer|trlr|second|2nd|rear)\b).*\b(net|gross|tons|payload)\b.*"
_MORE = {
    "gross_lb": _MORE_WEIGHT,
    "net_lb": _MORE_WEIGHT,
    "green_tons": _MORE_WEIGHT,
    "hours": r"(ot|overtime|extra|additional|night)( shift)?( hours| hrs)?|mins?|minutes",
    "miles": r"(deadhead|empty|unloaded|return|backhaul|extra|off road) (miles|mi|km|mileage)|deadhead",
}
_LESS = re.compile(
    r"(less|minus) (?!tare).+|(reject(ed|s)?|culls?|shrink(age)?|dirt|debris) (tons|lbs?|kg|weight|wt|pct)"
)
_CORRECTED = re.compile(r"(corrected|revised|amended) (net|tons|weight|hours|hrs|miles)\b.*")
_AXLES = re.compile(r"\b(steer|drives?|axles?)\b")


def neighbour_questions(columns: Columns) -> Iterator[Question]:
    # A meter's readings take in all the work.
    if columns.holding("end") or columns.holding(ID):
        return
    amounts = [each for each in columns.read if each.field.name in _MORE and not each.target.of]
    unread = [each for each in columns.all if not (each.is_read or each.chosen) and is_amount(each)]
    for column in unread if amounts else ():
        if any(figures_of(column)) and (question := _question(columns, column, amounts)):
            yield question


def _question(columns: Columns, column: MappedColumn, amounts: list[MappedColumn]) -> Question | None:
    read = amounts[-1]
    is_load = read.field.name not in ("hours", "miles")
    if _LESS.fullmatch(column.said) and is_load and not columns.holding("deduction_lb"):
        text = f"Is {column.name} a weight to take off each load?"
        return holds_question(column, text, {"deduction_lb": "Yes", IGNORE: "No, or it is taken off already"})
    if _CORRECTED.fullmatch(column.said):
        text = f"Do the figures of {column.name} replace those of {read.name}? If so, copy them there in the sheet."
        return _unless_ignored(column, text, "No: they change nothing", "if they do not")
    is_count = column.said in ("trips", "loads") and len(column.examples) > 1
    if is_count and read.field.name == "miles" and len(read.examples) == 1:
        text = f"The miles of {read.name} stay the same while {column.name} varies. Are they each row's whole distance?"
        return _unless_ignored(column, f"{text} If not, multiply them in the sheet.", "Yes", "if they are")
    is_axle = is_load and any(_AXLES.search(each.said) for each in columns.all)
    if not is_axle and (part := next((each for each in amounts if _may_add_to(column, each)), None)):
        text = (
            f"Are the figures of {column.name} already counted in {part.name}? Import adds no columns together,"
            " so if they are not, add them to it in the sheet."
        )
        return _unless_ignored(column, text, "They are counted there, or do not count", "if they are")
    return None


def _unless_ignored(column: MappedColumn, text: str, wording: str, condition: str) -> Question:
    question = holds_question(column, text, {IGNORE: wording})
    return question._replace(flag=f"{question.flag} {condition}")


def _may_add_to(column: MappedColumn, read: MappedColumn) -> bool:
    """Whether a column's figures may be more of those that are read, as a pup trailer's net or overtime is."""
    if re.search(r"\b(total|combined|all)\b", read.said):
        return False
    is_idling = re.search(r"\b(working|productive)\b", read.said) and re.search(r"\bidl(e|ing)\b", column.said)
    return bool(is_idling or re.fullmatch(_MORE.get(read.field.name, "(?!)"), column.said))
