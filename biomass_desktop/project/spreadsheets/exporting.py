"""A period's records as a workbook, a database or CSV files, the setup as TOML, and blank tables to fill in."""

import bisect
import datetime as dt
from collections.abc import Iterable, Iterator
from pathlib import Path

from biomass_desktop.accounting.lines import MeterLine
from biomass_desktop.accounting.meters import Booking
from biomass_desktop.database.derived.meter_tables import booking_of, entries_from
from biomass_desktop.errors import Refused
from biomass_desktop.files import write_whole
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project import lines
from biomass_desktop.project.project import Project
from biomass_desktop.project.reports import database_export
from biomass_desktop.project.setup_file import setup_text
from biomass_desktop.project.whole_reads import steadily, whole_period
from biomass_desktop.records.base import R, Record, Saved
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, MeterEntry, Mileage
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.spreadsheets.csv_files import blank_csv, csv_bytes
from biomass_desktop.spreadsheets.export_contents import WITH_FORMULAS, ExportContents, Log

SETUP_FILE = "project.toml"


def export(project: Project, period: Period | None, out: Path, progress: Progress = no_progress) -> list[Path]:
    """What is written follows from the name: a workbook, the setup, a database, or CSV files in a folder."""
    period = period or whole_period(project)
    if _is_named(out, ".xlsx"):
        return _write(out.parent, {out.name: workbook(project, period, progress)})
    if _is_named(out, ".toml"):
        return _write(out.parent, {out.name: setup_text(project).encode()})
    if _is_named(out, *database_export.SUFFIXES):
        database_export.export_database(project, period, out, progress)
        return [out]
    files = csv_files(project, period, progress)
    _refuse_to_replace_originals(_folder(out), files)
    return _write(out, files)


def _refuse_to_replace_originals(folder: Path, files: dict[str, bytes]) -> None:
    """The names are ours, and people's own tables often have the same. An earlier export is known by its headings."""

    def headings(path: Path) -> bytes:
        with path.open("rb") as file:
            return file.readline(10_000)

    there = [name for name in files if (folder / name).exists()]
    ours = [
        name for name in there if name != SETUP_FILE and files[name].startswith(headings(folder / name)[:-1] + b"\n")
    ]
    if others := [name for name in there if name not in ours and (name != SETUP_FILE or not ours)]:
        raise Refused(f"{folder / others[0]} is not from an earlier export, and was left as it is. Use another folder.")


def export_templates(project: Project, out: Path) -> list[Path]:
    """They never replace a file, which may be a template that somebody has filled in."""
    if _is_named(out, ".xlsx"):
        from biomass_desktop.spreadsheets.workbook.templates import template_bytes

        folder, files = out.parent, {out.name: template_bytes(project.setup)}
    else:
        folder, files = _folder(out), {f"{name}.csv": blank_csv(kind) for name, kind in TABLE_KINDS.items()}
    if taken := [name for name in files if (folder / name).exists()]:
        raise Refused(f"{folder / taken[0]} exists already, and a blank table never replaces a file.")
    return _write(folder, files)


def _is_named(out: Path, *suffixes: str) -> bool:
    return out.suffix.lower() in suffixes and not out.is_dir()


def _folder(out: Path) -> Path:
    if out.is_file() or _is_named(out, ".csv", ".tsv", ".xls", ".ods", ".zip", ".pdf", *database_export.SUFFIXES):
        raise Refused(f"{out.name}: export writes BOOK.xlsx, SETUP.toml, RECORDS.db, or CSV files into a folder.")
    return out


def _write(folder: Path, files: dict[str, bytes]) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_whole(folder / name, content)
    return [folder / name for name in files]


def workbook(project: Project, period: Period, progress: Progress = no_progress) -> bytes:
    from biomass_desktop.spreadsheets.workbook.book import refuse_too_many, workbook_bytes

    for kind in TABLE_KINDS.values():
        refuse_too_many(project.find(kind, period).count())

    def gather() -> ExportContents:
        loads = lines.loads_in(project, period)
        samples = _samples(project, period, [line.saved.id for line in loads])
        others = {kind: _in_order(project, kind, period) for kind in TABLE_KINDS.values() if kind not in WITH_FORMULAS}
        logs = [*_logs(project, Hours, period), *_logs(project, Mileage, period)]
        return ExportContents(
            project.setup, project.report(period), loads, samples, _heating_values(project, period), logs, others
        )

    return workbook_bytes(steadily(project, gather), progress)


def csv_files(project: Project, period: Period, progress: Progress = no_progress) -> dict[str, bytes]:
    """By name, in the order in which to import them. A new project made from them has the period's totals."""

    def gather() -> dict[str, bytes]:
        load_ids: list[str] = []

        def loads() -> Iterator[Saved[Load]]:
            for done, month in enumerate(period.months):
                progress(done, len(period.months))
                for line in lines.loads_in(project, Period.month(month)):
                    load_ids.append(line.saved.id)
                    yield line.saved

        def records(kind: type[Record]) -> Iterable[Saved[Record]]:
            if issubclass(kind, MeterEntry):
                entries = (
                    one for log in _logs(project, kind, period) for one in _with_groundwork(project, log, period)
                )
                return sorted(entries, key=lambda one: one.record.date)
            if kind is Load:
                return loads()
            if kind is Sample:
                return _samples(project, period, load_ids)
            return _heating_values(project, period) if kind is HeatingValue else _in_order(project, kind, period)

        tables = {f"{name}.csv": csv_bytes(kind, records(kind), project.setup) for name, kind in TABLE_KINDS.items()}
        return {SETUP_FILE: setup_text(project).encode(), **tables}

    return steadily(project, gather)


def _samples(project: Project, period: Period, load_ids: list[str]) -> list[Saved[Sample]]:
    # One whose ticketless load is void counts for nothing, and would have no load to name.
    found = lines.samples_in(project, period, load_ids)
    return [one for one in found if one.derived["of_load"] or one.record.ticket or one.record.is_composite]


def _heating_values(project: Project, period: Period) -> list[Saved[HeatingValue]]:
    first = project.report(Period.month(period.first)).months[0].hhv_month or period.first
    return _in_order(project, HeatingValue, Period(first, period.last))


def _in_order(project: Project, kind: type[R], period: Period) -> list[Saved[R]]:
    """The same order on every computer."""
    return sorted(project.find(kind, period).all(), key=lambda one: (one.values["date"], one.id))


def _logs(project: Project, kind: type[MeterEntry], period: Period) -> Iterator[Log]:
    units = {one.record.unit for one in project.find(kind, period).all()}
    for unit in sorted(units, key=lambda unit: (project.setup.name(unit).casefold(), unit)):
        before = lines.meter_line_before(project, unit, period.first_day)
        entries = entries_from(project.db, unit, str(period.first_day), str(period.last_day))
        yield Log(unit, before.booking if before else Booking(), [MeterLine(one, booking_of(one)) for one in entries])


def _with_groundwork(project: Project, log: Log, period: Period) -> list[Saved[MeterEntry]]:
    """The period's entries, after those earlier ones that its first fill and its first reading rest on."""
    own = [line.saved for line in log.lines]
    has_fill = any(one.record.filled_gallons is not None for one in own)
    if not has_fill and all(one.record.given("start", one.record.AMOUNT) for one in own):
        return own  # without reading all the years before
    entries = entries_from(project.db, log.unit, "", str(period.first_day - dt.timedelta(1)))
    start = len(entries)
    entries += own
    if has_fill:
        while start and entries[start - 1].record.filled_gallons is None:
            start -= 1
    readings = [at for at, one in enumerate(entries) if one.record.given("start", "end") or one.record.new_meter]
    first = bisect.bisect_left(readings, start)
    while 0 < first < len(readings) and not entries[readings[first]].record.given("start", entries[0].record.AMOUNT):
        first -= 1
        start = readings[first]
    return entries[start:]
