"""Machines and vehicles, and the hours, miles and fuel that contractors log for them."""

import datetime as dt
from decimal import Decimal
from typing import ClassVar

from biomass_desktop.records.base import CLERK, CONTRACTOR, Named, Record, entry, note_entry
from biomass_desktop.records.types import Choice, Date, Duration, Flag, Number, Ref, Text
from biomass_desktop.records.units import GALLONS, HOURS, MILES

FUELS = ("diesel", "gasoline", "propane")

_GALLONS = Number(0, 50_000, GALLONS)
_HOUR_METER = Number(0, 1_000_000, HOURS)
_ODOMETER = Number(0, 10_000_000, MILES)
_DAY = Duration(0, 24, HOURS, "For several days' work, give the meter readings.")

# Headings that the trade's spreadsheets use.
_DATE = "day,work date,trip date,date time"
_MACHINE = "equipment,equip,unit,asset"
_HOURS = "hrs,hr,h,hours worked,hours run,run time,operating,engine,total,equipment operation"
_MILES = "mi,km,kilometres,kilometers,mileage,distance,driven,total,trip"
_START = "begin,beginning,starting,opening,meter start,hour meter start,odometer start,odo start,begin odometer"
_END = "ending,finish,stop,closing,meter end,hour meter end,odometer end,odo end,ending odometer,odometer,meter"
_BURNED = "gal,gals,litres,liters,l,fuel,fuel used,fuel usage,used,burned,diesel,total fuel"
_FILLED = "filled,fill,fill up,tank fill,fuel added,fuel filled,refuel,pumped,purchased,fuel purchased"


class Unit(Named):
    """A machine or a vehicle."""

    WRITERS = (CLERK, CONTRACTOR)

    name: str = entry(Text(80), "Name", required=True, minor=True, reported=False)
    fuel: str = entry(Text(40, FUELS), "Fuel")
    fuel_lb_per_gallon: Decimal | None = entry(
        Number(0, 40), "Own fuel factor", "lb CO2/gal", hint="Only for a fuel that is not in the list"
    )
    retired: bool = entry(Flag(), "No longer in use", reported=False)

    @property
    def rate(self) -> Decimal | None:
        raise NotImplementedError


class Machine(Unit):
    KIND, TITLE = "machine", "machine"
    COLUMNS = "name use fuel gallons_per_hour retired status"

    gallons_per_hour: Decimal | None = entry(Number(0, 500), "Fuel rate", "gal/hour")
    use: str = entry(Choice("grinder", "excavator", "loader", "other"), "Use", reported=False)

    @property
    def rate(self) -> Decimal | None:
        return self.gallons_per_hour


class Vehicle(Unit):
    KIND, TITLE = "vehicle", "vehicle"
    COLUMNS = "name use fuel mpg retired status"

    mpg: Decimal | None = entry(Number("0.5", 200), "Fuel economy", "miles/gal")
    use: str = entry(
        Choice("chip van", "crew", "water", "service", "low-bed", "trailer", "other"), "Use", reported=False
    )
    plate: str = entry(Text(40), "License plate", reported=False)
    hauler: str = entry(Text(), "Hauler", hint="The firm that runs it", reported=False)

    @property
    def rate(self) -> Decimal | None:
        return self.mpg


class MeterEntry(Record):
    """A stretch of one machine's or vehicle's work, as an amount or as two meter readings."""

    WRITERS = (CLERK, CONTRACTOR)
    DERIVED = ("worked", "burned", "basis", "previous_end", "last_end", "since_fill")
    UNIT: ClassVar[str]  # the field, and the kind, of the machine or vehicle
    AMOUNT: ClassVar[str]  # "hours" or "miles"
    MOST_A_DAY: ClassVar[int]  # more than this is taken for a misreading

    date: dt.date
    start: Decimal | None
    end: Decimal | None
    gallons: Decimal | None
    filled_gallons: Decimal | None
    new_meter: bool
    landing: str
    note: str

    @property
    def unit(self) -> str:
        return str(getattr(self, self.UNIT))

    @property
    def amount(self) -> Decimal | None:
        amount: Decimal | None = getattr(self, self.AMOUNT)
        return amount

    def check(self) -> None:
        start, end, amount = self.start, self.end, self.amount
        if amount is None and end is None:
            if start is not None:
                raise self.error("end", f"a start reading needs an end reading, or the {self.AMOUNT}.")
            if self.gallons is None and self.filled_gallons is None:
                raise self.error(self.AMOUNT, f"give the {self.AMOUNT}, an end reading or the fuel.")
        if start is not None and end is not None:
            if end < start:
                raise self.error("end", f"{end:,} is below the start reading, {start:,}.")
            if amount is not None and abs(end - start - amount) > Decimal("0.05"):
                raise self.error(self.AMOUNT, f"the readings give {end - start:,}, not {amount:,}.")
        if self.new_meter and end is not None and start is None and amount is None:
            raise self.error("start", "a new meter needs its start reading.")


class Hours(MeterEntry):
    KIND, TITLE = "hours", "machine hours entry"
    TABLE, SHEET = "hours", "Hours"
    ADVICE = "A row for each machine and day: the hours, or the meter's readings. Give fuel only if it was measured."
    COLUMNS = "date machine landing start end hours_worked filled_gallons burned note status"
    INDEXES = ("date", "machine, date")
    UNIT, AMOUNT, MOST_A_DAY = "machine", "hours", 24

    date: dt.date = entry(Date(), "Date", required=True, names=_DATE)
    machine: str = entry(Ref("machine"), "Machine", required=True, names=_MACHINE)
    hours: Decimal | None = entry(_DAY, "Hours", "hours", names=_HOURS)
    start: Decimal | None = entry(
        _HOUR_METER, "Start reading", "hours", hint="Blank to use the last end reading", names=_START
    )
    end: Decimal | None = entry(_HOUR_METER, "End reading", "hours", names=_END)
    gallons: Decimal | None = entry(_GALLONS, "Fuel burned", "gal", hint="If it was measured", names=_BURNED)
    filled_gallons: Decimal | None = entry(_GALLONS, "Tank filled", "gal", names=_FILLED)
    new_meter: bool = entry(Flag(), "The meter was replaced")
    landing: str = entry(Text(), "Landing")
    note: str = note_entry()


class Mileage(MeterEntry):
    KIND, TITLE = "mileage", "mileage entry"
    TABLE, SHEET = "mileage", "Mileage"
    ADVICE = "A row for each vehicle and day: the miles, or the odometer's readings. Give fuel only if it was measured."
    COLUMNS = "date vehicle landing start end miles_worked filled_gallons burned note status"
    INDEXES = ("date", "vehicle, date")
    UNIT, AMOUNT, MOST_A_DAY = "vehicle", "miles", 1000

    date: dt.date = entry(Date(), "Date", required=True, names=_DATE)
    vehicle: str = entry(Ref("vehicle"), "Vehicle", required=True, names="truck,van,unit,equipment")
    miles: Decimal | None = entry(Number(0, 50_000, MILES), "Miles", "miles", names=_MILES)
    start: Decimal | None = entry(
        _ODOMETER, "Start reading", "miles", hint="Blank to use the last end reading", names=_START
    )
    end: Decimal | None = entry(_ODOMETER, "End reading", "miles", names=_END)
    gallons: Decimal | None = entry(_GALLONS, "Fuel burned", "gal", hint="If it was measured", names=_BURNED)
    filled_gallons: Decimal | None = entry(_GALLONS, "Tank filled", "gal", names=_FILLED)
    new_meter: bool = entry(Flag(), "The odometer was replaced")
    landing: str = entry(Text(), "Landing")
    note: str = note_entry()
