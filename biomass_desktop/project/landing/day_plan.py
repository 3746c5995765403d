"""What saving a day sheet would do, and everything that is wrong with it, found before anything is written."""

import dataclasses
import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from biomass_desktop.database.derived.meter_tables import last_worked_day
from biomass_desktop.errors import FieldError
from biomass_desktop.project import validation
from biomass_desktop.project.landing import readings
from biomass_desktop.project.landing.day_sheet import LAST_LANDING, DaySheet, Row
from biomass_desktop.project.landing.day_steps import Edits, Remark, SheetRefused, Step, step_for
from biomass_desktop.project.landing.meter_warnings import unusual
from biomass_desktop.project.landing.readings import (
    SLACK,
    MeterReading,
    amount_field,
    day_name,
    end_of,
    figure,
    work_text,
    worked,
)
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import Saved, Values
from biomass_desktop.records.fleet import Hours, MeterEntry


@dataclass
class Plan:
    sheet: DaySheet
    landing: str
    steps: list[Step] = field(default_factory=list)
    later_starts: list[tuple[str, str, Values]] = field(default_factory=list)  # row's key, later entry, its changes
    problems: list[Remark] = field(default_factory=list)  # these stop the save
    warnings: list[Remark] = field(default_factory=list)  # these are asked about once


def plan(project: Project, sheet: DaySheet, landing: str, edits: Edits, seen: Mapping[str, str] | None = None) -> Plan:
    """`seen` has each unit's `saved_text` as it was when typing in its rows began."""
    try:
        made = Plan(sheet, Hours.clean({"landing": landing}).get("landing", ""))
    except FieldError as error:
        return Plan(sheet, "", problems=[("", error)])
    for unit in dict.fromkeys(row.unit_id for row in sheet.rows):
        rows, steps, found = [row for row in sheet.rows if row.unit_id == unit], [], len(made.problems)
        for row in rows:
            try:
                if step := step_for(sheet, row, made.landing, edits.get(row.key, {})):
                    steps.append(step)
            except SheetRefused as refusal:
                made.problems += refusal.problems
        made.steps += steps
        if steps and len(made.problems) == found:
            _check_unit(project, made, rows, steps)
            if seen and seen.get(unit, now := sheet.saved_text(unit)) != now:
                cause = f"While you were typing, what is saved for this day changed from {seen[unit]} to {now}."
                row, name = steps[0].row, "end" if "end" in steps[0].values else rows[0].kind.AMOUNT
                made.warnings.append((row.key, FieldError(name, f"{cause} Is your row still right?")))
    if made.steps and sheet.day > dt.date.today():
        made.warnings.append(("", FieldError("date", f"{day_name(sheet.day)} is in the future.")))
    elif made.steps and (start := project.setup.definition.start) and sheet.day < start:
        made.warnings.append(("", FieldError("date", f"{day_name(sheet.day)} is before the project's start, {start}.")))
    return made


def _check_unit(project: Project, made: Plan, rows: Sequence[Row], steps: Sequence[Step]) -> None:
    """One machine's or vehicle's day as it would be, against its other days."""
    unit, day = rows[0].unit_id, made.sheet.day
    entries = {row.key: readings.with_start(row.saved) for row in rows if row.saved}
    changed: dict[str, MeterEntry] = {}
    for step in steps:
        was = entries.pop(step.row.key, None)
        if step.values:
            entries[step.row.key] = entry = _entry(step, was)
            if was is None or _figures(was) != _figures(entry):
                changed[step.row.key] = entry
    before, found = readings.reading_before(project, unit, day), len(made.problems)
    for key, entry in reversed(changed.items()):
        others = [other for other_key, other in entries.items() if other_key != key]
        overlap = readings.overlap_before(entry, before)
        if overlap and before and before.typed:
            advice = "Correct that day, or say under More that the meter was replaced."
            made.problems.append((key, FieldError(overlap.field, f"{overlap} {advice}")))
        elif problem := readings.overlap_that_day(entry, others) or _too_long(project, entry, others):
            made.problems.append((key, problem))
            break
        else:
            made.warnings += [(key, warning) for warning in (overlap, *unusual(project, entry, others)) if warning]
    ends = [(entry.new_meter, end, key) for key, entry in entries.items() if (end := end_of(entry)) is not None]
    if len(made.problems) == found and ends and (key := max(ends)[2]) in changed:
        closed_at = readings.after_day(before, [row.saved for row in rows if row.saved])
        _carry_on(project, made, key, changed[key], max(ends)[1], closed_at)


def _entry(step: Step, was: MeterEntry | None) -> MeterEntry:
    entry = step.row.kind.read(step.values)
    if entry.start is not None or entry.end is None:
        return entry
    start = entry.end - entry.amount if entry.amount is not None else was.start if was else None
    return dataclasses.replace(entry, start=start)


def _figures(entry: MeterEntry) -> tuple[object, ...]:
    return entry.start, entry.end, entry.amount, entry.new_meter, entry.filled_gallons, entry.gallons


def _too_long(project: Project, entry: MeterEntry, others: Sequence[MeterEntry]) -> FieldError | None:
    if not isinstance(entry, Hours):
        return None
    # A sheet is for one day, unless an earlier entry shows that its readings span more.
    since = last_worked_day(project.db, entry.unit, entry.date) or entry.date
    day = [(one, worked(one)) for one in (*others, entry)]
    cause = validation.too_many_hours(project.setup.name(entry.unit), day, since)
    return entry.error(amount_field(entry), cause) if cause else None


def _carry_on(
    project: Project, made: Plan, key: str, entry: MeterEntry, end: Decimal, was: MeterReading | None
) -> None:
    """Later days that began where this one used to end now begin at its new end, so that nothing counts twice."""
    moves = list(_moves(readings.later_entries(project, entry.unit, entry.date), was.value if was else None, end))
    if not moves:
        return
    last, start = moves[-1]
    name, last_end = amount_field(entry), last.record.end
    if last_end is not None and start > last_end:
        cause = f"this runs past {day_name(last.record.date)}, which ends at {figure(last_end)}."
        made.problems.append((key, entry.error(name, cause)))
        return
    for one, moved in moves:
        changes = {
            "start": MeterReading(moved, entry.date).text,
            **({} if one.record.end is None else {entry.AMOUNT: ""}),
        }
        made.later_starts.append((key, one.id, changes))
    if last_end is not None:  # otherwise no day's hours or miles change
        cause = (
            f"{day_name(last.record.date)} starts at {figure(readings.with_start(last).start or start)}. It will start"
            f" at {figure(start)} instead, which leaves it {work_text(last_end - start, entry)}."
        )
        made.warnings.append((key, entry.error(name, cause)))


def _moves(
    later: Iterator[Saved[MeterEntry]], was: Decimal | None, end: Decimal
) -> Iterator[tuple[Saved[MeterEntry], Decimal]]:
    for one in later:
        entry = readings.with_start(one)
        start = entry.start
        if start is None or abs(start - end) <= SLACK or (start > end and (was is None or abs(start - was) > SLACK)):
            return
        yield one, end
        if entry.end is not None:
            return
        was, end = start + worked(entry), end + worked(entry)


def save(project: Project, made: Plan, reason: str = "") -> None:
    """All of it or nothing. `reason` is needed if any step alters what was saved."""
    if made.problems:
        raise SheetRefused(made.problems)
    keys: dict[str, str] = {}
    try:
        with project.changing() as change:
            for step in made.steps:
                if not (saved := step.row.saved):
                    keys[change.add(step.row.kind, step.values)] = step.row.key
                elif step.values:
                    why = reason if step.alters else "Added on the day sheet"
                    keys[change.correct(saved.id, step.changes, why)] = step.row.key
                else:
                    change.void(saved.id, reason)
            for key, id_, changes in made.later_starts:
                keys[change.correct(id_, changes, f"Its start follows the entry of {made.sheet.day}")] = key
            is_chosen = not any(row.saved for row in made.sheet.rows) or made.landing != made.sheet.landing
            if is_chosen and made.landing != project.recall(LAST_LANDING):
                project.remember(LAST_LANDING, made.landing)
    except validation.ValidationError as broken:
        raise SheetRefused([(keys.get(id_, ""), error) for id_, error in broken.problems]) from broken
