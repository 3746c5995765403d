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
from biomass_desktop.database.derived.meter_tables import booking_of, entries_from, last_worked_day
from biomass_desktop.project.landing.readings import SLACK, amount_field, figure
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house.trips import recent_loads
from biomass_desktop.records import thresholds
from biomass_desktop.records.base import Saved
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
_LONGEST_FIRST_ENTRY = 31  # days that an entry may span when there is none before it
_RECENT, _FEWEST_TARES = 10, 3  # of a truck's loads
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
        is_new = len(recent) >= _FEWEST_TARES and abs(tare - (recent[-1].tare_lb or tare)) > thresholds.TARE_OFF_LB
        if is_new and not load.partly_unloaded:
            usual = statistics.median_high(one.tare_lb or tare for one in recent)
            if abs(tare - usual) > thresholds.TARE_OFF_LB:
                cause = f"{self._project.setup.name(load.truck)} usually weighs {shown(usual, 0)} lb empty."
                self._doubt("A tare that is unusual for its truck", row, "tare_lb", cause)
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
        if not load.partly_unloaded:
            recent.append(load)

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
            since = last_worked_day(self._project.db, unit, first)
            last_row, since_fill = 0, None
            for day, group in itertools.groupby(
                entries_from(self._project.db, unit, str(first)), lambda one: one.record.date
            ):
                entries = [(row_of(one.id), one) for one in group]
                self._days_work(entries, (day - since).days if since else _LONGEST_FIRST_ENTRY)
                for row, one in entries:
                    self._reading(row, last_row, one)
                    last_row = row if one.record.given("start", "end") else last_row
                    if row and since_fill and one.record.filled_gallons is not None:
                        self._fill(row, one, since_fill)
                    since_fill = booking_of(one).since_fill
                if any(one.record.given("end", one.record.AMOUNT) for _, one in entries):
                    since = day

    def _days_work(self, entries: list[tuple[int, Saved[MeterEntry]]], days: int) -> None:
        worked = [booking_of(one).worked or ZERO for _, one in entries]
        ours = [(row, one.record, own) for (row, one), own in zip(entries, worked, strict=True) if row and own]
        if not ours:
            return
        row, entry, own = ours[-1]
        if (total := sum(worked, ZERO)) > entry.MOST_A_DAY:
            stops = total > entry.MOST_A_DAY * days
            if stops or entry.start is not None or entry.end is None:
                cause = f"that makes {figure(total)} {entry.AMOUNT}, more than a day's work."
                self._doubt("More than a day's work", row, amount_field(entry), cause, stops=stops)
        elif entry.end is None and worked.count(own) > 1:
            cause = f"this day already has an entry of {figure(own)} {entry.AMOUNT}."
            self._doubt("The same work twice in a day", row, entry.AMOUNT, cause)

    def _reading(self, row: int, row_before: int, saved: Saved[MeterEntry]) -> None:
        entry, before = saved.record, booking_of(saved).previous_end
        if (row or row_before) and before is not None and entry.start is not None and entry.start < before - SLACK:
            cause = f"{entry.date} starts at {figure(entry.start)}, but the entry before it ended at {figure(before)}."
            self._doubt("Readings that overlap", row or row_before, "start" if row else "end", cause, stops=True)

    def _fill(self, row: int, saved: Saved[MeterEntry], since_fill: Decimal) -> None:
        entry, unit = saved.record, self._project.setup.unit(saved.record.unit)
        if unit is None or not unit.rate or entry.filled_gallons is None:
            return
        worked = booking_of(saved).worked or ZERO
        expected = since_fill + (
            entry.gallons or (worked * unit.rate if entry.AMOUNT == "hours" else worked / unit.rate)
        )
        if thresholds.is_fuel_off(entry.filled_gallons, expected):
            cause = f"the {entry.AMOUNT} since the last fill should have used about {shown(expected, 0)} gallons."
            self._doubt("A fill that is far from what the fuel rate gives", row, "filled_gallons", cause)


def _usual_moisture(project: Project) -> dict[str, dict[str, Decimal]]:
    """Month -> source -> its measured moisture in that month and the one before."""
    sums: dict[str, dict[str, tuple[Decimal, Decimal]]] = defaultdict(dict)
    for month in project.report(project.span()).months:
        for line, key in itertools.product(month.sources, (month.month, add_months(month.month, 1))):
            wet, dry = sums[key].get(line.source, (ZERO, ZERO))
            sums[key][line.source] = wet + line.wet - line.unmeasured_wet, dry + line.measured_dry
    return {key: {id_: 100 * (1 - dry / wet) for id_, (wet, dry) in own.items() if wet} for key, own in sums.items()}
