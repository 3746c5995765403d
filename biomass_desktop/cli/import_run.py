"""One run of the command `import`: from its flags to each sheet's choices, and what it prints."""

import dataclasses
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

import click

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.spreadsheets.importing import import_sheets
from biomass_desktop.project.spreadsheets.set_aside import leaving_out_problems, save_rows_to_mend
from biomass_desktop.records.base import Record
from biomass_desktop.records.parsing import name_key, quoted
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.choices import Choices, Question
from biomass_desktop.spreadsheets.import_result import ImportResult, row_list
from biomass_desktop.spreadsheets.layout import lay_out
from biomass_desktop.spreadsheets.mapping import column_keys
from biomass_desktop.spreadsheets.readers.sheet import MOST_ROWS, letter
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.sheet_kinds import Part, parts_of, sheet_kinds
from biomass_desktop.spreadsheets.targets import Targets

_MOST_PRINTED = 50
_MOST_RUNS = 30  # of rows, in a flag that is printed
_BY_COLUMN = ("columns", "units", "basis")


def row_numbers(texts: Iterable[str]) -> frozenset[int]:
    rows: set[int] = set()
    for part in filter(None, ",".join(texts).replace(" ", "").split(",")):
        run = re.fullmatch(r"(\d{1,7})(?:-(\d{1,7}))?", part)
        if not run or not 1 <= int(run[1]) <= int(run[2] or run[1]) <= MOST_ROWS:
            raise Refused(f"--leave-out takes row numbers such as 5,9-12, not {quoted(part)}.")
        rows.update(range(int(run[1]), int(run[2] or run[1]) + 1))
    return frozenset(rows)


class ImportRun:
    def __init__(
        self, project: Project, path: Path, kind: type[Record] | None, skipped: Collection[str], flags: dict[str, Any]
    ) -> None:
        self._project, self._file, self._setup = project, TableFile.open(path), project.setup
        self._leave_out: tuple[str, ...] = flags.pop("leave_out")
        flags["eligible"] = {name: said.lower() for name, said in flags["eligible"].items()}
        if wrong := set(flags["eligible"].values()) - {"yes", "no"}:
            raise Refused(f"--eligible takes SOURCE=yes or SOURCE=no, not {quoted(min(wrong))}.")
        choices = Choices(**{name: value for name, value in flags.items() if value})
        names = self._file.sheet_names()
        self._sheets = {name_key(name) for name in self._file.sheet_names(hidden_too=True)}
        if unknown := [name for name in skipped if name_key(name) not in self._sheets]:
            raise Refused(f"{path.name} has no sheet {quoted(unknown[0])}. It has: {', '.join(names)}.")
        self._unread: list[str] = []
        if kind and (len(names) == 1 or choices.sheet):
            parts = [Part(kind, choices)]
        else:
            found = sheet_kinds(self._file, list(TABLE_KINDS.values()), project.setup)
            found = {name: each for name, each in found.items() if name_key(name) not in map(name_key, skipped)}
            parts = parts_of(self._file, found, kind, choices)
            if taken := {part.choices.sheet for part in parts} - {""}:
                self._unread = [
                    f"{name} ({each.kind.TABLE})" if each.fits else name
                    for name, each in found.items()
                    if name not in taken
                ]
        self._is_several = len(parts) > 1
        self._used: set[str] = set()
        self._parts = [Part(kind, self._for_sheet(kind, own)) for kind, own in parts]
        if unused := [
            key for topic in (*_BY_COLUMN, "fill") for key in getattr(choices, topic) if key not in self._used
        ]:
            raise Refused(f"No sheet that is imported has {quoted(unused[0])}.")
        self._outcomes: list[ImportResult] = []
        self._dry_run = False
        self._set_aside: list[Path] = []

    def _own(self, text: str, sheet: str) -> str | None:
        """Without its SHEET!, or None if it speaks of another sheet."""
        named, mark, rest = text.partition("!")
        if not mark or name_key(named) not in self._sheets:
            return text
        return rest if name_key(named) == name_key(sheet or named) else None

    def _for_sheet(self, kind: type[Record], choices: Choices) -> Choices:
        sheet = choices.sheet
        if self._is_several and any("!" not in text for text in self._leave_out):
            raise Refused(f'Say which sheet the rows are in, as in --leave-out "{sheet}!5,9-12".')
        changes: dict[str, Any] = {
            "leave_out": row_numbers(filter(None, (self._own(text, sheet) for text in self._leave_out)))
        }
        keys = column_keys(lay_out(self._file.sheet(sheet), kind)) if self._is_several else []
        headings = {name_key(key) for key in (*keys, *map(letter, range(len(keys))))}
        for topic in (*_BY_COLUMN, "fill"):
            changes[topic] = {}
            for key, answer in sorted(getattr(choices, topic).items(), key=lambda pair: "!" in pair[0]):
                own = self._own(key, sheet)
                has_it = own in kind.fields() if topic == "fill" else name_key(own or "") in headings
                if own and (has_it or not self._is_several):
                    changes[topic][own] = answer
                    self._used.add(key)
        return dataclasses.replace(choices, **changes)

    def run(self, dry_run: bool, set_aside: Path | None, progress: Progress) -> None:
        self._dry_run = dry_run
        if set_aside:
            self._parts, outcomes, causes = leaving_out_problems(self._project, self._file, self._parts, progress)
            if not dry_run and all(outcome.is_ready for outcome in outcomes):
                self._set_aside = save_rows_to_mend(set_aside, outcomes, causes, replace=False)
        self._outcomes = import_sheets(self._project, self._file, self._parts, save=not dry_run, progress=progress)

    def report(self) -> None:
        is_ready = all(outcome.is_ready for outcome in self._outcomes)
        for (kind, choices), outcome in zip(self._parts, self._outcomes, strict=True):
            if self._is_several or (choices.sheet and self._unread):
                click.echo(f"Sheet {quoted(choices.sheet)}: {kind.TABLE}")
            self._print_columns(outcome, Targets(kind, self._setup))
            for note in outcome.all_notes():
                click.echo(note, err=True)
            if outcome.has_rows and (is_ready or (self._dry_run and not outcome.questions)):
                _print_summary(outcome, choices)
        name = self._file.name
        if self._unread:
            click.echo(f"These sheets were not read: {', '.join(self._unread)}.", err=True)
        if not is_ready:
            raise Refused("\n".join(dict.fromkeys([f"{name} was not imported.", *self._obstacles()])))
        for path in self._set_aside:
            click.echo(f"The rows that were left out are in {path}. Correct them there, and import that file.")
        if not any(outcome.has_rows for outcome in self._outcomes):
            click.echo(f"{name} has no rows to import, so nothing was saved.")
        else:
            click.echo("This was a dry run: nothing was saved." if self._dry_run else f"Imported {name}.")

    def _print_columns(self, outcome: ImportResult, targets: Targets) -> None:
        for column in outcome.columns:
            held = targets.spelled(column.target) + (
                f" ({column.unit or column.field.unit})" if column.field.unit else ""
            )
            is_news = column.is_read and column.heading.label != column.target.field
            if is_news or ((self._dry_run or outcome.questions) and (column.heading.parts or column.examples)):
                click.echo(f"{letter(column.place):>3}  {column.heading.label} -> {held}")

    def _obstacles(self) -> Iterator[str]:
        for outcome in self._outcomes:
            where = f"Sheet {quoted(outcome.sheet)}. " if self._is_several else ""
            yield from (where + str(self._flagged(question, outcome)) for question in outcome.questions)
            yield from (where + str(problem) for problem in _first_of_each_sort(outcome))
            yield from (where + str(problem) for problem in outcome.unlikely[:_MOST_PRINTED])
        for outcome in self._outcomes:
            yield from self._advice(outcome)

    def _flagged(self, question: Question, outcome: ImportResult) -> Question:
        """An answer goes to every sheet that has the column, so it names its sheet unless they all ask."""
        if not self._is_several or question.topic not in (*_BY_COLUMN, "fill"):
            return question
        having = [each for each in self._outcomes if question.key in (column.key for column in each.columns)]
        if having and all(question.flag in (asked.flag for asked in each.questions) for each in having):
            return question
        return question._replace(flag=re.sub(r'(--\w+ ")', lambda flag: f"{flag[1]}{outcome.sheet}!", question.flag))

    def _advice(self, outcome: ImportResult) -> Iterator[str]:
        undecided = [each for each in outcome.unknown if each.answer is None]
        for name in [each.name for each in undecided if each.kind == "source"][:_MOST_PRINTED]:
            flag = f'--eligible "{name}'
            yield f'Create a new source with {flag}=yes" if it earns credit, or {flag}=no" if not.'
        if undecided:
            # That flag would make the new sources eligible, so it is advised only once they are all settled.
            names = (name for each in self._outcomes for name in each.unknown)
            has_sources = any(each.kind == "source" and each.answer is None for each in names)
            create = "" if has_sources else ", or add --create-names"
            yield f'Match a name with --match "NAME IN THE TABLE=NAME IN THE PROJECT"{create}.'
        if outcome.bad_rows:
            yield from map(str, outcome.offers)
            sorts = sorted(outcome.sorts.values(), key=len, reverse=True)
            for rows in sorts[:5] if len(sorts) > 1 else ():
                if len(rows) > 2 and (flag := self._leaving_out(rows, outcome)):
                    yield f"{counted(len(rows), 'row')} have the problem of row {rows[0]}. To leave out those: {flag}"
            aside = "--set-aside FILE.csv, which saves the bad rows there to be corrected"
            ways = ", or with ".join(filter(None, [aside, self._leaving_out(outcome.bad_rows, outcome)]))
            yield f"Correct {counted(len(outcome.bad_rows), 'row')}, or import the rest with {ways}"
        if outcome.unlikely:
            flag = self._leaving_out({problem.row for problem in outcome.unlikely}, outcome)
            yield "If these figures are right, add --accept-unusual. If not, correct them" + (
                f", or add {flag}" if flag else "."
            )

    def _leaving_out(self, rows: Collection[int], outcome: ImportResult) -> str:
        """Empty if the rows are too many to print."""
        runs = row_list(rows, _MOST_RUNS).replace(", ", ",")
        if " and " in runs:
            return ""
        return f'--leave-out "{outcome.sheet}!{runs}"' if self._is_several else f"--leave-out {runs}"


def _first_of_each_sort(outcome: ImportResult) -> list[object]:
    """The first problems, and past those one of each sort."""
    first = {problem.sort: problem for problem in reversed(outcome.problems)}
    later = [each for each in outcome.problems[_MOST_PRINTED:] if first[each.sort] is each]
    return [*outcome.problems[:_MOST_PRINTED], *later[:_MOST_PRINTED]]


def _print_summary(outcome: ImportResult, choices: Choices) -> None:
    for changed in outcome.changed:
        click.echo(f"Row {changed.row}: {changed.what} has changed: {changed.how}.")
    for label, text in outcome.summary(applied=choices.apply_changes):
        click.echo(f"{label}: {text}.")
    if outcome.changed and not choices.apply_changes:
        click.echo("To take the table's values for the changed rows, import it with --apply-changes.")
