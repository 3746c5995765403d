"""A period's records and results as a plain database, for Datasette, Power BI or SQL."""

from pathlib import Path

from biomass_desktop import __version__
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.database.plain_copy import PlainRows, database_bytes, names_used, refuse_to_replace
from biomass_desktop.files import write_whole
from biomass_desktop.progress import Progress
from biomass_desktop.project.project import Project
from biomass_desktop.project.reports.record_tables import TABLES, plain_value, record_table
from biomass_desktop.project.sync import people
from biomass_desktop.project.whole_reads import steadily
from biomass_desktop.records.base import Named
from biomass_desktop.records.period import Period

SUFFIXES = (".db", ".sqlite", ".sqlite3")


def export_database(project: Project, period: Period, out: Path, progress: Progress) -> None:
    refuse_to_replace(out)
    content = steadily(project, lambda: database_bytes(_tables(project, period, progress)))
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, content)


def _tables(project: Project, period: Period, progress: Progress) -> dict[str, PlainRows]:
    report = Report(period, []) if project.setup.is_plant_only else project.report(period)
    tables = {name: record_table(project, kind, period, progress) for kind, name in TABLES.items()}
    # A sync can bring a record before the source, machine or vehicle that it names.
    absent = sorted(names_used(project.db, TABLES) - project.setup.named.keys())
    for kind, name in TABLES.items():
        if issubclass(kind, Named):
            columns, rows, _ = tables[name]
            stand_ins = ({"id": id_, "name": project.setup.name(id_)} for id_ in absent if id_.startswith(kind.KIND))
            tables[name] = PlainRows(columns, [*rows, *([*map(one.get, columns)] for one in stand_ins)])
    missing = [*report.missing, *[people.UPDATE] * people.needs_update(project, period)]
    about = project.setup.definition.title, str(period), f"Biomass Desktop {__version__}", " ".join(missing) or None
    return tables | {
        "estimated_hauls": _hauls(report),
        "results": _results(report),
        "about": PlainRows(dict.fromkeys(("project", "period", "made_by", "missing"), str), [about]),
    }


def _hauls(report: Report) -> PlainRows:
    rows = [
        (month.month, line.name, line.unit or None, plain_value(line.worked), plain_value(line.gallons))
        for month in report.months
        for line in month.vehicles
        if line.estimated_haul
    ]
    columns = {"month": str, "truck": str, "truck_id": str, "miles": float, "gallons": float}
    return PlainRows(columns, rows, {"truck_id": "vehicles"})


def _results(report: Report) -> PlainRows:
    months = [Report(Period.month(month.month), [month]) for month in report.months if month.has_records]
    rows = [
        (month.period.first, each.key, each.name, plain_value(month[each.key]), each.unit)
        for month in months
        for each in QUANTITIES.values()
    ]
    return PlainRows({"month": str, "key": str, "name": str, "value": float, "unit": str}, rows)
