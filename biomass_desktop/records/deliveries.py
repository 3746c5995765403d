"""What the scale house records: loads, moisture samples and heating values."""

import datetime as dt
from decimal import Decimal
from typing import Self

from biomass_desktop.records.base import CLERK, Record, Values, entry, note_entry
from biomass_desktop.records.parsing import name_key, ticket_key
from biomass_desktop.records.types import (
    Checkbox,
    Choice,
    Count,
    Date,
    Deduction,
    Number,
    Percentage,
    Reason,
    Ref,
    Text,
    Time,
    Weighing,
)
from biomass_desktop.records.units import BTU_PER_LB, GRAMS, LB_PER_TON, PERCENT, POUNDS, TONS

NET_FIELDS = ("gross_lb", "tare_lb", "net_lb", "green_tons")  # those from which a load's net may come
HEAVIEST_VAN_LB = 200_000
OUT = "out"
LONGEST_COMPOSITE_DAYS = 92
# Heat lost with water vapour, as ASTM D5865 takes it; a pound of hydrogen burns to 9 lb of water.
BTU_PER_LB_OF_WATER = 1030

_IN_POUNDS = "The field is in pounds; for tons, write the unit: 39.1 tons."
_WEIGHING = Weighing(500, 100_000_000, POUNDS, _IN_POUNDS)
TONS_OF_A_LOAD = Number("0.01", 50_000, TONS, "The field is in tons; for pounds, write the unit: 47,200 lb.")
_DIRECTION = Choice(OUT, also={"outbound": OUT, "outgoing": OUT, "in": "", "inbound": "", "incoming": ""})
_GRAMS = Number(0, 100_000, GRAMS)
_HEAT = Number(1000, 15_000, BTU_PER_LB, "The field is in Btu/lb; for MJ/kg, write the unit: 20.1 MJ/kg.")

# Headings that the trade's spreadsheets use.
_TICKET = "tkt,tckt,tix,weight ticket,scale ticket,weigh ticket,load ticket,trip ticket,docket,slip,transaction"
_SOURCE = "source site,origin,project,sale,timber sale,tract,job,site,supplier,vendor,landowner"
_TRUCK = "vehicle,van,chip van,trk,rig,license,plate,license plate"
_LOADS = "load count,vans,van loads,chip van loads,truck loads,trips,total loads"
_GREEN = "tons,tonnes,t,green,wet tons,wet,net tons,net green tons,gt,total tons"
_DRY = "bdt,dry,bone dry,bone dry tons,oven dry,odt,net bdt,dry tons bdt"
_MOISTURE = "mc,moisture content,moist,h2o,water,mc wb,mc wet basis,moisture wet basis,moisture content wet basis,pct"
_DRY_BASIS = "dry basis,moisture dry basis,mc db,mc dry basis,moisture db,moisture content dry basis"
_HHV = "hhv,higher heating value,heating value,btu,dry btu,gcv,gcv dry,calorific value,hhv dry basis,mj/kg,kj/kg"
_SAMPLED = "sample date,date sampled,sampled,day,test date,date tested"


def scale_ticket(scale: str, ticket: str) -> str:
    """A ticket's number together with its scale. The project's first scale has no name."""
    return f"{ticket_key(ticket)} {name_key(scale)}" if scale else ticket_key(ticket)


class Load(Record):
    """One weight ticket, or a daily total that stands for `loads` vans."""

    KIND, TITLE = "load", "load"
    TABLE, SHEET = "loads", "Loads"
    ADVICE = "A row for each ticket, with gross and tare or one net weight. For a daily total, give its loads."
    COLUMNS = "date time ticket truck source landing vans gross_lb tare_lb wet water dry status"
    DERIVED = ("number", "wet", "dry", "composite")  # the last is the composites' mean moisture, if `dry` rests on it
    INDEXES = ("date, time", "number", "truck, date, time", "source, date, time")
    WRITERS = (CLERK,)

    date: dt.date = entry(
        Date(),
        "Date",
        required=True,
        names="date time,ticket date,delivery date,load date,weigh date,timestamp,delivered,date out,day",
    )
    time: str = entry(Time(), "Time", minor=True, names="time in,time out,time of day")
    ticket: str = entry(Text(40), "Ticket", minor=True, names=_TICKET)
    truck: str = entry(Ref("vehicle"), "Truck", names=_TRUCK)
    source: str = entry(Ref("source"), "Source", usual=True, names=_SOURCE)
    landing: str = entry(Text(), "Landing", names="deck,pile")
    gross_lb: Decimal | None = entry(
        _WEIGHING, "Gross", "lb", group="Weight: gross and tare, or one net", names="gvw,grs,loaded,weight in,inbound"
    )
    tare_lb: Decimal | None = entry(_WEIGHING, "Tare", "lb", names="empty,unloaded,weight out,outbound")
    net_lb: Decimal | None = entry(Number(100, 100_000_000, POUNDS, _IN_POUNDS), "Net", "lb", names="payload,weight")
    green_tons: Decimal | None = entry(TONS_OF_A_LOAD, "Green tons", "tons", names=_GREEN)
    loads: int | None = entry(Count(1, 500), "Loads", hint="Vans in a daily total", names=_LOADS)
    moisture_pct: Decimal | None = entry(
        Percentage(),
        "Moisture",
        "%",
        group="Dry weight, if it is known",
        names=f"{_MOISTURE},{_DRY_BASIS}",
        certified=False,
    )
    dry_tons: Decimal | None = entry(TONS_OF_A_LOAD, "Dry tons", "BDT", names=_DRY, certified=False)
    scale: str = entry(Text(40), "Scale", hint="Blank for the first scale", group="Weighing", minor=True, internal=True)
    gross_from: str = entry(Choice("scale", "typed"), "Gross from", minor=True, internal=True, certified=False)
    tare_from: str = entry(Choice("scale", "typed", "stored"), "Tare from", minor=True, internal=True, certified=False)
    tare_date: dt.date | None = entry(Date(), "Tare weighed on", minor=True, internal=True, certified=False)
    weigher: str = entry(Text(), "Weigher", minor=True, names="weighmaster,operator,clerk")
    # The ticket's time and weigher are those of the gross. Where the tare's are blank, they are the same.
    tare_time: str = entry(
        Time(),
        "Tare weighed at",
        group="If the tare had its own time or weigher",
        minor=True,
        internal=True,
        certified=False,
        rare=True,
    )
    tare_weigher: str = entry(Text(), "Tare weighed by", minor=True, internal=True, rare=True)
    trailer: str = entry(Text(80), "Trailer", minor=True, group="Trailer and driver", names="trlr,trl", rare=True)
    driver: str = entry(Text(), "Driver", minor=True, names="truck driver,drvr", rare=True)
    deduction_lb: Decimal | None = entry(
        Deduction(0, 100_000_000, POUNDS),
        "Deduction",
        "lb",
        group="If it was not an ordinary delivery",
        names="dockage,deductions,deduct,deducted,dock,docked,trash,contamination",
        rare=True,
    )
    deduction_reason: str = entry(
        Text(),
        "Deducted for",
        hint="Such as rock, dirt or snow",
        minor=True,
        names="deduct reason,dock reason,reason for deduction",
        rare=True,
    )
    rejected: str = entry(
        Reason(),
        "Rejected for",
        hint="Blank unless it was turned away",
        names="rejection,reject,reject reason,rejection reason,rejected reason,reason for rejection,refused",
        rare=True,
    )
    partly_unloaded: bool = entry(
        Checkbox(),
        "Left partly loaded",
        hint="Its weight out is never used as a stored tare",
        names="partial unload,partially unloaded",
        rare=True,
    )
    direction: str = entry(_DIRECTION, "Direction", hint="Blank for a load that came in", rare=True)
    material: str = entry(Text(), "Material", hint="Such as ash", minor=True, names="product,commodity", rare=True)
    destination: str = entry(
        Text(), "Destination", hint="Of an outbound load", minor=True, names="ship to,shipped to", rare=True
    )
    note: str = note_entry()

    @property
    def vans(self) -> int:
        return self.loads or 1

    @property
    def is_delivery(self) -> bool:
        """Whether it brought biomass that the plant kept."""
        return not self.rejected and not self.direction

    @property
    def wet_tons(self) -> Decimal:
        """The green tons that were delivered: the net less any deduction, and none if rejected or outbound."""
        if not self.is_delivery:
            return Decimal(0)
        return self.net_tons if self.deduction_lb is None else self.net_tons - self.deduction_lb / LB_PER_TON

    @property
    def net_tons(self) -> Decimal:
        """As weighed. It is zero for a rejected load with no tare."""
        if self.gross_lb is not None and self.tare_lb is not None:
            return (self.gross_lb - self.tare_lb) / LB_PER_TON
        return self.net_lb / LB_PER_TON if self.net_lb is not None else self.green_tons or Decimal(0)

    def outdated_by(self, corrected: Self) -> Values:
        """A corrected weight is a typed one, and so is the stored tare of a truck that it was not."""
        marks = {}
        if corrected.gross_lb != self.gross_lb and corrected.gross_from:
            marks["gross_from"] = "" if corrected.gross_lb is None else "typed"
        another_truck = self.tare_from == "stored" and (corrected.truck, corrected.trailer) != (
            self.truck,
            self.trailer,
        )
        if (corrected.tare_lb != self.tare_lb or another_truck) and corrected.tare_from:
            marks["tare_from"] = "" if corrected.tare_lb is None else "typed"
            if self.tare_from == "stored" or corrected.tare_lb is None:
                marks.update(tare_date="", tare_time="", tare_weigher="")
        if (corrected.net_tons, corrected.deduction_lb) != (self.net_tons, self.deduction_lb):
            repeats = self._repeats() & corrected._repeats()
            marks.update({name: "" for name in sorted(repeats) if getattr(corrected, name) == getattr(self, name)})
        return marks

    def _repeats(self) -> set[str]:
        """The weights that only say again what the others give, and go when those are corrected."""
        if self.gross_lb is not None and self.tare_lb is not None:
            return set(self.given("net_lb", "green_tons"))
        return set() if self.net_lb is None else set(self.given("green_tons"))

    def identity(self) -> str | None:
        return f"{self.date.year}:{scale_ticket(self.scale, self.ticket)}" if self.ticket else None

    def check(self) -> None:
        if self.direction and self.source:
            raise self.error("source", "an outbound load has no source. Leave it blank.")
        if self.direction and self.rejected and self.given(*NET_FIELDS) == ["tare_lb"]:
            return  # it weighed in empty, and left without its load
        if self.direction and (self.rejected or self.deduction_lb):
            raise self.error("direction", "an outbound load cannot be rejected or have a deduction.")
        if not self.direction and not self.source:
            raise self.error("source", "this is needed.")
        self._check_weighings()
        if self.deduction_lb or self.net_lb or self.green_tons or self.dry_tons:
            self._check_other_weights()

    def _check_other_weights(self) -> None:
        net, deducted = self.net_tons, (self.deduction_lb or 0) / LB_PER_TON
        if deducted and self.is_delivery and net - deducted < TONS_OF_A_LOAD.low:
            cause = f"{self.deduction_lb:,.0f} lb leaves nothing of the net. If nothing was kept, reject the load."
            raise self.error("deduction_lb", cause)
        # Beside the weights that give it, a net may be stated before the deduction or after it.
        nets = (net, net - deducted) if deducted else (net,)
        if self.net_lb is not None and all(abs(self.net_lb - each * LB_PER_TON) > 20 for each in nets):
            cause = f"{self.net_lb:,.0f} lb is not the gross less the tare, {net * LB_PER_TON:,.0f} lb."
            raise self.error("net_lb", cause)
        if self.green_tons is not None and all(abs(self.green_tons - each) > Decimal("0.05") for each in nets):
            raise self.error("green_tons", f"{self.green_tons:,.2f} differs from the net, {net:,.2f} tons.")
        if self.dry_tons is not None and self.is_delivery and self.dry_tons > nets[-1]:
            raise self.error("dry_tons", f"{self.dry_tons:,.2f} is more than the {nets[-1]:,.2f} green tons.")

    def _check_weighings(self) -> None:
        gross, tare, heaviest = self.gross_lb, self.tare_lb, HEAVIEST_VAN_LB * self.vans
        if gross is not None and gross > heaviest:
            raise self.error("gross_lb", f"{gross:,.0f} lb is more than a truck can weigh ({heaviest:,} lb).")
        if gross is not None and tare is not None:
            if gross <= tare:
                cause = f"{gross:,.0f} lb is not more than the tare, {tare:,.0f} lb. Are the two swapped?"
                raise self.error("gross_lb", cause)
        elif self.net_lb is None and self.green_tons is None and (gross is None or not self.rejected):
            needs = "a rejected load needs its gross" if self.rejected else "a load needs its gross and tare"
            raise self.error("gross_lb" if gross is None else "tare_lb", f"{needs}, or its net weight.")
        if (gross is None or tare is None) and (net := self.net_tons) * LB_PER_TON > heaviest:
            cause = f"{net / self.vans:,.1f} tons is too much for 1 van. For a daily total, give its loads."
            raise self.error("green_tons" if self.net_lb is None else "net_lb", cause)


class Sample(Record):
    """A moisture sample of one load, or a composite of several. With only its wet weight, it is still in the oven."""

    KIND, TITLE = "sample", "moisture sample"
    TABLE, SHEET = "moisture", "Moisture"
    ADVICE = "A row for each sample: its wet and dry weights, both with the pan, or a percentage such as 41."
    COLUMNS = "date ticket wet_g dry_g pan_g moisture method status"
    DERIVED = ("number", "moisture", "of_load")
    INDEXES = ("date", "number", "of_load")
    WRITERS = (CLERK,)

    date: dt.date = entry(Date(), "Date", required=True, names=_SAMPLED)
    ticket: str = entry(Text(40), "Ticket", names=_TICKET)
    load: str = entry(Ref("load"), "Load", hint="For a load that has no ticket", internal=True)
    wet_g: Decimal | None = entry(
        _GRAMS,
        "Wet weight",
        "g",
        group="Oven: both weights with the pan",
        names="green weight,wet mass,wet pan,wet sample",
    )
    dry_g: Decimal | None = entry(
        _GRAMS, "Dry weight", "g", hint="Blank while it is in the oven", names="oven dry,od,dry mass,dry pan,dry sample"
    )
    pan_g: Decimal | None = entry(
        _GRAMS, "Pan weight", "g", hint="Blank if the balance was tared", names="tare,tin,tray,container"
    )
    moisture_pct: Decimal | None = entry(
        Percentage(), "Moisture", "%", hint="Wet basis", group="Or a reading", names=_MOISTURE
    )
    dry_basis_pct: Decimal | None = entry(Percentage(1000), "Dry-basis moisture", "%", names=_DRY_BASIS)
    source: str = entry(
        Ref("source"), "Source", group="For a composite sample, in place of a ticket", names=_SOURCE, rare=True
    )
    covers_from: dt.date | None = entry(
        Date(), "Covers from", names="from,from date,period start,start date,week starting", rare=True
    )
    covers_to: dt.date | None = entry(
        Date(),
        "Covers to",
        hint="That day is included",
        names="to,to date,through,period end,end date,week ending",
        rare=True,
    )
    scale: str = entry(Text(40), "Scale", hint="Blank for the first scale", group="Details", internal=True)
    method: str = entry(Text(), "Method", hint="Blank for the project's usual method")
    place: str = entry(Text(), "Place", hint="Blank for the project's usual place")
    note: str = note_entry()

    @property
    def is_composite(self) -> bool:
        return not self.ticket and not self.load

    def covers(self, source: str, day: dt.date) -> bool:
        first, last = self.covers_from, self.covers_to
        return first is not None and last is not None and source == self.source and first <= day <= last

    @property
    def moisture(self) -> Decimal | None:
        """Wet basis, in percent."""
        if self.wet_g is not None and self.dry_g is not None:
            return 100 * (self.wet_g - self.dry_g) / (self.wet_g - (self.pan_g or 0))
        if self.moisture_pct is None and self.dry_basis_pct is not None:
            return 100 * self.dry_basis_pct / (100 + self.dry_basis_pct)
        return self.moisture_pct

    def check(self) -> None:
        wet, dry, pan = self.wet_g, self.dry_g, self.pan_g or 0
        self._check_subject()
        if wet is None and dry is None and (self.moisture_pct is None) != (self.dry_basis_pct is None):
            return  # one percentage alone, which has nothing to disagree with
        if wet is None and (dry is not None or self.moisture is None):
            raise self.error("wet_g", "a sample needs its wet weight, or a percentage.")
        if wet is not None and wet <= pan:
            raise self.error("wet_g", f"{wet} g is not more than the pan, {pan} g.")
        if wet is not None and dry is not None and dry > wet:
            raise self.error("dry_g", f"{dry} g is more than the wet weight, {wet} g. Are the two swapped?")
        if dry is not None and dry <= pan:
            raise self.error("dry_g", f"{dry} g is not more than the pan, {pan} g.")
        moisture = self.moisture or Decimal(0)
        if self.moisture_pct is not None and abs(self.moisture_pct - moisture) > Decimal("0.5"):
            raise self.error("moisture_pct", f"the weights give {moisture:.1f}%, not {self.moisture_pct}%.")
        if (other := self.dry_basis_pct) is not None and abs(100 * other / (100 + other) - moisture) > 0.5:
            raise self.error("dry_basis_pct", f"{other}% does not agree with {moisture:.1f}% wet basis.")

    def _check_subject(self) -> None:
        first, last = self.covers_from, self.covers_to
        if not self.is_composite:
            if first or last:
                raise self.error("ticket", "a composite sample covers days, and has no ticket. Give one or the other.")
        elif not (first or last):
            raise self.error("ticket", "say which load was sampled, or which days a composite sample covers.")
        elif not (first and last and self.source):
            lacking = "covers_from" if not first else "covers_to" if not last else "source"
            raise self.error(lacking, "a composite sample needs its source, and the first and last day that it covers.")
        elif last < first:
            raise self.error("covers_to", f"{last} is before the first day, {first}.")
        elif (last - first).days >= LONGEST_COMPOSITE_DAYS:
            raise self.error("covers_to", f"a composite sample can cover {LONGEST_COMPOSITE_DAYS} days at most.")


class HeatingValue(Record):
    """A laboratory's result, in whichever of four ways the laboratory states it."""

    KIND, TITLE = "heating_value", "heating value"
    TABLE, SHEET = "heating-values", "Heating values"
    ADVICE = "A row for each laboratory result, with the heating value in one of the four columns."
    COLUMNS = "date hhv lab method note status"
    INDEXES = ("date",)
    WRITERS = (CLERK,)

    date: dt.date = entry(Date(), "Date", required=True, names=_SAMPLED)
    hhv_btu_per_dry_lb: Decimal | None = entry(_HEAT, "HHV, dry", "Btu/lb", hint="Or write 20.1 MJ/kg", names=_HHV)
    hhv_btu_per_wet_lb: Decimal | None = entry(
        _HEAT, "HHV, as received", "Btu/lb", group="Or, stated otherwise", names="hhv wet,hhv ar,as received"
    )
    lhv_btu_per_dry_lb: Decimal | None = entry(_HEAT, "LHV, dry", "Btu/lb", names="lhv,ncv,lower heating value")
    lhv_btu_per_wet_lb: Decimal | None = entry(_HEAT, "LHV, as received", "Btu/lb", names="lhv wet,lhv ar")
    moisture_pct: Decimal | None = entry(
        Percentage(), "Moisture", "%", hint="For an as-received result", names=_MOISTURE
    )
    hydrogen_pct: Decimal | None = entry(Number(1, 15, PERCENT), "Hydrogen", "%", hint="Dry basis, for an LHV")
    lab: str = entry(Text(), "Laboratory", group="Details")
    method: str = entry(Text(), "Method", hint="Blank for the project's usual method")
    place: str = entry(Text(), "Place", hint="Blank for the project's usual place")
    note: str = note_entry()

    @property
    def hhv(self) -> Decimal:
        """Btu per dry pound."""
        water = (self.moisture_pct or Decimal(0)) / 100
        if self.hhv_btu_per_dry_lb is not None:
            return self.hhv_btu_per_dry_lb
        if self.hhv_btu_per_wet_lb is not None:
            return self.hhv_btu_per_wet_lb / (1 - water)
        lhv = self.lhv_btu_per_dry_lb or (((self.lhv_btu_per_wet_lb or 0) + BTU_PER_LB_OF_WATER * water) / (1 - water))
        return lhv + BTU_PER_LB_OF_WATER * 9 * (self.hydrogen_pct or Decimal(0)) / 100

    def check(self) -> None:
        given = self.given("hhv_btu_per_dry_lb", "hhv_btu_per_wet_lb", "lhv_btu_per_dry_lb", "lhv_btu_per_wet_lb")
        if not given:
            raise self.error("hhv_btu_per_dry_lb", "a heating value is needed.")
        if "wet" in given[0] and self.moisture_pct is None:
            raise self.error("moisture_pct", "an as-received result needs the sample's moisture.")
        if "lhv" in given[0] and self.hydrogen_pct is None:
            raise self.error("hydrogen_pct", "the hydrogen content is needed to convert an LHV to an HHV.")
        if not 3000 <= self.hhv <= 15_000:
            raise self.error(given[0], f"that is {self.hhv:,.0f} Btu per dry pound, which is impossible for plants.")
