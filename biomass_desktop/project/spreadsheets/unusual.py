"""What the desk would ask about a table's new records, had they been typed.

`project/warnings.py` asks the project about each record. This asks once for each truck, machine or vehicle.
A figure that is unusual, but common enough in true records, is only pointed out. One that is unlikely stops the import.
"""

import datetime as dt
import itertools
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.database.derived import current
from biomass_desktop.project.project import Project
from biomass_desktop.project.spreadsheets.unusual_loads import UnusualLoads
from biomass_desktop.project.spreadsheets.unusual_meters import meter_doubts
from biomass_desktop.records import thresholds
from biomass_desktop.records.deliveries import Load, Sample, scale_ticket
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.period import add_months, month_of
from biomass_desktop.spreadsheets.row_parser import ParsedRow
from biomass_desktop.spreadsheets.table import ImportedTable
from biomass_desktop.spreadsheets.targets import ID


class Unusual:
    def __init__(self, project: Project, table: ImportedTable) -> None:
        """Make it before anything is written, as it reads the project's totals."""
        self._project, self._table, self._columns = project, table, table.columns
        self._is_export = bool(table.columns.holding(ID))
        self._today = dt.date.today()
        self._loads = UnusualLoads(project, table, self._doubt)
        self._first_days: dict[str, dt.date] = {}  # of each machine's and vehicle's new entries
        has_moisture = any(
            column.field.name in ("moisture_pct", "dry_basis_pct", "dry_g") for column in table.columns.read
        )
        self._usual_moisture = _usual_moisture(project) if has_moisture and not self._is_export else {}

    def _doubt(self, note: str, row: int, field: str, cause: str, *, stops: bool = False) -> None:
        names = (field, "net_lb", "green_tons") if field in ("gross_lb", "net_lb") else (field,)
        column = next(filter(None, map(self._columns.holding, names)), None)
        stops = stops and not self._table.choices.accept_unusual
        self._table.outcome.doubt(note, row, column.name if column else "", cause, stops=stops)

    def check(self, entries: Sequence[ParsedRow]) -> None:
        samples = []
        for row, record, _, _ in () if self._is_export else entries:
            if (day := getattr(record, "date", self._today)) > self._today:
                self._doubt("Dated in the future", row, "date", f"{day} is in the future.", stops=True)
            if isinstance(record, Load):
                self._loads.check(row, record)
                if record.moisture_pct is not None:
                    self._moisture(row, "moisture_pct", record.moisture_pct, record.source, record.date)
            elif isinstance(record, Sample):
                samples.append((row, record))
            elif isinstance(record, MeterEntry):
                self._first_days[record.unit] = min(day, self._first_days.get(record.unit, day))
        self._samples(samples)

    def _samples(self, samples: list[tuple[int, Sample]]) -> None:
        ids = {
            row: one.load or f"{Load.KIND}:{one.date.year}:{scale_ticket(one.scale, one.ticket)}"
            for row, one in (samples if self._usual_moisture else ())
            if self._usual_moisture.get(month_of(one.date))
        }
        loads = {one.id: one.record for one in current.get_many(self._project.db, Load, ids.values())} if ids else {}
        for row, sample in samples:
            if (pct := sample.moisture) is not None:
                load = loads.get(ids.get(row, ""))
                field = "dry_g" if sample.dry_g else "dry_basis_pct" if sample.moisture_pct is None else "moisture_pct"
                self._moisture(row, field, pct, load.source if load else sample.source, sample.date)

    def _moisture(self, row: int, field: str, pct: Decimal, source: str, day: dt.date) -> None:
        usual = self._usual_moisture.get(month_of(day), {}).get(source) if self._usual_moisture else None
        is_near = usual is not None and abs(pct - usual) <= thresholds.MOISTURE_OFF_POINTS
        if is_near or (not pct and self._table.choices.zero_moisture):
            return
        if not thresholds.DRIEST_PCT <= pct <= thresholds.WETTEST_PCT:
            span = f"{thresholds.DRIEST_PCT} to {thresholds.WETTEST_PCT}%"
            cause = f"that is {shown(pct, 1)}%, but chips are usually {span}."
            self._doubt(f"A moisture outside {span}", row, field, cause, stops=True)
        elif usual is not None:
            cause = f"that is {shown(pct, 1)}%, and {self._project.setup.name(source)} runs near {shown(usual, 0)}%."
            self._doubt("A moisture that is unusual for its source", row, field, cause)

    def check_meters(self, row_of: Callable[[str], int]) -> None:
        """Once the entries are written, and each is booked beside the others."""
        for unit, first in self._first_days.items():
            for note, row, field, cause, stops in meter_doubts(self._project, unit, first, row_of):
                self._doubt(note, row, field, cause, stops=stops)


def _usual_moisture(project: Project) -> dict[str, dict[str, Decimal]]:
    """Month -> source -> its measured moisture in that month and the one before."""
    sums: dict[str, dict[str, tuple[Decimal, Decimal]]] = defaultdict(dict)
    for month in project.report(project.span()).months:
        for line, key in itertools.product(month.sources, (month.month, add_months(month.month, 1))):
            wet, dry = sums[key].get(line.source, (ZERO, ZERO))
            sums[key][line.source] = wet + line.wet - line.unmeasured_wet, dry + line.measured_dry
    usual = {key: {id_: 100 * (1 - dry / wet) for id_, (wet, dry) in own.items() if wet} for key, own in sums.items()}
    return {key: own for key, own in usual.items() if own}
