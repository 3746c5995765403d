"""Importing the sound rows of a table, and keeping the others in a file to correct."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from biomass_desktop.errors import Refused
from biomass_desktop.files import file_name, write_whole
from biomass_desktop.progress import Progress
from biomass_desktop.project.project import Project
from biomass_desktop.project.spreadsheets.importing import import_sheets
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.sheet_kinds import Part

Causes = dict[str, dict[int, str]]  # sheet -> row -> what is wrong with it

_MOST_ROUNDS = 5


def leaving_out_problems(
    project: Project, file: TableFile, parts: list[Part], progress: Progress
) -> tuple[list[Part], list[ImportResult], Causes]:
    """It takes several previews, as the rules across rows are tried only once each row is sound."""
    causes: Causes = {}
    for _ in range(_MOST_ROUNDS):
        outcomes = import_sheets(project, file, parts, save=False, progress=progress)
        if not any(outcome.bad_rows for outcome in outcomes):
            break
        for outcome in outcomes:
            causes.setdefault(outcome.sheet, {}).update(outcome.causes())
        parts = [
            Part(kind, choices.with_answer("leave_out", choices.leave_out | outcome.bad_rows))
            for (kind, choices), outcome in zip(parts, outcomes, strict=True)
        ]
    return parts, outcomes, causes


def save_rows_to_mend(
    path: Path, outcomes: Sequence[ImportResult], causes: Mapping[str, Mapping[int, str]], *, replace: bool
) -> list[Path]:
    """A file for each sheet that has rows left out. If there are several, each has its sheet's name added."""
    left = {outcome.sheet: outcome.to_mend for outcome in outcomes if outcome.to_mend}
    paths = {sheet: path.with_stem(f"{path.stem} {file_name(sheet)}") if len(left) > 1 else path for sheet in left}
    for own in paths.values():
        if own.exists() and not (replace and own == path):
            raise Refused(f"{own} exists already. Choose another name for the rows that are left out.")
    for sheet, rows in left.items():
        write_whole(paths[sheet], rows.as_csv(causes.get(sheet, {})))
    return list(paths.values())
