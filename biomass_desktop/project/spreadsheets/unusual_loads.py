"""What the scale house's desk would ask about a table's new loads, and the rows that may be no loads at all."""

import itertools
import re
import statistics
from collections import deque
from collections.abc import Callable, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house.trips import recent_loads
from biomass_desktop.records import thresholds
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import minutes_apart, quoted
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.spreadsheets.cell_shapes import figure_in
from biomass_desktop.spreadsheets.table import ImportedTable

_UNLIKELY_GROSS_LB = thresholds.LEGAL_GROSS_LB * 3 // 2
_HEAVIEST_NET_LB = thresholds.HEAVIEST_NET_TONS * LB_PER_TON
_RECENT, _FEWEST_TARES = 10, 3  # of a truck's loads
_FAR_TOO_LIGHT = 5  # times the tare, for the gross of a truck that has no name
_ROUNDING_LB, _FULL_VAN_LB = 100, 60_000
_LEAST_DEDUCTION_LB = 20
_LIKE_THE_LAST_LB = 6000
_ASH = re.compile(r"((fly|bottom|boiler|wood) ?)?ash", re.IGNORECASE)
_TREES = re.compile(r"\b(pine|fir|oak|cedar|maple|birch|spruce|poplar|aspen|elm|beech|hemlock)\b", re.IGNORECASE)
_NO_BIOMASS = re.compile(
    r"((?:crushed|drain|base|pea|fill|top|scrap) ?)?(gravel|rock|stone|sand|dirt|soil|asphalt|concrete|aggregate|metal"
    r"|limestone|coal|diesel|tires|garbage)",
    re.IGNORECASE,
)
_REPLACES = re.compile(
    r"(?i)\b(?:replac(?:es|ing|ement)|re-?(?:issue|weigh|print)|supersedes)\b"
    r"(?: of| for| ticket| tkt| no|[ #.:])*(\d+)"
)
_MOST_TICKETS = 100_000  # that are kept in mind, for a later row that replaces one


class UnusualLoads:
    def __init__(self, project: Project, table: ImportedTable, doubt: Callable[..., None]) -> None:
        """`doubt` takes a note about all such rows, and this one's row, field, cause and whether it `stops`."""
        self._project, self._table, self._doubt = project, table, doubt
        # There, a row with no ticket and the weight of several vans is likely to be a total that does not add up.
        self._may_have_totals = bool(table.columns.holding("ticket")) or table.body.is_filled_down
        self._nets: deque[Decimal] = deque(maxlen=200)  # of the last ordinary loads
        self._trucks: dict[tuple[str, str], deque[Load]] = {}
        self._by_gross: dict[Decimal, Load] = {}  # the latest load that had each
        self._rows: dict[str, int] | None = {} if table.columns.holding("note") else None  # by ticket
        self._has_tares = any(map(figure_in, self._first_cells("tare_lb")))
        self._has_species = any(map(_TREES.search, self._first_cells("material")))
        # Off the public roads, every van may be far over the road limit.
        grosses = list(filter(None, map(figure_in, self._first_cells("gross_lb"))))
        self._is_heavy_haul = len(grosses) > 1 and statistics.median_low(grosses) > _UNLIKELY_GROSS_LB * 0.8

    def _first_cells(self, field: str) -> Sequence[str]:
        column = self._table.columns.holding(field)
        return self._table.evidence.cells[column.place] if column else ()

    def check(self, row: int, load: Load) -> None:
        gross, tare, vans = load.gross_lb, load.tare_lb, load.loads or 1
        if gross is not None and gross > thresholds.LEGAL_GROSS_LB * vans:
            over = f"over the road limit of {thresholds.LEGAL_GROSS_LB:,} lb"
            stops = gross > _UNLIKELY_GROSS_LB * vans and not self._is_heavy_haul
            self._doubt(f"A gross {over}", row, "gross_lb", f"{shown(gross, 0)} lb is {over}.", stops=stops)
        if gross is not None and tare is not None:
            if (net := gross - tare) < thresholds.LEAST_NET_LB and not load.rejected:
                self._doubt("A very small net", row, "tare_lb", f"that leaves a net of only {shown(net, 0)} lb.")
            if load.truck and vans == 1:
                self._against_its_truck(row, load, tare)
            elif tare * _FAR_TOO_LIGHT < gross and load.is_delivery:
                cause = f"{shown(tare, 0)} lb is light for this load. Was all of the truck on the scale?"
                self._doubt("A very light tare", row, "tare_lb", cause)
            if (other := self._by_gross.get(gross)) and other.date == load.date:
                self._against_same_gross(row, load, other)
            self._by_gross[gross] = load
        else:
            net = load.net_tons * LB_PER_TON
            is_whole = gross is not None and abs(gross - net) < _ROUNDING_LB
            # A small scale that was zeroed with the empty bin on it gives a gross that is the net.
            if is_whole and load.is_delivery and (self._has_tares or net > _FULL_VAN_LB * vans):
                cause = "the net is the whole gross, so it has the truck's own weight in it. Was it ever weighed out?"
                self._doubt("A net with no tare taken off", row, "gross_lb", cause, stops=True)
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
        if load.material and load.is_delivery:
            self._material(row, load.material)
        if self._rows is not None and load.ticket and load.is_delivery:
            self._replacement(row, load, self._rows)

    def _material(self, row: int, material: str) -> None:
        cause = f"{quoted(material)} would count as biomass that came in. If it went out, give its direction."
        if _ASH.fullmatch(material) and not (self._has_species and material.lower() == "ash"):
            self._doubt("Ash that is not marked as outbound", row, "material", cause, stops=True)
        elif _NO_BIOMASS.fullmatch(material):
            self._doubt("A material that is not biomass", row, "material", cause, stops=True)

    def _replacement(self, row: int, load: Load, rows: dict[str, int]) -> None:
        if load.note and (said := _REPLACES.search(load.note)) and (replaced := rows.get(said[1].lstrip("0"))):
            cause = f"the note of row {row} says {quoted(load.note)}. If this ticket no longer counts, leave it out."
            self._doubt("A ticket that a later one seems to replace", replaced, "ticket", cause, stops=True)
        if len(rows) > _MOST_TICKETS:
            rows.clear()
        rows[load.ticket.lstrip("0")] = row

    def _against_same_gross(self, row: int, load: Load, other: Load) -> None:
        """`other` is an earlier row of the same day."""
        numbers = {re.sub(r"(?<=\d)([-/ ]?[A-Za-z]+|[-/.]\d)$", "", one.ticket) for one in (load, other)}
        if load.tare_lb == other.tare_lb and load.ticket != other.ticket and len(numbers) == 1:
            cause = f"ticket {other.ticket} has this very gross and tare. If this is a reprint, leave it out."
            self._doubt("A ticket that seems to be printed twice", row, "ticket", cause, stops=True)
        elif (
            all((load.time, other.time, load.truck, other.truck))
            and load.truck != other.truck
            and minutes_apart(load.time, other.time) <= thresholds.ONE_READING_MINUTES
        ):
            cause = f"another truck had this very gross at {other.time}. Is it this truck's own weight?"
            self._doubt("The same gross as the truck just before", row, "gross_lb", cause)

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

    def _truck(self, load: Load) -> str:
        """Each look at the setup is a query, so this is only for a row that is doubted."""
        return self._project.setup.name(load.truck)

    def _odd_weight(self, load: Load, tare: Decimal, recent: deque[Load]) -> tuple[str, str] | None:
        """The field and the cause. A load like its truck's last one needs no median."""
        if not recent and tare > thresholds.HEAVIEST_TARE_LB:
            return "tare_lb", f"{shown(tare, 0)} lb is heavy for an empty van."
        if not recent and load.gross_lb and tare < load.gross_lb / 4:
            return "tare_lb", f"{shown(tare, 0)} lb is light for this load. Was all of the truck on the scale?"
        if len(recent) < _FEWEST_TARES:
            return None
        last = recent[-1]
        if abs(tare - (last.tare_lb or tare)) > thresholds.TARE_OFF_LB:
            usual = statistics.median_low(one.tare_lb or tare for one in recent)
            if abs(tare - usual) > thresholds.TARE_OFF_LB:
                return "tare_lb", f"{self._truck(load)} usually weighs {shown(usual, 0)} lb empty."
        gross = load.gross_lb or tare
        if abs(gross - (last.gross_lb or gross)) > _LIKE_THE_LAST_LB:
            nets = [one.net_tons * LB_PER_TON for one in recent if one.direction == load.direction]
            if (
                len(nets) >= _FEWEST_TARES
                and abs((gross - tare) / (usual := statistics.median(nets)) - 1) > thresholds.NET_OFF_SHARE
            ):
                return (
                    "gross_lb",
                    f"{self._truck(load)} usually carries {shown(usual, 0)} lb, not {shown(gross - tare, 0)}.",
                )
        return None
