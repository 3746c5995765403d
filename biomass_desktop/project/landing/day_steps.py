"""What was typed in each row of a day sheet, as an entry to add, correct or void."""

from collections.abc import Mapping
from typing import NamedTuple

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.landing.day_sheet import DaySheet, Row
from biomass_desktop.project.landing.readings import figure
from biomass_desktop.records.base import Values

Edits = Mapping[str, Mapping[str, str]]  # a row's key -> the fields that were typed in, and their text
Remark = tuple[str, FieldError]  # a row's key, or "" for the sheet as a whole, and what is said of it


class Step(NamedTuple):
    """What becomes of one row. With no values, its saved entry is voided."""

    row: Row
    values: Values

    @property
    def changes(self) -> dict[str, str]:
        before = self.row.saved.values if self.row.saved else {}
        names = {*before, *self.values}
        return {name: self.values.get(name, "") for name in names if self.values.get(name) != before.get(name)}

    @property
    def alters(self) -> bool:
        """Whether it changes something that was saved, rather than adding to it."""
        return self.row.saved is not None and not self.row.saved.values.keys().isdisjoint(self.changes)


class SheetRefused(Refused):
    def __init__(self, problems: list[Remark]) -> None:
        super().__init__(str(problems[0][1]))
        self.problems = problems


def needs_reason(sheet: DaySheet, landing: str, edits: Edits) -> bool:
    """Whether what is typed so far changes something that was saved."""
    for row in sheet.rows:
        try:
            if row.saved and (step := step_for(sheet, row, landing, edits.get(row.key, {}))) and step.alters:
                return True
        except SheetRefused:
            if any(row.texts[name] for name in edits.get(row.key, ())):
                return True
    return False


def step_for(sheet: DaySheet, row: Row, landing: str, edits: Mapping[str, str]) -> Step | None:
    """None if the row is as it was. Raises `SheetRefused` with a problem for each field that has one."""
    texts = {**row.texts, **edits}
    if row.saved and "landing" not in edits and row.saved.record.landing != sheet.landing:
        landing = row.saved.record.landing
    if not edits and (not row.saved or landing == row.saved.record.landing):
        return None
    if row.saved and not any(texts[name] for name in row.figures):
        return Step(row, {})
    meter = {"start", "end", row.kind.AMOUNT, "new_meter"}
    if row.saved and meter.isdisjoint(edits):
        texts["start"] = row.saved.values.get("start", "")
    elif texts["end"] and not (texts["start"] or texts[row.kind.AMOUNT] or texts["new_meter"]) and row.opening:
        texts["start"] = row.opening.text
    elif not (texts["end"] or texts[row.kind.AMOUNT] or "start" in edits):
        texts["start"] = ""  # fuel alone says nothing of the meter
    if not row.saved and any(one.saved and one.saved.record.new_meter for one in _same_unit(sheet, row)):
        texts["new_meter"] = "yes"  # which books it after the entry that began the new meter
    texts.update({"date": str(sheet.day), row.kind.UNIT: row.unit_id, "landing": texts["landing"] or landing})
    step = Step(row, _checked(row, texts, meter_typed=not meter.isdisjoint(edits)))
    return step if step.changes else None


def _same_unit(sheet: DaySheet, row: Row) -> list[Row]:
    return [one for one in sheet.rows if one.unit_id == row.unit_id]


def _checked(row: Row, texts: Mapping[str, str], *, meter_typed: bool) -> Values:
    values: dict[str, str] = {}
    problems: list[Remark] = []
    for name in row.kind.fields():
        try:
            values.update(row.kind.clean({name: texts[name]}))
        except FieldError as error:
            problems.append((row.key, error))
    if not problems and (problem := _contradiction(row, values, meter_typed)):
        problems.append((row.key, problem))
    if problems:
        raise SheetRefused(problems)
    return values


def _contradiction(row: Row, values: Values, meter_typed: bool) -> FieldError | None:
    entry = row.kind.read(values)
    start_unit, end_unit = (values.get(name, "").partition(" ")[2] for name in ("start", "end"))
    if meter_typed and start_unit and entry.end is not None and not end_unit:
        return entry.error("end", f"the start is in {start_unit}, so write {start_unit} after this too.")
    if entry.start is not None and entry.end is not None and entry.end < entry.start:
        advice = "" if entry.new_meter else " If the meter was replaced, say so under More."
        return entry.error("end", f"{figure(entry.end)} is below the start, {figure(entry.start)}.{advice}")
    try:
        entry.check()
    except FieldError as error:
        return error
    if meter_typed and entry.start is None and entry.end is not None and entry.amount is None:
        return entry.error("start", f"{row.unit.name} has no earlier reading. Type the start, or the {entry.AMOUNT}.")
    return None
