"""What the desk would ask about a table's new records, had they been typed.

`project/warnings.py` asks the project about each record. This asks once for each truck, machine or vehicle.
A figure that is unusual, but common enough in true records, is only pointed out. One that is unlikely stops the import.
"""

import datetime as dt
import itertools
import re
import statistics
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, shown
from biomass_desktop.database.derived import current
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house.trips import recent_loads
from biomass_desktop.project.spreadsheets.unusual_meters import meter_doubts
from biomass_desktop.records import thresholds
from biomass_desktop.records.deliveries import Load, Sample, scale_ticket
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.parsing import minutes_apart, quoted
from biomass_desktop.records.period import add_months, month_of
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.spreadsheets.row_parser import ParsedRow
from biomass_desktop.spreadsheets.table import ImportedTable
from biomass_desktop.spreadsheets.targets import ID

_UNLIKELY_GROSS_LB = thresholds.LEGAL_GROSS_LB * 3 // 2
_HEAVIEST_NET_LB = thresholds.HEAVIEST_NET_TONS * LB_PER_TON
_RECENT, _FEWEST_TARES = 10, 3  # of a truck's loads
_LEAST_DEDUCTION_LB = 20
_LIKE_THE_LAST_LB = 6000
_ASH = re.compile(r"((fly|bottom|boiler|wood) ?)?ash", re.IGNORECASE)


class Unusual:
    def __init__(self, project: Project, table: ImportedTable) -> None:
        """Make it before anything is written, as it reads the project's totals."""
        self._project, self._table, self._columns = project, table, table.columns
        self._is_export = bool(table.columns.holding(ID))
        self._today = dt.date.today()
        # There, a row with no ticket and the weight of several vans is likely to be a total that does not add up.
        self._may_have_totals = bool(table.columns.holding("ticket")) or table.body.is_filled_down
        self._nets: deque[Decimal] = deque(maxlen=200)  # of the last ordinary loads
        self._trucks: dict[tuple[str, str], deque[Load]] = {}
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
                self._load(row, record)
            elif isinstance(record, Sample):
                samples.append((row, record))
            elif isinstance(record, MeterEntry):
                self._first_days[record.unit] = min(day, self._first_days.get(record.unit, day))
        self._samples(samples)

    def _load(self, row: int, load: Load) -> None:
        gross, tare, vans = load.gross_lb, load.tare_lb, load.loads or 1
        if gross is not None and gross > thresholds.LEGAL_GROSS_LB * vans:
            over = f"over the road limit of {thresholds.LEGAL_GROSS_LB:,} lb"
            stops = gross > _UNLIKELY_GROSS_LB * vans
            self._doubt(f"A gross {over}", row, "gross_lb", f"{shown(gross, 0)} lb is {over}.", stops=stops)
        if gross is not None and tare is not None:
            if (net := gross - tare) < thresholds.LEAST_NET_LB and not load.rejected:
                self._doubt("A very small net", row, "tare_lb", f"that leaves a net of only {shown(net, 0)} lb.")
            if load.truck and vans == 1:
                self._against_its_truck(row, load, tare)
        else:
            net = load.net_tons * LB_PER_TON
        if net > _HEAVIEST_NET_LB * vans:
            sums = itertools.islice(itertools.accumulate(reversed(self._nets)), 1, None)
            is_sum = net in sums and self._table.choices.total_rows != "keep"
            may_be_total = is_sum or (self._may_have_totals and not load.ticket)
            cause = f"{shown(net / LB_PER_TON / vans, 1)} tons is more than one van carries."
            cause += " If it is a total of other rows, leave it out." * may_be_total
            self._doubt("More than one van carries", row, "net_lb", cause, stops=may_be_total)
        else:
            self._nets.append(net)
        if load.deduction_lb and load.is_delivery and not _LEAST_DEDUCTION_LB <= load.deduction_lb <= net / 4:
            cause = f"that is {shown(load.deduction_lb, 0)} lb, of a net of {shown(net, 0)} lb."
            self._doubt("A very small or very large deduction", row, "deduction_lb", cause)
        if load.moisture_pct is not None:
            self._moisture(row, "moisture_pct", load.moisture_pct, load.source, load.date)
        if load.material and load.is_delivery and _ASH.fullmatch(load.material):
            cause = f"{quoted(load.material)} would count as biomass that came in. If it went out, give its direction."
            self._doubt("Ash that is not marked as outbound", row, "material", cause, stops=True)

    def _against_its_truck(self, row: int, load: Load, tare: Decimal) -> None:
        if (recent := self._trucks.get((load.truck, load.trailer))) is None:
            known = reversed(recent_loads(self._project, "truck", load.truck, load.date))
            own = (one for one in known if one.vans == 1 and one.tare_lb and one.trailer == load.trailer)
            recent = self._trucks[load.truck, load.trailer] = deque(own, _RECENT)
        is_full = not (load.rejected or load.partly_unloaded)
        if is_full and (doubt := self._odd_weight(load, tare, recent)):
            self._doubt("A weight that is unusual for its truck", row, *doubt)
        for other in reversed(recent):
            if other.date != load.date:
                break
            if (other.gross_lb, other.tare_lb) == (load.gross_lb, tare) and not (
                load.time and other.time and minutes_apart(load.time, other.time) > thresholds.REPEAT_MINUTES
            ):
                which = f"ticket {other.ticket}" if other.ticket else "another load"
                cause = f"{which} of this truck and day has this very gross and tare. Is this a new load?"
                self._doubt("The same gross and tare as another load of that truck and day", row, "gross_lb", cause)
                break
        if is_full:
            recent.append(load)

    def _odd_weight(self, load: Load, tare: Decimal, recent: deque[Load]) -> tuple[str, str] | None:
        """The field and the cause. A load like its truck's last one needs no median."""
        if len(recent) < _FEWEST_TARES:
            is_heavy = not recent and tare > thresholds.HEAVIEST_TARE_LB
            return ("tare_lb", f"{shown(tare, 0)} lb is heavy for an empty van.") if is_heavy else None
        last, name = recent[-1], self._project.setup.name
        if abs(tare - (last.tare_lb or tare)) > thresholds.TARE_OFF_LB:
            usual = statistics.median_low(one.tare_lb or tare for one in recent)
            if abs(tare - usual) > thresholds.TARE_OFF_LB:
                return "tare_lb", f"{name(load.truck)} usually weighs {shown(usual, 0)} lb empty."
        gross = load.gross_lb or tare
        if abs(gross - (last.gross_lb or gross)) > _LIKE_THE_LAST_LB:
            nets = [one.net_tons * LB_PER_TON for one in recent if one.direction == load.direction]
            if (
                len(nets) >= _FEWEST_TARES
                and abs((gross - tare) / (usual := statistics.median(nets)) - 1) > thresholds.NET_OFF_SHARE
            ):
                return (
                    "gross_lb",
                    f"{name(load.truck)} usually carries {shown(usual, 0)} lb, not {shown(gross - tare, 0)}.",
                )
        return None

    def _samples(self, samples: list[tuple[int, Sample]]) -> None:
        ids = {
            row: one.load or f"{Load.KIND}:{one.date.year}:{scale_ticket(one.scale, one.ticket)}"
            for row, one in samples
            if self._usual_moisture.get(month_of(one.date))
        }
        loads = {one.id: one.record for one in current.get_many(self._project.db, Load, ids.values())} if ids else {}
        for row, sample in samples:
            if (pct := sample.moisture) is not None:
                load = loads.get(ids.get(row, ""))
                field = sample.given("dry_g", "moisture_pct", "dry_basis_pct")[0]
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
    return {key: {id_: 100 * (1 - dry / wet) for id_, (wet, dry) in own.items() if wet} for key, own in sums.items()}
