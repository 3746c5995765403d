"""Bringing a table of records into a project: all of it, or nothing."""

import contextlib
import gc
from collections.abc import Iterator
from pathlib import Path

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.change import Change
from biomass_desktop.project.project import Project
from biomass_desktop.project.spreadsheets.matching import Matcher
from biomass_desktop.project.spreadsheets.past_imports import batch_name
from biomass_desktop.project.sync import people
from biomass_desktop.project.validation import ValidationError
from biomass_desktop.records.base import Record
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.registry import KINDS, TABLE_KINDS
from biomass_desktop.spreadsheets.choices import Choices, Unsettled
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.table import ImportedTable


class _Undo(Exception):
    """Leaves a change without saving it."""


def import_file(project: Project, kind: str, path: Path) -> ImportResult:
    """Import a table that needs no choices, or refuse it."""
    outcome = import_table(project, TABLE_KINDS[kind], TableFile.open(path), Choices())
    if not outcome.is_ready:
        raise Refused(f"{path.name} was not imported. {[*outcome.questions, *outcome.problems][0]}")
    return outcome


@contextlib.contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Rows make hardly any cycles, and looking for some after every few rows takes a tenth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_seldom_collecting()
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
    if not people.may_write(project, kind):
        raise Refused(
            f"This computer belongs to the project as a {people.role(project)}, who cannot record a {kind.TITLE}."
        )
    try:
        table = ImportedTable(file, kind, project.setup, choices, progress)
    except Unsettled as unsettled:
        return ImportResult(questions=[unsettled.question])
    if not table.outcome.questions:
        # Only hours and miles have rules across records, which a preview can try only by writing and undoing.
        if save or table.columns.is_wide or issubclass(kind, MeterEntry):
            _write(project, table, save)
        else:
            _take(project, table, None)
    if not people.role(project):
        table.outcome.notes.append(people.NO_ROLE)
    table.outcome.problems.sort(key=lambda problem: problem.row)
    return table.outcome


def _write(project: Project, table: ImportedTable, save: bool) -> None:
    try:
        with project.db.transaction():
            with project.changing(table.title) as change:
                change.name_batch(batch_name())
                matcher = _take(project, table, change)
                if table.outcome.bad_rows or not change.touched:
                    raise _Undo
            if not save:
                raise _Undo
    except ValidationError as broken:
        for id_, error in broken.problems:
            table.blame(matcher.row_of(id_), error)
    except _Undo:
        pass


def _take(project: Project, table: ImportedTable, change: Change | None) -> Matcher:
    def create(kind: str, name: str) -> str:
        return change.add(KINDS[kind], {"name": name}) if change else f"{kind}:{name_key(name)}"

    matcher = Matcher(project, change, table)
    for entries in table.entries(create):
        matcher.take(entries)
    matcher.finish()
    return matcher
