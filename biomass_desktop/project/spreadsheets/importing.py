"""Bringing a table of records into a project: all of it, or nothing."""

import datetime as dt
import functools
from collections.abc import Sequence
from pathlib import Path

from biomass_desktop.database.derived import changed_months
from biomass_desktop.database.garbage import seldom_collecting
from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.change import Change
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house.trips import recent_loads
from biomass_desktop.project.signed_changes import SignedChange
from biomass_desktop.project.spreadsheets.first_readings import FirstReadings
from biomass_desktop.project.spreadsheets.matching import Matcher
from biomass_desktop.project.spreadsheets.overlaps import Coverage
from biomass_desktop.project.spreadsheets.past_imports import batch_name
from biomass_desktop.project.spreadsheets.unusual import Unusual
from biomass_desktop.project.sync import people
from biomass_desktop.project.validation import ValidationError
from biomass_desktop.records.base import Record
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.parsing import name_key, parse_text, quoted
from biomass_desktop.records.registry import KINDS, TABLE_KINDS
from biomass_desktop.spreadsheets.choices import Choices, Unsettled
from biomass_desktop.spreadsheets.eligibility import eligibility_question
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.sheet_kinds import Part
from biomass_desktop.spreadsheets.table import ImportedTable
from biomass_desktop.spreadsheets.targets import BESIDE_LOADS


class _Undo(Exception):
    """Leaves a change without saving it."""


def import_file(project: Project, kind: str, path: Path) -> ImportResult:
    """Import a table that needs no choices, or refuse it."""
    outcome = import_table(project, TABLE_KINDS[kind], TableFile.open(path), Choices())
    if not outcome.is_ready:
        raise Refused(f"{path.name} was not imported. {[*outcome.questions, *outcome.problems, *outcome.unlikely][0]}")
    return outcome


def import_table(
    project: Project,
    kind: type[Record],
    file: TableFile,
    choices: Choices,
    *,
    save: bool = True,
    progress: Progress = no_progress,
) -> ImportResult:
    """Nothing is saved unless the outcome `is_ready`. With `save` off, it is a preview."""
    return import_sheets(project, file, [Part(kind, choices)], save=save, progress=progress)[0]


@seldom_collecting()
def import_sheets(
    project: Project, file: TableFile, parts: Sequence[Part], *, save: bool = True, progress: Progress = no_progress
) -> list[ImportResult]:
    """Several sheets as one import, with an outcome for each. Nothing is saved unless all are ready."""
    outcomes = _import(project, file, parts, progress, save=save, by_writing=save)
    if not save and _may_alter_signed(project, parts, outcomes):
        return _import(project, file, parts, progress, save=False, by_writing=True)
    return outcomes


def _may_alter_signed(project: Project, parts: Sequence[Part], outcomes: list[ImportResult]) -> bool:
    """For a preview that wrote nothing. New loads bear on their own months, but a sample may be of any load."""
    outcome = outcomes[0]
    if _crosses(parts, outcome) or outcome.questions or outcome.bad_rows or not outcome.days:
        return False
    last = max((each.last for each in changed_months.signed_periods(project.db)), default="")
    is_early = outcome.days[0][:7] <= last or outcome.new.records.keys() != {Load}
    return bool(last and ((outcome.new.records and is_early) or (outcome.changed and parts[0].choices.apply_changes)))


def _crosses(parts: Sequence[Part], first: ImportResult) -> bool:
    """Rules across records, or across sheets, a preview can try only by writing and undoing."""
    is_wide = any(each.target.of and each.target.of not in BESIDE_LOADS for each in first.columns)
    return len(parts) > 1 or is_wide or issubclass(parts[0].kind, MeterEntry)


def _import(
    project: Project, file: TableFile, parts: Sequence[Part], progress: Progress, *, save: bool, by_writing: bool
) -> list[ImportResult]:
    outcomes, tables = [], []
    earlier = functools.partial(recent_loads, project, day=dt.date.max)
    for place, (kind, choices) in enumerate(parts):
        if not people.may_write(project, kind):
            raise Refused(
                f"This computer belongs to the project as a {people.role(project)}, who cannot record a {kind.TITLE}."
            )
        try:
            table = ImportedTable(file, kind, project.setup, choices, _share(progress, place, len(parts)), earlier)
        except Unsettled as unsettled:
            outcomes.append(ImportResult(questions=[unsettled.question]))
            continue
        except Refused as refusal:
            if len(parts) == 1:
                raise
            raise Refused(f"Sheet {quoted(choices.sheet)}: {refusal}") from None
        outcomes.append(table.outcome)
        tables += [] if table.outcome.questions else [table]
    save = save and len(tables) == len(parts)
    if tables:
        title = tables[0].title if len(parts) == 1 else parse_text(f"Import of {file.name}, {len(parts)} sheets")[:300]
        run = _Run(project, tables)
        if by_writing or _crosses(parts, outcomes[0]):
            run.write(title, save)
        else:
            run.take(None)
    for outcome in outcomes:
        if not people.role(project):
            outcome.notes.append(people.NO_ROLE)
        for listed in (outcome.problems, outcome.unusual, outcome.unlikely):
            listed.sort(key=lambda problem: problem.row)
    return outcomes


def _share(progress: Progress, place: int, count: int) -> Progress:
    return progress if count == 1 else lambda done, total, _="": progress(place * total + done, count * total)


class _Run:
    """One pass through the records of the tables that have no open question."""

    def __init__(self, project: Project, tables: list[ImportedTable]) -> None:
        self._project, self._tables = project, tables
        self._unusual = [Unusual(project, table) for table in tables]
        self._matchers: list[Matcher] = []

    def write(self, title: str, save: bool) -> None:
        try:
            with self._project.db.large_cache(), self._project.db.transaction():
                watch = None if save else self._project.watching_signed(self._note_signed)
                with self._project.changing(title) as change:
                    change.name_batch(batch_name())
                    self.take(change)
                    if any(table.outcome.bad_rows for table in self._tables) or not change.touched:
                        raise _Undo
                for matcher, unusual in zip(self._matchers, self._unusual, strict=True):
                    matcher.count_open_ended()
                    unusual.check_meters(matcher.row_of)
                if watch:
                    watch()
                if not save or not all(table.outcome.is_ready for table in self._tables):
                    raise _Undo
        except ValidationError as broken:
            for id_, error in broken.problems:
                rows = [matcher.row_of(id_) for matcher in self._matchers]
                place = next((place for place, row in enumerate(rows) if row), 0)
                self._tables[place].blame(rows[place], error)
        except _Undo:
            pass

    def _note_signed(self, change: SignedChange) -> None:
        self._tables[0].outcome.signed = str(change)

    def take(self, change: Change | None) -> None:
        created: dict[tuple[str, str], str] = {}

        def create(kind: str, name: str, **more: str) -> str:
            if (key := (kind, name_key(name))) not in created:
                created[key] = change.add(KINDS[kind], {"name": name, **more}) if change else ":".join(key)
            return created[key]

        firsts, covered = FirstReadings(), list[Coverage]()
        for table, unusual in zip(self._tables, self._unusual, strict=True):
            matcher, coverage = Matcher(self._project, change, table, firsts, self._matchers[:]), Coverage(table)
            if change and self._matchers:
                change.flush()
            self._matchers.append(matcher)
            for entries in table.entries(create):
                unusual.check(matcher.take(entries))
                if len(self._tables) > 1:
                    coverage.add(entry.record for entry in entries)
            matcher.finish()
            unsaid = (each for each in table.outcome.unknown if each.is_new_source and not each.eligible)
            table.outcome.questions += [eligibility_question(each.name) for each in unsaid]
            if (
                overlap := next(filter(None, map(coverage.overlap_with, covered)), None)
            ) and not table.choices.all_sheets:
                table.outcome.questions.append(overlap)
            covered.append(coverage)
        if change and firsts:
            change.flush()
            firsts.finish(self._project)
